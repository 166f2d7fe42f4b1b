"""A table of text cells, read column by column as text, numbers or dates."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from grids.errors import InputError, listed, suggest
from grids.tables.cells import MISSING_WORDS, marks_shown, readings, tidy, to_number, words_of
from grids.tables.dates import SECONDS_A_DAY, DateOrder, Stamps, day_of_year, month_number, read_stamps, split_clock
from grids.tables.layout import Layout, Row, lay_out_text, spread
from grids.tables.workbook import lay_out_workbook
from grids.text import read_text, require_file

MOST_TABLE_BYTES = 200_000_000

_DATE = (
    "date datetime timestamp datum fecha data dates validtime messdatum obsdate observationdate datelocal localdate "
    "dateutc datetimeutc dateheure yyyymmdd aaaammjj aaaammjjhh yyyymmddhh"
)
_YEAR = "year yr yyyy annee an ano anno jahr"
_MONTH = "month mo mon mm mois mes mese monat"
_DAY = "day dy dd jour dia giorno tag"
_DAY_OF_YEAR = "doy dayofyear yday julianday jday"
_CLOCK = "time hour hr hh hhmm heure hora ora uhrzeit stunde timeutc timelst hourutc"


@dataclass(frozen=True)
class Table:
    """The rows under a file's header. Made by :func:`read_table`.

    ``name`` is the file as messages call it, ``preamble`` the lines above the header, and ``notes`` says which
    lines under it were left out. Columns can be asked for in any case and with any punctuation.
    """

    name: str
    columns: list[str]
    rows: list[Row] = field(repr=False)
    preamble: list[str] = field(repr=False)
    notes: list[str]
    missing_codes: tuple[str | float, ...]
    decimal_mark: str | None
    likely_mark: str | None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def lines(self) -> list[int]:
        """The line of the file on which each row starts, counted from 1."""
        return [row.line for row in self.rows]

    def where(self, row: SupportsIndex, column: str = "") -> str:
        """The place of a row, or of a cell, for a message."""
        return f"{self.name}, line {self.rows[row].line}" + (f", column '{column}'" if column else "")

    def select(self, rows: Iterable[int]) -> "Table":
        """The same table with only these rows."""
        return replace(self, rows=[self.rows[row] for row in rows])

    def find(self, *names: str) -> str | None:
        """The column that has the first of these names, apart from case, punctuation and a bracketed remark."""
        bare = [("".join(words_of(re.sub(r"[(\[].*?[)\]]", "", column))), column) for column in self.columns]
        return next((column for name in names for key, column in bare if key == "".join(words_of(name))), None)

    def column(self, name: str, key: str = "") -> str:
        """The header that ``name`` means. An error carries ``key``, the key that gave the name."""
        words = words_of(name)
        found = (
            [column for column in self.columns if column == tidy(name)]
            or [column for column in self.columns if words_of(column) == words]
            or [column for column in self.columns if words_of(re.sub(r"[(\[].*?[)\]]", "", column)) == words]
        )
        if not found:
            raise InputError(f"{self.name} has no column '{name}'. {suggest(name, self.columns)}", key)
        if len(found) > 1:
            raise InputError(f"{self.name} has {len(found)} columns called '{name}'. Rename all but one.", key)
        return found[0]

    def text(self, column: str) -> list[str]:
        """A column's cells, trimmed. A blank cell is an empty string."""
        index = self.columns.index(self.column(column))
        return [row.cells[index] for row in self.rows]

    def numbers(
        self, column: str, *, words: Mapping[str, float] | None = None, strict: bool = True
    ) -> NDArray[np.float64]:
        """A column's numbers, with NaN where the value is missing.

        ``words`` gives the values of lower-case words that stand for numbers. Any other text is an error or,
        when not ``strict``, NaN.
        """
        cells = self.text(column)
        codes = [tidy(str(code)).casefold() for code in self.missing_codes]
        code_values = [next(iter(found.values())) for found in map(readings, codes) if found]
        meanings = {**dict.fromkeys(MISSING_WORDS, np.nan), **(words or {}), **dict.fromkeys(codes, np.nan)}
        shown = marks_shown(cells)
        likely = shown.pop() if len(shown) == 1 else None if shown else self.likely_mark
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            try:
                word = cell.casefold()
                values[row] = meanings[word] if word in meanings else to_number(cell, self.decimal_mark, likely)
            except InputError as error:
                if strict:
                    raise InputError(f"{self.where(row, column)}: {error.problem}", error.key) from None
        values[np.isin(values, code_values)] = np.nan
        return values

    def dates(self, column: str | None = None, order: DateOrder | None = None) -> list[dt.date]:
        """Each row's date, from ``column`` or else from the columns whose names say that they hold it."""
        return self.stamps(column, order).dates

    def stamps(
        self, column: str | None = None, order: DateOrder | None = None, time_column: str | None = None
    ) -> Stamps:
        """Each row's date and time of day. The time may have a column of its own."""
        column = self.column(column, "date_column") if column else self._date_column()
        if column is None:
            dates = self._dates_from_parts()
            stamps = Stamps(dates, [0] * len(dates), [""] * len(dates))
        else:
            hint = "".join(words_of(column))
            order = order or ("day_first" if "ddmmyy" in hint else "month_first" if "mmddyy" in hint else None)
            stamps = read_stamps(self.text(column), order, lambda row: self.where(row, column))
        clock = self.column(time_column, "time_column") if time_column else self.find(*_CLOCK.split())
        if clock is None or clock == column or any(stamps.seconds):
            return stamps
        if time_column is None and len(set(stamps.dates)) == len(self):
            return stamps
        return replace(stamps, seconds=self._times_of_day(clock))

    def _date_column(self) -> str | None:
        """The column of whole dates, or None where they come in parts."""
        has_year = self.find(*_YEAR.split())
        if named := self.find(*_DATE.split()):
            is_day_of_month = has_year and self.find(*_MONTH.split()) and 0 < len(self.text(named)[0]) <= 2
            return None if is_day_of_month else named
        if has_year and self.find(*_DAY_OF_YEAR.split(), *_DAY.split()):
            return None
        spelled = re.compile(r"\d{1,4}([-/.])\w{1,9}\1\d{1,4}|\d{1,2} [^\W\d]+ \d{4}|(19|20)\d\d[01]\d[0-3]\d$")
        dated = [column for column, cell in zip(self.columns, self.rows[0].cells, strict=True) if spelled.match(cell)]
        if named := dated[0] if len(dated) == 1 else self.find("time", *_DAY.split()):
            return named
        raise InputError(
            f"{self.name}: cannot tell which column holds the date, among {listed(self.columns)}. Set date_column, "
            "or have columns called year, month and day, or year and doy.",
            "date_column",
        )

    def _dates_from_parts(self) -> list[dt.date]:
        year, month, count = (self.find(*names.split()) for names in (_YEAR, _MONTH, _DAY_OF_YEAR))
        day = self.find(*_DAY.split(), *_DATE.split())
        used = [column for column in ([year, month, day] if month and day else [year, count or day]) if column]
        dates = []
        for row, cells in enumerate(zip(*map(self.text, used), strict=True)):
            parts = [re.sub(r"[.,]0+$", "", cell) for cell in cells]
            try:
                if len(parts[0]) != 4:
                    raise ValueError(parts[0])
                if len(parts) == 3:
                    dates.append(dt.date(int(parts[0]), month_number(parts[1]), int(parts[2])))
                else:
                    dates.append(day_of_year(int(parts[0]), int(parts[1])))
            except (ValueError, OverflowError):
                found = ", ".join(f"{column} '{cell}'" for column, cell in zip(used, cells, strict=True))
                raise InputError(f"{self.where(row)}: {found} is not a date with a four-digit year.") from None
        return dates

    def _times_of_day(self, column: str) -> list[int]:
        """Seconds since midnight, from cells such as 13:30, 1330 or 13."""
        cells = [cell.removesuffix(" UTC").removesuffix(".0") for cell in self.text(column)]
        packed = any(cell.isdecimal() and int(cell) > 24 for cell in cells)
        minute_column = self.find("minute", "minutes")
        minutes = np.nan_to_num(self.numbers(minute_column)) if minute_column else np.zeros(len(cells))
        times = []
        for row, cell in enumerate(cells):
            if cell.isdecimal():
                cell = f"{int(cell) // 100}:{int(cell) % 100:02}" if packed else f"{cell}:00"
            rest, seconds, _ = split_clock(cell)
            seconds += int(minutes[row]) * 60
            if rest or not 0 <= seconds <= SECONDS_A_DAY:
                problem = f"'{cells[row]}' is not a time of day. Write it as 13:30, or set time_column."
                raise InputError(f"{self.where(row, column)}: {problem}", "time_column")
            times.append(seconds)
        return times


