"""The scenario's ``[weather]`` table."""

import datetime as dt
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import field_serializer, field_validator, model_validator

from grids.declared import Declared, declare
from grids.errors import InputError
from grids.tables import DateOrder
from grids.weather.gaps import LONGEST_GAP_DAYS
from grids.weather.generate import CLIMATES, generate
from grids.weather.observed import read_weather
from grids.weather.series import Weather
from grids.weather.units import DAILY_MEAN_C, RAIN, TEMPERATURE, RainUnit, TemperatureUnit

_GENERATED_KEYS = ("generated", "seed", "monthly_temperature_c", "monthly_rain_mm")
_CONSTANT_KEYS = ("temperature_c", "rain_mm")


class WeatherSource(Declared):
    """Where the weather comes from: files, a generator, or two constants. With no keys it is generated."""

    file: Path | None = declare(None, "Table of daily or hourly weather, as text or .xlsx")
    rain_file: Path | None = declare(None, "Table of rain, if it is not in the same file as temperature")
    sheet: str | None = declare(None, "Sheet of the workbook, if several hold tables")
    rain_sheet: str | None = declare(None, "Sheet that holds the rain, in rain_file or else in file")
    station: str | int | None = declare(None, "Name or number of the station, if the file holds several")
    rain_station: str | int | None = declare(None, "Station to take the rain from, if it is another")
    station_column: str | None = declare(None, "Column that names the station")
    date_column: str | None = declare(None, "Column of dates")
    rain_date_column: str | None = declare(None, "Column of dates in the table of rain, if it has another name")
    time_column: str | None = declare(None, "Column of times of day, if they are not with the dates")
    date_order: DateOrder | None = declare(None, "How to read 01/02/2015: day_first, month_first or year_first")
    temperature_column: str | None = declare(None, "Column of mean temperature, or of hourly temperature")
    minimum_column: str | None = declare(None, "Column of minimum temperature, averaged with the maximum")
    maximum_column: str | None = declare(None, "Column of maximum temperature, averaged with the minimum")
    rain_column: str | None = declare(None, "Column of the rain that fell in each row's day or hour")
    temperature_unit: TemperatureUnit | None = declare(None, "Unit of temperature: C, F, K, tenths_C or tenths_F")
    rain_unit: RainUnit | None = declare(None, "Unit of rain: mm, cm, m, inch, tenths_mm or hundredths_inch")
    decimal_mark: Literal[".", ","] | None = declare(None, "Decimal mark, if the file leaves it in doubt")
    missing_codes: tuple[float | str, ...] | None = declare(None, "Further numbers or words that mean no value")
    longest_gap_days: int | None = declare(
        None, f"Longest run of missing days to fill ({LONGEST_GAP_DAYS} if not set)", "days", ge=0, le=366
    )
    generated: Literal["temperate", "tropical"] | None = declare(
        None, "Climate to generate when there is no file: temperate (if not set) or tropical"
    )
    seed: int | None = declare(None, "Seed of the generated weather (0 if not set)", ge=0)
    monthly_temperature_c: tuple[float, ...] | None = declare(
        None, "Mean temperature of each month from January, for generated weather", "°C"
    )
    monthly_rain_mm: tuple[float, ...] | None = declare(
        None, "Total rain of each month from January, for generated weather", "mm"
    )
    temperature_c: float | None = declare(
        None, "Temperature of every day, for constant weather", "°C", ge=DAILY_MEAN_C[0], le=DAILY_MEAN_C[1]
    )
    rain_mm: float | None = declare(None, "Rain of every day, for constant weather (0 if not set)", "mm", ge=0, le=500)

    @field_validator("temperature_unit", "rain_unit", mode="before")
    @classmethod
    def _any_spelling_of_a_unit(cls, value: Any, info: Any) -> Any:
        quantity = RAIN if info.field_name == "rain_unit" else TEMPERATURE
        return quantity.spelled(value) or value if isinstance(value, str) else value

    @field_validator("missing_codes", mode="before")
    @classmethod
    def _one_code_or_several(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | int | float) else value

    @field_serializer("file", "rain_file")
    def _path_as_text(self, path: Path | None) -> str | None:
        return None if path is None else str(path)

    @model_validator(mode="after")
    def _one_kind_of_weather(self) -> Self:
        given = [name for name, value in self if value is not None]
        generated = [name for name in given if name in _GENERATED_KEYS]
        constant = [name for name in given if name in _CONSTANT_KEYS]
        reading = [name for name in given if name not in generated + constant]
        if reading and self.file is None:
            raise InputError("this key is for weather read from a file. Set file, or remove the key.", reading[0])
        kinds = [names[0] for names in (reading, generated, constant) if names]
        if len(kinds) > 1:
            raise InputError(
                f"weather is read from a file, generated or constant, so this cannot go with {kinds[0]}. Remove one.",
                kinds[1],
            )
        self._needs("rain_mm", "temperature_c")
        self._needs("minimum_column", "maximum_column")
        self._needs("maximum_column", "minimum_column")
        if self.generated is None:
            self._needs("monthly_temperature_c", "monthly_rain_mm")
            self._needs("monthly_rain_mm", "monthly_temperature_c")
        self._check_months("monthly_temperature_c", -60, 42, "°C")
        self._check_months("monthly_rain_mm", 0, 3000, "mm")
        return self

    def _needs(self, given: str, needed: str) -> None:
        if getattr(self, given) is not None and getattr(self, needed) is None:
            raise InputError(f"this key is needed with {given}.", needed)

    def _check_months(self, key: str, lowest: float, highest: float, unit: str) -> None:
        values = getattr(self, key)
        if values is not None and len(values) != 12:
            raise InputError(f"give 12 values, January to December, not {len(values)}.", key)
        for value in values or ():
            if not lowest <= value <= highest:
                raise InputError(f"each value must be {lowest} to {highest} ({unit}), not {value:g}.", key)

    def load(self, first: dt.date, last: dt.date, lead_days: int = 0) -> Weather:
        """The weather from ``first`` to ``last`` inclusive, and the rain of the ``lead_days`` days before."""
        if last < first or lead_days < 0:
            raise InputError(f"cannot give weather from {first} to {last} with {lead_days} days before it.")
        if self.file is not None:
            return read_weather(self, self.file, first, last, lead_days)
        if self.temperature_c is None:
            return self._generate(first, last, lead_days)
        days, rain = (last - first).days + 1, self.rain_mm or 0.0
        label = f"Constant weather, generated and not observed: {self.temperature_c:g} °C and {rain:g} mm of rain a day"
        values = np.full(days, self.temperature_c), np.full(days, rain), np.full(lead_days, rain)
        return Weather(first, *values, label, generated=True)

    def _generate(self, first: dt.date, last: dt.date, lead_days: int) -> Weather:
        name, seed = self.generated or "temperate", self.seed or 0
        preset = CLIMATES[name]
        climate = replace(
            preset,
            temperature_c=self.monthly_temperature_c or preset.temperature_c,
            rain_mm=self.monthly_rain_mm or preset.rain_mm,
        )
        temperature, rain = generate(climate, seed, first - dt.timedelta(lead_days), last)
        own = "the scenario's monthly means"
        follows = [own if given else preset.origin for given in (self.monthly_temperature_c, self.monthly_rain_mm)]
        kind = f"weather from {own}" if follows == [own, own] else f"{name} weather"
        notes = (
            f"Generated temperature and rain follow {' and, for rain, '.join(dict.fromkeys(follows))}.",
            "Every year has the same monthly means; the variation from day to day is assumed.",
        )
        label = f"Generated {kind}, not observed (seed {seed})"
        return Weather(first, temperature[lead_days:], rain[lead_days:], rain[:lead_days], label, True, notes)
