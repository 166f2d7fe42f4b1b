import datetime as dt

import numpy as np
import pandas as pd
import pytest
from support import ENOUGH, SHARED, assert_agrees, assert_count_near, assert_follows_twin, judged, needs_shared, stepped

import runs
from abm import FEMALE, MALE, Scenario
from abm.aedes import AedesModel, TigerMosquito
from abm.recording import run_agents, run_equations
from abm.setup import Setup

WARM = {"temperature_c": 25, "rain_mm": 3}
MALES = {"kind": "sterile_males", "per_ha": 1000, "every_days": 7}
BOOSTED = MALES | {"boosted": True}
OTHERS = [{"kind": kind} for kind in ("ovitraps", "bg_sentinel_traps", "autodissemination_stations", "site_removal")]
COMPARTMENTS = (
    "eggs", "larvae", "pupae", "emerging_females", "nulliparous_females", "parous_females", "sterile_females",
    "males", "coated_males", "sterile_males", "contaminated_sites",
)  # fmt: skip


def scenario(*plan, space=None, weather=WARM, days=40, replicates=12, **parameters):
    keys = {"start": dt.date(2021, 6, 1), "days": days, "replicates": replicates, "space": space, "weather": weather}
    return Scenario(model="aedes", interventions=plan, parameters=parameters, **keys)


def hectares(area):
    return {"kind": "patch", "area_ha": area}


def empty(*plan, **parameters):
    """A model with no insects, and room for many."""
    return AedesModel(
        scenario(*plan, space=hectares(1e4), initial_eggs_per_ha=0, capacity_fixed_per_ha=1, **parameters)
    )


def add(model, number, sex, **fields):
    model.add_insects(np.array([number]), sex, **fields)


def test_a_female_mates_once_with_a_sterile_male_by_his_competitiveness():
    model = empty(sterile_male_death_rate_per_day=0.0735)
    add(model, 100_000, FEMALE)
    add(model, 20_000, MALE)
    add(model, 80_000, MALE, sterile=True)
    females = (records := stepped(model, 1).population.records)[records["sex"] == FEMALE]
    mated = females[females["mate"] >= 0]
    assert_count_near(mated["sterile"].sum(), len(mated), 0.23 * 4 / (1 + 0.23 * 4))
    later = stepped(model, 3).population.records
    _, before, after = np.intersect1d(mated["id"], later["id"], return_indices=True)
    assert np.array_equal(mated["sterile"][before], later["sterile"][after])


@pytest.mark.parametrize("sterile", [False, True])
def test_sterile_on_the_agent_is_what_stops_her_eggs(sterile):
    model = empty()
    add(model, 1000, FEMALE, mate=0)
    for female in model.agents:
        female.sterile = sterile
    assert (stepped(model, 2).totals()["eggs"] == 0) == sterile


def test_a_female_carries_her_load_to_one_site_in_each_cycle():
    model = empty(
        sites_per_dose=3, site_recovery_rate_per_day=0, female_death_rate_per_day=0.001, seeking_death_rate_per_day=0
    )
    add(model, 300, FEMALE, mate=0, sterile=True, pp_load=3)
    females = stepped(model, 6).population.records
    assert np.array_equal(females["pp_load"], np.maximum(3 - females["cycles"].astype(int), 0))
    left = np.minimum(females["cycles"], 3).sum()
    assert left - 2 <= model.totals()["contaminated_sites"] <= left + 3 * (300 - len(females))


def test_a_coat_comes_off_mating_by_mating_and_only_with_females_about():
    for females in (0, 40_000):
        model = empty(BOOSTED | {"per_ha": 4}, matings_per_coat=3)
        add(model, females, FEMALE, mate=0, sterile=True)
        males = (records := stepped(model, 1).population.records)[records["sex"] == MALE]
        meetings = females / 40_000 * np.expm1(-0.0821) / 0.0821 / (np.expm1(-0.086) / 0.086)
        chances = np.exp(-meetings) * np.array([meetings**2 / 2, meetings, 1])
        assert_count_near(np.bincount(males["pp_load"], minlength=4)[1:], len(males), chances)
        assert (model.totals()["contaminated_sites"] > 0) == (females > 0)


def test_sites_lose_their_pyriproxyfen_with_time():
    model = empty()
    model.contaminated[:] = 100_000
    assert_count_near(stepped(model, 10).totals()["contaminated_sites"], 100_000, np.exp(-10 / 33))


def test_picking_up_from_any_contact_contaminates_more_than_the_equations_say():
    setup = Setup(scenario(BOOSTED | {"start": 30, "per_ha": 300}, space=hectares(20), pickup="any_contact"))
    model = stepped(AedesModel(setup), 40)
    records = model.population.records
    assert records["pp_load"][records["sex"] == FEMALE].any()
    assert model.totals()["contaminated_sites"] > 1.5 * run_equations(setup).series["contaminated_sites"][-1, 0]


GRID = {"kind": "grid", "width": 3, "height": 2, "cell_m": 200}
FOLLOWED = {
    "boosted males and all the rest": scenario(BOOSTED | {"start": 20}, *OTHERS, space=hectares(30)),
    "zones": scenario(
        MALES | {"start": 20, "where": {"cells": [0, 3]}}, space=GRID, lifetime_distance_m=400, replicates=20
    ),
    "tropical floods": scenario(weather={"generated": "tropical"}, climate="tropical", flood_rain_mm=5, replicates=20),
}


@pytest.mark.parametrize("plan", FOLLOWED)
def test_agents_follow_the_twin(plan):
    # Agents mate only where there was a male at dawn. On the first day there was none, which shows for two more.
    described = FOLLOWED[plan].with_values({"parameters.initial_eggs_per_ha": 5000, "replicates": 30})
    assert_follows_twin(described, from_day=4)


