"""The base class of a deterministic twin."""

from abm.plan import Release, Today
from abm.setup import Setup
from grids.landscape import Floats


class Equations:
    """A model's equations. They share parameters, space and plan with the agents, and none of their dynamics.

    A subclass sets up its state, and writes :meth:`advance` and :meth:`count`. It also writes :meth:`release` and
    :meth:`cull` if its model offers releases, or sprays, traps and other kills.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup, self.parameters, self.landscape = setup, setup.parameters, setup.landscape
        self.day = 0

    @classmethod
    def cannot_solve(cls, setup: Setup) -> str | None:
        """A clause that says why the equations do not cover this scenario, or ``None`` if they do."""
        return None

    @classmethod
    def bytes_needed(cls, setup: Setup) -> float:
        """About how much memory a solution takes, where that could be a lot."""
        return 0.0

    def step(self) -> None:
        """One day, in the agents' order: releases, the species' own day, then sprays and traps."""
        today = self.setup.plan.on(self.day)
        for release in today.releases:
            self.release(release)
        self.advance(today)
        if (survival := self.setup.shared_survival(today)) is not None:
            self.cull(survival[:, 0])
        if "catch" in today.pressures:
            self.cull(1 - today.pressures["catch"])
        self.day += 1

    def stride(self, most_days: int) -> dict[str, Floats]:
        """Step at least one day, and return the counts by day and cell. Override it to take many days at once."""
        self.step()
        return {name: values[None] for name, values in self.count().items()}

    def advance(self, today: Today) -> None:
        """Move the state on by the species' own day."""
        raise NotImplementedError

    def count(self) -> dict[str, Floats]:
        """The agents' counts, by cell, leaving out any that equations cannot give."""
        raise NotImplementedError

    def release(self, release: Release) -> None:
        """Add released adults."""
        raise NotImplementedError(f"{type(self).__name__} needs a release() method for this plan")

    def cull(self, survival: Floats) -> None:
        """Keep this share, by cell, of every stage that the agents model as individuals."""
        raise NotImplementedError(f"{type(self).__name__} needs a cull() method for this plan")
