"""The Feeding Cycle Model (Protocol S1), for expected numbers: one cycle, and a whole life."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from abm.compiling import compiled
from abm.malaria import Parasite
from abm.resistance.interventions import Exposure
from abm.resistance.parameters import LIFESPAN, ResistanceParameters
from grids.landscape import Floats

_NO_INSECTICIDE = Exposure(np.zeros((1, LIFESPAN, 2)), np.zeros((1, 0)))


def cycle_survival(p: ResistanceParameters, extra_death: Floats) -> Floats:
    """For each extra death rate, her chance of living to bite, and then of living to lay, without insecticide."""
    rate = p.death_rate_per_day + extra_death
    to_bite = np.exp(-rate * p.searching_days) * (1 - p.death_before_bite)
    return np.array([to_bite, np.exp(-rate * (p.resting_days + p.laying_days)) * (1 - p.death_after_bite)])


@compiled
def feed(females: Floats, survival: Floats, resistant: Floats, human: float, parasite: Parasite,
         exposure: Exposure) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    """One cycle for ``females[cell, genotype, sperm, cycles lived, infection, cycle in which a dose kills her]``.

    Returns them a cycle older, their clutches by cell, genotype and sperm, and their infectious bites by cell.
    """
    later, clutches, bites = np.zeros_like(females), np.zeros(females.shape[:3]), np.zeros(len(females))
    last_stage, delays = females.shape[4] - 1, exposure.doomed.shape[1]
    for cell, genotype, sperm, age, stage, due in np.ndindex(females.shape):
        attacking = females[cell, genotype, sperm, age, stage, due] * survival[0, genotype]
        if due == 1 or attacking < 1e-200:
            continue
        susceptible, laying = 1 - resistant[genotype], survival[1, genotype]
        on_animals = attacking * (1 - human)
        on_people = attacking * human * (1 - susceptible * exposure.killed[cell, age, min(stage, 1)])
        bites[cell] += on_people * (stage == last_stage)
        clutches[cell, genotype, sperm] += (on_animals + on_people) * laying
        if age + 1 == LIFESPAN:
            continue
        onward, carried = min(stage + 1, last_stage) if stage else 0, max(due - 1, 0)
        later[cell, genotype, sperm, age + 1, onward, carried] += on_animals * laying
        infected, quicker = parasite.chance if stage == 0 else 0.0, 0.0
        for delay in range(1, delays + 2):
            within = susceptible * exposure.doomed[cell, delay - 1] if delay <= delays else 1.0
            number, quicker = on_people * laying * (within - quicker), within
            soonest = delay if delay <= delays and (carried == 0 or delay < carried) else carried
            later[cell, genotype, sperm, age + 1, onward, soonest] += number * (1 - infected)
            later[cell, genotype, sperm, age + 1, 1, soonest] += number * infected
    return later, clutches, bites


@dataclass(frozen=True)
class Life:
    """What becomes of one newly emerged female, on average."""

    alive: Floats
    """The chance that she starts each cycle, by stage of infection."""
    clutches: float
    infectious_bites: float

    @property
    def bites_per_cycle(self) -> float:
        """Infectious bites per living female per cycle, in a stable population of such females."""
        return self.infectious_bites / float(self.alive.sum())


def life(p: ResistanceParameters, exposure: Exposure = _NO_INSECTICIDE, extra_death: float = 0.0) -> Life:
    """The life of a susceptible female under an exposure that has one cell."""
    females = np.zeros((1, 1, 1, LIFESPAN, p.incubation_cycles + 1, exposure.doomed.shape[1] + 1))
    females[..., 0, 0, 0] = 1
    survival, alive, clutches, bites = cycle_survival(p, np.array([extra_death])), [], 0.0, 0.0
    for age in range(LIFESPAN):
        alive.append(females[0, 0, 0, age].sum(axis=1))
        females, laid, bitten = feed(females, survival, np.zeros(1), 1 - p.animal_share, p.parasite, exposure)
        clutches, bites = clutches + laid.item(), bites + bitten.item()
    return Life(np.array(alive), clutches, bites)


@lru_cache(maxsize=32)
def untreated_life(p: ResistanceParameters) -> Life:
    """The life of a susceptible female who meets no insecticide."""
    return life(p)


def initial_control(p: ResistanceParameters, exposure: Exposure) -> float:
    """The cut in infectious bites per female once ages have settled, with no resistance."""
    return 1 - life(p, exposure).bites_per_cycle / untreated_life(p).bites_per_cycle


def relative_eggs(p: ResistanceParameters, exposure: Exposure) -> float:
    """A susceptible female's lifetime eggs, over what she lays with no insecticide."""
    return life(p, exposure).clutches / untreated_life(p).clutches


def evolution_proof_cost(p: ResistanceParameters, exposure: Exposure) -> float | None:
    """The extra daily death rate at which a resistant female lays no more than a susceptible one, if there is one."""
    susceptible = life(p, exposure).clutches
    if susceptible <= 0:
        return None
    if (advantage := math.log(untreated_life(p).clutches / susceptible)) <= 1e-12:
        return 0.0
    # She must live one whole cycle to lay at all, so this cost is more than enough.
    enough = 2 * advantage / p.cycle_days
    return float(brentq(lambda cost: life(p, extra_death=cost).clutches - susceptible, 0, enough))
