"""What one female does in a feeding cycle."""

from typing import NamedTuple

from abm.compiling import rule
from abm.draws import Counts, purpose, uniform
from abm.insect import Insect
from abm.malaria import Parasite, mosquito_record, take_blood_meal
from abm.records import FEMALE, UNMATED, Record
from abm.resistance.interventions import Exposure
from abm.resistance.parameters import LIFESPAN
from abm.rules import move
from grids.landscape import Floats
from grids.movement import Routes

HAZARDS, HOST, CONTACT, DOSE = (purpose(name) for name in ("hazards", "host", "contact", "slow dose"))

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
    """Search, choose a host, meet the insecticide, bite, perhaps get infected, rest and lay.

    Her fate is worked out as true-or-false values and not by branches, which the processor could not predict.
    """
    genotype, lived = min(female.genotype, 2), min(female.age, LIFESPAN - 1)
    move(female, world.routes, 1.0, luck)
    events[female.cell, FEEDING] += female.sex == FEMALE

    host = uniform(luck, HOST)
    exposed = (host < world.human_share) & (world.resistant[genotype] == 0)
    killed = exposed & (uniform(luck, CONTACT) < world.exposure.killed[female.cell, lived, min(female.infection, 1)])
    killed |= female.dies_in == 1
    carry_dose(female, exposed, world.exposure.doomed, luck)

    hazards = uniform(luck, HAZARDS)
    bites = (hazards < world.lives_to_bite[genotype]) & (not killed) & (female.sex == FEMALE)
    events[female.cell, BITES] += bites & take_blood_meal(female, host, world.human_share, world.parasite)

    lives = (hazards < world.lives_to_lay[genotype]) & (not killed)
    fertile = (female.mate != UNMATED) & (not female.sterile)
    events[female.cell, CLUTCHES + 3 * genotype + min(max(female.mate, 0), 2)] += bites & lives & fertile
    female.age = lived + 1
    female.alive = lives & (female.age < LIFESPAN)


@rule
def carry_dose(female: Record, exposed: bool, doomed: Floats, luck: int) -> None:
    """A delayed insecticide that she carries comes a cycle nearer to killing her, and she may pick up a quicker one."""
    female.dies_in -= female.dies_in > 0
    if doomed.shape[1]:
        draw, delay = uniform(luck, DOSE), 1
        for within in range(doomed.shape[1]):
            delay += draw >= doomed[female.cell, within]
        sooner = exposed & (delay <= doomed.shape[1]) & ((female.dies_in == 0) | (delay < female.dies_in))
        female.dies_in = delay if sooner else female.dies_in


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
