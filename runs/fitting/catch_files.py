"""Users' tables of catches: a dye trial's, or one trap's counts."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from abm.anopheles.catches import GRADES
from abm.clock import Clock
from grids.declared import Declared, declare
from grids.errors import InputError, listed, suggest
from grids.landscape import Floats, Integers
from grids.tables import DateOrder, Table, read_table

_COUNT_NAMES = ("count", "counts", "catch", "caught", "eggs", "females", "bugs", "flies")
_MOST_CATCH = 1e9
_SUSPECT_CODES = (999, 9999, 99999)


class CatchFile(Declared):
    """A table of catches, and whatever it leaves in doubt."""

    file: Path = declare(..., "The table, as text or .xlsx")
    select: dict[str, Any] = declare({}, "Keep only the rows with these values in these columns")
    count_column: str | None = declare(None, "Column of a trap's counts")
    date_column: str | None = declare(None, "Column of dates")
    date_order: DateOrder | None = declare(None, "How to read 01/02/2015: day_first, month_first or year_first")
    decimal_mark: Literal[".", ","] | None = declare(None, "Decimal mark, if the file leaves it in doubt")
    missing_codes: tuple[float | str, ...] | None = declare(None, "Further numbers or words that mean no value")
    sheet: str | None = declare(None, "Sheet of the workbook, if several hold tables")

    def read(self) -> Table:
        """The selected rows."""
        codes = self.missing_codes or ()
        table = read_table(self.file, sheet=self.sheet, decimal_mark=self.decimal_mark, missing_codes=codes)
        for column, wanted in self.select.items():
            cells = table.text(table.column(column, "select"))
            rows = [row for row, cell in enumerate(cells) if cell.casefold() == str(wanted).casefold()]
            if not rows:
                problem = f"{table.name} has no row with {column} '{wanted}'."
                raise InputError(f"{problem} {suggest(wanted, dict.fromkeys(cells))}", "select")
            table = table.select(rows)
        return table


@dataclass(frozen=True)
class Catches:
    """Rows in order of site and day. ``counts`` has a column for each thing counted, and NaN where it was not."""

    days: Integers
    sites: Integers
    counts: Floats
    notes: list[str]


def is_dye_trial(table: Table) -> bool:
    """Whether a table tells marked catches from unmarked ones."""
    return bool(table.find("marked") or table.find("unmarked"))


def _days(table: Table, source: CatchFile, clock: Clock) -> Integers:
    numbered = table.find(clock.unit)
    dated = source.date_column or table.find("year", "yr") or (clock.start and table.find("date"))
    if numbered and not dated:
        days = table.numbers(numbered)
        for row in np.flatnonzero(~(np.abs(days) < 1e6) | (days != np.round(days))):
            raise InputError(
                f"{table.where(row, numbered)}: '{table.text(numbered)[row]}' is not a whole {clock.unit}."
            )
        return days.astype(np.int64)
    dates = table.dates(source.date_column, source.date_order)
    if clock.start is None:
        raise InputError(f"{table.name} has dates, so the scenario needs a start date. Or give a column 'day'.")
    return np.array([(date - clock.start).days for date in dates])


def _counts(table: Table, column: str) -> Floats:
    counts = table.numbers(column)
    usual = np.nanmax(np.append(counts[~np.isin(counts, _SUSPECT_CODES)], 0))
    coded = np.isin(counts, _SUSPECT_CODES) & (counts > 5 * usual)
    for row in np.flatnonzero((counts < 0) | (counts > _MOST_CATCH) | coded):
        problem = f"{counts[row]:g} is not a believable catch. If it means no value, list it in missing_codes."
        raise InputError(f"{table.where(row, column)}: {problem}", "missing_codes")
    return counts


def _in_order(table: Table, days: Integers, sites: Integers, columns: list[str]) -> Catches:
    times = Counter(zip(sites.tolist(), days.tolist(), strict=True))
    for key in (key for key, rows in times.items() if rows > 1):
        first, second = np.flatnonzero((sites == key[0]) & (days == key[1]))[:2]
        apart = [c for c in table.columns if c not in columns and table.text(c)[first] != table.text(c)[second]]
        remedy = f"Choose one with --select {apart[0]}={table.text(apart[0])[first]}." if apart else "Remove one."
        raise InputError(f"{table.where(second)} is for the same day as line {table.lines[first]}. {remedy}", "select")
    counts = np.column_stack([_counts(table, column) for column in columns])
    notes, known = list(table.notes), ~np.isnan(counts[:, :2])
    if not known.all():
        lines = listed(np.array(table.lines)[~known.all(axis=1)])
        notes.append(f"Catches with no value are left out: {table.name}, line {lines}.")
    if (np.nan_to_num(counts) % 1).any():
        notes.append("Some catches are not whole numbers. If they are means of several traps, intervals are too wide.")
    if not np.nansum(counts[:, :2]):
        raise InputError(f"{table.name} has no catch above 0 in {listed(columns[:2])}, so there is nothing to fit.")
    order = np.array([row for row in np.lexsort((days, sites)) if not np.isnan(counts[row]).all()])
    return Catches(days[order], sites[order], counts[order], notes)


def trap_counts(table: Table, source: CatchFile, clock: Clock) -> Catches:
    """One trap's counts, on days within the run."""
    named = [column for column in dict.fromkeys(map(table.find, _COUNT_NAMES)) if column]
    if source.count_column is None and len(named) != 1:
        problem = f"{table.name}: cannot tell which column holds the counts, among {listed(named or table.columns)}."
        raise InputError(f"{problem} Name it with count_column.", "count_column")
    column, days = table.column(source.count_column or named[0], "count_column"), _days(table, source, clock)
    for row in np.flatnonzero((days < 0) | (days > clock.steps)):
        period = f"{clock.name(0)} to {clock.name(clock.steps)}"
        raise InputError(f"{table.where(row)}: this catch is outside the scenario's period, {period}. Change that.")
    return _in_order(table, days, np.zeros(len(days), np.int64), [column])


def trial_catches(table: Table, source: CatchFile, clock: Clock, sites: Mapping[str, int], bait_day: int) -> Catches:
    """A dye trial's unmarked and marked catches, and any age grades, by days since the bait was laid."""
    columns = [table.column(name) for name in ("unmarked", "marked")]
    if any(map(table.find, GRADES)):
        columns += [table.column(name) for name in GRADES]
    names, days = table.text("site"), _days(table, source, clock) - bait_day
    for row, name in enumerate(names):
        if name.casefold() not in sites:
            raise InputError(f"{table.where(row, 'site')}: there is no site '{name}'. {suggest(name, sites)}")
    at = np.array([sites[name.casefold()] for name in names])
    if len(set(at)) < 2:
        raise InputError(
            f"{table.name} has catches from '{names[0]}' only. A trial needs a control and a treated site."
        )
    for row in np.flatnonzero((days <= 0) & (_counts(table, columns[1]) > 0)).tolist():
        problem = f"marked females were caught by {clock.name(bait_day)}, when the scenario lays the bait."
        raise InputError(f"{table.where(row, columns[1])}: {problem} Count days from 1 after it, or move its start.")
    if days.max() > 3650:
        raise InputError(f"{table.where(int(days.argmax()))}: this is over ten years after the bait was laid.")
    return _in_order(table, days, at, columns)
