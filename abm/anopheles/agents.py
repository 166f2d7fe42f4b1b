"""What one adult mosquito does in a day."""

import math
from typing import NamedTuple

import numpy as np

from abm.anopheles.interventions import CYCLE_CLASSES, OLDER
from abm.anopheles.parameters import AnophelesParameters
from abm.anopheles.rates import Rates
from abm.compiling import rule
from abm.draws import Counts, purpose, uniform
from abm.insect import Insect
from abm.malaria import Parasite, mosquito_record, take_blood_meal
from abm.records import BAIT_DYE, FEMALE, MALE, UNMATED, Record
from abm.rules import mate, move
from grids.landscape import Floats, Integers
from grids.movement import Routes

WHEN, WHAT, HOST = purpose("next event"), purpose("kind of event"), purpose("host")

PARTS = 4
"""Clutches are tallied, and the immature stages stepped, in this many parts of the day."""
BITES, CLUTCHES = 0, 1
"""Columns of ``events``. From the second on they are clutches, by part of the day and then by parents' genotypes."""

MARKED, OLD, INFECTIOUS, STERILE, WILD_MALE, STERILE_MALE = 1, 2, 4, 8, 16, 17
"""Census classes. A female's is the sum of those of the first four that she is."""

CYCLE, DEATH, TOXIC_MEAL, DYED_MEAL, MEAN_WAIT, QUIET_DAY = range(6)
_STATES = CYCLE_CLASSES + 2


class World(NamedTuple):
    """What a mosquito's day depends on."""

    row: Integers
    """Each cell's row in the next two."""
    clocks: Floats
    human_share: Floats
    parasite: Parasite
    genotypes: int
    routes: Routes
    suitors: Floats


def clock_table(p: AnophelesParameters, rates: Rates) -> Floats:
    """The competing events, by row and :func:`state_of`.

    The last axis holds the running chances that the next event is the end of a cycle, death, a toxic meal or a dyed
    one (the rest is loss of dye), then the mean wait for it, and the chance of a whole day without any.
    """
    rate = np.zeros((len(rates.death), 3, _STATES, 5))
    clean, dyed, poisoned = rate.transpose(1, 0, 2, 3)
    rate[:, :, :CYCLE_CLASSES, CYCLE] = rates.cycle[:, None, None]
    rate[:, :, :CYCLE_CLASSES, DEATH] = rates.death[:, None, None]
    rate[:, :, CYCLE_CLASSES:, DEATH] = p.male_death_rate_per_day, p.sterile_male_death_rate_per_day
    poisoned[..., DEATH] = np.maximum(poisoned[..., DEATH], p.bait_death_rate_per_day)
    feeds_as = [*range(CYCLE_CLASSES), 0, 0]
    clean[..., TOXIC_MEAL] = dyed[..., TOXIC_MEAL] = rates.toxic_feeding[:, feeds_as]
    clean[..., DYED_MEAL] = rates.dyed_feeding[:, feeds_as]
    dyed[..., -1] = p.dye_loss_rate_per_day
    running = rate.reshape(len(rate), -1, 5).cumsum(axis=2)
    total = running[..., -1:]
    return np.concatenate([running[..., :-1] / total, 1 / total, np.exp(-total)], axis=2)


@rule
def state_of(mosquito: Record) -> np.uint64:
    """All that its rates depend on: whether it is clean, dyed or poisoned, and her cycles or his sterility."""
    kind = min(mosquito.cycles, CYCLE_CLASSES - 1) if mosquito.sex == FEMALE else CYCLE_CLASSES + mosquito.sterile
    return np.uint64(max(2 * mosquito.poisoned, 1 * (mosquito.dye == BAIT_DYE)) * _STATES + kind)


@rule
def live_one_day(mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Age, move, mate if she has not, and live through the day's events, if there are any."""
    mosquito.age += 1
    move(mosquito, world.routes, 1.0, luck)
    find_mate(mosquito, world, luck)
    if 1 - uniform(luck, WHEN, 0) > world.clocks[world.row[mosquito.cell], state_of(mosquito), QUIET_DAY]:
        live_from(0.0, mosquito, world, luck, events)


@rule
def find_mate(mosquito: Record, world: World, luck: int) -> None:
    """A female mates once, with one of the males that were in her cell at dawn."""
    if (mosquito.mate == UNMATED) & (mosquito.sex == FEMALE):
        mate(mosquito, world.suitors, luck)


@rule
def live_from(now: float, mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Go from one event to the next until the day ends. Each event has an exponential clock, and the first wins."""
    row, clocks, turn = world.row[mosquito.cell], world.clocks, 0
    while True:
        state = state_of(mosquito)
        now -= math.log(1 - uniform(luck, WHEN, turn)) * clocks[row, state, MEAN_WAIT]
        if now >= 1:
            return
        event = uniform(luck, WHAT, turn)
        if event < clocks[row, state, CYCLE]:
            bite = take_blood_meal(mosquito, uniform(luck, HOST, turn), world.human_share[row], world.parasite)
            events[mosquito.cell, BITES] += bite
            lay(mosquito, now, world.genotypes, events)
        elif event < clocks[row, state, DEATH]:
            mosquito.alive = False
            return
        elif event < clocks[row, state, DYED_MEAL]:
            mosquito.poisoned |= event < clocks[row, state, TOXIC_MEAL]
            mosquito.dye = max(mosquito.dye, BAIT_DYE)  # a dust stays as it is
        else:
            mosquito.dye = 0
        turn += 1


@rule
def lay(female: Record, now: float, genotypes: int, events: Counts) -> None:
    """Tally her clutch, if it is fertile."""
    mother, father = min(female.genotype, genotypes - 1), min(max(female.mate, 0), genotypes - 1)
    column = CLUTCHES + (int(now * PARTS) * genotypes + mother) * genotypes + father
    events[female.cell, np.uint64(column)] += (female.mate != UNMATED) & (not female.sterile)


@rule
def classify(mosquito: Record, world: World) -> int:
    """Marked means that she carries the bait's dye, and infectious that her next bite on a person would be."""
    female = MARKED * (mosquito.dye == BAIT_DYE) + OLD * (mosquito.cycles >= OLDER) + STERILE * mosquito.sterile
    female += INFECTIOUS * (mosquito.infection >= world.parasite.incubation)
    return WILD_MALE + mosquito.sterile if mosquito.sex == MALE else female


class AnophelesMosquito(Insect):
    """An adult. ``cycles`` counts her completed feeding cycles, and ``poisoned`` says that it fed on toxic bait."""

    record_type = mosquito_record(poisoned="?")
    rule = staticmethod(live_one_day)
    classify = staticmethod(classify)
    classes = 18
