"""What one adult mosquito does in a day."""

import math
from typing import NamedTuple

import numpy as np

from abm.anopheles.clocks import ANY_EVENT, CYCLE, DEATH, DYED_MEAL, GUIDE_SHIFT, STATES, TOXIC_MEAL, Clocks
from abm.anopheles.interventions import CYCLE_CLASSES, OLDER
from abm.compiling import rule
from abm.draws import DRAW_RANGE, Counts, purpose, two_draws, uniform
from abm.insect import Insect
from abm.malaria import MOST_COUNTED, Parasite, mosquito_record, take_blood_meal
from abm.nursery import clutch_column
from abm.records import BAIT_DYE, FEMALE, UNMATED, Record
from abm.rules import mate, move
from grids.landscape import Floats
from grids.movement import Routes

WHEN, WHAT, HOST = purpose("next event"), purpose("kind of event"), purpose("host")

PARTS = 4
"""Clutches are tallied, and the immature stages stepped, in this many parts of the day."""
ANY_TIME = PARTS
"""The part for clutches whose hour was not drawn."""
BITES, CLUTCHES = 0, 1
"""Columns of ``events``. From the second on they are clutches, by part of the day and then by parents' genotypes."""

MARKED, OLD, INFECTIOUS, STERILE, WILD_MALE, STERILE_MALE = 1, 2, 4, 8, 16, 17
"""Census classes. A female's is the sum of those of the first four that she is."""


class World(NamedTuple):
    """What a mosquito's day depends on."""

    clocks: Clocks
    parasite: Parasite
    infecting_draws: int
    """At most this many of the draws up to ``DRAW_RANGE`` make a meal infect her."""
    genotypes: int
    routes: Routes
    suitors: Floats


@rule
def live_one_day(mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Age, move, mate if she has not, and then feed, lay and perhaps die."""
    mosquito.age += 1
    move(mosquito, world.routes, 1.0, luck)
    find_mate(mosquito, world, luck)
    row = world.clocks.row[mosquito.cell]
    if world.clocks.baited[row] | mosquito.poisoned | (mosquito.dye == BAIT_DYE) | (mosquito.sex != FEMALE):
        live_from(0.0, mosquito, world, luck, events)
    else:
        live_without_bait(mosquito, world, luck, events)


@rule
def find_mate(mosquito: Record, world: World, luck: int) -> None:
    """A female mates once, with one of the males that were in her cell at dawn."""
    if mosquito.mate == UNMATED and mosquito.sex == FEMALE:
        mate(mosquito, world.suitors, luck)


@rule
def live_from(now: float, mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Go from one event to the next until the day ends. Each event has an exponential clock, and the first wins."""
    row, rates, turn = world.clocks.row[mosquito.cell], world.clocks.rates, 0
    while True:
        state = state_of(mosquito)
        total, draw = rates[row, state, ANY_EVENT], uniform(luck, WHEN, turn)
        if draw >= total * (1 - now):  # the wait is at least draw / total, so most logarithms are not needed
            return
        now -= math.log(1 - draw) / total
        if now >= 1:
            return
        event = uniform(luck, WHAT, turn) * total
        if event < rates[row, state, CYCLE]:
            host, human_share = uniform(luck, HOST, turn), world.clocks.human_share[row]
            events[mosquito.cell, BITES] += take_blood_meal(mosquito, host, human_share, world.parasite)
            lay(mosquito, 1, int(now * PARTS), world.genotypes, events)
        elif event < rates[row, state, DEATH]:
            mosquito.alive = False
            return
        elif event < rates[row, state, DYED_MEAL]:
            mosquito.poisoned |= event < rates[row, state, TOXIC_MEAL]
            mosquito.dye = max(mosquito.dye, BAIT_DYE)  # a dust stays as it is
        else:
            mosquito.dye = 0
        turn += 1


@rule
def state_of(mosquito: Record) -> np.uint64:
    """All that its rates depend on: whether it is clean, dyed or poisoned, and her cycles or his sterility."""
    kind = min(mosquito.cycles, CYCLE_CLASSES - 1) if mosquito.sex == FEMALE else CYCLE_CLASSES + mosquito.sterile
    return np.uint64(max(2 * mosquito.poisoned, 1 * (mosquito.dye == BAIT_DYE)) * STATES + kind)


@rule
def live_without_bait(female: Record, world: World, luck: int, events: Counts) -> None:
    """The same day as :func:`live_from` gives, twice as fast: with only two clocks, one draw settles their race."""
    clocks, row = world.clocks, world.clocks.row[female.cell]
    draw, host_draw = two_draws(luck)
    outcome = np.uint64(clocks.guide[row, draw >> GUIDE_SHIFT])
    while draw >= clocks.outcomes[row, outcome]:
        outcome += np.uint64(1)
    meals = int(np.int64(outcome)) >> 1
    # Most females are uninfected, with a draw too high for any of today's meals to change that.
    if host_draw * (female.infection == 0) >= meals * world.infecting_draws:
        female.cycles = min(female.cycles + meals, MOST_COUNTED)
    else:
        host, human_share = host_draw / DRAW_RANGE, clocks.human_share[row]
        infecting = human_share * world.parasite.chance
        for meal in range(meals):
            events[female.cell, BITES] += take_blood_meal(female, host, human_share, world.parasite)
            host = uniform(luck, HOST, meal) if female.infection else (host - infecting) / (1 - infecting)
    lay(female, meals, ANY_TIME, world.genotypes, events)
    female.alive = (np.int64(outcome) & 1) == 1


@rule
def lay(female: Record, clutches: int, part: int, genotypes: int, events: Counts) -> None:
    """Tally her clutches, if they are fertile."""
    if female.mate != UNMATED and not female.sterile:
        events[female.cell, np.uint64(CLUTCHES + clutch_column(female, part, genotypes))] += clutches


@rule
def classify(mosquito: Record, world: World) -> int:
    """Marked means that she carries the bait's dye, and infectious that her next bite on a person would be."""
    if mosquito.sex != FEMALE:
        return WILD_MALE + mosquito.sterile
    kind = MARKED * (mosquito.dye == BAIT_DYE) + OLD * (mosquito.cycles >= OLDER) + STERILE * mosquito.sterile
    return kind + INFECTIOUS * (mosquito.infection >= world.parasite.incubation)


class AnophelesMosquito(Insect):
    """An adult. ``cycles`` counts her completed feeding cycles, and ``poisoned`` says that it fed on toxic bait."""

    record_type = mosquito_record(poisoned="?")
    rule = staticmethod(live_one_day)
    classify = staticmethod(classify)
    classes = 18
