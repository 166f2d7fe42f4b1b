"""The store of every living insect's record."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm import sweeps
from abm.draws import Counts
from abm.limits import MOST_INSECTS, check_memory
from abm.records import UNMATED
from abm.sweeps import BLOCK, Rule
from grids.errors import InputError

Records = NDArray[Any]

GROWTH = 1.125
_LEAST_BLOCKS_PER_THREAD = 4
_PADDING = 32
_SORTED_TOGETHER = 1 << 19
_NONE_DONE = np.zeros(0, bool)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), "vectorsim")


def _apart(like: Counts) -> Counts:
    """Zeros that share no cache line with anything else, or one thread's tallies would stall the others."""
    return np.zeros(like.size + 2 * _PADDING, np.int64)[_PADDING:-_PADDING].reshape(like.shape)


class Population:
    """Records packed at the start of one array, with a census by cell, class and genotype.

    Rows change as insects die; ``id`` is what lasts. ``added - removed`` is always the number alive.
    """

    def __init__(self, dtype: np.dtype[Any], classify: Rule, shape: tuple[int, int, int], threads: int = 1) -> None:
        self.threads = threads
        self.added = 0
        self.version = 0
        """Rises whenever an insect comes or goes."""
        self.on_moved: Callable[[], None] = lambda: None
        self.store: Records = np.zeros(0, dtype)
        self._classify = classify
        self._size = 0
        self._dead = 0
        self._edited = False
        self._census = np.zeros(shape, np.int64)
        self._counted = 0
        self.issued = np.zeros((shape[0], 2), np.int64)
        """Ids given out on ``issue_day``, by cell and sex."""
        self.issue_day = 0

    def __len__(self) -> int:
        if self._edited:
            self._settle()
        return self._size - self._dead

    @property
    def removed(self) -> int:
        """How many insects have died or been taken out."""
        return self.added - len(self)

    @property
    def records(self) -> Records:
        """The living records, read-only, valid until an insect is added or the model steps."""
        view = self._settle()
        view.flags.writeable = False
        return view

    def edit(self) -> Records:
        """The living records, to change at once and in bulk. Setting ``alive`` to false removes an insect."""
        view = self._settle()
        self._edited = True
        self.touch()
        return view

    def rows(self) -> Records:
        """The used rows as they lie, which may include insects removed since the last sweep."""
        if self._edited:
            self._settle()
        return self.store[: self._size]

    def touch(self, died: bool = False) -> None:
        """Take note that a record was changed from outside a sweep."""
        self._counted = 0
        self._dead += died
        self.version += died

    def _settle(self) -> Records:
        if self._dead or self._edited:
            used = self.store[: self._size]
            self._dead, self._edited = 0, False
            if not used["alive"].all():
                living = used[used["alive"]]
                self.store[: len(living)] = living
                self._shrink(len(living))
                self.touch()
        return self.store[: self._size]

    def _shrink(self, size: int) -> None:
        self.store["alive"][size : self._size] = False
        self._size = size
        self.version += 1
        self.on_moved()

    def reserve(self, size: int, day: int = 0) -> None:
        """Make room for this many records, or say that the population is too large."""
        if size <= len(self.store):
            return
        what = f"the population of {size:,} insects on day {day}"
        remedy = "Check the parameters that limit its growth, or use a smaller area or smaller releases."
        if size > MOST_INSECTS:
            raise InputError(f"{what} is over the limit of {MOST_INSECTS:,}. {remedy}")
        check_memory(size * GROWTH * self.store.itemsize, what, remedy)
        larger = np.zeros(int(size * GROWTH) + 16, self.store.dtype)
        larger[: self._size].view(np.uint8)[:] = self.store[: self._size].view(np.uint8)  # as bytes is much faster
        self.store = larger

    def add(self, counts: Counts, day: int, sex: int, **fields: Any) -> Records:
        """Add ``counts[cell]`` insects to each cell, in cell order, and return their records.

        A field is one value for all of them, or an array with one for each.
        """
        if counts.shape != self.issued.shape[:1] or counts.dtype.kind != "i" or counts.min() < 0:
            raise ValueError("counts must be one whole number, 0 or more, for each cell")
        number = int(counts.sum())
        if not number:
            return self.store[:0]
        self.reserve(self._size + number, day)
        if day != self.issue_day:
            self.issued[:], self.issue_day = 0, day
        template = np.zeros(1, self.store.dtype)
        own = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
        for name, value in {"alive": True, "mate": UNMATED, "sex": sex, **fields}.items():
            if name not in own:
                template[name] = value
        new = self.store[self._size : self._size + number]
        try:
            sweeps.create(new, template, np.ascontiguousarray(counts, np.int64), self.issued, day)
        except OverflowError as error:
            raise InputError(f"{error}. Divide the area into more cells.") from None
        for name, values in own.items():
            new[name] = values
        self._size += number
        self.added += number
        self.version += 1
        return new

    def sort_by_cell(self) -> None:
        """Bring neighbours together, so that a sweep reads a large map's tables in order. Call it after a sweep."""
        if self._size:
            spare = np.empty(min(self._size, _SORTED_TOGETHER), self.store.dtype)
            sweeps.sort_by_cell(self.store[: self._size], spare, len(self._census))
            self.on_moved()

    def replace(self, records: Records, added: int, issued: Counts, issue_day: int) -> None:
        """Take these records, and the history that goes with them, in place of all that are here."""
        self._shrink(0)
        self.store, self._size, self._dead, self._edited = records, len(records), 0, False
        self.added, self.issued[:], self.issue_day = added, issued, issue_day
        self.touch()

    def census(self, world: Any) -> Counts:
        """Living insects by cell, class and genotype. Read it; do not keep or change it."""
        if not self._counted:
            self._census[:] = 0
        if self._counted < self._size:
            sweeps.counter(self._classify)(self.store[self._counted : self._size], world, self._census)
            self._counted = self._size
        return self._census

    def sweep(self, live: Rule, data: Any, world: Any, luck: int, events: Counts, done: Any = _NONE_DONE) -> None:
        """Apply a rule to every record not marked in ``done``, drop the dead, and count the rest."""
        if not self._size:
            return
        kernel = sweeps.sweeper(live, self._classify)
        kept = np.zeros(-(-self._size // BLOCK), np.int64)
        threads = max(1, min(self.threads, len(kept) // _LEAST_BLOCKS_PER_THREAD))
        used = self.store[: self._size]

        def share(thread: int, census: Counts, tallied: Counts) -> tuple[Counts, Counts]:
            kernel(used, done, data, world, luck, census, tallied, kept, thread, threads)
            return census, tallied

        self._census[:] = 0
        if threads == 1:
            share(0, self._census, events)
        else:
            blanks = [(_apart(self._census), _apart(events)) for _ in range(threads)]
            others = [_pool(os.getpid()).submit(share, thread, *blanks[thread]) for thread in range(1, threads)]
            for census, tallied in [share(0, *blanks[0]), *(other.result() for other in others)]:
                self._census += census
                events += tallied
        self._counted = sweeps.close_gaps(used, kept)
        self._dead, self._edited = 0, False
        self._shrink(self._counted)
