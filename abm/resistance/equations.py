"""The Population Genetics Model (Protocol S2), kept for each cell."""

import numpy as np

from abm.equations import Equations
from abm.outputs import ratio
from abm.plan import Today
from abm.resistance.feeding_cycle import cycle_survival, feed, untreated_life
from abm.resistance.interventions import exposure_on
from abm.resistance.parameters import LIFESPAN
from abm.setup import Setup
from grids.landscape import Floats

_GAMETES = np.array([[1, 0], [0.5, 0.5], [0, 1]])
"""For each genotype, the shares of its gametes that are susceptible and resistant."""
_OFFSPRING = np.array([row for gametes in _GAMETES for row in ([*gametes, 0], [0, *gametes])])
"""For each genotype of mother and then allele of sperm, the shares of genotypes among the eggs."""


class ResistanceEquations(Equations):
    """``females``, laid out as :func:`feed` says, and ``eggs[cycles until emergence, cell, genotype]``."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        p, habitat, stable = self.parameters, self.landscape.habitat_m2, untreated_life(self.parameters)
        self.movement = setup.movement(p.dispersal_m_per_cycle**2)
        self.survival = cycle_survival(p, p.cost_per_day * p.resistant)
        self.capacity = p.females * habitat / habitat.sum()

        genotypes = p.genotype_shares
        sperm = self._sperm(genotypes[None])[0]
        clutches = self.capacity * stable.clutches / stable.alive.sum()
        self.eggs = np.tile(np.outer(clutches * p.eggs_per_clutch, genotypes), (p.development_cycles - 1, 1, 1))
        if p.initial_carriers is not None:
            genotypes = np.array([p.females - p.initial_carriers, p.initial_carriers, 0]) / p.females
        ages = stable.alive / stable.alive.sum()
        self.females = np.einsum("c,g,s,am->cgsam", self.capacity, genotypes, sperm, ages)[..., None].copy()
        self.feeding, self.bites = self.capacity, self.capacity * stable.bites_per_cycle

    @classmethod
    def bytes_needed(cls, setup: Setup) -> float:
        delays = exposure_on(setup.plan.on(setup.plan.first_day)).doomed.shape[1]
        return 4 * 8 * len(setup.landscape) * 6 * LIFESPAN * (setup.parameters.incubation_cycles + 1) * (delays + 1)

    def _sperm(self, males: Floats) -> Floats:
        """A: each allele's share of the matings in each cell."""
        alleles = males * self.parameters.male_fitness @ _GAMETES
        return ratio(alleles, alleles.sum(axis=1, keepdims=True))

    def advance(self, today: Today) -> None:
        p, exposure, females = self.parameters, exposure_on(today), self.females
        if (longer := exposure.doomed.shape[1] + 1 - females.shape[-1]) > 0:
            females = np.pad(females, [(0, 0)] * 5 + [(0, longer)])
        females = np.ascontiguousarray(self.movement.spread(females))
        self.feeding = females.reshape(len(females), -1).sum(axis=1)
        females, clutches, self.bites = feed(
            females, self.survival, p.resistant, 1 - p.animal_share, p.parasite, exposure
        )
        clutches *= p.eggs_per_clutch * (1 - p.fecundity_cost * p.resistant)[:, None]
        eggs = np.concatenate([self.eggs, [clutches.reshape(-1, 6) @ _OFFSPRING]])
        due, self.eggs = eggs[0], eggs[1:]

        laid = due.sum(axis=1)
        vacancies = np.maximum(self.capacity - females.reshape(len(females), -1).sum(axis=1), 0)
        new = due * ratio(np.minimum(vacancies, laid / 2), laid)[:, None]
        females[:, :, :, 0, 0, 0] = new[:, :, None] * self._sperm(due)[:, None, :]
        self.females = females

    def count(self) -> dict[str, Floats]:
        genotypes = self.females.reshape(len(self.females), 3, -1).sum(axis=2)
        return {
            "susceptible_females": genotypes @ (1 - self.parameters.resistant),
            "resistant_females": genotypes @ self.parameters.resistant,
            "females": genotypes.sum(axis=1),
            "resistance_alleles": genotypes[:, 1] + 2 * genotypes[:, 2],
            "infectious_females": self.females[..., -1, :].sum(axis=(1, 2, 3, 4)),
            "infectious_bites": self.bites,
            "feeding_females": self.feeding,
        }
