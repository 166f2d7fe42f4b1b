"""The twin and the trial's fast function, against the paper's formulas written out separately."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from abm import Scenario
from abm.anopheles import AnophelesParameters
from abm.anopheles.equations import AnophelesEquations
from abm.anopheles.rates import feeding_cycle
from abm.anopheles.trial import CONTROL, MARKED, TREATED, UNMARKED, expected_females
from abm.recording import run_equations
from abm.setup import Setup

MU, MU_BAIT, DAYS = 1 / 7.6, 11.7, np.arange(16)


def setup_of(*interventions, days=30, **parameters):
    return Setup(Scenario(model="anopheles", days=days, interventions=interventions, parameters=parameters))


def printed_rates(p, nets, spray):
    """S38 to S53."""
    q, bed, indoors = p.human_blood_share, p.bites_in_bed_share, p.bites_indoors_share
    r_n, s_n, r_i, s_i = p.net_repel_chance, p.net_feed_chance, p.house_repel_chance, p.house_feed_chance
    c_n, c_i, c_b, c_0 = nets - nets * spray, spray - nets * spray, nets * spray, 1 - nets - spray + nets * spray
    z = q * (c_n * bed * r_n + c_i * indoors * r_i + c_b * (indoors - bed) * r_i + c_b * bed * (r_i + (1 - r_i) * r_n))
    w = 1 - q + q * c_0 + q * c_n * (1 - bed + bed * s_n) + q * c_i * (1 - indoors + indoors * s_i)
    w += q * c_b * ((indoors - bed) * s_i + 1 - indoors + bed * (1 - r_i) * s_n * s_i)
    delta, p1, p2 = 1 / (0.68 / (1 - z) + 2.32), np.exp(-MU * 0.68), np.exp(-MU * 2.32)
    mu = -np.log((p1 * w / (1 - z * p1) * p2) ** delta)
    clutch = 21.19 * (np.exp(MU * 3) - 1) / MU
    return mu, delta, clutch * mu / (np.exp(mu / delta) - 1), 1 - (1 - q) / w


@pytest.mark.parametrize("species", ["gambiae", "arabiensis"])
def test_the_feeding_cycle_is_that_of_s38_to_s53(species):
    p = AnophelesParameters(species=species, house_feed_chance=0.2)
    nets, spray = np.array(list(itertools.product([0, 0.3, 1], repeat=2))).T
    assert np.allclose(feeding_cycle(p, nets, spray), printed_rates(p, nets, spray), rtol=1e-12)


def test_the_twin_matches_a_stiff_solver_on_s14_to_s27():
    bait = {"kind": "sugar_bait", "feeding_rate_per_day": 0.4, "older_female_factor": 0.5}
    setup = setup_of({"kind": "bed_nets", "coverage": 0.5}, {"kind": "larvicide"}, bait, days=15, females=1)
    twin = AnophelesEquations(setup)
    mu, delta, beta, _ = printed_rates(setup.parameters, 0.5, 0)
    share, nu, s = np.array([0.2, 0.8]), np.array([1, 55.5]), np.where(np.arange(21) < 3, 0.4, 0.2)

    def slope(_, y):
        (early, late, pupae), (u, m) = y[:6].reshape(3, 2), y[6:].reshape(2, 21)
        crowd = (early + late) / (share * twin.nursery.capacity)
        du, dm = -(mu + s) * u, s * u - MU_BAIT * m
        du[0] += pupae.sum() / 2 / 0.64
        for change, now in ((du, u), (dm, m)):
            change[:-1] -= delta * now[:-1]
            change[1:] += delta * now[:-1]
        d_early = share * beta * y[6:].sum() - nu * 0.034 * (1 + crowd) * early - early / 6.64
        d_late = early / 6.64 - nu * 0.035 * (1 + 13.25 * crowd) * late - late / 3.72
        return np.concatenate([d_early, d_late, late / 3.72 - nu * 0.25 * pupae - pupae / 0.64, du, dm])

    onward = 1 / (1 + 3 * MU)
    u = np.append((1 - onward) * onward ** np.arange(20), onward**20)
    start = np.concatenate([np.outer(twin.state[0, :3], share).ravel(), u, 0 * u])
    y = solve_ivp(slope, (0, 15), start, "Radau", DAYS, rtol=1e-8, atol=1e-12).y
    solved = run_equations(setup).series
    rows = {"early_larvae": y[:2], "late_larvae": y[2:4], "pupae": y[4:6], "females": y[6:], "marked_females": y[27:]}
    for name, values in (rows | {"older_females": np.vstack([y[9:27], y[30:]])}).items():
        assert np.allclose(solved[name][:, 0], values.sum(axis=0), rtol=1e-3), name


@pytest.mark.parametrize("emergence", ["larvae", "constant", "proportional"])
@pytest.mark.parametrize("incubation", [1, 3])
def test_the_start_is_an_equilibrium(emergence, incubation):
    for name, values in run_equations(setup_of(emergence=emergence, incubation_cycles=incubation)).series.items():
        assert np.allclose(values, values[0], rtol=1e-9), name


def test_the_infectious_share_has_its_closed_form():
    onward, chance = 1 / (1 + 3 * MU), 0.92 * 0.04 * 0.8
    solved = run_equations(setup_of(females=1)).series
    share = onward**3 * chance / (1 - onward * (1 - chance))
    assert solved["infectious_females"][-1, 0] == pytest.approx(share)
    assert solved["infectious_bites"][-1, 0] == pytest.approx(share * 0.92 / 3)


def trial_twin(emergence, rates, dye_loss=0.0, **age):
    """The twin of a dye trial, by site, day, mark and cycle class."""
    baits = [
        {"kind": "sugar_bait", "toxic": bool(site), "feeding_rate_per_day": rate, "where": {"cells": [site]}}
        | {"catch_share": 0.01, **age}
        for site, rate in enumerate(rates)
    ]
    parameters = {"females": 300, "emergence": emergence, "dye_loss_rate_per_day": dye_loss, "dispersal_m_per_day": 0}
    space = {"kind": "grid", "width": 2, "height": 1, "habitat": [1, 2]}
    twin = AnophelesEquations(
        Setup(Scenario(model="anopheles", space=space, parameters=parameters, interventions=baits))
    )
    days = []
    for _ in DAYS:
        days.append(np.add.reduceat(np.add.reduceat(twin.females.sum(axis=(1, 4)), [0, 1], 1), range(8), 2))
        twin.step()
    return np.stack(days, axis=1)


def fast(rates, days=DAYS, **variant):
    values = {"females": (100, 200), "death_rate": MU, "bait_death_rate": MU_BAIT} | variant
    return expected_females(days, feeding_rates=rates, **values)


@pytest.mark.parametrize("emergence", ["constant", "proportional"])
@pytest.mark.parametrize(("rates", "rho"), [((0.15, 0.5), 0), ((0.3, 0.3), 0), ((0.3, 0.3), 0.2), ((0.15, 0.5), 0.2)])
def test_each_basic_variant_has_its_closed_form(emergence, rates, rho):
    (s, s_e), t, exact = rates, DAYS, np.zeros((2, len(DAYS), 2))
    k = MU + s + rho
    exact[CONTROL, :, UNMARKED] = 100 / k * np.exp(-k * t) * ((MU + rho) * np.exp(k * t) + s)  # S3
    exact[CONTROL, :, MARKED] = 100 * s / k * np.exp(-k * t) * (np.exp(k * t) - 1)  # S4
    if emergence == "proportional":
        z = np.sqrt(MU_BAIT**2 - 2 * MU_BAIT * s_e + s_e * (4 * MU + s_e))  # S9
        hyperbolic = z * np.cosh(z * t / 2) + (MU_BAIT - s_e) * np.sinh(z * t / 2)
        exact[TREATED, :, UNMARKED] = 200 / z * np.exp(-(MU_BAIT + s_e) * t / 2) * hyperbolic  # S7
        exact[TREATED, :, MARKED] = 200 * s_e / z * np.exp(-(MU_BAIT + s_e + z) * t / 2) * (np.exp(z * t) - 1)  # S8
    else:
        k = MU + s_e
        exact[TREATED, :, UNMARKED] = 200 * (MU + s_e * np.exp(-k * t)) / k
        filling = MU * -np.expm1(-MU_BAIT * t) / MU_BAIT + s_e * (np.exp(-k * t) - np.exp(-MU_BAIT * t)) / (MU_BAIT - k)
        exact[TREATED, :, MARKED] = 200 * s_e / k * filling
    assert np.allclose(fast(rates, emergence=emergence, dye_loss_rate=rho)[..., 0], exact, rtol=1e-8)
    assert np.allclose(
        fast(rates, emergence=emergence, dye_loss_rate=rho, cycle_rate=0.3).sum(axis=3), exact, rtol=1e-8
    )
    assert np.allclose(trial_twin(emergence, rates, rho).sum(axis=3), exact, rtol=1e-4)


@pytest.mark.parametrize("emergence", ["constant", "proportional"])
@pytest.mark.parametrize(
    ("rule", "factor"), [("constant", 1), ("linear", 0.8), ("linear", 1.3), ("geometric", 0.7), ("step", 0.4)]
)
def test_each_age_variant_matches_the_twin(emergence, rule, factor):
    age = {"age_rule": rule, "older_female_factor": factor}
    expected = fast((0.15, 0.5), emergence=emergence, cycle_rate=1 / 3, **age)
    assert np.allclose(trial_twin(emergence, (0.15, 0.5), **age), expected, rtol=1e-3, atol=1e-6)


def test_trial_days_may_come_in_any_order_and_before_the_bait():
    assert np.array_equal(fast((0.2, 0.5), [9, -3, 2.0, 9]), fast((0.2, 0.5))[:, [9, 0, 2, 9]])


@pytest.mark.parametrize(
    "wrong",
    [{"days": [0.5]}, {"death_rate": 0}, {"bait_death_rate": np.nan}, {"older_female_factor": 2}, {"emergence": "x"}],
)
def test_the_trial_function_refuses_nonsense(wrong):
    with pytest.raises(ValueError, match=r"must|needs|give"):
        fast((0.2, 0.5), **wrong)
