"""From the day's clutches to new adults: larvae and pupae as counts, and each adult's first hours."""

import math

import numpy as np

from abm.anopheles.agents import ANY_TIME, CLUTCHES, PARTS, World, find_mate, live_from
from abm.anopheles.rates import CONSTANT, LARVAE, Nursery, Rates
from abm.compiling import compiled, rule
from abm.draws import DRAW_RANGE, Counts, binomial, luck_of, poisson, purpose, two_draws
from abm.nursery import pass_through, take_clutches, with_room
from abm.population import Records
from abm.records import FEMALE, MALE, UNMATED
from grids.landscape import Floats

UNTREATED, TREATED = 0, 1
_STEPS_IF_TREATED = 4
"""Steps in each part of the day in treated sites, where larvae die within hours."""

_BREEDING, _EGGS, _SEX, _ADULT = (purpose(name) for name in ("breeding", "eggs", "sex", "new adult"))


@rule
def _develop(young: Counts, eggs: Floats, share: float, danger: float, capacity: float, days: float,
             nursery: Nursery, luck: int, adults: Counts) -> None:  # fmt: skip
    """Step one kind of site, ``young[stage, genotype]``, which gets ``share`` of ``eggs``; add to ``adults``.

    Crowding is taken at its expected value half way through.
    """
    early, late = young[0].sum(), young[1].sum()
    half = (danger * nursery.death[0] * (1 + (early + late) / capacity) + nursery.growth[0]) * days / 2
    crowd = (early * math.exp(-half) - share * eggs.sum() / 2 * math.expm1(-half) / half + late) / capacity
    for genotype in range(len(eggs)):
        arriving = poisson(luck_of(luck, genotype), _EGGS, share * eggs[genotype])
        for stage in range(3):
            own, present = luck_of(luck, 3 * stage + genotype), young[stage, genotype]
            death = danger * nursery.death[stage] * (1 + nursery.crowding[stage] * crowd)
            young[stage, genotype], arriving = pass_through(present, arriving, death, nursery.growth[stage], days, own)
        adults[genotype] += arriving


@rule
def _first_hours(born: Records, size: int, number: int, cell: int, sex: int, genotype: int, part: int,
                 world: World, luck: int, events: Counts) -> int:  # fmt: skip
    """Let new adults live out the day, keep the survivors from ``born[size]`` on, and return the new size."""
    for order in range(number):
        adult, own = born[size], luck_of(luck, order)
        adult.alive, adult.cell, adult.sex, adult.genotype, adult.mate = True, cell, sex, genotype, UNMATED
        adult.cycles = adult.infection = adult.dye = 0
        adult.sterile = adult.poisoned = False
        if world.suitors.shape[1] == 1:  # males are not followed, so there is no choice to draw
            adult.mate = 0
        find_mate(adult, world, own)
        live_from((part + two_draws(own)[0] / DRAW_RANGE) / PARTS, adult, world, own, events)
        size += adult.alive
    return size


@compiled
def breed(young: Counts, waiting: Floats, born: Records, sexes: int, nursery: Nursery, rates: Rates,
          world: World, luck: int, events: Counts) -> tuple[Records, Counts]:  # fmt: skip
    """A day in the breeding sites, ``young[cell, site, stage, genotype]``.

    Returns the new adults alive at dusk, by sex and then in cell order, and their numbers by sex and cell. ``born``
    is room for them, and is replaced if too small. A clutch laid in the part of the day in which its mother emerged
    waits for the next part, in ``waiting[cell, genotype]``.
    """
    numbers, sizes = np.zeros((2, len(young)), np.int64), np.zeros(2, np.int64)
    adults, emerged = np.zeros(world.genotypes, np.int64), np.zeros(2, np.int64)
    for cell in range(len(young)):
        row, eggs, tally = rates.row[cell], waiting[cell], events[cell, CLUTCHES:]
        clutch, death = rates.offspring[row] / rates.cycle[row], rates.death[row]
        for part in range(PARTS):
            here = luck_of(luck_of(luck, _BREEDING), cell * PARTS + part)
            take_clutches(tally, part, clutch, eggs, True)
            # Clutches with no hour are shared out as their mothers' survival falls through the day.
            share = math.exp(-death * part / PARTS) * math.expm1(-death / PARTS) / math.expm1(-death)
            take_clutches(tally, ANY_TIME, clutch * share, eggs, False)
            adults[:] = 0
            if nursery.emergence == LARVAE:
                for site in (UNTREATED, TREATED):
                    share = rates.larvicide[row] if site == TREATED else 1 - rates.larvicide[row]
                    steps, danger = (_STEPS_IF_TREATED, nursery.larvicide) if site == TREATED else (1, 1.0)
                    capacity, days = share * nursery.capacity[cell], 1 / (PARTS * steps)
                    for step in range(steps if capacity > 0 else 0):
                        own = luck_of(here, site + step)
                        _develop(young[cell, site], eggs, share / steps, danger, capacity, days, nursery, own, adults)
            else:
                daughters = nursery.steady[cell] / PARTS if nursery.emergence == CONSTANT else eggs[0]
                adults[0] = poisson(here, _EGGS, 2 * daughters)
            eggs[:] = 0

            for genotype in range(world.genotypes):
                emerged[FEMALE] = binomial(luck_of(here, genotype), _SEX, adults[genotype], 0.5)
                emerged[MALE] = adults[genotype] - emerged[FEMALE]
                for sex in range(sexes):
                    before, own = sizes[sex], luck_of(luck_of(here, _ADULT), 2 * genotype + sex)
                    number = emerged[sex]
                    born = with_room(born, before + number)
                    sizes[sex] = _first_hours(born[sex], before, number, cell, sex, genotype, part, world, own, events)
                    numbers[sex, cell] += sizes[sex] - before
            take_clutches(tally, part, clutch, eggs, True)
    return born, numbers
