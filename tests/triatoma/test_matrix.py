"""The twin against the paper's equations, written out a quarter at a time."""

import numpy as np
import pandas as pd
import pytest

import runs
from abm import Scenario


def house(**keys):
    return runs.solve(Scenario(model="triatoma", space={"kind": "patch"}, **keys))


def spray_survival(day, sprays, dose):
    """Equations 8 to 10."""
    residue = sum(dose * np.exp(-np.log(2) / 38 * (day - spray)) for spray in sprays if spray <= day)
    slope = np.log(1 / 0.9 - 1) / np.log(32.2 / 182.4)
    return 1 - 1 / (1 + (32.2 / residue) ** slope) if residue else 1.0


def leslie(tau, s_ins, s_i=0.6, s_a=0.3, f=0.01):
    """L(n, τ), by Equations 4 to 7."""
    days = len(s_ins)
    t, left = np.arange(tau, days), (days - tau) / days
    matrix = np.diag([s_i**left] * 3, -1)
    matrix[3, 3] = s_a**left
    matrix[0, 3] = f * (s_a ** ((t - tau) / days) * s_i ** ((days - t) / days)).sum()
    return matrix * np.prod(s_ins[tau:])


@pytest.mark.parametrize("dose", [0, 2, 50])
def test_the_twin_is_the_matrix_model_at_the_end_of_each_quarter(dose):
    spray = {"kind": "residual_spray", "dose_mg_m2": dose, "start": 130, "every_days": 200}
    initial = {"initial_adults_per_house": 4, "initial_nymphs_per_house": 9}
    solved = house(start="2020-01-01", end="2023-01-01", interventions=[spray], parameters=initial).equations
    edges = solved[solved["date"].dt.is_quarter_start]
    state = np.array([3.0, 3, 3, 4])
    for (first, opening), (last, closing) in zip(edges.iterrows(), edges[1:].iterrows(), strict=False):
        s_ins = [spray_survival(day, range(130, 2000, 200), dose) for day in range(first, last)]
        arriving = np.array([0, 0, 0, 21 / len(s_ins) * (opening["date"].month == 4)])
        state = leslie(0, s_ins) @ state + sum(leslie(tau, s_ins) @ arriving for tau in range(len(s_ins)))
        assert [closing["immatures"], closing["adults"]] == pytest.approx([state[:3].sum(), state[3]], rel=1e-9, abs=0)
    assert len(edges) == 13


@pytest.mark.parametrize(("first_month", "months", "days"), [(4, 3, 91), (11, 4, 121), (7, 12, 366)])
def test_a_season_brings_its_immigrants_evenly_even_across_a_new_year_and_a_leap_day(first_month, months, days):
    season = {"season_first_month": first_month, "season_months": months}
    immortal = {"adult_survival_per_quarter": 1, "eggs_per_adult_per_day": 0}
    start = pd.Timestamp(2023, first_month, 1)
    adults = house(start=start.date(), days=366, parameters=season | immortal).equations["adults"]
    assert adults.to_numpy() == pytest.approx(21 * np.minimum(np.arange(367) / days, 1))


def test_bed_nets_are_a_cut_in_survival_and_fecundity():
    netted = house(interventions=[{"kind": "bed_nets", "survival_cut": 0.5, "fecundity_cut": 0.2}])
    cut = {"immature_survival_per_quarter": 0.3, "adult_survival_per_quarter": 0.15, "eggs_per_adult_per_day": 0.008}
    assert np.allclose(netted.equations["bugs"], house(parameters=cut).equations["bugs"])


def test_measures_of_the_last_year_need_a_whole_year_and_houses_need_agents():
    screens = [{"kind": "screens", "kept_out": 0.4}]
    short, full = (house(days=days, interventions=screens).summary["effect"]["everywhere"] for days in (364, 365))
    assert short["last_year_reduction"]["equations"] is None
    assert short["mean_reduction"]["equations"] == pytest.approx(0.4)
    assert full["last_year_reduction"]["equations"] == pytest.approx(0.4)
    assert full["last_year_infested_share"]["equations"] is None
