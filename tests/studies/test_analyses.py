import datetime as dt

import numpy as np
import pytest
from support import SHARED, needs_shared

import runs
from abm import InputError, Scenario
from runs.references.aedes import MORRIS_RANGES

KILL = "interventions.0.daily_kill"
MONTPELLIER = SHARED / "scenarios" / "aedes-montpellier.toml"


def targets(kill, **keys):
    return Scenario(model="tsetse", days=40, interventions=[{"kind": "targets", "daily_kill": kill}], **keys)


def test_plans_are_ranked_with_intervals_on_paired_differences(tmp_path):
    plans = {"<b>weak": targets(0.02), "=strong": targets(0.0203), "same": targets(0.02)}
    results = runs.rank(plans, replicates=8, out=tmp_path)
    assert results.summary["ranking"] == ["=strong", "<b>weak", "same"]
    gaps, means = results.tables["differences"], results.tables["ranking"]
    assert gaps["low"][0] > 0
    assert gaps.loc[2, ["mean", "low", "high"]].tolist() == [0, 0, 0]
    assert gaps["high"][0] - gaps["low"][0] < means["high"][0] - means["low"][0]
    assert "<b>weak" not in results.report.read_text()
    assert "'=strong" in (tmp_path / "ranking.csv").read_text()


def test_plans_for_different_places_are_not_ranked():
    with pytest.raises(InputError, match="another space"):
        runs.rank([targets(0.02), targets(0.04, space={"kind": "chain"})])


def test_the_least_effort_just_reaches_the_goal():
    least = runs.optimize(targets(0.04), least=KILL, between=(0, 0.2), reach=0.72).summary["least"]

    def cut(kill):
        return runs.solve(targets(kill)).summary["effect"]["everywhere"]["final_reduction"]["equations"]

    assert cut(0.99 * least) < 0.72 <= cut(least)
    assert runs.optimize(targets(0.04), least=KILL, between=(0, 0.01), reach=0.72).summary["least"] is None


def test_the_least_effort_for_a_chance_of_elimination_uses_agents():
    small = targets(0.1, space={"kind": "patch", "area_km2": 0.01}).with_values({"days": 80})
    results = runs.optimize(small, least=KILL, between=(0, 0.6), reach=0.75, measure="eliminated", replicates=4)
    tried = results.tables["efforts"].set_index(KILL)["mean"]
    assert results.summary["solver"] == "agents"
    assert tried[results.summary["least"]] >= 0.75 > tried[: results.summary["least"]].iloc[:-1].max()


def test_the_best_start_and_its_windows_are_those_of_trying_every_day(tmp_path):
    spray = {"kind": "residual_spray", "start": dt.date(2020, 6, 1), "dose_mg_m2": 3, "half_life_days": 20}
    house = Scenario(model="triatoma", days=365, space={"kind": "patch"}, interventions=[spray])
    days = [dt.date(2020, 3, 1) + dt.timedelta(n) for n in range(161)]
    every = runs.sweep(house, {"interventions.0.start": days}, solver="equations").tables["points"]["mean"]
    found = runs.optimize(house, between=(days[0], days[-1]), out=tmp_path).summary
    assert found["best_start"] == str(days[every.idxmax()])
    for level in (0.95, 0.99):
        kept = np.flatnonzero(every >= level * every.max())
        assert found["windows"][f"{level:.0%}"] == [str(days[kept[0]]), str(days[kept[-1]])]


def test_the_best_start_sums_over_parcels(geojson):
    squares = [[[[x, 43.6], [x + 0.002, 43.6], [x + 0.002, 43.602], [x, 43.602], [x, 43.6]]] for x in (3.8, 3.9)]
    window = {"between": (dt.date(2021, 3, 10), dt.date(2021, 3, 14))}
    one = runs.optimize("aedes-sterile-males", **window).summary
    two = runs.optimize(
        "aedes-sterile-males", set={"space": {"kind": "parcels", "file": geojson("Polygon", squares)}}, **window
    )
    assert two.summary["best_score"] == pytest.approx(2 * one["best_score"], rel=1e-3)


def test_morris_recovers_a_linear_effect_and_an_idle_key(tmp_path):
    vary = {"parameters.immigrants_per_house": (10, 30), "parameters.spray_ld50_mg_m2": (10, 50)}
    house = Scenario(model="triatoma", days=150, space={"kind": "patch"})
    effects = runs.sensitivity(house, vary, trajectories=6, measure="final_bugs", out=tmp_path).tables["effects"]
    effects = effects.query("measure == 'final_bugs'")
    per_immigrant = runs.solve(house).equations["bugs"].iloc[-1] / 21
    assert effects["key"].tolist() == list(vary)
    assert effects[["mu_star", "sigma"]].to_numpy() == pytest.approx(np.diag([20 * per_immigrant, 0]), abs=1e-6)


@needs_shared
def test_the_best_release_date_in_montpellier_is_in_march(cli):
    status, output, _ = cli("optimize", MONTPELLIER, "--workers", 1)
    assert status == 0
    assert "March 2015" in output.splitlines()[0]


@pytest.mark.slow
@needs_shared
def test_morris_ranks_the_start_first_and_pyriproxyfen_low():
    results = runs.sensitivity(MONTPELLIER, MORRIS_RANGES, set={"interventions.0.boosted": True})
    effects = results.tables["effects"].query("measure == 'reduction'").set_index("key")["mu_star"]
    assert effects.idxmax() == "interventions.0.start"
    boost = ["site_recovery_rate_per_day", "pyriproxyfen_survival", "matings_per_coat", "sites_per_dose"]
    assert effects[[f"parameters.{name}" for name in boost]].max() < effects.max() / 2
