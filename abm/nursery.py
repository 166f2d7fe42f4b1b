"""Pieces for species whose young are counts: clutches, passage through a stage, and the day's new adults."""

import math

import numpy as np

from abm.compiling import compiled, rule
from abm.draws import Counts, binomial, purpose
from abm.population import Records
from abm.records import Record
from abm.rules import MENDEL
from grids.landscape import Floats

_STAY, _ARRIVE, _GROW = purpose("stay"), purpose("arrive"), purpose("grow")


@rule
def clutch_column(mother: Record, part: int, genotypes: int) -> int:
    """Where her clutch is tallied: by part of the day, then by her genotype, then by her mate's."""
    return part if genotypes == 1 else 9 * part + 3 * min(mother.genotype, 2) + min(max(mother.mate, 0), 2)


@rule
def take_clutches(tally: Counts, part: int, size: float, eggs: Floats, clear: bool) -> None:
    """Add to ``eggs``, by genotype, the expected offspring of one part's tallied clutches, each of this size."""
    genotypes = len(eggs)
    for mother in range(genotypes):
        for father in range(genotypes):
            column = (part * genotypes + mother) * genotypes + father
            for genotype in range(genotypes):
                eggs[genotype] += tally[column] * size * MENDEL[mother, father, genotype]
            if clear:
                tally[column] = 0


@rule
def pass_through(present: int, arriving: int, death: float, growth: float, days: float, luck: int) -> tuple[int, int]:
    """How many are in a stage after these days, and how many have gone on to the next.

    With the two rates held, the chances are exact for those present and for those who arrive evenly through the
    step. So an equilibrium is exact at any step.
    """
    leaving = death + growth
    if present + arriving == 0 or leaving == 0:
        return present + arriving, 0
    gone = -math.expm1(-leaving * days)
    stay = binomial(luck, _STAY, present, 1 - gone) + binomial(luck, _ARRIVE, arriving, gone / (leaving * days))
    return stay, binomial(luck, _GROW, present + arriving - stay, growth / leaving)


@compiled
def with_room(born: Records, size: int) -> Records:
    """``born[sex, place]``, or a longer copy if it has fewer places than this."""
    if size <= born.shape[1]:
        return born
    if size > 1 << 26:
        raise OverflowError("more than 67 million adults emerged in one day")
    larger = np.zeros((len(born), 2 * size), born.dtype)
    for sex in range(len(born)):
        for place in range(born.shape[1]):
            larger[sex, place] = born[sex, place]
    return larger


@compiled
def hand_over(born: Records, added: Records) -> None:
    """Copy new adults, who have lived their first hours, to the records that the population has numbered for them."""
    for row in range(len(added)):
        born[row].id = added[row].id
        added[row] = born[row]
