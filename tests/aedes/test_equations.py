import datetime as dt

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import runs
from abm import InputError, Scenario
from abm.aedes.equations import AedesEquations
from abm.aedes.measures import MEASURES, control_period
from abm.aedes.seasons import in_diapause, seasons_of
from abm.outputs import Pair
from abm.recording import run_equations
from abm.setup import Setup

JUNE = dt.date(2021, 6, 1)
MALES = {"kind": "sterile_males", "per_ha": 1000, "every_days": 7}
COMPARTMENTS = (
    "eggs", "larvae", "pupae", "emerging_females", "nulliparous_females", "parous_females", "sterile_females",
    "males", "coated_males", "sterile_males", "contaminated_sites",
)  # fmt: skip


def setup_of(*plan, weather=None, start=JUNE, days=60, **parameters):
    return Setup(
        Scenario(model="aedes", start=start, days=days, weather=weather, parameters=parameters, interventions=plan)
    )


def printed_system(_, y, t, k, c_ot, c_bgs, c_s, r_prev):
    e, larvae, pupae, fem, fn, fp, fs, m, msc, ms, bc = y
    f_l, f_p = -0.0007 * t**2 + 0.0392 * t - 0.3911, 0.0008 * t**2 - 0.0051 * t + 0.0319
    m_l, m_p = 0.02 + 0.0007 * np.exp(0.1838 * (t - 10)), 0.02 + 0.0003 * np.exp(0.2228 * (t - 10))
    m_f, f_e, k, b, c = (
        0.02 + 0.0003 * np.exp(0.1745 * (t - 10)),
        (t - 10) / 110,
        k * (1 - r_prev),
        2000 * (1 - r_prev),
        c_ot + c_bgs,
    )
    n = max(m + 0.23 * (ms + msc), 1e-30)
    p, q = 0.23 * (ms + msc) / n, 0.23 * msc / n
    em = f_p * pupae * np.exp(-0.1 * (1 + pupae / k)) * (1 - bc / b * 0.7)
    rubbed = q * (fem + fn + fp + fs) / 2
    return [
        0.2 * (95 * fn + 75 * fp) - (0.05 + f_e) * e,
        f_e * e - (m_l * (1 + larvae / k) + f_l) * larvae,
        f_l * larvae - (m_p + f_p) * pupae,
        em / 2 - (m_f + 0.4) * fem,
        0.4 * fem * (1 - p) - (m_f + 0.058 + 0.2 * (1 + c)) * fn,
        0.2 * fn - (m_f + 0.058 + 0.2 * c) * fp,
        0.4 * fem * p - (m_f + 0.058 + 0.2 * c) * fs,
        em / 2 - (0.0735 + 0.2 * c_bgs) * m,
        -rubbed - (0.1 + 0.2 * c_bgs) * msc,
        rubbed - (0.086 + 0.2 * c_bgs) * ms,
        3 * 0.2 * (fn + fp + fs) * (q + c_s) * (1 - bc / b) - bc / 33,
    ]


def test_the_twin_matches_a_stiff_solver_on_the_printed_system():
    shares = {"ovitraps": 0.1, "bg_sentinel_traps": 0.2, "autodissemination_stations": 0.05, "site_removal": 0.3}
    plan = [{"kind": kind, "coverage": share} for kind, share in shares.items()]
    boosted = MALES | {"boosted": True, "start": 30}
    setup = setup_of(*plan, boosted, matings_per_coat=2, sites_per_dose=3, coated_male_death_rate_per_day=0.1)
    rain = np.concatenate([setup.weather.rain_before_mm, setup.weather.rain_mm])
    expected = [np.array([5000.0, *[0] * 10])]
    for day, t in enumerate(setup.weather.temperature_c):
        y = expected[-1] + 5000 * (np.arange(11) == 8) * (day in range(30, 60, 7))
        given = (t, 5 * (50 + 40 * min(rain[day : day + 15].sum() / 100, 1)), *shares.values())
        expected.append(solve_ivp(printed_system, (0, 1), y, "LSODA", args=given, rtol=1e-9, atol=1e-9).y[:, -1])
    series = run_equations(setup).series
    for name, values in zip(COMPARTMENTS, np.transpose(expected), strict=True):
        assert np.abs(series[name][:, 0] - values).max() < 2e-4 * values.max(), name


