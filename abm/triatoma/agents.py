"""What one kissing bug does in a day."""

from typing import NamedTuple

from abm.compiling import rule
from abm.draws import Counts, purpose, uniform
from abm.insect import Insect
from abm.records import FEMALE, UNMATED, Record, record_type
from abm.rules import mate, move, offspring_genotype
from grids.landscape import Floats
from grids.movement import Routes

LAYING, EGG_DEATH, DEATH = purpose("lay eggs"), purpose("egg death"), purpose("death")

EGG, FIRST_CLASS, SECOND_CLASS, THIRD_CLASS, ADULT = range(5)
"""Stages. An egg joins the first of the paper's three immature classes when its quarter ends."""

IMMATURE, ADULT_FEMALE, ADULT_MALE = range(3)
"""Classes in the census."""

_OLDEST = 65_535


class World(NamedTuple):
    """What a bug's day depends on."""

    ends_quarter: bool
    survival: Floats
    """The chance of surviving today, by house, for immatures and then adults."""
    eggs_per_female: Floats
    suitors: Floats
    routes: Routes


@rule
def lay(female: Record, world: World, luck: int, eggs: Counts) -> None:
    """Lay today's eggs, a fraction being rounded at random. Each must survive the day on which it is laid."""
    for egg in range(int(world.eggs_per_female[female.cell] + uniform(luck, LAYING))):
        if uniform(luck, EGG_DEATH, egg) < world.survival[female.cell, 0]:
            eggs[female.cell, min(offspring_genotype(female, luck, egg), eggs.shape[1] - 1)] += 1


@rule
def live_one_day(bug: Record, world: World, luck: int, eggs: Counts) -> None:
    """Adults mate, move and lay. All then face natural death, and move up a stage if the quarter ends."""
    bug.age = min(bug.age + 1, _OLDEST)
    adult = bug.stage >= ADULT
    mother = adult & (bug.sex == FEMALE)
    if mother & (bug.mate == UNMATED):
        mate(bug, world.suitors, luck)
    if world.routes.hops and adult:
        move(bug, world.routes, 1.0, luck)
    if mother & (not bug.sterile):
        lay(bug, world, luck, eggs)

    if uniform(luck, DEATH) >= world.survival[bug.cell, int(adult)]:
        bug.alive = False
    elif world.ends_quarter and not adult:
        bug.stage += 1


@rule
def classify(bug: Record, world: World) -> int:
    """Immature, adult female or adult male."""
    return (bug.stage >= ADULT) * (ADULT_FEMALE + bug.sex)


class KissingBug(Insect):
    """A bug of any stage. ``stage`` is 0 for an egg of this quarter, 1 to 3 for a nymph and 4 for an adult.

    ``age`` counts the days since it was laid or came to the village. To add an adult: ``KissingBug(model, stage=4)``.
    """

    record_type = record_type(stage="u1")
    rule = staticmethod(live_one_day)
    classify = staticmethod(classify)
    classes = 3
