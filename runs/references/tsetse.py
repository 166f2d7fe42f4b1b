"""Figures for the tsetse model (Tirados et al. 2015)."""

from functools import partial
from pathlib import Path

import numpy as np

from abm.outputs import Pair
from abm.records import FEMALE, MALE
from abm.tsetse import TsetseModel, TsetseParameters
from abm.tsetse.life_table import life_table
from runs.references.base import Case, Figure

_MALE_AGE = "Table A's own death rates give 19 days; 24 does not follow from them."
_LEAST_KILL = "The paper cites 4% from other work. Its own life table declines at any kill above about 0.9%."


def _death(sex: int, age: int) -> float:
    return 100 * life_table(TsetseParameters()).death[sex, age]


def _mean_death(sex: int) -> float:
    stable = life_table(TsetseParameters()).adults_per_km2[sex]
    return 100 * stable[0] / stable.sum()


def _mean_age(sex: int) -> float:
    stable = life_table(TsetseParameters()).adults_per_km2[sex]
    return np.average(np.arange(len(stable)), weights=stable)


def _mean_age_of_agents(sex: int) -> float:
    model = TsetseModel(space={"kind": "patch", "area_km2": 10}, rng=1)
    for _ in range(365):
        model.step()
    flies = model.population.records
    return flies["age"][flies["sex"] == sex].mean()


def _least_kill() -> float:
    """The daily kill at which a female no longer replaces herself, even uncrowded."""
    p, kills = TsetseParameters(), np.linspace(0, 0.1, 10_001)[:, None]
    death = life_table(p).death[FEMALE, 1 : p.female_lifespan_days + 1] * p.sparse_death_ratio
    larvae = np.cumprod((1 - death) * (1 - kills), axis=1)[:, p.first_larva_days - 1 :: p.interlarval_days].sum(axis=1)
    daughters = larvae / 2 * (1 - p.larval_loss * p.sparse_death_ratio) * (1 - p.pupal_loss * p.sparse_death_ratio)
    return 100 * kills[np.argmax(daughters < 1), 0]


def _females(day: int, pair: Pair) -> float:
    return pair.treated["females"][day]


def figures(data: Path | None = None) -> list[Figure]:
    """Table A, and the strip and isolated patch under 4% targets."""
    table_a = partial(Figure, published=True)
    found = []
    for sex, name, last_day, rates in (
        (FEMALE, "female", 178, (13.62, 1.36, 4.09, 3.07)),
        (MALE, "male", 89, (14.21, 2.84, 8.52, 6.14)),
    ):
        for (stage, age), rate in zip((("First-day", 1), ("Lowest", 10), ("Last-day", last_day)), rates, strict=False):
            found.append(table_a(f"{stage} {name} death rate, %", rate, 0.01, partial(_death, sex, age)))
        found.append(table_a(f"Mean {name} death rate, %", rates[3], 0.01, partial(_mean_death, sex)))
        ages = (partial(_mean_age, sex), partial(_mean_age_of_agents, sex))
        found.append(table_a(f"Mean {name} age, days", (44, 24)[sex], 1, *ages, mismatch=("", _MALE_AGE)[sex]))
    found.append(table_a("Least daily kill that eliminates, %", 4, 1, _least_kill, mismatch=_LEAST_KILL))
    found.append(Figure("Least daily kill that eliminates in isolation, %", 0.9, 0.1, _least_kill))

    targets = {"kind": "targets", "daily_kill": 0.04}
    middle = {"where": {"first": 25, "last": 34}}
    strip = Case(model="tsetse", space={"kind": "chain"}, interventions=[targets | middle], replicates=2)
    for day, females in ((0, 300_000), (90, 249_100), (180, 236_700), (365, 227_900)):
        found.append(Figure(f"60 km strip: females on day {day}", females, 100, *strip.both(partial(_females, day))))
    cut = strip.both(lambda pair: 100 * (pair.reduction("females", slice(-1, None)) or 0), region=1)
    found.append(Figure("60 km strip: cut in the treated 10 km after a year, %", 88, 1, *cut))
    isolated = Case(model="tsetse", days=90, interventions=[targets], replicates=100)
    for day, females in ((30, 2317), (90, 598)):
        found.append(Figure(f"Isolated km²: females on day {day}", females, 1, *isolated.both(partial(_females, day))))
    return found
