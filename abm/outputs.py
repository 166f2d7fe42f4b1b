"""What a model reports each day, and the measures of a plan's effect."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from grids.landscape import Floats

if TYPE_CHECKING:
    from abm.setup import Setup

Series = Mapping[str, Floats]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """``top / bottom``, and 0 where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=np.asarray(bottom) > 0)


@dataclass(frozen=True)
class Output:
    """A column of the results: one of the model's counts, or something derived from their totals over a region."""

    name: str
    label: str
    derive: Callable[[Series], Floats] | None = None
    basis: str | None = None
    """For a derived output, the count that says whether it is too rare to judge."""
    is_share: bool = False

    @classmethod
    def share(cls, name: str, label: str, part: str, whole: str) -> "Output":
        """The share that one count is of another; 0 when there are none."""
        return cls(name, label, lambda totals: ratio(totals[part], totals[whole]), part, is_share=True)


@dataclass(frozen=True)
class Pair:
    """A treated run and its untreated partner: each count and output by day, totalled over one region."""

    treated: Series
    untreated: Series
    setup: "Setup"

    @property
    def since_start(self) -> slice:
        """The rows that the plan can have changed."""
        return slice(self.setup.plan.first_day + 1, None)

    def reduction(self, output: str, rows: slice) -> float | None:
        """The share by which the plan cuts an output's sum over these rows; ``None`` if there is nothing to cut."""
        untreated = self.untreated[output][rows].sum()
        return float(1 - self.treated[output][rows].sum() / untreated) if untreated > 0 else None


@dataclass(frozen=True)
class Measure:
    """One number that sums up a plan's effect. ``compute`` returns ``None`` where it is undefined or never reached.

    A measure with ``says``, a clause holding ``{value}``, is part of the report's answer in words.
    """

    name: str
    label: str
    unit: Literal["share", "days", "cycles", "years", "number"]
    compute: Callable[[Pair], float | None]
    says: str = ""
    otherwise: str = ""
    """The clause for when there is no value."""
    if_negative: str = ""
    """The clause for a value below 0, which is then given without its sign."""


def reductions(output: str, noun: str) -> tuple[Measure, Measure]:
    """The cut in an output at the end of the run, and over all the time since the plan began."""
    return (
        Measure(
            "final_reduction",
            f"Cut in {noun} at the end",
            "share",
            lambda pair: pair.reduction(output, slice(-1, None)),
            f"the plan cuts {noun} by {{value}} at the end",
            if_negative=f"{noun} are {{value}} above untreated at the end",
        ),
        Measure(
            "mean_reduction",
            f"Cut in {noun} over the whole time since the plan began",
            "share",
            lambda pair: pair.reduction(output, pair.since_start),
            "the cut averages {value} from its start",
            if_negative="they average {value} above untreated from the plan's start",
        ),
    )


def days_to_control(output: str, level: float) -> Measure:
    """Days from the plan's start until the output is first this share below untreated."""

    def compute(pair: Pair) -> float | None:
        treated, untreated = pair.treated[output][pair.since_start], pair.untreated[output][pair.since_start]
        reached = np.flatnonzero((treated <= (1 - level) * untreated) & (untreated > 0))
        return float(reached[0] + 1) if len(reached) else None

    control = f"{level:.0%} control"
    return Measure(
        f"days_to_{level * 100:.0f}_percent",
        f"Time to {control}",
        "days",
        compute,
        f"{control} comes after {{value}}",
        f"{control} is not reached",
    )
