"""A figure from a paper, and how to work it out again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from abm.outputs import Pair
from abm.scenario import Scenario
from abm.setup import Setup
from runs.replicates import replicate_agents, solve_equations
from runs.workers import core_count

Compute = Callable[[], float]

RELATIVE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Figure:
    """A number to reach. It is met within 2%, or to the last digit shown if that is coarser."""

    claim: str
    expected: float
    last_digit: float
    """The size of the last digit shown: 0.1 for 94.2."""
    equations: Compute | None
    """``None`` when it needs a data file that was not given."""
    agents: Compute | None = None
    published: bool = False
    """Whether the paper prints it. Otherwise it comes from a separate solution of the paper's equations."""
    mismatch: str = ""
    """For a figure that is known not to be met, why not."""

    def without_data(self) -> "Figure":
        """The same figure, where the file that it needs was not given."""
        return replace(self, equations=None, agents=None)

    def met_by(self, value: float) -> bool:
        """Whether a value reaches the figure."""
        return abs(value - self.expected) <= max(RELATIVE_TOLERANCE * abs(self.expected), self.last_digit / 2)


class Case:
    """A scenario that several figures are read from. Each solver runs once, when first needed."""

    def __init__(self, **keys: Any) -> None:
        self._keys = keys

    @cached_property
    def setup(self) -> Setup:
        """The scenario, ready to run."""
        return Setup(Scenario(**self._keys))

    @cached_property
    def _solved(self) -> Any:
        return solve_equations(self.setup)

    @cached_property
    def _simulated(self) -> Any:
        return replicate_agents(self.setup, workers=1, threads=core_count())

    def both(self, read: Callable[[Pair], Any], region: int = 0) -> tuple[Compute, Compute]:
        """The same reading of the equations and of the agents' replicate mean, for a :class:`Figure`."""
        return (
            lambda: float(read(self._solved.pair(self.setup, region))),
            lambda: float(read(self._simulated.pair(self.setup, region))),
        )
