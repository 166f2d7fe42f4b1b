"""Rates by age and the stable population, solved from the parameters as the paper's Solver step does."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from abm.records import FEMALE, MALE
from abm.tsetse.parameters import TsetseParameters
from grids.errors import InputError
from grids.landscape import Floats


@dataclass(frozen=True)
class LifeTable:
    """Tables by sex and age. A fly is counted at age 0 as it emerges, and age 1 is its first whole day.

    The last age is past every lifespan, and nothing survives it.
    """

    death: Floats
    """The natural chance of dying in the day, at stable density."""
    too_old: NDArray[np.bool_]
    mobility: Floats
    cycle_ends: NDArray[np.bool_]
    """The ages at which one larval cycle ends and the next begins."""
    adults_per_km2: Floats
    """The stable population."""
    pupal_days: tuple[int, int]
    """Counts at which each sex is a pupa. A fly whose pupal period ends at dawn is counted the evening before as an
    adult of age 0, so this is one less than the period."""

    @property
    def emerging_per_km2(self) -> float:
        """Adults of each sex that emerge each day in the stable population."""
        return float(self.adults_per_km2[FEMALE, 0])

    @property
    def pupae_per_km2(self) -> float:
        """Live pupae in the stable population."""
        return self.emerging_per_km2 * sum(self.pupal_days)


@lru_cache(maxsize=32)
def life_table(p: TsetseParameters) -> LifeTable:
    """Solve for the female death rate that just replaces her, then the male rate that gives the sex ratio."""
    lifespans = (p.female_lifespan_days, p.male_lifespan_days)
    age = np.arange(max(lifespans) + 2)
    too_old = age > np.array(lifespans)[:, None]

    def by_age(sex: int, prime_ends: int, first: float, prime: float, last: float) -> Floats:
        return np.interp(age, [1, p.prime_age_days, prime_ends, lifespans[sex]], [first, prime, prime, last])

    female_low, male_low = p.female_prime_death_ratio, p.male_prime_death_ratio
    pattern = np.array(
        [
            by_age(FEMALE, p.female_prime_ends_days, 1, female_low, female_low * p.last_day_death_ratio),
            by_age(MALE, p.male_prime_ends_days, 1, male_low, male_low * p.last_day_death_ratio),
        ]
    )
    pattern[:, 0] = 0

    def survivors(sex: int, first_day_rate: float) -> Floats:
        return np.cumprod(np.clip(1 - first_day_rate * pattern[sex], 0, 1)) * ~too_old[sex]

    daughters_per_larva = 0.5 * (1 - p.larval_loss) * (1 - p.pupal_loss)
    larvae = slice(p.first_larva_days, None, p.interlarval_days)
    female_rate = _solve(
        lambda rate: survivors(FEMALE, rate)[larvae].sum() * daughters_per_larva - 1,
        "no death rate makes this population stable: even a female who lives her whole lifespan does not replace "
        "herself. Lower pupal_loss or larval_loss, or lengthen female_lifespan_days.",
    )
    females = survivors(FEMALE, female_rate)
    emerging = p.females_per_km2 / females.sum()
    male_rate = _solve(
        lambda rate: survivors(MALE, rate).sum() * emerging - p.males_per_km2,
        f"no male death rate gives {p.males_per_km2:g} males to {p.females_per_km2:g} females. With these lifespans, "
        f"males_per_km2 must lie between {emerging:.4g} and {emerging * (p.male_lifespan_days + 1):.4g}.",
    )
    since_first_cycle = age - (p.first_larva_days - p.interlarval_days)
    ends = (since_first_cycle >= 0) & (since_first_cycle % p.interlarval_days == 0)
    flight_ends = (p.female_flight_ends_days, p.male_flight_ends_days)
    return LifeTable(
        death=pattern * [[female_rate], [male_rate]],
        too_old=too_old,
        mobility=np.array([by_age(s, flight_ends[s], p.first_day_mobility, 1, p.last_day_mobility) for s in (0, 1)]),
        cycle_ends=np.array([ends, np.zeros_like(ends)]),
        adults_per_km2=emerging * np.array([females, survivors(MALE, male_rate)]),
        pupal_days=(p.female_pupal_days - 1, p.male_pupal_days - 1),
    )


def _solve(surplus: Callable[[float], float], problem: str) -> float:
    if not surplus(0) > 0 > surplus(1):
        raise InputError(problem, "parameters")
    return float(brentq(surplus, 0, 1, xtol=1e-14))
