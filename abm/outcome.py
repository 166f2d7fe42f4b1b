"""What a scenario came to: its runs, and the effect, elimination and verdict drawn from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from abm.outputs import Measure, Output, Pair, Series
from abm.recording import Track
from abm.setup import Setup
from abm.verdict import NO_EQUATIONS, Verdict, interval_factor, judge
from grids.landscape import Floats

_LEAST_RISE = 0.01
_LEAST_OF_PEAK = 0.05


def alive_by_day(series: Series, setup: Setup) -> Any:
    """Whether there is anything left that the population could come back from."""
    return np.sum([series[name] for name in setup.species.survivors], axis=0) > 0


class Ensemble:
    """Replicates of one arm. ``series`` is by replicate, day and region; equations are an ensemble of one."""

    def __init__(self, replicates: int) -> None:
        self.replicates = replicates
        self.series: dict[str, Floats] = {}
        self.tables: dict[str, dict[int, pd.DataFrame]] = {}
        self._frame_sum: Any = 0.0

    @classmethod
    def of(cls, track: Track) -> "Ensemble":
        """An ensemble of one run."""
        ensemble = cls(1)
        ensemble.add(0, track)
        return ensemble

    def add(self, replicate: int, track: Track) -> None:
        """Take in one finished run, in any order."""
        for name, values in track.series.items():
            if name not in self.series:
                self.series[name] = np.zeros((self.replicates, *values.shape))
            self.series[name][replicate] = values
        for name, table in track.tables.items():
            self.tables.setdefault(name, {})[replicate] = table
        self._frame_sum = self._frame_sum + track.frames.astype(float)

    @property
    def frames(self) -> Floats:
        """The main output's mean, by kept day and cell."""
        return self._frame_sum / self.replicates

    @cached_property
    def mean(self) -> dict[str, Floats]:
        """Each series' mean over replicates, by day and region."""
        return {name: values.mean(axis=0) for name, values in self.series.items()}

    def one(self, region: int, replicate: int | None = None) -> Series:
        """Each series in one region, for one replicate or for their mean."""
        if replicate is None:
            return {name: values[:, region] for name, values in self.mean.items()}
        return {name: values[replicate, :, region] for name, values in self.series.items()}


@dataclass(frozen=True)
class Arms:
    """Runs with the plan, and their partners without it. With no plan, both are the same runs."""

    treated: Ensemble
    untreated: Ensemble

    def pair(self, setup: Setup, region: int = 0, replicate: int | None = None) -> Pair:
        """One replicate's two runs, or the two means, in one region."""
        return Pair(self.treated.one(region, replicate), self.untreated.one(region, replicate), setup)


@dataclass(frozen=True)
class Effect:
    """A measure in a region. ``agents`` is taken on the replicate mean; 90% of single runs lie from low to high."""

    measure: Measure
    region: str
    agents: float | None = None
    low: float | None = None
    high: float | None = None
    reached: float | None = None
    """The share of replicates in which the measure has a value."""
    equations: float | None = None


@dataclass(frozen=True)
class Elimination:
    """The share of replicates that died out, its 95% interval, and the days on which they did."""

    chance: float
    low: float
    high: float
    eliminated: int
    replicates: int
    first_day: int | None
    median_day: int | None
    last_day: int | None


@dataclass(frozen=True)
class Rise:
    """The plan's largest excess over untreated."""

    region: str
    share: float
    day: int


@dataclass
class Outcome:
    """A scenario's runs. Either the agents or the equations may be absent."""

    setup: Setup
    agents: Arms | None = None
    equations: Arms | None = None
    agents_only: Mapping[str, Any] = field(default_factory=dict)
    """Values that were changed for the agents and not for the equations."""

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        """The model's outputs that these runs have."""
        return tuple(o for o in self.setup.species.outputs(self.setup) if o.name in self.lead.treated.series)

    @property
    def lead(self) -> Arms:
        """The runs that answers are read from: the agents if there are any."""
        arms = self.agents or self.equations
        if arms is None:
            raise ValueError("an outcome needs agents or equations")
        return arms

    @property
    def has_plan(self) -> bool:
        """Whether there are any interventions."""
        return bool(self.setup.plan.scheduled)

    @cached_property
    def verdict(self) -> Verdict | None:
        """Whether agents and equations agree; ``None`` if only one of them was asked for."""
        if self.agents is None or self.equations is None:
            reason = self.setup.why_no_equations()
            return Verdict(NO_EQUATIONS, reason=reason) if reason else None
        regions = [region.name for region in self.setup.regions]
        tolerance = self.setup.scenario.tolerance
        return judge(self.agents.treated.series, self.equations.treated.mean, self.outputs, regions, tolerance)

    @cached_property
    def effects(self) -> list[Effect]:
        """Each measure of the plan's effect, in each region."""
        measures = self.setup.species.measures(self.setup) if self.has_plan else ()
        return [self._effect(measure, region) for region in range(len(self.setup.regions)) for measure in measures]

    def _effect(self, measure: Measure, region: int) -> Effect:
        values: dict[str, Any] = {}
        if self.equations is not None:
            values["equations"] = measure.compute(self.equations.pair(self.setup, region))
        if self.agents is not None:
            values["agents"] = measure.compute(self.agents.pair(self.setup, region))
            runs = range(self.agents.treated.replicates)
            each = [measure.compute(self.agents.pair(self.setup, region, replicate)) for replicate in runs]
            found = [value for value in each if value is not None]
            values["reached"] = len(found) / len(each)
            if len(found) > 1:
                values["low"], values["high"] = np.quantile(found, [0.05, 0.95]).tolist()
        return Effect(measure, self.setup.regions[region].name, **values)

    def elimination(self, treated: bool = True) -> Elimination | None:
        """How often, and when, the population died out for good; ``None`` where that cannot be said."""
        if self.agents is None or not self.setup.species.survivors:
            return None
        series = (self.agents.treated if treated else self.agents.untreated).series
        present = alive_by_day(series, self.setup)[:, :, 0]
        days = sorted(int(np.flatnonzero(run).max(initial=-1)) + 1 for run in present if not run[-1])
        low, high = binomtest(len(days), len(present)).proportion_ci(method="wilson")
        when = (days[0], days[(len(days) - 1) // 2], days[-1]) if days else (None, None, None)
        return Elimination(len(days) / len(present), float(low), float(high), len(days), len(present), *when)

    @cached_property
    def rises(self) -> list[Rise]:
        """Regions where the plan lifts the main output over 1% above untreated, by more than chance would.

        Days on which the untreated number is under 5% of its peak are passed over: a few insects are no warning.
        """
        name, rises = self.outputs[0].name, []
        for place, region in enumerate(self.setup.regions if self.has_plan else ()):
            for arms in filter(None, (self.agents, self.equations)):
                excess = (arms.treated.series[name] - arms.untreated.series[name])[:, :, place]
                base, mean, runs = arms.untreated.mean[name][:, place], excess.mean(axis=0), len(excess)
                noise: Any = 0.0 if arms is self.equations else 5 * np.sqrt(2 * base)
                if runs > 1:
                    noise = interval_factor(runs, len(base)) * excess.std(axis=0, ddof=1) / math.sqrt(runs)
                clear = (mean > noise) & (mean > _LEAST_RISE * base) & (base > _LEAST_OF_PEAK * base.max())
                if clear.any():
                    shares = np.where(clear, mean, 0) / np.where(clear, base, 1)
                    rises.append(Rise(region.name, float(shares.max()), int(shares.argmax())))
                    break
        return rises
