import numpy as np
import pytest
from support import SHARED, assert_agrees, assert_count_near, assert_mean_near, needs_shared, stepped

import runs
from abm import MALE, UNMATED, Scenario
from abm.setup import Setup
from abm.tsetse import Targets, TsetseFly, TsetseModel

TARGETS = {"kind": "targets", "daily_kill": 0.04}


@pytest.fixture(params=["patch", "chain", "grid", "rivers"])
def space(request, geojson):
    fork = geojson("LineString", [[[0, 0], [4300, 0]], [[1600, 0], [1600, 2100]], [[1600, 0], [1000, -500]]])
    return {
        "patch": {"kind": "patch", "area_km2": 2},
        "chain": {"kind": "chain", "segments": 5, "segment_m": 400, "habitat": [1, 0.5, 1, 0, 2]},
        "grid": {"kind": "grid", "width": 3, "height": 2, "cell_m": 600, "habitat": [1, 0, 1, 0.5, 1, 1.5]},
        "rivers": {"kind": "rivers", "file": fork, "crs": "metres", "width_m": 400},
    }[request.param]


def test_an_untreated_population_is_steady_in_every_cell(space):
    scenario = Scenario(model="tsetse", days=120, space=space, replicates=24)
    tables = runs.compare(scenario, cells_every=120).tables
    stable = Setup(scenario).landscape.habitat_m2 / 1e6 * 5000
    assert np.allclose(tables["equations_cells"].query("day == 120")["females"], stable, rtol=1e-9)
    assert_mean_near(tables["cells"].query("day == 120").pivot(index="replicate", columns="cell")["females"], stable)


def empty_patch(**parameters):
    return TsetseModel(rng=1, parameters={"initial_share": 0, **parameters})


def test_mating_fails_when_males_are_scarce():
    model = empty_patch()
    model.add_insects(np.array([3]), MALE, age=10)
    model.add_insects(np.array([500]), MALE, age=0)
    model.add_insects(np.array([5000]), 0, age=10)
    females = stepped(model, 1).totals()["females"]
    assert_count_near(model.totals()["virgin_females"], females, 0.9**3)


@pytest.mark.parametrize(("mated_at", "first_larva"), [(3, 16), (7, 16), (8, 25), (16, 25), (17, 34)])
def test_a_late_mated_female_waits_for_the_next_larval_cycle(mated_at, first_larva):
    model = empty_patch()
    model.add_insects(np.array([200]), 0, age=mated_at - 1)
    model.add_insects(np.array([200]), MALE, age=10)
    days = next(day for day in range(1, 40) if stepped(model, 1).totals()["pupae"])
    assert mated_at - 1 + days == first_larva


def test_pupae_take_26_and_28_days():
    model = empty_patch()
    model.add_insects(np.array([200]), 0, age=15, mate=0, pregnant=True)
    stepped(model, 1).remove_all_agents()
    first_day_of_life = {}
    for day in range(1, 30):
        flies = stepped(model, 1).population.records
        first_day_of_life |= dict.fromkeys(flies["sex"][flies["age"] == 1].tolist(), day)
    assert first_day_of_life == {0: 26, 1: 28}


def test_lifespans():
    model = empty_patch()
    old = [TsetseFly(model, sex=sex, age=age) for sex, age in (("female", 178), ("male", 89), ("male", 60_000))]
    model.step()
    assert not any(fly.alive for fly in old)


def test_death_rates_ease_to_three_quarters_and_no_further():
    assert TsetseModel(rng=1)._crowding(np.array([0, 0.1, 0.55, 1])) == pytest.approx([0.75, 0.75, 0.875, 1])


