"""Running agents or equations to the end, and keeping what reports need."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.limits import MOST_IN_EQUATIONS, check_memory
from abm.model import VectorModel
from abm.records import FEMALE
from abm.setup import Setup
from grids.errors import InputError, within
from grids.landscape import Floats, Integers

_MOST_FRAMES = 120
_MOST_FRAME_VALUES = 2_000_000
_MOST_STRIDE_VALUES = 50_000


@dataclass(frozen=True)
class Extras:
    """Bulky tables that are kept only on request."""

    cells_every: int = 0
    """Keep every count in every cell, on each day that is a multiple of this; 0 for never."""
    individuals: bool = False
    """Keep the records of the last day."""


@dataclass
class Track:
    """One run. ``series`` holds each count and output by day and region; ``frames`` the main output by cell."""

    series: dict[str, Floats]
    frames: NDArray[np.floating[Any]]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def frame_days(setup: Setup) -> Integers:
    """The days on which the main output is kept cell by cell: the first, the last, and evenly between."""
    frames = int(np.clip(_MOST_FRAME_VALUES // len(setup.landscape), 6, _MOST_FRAMES))
    return np.unique(np.linspace(0, setup.clock.steps, frames + 1).round().astype(int))


class Recorder:
    """Takes down a run's counts, one day at a time."""

    def __init__(self, setup: Setup, cells_every: int = 0, frames: bool = True) -> None:
        self._setup, self._cells_every = setup, cells_every
        self._outputs = setup.species.outputs(setup)
        self._frame_days = set(frame_days(setup).tolist() if frames else ())
        self._names: list[str] = []
        self._days = 0
        self._totals: list[Any] = []
        self._frames: list[Any] = []
        self._cells: list[pd.DataFrame] = []

    def record(self, counts: Mapping[str, Any]) -> None:
        """Add the next day, from counts by cell, or the next several, from counts by day and cell."""
        self._names = self._names or list(counts)
        values = np.array([counts[name] for name in self._names])
        values = values.reshape(len(values), -1, values.shape[-1])
        zones = [values[:, :, region.cells].sum(axis=2) for region in self._setup.regions[1:]]
        self._totals.append(np.array([values.sum(axis=2), *zones], float))
        days = range(self._days, self._days + values.shape[1])
        self._days = days.stop
        if self._totals[-1].max() > MOST_IN_EQUATIONS:
            name, day = np.argwhere(self._totals[-1][0] > MOST_IN_EQUATIONS)[0]
            problem = f"{self._names[name]} passes {MOST_IN_EQUATIONS:g} on {self._setup.clock.name(days[day])}."
            raise InputError(f"{problem} Check what limits the population's growth.")
        for place, day in enumerate(days if self._frame_days or self._cells_every else ()):
            if day in self._frame_days:
                self._frames.append(values[self._names.index(self._outputs[0].name), place].astype(np.float32))
            if self._cells_every and day % self._cells_every == 0:
                x, y = self._setup.landscape.map_xy.T
                where = {self._setup.clock.unit: day, "cell": np.arange(len(x)), "x": x, "y": y}
                each = {name: np.atleast_2d(counts[name])[place] for name in self._names}
                self._cells.append(pd.DataFrame(where | self._with_derived(each, shown_only=True)))

    def _with_derived(self, series: dict[str, Any], shown_only: bool = False) -> dict[str, Any]:
        for output in self._outputs:
            if output.derive is not None and (output.basis is None or output.basis in series):
                series[output.name] = output.derive(series)
        return {o.name: series[o.name] for o in self._outputs if o.name in series} if shown_only else series

    def track(self) -> Track:
        """The run so far."""
        totals = np.concatenate(self._totals, axis=2)
        series = self._with_derived({name: totals[:, column].T for column, name in enumerate(self._names)})
        for name, values in series.items():
            if len(broken := np.flatnonzero(~np.isfinite(values).all(axis=1))):
                when = self._setup.clock.name(broken[0])
                raise InputError(f"{name} is no longer a finite number on {when}. Check what limits its growth.")
        tables = {"cells": pd.concat(self._cells, ignore_index=True)} if self._cells else {}
        return Track(series, np.array(self._frames), tables)


def run_agents(
    setup: Setup,
    replicate: int = 0,
    threads: int = 1,
    extras: Extras = Extras(),
    on_step: Callable[[], None] | None = None,
    frames: bool = True,
) -> Track:
    """One replicate, from day 0 to the end."""
    with within(file=setup.scenario.origin):
        model = setup.species(setup, replicate=replicate, threads=threads)
        recorder = Recorder(setup, extras.cells_every, frames)
        recorder.record(model.all_counts())
        for _ in range(setup.clock.steps):
            model.step()
            recorder.record(model.all_counts())
            if on_step is not None:
                on_step()
        track = recorder.track()
    track.tables |= model.tables()
    if extras.individuals:
        track.tables["individuals"] = individuals(model)
    model.__dict__.clear()  # it refers to itself, so its records would otherwise linger into the next run
    return track


def run_equations(setup: Setup, cells_every: int = 0, frames: bool = True) -> Track:
    """The deterministic twin, from day 0 to the end."""
    with within(file=setup.scenario.origin):
        twin = setup.species.equations_class
        if (reason := setup.why_no_equations()) or twin is None:
            raise InputError(f"there is nothing to solve: {reason}. Use `run` for the agents alone.")
        check_memory(twin.bytes_needed(setup), "the equations", "Use fewer cells, or `run` for the agents alone.")
        equations, recorder = twin(setup), Recorder(setup, cells_every, frames)
        recorder.record(equations.count())
        while days_left := setup.clock.steps - equations.day:
            recorder.record(equations.stride(min(days_left, 1 + _MOST_STRIDE_VALUES // len(setup.landscape))))
        return recorder.track()


def individuals(model: VectorModel) -> pd.DataFrame:
    """The living insects' records, in order of id."""
    table = pd.DataFrame(model.population.records).drop(columns="alive").sort_values("id", ignore_index=True)
    table["sex"] = np.where(table["sex"] == FEMALE, "female", "male")
    return table
