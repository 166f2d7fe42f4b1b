"""What one tsetse fly does in a day."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.compiling import rule
from abm.draws import DRAW_RANGE, Counts, purpose, two_draws, uniform
from abm.insect import Insect
from abm.records import MALE, UNMATED, Record, record_type
from abm.rules import mate, move, offspring_genotype
from grids.landscape import Floats
from grids.movement import Routes

MEETING = purpose("meet a male")

MATED_FEMALE, VIRGIN, STERILE_FEMALE, MATURE_MALE, YOUNG_MALE, STERILE_MALE, YOUNG_STERILE_MALE = range(7)


BY_AGE = np.dtype(
    [("death", "f8"), ("mobility", "f8"), ("too_old", "?"), ("cycle_ends", "?"), ("unready", "i1")], align=True
)
BY_CELL = np.dtype([("crowding", "f8"), ("target_survival", "f8"), ("mating_chance", "f8")])


class World(NamedTuple):
    """What a fly's day depends on."""

    by_age: NDArray[Any]
    """By sex and then age. ``unready`` is 1 for all but mature females."""
    by_cell: NDArray[Any]
    male_maturity: int
    larval_loss: float
    routes: Routes
    suitors: Floats


@rule
def live_one_day(fly: Record, world: World, luck: int, larvae: Counts) -> None:
    """Age, mate, move, face natural death and then the targets, and last of all give birth."""
    fly.age = min(fly.age + 1, world.by_age.shape[1] - 1)
    at_this_age = world.by_age[fly.sex, fly.age]
    if at_this_age.too_old:
        fly.alive = False
        return

    # One sum in place of three tests, since the processor could not predict a branch on sex.
    ready_virgin = fly.mate + at_this_age.unready == UNMATED
    if ready_virgin and uniform(luck, MEETING) < world.by_cell[fly.cell].mating_chance:
        mate(fly, world.suitors, luck)

    move(fly, world.routes, at_this_age.mobility, luck)

    here, (fate, miscarriage) = world.by_cell[fly.cell], two_draws(luck)
    if fate >= DRAW_RANGE * (1 - at_this_age.death * here.crowding) * here.target_survival:
        fly.alive = False
        return

    # Larval cycles keep to her age, so a female who mates late waits for the next one to begin.
    if at_this_age.cycle_ends:
        if fly.pregnant and miscarriage >= DRAW_RANGE * world.larval_loss * here.crowding:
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
