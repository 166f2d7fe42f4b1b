"""The compiled loops that carry a one-insect rule over the records."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from abm.compiling import compiled, loop, rule
from abm.draws import luck_of

BLOCK = 8192
"""Records are swept in blocks of a fixed size, so that their order afterwards does not depend on the threads."""

Rule = Callable[..., Any]


@cache
def _tally(classify: Rule) -> Rule:
    @rule
    def tally(insect: Any, world: Any, census: Any) -> None:
        cells, classes, genotypes = census.shape
        kind = np.uint64(classify(insect, world))  # a negative class becomes a huge one
        if (insect.cell >= cells) | (kind >= np.uint64(classes)):
            raise IndexError("an insect is in a cell or census class that does not exist")
        census[insect.cell, kind, np.uint64(min(insect.genotype, genotypes - 1))] += 1

    return tally


@cache
def sweeper(live: Rule, classify: Rule) -> Rule:
    """A loop that applies ``live``, counts the survivors, and packs them at the start of each block.

    Threads take blocks in turn, since the oldest records cost more or less than the newest.
    """
    tally = _tally(classify)

    def sweep(records: Any, done: Any, data: Any, world: Any, luck: int, census: Any, events: Any, kept: Any,
              thread: int, threads: int) -> None:  # fmt: skip
        for block in range(thread, len(kept), threads):
            start = block * BLOCK
            stop = min(start + BLOCK, len(records))
            for row in range(stop - 1, start - 1, -1):
                insect = records[np.uint64(row)]  # unsigned, which spares the check for a negative index
                if insect.alive and not (len(done) and done[np.uint64(row)]):
                    live(insect, data, luck_of(luck, insect.id), events)
                if insect.alive:
                    tally(insect, world, census)
                else:
                    stop -= 1
                    records[np.uint64(row)] = records[np.uint64(stop)]
            kept[block] = stop - start

    return loop(sweep)


@cache
def counter(classify: Rule) -> Rule:
    """A loop that adds living records to a census."""
    tally = _tally(classify)

    def count(records: Any, world: Any, census: Any) -> None:
        for row in range(len(records)):
            if records[row].alive:
                tally(records[row], world, census)

    return loop(count)


@cache
def single(live: Rule) -> Rule:
    """The same rule for one record; the result says whether it is still alive."""

    def one(records: Any, row: int, data: Any, luck: int, events: Any) -> bool:
        insect = records[row]
        live(insect, data, luck_of(luck, insect.id), events)
        return bool(insect.alive)

    return loop(one)


@compiled
def close_gaps(records: Any, kept: Any) -> int:
    """Fill the gap at the end of each block from the last blocks, and return how many records remain."""
    size = kept.sum()
    last = len(kept) - 1
    for block in range(len(kept)):
        for row in range(block * BLOCK + kept[block], min((block + 1) * BLOCK, size)):
            while kept[last] == 0:
                last -= 1
            kept[last] -= 1
            records[row] = records[last * BLOCK + kept[last]]
    return int(size)


@compiled
def sort_by_cell(records: Any, spare: Any, cells: int) -> None:
    """Put each stretch of records, as long as ``spare``, in order of cell, by counting."""
    for start in range(0, len(records), len(spare)):
        stretch, places = records[start : start + len(spare)], np.zeros(cells + 1, np.int32)
        for row in range(len(stretch)):
            spare[row] = stretch[row]
            places[stretch[row].cell + 1] += 1
        for cell in range(cells):
            places[cell + 1] += places[cell]
        for row in range(len(stretch)):
            stretch[places[spare[row].cell]] = spare[row]
            places[spare[row].cell] += 1


@compiled
def create(records: Any, template: Any, counts: Any, issued: Any, day: int) -> None:
    """Fill ``records`` with copies of ``template``, so many in each cell.

    An id packs day, cell, sex and order of birth there. So a birth elsewhere does not shift it, and the same insect
    has the same luck in a treated run as in an untreated one.
    """
    row = 0
    sex = template[0].sex
    for cell in range(len(counts)):
        first = (day << 48) | (cell << 28) | (sex << 27)
        if issued[cell, sex] + counts[cell] > 1 << 27:
            raise OverflowError("more than 134 million insects of one sex appeared in one cell in one day")
        for order in range(issued[cell, sex], issued[cell, sex] + counts[cell]):
            records[row] = template[0]
            records[row].id = first | order
            records[row].cell = cell
            row += 1
        issued[cell, sex] += counts[cell]
