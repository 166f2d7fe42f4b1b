"""The order of a day in the tsetse model."""

from typing import Any

import numpy as np

from abm.description import SHARED_OFFERS
from abm.model import VectorModel
from abm.outputs import Measure, Output, days_to_control
from abm.plan import Release
from abm.records import FEMALE, MALE, UNMATED
from abm.rules import suitor_table
from abm.setup import Setup
from abm.species import register
from abm.tsetse import agents
from abm.tsetse.equations import TsetseEquations
from abm.tsetse.life_table import life_table
from abm.tsetse.parameters import TsetseParameters
from grids.landscape import Floats


@register
class TsetseModel(VectorModel):
    """Adult flies as individuals, and pupae as counts by day of emergence, sex, cell and genotype.

    >>> model = TsetseModel(rng=1, interventions=[{"kind": "targets", "daily_kill": 0.04}])
    >>> model.totals()["females"]
    5000
    """

    name = "tsetse"
    title = "Tsetse flies"
    citation = "Tirados et al. 2015, PLoS Neglected Tropical Diseases 9:e0003822"
    parameters_class = TsetseParameters
    agent_class = agents.TsetseFly
    equations_class = TsetseEquations
    offers = SHARED_OFFERS | {"target_kill", "sterile_males"}
    survivors = ("females", "pupae")
    carried = ("pupae", "live_pupae")

    parameters: TsetseParameters
    world: agents.World

    def populate(self) -> None:
        """Start from the stable population."""
        p, cells = self.parameters, len(self.landscape)
        self.table = table = life_table(p)
        self.event_kinds = self.genotypes
        self._habitat_km2 = self.landscape.habitat_m2 / 1e6
        self._safe_km2 = np.where(self._habitat_km2 > 0, self._habitat_km2, 1)
        by_age, by_cell = np.zeros(table.death.shape, agents.BY_AGE), np.zeros(cells, agents.BY_CELL)
        for name in ("death", "mobility", "too_old", "cycle_ends"):
            by_age[name] = getattr(table, name)
        by_age["unready"][MALE] = by_age["unready"][FEMALE, : p.female_maturity_days] = 1
        routes, suitors = self.setup.movement(p.spread_m2).routes, suitor_table(np.zeros((cells, 1)), 0, 0)
        self.world = agents.World(by_age, by_cell, p.male_maturity_days, p.larval_loss, routes, suitors)

        filled_km2 = self._habitat_km2 * p.initial_share
        self.population.reserve(int(self.expected_insects(self.setup)))
        for sex in (FEMALE, MALE):
            self._add_stable_adults(sex, filled_km2)
        self.pupae = np.zeros((max(table.pupal_days), 2, cells, self.genotypes), np.int32)
        for sex, days in enumerate(table.pupal_days):
            for day in range(days):
                cohort = self.draws.whole(f"pupae {sex} {day}", filled_km2 * table.emerging_per_km2)
                self.pupae[day, sex] = self.draws.multinomial(f"pupal genes {sex} {day}", cohort, p.genotype_shares)
        self.live_pupae = self.pupae.sum(axis=(0, 1, 3), dtype=np.int64)

    def _add_stable_adults(self, sex: int, filled_km2: Floats) -> None:
        p, stable = self.parameters, self.table.adults_per_km2[sex]
        flies = self.add_insects(self.draws.whole(f"adults {sex}", filled_km2 * stable.sum()), sex)
        for start in range(0, len(flies), 2**16):  # in batches, to keep the temporary arrays small
            batch = flies[start : start + 2**16]
            batch["age"] = np.searchsorted(stable.cumsum(), self.draws.uniform("age", batch["id"]) * stable.sum())
            batch["genotype"] = self.draw_genotypes("genotype", batch["id"])
            if sex == FEMALE:
                mates = self.draw_genotypes("mate", batch["id"])
                batch["mate"] = np.where(batch["age"] >= p.female_maturity_days, mates, UNMATED)
                batch["pregnant"] = batch["age"] >= p.first_larva_days - p.interlarval_days

    def _crowding(self, share_of_stable: Floats) -> Floats:
        p = self.parameters
        slope = (1 - p.sparse_death_ratio) / (1 - p.sparse_density_share)
        return np.maximum(1 + slope * (share_of_stable - 1), p.sparse_death_ratio)

    def begin_day(self) -> None:
        """Work out crowding and the chance of mating from the flies present at dawn."""
        p, census = self.parameters, self.census
        adults_per_km2 = census.sum(axis=(1, 2)) / self._safe_km2
        sterile = census[:, agents.STERILE_MALE].sum(axis=1)
        suitors = suitor_table(census[:, agents.MATURE_MALE], p.mating_competitiveness, sterile)
        suitors_per_km2 = suitors.sum(axis=1) / (self.landscape.area_m2 / 1e6)
        by_cell, self.world = self.world.by_cell, self.world._replace(suitors=suitors)
        by_cell["crowding"] = self._crowding(adults_per_km2 / (p.females_per_km2 + p.males_per_km2))
        by_cell["target_survival"] = 1 - self.today.pressure("target_kill")
        by_cell["mating_chance"] = 1 - (1 - p.mating_chance_per_day) ** suitors_per_km2

    def end_day(self) -> None:
        """Adults emerge, and the day's larvae pupate. All of a pupa's risk is taken as it forms."""
        crowding = self._crowding(self.live_pupae / self._safe_km2 / self.table.pupae_per_km2)
        formed = self.draws.binomial("pupal loss", self.events, 1 - self.parameters.pupal_loss * crowding[:, None])
        females = self.draws.binomial("sex", formed, 0.5)
        due = self.pupae[self.day % len(self.pupae)]
        self.live_pupae += formed.sum(axis=1) - due.sum(axis=(0, 2))
        for sex, new in ((FEMALE, females), (MALE, formed - females)):
            self.add_by_genotype(due[sex], sex)
            due[sex] = 0
            self.pupae[(self.day + self.table.pupal_days[sex]) % len(self.pupae), sex] = new

    def released_fields(self, release: Release) -> dict[str, Any]:
        return {"age": self.parameters.release_age_days}

    def count(self) -> dict[str, Any]:
        flies = self.census.sum(axis=2).T
        return {
            "females": flies[agents.MATED_FEMALE] + flies[agents.VIRGIN] + flies[agents.STERILE_FEMALE],
            "males": flies[agents.MATURE_MALE] + flies[agents.YOUNG_MALE],
            "pupae": self.live_pupae.copy(),
            "virgin_females": flies[agents.VIRGIN],
            "sterile_males": flies[agents.STERILE_MALE] + flies[agents.YOUNG_STERILE_MALE],
            "sterile_females": flies[agents.STERILE_FEMALE],
        }

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        return (
            Output("females", "Adult females"),
            Output("males", "Wild adult males"),
            Output("pupae", "Pupae"),
            Output("virgin_females", "Virgin females"),
            Output("sterile_males", "Sterile males"),
            Output("sterile_females", "Females mated to a sterile male"),
        )

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        return (*super().measures(setup), days_to_control("females", 0.72), days_to_control("females", 0.9))

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        return ["Tirados et al. estimate that a 72% cut in tsetse stops transmission; their trial reached over 90%."]

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        idle = super().idle_parameters(setup)
        if not setup.full_plan.uses("sterile_males"):
            idle |= {"mating_competitiveness"}
        return idle if setup.full_plan.uses("sterile_males", "marking") else idle | {"release_age_days"}

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        p = setup.parameters
        return setup.landscape.habitat_m2.sum() / 1e6 * (p.females_per_km2 + p.males_per_km2) * p.initial_share

    @classmethod
    def check(cls, setup: Setup) -> None:
        life_table(setup.parameters)
        setup.movement(setup.parameters.spread_m2)
