"""The order of a day in the Anopheles model."""

from typing import Any

import numpy as np
import pandas as pd

from abm.anopheles import agents, breeding, reporting
from abm.anopheles.catches import TrialSites
from abm.anopheles.clocks import clocks_for
from abm.anopheles.equations import AnophelesEquations
from abm.anopheles.interventions import DYED_BAIT, HOUSES, NETS, SITES, TOXIC_BAIT
from abm.anopheles.parameters import AnophelesParameters
from abm.anopheles.rates import DailyRates, check_release, has_males, larval_equilibrium, nursery_of, stable_females
from abm.description import SHARED_OFFERS
from abm.draws import DRAW_RANGE
from abm.malaria import give_history
from abm.model import VectorModel
from abm.nursery import hand_over
from abm.outputs import Measure, Output, ratio
from abm.plan import Release
from abm.records import FEMALE, MALE
from abm.rules import suitor_table
from abm.setup import Setup
from abm.species import register
from grids.errors import InputError
from grids.landscape import Floats

_CLASS = np.arange(agents.AnophelesMosquito.classes)
_FEMALE = _CLASS < agents.WILD_MALE
_COUNTED = {
    "females": _FEMALE,
    "marked_females": _FEMALE & (_CLASS & agents.MARKED > 0),
    "older_females": _FEMALE & (_CLASS & agents.OLD > 0),
    "infectious_females": _FEMALE & (_CLASS & agents.INFECTIOUS > 0),
    "sterile_females": _FEMALE & (_CLASS & agents.STERILE > 0),
    "males": _CLASS == agents.WILD_MALE,
    "sterile_males": _CLASS == agents.STERILE_MALE,
}
_WEIGHTS = np.array(list(_COUNTED.values()), np.int64)


