"""Which columns hold temperature and rain, and which rows are the station's."""

import re
from collections.abc import Mapping

from grids.errors import InputError, listed, suggest
from grids.tables import Table, words_of
from grids.weather.units import RAIN, TEMPERATURE

_HEAT = "(?:air)?(?:t|ta|tas|t2m|tair|temp|temperature|temperatura|temperatur|lufttemperatur)"
_STATISTIC = {
    "mean": "(?:mean|avg|ave|average|moy|moyenne|med|media|mittel)",
    "minimum": "(?:min|minimum|minimale|minima|low)",
    "maximum": "(?:max|maximum|maximale|maxima|massima|high)",
}
_SHORT = {"mean": f"tg|tm|tmk|{_HEAT}", "minimum": "tn|tnk", "maximum": "tx|txk"}
_TEMPERATURES = {role: f"{_HEAT}{word}|{word}{_HEAT}|{_SHORT[role]}" for role, word in _STATISTIC.items()}
_PRECIPITATION = (
    "precipitations?|precip|prec|prcp|ppt|pr|tp|rr|rr1|rsk|prectot|prectotcorr|precipitacion|precipitacao|"
    "precipitazion[ei]|niederschlag"
)
_RAIN = "rain|rainfall|pluie|pluviometrie|lluvia|pioggia|chuva|regen"
_FILLER = {
    *("air", "daily", "hourly", "day", "d", "per", "sum", "total", "amount", "outdoor", "outside", "at", "of", "de"),
    *("deg", "degree", "degrees", "tenths", "hundredths", "2m", "2", "0", "1", "01", "10", "100", "x10"),
    *TEMPERATURE.spellings,
    *RAIN.spellings,
}
_STATION = (
    "station stationid stationsid staid stn numposte poste stationcode stationnumber stationname nomusuel estacion "
    "stazione estacao site siteid trap trapid location locationid city town name"
)


def _matching(table: Table, pattern: str) -> list[str]:
    """The columns whose whole name fits, so that soil temperature or hours of rain do not."""
    found = []
    for column in table.columns:
        first, *rest = words_of(column) or [""]
        words = [word for word in rest if word not in _FILLER]
        names = ["".join(words) if first in _FILLER else "".join([first, *words]), first + "".join(words)]
        if any(re.fullmatch(pattern, name) for name in names):
            found.append(column)
    return found


def _only(table: Table, found: list[str], what: str, key: str) -> str:
    if len(found) > 1:
        raise InputError(f"{table.name} has several columns of {what}: {listed(found)}. Set {key} to one.", key)
    return table.column(found[0], key)


def temperature_columns(table: Table, named: Mapping[str, str | None]) -> dict[str, str]:
    """The columns of the mean, or of the minimum and maximum, or of all three, by role."""
    keys = {"mean": "temperature_column", "minimum": "minimum_column", "maximum": "maximum_column"}
    if any(named.values()):
        return {role: table.column(name, keys[role]) for role, name in named.items() if name}
    found = {role: _matching(table, pattern) for role, pattern in _TEMPERATURES.items()}
    extremes = [len(found["minimum"]), len(found["maximum"])]
    if not all(extremes) or (found["mean"] and extremes != [1, 1]):
        found = {"mean": found["mean"]}
    if not any(found.values()):
        raise InputError(
            f"{table.name}: no column is known as a mean temperature, nor two as a minimum and a maximum, among "
            f"{listed(table.columns, 30)}. Set temperature_column, or minimum_column and maximum_column.",
            "temperature_column",
        )
    return {role: _only(table, names, f"{role} temperature", keys[role]) for role, names in found.items() if names}


def rain_column(table: Table, named: str | None) -> str:
    """The column of rain. All precipitation is preferred to rain alone, as that is what a gauge collects."""
    if named:
        return table.column(named, "rain_column")
    found = _matching(table, _PRECIPITATION) or _matching(table, _RAIN)
    if not found:
        raise InputError(
            f"{table.name}: no column is known as rain, among {listed(table.columns, 30)}. "
            "Set rain_column, or rain_file if the rain is in another file.",
            "rain_column",
        )
    return _only(table, found, "rain", "rain_column")


def station_columns(table: Table, named: str | None) -> list[str]:
    """The columns that say which station a row is from, codes before names."""
    if named:
        return [table.column(named, "station_column")]
    found = dict.fromkeys(table.find(name) for name in _STATION.split())
    return [column for column in found if column and any(table.text(column))]


def station_rows(table: Table, columns: list[str], station: str | int | None, key: str) -> tuple[list[int], str]:
    """The rows of the chosen station, or of the only one, and its name."""
    if not columns:
        return list(range(len(table))), ""
    cells = [table.text(column) for column in columns]
    codes = [_plain(cell) for cell in cells[0]]
    stations: dict[str, str] = {}
    for code, names in zip(codes, zip(*cells, strict=True), strict=True):
        if code and code not in stations:
            stations[code] = names[0] + (f" ({names[1]})" if len(names) > 1 and names[1] else "")
    if len(stations) > 1 and "" in codes:
        place = table.where(codes.index(""), columns[0])
        raise InputError(f"{place} is blank, and the file holds several stations. Fill it in.", "station_column")
    chosen = set(stations)
    if station is not None:
        wanted = _plain(str(station))
        for column in cells:
            spellings = {cell for cell in set(column) if _plain(cell) == wanted}
            if chosen := {code for code, cell in zip(codes, column, strict=True) if cell in spellings}:
                break
        else:
            hint = suggest(station, sorted({cell for column in cells for cell in column if cell}))
            raise InputError(f"{table.name} has no station '{station}'. {hint}", key)
    if len(chosen) > 1:
        shown = listed((name for code, name in stations.items() if code in chosen), 20)
        raise InputError(
            f"{table.name} holds {len(chosen)} stations in column '{columns[0]}': {shown}. Set {key} to one.", key
        )
    code = next(iter(chosen), "")
    return [row for row, cell in enumerate(codes) if cell in (code, "")], stations.get(code, "")


def _plain(station: str) -> str:
    """A station's name apart from case, and its number apart from the zeros that spreadsheets drop or add."""
    number = re.fullmatch(r"0*(\d+)(\.0)?", station)
    return number[1] if number else " ".join(station.casefold().split())
