"""What the benchmarks share: their scenarios, their clock, and the form of a finding."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from abm.recording import run_agents
from abm.scenario import Scenario
from abm.setup import Setup

_ROUNDS = 5


class Finding(NamedTuple):
    """One measured figure, and the bound that it should keep."""

    measure: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        """The bound in signs."""
        return (
            f"≥ {self.at_least:g}"
            if self.at_least is not None
            else ""
            if self.at_most is None
            else f"≤ {self.at_most:g}"
        )

    @property
    def met(self) -> bool | None:
        """Whether it keeps its bound; ``None`` if it has none."""
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.at_most is None else self.value <= self.at_most


def strip(flies: int = 450_000, **keys: Any) -> Scenario:
    """The tsetse paper's 60 km of river, with targets on the middle ten, and as wide as this many flies need."""
    targets = {"kind": "targets", "daily_kill": 0.04, "where": {"first": 25, "last": 34}}
    space = {"kind": "chain", "segments": 60, "width_m": flies / 450}
    return Scenario(model="tsetse", space=space, interventions=[targets]).with_values(keys)


def seconds(work: Callable[[], Any]) -> float:
    """How long one call takes."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(*works: Callable[[], Any], rounds: int = _ROUNDS) -> list[float]:
    """The median time of each. They take turns, so that a busy spell on the machine slows them all alike."""
    return np.median([[seconds(work) for work in works] for _ in range(rounds)], axis=0).tolist()


def whole_run(scenario: Scenario, threads: int = 1) -> Callable[[], Any]:
    """One replicate, from laying out the place to the last record. Compiling is got out of the way first."""
    run_agents(Setup(scenario.with_values({f"{scenario.clock.unit}s": 1})))
    return lambda: run_agents(Setup(scenario), threads=threads)


def insect_steps(scenario: Scenario) -> int:
    """The insects that start each step, summed over the run."""
    model, total = scenario.species(scenario), 0
    for _ in range(scenario.clock.steps):
        total += len(model.population)
        model.step()
    return total
