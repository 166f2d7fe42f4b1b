"""What one adult tiger mosquito does in a day."""

import math
from typing import NamedTuple

import numpy as np

from abm.aedes.seasons import Biology
from abm.compiling import rule
from abm.draws import DRAW_RANGE, Counts, luck_of, purpose, two_draws, uniform
from abm.insect import Insect
from abm.nursery import clutch_column
from abm.records import FEMALE, UNMATED, Record, record_type
from abm.rules import STERILE_SUITOR, mate, move
from grids.landscape import Floats
from grids.movement import Routes

PICKUP = purpose("pick up pyriproxyfen")

EMERGING, NULLIPAROUS, PAROUS, STERILE_FEMALE, WILD_MALE, STERILE_MALE, LAST_DOSE, COATED = range(8)
"""Census classes. A coated male is in the last but one when he has a single mating's pyriproxyfen left."""
DEATH, OWN_EVENT, ANY_EVENT = range(3)
FROM_MALE, FROM_STATION = range(2)
COATED_SUITOR = STERILE_SUITOR + 1

PARTS = 4
"""Eggs and doses are tallied, and the breeding sites stepped, in this many parts of the day."""
DOSES, EGGS = 0, PARTS
"""Columns of ``events``: doses left in sites, by part; then eggs, by part and parents' genotypes."""
PER_EGG = 1000
"""Eggs are tallied in thousandths, since a clutch's mean size need not be whole."""


class World(NamedTuple):
    """What an adult's day depends on. The arrays are by cell."""

    biology: Biology
    genotypes: int
    routes: Routes
    rates: Floats
    """By class, the running total of the rates of death, of mating or laying, and of meeting a coated male."""
    suitors: Floats
    pickup: Floats
    """The chances that a female on her way to lay gets a dose from a male, and from a station."""


@rule
def live_one_day(mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Grow a day older, and live it from dawn."""
    mosquito.age += 1
    live_from(0.0, mosquito, world, luck, events)


@rule
def live_from(now: float, mosquito: Record, world: World, luck: int, events: Counts) -> None:
    """Go from one event to the next until dusk, and then move. Each has an exponential clock, and the first wins."""
    cell, fresh = mosquito.cell, luck
    while True:
        when, what = two_draws(fresh)
        kind = np.uint64(classify(mosquito, world))
        total, draw = world.rates[cell, kind, ANY_EVENT], when / DRAW_RANGE
        if draw >= total * (1 - now):  # the wait is at least draw / total, so most logarithms are not needed
            break
        now -= math.log(1 - draw) / total
        if now >= 1:
            break
        event = what / DRAW_RANGE * total
        if event < world.rates[cell, kind, DEATH]:
            mosquito.alive = False
            return
        if event >= world.rates[cell, kind, OWN_EVENT]:
            mosquito.pp_load = max(mosquito.pp_load, world.biology.sites_per_dose)
        elif mosquito.sex != FEMALE:
            mosquito.pp_load -= 1  # he has mated, and some of his coat has rubbed off
        elif kind == EMERGING:
            mate(mosquito, world.suitors, fresh)
        else:
            lay(mosquito, int(now * PARTS), world, fresh, events)
        fresh = luck_of(fresh, 1)
    move(mosquito, world.routes, 1.0, luck)


@rule
def lay(female: Record, part: int, world: World, luck: int, events: Counts) -> None:
    """Perhaps pick up pyriproxyfen, leave some of any that she has, and lay eggs that hatch unless she is sterile."""
    b, cell = world.biology, female.cell
    for source in (FROM_MALE, FROM_STATION):
        if world.pickup[cell, source] > 0 and uniform(luck, PICKUP, source) < world.pickup[cell, source]:
            female.pp_load = min(female.pp_load + b.sites_per_dose, 255)
    if female.pp_load:
        doses = (female.pp_load - 1) // b.sites_per_dose + 1  # each dose that she holds reaches one site a cycle
        events[cell, DOSES + part] += doses
        female.pp_load -= doses
    if not female.sterile:
        eggs = b.later_clutch if female.cycles else b.first_clutch
        events[cell, EGGS + clutch_column(female, part, world.genotypes)] += int(eggs * PER_EGG + 0.5)
    female.cycles = min(female.cycles + 1, 255)


@rule
def classify(mosquito: Record, world: World) -> int:
    """The paper's adult compartments. They follow from ``mate``, ``cycles``, ``sterile`` and ``pp_load``."""
    female = max(STERILE_FEMALE * mosquito.sterile, (mosquito.mate != UNMATED) * (NULLIPAROUS + (mosquito.cycles > 0)))
    male = WILD_MALE + mosquito.sterile * (1 + min(mosquito.pp_load, 2))
    return female + (male - female) * mosquito.sex


class TigerMosquito(Insect):
    """An adult. ``cycles`` counts her layings. ``pp_load`` is the matings or sites left in its pyriproxyfen."""

    record_type = record_type(cycles="u1")
    rule = staticmethod(live_one_day)
    classify = staticmethod(classify)
    classes = 8
