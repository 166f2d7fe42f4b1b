"""Means of replicates, with intervals."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit
from scipy.stats import binomtest

from viz import words


class Estimate(NamedTuple):
    """A mean and its 95% interval, which is not a number when there is only one value."""

    mean: float
    low: float
    high: float
    runs: int

    def text(self, unit: str) -> str:
        """The estimate in words."""
        if not self.runs:
            return "–"
        mean, low, high = (None if math.isnan(v) else words.amount(v, unit) for v in self[:3])
        return f"{mean}" if low in (None, high) else f"{mean} ({low} to {high})"


def estimate(values: Any, is_chance: bool = False) -> Estimate:
    """The mean of the values that are numbers: with Wilson's interval for a chance, and otherwise Student's."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan, math.nan, math.nan, len(known))
    mean = float(known.mean())
    if is_chance:
        low, high = binomtest(int(known.sum()), len(known)).proportion_ci(method="wilson")
        return Estimate(mean, float(low), float(high), len(known))
    margin = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / math.sqrt(len(known)))
    return Estimate(mean, mean - margin, mean + margin, len(known))
