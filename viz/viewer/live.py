"""One run that is stepped by hand, with what it is compared against."""

from typing import Any

import numpy as np

from abm.draws import Draws
from abm.insect import Insect
from abm.outcome import Arms
from abm.population import Records
from abm.recording import Recorder, Track
from abm.setup import Setup
from grids.errors import within


class Followed:
    """One insect, watched until it dies."""

    def __init__(self, agent: Insect) -> None:
        self.agent = agent
        self.trail: list[int] = []
        self.fields: dict[str, Any] = {}
        self.died_on: int | None = None
        self.look()

    def look(self) -> None:
        """Take down today's state, or the day of death."""
        if self.agent.alive:
            record = self.agent._record()
            self.fields = {name: record[name].item() for name in record.dtype.names}
            self.trail.append(self.fields["cell"])
        elif self.died_on is None:
            self.died_on = self.agent.model.day


class LiveRun:
    """Replicate 0 of a scenario. An untreated partner is stepped too where the equations cannot stand in for it."""

    def __init__(self, setup: Setup, equations: Arms | None) -> None:
        self.setup, self.equations = setup, equations
        self.outputs = setup.species.outputs(setup)
        self.model = setup.species(setup)
        self._arms = [(self.model, Recorder(setup, frames=False))]
        covered = equations is not None and all(output.name in equations.treated.series for output in self.outputs)
        if setup.plan.scheduled and not covered:
            self._arms.append((setup.species(setup.untreated()), Recorder(setup, frames=False)))
        self.followed: Followed | None = None
        self._record()

    def _record(self) -> None:
        for model, recorder in reversed(self._arms):
            self.counts = model.all_counts()
            recorder.record(self.counts)

    @property
    def day(self) -> int:
        """Whole steps taken."""
        return int(self.model.day)

    @property
    def finished(self) -> bool:
        """Whether the scenario's last day has been reached."""
        return self.day >= self.setup.clock.steps

    def step(self) -> None:
        """One more day, unless the run is over."""
        if self.finished:
            return
        with within(file=self.setup.scenario.origin):
            for model, _ in self._arms:
                model.step()
        self._record()
        if self.followed is not None:
            self.followed.look()

    def track(self) -> Track:
        """The treated run so far."""
        return self._arms[0][1].track()

    def untreated(self, output: str) -> Any:
        """An output without the plan, by day and region: from the equations if they have it, else so far."""
        if not self.setup.plan.scheduled:
            return None
        if self.equations is not None and output in self.equations.untreated.mean:
            return self.equations.untreated.mean[output]
        return self._arms[-1][1].track().series[output]

    def sample(self, size: int) -> Records:
        """The insects with the lowest of a fixed draw on their ids, so that the same ones stay in view."""
        records = self.model.population.records
        if len(records) <= size:
            return records.copy()
        draws = Draws(0, 0).uniform("viewer sample", records["id"])
        rows = np.flatnonzero(draws < 2 * size / len(records))
        return records[rows[np.argsort(draws[rows])[:size]]]

    def follow(self, cell: int | None) -> None:
        """Start following the youngest insect in a cell, or anywhere, preferring a female."""
        records = self.model.population.records
        here = records if cell is None else records[records["cell"] == cell]
        if len(here):
            chosen = here["id"][np.argmin(here["sex"].astype(np.int64) << 16 | here["age"])]
            self.followed = Followed(self.model.insect(int(chosen)))
