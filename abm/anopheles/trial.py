"""The dye trial's expected numbers, fast enough to fit to catches (S1 to S11).

Both sites start at equilibrium with no marked females. Harmless bait is laid at one and toxic bait at the other.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from abm.anopheles.catches import GRADES
from abm.anopheles.interventions import AGE_RULES, CYCLE_CLASSES, FASTEST_FEEDING, feeding_by_cycle
from abm.compiling import compiled
from grids.landscape import Floats, Integers

CONTROL, TREATED = 0, 1
UNMARKED, MARKED = 0, 1

_GRADES = len(GRADES)
_TAYLOR_TERMS = 10


def expected_females(
    days: ArrayLike,
    *,
    females: tuple[float, float],
    feeding_rates: tuple[float, float],
    death_rate: float,
    bait_death_rate: float,
    dye_loss_rate: float = 0.0,
    emergence: str = "constant",
    cycle_rate: float | None = None,
    age_rule: str = "step",
    older_female_factor: float = 1.0,
) -> Floats:
    """Expected females by site (control, treated), day, mark (unmarked, marked) and cycle class.

    ``days`` are whole days since the bait was laid, in any order; those before 0 give the equilibrium. ``females``
    and ``feeding_rates`` are for the control site and then the treated one, and rates are per day. With a
    ``cycle_rate`` the classes are 0 to 6 cycles and 7 or more, as in the table of trial catches. Without one there
    is a single class, and the call is several times faster.

    >>> expected = expected_females(
    ...     [0, 10], females=(100, 100), feeding_rates=(0.15, 0.5), death_rate=0.1, bait_death_rate=11.7
    ... )
    >>> expected[TREATED, :, UNMARKED, 0].round(1).tolist()
    [100.0, 16.9]
    """
    given = np.asarray(days)
    whole = given.astype(np.int64)
    if given.ndim != 1 or (given.dtype.kind != "i" and (whole != given).any()):
        raise ValueError("days must be a list of whole numbers")
    if emergence not in ("constant", "proportional") or age_rule not in AGE_RULES:
        raise ValueError(f"emergence must be 'constant' or 'proportional', and age_rule one of {AGE_RULES}")
    if cycle_rate is None and older_female_factor != 1:
        raise ValueError("feeding that changes with age needs a cycle_rate")
    values = [*females, *feeding_rates, death_rate, bait_death_rate, dye_loss_rate, cycle_rate or 0.0]
    values.append(older_female_factor)
    if len(females) != 2 or len(values) != 9 or not death_rate > 0 or not all(0 <= v < 1e15 for v in values):
        raise ValueError("give two sites, a death_rate above 0, and no value that is negative or not finite")
    variant = (emergence == "proportional", AGE_RULES.index(age_rule), cycle_rate is not None)
    return both_sites(whole, np.array(values, float), *variant)


@compiled
def both_sites(days: Integers, values: Floats, proportional: bool, age_rule: int, graded: bool) -> Floats:
    """:func:`expected_females` for compiled code. ``values`` are its nine numbers, in the order of its arguments."""
    death, bait_death, dye_loss, cycle, factor = values[4:]
    by_cycle, grades = feeding_by_cycle(age_rule, factor), _GRADES if graded else 1
    classes = grades if (by_cycle[grades:] == by_cycle[grades - 1]).all() else CYCLE_CLASSES
    expected, order = np.zeros((2, len(days), 2, grades)), np.argsort(days, kind="mergesort")
    for site in (CONTROL, TREATED):
        feeding = np.minimum(values[2 + site] * by_cycle[:classes], FASTEST_FEEDING)
        marked_death, fading = (death, dye_loss) if site == CONTROL else (max(bait_death, death), 0.0)
        one_day = _exponential(_flows(feeding, death, marked_death, fading, cycle, proportional))
        state, later, today = np.zeros(2 * classes + 1), np.zeros(2 * classes + 1), 0
        onward = cycle / (cycle + death)
        for cycles in range(classes):
            state[cycles] = onward**cycles * (1 - onward if cycles + 1 < classes else 1)
        state[-1] = 1
        for place in order:
            while today < days[place]:
                np.dot(one_day, state, later)
                state, later, today = later, state, today + 1
            for at in range(2 * classes):
                expected[site, place, at // classes, min(at % classes, grades - 1)] += values[site] * max(state[at], 0)
    return expected


@compiled
def _flows(
    feeding: Floats, death: float, marked_death: float, fading: float, cycle: float, proportional: bool
) -> Floats:
    """The matrix of rates. The state is unmarked by class, marked by class, and a constant 1 that feeds emergence."""
    classes = len(feeding)
    flows = np.zeros((2 * classes + 1, 2 * classes + 1))
    for unmarked in range(classes):
        marked, onward = classes + unmarked, 1 if unmarked + 1 < classes else 0
        flows[unmarked, unmarked] -= death + feeding[unmarked] + cycle
        flows[marked, marked] -= marked_death + fading + cycle
        flows[marked, unmarked] += feeding[unmarked]
        flows[unmarked, marked] += fading
        flows[unmarked + onward, unmarked] += cycle
        flows[marked + onward, marked] += cycle
    for source in range(2 * classes + 1):
        if (source < 2 * classes) == proportional:
            flows[0, source] += death
    return flows


@compiled
def _exponential(matrix: Floats) -> Floats:
    """The matrix exponential, by scaling and squaring, whose cost hardly grows with the fastest rate."""
    squarings = max(0, math.ceil(math.log2(4 * np.abs(matrix).max())))
    power, spare = np.eye(len(matrix)), np.empty_like(matrix)
    for term in range(_TAYLOR_TERMS, 0, -1):
        np.dot(matrix, power, spare)
        scale = 0.5**squarings / term
        for row in range(len(matrix)):
            for column in range(len(matrix)):
                power[row, column] = spare[row, column] * scale + (row == column)
    for _ in range(squarings):
        np.dot(power, power, spare)
        power, spare = spare, power
    return power