def read_table(
    path: Path | str,
    *,
    sheet: str | None = None,
    decimal_mark: str | None = None,
    missing_codes: Iterable[str | float] = (),
) -> Table:
    """Read a text table or an .xlsx workbook.

    What the file leaves in doubt raises an :class:`InputError`, whose key is that of the option that settles it:
    ``sheet``, ``decimal_mark``, ``missing_codes``, ``date_column``, ``time_column`` or ``date_order``.
    """
    path = Path(path)
    require_file(path, MOST_TABLE_BYTES)
    with path.open("rb") as stream:
        start = stream.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or password-protected Excel file. Save it as plain .xlsx or CSV.")
    if start == b"PK\x03\x04":
        layout, name = lay_out_workbook(path, sheet)
    elif sheet is not None:
        raise InputError(f"{path.name} is not a workbook, so it has no sheets. Remove sheet.", "sheet")
    else:
        layout, name = lay_out_text(read_text(path), path.name), path.name
    shown = marks_shown(cell for row in spread(layout.rows, 500) for cell in row.cells)
    likely = shown.pop() if len(shown) == 1 else "." if not shown and _points_are_decimal(layout) else None
    codes = tuple(missing_codes)
    return Table(name, layout.columns, layout.rows, layout.preamble, layout.notes, codes, decimal_mark, likely)


def _points_are_decimal(layout: Layout) -> bool:
    """Commas between cells rule out decimal commas, unless a quoted number holds one."""
    return layout.separator == "," and not any("," in cell and readings(cell) for r in layout.rows for cell in r.cells)
