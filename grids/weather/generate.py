"""Generated weather: day-to-day variation around twelve monthly means."""

import calendar
import datetime as dt
from dataclasses import dataclass

import numpy as np

from grids.weather.series import Values

PERSISTENCE = 0.7
"""The share of a day's departure from the seasonal temperature that lasts to the next day (assumed)."""
RAIN_SHAPE = 0.6
"""The shape of the gamma distribution of rain on wet days (assumed). Below 1, a few days bring most of it."""


@dataclass(frozen=True)
class Climate:
    """Monthly means from January to December, and how days vary around them (assumed)."""

    temperature_c: tuple[float, ...]
    rain_mm: tuple[float, ...]
    temperature_spread_c: float
    wet_day_mm: float
    origin: str


CLIMATES = {
    "temperate": Climate(
        temperature_c=(7.8, 8.4, 11.4, 14.3, 17.8, 22.1, 24.9, 24.2, 20.8, 16.8, 12.2, 8.9),
        rain_mm=(53, 43, 62, 47, 37, 34, 21, 43, 62, 89, 91, 35),
        temperature_spread_c=2.2,
        wet_day_mm=8.0,
        origin="Montpellier's monthly means for 2010–2020 (ECA&D)",
    ),
    "tropical": Climate(
        temperature_c=(26.5, 26.5, 26.0, 25.5, 24.0, 22.5, 21.5, 21.5, 22.0, 23.0, 24.0, 25.5),
        rain_mm=(280, 330, 240, 150, 100, 75, 55, 55, 50, 45, 70, 180),
        temperature_spread_c=0.8,
        wet_day_mm=20.0,
        origin="assumed monthly means like those of coastal Réunion (southern hemisphere)",
    ),
}


def generate(climate: Climate, seed: int, first: dt.date, last: dt.date) -> tuple[Values, Values]:
    """Temperature and rain from ``first`` to ``last``. Each year has its own stream, so periods agree."""
    years = [_year(climate, seed, year) for year in range(first.year, last.year + 1)]
    start = (first - dt.date(first.year, 1, 1)).days
    days = slice(start, start + (last - first).days + 1)
    temperature, rain = (np.concatenate(parts)[days] for parts in zip(*years, strict=True))
    return temperature, rain


def _year(climate: Climate, seed: int, year: int) -> tuple[Values, Values]:
    """A year in which every month has the climate's mean temperature and total rain, to within rounding."""
    random = np.random.default_rng([seed, year])
    lengths = np.array([calendar.monthrange(year, month)[1] for month in range(1, 13)])
    starts = np.cumsum(lengths) - lengths
    days = np.arange(lengths.sum())

    memory = PERSISTENCE ** np.arange(30)
    noise = np.convolve(random.normal(size=len(days) + len(memory) - 1), memory, mode="valid")
    temperature = noise * climate.temperature_spread_c / np.linalg.norm(memory)
    for _ in range(20):  # each pass bends the curve towards the monthly means, with no step between months
        shortfall = np.array(climate.temperature_c) - np.add.reduceat(temperature, starts) / lengths
        temperature += np.interp(days + 0.5, starts + lengths / 2, shortfall, period=len(days))

    rain = np.zeros(len(days))
    for start, length, total in zip(starts, lengths, climate.rain_mm, strict=True):
        wet_days = max(1, random.binomial(length, min(0.8, total / climate.wet_day_mm / length)))
        amounts = random.gamma(RAIN_SHAPE, size=wet_days)
        rain[start + random.choice(length, wet_days, replace=False)] = total * amounts / amounts.sum()
    return temperature.round(2), rain.round(2)
