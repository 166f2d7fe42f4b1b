"""Pieces of one-insect rules that species share: moving, mating and inheritance."""

from typing import Any

import numpy as np

from abm.compiling import rule
from abm.draws import purpose, uniform
from abm.records import Record
from grids.landscape import Floats
from grids.movement import Routes

_MOVE, _MATE, _EGG, _SPERM = (purpose(name) for name in ("move", "choose mate", "egg allele", "sperm allele"))

STERILE_SUITOR = 3
"""In a table of suitors, columns 0 to 2 are fertile males by genotype, and columns from here on are sterile."""


@rule
def move(insect: Record, routes: Routes, mobility: float, luck: int) -> None:
    """A day's random walk. ``mobility``, from 0 to 1, scales the spread that the routes were made for."""
    cell = insect.cell
    for hop in range(routes.hops):
        draw = uniform(luck, _MOVE, hop)
        way = 0
        # Neighbours passed are counted rather than branched on, which the processor could not predict.
        for neighbour in range(4):
            way += draw >= routes.thresholds[cell, neighbour] * mobility
        if routes.thresholds.shape[1] > 4:
            for neighbour in range(4, routes.thresholds.shape[1]):
                way += draw >= routes.thresholds[cell, neighbour] * mobility
        cell = routes.targets[cell, np.uint64(way)]
    insect.cell = cell


@rule
def pick(weights: Floats, row: int, draw: float) -> int:
    """A column of ``weights[row]``, in proportion to its weight, from a uniform draw; -1 if all are 0."""
    total = 0.0
    for column in range(weights.shape[1]):
        total += weights[row, column]
    left, chosen = draw * total, -1
    for column in range(weights.shape[1]):
        if weights[row, column] > 0 and left >= 0:
            left -= weights[row, column]
            chosen = column
    return chosen


@rule
def mate(female: Record, suitors: Floats, luck: int) -> int:
    """Mate her with one of her cell's suitors, and return his column. With none there, return -1 and do nothing."""
    suitor = pick(suitors, female.cell, uniform(luck, _MATE, 0))
    if suitor >= 0:
        female.sterile |= suitor >= STERILE_SUITOR
        female.mate = suitor if suitor < STERILE_SUITOR else 0
    return suitor


def suitor_table(fertile: Any, competitiveness: float, *sterile: Any) -> Floats:
    """Weights for :func:`mate`, from fertile males by cell and genotype, and each kind of sterile male by cell."""
    table = np.zeros((len(fertile), STERILE_SUITOR + len(sterile)))
    table[:, : fertile.shape[1]] = fertile
    for column, males in enumerate(sterile, STERILE_SUITOR):
        table[:, column] = competitiveness * males
    return table


@rule
def offspring_genotype(mother: Record, luck: int, turn: int = 0) -> int:
    """One offspring's copies of the resistance allele, by Mendel's rules."""
    if mother.genotype == 0 and mother.mate <= 0:
        return 0
    return (2 * uniform(luck, _EGG, turn) < mother.genotype) + (2 * uniform(luck, _SPERM, turn) < mother.mate)


def _cross(mother: float, father: float) -> list[float]:
    return [(1 - mother) * (1 - father), mother * (1 - father) + (1 - mother) * father, mother * father]


MENDEL = np.array([[_cross(mother / 2, father / 2) for father in range(3)] for mother in range(3)])
"""``MENDEL[mother, father]`` holds the shares of each genotype among their offspring, for whole clutches."""


def hardy_weinberg(allele_frequency: float) -> Floats:
    """The shares of genotypes with 0, 1 and 2 copies under random mating."""
    return np.array(_cross(allele_frequency, allele_frequency))
