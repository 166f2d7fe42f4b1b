"""The order of a feeding cycle in the resistance model."""

from typing import Any

import numpy as np

from abm.compiling import compiled
from abm.draws import Counts, binomial, luck_of, purpose
from abm.malaria import give_history
from abm.model import VectorModel
from abm.outputs import Measure, Output
from abm.population import Records
from abm.records import FEMALE
from abm.resistance import agents, reporting
from abm.resistance.equations import ResistanceEquations
from abm.resistance.feeding_cycle import cycle_survival, untreated_life
from abm.resistance.interventions import PRESSURES, exposure_on
from abm.resistance.parameters import ResistanceParameters
from abm.rules import MENDEL
from abm.setup import Setup
from abm.species import register
from grids.errors import InputError
from grids.landscape import Floats

_EMERGENCE, _DAUGHTERS, _SONS, _MATES = (purpose(name) for name in ("emergence", "daughters", "sons", "mates"))
_COPIES = np.arange(3)


@compiled
def _share_out(luck: int, why: int, number: int, weights: Floats) -> tuple[int, int, int]:
    """A multinomial draw over the three genotypes."""
    none = binomial(luck_of(luck, 0), why, number, weights[0] / weights.sum())
    one = binomial(luck_of(luck, 1), why, number - none, weights[1] / (weights[1] + weights[2]))
    return none, one, number - none - one


@compiled
def _emerge(eggs: Counts, vacancies: Counts, male_fitness: Floats, luck: int) -> Counts:
    """New females by cell, genotype and mate. As many males emerge beside them, and those are their suitors."""
    new = np.zeros((len(eggs), 3, 3), np.int64)
    for cell in range(len(eggs)):
        own, pool = luck_of(luck_of(luck, _EMERGENCE), cell), eggs[cell].astype(np.float64)
        number = min(vacancies[cell], binomial(own, _DAUGHTERS, eggs[cell].sum(), 0.5))
        if number > 0:
            suitors = np.array(_share_out(own, _SONS, number, pool)) * male_fitness
            for genotype, daughters in enumerate(_share_out(own, _DAUGHTERS, number, pool)):
                new[cell, genotype] = _share_out(luck_of(own, genotype), _MATES, daughters, suitors)
    return new


@compiled
def _give_genes(females: Records, new: Counts) -> None:
    row = 0
    for cell, genotype, mate in np.ndindex(new.shape):
        for _ in range(new[cell, genotype, mate]):
            females[row].genotype, females[row].mate = genotype, mate
            row += 1


