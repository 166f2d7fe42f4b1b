"""What one female does in a feeding cycle."""

from typing import NamedTuple

import numpy as np

from abm.compiling import rule
from abm.draws import DRAW_RANGE, Counts, purpose, two_draws, uniform
from abm.insect import Insect
from abm.malaria import Parasite, mosquito_record, take_blood_meal
from abm.records import FEMALE, UNMATED, Record
from abm.resistance.interventions import Exposure
from abm.resistance.parameters import LIFESPAN
from abm.rules import move
from grids.landscape import Floats
from grids.movement import Routes

DOSE = purpose("slow dose")

FEEDING, BITES, CLUTCHES = range(3)
"""Columns of ``events``. From the third on they are clutches, by the mother's genotype and then her mate's."""
MALE_CLASS = 6
"""Census classes below this are females: twice her mate's genotype, plus 1 if she is infectious."""


class World(NamedTuple):
    """What a female's cycle depends on. The first three are by genotype."""

    resistant: Floats
    lives_to_bite: Floats
    lives_to_lay: Floats
    human_share: float
    parasite: Parasite
    routes: Routes
    exposure: Exposure


@rule
def live_one_cycle(female: Record, world: World, luck: int, events: Counts) -> None:
    """Search, choose a host, meet the insecticide, bite, perhaps get infected, rest and lay."""
    genotype, lived = min(female.genotype, 2), min(female.age, LIFESPAN - 1)
    move(female, world.routes, 1.0, luck)
    female.age = lived + 1
    if female.sex != FEMALE:  # the model has no males, but a user may add one
        female.alive = female.age < LIFESPAN
        return
    events[female.cell, FEEDING] += 1

    hazard_draw, host_draw = two_draws(luck)
    hazards, host = hazard_draw / DRAW_RANGE, host_draw / DRAW_RANGE
    spared = meet_insecticide(female, lived, host < world.human_share, world, luck)
    if take_blood_meal(female, host, world.human_share, world.parasite):
        events[female.cell, BITES] += hazards < spared * world.lives_to_bite[genotype]
    if hazards >= spared * world.lives_to_lay[genotype]:
        female.alive = False
        return

    if female.mate != UNMATED and not female.sterile:
        events[female.cell, np.uint64(CLUTCHES + 3 * genotype + min(max(female.mate, 0), 2))] += 1
    female.alive = female.age < LIFESPAN


@rule
def meet_insecticide(female: Record, lived: int, attacks_person: bool, world: World, luck: int) -> float:
    """Her chance of being spared before she bites. She may also pick up a dose that kills her in a later cycle."""
    doomed, susceptible = world.exposure.doomed, world.resistant[min(female.genotype, 2)] == 0
    if female.dies_in == 1:
        return 0.0
    female.dies_in -= female.dies_in > 0
    if doomed.shape[1] and susceptible and attacks_person:
        draw = uniform(luck, DOSE)
        for delay in range(1, doomed.shape[1] + 1):
            if draw < doomed[female.cell, delay - 1] and not 0 < female.dies_in <= delay:
                female.dies_in = delay
    killed = world.exposure.killed[female.cell, np.uint64(lived), np.uint64(female.infection > 0)]
    return 1 - killed if killed > 0 and susceptible and attacks_person else 1.0


@rule
def classify(female: Record, world: World) -> int:
    """Infectious means that her next bite on a person would be."""
    kind = 2 * min(max(female.mate, 0), 2) + (female.infection >= world.parasite.incubation)
    return kind if female.sex == FEMALE else MALE_CLASS


class ResistanceMosquito(Insect):
    """An adult female. Her ``age`` is in cycles, and she lays only if she has a ``mate``.

    ``dies_in`` is 0, or the cycle in which a delayed insecticide will kill her, where 1 is her next.
    """

    record_type = mosquito_record(dies_in="u1")
    rule = staticmethod(live_one_cycle)
    classify = staticmethod(classify)
    classes = MALE_CLASS + 1