def test_flies_move_by_age():
    uncrowded = {"kind": "chain", "segments": 3, "width_m": 1e5}
    model = TsetseModel(rng=1, space=uncrowded, parameters={"initial_share": 0})
    for age in (0, 20, 177):
        model.add_insects(np.array([0, 20_000, 0]), 0, age=age)
    flies = stepped(model, 1).population.records
    for age, share in ((1, 0.1), (21, 0.3), (178, 0.2)):
        cells = flies["cell"][flies["age"] == age]
        assert_count_near(np.bincount(cells)[[0, 2]], len(cells), share / 2)


def test_a_female_mated_to_a_sterile_male_never_breeds():
    model = empty_patch()
    model.add_insects(np.array([200]), 0, age=3)
    model.add_insects(np.array([200]), MALE, age=10, sterile=True)
    totals = stepped(model, 30).totals()
    assert totals["sterile_females"] == totals["females"] > 0
    assert totals["pupae"] == 0
    assert UNMATED not in model.population.records["mate"][model.population.records["sex"] != MALE]


def test_weathering_passes_through_the_papers_points():
    netting, cloth = Targets(per_km=20, netting_share=1), Targets(per_km=20, netting_share=0)
    assert netting.strength(30) == cloth.strength(30) == 1
    assert netting.strength(183) < 0.5
    assert cloth.strength(243) > 0.75
    unfading = Targets(per_km=20, netting_share=0, cloth_at_8_months=1)
    assert unfading.strength(365) == 1 > unfading.strength(400)


def test_targets_per_km_and_redeployment():
    def kill(day, **keys):
        scenario = Scenario(model="tsetse", space={"kind": "chain"}, interventions=[Targets(**keys)])
        return Setup(scenario).plan.on(day).pressure("target_kill")[0]

    assert kill(0, per_km=20) == kill(300, per_km=20, weathering=False) == pytest.approx(0.04)
    assert kill(0, per_km=40) == pytest.approx(1 - 0.96**2)
    assert kill(179, per_km=20, every_days=180) < 0.03
    assert kill(180, per_km=20, every_days=180) == pytest.approx(0.04)


def test_agents_agree_with_the_life_table_under_targets_and_sterile_males():
    plan = [
        {"kind": "targets", "per_km": 20, "every_days": 60, "where": {"last": 1}},
        {"kind": "sterile_males", "per_km2": 2000, "start": 10, "every_days": 7},
    ]
    space = {"kind": "chain", "segments": 4, "segment_m": 700, "width_m": 4000}
    results = runs.compare(Scenario(model="tsetse", days=90, space=space, interventions=plan, replicates=16))
    assert_agrees(results, "females", "males", "pupae", "sterile_males")


def test_an_isolated_population_is_eliminated():
    results = runs.run("tsetse-isolated", replicates=10)
    fate = results.summary["elimination"]
    last_alive = results.agents.query("females + pupae > 0").groupby("replicate")["day"].max()
    assert fate["eliminated"] == (last_alive < 540).sum() > 0
    assert fate["first_day"] == last_alive.min() + 1
    assert results.summary["elimination_untreated"]["eliminated"] == 0


def test_days_to_control_are_read_from_the_curve():
    results = runs.solve("tsetse-isolated", set={"interventions.0.start": 10})
    females = results.equations["females"]
    for name, left in (("days_to_72_percent", 1400), ("days_to_90_percent", 500)):
        day = 10 + results.summary["effect"]["everywhere"][name]["equations"]
        assert females[day] <= left < females[day - 1]


@pytest.mark.slow
@needs_shared
def test_the_strip_agrees_and_a_quarter_more_kill_differs():
    strip = SHARED / "scenarios/tsetse-strip.toml"
    assert_agrees(runs.compare(strip, replicates=20, workers=2), "females", "males", "pupae")
    faulty = runs.compare(strip, replicates=20, workers=2, set_agents={"interventions.0.daily_kill": 0.05})
    assert faulty.verdict == "differs"


@pytest.mark.slow
@needs_shared
def test_the_real_river_agrees():
    assert_agrees(runs.compare(SHARED / "scenarios/tsetse-real-river.toml", workers=2), "females")