def test_solving_many_days_at_once_changes_nothing():
    setup = setup_of(MALES | {"start": 9, "times": 3}, {"kind": "ovitraps", "start": 40, "end": 44})
    equations, daily = AedesEquations(setup), []
    for _ in range(60):
        equations.step()
        daily.append(equations.count()["females"])
    assert np.array_equal(run_equations(setup).series["females"][1:], daily)


@pytest.mark.parametrize(
    ("keys", "first", "last"),
    [
        ({}, "2021-03-11", "2021-09-29"),
        ({"diapause_start": "March 30", "diapause_end": "10 sep"}, "2021-01-01", "2021-12-31"),
    ],
)
def test_no_egg_hatches_in_diapause(keys, first, last):
    setup = setup_of(weather={"temperature_c": 21}, start=dt.date(2021, 1, 1), days=365, **keys)
    hatching = np.flatnonzero(seasons_of(setup).growth[:, 0])
    assert [str(setup.clock.date(day)) for day in hatching[[0, -1]]] == [first, last]
    assert in_diapause(setup).sum() == 365 - len(hatching) == (165 if keys else 162)


@pytest.mark.parametrize("text", ["03-10", "31 February", "March", "10 Marzo 2020"])
def test_a_doubtful_diapause_date_is_refused(text):
    with pytest.raises(InputError, match=r"diapause_end.*month's name"):
        setup_of(diapause_end=text)


def test_the_tropical_set_has_no_diapause_and_heavy_rain_kills_the_young():
    dry, wet = (setup_of(weather={"temperature_c": 25, "rain_mm": mm}, days=200, climate="tropical") for mm in (80, 81))
    assert not in_diapause(dry).any()
    assert seasons_of(wet).death - seasons_of(dry).death == pytest.approx(np.tile([0.1, 0.5, 0.5], (200, 1)))


def test_diapause_in_the_warm_season_is_warned_of():
    southern = {"monthly_temperature_c": [25, 24, 21, 17, 12, 9, 8, 8, 11, 14, 18, 22], "monthly_rain_mm": [50] * 12}
    scenario = Scenario(model="aedes", weather=southern)
    assert any("warm season" in warning for warning in runs.solve(scenario).summary["warnings"])
    moved = {"parameters.diapause_start": "30 March", "parameters.diapause_end": "10 September"}
    assert not any("warm season" in warning for warning in runs.solve(scenario, set=moved).summary["warnings"])


@pytest.mark.parametrize(("cell_m", "warned"), [(20, True), (100, False)])
def test_cells_too_small_to_hold_males_are_warned_of(cell_m, warned):
    scenario = Scenario(model="aedes", days=2, space={"kind": "grid", "width": 2, "height": 2, "cell_m": cell_m})
    assert any("hold no male" in warning for warning in runs.solve(scenario).summary["warnings"]) == warned


def test_the_five_measures_on_a_made_up_pair():
    setup = setup_of(MALES | {"start": 10, "times": 2, "every_days": 5}, days=400)
    assert control_period(setup) == slice(11, 21)
    untreated, females = np.full(401, 100.0), np.full(401, 100.0)
    females[11:21], females[12], females[21:94] = 40, 130, 89
    treated = {"females": females, "sterile_females": females / 4, "emerged_adults": untreated / 5}
    pair = Pair(treated, {"females": untreated, "emerged_adults": untreated}, setup)
    found = {measure.name: measure.compute(pair) for measure in MEASURES}
    five = {"reduction": 0.51, "sterility": 0.25, "emergence_reduction": 0.8, "resilience": 0.2, "increase": 0.3}
    assert {name: found[name] for name in five} == pytest.approx(five)
    assert found["effectiveness"] == pytest.approx(0.51 + 0.25 + 0.8 + 0.2 - 0.3)
    females[21:] = 50
    assert next(measure for measure in MEASURES if measure.name == "resilience").compute(pair) is None