@register
class AnophelesModel(VectorModel):
    """Adult females as individuals, and larvae and pupae as counts by cell, kind of site, stage and genotype.

    Males are individuals too where the scenario needs them: with sterile males, marked males or the resistance gene.

    >>> model = AnophelesModel(rng=1, interventions=[{"kind": "bed_nets", "coverage": 0.8}])
    >>> model.totals()["females"]
    50000
    """

    name = "anopheles"
    title = "Malaria mosquitoes"
    citation = "Marshall et al. 2013, Malaria Journal 12:291"
    parameters_class = AnophelesParameters
    agent_class = agents.AnophelesMosquito
    equations_class = AnophelesEquations
    offers = SHARED_OFFERS | {NETS, HOUSES, SITES, TOXIC_BAIT, DYED_BAIT, "sterile_males"}
    default_steps = 180
    survivors = ("females", "sources")
    carried = ("young", "waiting_eggs", "treated_sites", "bites", "catches")

    parameters: AnophelesParameters
    world: agents.World

    def populate(self) -> None:
        """Start from the untreated equilibrium."""
        p, cells = self.parameters, len(self.landscape)
        self.event_kinds = agents.CLUTCHES + (agents.PARTS + 1) * self.genotypes**2
        self._sexes = 1 + has_males(self.setup)
        self._born = np.zeros((self._sexes, 0), self.agent_class.record_type)
        self._daily = DailyRates(self.setup)
        self._rates = rates = self._daily.on(self.setup.untreated().plan.on(0))
        routes = self.setup.movement(p.dispersal_m_per_day**2).routes
        malaria = (p.parasite, int(p.parasite.chance * DRAW_RANGE) + 1)
        self.world = agents.World(clocks_for(p, rates), *malaria, self.genotypes, routes, np.ones((cells, 1)))

        self.nursery, stages = nursery_of(self.setup)
        self.young = np.zeros((cells, 2, 3, self.genotypes), np.int64)
        self.young[:, breeding.UNTREATED] = self.draws.multinomial(
            "larval genes", self.draws.whole("larvae", stages), p.genotype_shares
        )
        self.waiting_eggs, self.treated_sites = np.zeros((cells, self.genotypes)), np.zeros(cells)

        self.population.reserve(int(self.expected_insects(self.setup)))
        self._add_stable_adults(FEMALE, stable_females(self.setup), p.death_rate_per_day)
        if self._sexes == 2:
            self._add_stable_adults(MALE, self.nursery.steady / p.male_death_rate_per_day, p.male_death_rate_per_day)
        infectious = self.census.sum(axis=2) @ _COUNTED["infectious_females"]
        self.bites = self.draws.poisson("bites", infectious * p.cycle_rate_per_day * p.human_blood_share)
        self._sites = TrialSites(self.setup)
        self.catches = self._sites.blank()
        self._sites.catch(self.catches, 0, self.population, self.draws.luck)

    def _add_stable_adults(self, sex: int, expected: Floats, death_rate: float) -> None:
        p, draws = self.parameters, self.draws
        adults = self.add_insects(draws.whole(f"adults {sex}", expected), sex)
        for start in range(0, len(adults), 2**16):  # in batches, to keep the temporary arrays small
            batch = adults[start : start + 2**16]
            ids = batch["id"]
            age = -np.log1p(-draws.uniform("age", ids)) / death_rate
            batch["age"], batch["genotype"] = np.minimum(age, 30_000), self.draw_genotypes("genotype", ids)
            if sex == FEMALE:
                batch["mate"] = self.draw_genotypes("mate", ids)
                cycles = draws.poisson(f"cycles {start}", age * p.cycle_rate_per_day).astype(float)
                give_history(batch, cycles, draws.uniform("infection", ids), p.human_blood_share * p.parasite.chance)

    def step(self) -> None:
        """One day, and then any trial catches."""
        super().step()
        self._sites.catch(self.catches, self.day, self.population, self.draws.luck)

    def begin_day(self) -> None:
        """Set the day's rates, treat or abandon breeding sites, and see which males there are to mate with."""
        if (rates := self._daily.on(self.today)) is not self._rates:
            self._rates = rates
            self.world = self.world._replace(clocks=clocks_for(self.parameters, rates))
            self._treat_sites(self.today.pressure(SITES))
        if self._sexes == 2:
            wild, sterile = self.census[:, agents.WILD_MALE], self.census[:, agents.STERILE_MALE].sum(axis=1)
            self.world = self.world._replace(
                suitors=suitor_table(wild, self.parameters.mating_competitiveness, sterile)
            )

    def _treat_sites(self, coverage: Floats) -> None:
        """The larvae and pupae of sites that gain or lose larvicide go with them."""
        before = self.treated_sites
        changing = np.column_stack([ratio(coverage - before, 1 - before), ratio(before - coverage, before)])
        moved = self.draws.binomial("sites", self.young, changing[:, :, None, None])
        self.young += moved[:, ::-1] - moved
        self.treated_sites = coverage.copy()

    def end_day(self) -> None:
        """The day's clutches hatch, the young develop, and new adults emerge and live out the day."""
        state = (self.young, self.waiting_eggs, self._born, self._sexes)
        self._born, numbers = breeding.breed(
            *state, self.nursery, self._rates, self.world, self.draws.luck, self.events
        )
        for sex in range(self._sexes):
            hand_over(self._born[sex], self.add_insects(numbers[sex], sex))
        self.bites = self.events[:, agents.BITES].copy()

    def released_fields(self, release: Release) -> dict[str, Any]:
        check_release(self.setup, release)
        return {}

    def count(self) -> dict[str, Any]:
        counts = dict(zip(_COUNTED, _WEIGHTS @ self.census.sum(axis=2).T, strict=True))
        early, late, pupae = self.young.sum(axis=(1, 3)).T
        # What new females could still come from, even with no adults left.
        constant = self.parameters.emergence == "constant"
        sources = self.nursery.steady if constant else early + late + pupae + self.waiting_eggs.sum(axis=1)
        young = {"early_larvae": early, "late_larvae": late, "pupae": pupae, "sources": sources}
        return counts | young | {"infectious_bites": self.bites.copy()}

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | ({"trial_catches": self._sites.table(self.catches)} if self._sites else {})

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        return reporting.outputs(setup)

    @classmethod
    def tracked(cls, setup: Setup) -> object:
        return has_males(setup)

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        return (*super().measures(setup), *reporting.measures(setup))

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        return reporting.advice(setup)

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        return super().idle_parameters(setup) | reporting.idle_parameters(setup)

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        p = setup.parameters
        return p.females * (1 + has_males(setup) * p.death_rate_per_day / p.male_death_rate_per_day)

    @classmethod
    def check(cls, setup: Setup) -> None:
        p = setup.parameters
        setup.movement(p.dispersal_m_per_day**2)
        TrialSites(setup)
        if p.emergence == "larvae":
            larval_equilibrium(p)
            return
        for what, used in (
            ("larvicide", setup.plan.uses(SITES)),
            ("sterile males", setup.plan.uses("sterile_males")),
            ("the resistance gene", setup.has_spray_gene),
        ):
            if used:
                problem = f"with {p.emergence} emergence there are no eggs or larvae for {what} to act through."
                raise InputError(f'{problem} Use emergence = "larvae".', "parameters.emergence")
