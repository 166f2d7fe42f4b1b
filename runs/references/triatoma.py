"""Figures for the Triatoma model (Barbu, Dumonteil and Gourbière 2009)."""

import datetime as dt
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from abm.outputs import Pair
from runs.references.base import Case, Figure

_HOUSES = 400
_YEAR_2027 = slice(-365, None)
_WINDOW = "The assumed values cut bugs by over 80% for a spray on the first of any month from January to July."


def _village(*plan: dict[str, Any], **keys: Any) -> Case:
    keys = {"start": dt.date(2020, 1, 1), "end": dt.date(2027, 12, 31), "replicates": 8, **keys}
    return Case(model="triatoma", interventions=plan, **keys)


def _sprayed(month: int, **keys: Any) -> Case:
    spray = {"kind": "residual_spray", "start": dt.date(2020, month, 1), "every_days": 365, "dose_mg_m2": 50}
    return _village(spray, **keys)


def _cut(pair: Pair) -> float:
    return 100 * (pair.reduction("bugs", _YEAR_2027) or 0)


def _months_in_window() -> float:
    return sum(_sprayed(month, space={"kind": "patch"}).both(_cut)[0]() > 80 for month in range(1, 13))


def _first_day_kill(pair: Pair) -> float:
    return 100 * (pair.reduction("bugs", slice(1, 2)) or 0)


def figures(data: Path | None = None) -> list[Figure]:
    """A village of 400 houses, empty in 2020 and read in 2027; and the dose response."""
    paper, april = partial(Figure, published=True), _sprayed(4)
    per_house = april.both(lambda pair: np.mean(pair.untreated["bugs"][_YEAR_2027]) / _HOUSES)
    over_80 = april.both(lambda pair: _cut(pair) > 80)
    screened = _village({"kind": "screens", "kept_out": 0.85})
    found = [
        Figure("Bugs per untreated house in 2027", 12.5, 0.1, *per_house),
        Figure("Cut in 2027 by 50 mg/m² a year from 1 April, %", 99, 1, *april.both(_cut)),
        Figure("Cut in 2027 by 50 mg/m² a year from 1 October, %", 64.5, 0.1, *_sprayed(10).both(_cut)),
        paper("50 mg/m² a year, timed to the invasion, cuts bugs by over 80% (1 is yes)", 1, 1, *over_80),
        paper("Months in which that spray can be timed", 2, 1, _months_in_window, mismatch=_WINDOW),
        paper("Cut by screens that keep out 85% of immigrants, %", 85, 1, *screened.both(_cut)),
    ]
    infested = {"initial_adults_per_house": 50, "initial_nymphs_per_house": 50}
    for kill, dose in ((50, 32.2), (90, 182.4)):
        case = _village({"kind": "residual_spray", "dose_mg_m2": dose}, end=None, days=1, parameters=infested)
        found.append(paper(f"Kill in a day at LD{kill}, %", kill, 1, *case.both(_first_day_kill)))
    return found
