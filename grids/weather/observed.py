"""Reading a period's weather from the files that a scenario names."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from grids.errors import InputError
from grids.tables import Table, read_table
from grids.weather import columns, gaps
from grids.weather.record import COMPLETE_SHARE, Days, Record, Window
from grids.weather.series import Values, Weather
from grids.weather.units import RAIN, TEMPERATURE, doubt_celsius, doubt_millimetres, is_rate, settle_unit

if TYPE_CHECKING:
    from grids.weather.source import WeatherSource


def read_weather(source: "WeatherSource", path: Path, first: dt.date, last: dt.date, lead_days: int) -> Weather:
    """The weather from ``first`` to ``last``, with notes on how it was read."""
    margin = 1 + (source.longest_gap_days or gaps.LONGEST_GAP_DAYS)
    window = Window(first, last, before=max(margin, lead_days), after=margin)
    apart = source.rain_file is not None or source.rain_sheet is not None
    rain_keys = {"": "rain_file" if source.rain_file else "file"}
    if apart:
        rain_keys |= {"sheet": "rain_sheet", "date_column": "rain_date_column"}

    with _keyed({"": "file"}):
        table = _open(source, path, source.sheet)
    with _keyed(rain_keys):
        rain_table = _open(source, source.rain_file or path, source.rain_sheet) if apart else table
    _check_station_is_known(source, [table, rain_table])

    with _keyed({"": "file"}):
        record = _record(source, table, rain_table, source.date_column, source.station, "station")
        temperature, unit, notes = _temperature(source, record, window)
    with _keyed(rain_keys):
        rain_record = record
        if apart or source.rain_station is not None or source.rain_date_column:
            shared_date = source.date_column if rain_table.find(source.date_column or "") else None
            station = source.station if source.rain_station is None else source.rain_station
            date_column = source.rain_date_column or shared_date
            rain_record = _record(source, rain_table, table, date_column, station, "rain_station")
        rain, before, rain_notes = _rain(source, rain_record, replace(window, lead_days=lead_days), unit)

    label = record.name if record.name == rain_record.name else f"{record.name} and, for rain, {rain_record.name}"
    every_note = dict.fromkeys([*notes, *rain_notes, *record.notes, *rain_record.notes])
    return Weather(first, temperature, rain, before, label, False, tuple(every_note))


@contextmanager
def _keyed(keys: Mapping[str, str]) -> Iterator[None]:
    """Give errors from the table reader the scenario key that applies to the table being read."""
    try:
        yield
    except InputError as error:
        key = keys.get(error.key, error.key)
        problem = re.sub(rf"(Set|Remove) {error.key}\b", rf"\1 {key}", error.problem) if error.key else error.problem
        raise InputError(problem, key) from None


def _open(source: "WeatherSource", path: Path, sheet: str | None) -> Table:
    return read_table(path, sheet=sheet, decimal_mark=source.decimal_mark, missing_codes=source.missing_codes or ())


def _station_columns(source: "WeatherSource", table: Table, other: Table) -> list[str]:
    """A table's station columns. One that the scenario names need only be in one of the two tables."""
    named = source.station_column
    elsewhere = named and not table.find(named) and other.find(named)
    return columns.station_columns(table, None if elsewhere else named)


def _check_station_is_known(source: "WeatherSource", tables: list[Table]) -> None:
    """Refuse a station that no table has a column for, or mentions above its header."""
    for key, among in (("station", tables), ("rain_station", tables[1:])):
        station = getattr(source, key)
        if station is None or source.station_column or any(columns.station_columns(table, None) for table in among):
            continue
        above = " ".join(line for table in among for line in table.preamble)
        if not re.search(rf"\b{re.escape(str(station))}\b", above, re.IGNORECASE):
            raise InputError(
                f"{among[0].name} has no column that is known to name stations. Set station_column, or remove {key}.",
                "station_column",
            )


def _record(
    source: "WeatherSource", table: Table, other: Table, date_column: str | None, station: str | int | None, key: str
) -> Record:
    rows, name = columns.station_rows(table, _station_columns(source, table, other), station, key)
    clock = source.time_column
    elsewhere = clock and not table.find(clock) and other.find(clock)
    return Record(table, table.stamps(date_column, source.date_order, None if elsewhere else clock), rows, name)


