"""Solving differential equations over one day, in compiled code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from abm.compiling import rule
from grids.landscape import Floats


def day_solver(derivative: Callable[..., float]) -> Callable[..., None]:
    """A rule ``solve(y, work, least_steps, given)`` that moves ``y`` on by a day, by classical Runge-Kutta.

    ``derivative(y, change, given)`` fills in ``change`` and returns the fastest rate at which anything leaves its
    class. No step is longer than the mean stay at that rate. ``work`` is three rows as long as ``y``.
    """

    @rule
    def solve(y: Floats, work: Floats, least_steps: float, given: Any) -> None:
        slope, total, trial = work[0], work[1], work[2]
        left = 1.0
        while left > 0:
            step = 0.0
            for at in range(len(y)):
                trial[at], total[at] = y[at], 0.0
            for weight, reach in ((1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)):
                fastest = derivative(trial, slope, given)
                step = step or left / np.ceil(left * max(fastest, least_steps))
                for at in range(len(y)):
                    total[at] += weight * slope[at]
                    trial[at] = y[at] + reach * step * slope[at]
            for at in range(len(y)):
                y[at] += step / 6 * total[at]
                y[at] = 0.0 if y[at] < 1e-100 else y[at]  # arithmetic on far smaller numbers is very slow
            left -= step

    return solve
