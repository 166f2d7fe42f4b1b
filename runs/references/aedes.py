"""Figures for the Aedes model (Douchet et al. 2021), on Montpellier's weather and the Tuscan ovitraps."""

import datetime as dt
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from abm.aedes.measures import MEASURES
from abm.outputs import Pair
from abm.scenario import Scenario
from runs.commands import solve
from runs.references.base import Case, Figure
from runs.studies.optimize import optimize

MONTPELLIER = "weather/montpellier_2010_2020_daily.csv"
TRAP_EGGS, TRAP_WEATHER = "ovitraps/tuscany_eggs.csv", "ovitraps/tuscany_weather.csv"

MORRIS_RANGES = {
    "interventions.0.start": (dt.date(2015, 1, 1), dt.date(2015, 8, 31)),
    "interventions.0.per_ha": (600, 6000),
    "interventions.0.times": (9, 27),
    "interventions.0.every_days": (5, 10),
    "parameters.mating_competitiveness": (0.1, 0.9),
    "parameters.sterile_male_death_rate_per_day": (0.065, 0.18),
    "parameters.coated_male_death_rate_per_day": (0.065, 0.18),
    "parameters.site_recovery_rate_per_day": (1 / 100, 1 / 5),
    "parameters.pyriproxyfen_survival": (0.02, 0.5),
    "parameters.matings_per_coat": (1, 8),
    "parameters.sites_per_dose": (1, 8),
}
"""The keys of the paper's section F. Its table of ranges is not in the supplement, so these are assumed."""

_START = dt.date(2014, 1, 1)
_MEASURE = {measure.name: measure.compute for measure in MEASURES}
_UNDEFINED = "The paper does not define its five measures, nor give its capacities."


def releases(weather: dict[str, Any], start: dt.date = dt.date(2015, 3, 24), boosted: bool = False) -> dict[str, Any]:
    """The keys of the paper's scenario: 18 weekly releases of 1,000 males a hectare, after a year to settle."""
    males = {"kind": "sterile_males", "start": start, "every_days": 7, "times": 18, "per_ha": 1000, "boosted": boosted}
    return {
        "model": "aedes",
        "start": _START,
        "end": dt.date(2015, 12, 31),
        "weather": weather,
        "interventions": [males],
    }


def trap_correlations(data: Path) -> "pd.Series[float]":
    """For each trap, Spearman's correlation of its counts with the eggs laid in the week before. Nothing is fitted."""
    found = {}
    for trap, counts in pd.read_csv(data / TRAP_EGGS, parse_dates=["date"]).dropna().groupby("trap", sort=False):
        period = {"start": dt.date(2011, 1, 15), "end": dt.date(2012, 12, 31)}
        scenario = Scenario(model="aedes", weather={"file": data / TRAP_WEATHER, "station": trap}, **period)
        weekly = solve(scenario).tables["equations"].set_index("date")["eggs_laid"].rolling(7).sum()
        found[trap] = spearmanr(weekly[counts["date"]], counts["eggs"]).statistic
    return pd.Series(found)


def _females(date: dt.date, pair: Pair) -> float:
    return pair.untreated["females"][(date - _START).days] / pair.setup.landscape.area_m2.sum() * 5e4


def _percent(measure: str, pair: Pair) -> float:
    return 100 * (_MEASURE[measure](pair) or 0)


@cache
def _best_days(file: Path) -> list[int]:
    """The best start over 2015 to 2017, and the ends of its 95% window, as days of the year."""
    found = optimize(Scenario(**releases({"file": file})), years=(2015, 2016, 2017)).summary
    return [dt.date.fromisoformat(day).timetuple().tm_yday for day in (found["best_start"], *found["windows"]["95%"])]


def _best_day(file: Path, which: int) -> float:
    return _best_days(file)[which]


def figures(data: Path | None = None) -> list[Figure]:
    """Agents run on 200 ha, and their counts are scaled to the 5 ha of the figures."""
    file = (data or Path()) / MONTPELLIER

    def case(*plan: Any) -> Case:
        return Case(**releases({"file": file}, *plan), space={"kind": "patch", "area_ha": 200}, replicates=6)

    early, late, boosted = case(), case(dt.date(2015, 6, 15)), case(dt.date(2015, 6, 15), True)
    found = [
        Figure(f"Untreated females on 1 {month} 2015", females, 1, *early.both(partial(_females, dt.date(2015, n, 1))))
        for n, month, females in ((6, "June", 1131), (8, "August", 2360), (10, "October", 1412))
    ]
    for claim, expected, digit, plan, measure in (
        ("Cut in the year's females by releases from 24 March, %", 99.5, 0.1, early, "year_reduction"),
        ("Largest rise in females under plain releases from 15 June, %", 17, 1, late, "increase"),
        ("Largest rise in females under boosted releases from 15 June, %", 0, 1, boosted, "increase"),
        ("Cut in the year's females by boosted releases from 15 June, %", 19, 1, boosted, "year_reduction"),
    ):
        found.append(Figure(claim, expected, digit, *plan.both(partial(_percent, measure))))
    best, first, last = (partial(_best_day, file, which) for which in range(3))
    found += [
        # A third of a month is ten days, so these are met within five days of its middle.
        Figure("Best start over 2015–17, day of the year (mid-March)", 74, 10, best),
        Figure("First start within 95% of the best (early February)", 36, 10, first),
        Figure("Last start within 95% of the best (late March)", 85, 10, last),
        Figure("Best start (24 March)", 83, 1, best, published=True, mismatch=_UNDEFINED),
        Figure("Last start within 95% of the best (mid-May)", 135, 10, last, published=True, mismatch=_UNDEFINED),
    ]
    found = found if data and file.exists() else [figure.without_data() for figure in found]
    claim = "Median correlation of eggs laid with eight Tuscan ovitraps"
    traps = Figure(claim, 0.74, 0.01, lambda: float(np.median(trap_correlations(data or Path()))))
    return [*found, traps if data and (data / TRAP_EGGS).exists() else traps.without_data()]