def _temperature(source: "WeatherSource", record: Record, window: Window) -> tuple[Values, str, list[str]]:
    """The period's daily mean in °C, the unit that the file has it in, and notes."""
    table, period = record.table, window.period
    named = {"mean": source.temperature_column, "minimum": source.minimum_column, "maximum": source.maximum_column}
    chosen = columns.temperature_columns(table, named)
    record.require_cover(window)
    units: list[str] = []

    def read(role: str) -> tuple[Days, str]:
        column = chosen[role]
        noaa = column.upper() in ("TAVG", "TMIN", "TMAX") and table.find("PRCP") and table.find("STATION")
        doubt = doubt_celsius(table.numbers(column, strict=False), role, bool(noaa))
        if any(RAIN.label(table, other) == "inch" for other in table.columns):
            doubt = doubt or "beside a column in inches it may well be Fahrenheit"
        if any(TEMPERATURE.label(table, other) not in (None, "C") for other in chosen.values()):
            doubt = doubt or "another column of temperature is not in °C"
        unit, known = settle_unit(TEMPERATURE, table, column, source.temperature_unit, doubt)
        units.append(unit)
        days = record.daily(column, TEMPERATURE, unit, window, is_mean=role == "mean")
        _note_suspect(record, column, window)
        return days, f"column '{column}' in {TEMPERATURE.units[unit].shown} ({known})"

    days, notes = Days(np.full(len(window), np.nan), np.zeros(len(window))), []
    if "mean" in chosen:
        days, used = read("mean")
        if not np.isnan(days.values[period]).all():
            notes.append(f"Temperature is from {record.name}: {used}.")
    if "minimum" in chosen and np.isnan(days.complete[period]).any():
        (low, low_used), (high, high_used) = read("minimum"), read("maximum")
        for day in np.flatnonzero((low.complete > high.complete)[period])[:1].tolist():
            row = int(np.searchsorted(record.days, window.first.toordinal() + day))
            raise InputError(
                f"{table.where(row)}: the minimum temperature is above the maximum. "
                "Correct it, or check minimum_column and maximum_column.",
                "minimum_column",
            )
        middle = ((low.complete + high.complete) / 2).round(6)
        taken = np.isnan(days.complete) & ~np.isnan(middle)
        if taken[period].any():
            when = f"For {gaps.spans(window.first, taken[period])}, temperature" if notes else "Temperature"
            notes.append(f"{when} is the mean of the minimum and maximum in {record.name}: {low_used} and {high_used}.")
        days = Days(np.where(taken, middle, days.values), np.where(taken, np.fmin(low.share, high.share), days.share))

    missing = _check_days(source, record, days, window, "temperature", notes)
    for start, end in gaps.runs(missing):
        when = gaps.span(window.first, start, end)
        notes.append(f"Temperature is missing for {when}, and was filled from the nearest days that have it.")
    return gaps.interpolate(days.complete)[period], units[0], notes


def _rain(
    source: "WeatherSource", record: Record, window: Window, temperature_unit: str
) -> tuple[Values, Values, list[str]]:
    """The period's daily rain in mm, that of the lead days, and notes."""
    table, rows_a_day = record.table, record.rows_a_day(window)
    column = columns.rain_column(table, source.rain_column)
    record.require_cover(window)
    if is_rate(column) and not (rows_a_day == 24 and re.search(r"/ ?h", column)):
        raise InputError(
            f"{table.name}: column '{column}' is a rate. Set rain_column to a column of the rain that fell in each "
            "row's day or hour.",
            "rain_column",
        )
    doubt = doubt_millimetres(table.numbers(column, strict=False), rows_a_day, temperature_unit)
    unit, known = settle_unit(RAIN, table, column, source.rain_unit, doubt)
    days = record.daily(column, RAIN, unit, window)
    _note_suspect(record, column, window)
    notes = [f"Rain is from {record.name}: column '{column}' in {RAIN.units[unit].shown} ({known})."]

    missing = _check_days(source, record, days, window, "rain", notes)
    rain = np.nan_to_num(days.values[window.period])
    for start, end in gaps.runs(missing):
        filling = "only the hours on record were counted" if rain[start:end].any() else "was taken as 0 mm"
        notes.append(f"Rain is missing for {gaps.span(window.first, start, end)}, and {filling}.")
    before, lead_notes = gaps.fill_rain_before(days.complete[window.checked.start : window.before], rain, window.first)
    return rain, before, notes + lead_notes


def _check_days(
    source: "WeatherSource", record: Record, days: Days, window: Window, what: str, notes: list[str]
) -> np.ndarray:
    """The days of the period that need filling, if they can be filled. Adds notes on days made from hourly rows."""
    share, rows_a_day, aside = days.share[window.period], record.rows_a_day(window), ""
    missing = share < COMPLETE_SHARE
    if rows_a_day > 1:
        notes.append(f"Daily {what} is the {'sum' if what == 'rain' else 'mean'} of {rows_a_day} readings a day.")
        if (nearly := ~missing & (share < 1)).any():
            notes.append(f"A few {what} readings are absent on {gaps.spans(window.first, nearly)}; the rest were used.")
        if (partial := missing & (share > 0)).any():
            aside = (
                f" Days with under {COMPLETE_SHARE:.0%} of their {rows_a_day} {what} readings are incomplete, and "
                f"count as missing ({partial.sum()} in all, from {gaps.span(window.first, *gaps.runs(partial)[0])})."
            )
            notes.append(aside.strip())
    gaps.check_gaps(missing, window.first, source.longest_gap_days, f"{record.name} has no {what}", aside)
    return missing


def _note_suspect(record: Record, column: str, window: Window) -> None:
    """Name the days that an ECA&D file flags as suspect."""
    flags = record.table.find(f"Q_{column}")
    if flags and any("1='suspect'" in line for line in record.table.preamble):
        suspect = record.days[np.array(record.table.text(flags)) == "1"]
        marked = np.isin(np.arange(window.first.toordinal(), window.last.toordinal() + 1), suspect)
        if marked.any():
            when = gaps.spans(window.first, marked)
            record.notes.append(f"{record.table.name} flags '{column}' as suspect on {when}; it was used as it is.")
