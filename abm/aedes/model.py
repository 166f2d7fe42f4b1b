"""The order of a day in the Aedes model."""

import datetime as dt
from typing import Any, ClassVar

import numpy as np

from abm.aedes import agents, breeding, dawn, reporting
from abm.aedes.equations import AedesEquations
from abm.aedes.interventions import PRESSURES
from abm.aedes.measures import MEASURES
from abm.aedes.parameters import AedesParameters
from abm.aedes.seasons import EGG, RAIN_DAYS, REMOVED_SHARE, biology_of, seasons_of, shares_on
from abm.description import SHARED_OFFERS
from abm.model import VectorModel
from abm.nursery import hand_over
from abm.outputs import Measure, Output
from abm.plan import Release
from abm.records import FEMALE, MALE
from abm.setup import Setup
from abm.species import register

_ADULTS_PER_CAPACITY = 16
"""About the most adults that a unit of capacity gives at the default rates."""


@register
class AedesModel(VectorModel):
    """Adults as individuals; eggs, larvae and pupae as counts by cell and genotype; contaminated sites by cell.

    >>> model = AedesModel(rng=1, interventions=[{"kind": "sterile_males", "per_ha": 1000, "start": 80}])
    >>> model.totals()["eggs"]
    5000
    """

    name = "aedes"
    title = "Tiger mosquitoes"
    citation = "Douchet et al. 2021, Scientific Reports 11:7354"
    parameters_class = AedesParameters
    agent_class = agents.TigerMosquito
    equations_class = AedesEquations
    offers = SHARED_OFFERS | {*PRESSURES, "sterile_males", "pyriproxyfen"}
    spaces = ("patch", "grid", "parcels")
    default_space: ClassVar[dict[str, Any]] = {"kind": "patch", "area_ha": 5}
    default_start = dt.date(2020, 1, 1)
    default_steps = 730
    default_replicates = 100
    weather_lead_days = RAIN_DAYS - 1
    goal, effort_goal = "effectiveness", "reduction"
    follow_up_days = 3 * 365
    survivors = ("sources",)
    carried = ("young", "contaminated", "flows")

    parameters: AedesParameters
    world: agents.World

    def populate(self) -> None:
        """Start from eggs alone."""
        p, cells = self.parameters, len(self.landscape)
        self.event_kinds = agents.EGGS + agents.PARTS * self.genotypes**2
        self._seasons, self._hectares = seasons_of(self.setup), self.landscape.habitat_m2 / 1e4
        self._born = np.zeros((2, 0), self.agent_class.record_type)
        rates, suitors = np.zeros((cells, self.agent_class.classes, 3)), np.zeros((cells, agents.COATED_SUITOR + 1))
        routes = self.setup.movement(p.spread_m2).routes
        self.world = agents.World(biology_of(p), self.genotypes, routes, rates, suitors, np.zeros((cells, 2)))

        eggs = self.draws.whole("eggs", p.initial_eggs_per_ha * self._hectares)
        self.young = np.zeros((cells, 3, self.genotypes), np.int64)
        self.young[:, EGG] = self.draws.multinomial("egg genes", eggs, p.genotype_shares)
        self.contaminated, self.flows = np.zeros(cells, np.int64), np.zeros((2, cells), np.int64)

    def begin_day(self) -> None:
        """Set the day's rates from the weather, the plan, and the males and females present."""
        growth, death, female_death, capacity = (by_day[self.day] for by_day in self._seasons)
        shares, census = shares_on(self.today), self.census
        self._sites = breeding.Sites(growth, death, capacity, self._hectares, shares[REMOVED_SHARE])
        newcomers = breeding.expected_adults(self.young, self.contaminated, census, self._sites, self.world.biology)
        dawn.set_rates(self.world, census, newcomers, female_death, shares)

    def end_day(self) -> None:
        """The day's eggs and doses reach the sites, the young develop, and new adults emerge and live out the day."""
        state = (self.young, self.contaminated, self._born, self.census, self._sites)
        self._born, numbers, self.flows = breeding.breed(*state, self.world, self.draws.luck, self.events)
        for sex in (FEMALE, MALE):
            hand_over(self._born[sex], self.add_insects(numbers[sex], sex))

    def released_fields(self, release: Release) -> dict[str, Any]:
        coat = self.parameters.matings_per_coat if release.sex == MALE else self.parameters.sites_per_dose
        return {"pp_load": coat * release.coated}

    def count(self) -> dict[str, Any]:
        adults, (eggs, larvae, pupae) = self.census.sum(axis=2).T, self.young.sum(axis=2).T
        fertile = adults[agents.EMERGING] + adults[agents.NULLIPAROUS] + adults[agents.PAROUS]
        return {
            "females": fertile + adults[agents.STERILE_FEMALE],
            "eggs": eggs,
            "larvae": larvae,
            "pupae": pupae,
            "emerging_females": adults[agents.EMERGING],
            "nulliparous_females": adults[agents.NULLIPAROUS],
            "parous_females": adults[agents.PAROUS],
            "sterile_females": adults[agents.STERILE_FEMALE],
            "males": adults[agents.WILD_MALE],
            "sterile_males": adults[agents.STERILE_MALE],
            "coated_males": adults[agents.LAST_DOSE] + adults[agents.COATED],
            "contaminated_sites": self.contaminated.copy(),
            "eggs_laid": self.flows[breeding.LAID],
            "emerged_adults": self.flows[breeding.EMERGED],
            "sources": fertile + eggs + larvae + pupae,
        }

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        return reporting.OUTPUTS

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        return MEASURES

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        return reporting.advice(setup)

    @classmethod
    def cautions(cls, setup: Setup) -> list[str]:
        return reporting.cautions(setup)

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        return super().idle_parameters(setup) | reporting.idle_parameters(setup)

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        p = setup.parameters
        crowded = _ADULTS_PER_CAPACITY * (p.capacity_fixed_per_ha + p.capacity_rain_per_ha)
        return setup.landscape.habitat_m2.sum() / 1e4 * (crowded if p.larval_competition else 2 * p.adult_cap_per_ha)

    @classmethod
    def check(cls, setup: Setup) -> None:
        setup.movement(setup.parameters.spread_m2)
