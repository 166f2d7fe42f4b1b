"""The best day to start a plan (Douchet et al. 2021, section A)."""

import calendar
import copy
import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from abm.outputs import Measure
from abm.setup import Region, Setup
from grids.errors import InputError
from runs.results import Results
from runs.studies.ranges import Range
from runs.studies.study import Changes, Study
from viz import studies, words

_SCAN_POINTS = 40
_LEVELS = (0.95, 0.99)


def _in_year(date: dt.date, years: int) -> dt.date:
    year = date.year + years
    return date.replace(year=year, day=min(date.day, calendar.monthrange(year, date.month)[1]))


class _Search:
    """The score of each start day tried so far. The plan moves as a whole, keeping its own spacing."""

    def __init__(self, study: Study, score: Measure, zone: int, years: Sequence[int]) -> None:
        self.study, self.score, self.zone, self.setup = study, score, zone, study.setup
        self.first_day = min(scheduled.rounds.start for scheduled in self.setup.plan.scheduled)
        self.by_parcel = self.setup.landscape.kind == "parcels" and not zone
        self.shifts = [year - self.setup.clock.date(self.first_day).year for year in years] or [0]
        self.values: dict[int, float] = {}
        self._latest: dict[int, Setup] = {}
        self.last_day = self.setup.clock.steps

    def lengthen(self, last_start: int) -> None:
        """Run on long enough after the latest start to see the whole effect, as far as the weather allows."""
        given, follow_up = self.last_day, self.setup.species.follow_up_days
        wanted = last_start + follow_up if follow_up and self.score.name == self.setup.species.goal else given
        for last_day in (*range(wanted, given, -365), given):
            self.last_day = last_day
            try:
                for years in self.shifts:
                    self.build({"day": last_start, "years": years})
                break
            except InputError:
                if last_day == given:
                    raise
        if self.last_day < wanted:
            self.study.warnings.append(
                f"The weather allows runs to go on for only {self.last_day - last_start:,} days after the last start "
                "tried. An effect that outlasts them is counted in part, which favours early starts."
            )

    def build(self, point: Changes) -> Setup:
        clock, years, moved = self.setup.clock, point["years"], point["day"] - self.first_day

        def moment(day: int) -> int | dt.date:
            return day if clock.start is None else _in_year(clock.date(day), years)

        changes: dict[str, Any] = {}
        if years or self.last_day != clock.steps:
            changes = {"start": moment(0), "end": moment(self.last_day), "days": None}
        for place, scheduled in enumerate(self.setup.plan.scheduled):
            changes[f"interventions.{place}.start"] = moment(scheduled.rounds.start + moved)
            if scheduled.what.end is not None:
                changes[f"interventions.{place}.end"] = moment(scheduled.last_day + moved)
        setup = Setup(self.setup.scenario.with_values(changes), self._latest.get(years, self.setup))
        self._latest[years] = setup
        if self.by_parcel:
            setup = copy.copy(setup)
            cells = setup.regions[0].cells
            setup.regions = [setup.regions[0], *(Region(f"parcel {cell}", np.array([cell])) for cell in cells)]
        return setup

    def _total(self, day: int) -> float:
        total = 0.0
        for years in self.shifts:
            runs = self.study.stored({"day": day, "years": years}).values()
            regions = slice(1, None) if self.by_parcel else slice(self.zone, self.zone + 1)
            sums = [np.array([s.get(self.score.name) for s in run["scores"][regions]], float).sum() for run in runs]
            total += np.mean(sums) if len(sums) == len(self.study.replicates) else np.nan
        return float(total)

    def evaluate(self, days: Iterable[int]) -> None:
        new = sorted(set(days) - self.values.keys())
        self.study.run(({"day": day, "years": years} for years in self.shifts for day in new), self.build)
        self.values |= {day: self._total(day) for day in new}

    @property
    def curve(self) -> "pd.Series[float]":
        return pd.Series(self.values).sort_index()

    def edge(self, best: int, level: float, way: int) -> int:
        """The farthest day on one side of the best up to which the score holds the level, found by halving."""
        while True:
            side = self.curve.loc[best:] if way > 0 else self.curve.loc[:best].iloc[::-1]
            holding = int((side >= level).cummin().sum())
            inside = int(side.index[holding - 1])
            if holding == len(side) or abs(side.index[holding] - inside) == 1:
                return inside
            self.evaluate([(inside + int(side.index[holding])) // 2])


def _window(search: _Search, between: Sequence[Any] | None) -> tuple[int, int]:
    setup, clock = search.setup, search.setup.clock
    if between is not None:
        span = Range.of(setup.scenario, "interventions.0.start", between)
        first, last = (clock.day(span.value(end)) for end in (span.low, span.high))
        if last >= clock.steps:
            raise InputError(f"the run ends on {clock.name(clock.steps)}, before the last start to try.", "between")
        return first, last
    if clock.start is None:
        return 0, clock.steps - 1
    new_year = (clock.date(search.first_day).replace(month=1, day=1) - clock.start).days
    return max(new_year, 0), min(new_year + 364, clock.steps - 1)


def best_start(study: Study, score: Measure, zone: int, between: Sequence[Any] | None, years: Sequence[int]) -> Results:
    """Scan the whole window, then try every day around the best, then find where 95% and 99% of it are kept."""
    if not study.setup.plan.scheduled:
        raise InputError("the scenario has no interventions whose start could be moved.")
    search, clock = _Search(study, score, zone, years), study.setup.clock
    first, last = _window(search, between)
    search.lengthen(last)
    stride = max(1, (last - first) // _SCAN_POINTS)
    study.begin(
        ["start", score.name, zone, first, last, search.shifts], (_SCAN_POINTS + 2 * stride + 12) * len(search.shifts)
    )
    search.evaluate([*range(first, last, stride), last])
    if search.curve.isna().all():
        raise study.no_results()
    best = -1
    while best != (best := int(search.curve.idxmax())):
        search.evaluate(range(max(first, best - stride + 1), min(last + 1, best + stride)))
    peak = search.values[best]
    levels = _LEVELS if peak > 0 else ()
    windows = {level: tuple(search.edge(best, level * peak, way) for way in (-1, 1)) for level in levels}

    def name(day: int) -> str:
        return clock.name(day).rpartition(" ")[0] if len(search.shifts) > 1 else clock.name(day)

    def moment(day: int) -> Any:
        return day if clock.start is None else clock.date(day).isoformat()

    over = [f"{len(search.shifts)} years"] * (len(search.shifts) > 1) + ["the parcels"] * search.by_parcel
    label = score.label + (f", summed over {' and '.join(over)}" if over else "")
    unit = "number" if over else score.unit
    answer = [f"The best start is {name(best)}. {label}: {words.amount(peak, unit)}."]
    answer += [f"Starts from {name(a)} to {name(b)} keep {level:.0%} of that." for level, (a, b) in windows.items()]
    if best in (first, last):
        study.warnings.append("The best start is at the edge of the days tried, so a better one may lie beyond it.")
    if study.solver == "agents":
        study.warnings.append("With agents the curve is noisy: trust the windows more than the single best day.")
    table = search.curve.rename("score").rename_axis(clock.unit).reset_index()
    if clock.start is not None:
        table.insert(1, "date", pd.to_datetime([clock.date(day) for day in table["day"]]))
    findings = {
        "measure": score.name,
        "best_start": moment(best),
        "best_score": peak,
        "notes": [f"Runs went on to {clock.name(search.last_day)}, to see how long the effect lasts."]
        * (search.last_day > clock.steps),
        "windows": {f"{level:.0%}": list(map(moment, days)) for level, days in windows.items()},
    }

    def figures() -> list[Any]:
        return [studies.start_figure(clock, search.curve, best, windows, label, unit == "share")]

    return study.finish("Best start", answer, findings, {"starts": table}, figures, {})