@register
class ResistanceModel(VectorModel):
    """Adult females as individuals, and eggs as counts by cycle of emergence, cell and genotype. A step is a cycle.

    >>> model = ResistanceModel(rng=1, interventions=[{"kind": "late_life_insecticide", "from_cycle": 4}])
    >>> model.totals()["females"]
    20000
    """

    name = "resistance"
    title = "Insecticide resistance in malaria mosquitoes"
    citation = "Read, Lynch and Thomas 2009, PLoS Biology 7:e1000058"
    parameters_class = ResistanceParameters
    agent_class = agents.ResistanceMosquito
    equations_class = ResistanceEquations
    offers = PRESSURES
    step_unit = "cycle"
    default_steps = 300
    default_replicates = 30
    featured = "resistant_share"
    goal = effort_goal = "mean_control"
    ranked_by = "average_control"
    survivors = ("resistance_copies",)
    survivors_noun = "Resistance"
    carried = ("eggs", "capacity", "feeding", "bites")
    event_kinds = agents.CLUTCHES + 9

    parameters: ResistanceParameters
    world: agents.World

    def populate(self) -> None:
        """Start from the untreated stable ages, with the allele spread evenly over them."""
        p, habitat, stable = self.parameters, self.landscape.habitat_m2, untreated_life(self.parameters)
        to_bite, then_to_lay = cycle_survival(p, p.cost_per_day * p.resistant)
        routes, exposure = self.setup.movement(p.dispersal_m_per_cycle**2).routes, exposure_on(self.setup.plan.on(0))
        self.world = agents.World(
            p.resistant, to_bite, to_bite * then_to_lay, 1 - p.animal_share, p.parasite, routes, exposure
        )
        clutch = p.eggs_per_clutch * (1 - p.fecundity_cost * p.resistant)
        self._eggs_from = (clutch[:, None, None] * MENDEL).reshape(9, 3)

        self.capacity = self.draws.whole("females", p.females * habitat / habitat.sum())
        self._add_stable_females(stable.alive.sum(axis=1))
        laid = self.capacity * p.eggs_per_clutch * stable.clutches / stable.alive.sum()
        pending = np.tile(np.outer(laid, p.genotype_shares), (p.development_cycles - 1, 1, 1))
        self.eggs = self.draws.poisson("eggs", pending)
        self.feeding = self.capacity.copy()
        self.bites = self.draws.poisson("bites", self.capacity.astype(float) * stable.bites_per_cycle)

    def _add_stable_females(self, by_age: Floats) -> None:
        p, draws = self.parameters, self.draws
        females = self.add_insects(self.capacity, FEMALE)

        def choose(why: str, ids: Any, weights: Floats) -> Any:
            return np.searchsorted(weights.cumsum()[:-1], draws.uniform(why, ids) * weights.sum(), "right")

        for start in range(0, len(females), 2**16):  # in batches, to keep the temporary arrays small
            batch = females[start : start + 2**16]
            ids = batch["id"]
            batch["age"] = choose("age", ids, by_age)
            batch["genotype"] = self.draw_genotypes("genotype", ids)
            batch["mate"] = choose("mate", ids, p.genotype_shares * p.male_fitness)
            chance = (1 - p.animal_share) * p.parasite.chance
            give_history(batch, batch["age"].astype(float), draws.uniform("infection", ids), chance)
        if p.initial_carriers:
            females["genotype"][draws.uniform("carrier", females["id"]).argsort()[: p.initial_carriers]] = 1

    def begin_day(self) -> None:
        """Lay out this cycle's insecticides."""
        self.world = self.world._replace(exposure=exposure_on(self.today))

    def end_day(self) -> None:
        """The cycle's clutches join the eggs, and the oldest eggs give the females that refill each cell."""
        laid = self.draws.poisson("eggs", self.events[:, agents.CLUTCHES :] @ self._eggs_from)
        eggs = np.concatenate([self.eggs, [laid]])
        due, self.eggs = eggs[0], eggs[1:]
        self.bites, self.feeding = self.events[:, agents.BITES].copy(), self.events[:, agents.FEEDING].copy()

        vacancies = self.capacity - self.census[:, : agents.MALE_CLASS].sum(axis=(1, 2))
        new = _emerge(due, vacancies, self.parameters.male_fitness, self.draws.luck)
        _give_genes(self.add_insects(new.sum(axis=(1, 2)), FEMALE), new)

    def count(self) -> dict[str, Any]:
        census = self.census[:, : agents.MALE_CLASS].reshape(-1, 3, 2, 3)
        genotypes, mates = census.sum(axis=(1, 2)), census.sum(axis=(2, 3))
        resistant = genotypes[:, 1] * self.parameters.dominant + genotypes[:, 2]
        return {
            "susceptible_females": genotypes.sum(axis=1) - resistant,
            "resistant_females": resistant,
            "females": genotypes.sum(axis=1),
            "resistance_alleles": genotypes @ _COPIES,
            "infectious_females": census[:, :, 1].sum(axis=(1, 2)),
            "infectious_bites": self.bites.copy(),
            "feeding_females": self.feeding.copy(),
            "resistance_copies": (genotypes + mates + self.eggs.sum(axis=0)) @ _COPIES,
        }

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        return reporting.outputs(setup)

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        return reporting.measures(setup)

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        return reporting.advice(setup)

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        idle = set() if len(setup.landscape) > 1 else {"dispersal_m_per_cycle"}
        return idle if setup.parameters.initial_carriers is None else idle | {"initial_heterozygotes"}

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        return float(setup.parameters.females)

    @classmethod
    def check(cls, setup: Setup) -> None:
        setup.movement(setup.parameters.dispersal_m_per_cycle**2)
        stable = untreated_life(setup.parameters)
        if stable.clutches * setup.parameters.eggs_per_clutch < 2 or not stable.infectious_bites > 0:
            problem = "even with no insecticide, a female does not replace herself, or never lives to pass on malaria."
            raise InputError(f"{problem} Raise eggs_per_clutch, or lower the death rates.", "parameters")