def test_the_cap_holds_without_larval_competition():
    setup = Setup(scenario(days=90, larval_competition=False))
    for run in (run_agents, run_equations):
        series = run(setup).series
        for sex in ("females", "males"):
            assert series[sex].max() <= 1000 + 1e-6
            assert series[sex][-1] == pytest.approx(1000, abs=2)


LATE = MALES | {"start": dt.date(2021, 6, 15), "times": 18}


@pytest.mark.parametrize(
    ("males", "competition", "rises"),
    [(LATE, True, True), (LATE, False, False), (LATE | {"boosted": True}, True, False)],
    ids=["plain", "no competition", "boosted"],
)
def test_only_late_plain_releases_under_competition_raise_females(males, competition, rises):
    described = Scenario(
        model="aedes", start=dt.date(2021, 3, 1), days=240, space=hectares(10), interventions=[males], replicates=8,
        parameters={"larval_competition": competition},
    )  # fmt: skip
    for results in (runs.run(described), runs.solve(described)):
        assert any("raises the number of adult females" in text for text in results.summary["warnings"]) == rises


HARD = {
    "no capacity": scenario(BOOSTED, capacity_fixed_per_ha=0, capacity_rain_per_ha=0),
    "hardly any capacity": scenario(capacity_fixed_per_ha=1e-9, capacity_rain_per_ha=0),
    "every site removed": scenario(BOOSTED, OTHERS[2], {"kind": "site_removal", "coverage": 1, "start": 25}),
    "a freezing winter": scenario(weather={"temperature_c": -35}, days=400),
    "scorching": scenario(weather={"temperature_c": 44}),
    "no males": scenario(female_share=1),
    "no females": scenario(BOOSTED, female_share=0),
    "one coated male": scenario(BOOSTED | {"per_ha": 0.2, "start": 30}, female_share=1),
    "nothing at all": scenario(BOOSTED | {"per_ha": 0}, initial_eggs_per_ha=0),
    "no competitiveness": scenario(BOOSTED, mating_competitiveness=0),
    "extinction": scenario(
        MALES | {"per_ha": 2000}, {"kind": "ovitraps", "coverage": 1}, days=300, initial_eggs_per_ha=20
    ),
}


@pytest.mark.parametrize("case", HARD)
def test_hard_cases_stay_finite_and_not_negative(case):
    setup = Setup(HARD[case])
    for run in (run_agents, run_equations):
        series = run(setup).series
        assert all(np.isfinite(values).all() and values.min() >= 0 for values in series.values())
        if case in ("no capacity", "a freezing winter", "no males", "extinction"):
            assert series["eggs_laid"][-1] < 1e-3
    assert runs.compare(HARD[case], replicates=2).verdict


def test_an_added_agent_is_a_virgin_who_waits_for_a_male():
    model = empty(female_death_rate_per_day=0.001)
    female = TigerMosquito(model)
    assert stepped(model, 10).totals()["emerging_females"] == 1
    assert female.age == 10


def test_parcels_from_a_polygon_file_keep_their_own_populations(geojson, tmp_path):
    squares = [[[[x, 43.6], [x + 0.002, 43.6], [x + 0.002, 43.602], [x, 43.602], [x, 43.6]]] for x in (3.8, 3.9)]
    space = {"kind": "parcels", "file": geojson("Polygon", squares, name_=["a", "b"])}
    removal = {"kind": "site_removal", "coverage": 1, "where": {"field": "name_", "values": ["a"]}}
    results = runs.compare(scenario(removal, space=space, replicates=2), out=tmp_path / "out", cells_every=40)
    assert results.tables["cells"].query("day == 40").groupby("cell")["females"].min().gt(0).tolist() == [False, True]
    weather = pd.read_csv(tmp_path / "out" / "weather.csv")
    assert (list(weather), len(weather)) == (["date", "temperature_c", "rain_mm"], 40)


@needs_shared
def test_a_geotiff_sets_the_habitat():
    space = {"kind": "grid", "habitat_file": SHARED / "data/gis/ndvi_mongon_peru.tif", "habitat_range": [0, 0.3]}
    model = stepped(AedesModel(scenario(space=space)), 20)
    habitat = model.landscape.habitat
    assert len(model.population) > 1000
    assert (habitat == 0).any()
    assert habitat[model.population.records["cell"]].min() > 0


LARGE = {
    "untreated": (),
    "plain": (MALES,),
    "boosted": (BOOSTED,),
    **{what["kind"]: (what,) for what in OTHERS},
    "residual_spray": ({"kind": "residual_spray", "every_days": 30},),
    "everything": (MALES | {"per_ha": 300}, BOOSTED | {"per_ha": 300}, *OTHERS),
}


@pytest.mark.slow
@pytest.mark.parametrize("plan", LARGE)
def test_a_large_area_agrees_in_all_eleven_compartments(plan):
    timed = [what | {"start": dt.date(2021, 6, 15)} for what in LARGE[plan]]
    described = Scenario(model="aedes", start=dt.date(2021, 3, 1), days=230, space=hectares(500), interventions=timed)
    assert_agrees(judged(described.with_values({"replicates": ENOUGH})), *COMPARTMENTS)


@pytest.mark.slow
@needs_shared
def test_five_hectares_can_be_cleared_which_the_equations_cannot_say():
    results = runs.compare(SHARED / "scenarios/aedes-montpellier.toml")
    assert 0 < results.summary["elimination"]["chance"] <= 1
    assert results.summary["elimination_untreated"]["eliminated"] == 0
    assert results.equations["eggs"].min() > 0
