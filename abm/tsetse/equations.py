"""The paper's life table, kept for each cell (Tirados et al. 2015, S1)."""

import numpy as np

from abm.equations import Equations
from abm.outputs import ratio
from abm.plan import Release, Today
from abm.records import FEMALE, MALE
from abm.setup import Setup
from abm.tsetse.life_table import life_table
from grids.landscape import Floats

VIRGIN, WAITING, BREEDING, STERILISED, WILD_MALE, STERILE_MALE = range(6)
_SEX = np.array([FEMALE] * 4 + [MALE] * 2)


class TsetseEquations(Equations):
    """``adults[cell, component, age]`` and ``pupae[cell, sex, days until emergence]``, as expected numbers."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        p = self.parameters
        self.table = table = life_table(p)
        self.movement = setup.movement(p.spread_m2)
        self.km2 = self.landscape.habitat_m2 / 1e6

        age = np.arange(table.death.shape[1])
        stable = np.zeros((len(_SEX), len(age)))
        first_cycle = p.first_larva_days - p.interlarval_days
        component = np.select([age < p.female_maturity_days, age < first_cycle], [VIRGIN, WAITING], BREEDING)
        stable[component, age] = table.adults_per_km2[FEMALE]
        stable[WILD_MALE] = table.adults_per_km2[MALE]
        developing = np.arange(max(table.pupal_days)) < np.array(table.pupal_days)[:, None]
        filled = (self.km2 * p.initial_share)[:, None, None]
        self.adults, self.pupae = filled * stable, filled * developing * table.emerging_per_km2

    @classmethod
    def bytes_needed(cls, setup: Setup) -> float:
        return 5 * 8 * len(setup.landscape) * len(_SEX) * life_table(setup.parameters).death.shape[1]

    def _death_factor(self, numbers: Floats, stable_per_km2: float) -> Floats:
        p = self.parameters
        above_sparse = np.maximum(ratio(numbers, self.km2 * stable_per_km2) - p.sparse_density_share, 0)
        return p.sparse_death_ratio + (1 - p.sparse_death_ratio) * above_sparse / (1 - p.sparse_density_share)

    def advance(self, today: Today) -> None:
        p, table = self.parameters, self.table
        adult_factor = self._death_factor(self.adults.sum(axis=(1, 2)), p.females_per_km2 + p.males_per_km2)
        pupal_factor = self._death_factor(self.pupae.sum(axis=(1, 2)), table.pupae_per_km2)

        adults = np.roll(self.adults, 1, axis=2) * ~table.too_old[_SEX]
        self._mate(adults)
        adults = self.movement.spread(adults, table.mobility[_SEX])
        adults *= np.maximum(1 - table.death[_SEX] * adult_factor[:, None, None], 0)
        adults *= 1 - today.pressure("target_kill")[:, None, None]

        ends = table.cycle_ends[FEMALE]
        larvae = adults[:, BREEDING, ends].sum(axis=1) * np.maximum(1 - p.larval_loss * adult_factor, 0)
        adults[:, BREEDING, ends] += adults[:, WAITING, ends]
        adults[:, WAITING, ends] = 0

        adults[:, [VIRGIN, WILD_MALE], 0] = self.pupae[:, :, 0]
        self.pupae[:, :, 0] = 0
        self.pupae = np.roll(self.pupae, -1, axis=2)
        for sex, days in enumerate(table.pupal_days):
            self.pupae[:, sex, days - 1] = larvae / 2 * np.maximum(1 - p.pupal_loss * pupal_factor, 0)
        self.adults = adults

    def _mate(self, adults: Floats) -> None:
        p = self.parameters
        wild = adults[:, WILD_MALE, p.male_maturity_days :].sum(axis=1)
        sterile = adults[:, STERILE_MALE, p.male_maturity_days :].sum(axis=1) * p.mating_competitiveness
        unmated = (1 - p.mating_chance_per_day) ** ((wild + sterile) * 1e6 / self.landscape.area_m2)
        mature = adults[:, :, p.female_maturity_days :]
        mating = mature[:, VIRGIN] * (1 - unmated[:, None])
        mature[:, VIRGIN] *= unmated[:, None]
        mature[:, WAITING] += mating * ratio(wild, wild + sterile)[:, None]
        mature[:, STERILISED] += mating * ratio(sterile, wild + sterile)[:, None]

    def release(self, release: Release) -> None:
        females, males = (STERILISED, STERILE_MALE) if release.sterile else (VIRGIN, WILD_MALE)
        self.adults[:, males if release.sex == MALE else females, self.parameters.release_age_days] += release.numbers

    def cull(self, survival: Floats) -> None:
        self.adults *= survival[:, None, None]

    def count(self) -> dict[str, Floats]:
        flies = self.adults.sum(axis=2).T
        return {
            "females": flies[_SEX == FEMALE].sum(axis=0),
            "males": flies[WILD_MALE],
            "pupae": self.pupae.sum(axis=(1, 2)),
            "virgin_females": flies[VIRGIN],
            "sterile_males": flies[STERILE_MALE],
            "sterile_females": flies[STERILISED],
        }
