"""The tsetse rules written as ordinary Mesa agents: the yardstick for the compiled ones."""

from collections import Counter

import mesa
import numpy as np
from mesa.discrete_space import Cell, CellAgent, OrthogonalVonNeumannGrid

from abm.records import FEMALE, MALE
from abm.setup import Setup
from abm.tsetse.life_table import life_table


class PlainFly(CellAgent):
    """An adult fly on a chain of 1 km segments."""

    def __init__(self, model: "PlainTsetse", cell: Cell, sex: int, age: int = 0) -> None:
        super().__init__(model)
        self.cell, self.sex, self.age = cell, sex, age
        self.mated = sex == FEMALE and age >= model.p.female_maturity_days
        self.pregnant = self.mated and age >= model.p.first_larva_days - model.p.interlarval_days

    def step(self) -> None:
        """Age, mate, move, face death and the targets, and give birth."""
        model, draw, place = self.model, self.model.random.random, self.cell.coordinate[0]
        self.age += 1
        if model.too_old[self.sex][self.age]:
            return self.remove()
        if self.sex == FEMALE and not self.mated and self.age >= model.p.female_maturity_days:
            self.mated = draw() < model.mating_chance[place]
        if draw() < model.leaving[self.sex][self.age]:
            onward = place + (1 if draw() < 0.5 else -1)
            if 0 <= onward < len(model.cells):
                self.cell, place = model.cells[onward], onward
        if draw() >= (1 - model.death[self.sex][self.age] * model.crowding[place]) * model.target_survival[place]:
            return self.remove()
        if model.cycle_ends[self.sex][self.age]:
            if self.pregnant and draw() >= model.p.larval_loss * model.crowding[place]:
                model.larvae[place] += 1
            self.pregnant = self.mated


class PlainTsetse(mesa.Model):
    """A scenario on a chain, with targets that stay as they are on day 0. Pupae are counts, as in the real model."""

    def __init__(self, setup: Setup, seed: int) -> None:
        super().__init__(rng=seed)
        self.p, self.table = setup.parameters, life_table(setup.parameters)
        self.km2, self.day = setup.landscape.area_m2[0] / 1e6, 0
        self.grid = OrthogonalVonNeumannGrid((len(setup.landscape), 1), torus=False, random=self.random)
        self.cells = [self.grid[place, 0] for place in range(len(setup.landscape))]
        self.death, self.too_old = self.table.death.tolist(), self.table.too_old.tolist()
        self.leaving = (self.table.mobility * self.p.displacement_m_per_day / 1000).tolist()
        self.cycle_ends = self.table.cycle_ends.tolist()
        self.target_survival = (1 - setup.plan.on(0).pressure("target_kill")).tolist()
        self.pupae = np.zeros((max(self.table.pupal_days), 2, len(self.cells)), np.int64)
        for sex, stable in enumerate(self.table.adults_per_km2):
            days = self.table.pupal_days[sex]
            self.pupae[:days, sex] = self.rng.poisson(self.table.emerging_per_km2 * self.km2, (days, len(self.cells)))
            for cell in self.cells:
                for age in self.rng.choice(len(stable), round(stable.sum() * self.km2), p=stable / stable.sum()):
                    PlainFly(self, cell, sex, int(age))
        self._take_census()

    def _crowding(self, share_of_stable: np.ndarray) -> np.ndarray:
        slope = (1 - self.p.sparse_death_ratio) / (1 - self.p.sparse_density_share)
        return np.maximum(1 + slope * (share_of_stable - 1), self.p.sparse_death_ratio)

    def _take_census(self) -> None:
        mature = self.p.male_maturity_days - 1
        found = [Counter((fly.sex, fly.age >= mature) for fly in cell.agents) for cell in self.cells]
        density = np.array([flies.total() for flies in found]) / self.km2
        self.crowding = self._crowding(density / (self.p.females_per_km2 + self.p.males_per_km2)).tolist()
        self.mating_chance = [1 - (1 - self.p.mating_chance_per_day) ** (f[MALE, True] / self.km2) for f in found]
        self.females = sum(flies[FEMALE, True] + flies[FEMALE, False] for flies in found)

    def step(self) -> None:
        """One day."""
        self.larvae = [0] * len(self.cells)
        self.agents.do("step")
        crowding = self._crowding(self.pupae.sum(axis=(0, 1)) / self.km2 / self.table.pupae_per_km2)
        formed = self.rng.binomial(self.larvae, 1 - self.p.pupal_loss * crowding)
        females, due = self.rng.binomial(formed, 0.5), self.pupae[self.day % len(self.pupae)]
        for sex, new in ((FEMALE, females), (MALE, formed - females)):
            for place in np.repeat(np.arange(len(self.cells)), due[sex]):
                PlainFly(self, self.cells[place], sex)
            due[sex] = 0
            self.pupae[(self.day + self.table.pupal_days[sex]) % len(self.pupae), sex] = new
        self.day += 1
        self._take_census()
