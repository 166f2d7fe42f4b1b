"""What one tsetse fly does in a day."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.compiling import rule
from abm.draws import Counts, purpose, uniform
from abm.insect import Insect
from abm.records import FEMALE, MALE, UNMATED, Record, record_type
from abm.rules import mate, move, offspring_genotype
from grids.landscape import Floats
from grids.movement import Routes

MEETING, DEATH, MISCARRIAGE = purpose("meet a male"), purpose("death"), purpose("larval loss")

MATED_FEMALE, VIRGIN, STERILE_FEMALE, MATURE_MALE, YOUNG_MALE, STERILE_MALE, YOUNG_STERILE_MALE = range(7)


class World(NamedTuple):
    """What a fly's day depends on. The first four are tables by sex and age, and the last four are by cell."""

    death: Floats
    too_old: NDArray[np.bool_]
    mobility: Floats
    cycle_ends: NDArray[np.bool_]
    female_maturity: int
    male_maturity: int
    larval_loss: float
    routes: Routes
    crowding: Floats
    target_survival: Floats
    mating_chance: Floats
    suitors: Floats


@rule
def live_one_day(fly: Record, world: World, luck: int, larvae: Counts) -> None:
    """Age, mate, move, face natural death and then the targets, and last of all give birth."""
    fly.age = min(fly.age + 1, world.death.shape[1] - 1)
    if world.too_old[fly.sex, fly.age]:
        fly.alive = False
        return

    ready_virgin = (fly.sex == FEMALE) & (fly.mate == UNMATED) & (fly.age >= world.female_maturity)
    if ready_virgin and uniform(luck, MEETING) < world.mating_chance[fly.cell]:
        mate(fly, world.suitors, luck)

    move(fly, world.routes, world.mobility[fly.sex, fly.age], luck)

    natural_survival = 1 - world.death[fly.sex, fly.age] * world.crowding[fly.cell]
    if uniform(luck, DEATH) >= natural_survival * world.target_survival[fly.cell]:
        fly.alive = False
        return

    # Larval cycles keep to her age, so a female who mates late waits for the next one to begin.
    if world.cycle_ends[fly.sex, fly.age]:
        if fly.pregnant and uniform(luck, MISCARRIAGE) >= world.larval_loss * world.crowding[fly.cell]:
            larvae[fly.cell, min(offspring_genotype(fly, luck), larvae.shape[1] - 1)] += 1
        fly.pregnant = (fly.mate != UNMATED) & (not fly.sterile)


@rule
def classify(fly: Record, world: World) -> int:
    """A male counts as mature if he will be so tomorrow, when the census is used for mating."""
    female = STERILE_FEMALE if fly.sterile else MATED_FEMALE + (fly.mate == UNMATED)
    male = MATURE_MALE + (fly.age + 1 < world.male_maturity) + 2 * fly.sterile
    return male if fly.sex == MALE else female


class TsetseFly(Insect):
    """An adult tsetse fly. ``pregnant`` says whether she is in a larval cycle."""

    record_type = record_type(pregnant="?")
    rule = staticmethod(live_one_day)
    classify = staticmethod(classify)
    classes = 7
