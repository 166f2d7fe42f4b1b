"""The day's rates, made into the tables that an adult's rule reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc, gammaln

from abm.anopheles.interventions import CYCLE_CLASSES
from abm.anopheles.parameters import AnophelesParameters
from abm.anopheles.rates import Rates
from abm.draws import DRAW_RANGE, Counts
from grids.landscape import Floats, Integers

CYCLE, DEATH, TOXIC_MEAL, DYED_MEAL, ANY_EVENT = range(5)
STATES = CYCLE_CLASSES + 2
"""For each of clean, dyed and poisoned: a female in each cycle class, a wild male, and a sterile male."""

GUIDE_SHIFT = 22
_MOST_CYCLES = 40
"""In one day. At the fastest cycle allowed, the chance of more is below 1e-12."""


class Clocks(NamedTuple):
    """Tables by row, where cells that are treated alike share a row."""

    row: Integers
    """By cell."""
    rates: Floats
    """By state, the running total of the rates of a cycle's end, death, a toxic meal, a dyed meal and loss of dye."""
    human_share: Floats
    baited: NDArray[np.bool_]
    outcomes: Counts
    """Where there is no bait, the running chance of each outcome of a whole day, out of ``DRAW_RANGE``. An outcome
    is twice the cycles that she completes, plus 1 if she survives."""
    guide: NDArray[np.uint8]
    """The first outcome that is possible for a draw's leading bits, from which to search."""


def clocks_for(p: AnophelesParameters, rates: Rates) -> Clocks:
    """The tables for these rates."""
    baited = (rates.toxic_feeding + rates.dyed_feeding).sum(axis=1) > 0
    outcomes = _outcomes(rates.cycle[:, None], rates.death[:, None])
    leading = np.arange(0, DRAW_RANGE, 1 << GUIDE_SHIFT)
    guide = np.array([np.searchsorted(running, leading, "right") for running in outcomes], np.uint8)
    return Clocks(rates.row, _running_rates(p, rates), rates.human_share, baited, outcomes, guide)


def _running_rates(p: AnophelesParameters, rates: Rates) -> Floats:
    rate = np.zeros((len(rates.death), 3, STATES, 5))
    clean, dyed, poisoned = rate.transpose(1, 0, 2, 3)
    rate[:, :, :CYCLE_CLASSES, CYCLE] = rates.cycle[:, None, None]
    rate[:, :, :CYCLE_CLASSES, DEATH] = rates.death[:, None, None]
    rate[:, :, CYCLE_CLASSES:, DEATH] = p.male_death_rate_per_day, p.sterile_male_death_rate_per_day
    poisoned[..., DEATH] = np.maximum(poisoned[..., DEATH], p.bait_death_rate_per_day)
    feeds_as = [*range(CYCLE_CLASSES), 0, 0]
    clean[..., TOXIC_MEAL] = dyed[..., TOXIC_MEAL] = rates.toxic_feeding[:, feeds_as]
    clean[..., DYED_MEAL] = rates.dyed_feeding[:, feeds_as]
    dyed[..., -1] = p.dye_loss_rate_per_day
    return rate.reshape(len(rate), -1, 5).cumsum(axis=2)


def _outcomes(cycle: Floats, death: Floats) -> Counts:
    """The exact result of a day's race between the two clocks."""
    cycles, either = np.arange(_MOST_CYCLES + 1), cycle + death
    dies = death / either * (cycle / either) ** cycles * gammainc(cycles + 1, either)
    lives = np.exp(cycles * np.log(cycle) - either - gammaln(cycles + 1))
    running = np.stack([dies, lives], axis=2).reshape(len(cycle), -1).cumsum(axis=1)
    return np.rint(running / running[:, -1:] * DRAW_RANGE).astype(np.int64)
