"""The best start of a plan, and the least effort that reaches a goal."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from abm.outputs import Measure
from grids.errors import InputError
from runs.commands import Source
from runs.results import Results
from runs.studies.best_start import best_start
from runs.studies.ranges import Range
from runs.studies.scoring import choose_score
from runs.studies.statistics import Estimate, estimate
from runs.studies.study import Study, StudyOptions
from viz import studies, words

_SCAN_POINTS = 7
_MOST_HALVINGS = 30
_PRECISION = 0.01


def optimize(
    scenario: Source,
    *,
    least: str | None = None,
    reach: float | None = None,
    between: Sequence[Any] | None = None,
    years: Sequence[int] = (),
    measure: str | None = None,
    zone: int = 0,
    **options: Unpack[StudyOptions],
) -> Results:
    """Find the plan's best start or, with ``least``, the least value of that key at which ``measure`` is ``reach``.

    ``between`` holds the two ends of the search. For a start it is by default the year in which the plan now starts,
    and ``years`` repeats the scenario with the plan in each of those years and adds up the scores.

    >>> found = optimize("tsetse-isolated", least="interventions.0.daily_kill", between=(0, 0.1), reach=0.9)
    >>> 0.01 < found.summary["least"] < 0.1
    True
    """
    with Study("optimize", scenario, options, "agents" if measure == "eliminated" else "equations") as study:
        study.check_zone(zone)
        if least is None:
            if reach is not None:
                raise InputError("this goes with `least`, the key whose least value is wanted.", "reach")
            return best_start(study, choose_score(study.setup, study.solver, measure), zone, between, years)
        if reach is None or between is None or years:
            raise InputError("the least effort needs `between` and `reach`, and takes no `years`.", "least")
        score = choose_score(study.setup, study.solver, measure or study.setup.species.effort_goal)
        if not np.isfinite(reach) or (score.unit == "share" and reach > 1):
            raise InputError(f"{score.name} is a share: write 0.9 for 90%, not {reach:g}.", "reach")
        return _least_effort(study, score, zone, Range.of(study.setup.scenario, least, between), reach)


def _least_effort(study: Study, score: Measure, zone: int, span: Range, reach: float) -> Results:
    """Scan the range, in case more is not always better, and then halve the first step that crosses the goal."""
    study.begin(["least", score.name, zone, span, reach], _SCAN_POINTS + 8)
    tried: dict[float, Estimate] = {}

    def evaluate(positions: Any) -> None:
        positions = sorted({p if span.kind is float else round(p) for p in positions} - tried.keys())
        study.run({span.key: span.value(position)} for position in positions)
        for position in positions:
            values = study.scores({span.key: span.value(position)}, zone).get(score.name, [])
            tried[position] = estimate(values, score.name == "eliminated")

    def reaches(position: float) -> bool:
        return tried[position].runs == len(study.replicates) and tried[position].mean >= reach

    evaluate(np.linspace(span.low, span.high, _SCAN_POINTS).tolist())
    if not any(found.runs for found in tried.values()):
        raise study.no_results()
    enough = next(filter(reaches, sorted(tried)), None)
    for _ in range(_MOST_HALVINGS):
        if enough is None or enough <= span.low:
            break
        short = max(position for position in tried if position < enough)
        if enough - short <= (_PRECISION * abs(enough) if span.kind is float else 1):
            break
        middle = (short + enough) / 2
        tidy = float(f"{middle:.3g}")
        evaluate([tidy if short < tidy < enough and span.kind is float else middle])
        enough = next(filter(reaches, sorted(tried)))

    goal = f"{words.amount(reach, score.unit)} ({score.label[0].lower()}{score.label[1:]})"
    if enough is None:
        best = max((position for position in tried if tried[position].runs), key=lambda position: tried[position].mean)
        closest = f"{tried[best].text(score.unit)}, with {words.changes({span.key: span.value(best)})}"
        answer = [f"No value in the range reaches {goal}. The closest is {closest}."]
    else:
        answer = [
            f"The least effort that reaches {goal} is {words.changes({span.key: span.value(enough)})}.",
            f"It gives {tried[enough].text(score.unit)}.",
        ]
        if enough == span.low:
            study.warnings.append("The lowest value tried is already enough, so less may do.")
        if any(position > enough and not reaches(position) for position in tried):
            study.warnings.append("Some larger values fall short of the goal: more is not always better here.")
        if tried[enough].low < reach:
            sure = next((p for p in sorted(tried) if tried[p].low >= reach), None)
            remedy = "Run more replicates"
            if sure is not None:
                remedy = f"The least value tried whose whole interval reaches it is {words.shown(span.value(sure))}"
            study.warnings.append(f"The 95% interval at that effort dips below the goal. {remedy}.")
    table = pd.DataFrame([{span.key: span.value(position), **tried[position]._asdict()} for position in sorted(tried)])
    least = None if enough is None else span.value(enough)
    findings = {"measure": score.name, "key": span.key, "reach": reach, "least": least}

    def figures() -> list[Any]:
        return [studies.sweep_figure(table, [span.key], score, goal=(least, reach))]

    return study.finish("Least effort", answer, findings, {"efforts": table}, figures, {})
