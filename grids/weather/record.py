"""One station's rows, turned into one value a day."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grids.errors import InputError
from grids.tables import Stamps, Table
from grids.tables.dates import SECONDS_A_DAY
from grids.weather.series import Values
from grids.weather.units import DAILY_MEAN_C, RAIN, USUAL_CODES, Quantity

COMPLETE_SHARE = 0.9
"""The share of its readings that a day of hourly rows must have."""
TRACE = dict.fromkeys(("t", "tr", "trace", "ip"), 0.0)
"""Words for rain too slight to measure."""


@dataclass(frozen=True)
class Window:
    """The days to read: ``before`` days, then the period, then ``after`` days. Only ``checked`` ones raise errors."""

    first: dt.date
    last: dt.date
    before: int
    after: int
    lead_days: int = 0

    @property
    def period(self) -> slice:
        """The period among the days read."""
        return slice(self.before, self.before + (self.last - self.first).days + 1)

    @property
    def checked(self) -> slice:
        """The period and the lead days that are used with it."""
        return slice(self.before - self.lead_days, self.period.stop)

    def __len__(self) -> int:
        return self.period.stop + self.after


@dataclass(frozen=True)
class Days:
    """A column by day: the mean or sum of its readings (NaN if none), and the share of them that is there."""

    values: Values
    share: Values

    @property
    def complete(self) -> Values:
        """The values of the days that have enough readings, and NaN for the rest."""
        return np.where(self.share >= COMPLETE_SHARE, self.values, np.nan)


class Record:
    """The rows of one station, with the day and time of each."""

    def __init__(self, table: Table, stamps: Stamps, rows: list[int], station: str) -> None:
        rows = sorted(rows, key=lambda row: (stamps.dates[row], stamps.seconds[row]))
        self.table = table.select(rows)
        self.name = table.name + (f", station {station}" if station else "")
        self.days = np.array([stamps.dates[row].toordinal() for row in rows])
        self.seconds = np.array([stamps.seconds[row] for row in rows])
        self.zones = [stamps.zones[row] for row in rows]
        self.notes = [*table.notes, *(f"In {table.name}, {note}." for note in stamps.notes)]

    def _near(self, window: Window) -> NDArray[np.intp]:
        day = self._day(window)
        return np.flatnonzero((day >= 0) & (day < len(window)))

    def _day(self, window: Window) -> NDArray[np.int64]:
        return self.days - window.first.toordinal() + window.before

    def rows_a_day(self, window: Window) -> int:
        """How many rows a whole day has, going by the usual step between those of the period."""
        near = self._near(window)
        moments = np.unique(self.days[near] * SECONDS_A_DAY + self.seconds[near])
        if len(moments) < 1.5 * len(np.unique(self.days[near])) or len(moments) < 2:
            return 1
        steps = np.maximum(1, (np.diff(moments) / 60).round()).tolist()
        return max(2, round(SECONDS_A_DAY / 60 / Counter(steps).most_common(1)[0][0]))

    def require_cover(self, window: Window) -> None:
        """Refuse a record that starts after the period starts, or ends before it ends."""
        opens, closes = (dt.date.fromordinal(int(day)) for day in self.days[[0, -1]])
        if opens > window.first or closes < window.last:
            raise InputError(
                f"{self.name} runs from {opens} to {closes}, which is too short: weather is needed from "
                f"{window.first} to {window.last}. Give a longer file, or change the scenario's start or length."
            )
        if self.rows_a_day(window) == 1 and self.zones[0] and np.median(self.seconds) >= 20 * 3600:
            self.notes.append(
                f"In {self.table.name}, days are stamped late in the evening and were counted on the date written. "
                "If those stamps are local midnights turned into UTC, the weather is one day early."
            )

    def daily(self, column: str, quantity: Quantity, unit: str, window: Window, is_mean: bool = False) -> Days:
        """A column in °C or mm for each day of the window. Readings within a day are averaged, or summed for rain."""
        near, rows_a_day = self._near(window), self.rows_a_day(window)
        day = self._day(window)[near]
        checked = (day >= window.checked.start) & (day < window.checked.stop)
        limits = DAILY_MEAN_C if is_mean and rows_a_day == 1 else quantity.possible
        values = self._values(near, checked, column, quantity, unit, limits)
        kept = self._without_repeats(near, checked, values, column, rows_a_day)
        day, values = day[kept], values[kept]
        if quantity is RAIN:
            self._refuse_running_total(day, values, column, rows_a_day)
        counts = np.bincount(day, minlength=len(window))
        totals = np.where(counts > 0, np.bincount(day, values, minlength=len(window)), np.nan)
        if rows_a_day > 1:
            totals = (totals if quantity is RAIN else totals / np.maximum(counts, 1)).round(6)
            if quantity is RAIN and (totals[window.checked] > RAIN.possible[1]).any():
                raise InputError(
                    f"{self.name}: column '{column}' adds up to {np.nanmax(totals[window.checked]):g} mm in one day, "
                    "which is impossible. Check rain_column and rain_unit.",
                    "rain_unit",
                )
        return Days(totals, counts / rows_a_day)

    def _values(
        self,
        rows: NDArray[np.intp],
        checked: NDArray[np.bool_],
        column: str,
        quantity: Quantity,
        unit: str,
        limits: tuple[float, float],
    ) -> Values:
        """The rows' values in °C or mm, with NaN for missing-value codes."""
        words = TRACE if quantity is RAIN else None
        written = np.empty(len(rows))
        written[checked] = self.table.select(rows[checked]).numbers(column, words=words)
        written[~checked] = self.table.select(rows[~checked]).numbers(column, words=words, strict=False)
        values = quantity.units[unit].convert(written)
        unbelievable = (values < quantity.believable[0]) | (values > quantity.believable[1])
        coded = (np.isin(written, USUAL_CODES) & unbelievable) | np.isin(written, self._declared_codes())
        impossible = ((values < limits[0]) | (values > limits[1])) & ~coded
        for at in np.flatnonzero(impossible & checked)[:1]:
            key = quantity.key if impossible.sum() > max(3, 0.2 * len(rows)) else "missing_codes"
            raise InputError(
                f"{self.table.where(rows[at], column)}: {written[at]:g} {quantity.units[unit].shown} is an impossible "
                f"value. Correct it, list it in missing_codes if it stands for no value, or check {quantity.key}.",
                key,
            )
        nines = np.isin(written, (99, 99.9, 99.99)) & ~coded & checked
        if quantity is RAIN and unit == "mm" and nines.any():
            self.notes.append(
                f"{self.table.where(rows[nines][0], column)}: {written[nines][0]:g} was taken as real rain "
                f"({nines.sum()} such in all). If it stands for no value, list it in missing_codes."
            )
        return np.where(coded | impossible, np.nan, values)

    def _declared_codes(self) -> list[float]:
        """The missing-value codes that the lines above the header state."""
        stated = (re.search(r"missing.*?(?<![\w.])(-9{2,}(?:\.\d+)?)", line.lower()) for line in self.table.preamble)
        return [float(found[1]) for found in stated if found]

    def _without_repeats(
        self, rows: NDArray[np.intp], checked: NDArray[np.bool_], values: Values, column: str, rows_a_day: int
    ) -> list[int]:
        """The places of the values to use: one for each moment, which repeated rows must agree on."""
        seen: dict[tuple[object, ...], int] = {}
        disputed = set()
        for at in np.flatnonzero(~np.isnan(values)).tolist():
            row = rows[at]
            moment = (self.days[row], self.seconds[row], self.zones[row]) if rows_a_day > 1 else (self.days[row],)
            earlier = seen.setdefault(moment, at)
            if values[earlier] == values[at]:
                continue
            date = dt.date.fromordinal(int(self.days[row]))
            if rows_a_day > 1 and _clocks_go_back(date, self.seconds[row]) and (*moment, "again") not in seen:
                seen[(*moment, "again")] = at
                self.notes.append(f"In {self.table.name}, an hour that comes twice on {date} was taken as two hours.")
            elif checked[at]:
                lines = self.table.select([rows[earlier], row]).lines
                raise InputError(
                    f"{self.table.name}, lines {lines[0]} and {lines[1]} both give {date}, and disagree in column "
                    f"'{column}'. Remove one; or set station_column and station if they are different places, "
                    "or time_column if they are different hours.",
                    "station_column",
                )
            else:
                disputed.add(moment)
        return sorted(at for moment, at in seen.items() if moment not in disputed)

    def _refuse_running_total(self, day: NDArray[np.int64], rain: Values, column: str, rows_a_day: int) -> None:
        """Rain that keeps rising and holding, and hardly ever falls, is a gauge's running total."""
        change = np.diff(rain)
        wet = (rain[:-1] > 0) & (np.diff(day) == 0 if rows_a_day > 1 else True)
        rises, holds, falls = ((wet & moved).sum() for moved in (change > 0, change == 0, change < 0))
        if rises >= 3 and holds >= 10 and 3 * falls < rises and 15 * falls < holds:
            raise InputError(
                f"{self.name}: column '{column}' rises and holds but hardly ever falls, like a running total. "
                "Set rain_column to a column of the rain that fell in each row's day or hour.",
                "rain_column",
            )


def _clocks_go_back(date: dt.date, seconds: int) -> bool:
    """Whether summer time could end at this moment, in either hemisphere."""
    return date.weekday() == 6 and date.month in (3, 4, 10, 11) and 3600 <= seconds < 4 * 3600
