import numpy as np
import pytest
from support import ENOUGH, SHARED, assert_agrees, assert_count_near, assert_mean_near, judged, needs_shared, stepped

import runs
from abm import FEMALE, MALE, InputError, Intervention, Scenario
from abm.setup import Setup
from abm.triatoma import KissingBug, TriatomaModel
from abm.triatoma.agents import ADULT, EGG

IMMORTAL = {"immature_survival_per_quarter": 1, "adult_survival_per_quarter": 1}
CLOSED = {"immigrants_per_house": 0}
STILL = IMMORTAL | CLOSED | {"eggs_per_adult_per_day": 0}
GENE = {"resistance_allele_frequency": 0.2, "resistance_cost_per_day": 0}
HALF = {"where": {"share": 0.5}}


def grid(side, cell_m=25, **keys):
    return {"kind": "grid", "width": side, "height": side, "cell_m": cell_m, **keys}


def house(parameters, *plan, **keys):
    return TriatomaModel(rng=1, space={"kind": "patch"}, parameters=parameters, interventions=plan, **keys)


def add(model, number, sex=FEMALE, stage=ADULT, **fields):
    model.add_insects(np.array([number]), sex, stage=stage, **fields)


def spray(dose, **keys):
    return {"kind": "residual_spray", "dose_mg_m2": dose, **keys}


@pytest.mark.parametrize(("dose", "kill"), [(32.2, 0.5), (182.4, 0.9)])
def test_the_spray_kills_half_of_every_stage_at_ld50_and_nine_in_ten_at_ld90(dose, kill):
    model = house(STILL, spray(dose))
    for stage in range(5):
        add(model, 20_000, stage=stage)
    assert_count_near(np.bincount(stepped(model, 1).population.records["stage"]), 20_000, 1 - kill)


@pytest.mark.parametrize(
    "plan",
    [[spray(32.2 / 1.75, every_days=38)], [spray(64.4), spray(16.1, start=76)]],
    ids=["three rounds of one spray", "two sprays"],
)
def test_residues_decay_and_stack_up_to_ld50(plan):
    model = stepped(house(STILL, *plan), 76)
    add(model, 100_000)
    assert_count_near(stepped(model, 1).totals()["bugs"], 100_000, 0.5)


@pytest.mark.parametrize("laid_on", ["2021-01-01", "2021-03-31"])
def test_an_egg_is_adult_after_its_own_quarter_and_three_more(laid_on):
    model = house(IMMORTAL | CLOSED | {"eggs_per_adult_per_day": 1}, start=laid_on)
    mother = KissingBug(model, stage=ADULT)
    stepped(model, 1)
    mother.remove()
    assert model.totals()["immatures"] == 2
    days = next(day for day in range(2, 400) if stepped(model, 1).totals()["adults"])
    assert str(model.setup.clock.date(days)) == "2022-01-01"


def test_only_fertile_adult_females_lay_and_half_of_their_eggs_are_female():
    model = house(IMMORTAL | CLOSED | {"eggs_per_adult_per_day": 0.2})
    for fields in ({}, {"sex": MALE}, {"stage": 3}, {"sterile": True}):
        add(model, 20_000, **fields)
    bugs = stepped(model, 1).population.records
    eggs = bugs[bugs["stage"] == EGG]
    assert_count_near(len(eggs), 20_000, 0.4)
    assert_count_near((eggs["sex"] == FEMALE).sum(), len(eggs), 0.5)


def test_screens_keep_out_their_share_in_their_houses_and_change_nothing_else():
    plan = [{"kind": "screens", "kept_out": 0.7, **HALF}]
    setup = Setup(Scenario(model="triatoma", start="2021-04-01", interventions=plan, parameters=IMMORTAL))
    treated, untreated = (stepped(TriatomaModel(arm), 91).count() for arm in (setup, setup.untreated()))
    screened = np.isin(np.arange(400), setup.regions[1].cells)
    assert screened.sum() == 200
    assert abs(untreated["adults"].sum() - 21 * 400) <= 91  # each day's total is kept to within one
    assert_count_near(treated["adults"][screened].sum(), untreated["adults"][screened].sum(), 0.3)
    assert np.array_equal(treated["bugs"][~screened], untreated["bugs"][~screened])


def test_the_share_infested_is_of_houses_with_any_bug_and_leaves_out_empty_ground():
    space = grid(50, habitat_zones=[{"where": {"last": 499}, "quality": 0}])
    parameters = STILL | {"initial_adults_per_house": 2}
    model = TriatomaModel(rng=1, space=space, parameters=parameters, interventions=[spray(32.2)])
    assert model.totals()["infested_share"] == 1
    assert_count_near(stepped(model, 1).totals()["infested_share"] * 2000, 2000, 0.75)


def test_immigrants_and_their_mates_carry_the_allele_at_its_starting_frequency():
    model = house(STILL | GENE | {"immigrants_per_house": 2e6}, start="2021-04-01")
    bugs = stepped(model, 1).population.records
    for genotypes in (bugs["genotype"], bugs["mate"][bugs["sex"] == FEMALE]):
        assert_count_near(np.bincount(genotypes), len(genotypes), np.array([0.64, 0.32, 0.04]))


@pytest.mark.parametrize(("males", "from_father"), [(1, 1.0), (0, 0.2)])
def test_a_virgin_mates_in_her_house_or_else_with_an_outsider(males, from_father):
    model = house(IMMORTAL | CLOSED | GENE | {"eggs_per_adult_per_day": 0.5})
    add(model, 10_000)
    add(model, males, MALE, genotype=2)
    add(model, 50, MALE, stage=3)
    bugs = stepped(model, 1).population.records
    assert_count_near(np.bincount(bugs["genotype"][bugs["stage"] == EGG])[1], 10_000, from_father)


def test_spraying_selects_for_resistance():
    setup = Setup(Scenario(model="triatoma", start="2021-04-01", parameters=GENE, interventions=[spray(50)]))
    treated, untreated = (stepped(TriatomaModel(arm), 120).totals() for arm in (setup, setup.untreated()))
    assert_count_near(untreated["resistance_allele_share"] * 2 * untreated["females"], 2 * untreated["females"], 0.2)
    assert treated["resistance_allele_share"] > 0.5


@pytest.mark.parametrize("cell_m", [10, 25])
def test_marked_adults_spread_as_far_as_the_parameter_says(cell_m):
    release = {"kind": "mark_release", "count": 5000, "where": {"point": [405, 405]}}
    traps = {"kind": "traps", "daily_catch": 1, "start": 19}
    keys = {"space": grid(800 // cell_m, cell_m), "parameters": STILL | {"daily_dispersal_m": 15}, "days": 20}
    caught = runs.run(Scenario(model="triatoma", interventions=[release, traps], replicates=1, **keys)).tables[
        "catches"
    ]
    distances = np.repeat(caught["distance_m"], caught["caught"])
    assert len(distances) == 5000
    assert_mean_near(distances**2, 20 * 15**2)


def test_nymphs_stay_at_home():
    model = TriatomaModel(rng=1, parameters=STILL | {"initial_nymphs_per_house": 3, "daily_dispersal_m": 30})
    assert (stepped(model, 10).count()["bugs"] == 3).all()


class ReleaseAndFog(Intervention):
    kind = "triatoma_release_and_fog"
    needs = frozenset({"kill"})
    timing = "pulse"

    def apply(self, action):
        action.release(300, sex=FEMALE)
        action.release(100, sex=MALE)
        action.cover("kill", 0.2)


def test_agents_follow_the_twin_in_every_house_under_everything_at_once():
    plan = [
        spray(3, start=40, every_days=60, **HALF),
        {"kind": "screens", "where": {"last": 4}},
        {"kind": "bed_nets", "start": 20, "end": 99, "where": {"first": 3}},
        {"kind": "traps", "daily_catch": 0.01, "where": {"cells": [8]}},
        ReleaseAndFog(start=70, where={"cells": [0]}),
    ]
    parameters = {"immigrants_per_house": 300, "initial_nymphs_per_house": 200, "daily_dispersal_m": 3}
    space = grid(3, habitat=[1, 2, 1, 0.5, 0, 1, 1, 1, 1])
    keys = {"start": "2021-03-10", "days": 140, "space": space, "parameters": parameters, "interventions": plan}
    tables = runs.compare(Scenario(model="triatoma", replicates=30, **keys), cells_every=140).tables
    agents = tables["cells"].query("day == 140").pivot(index="replicate", columns="cell")
    for output in ("immatures", "adults", "females"):
        assert_mean_near(agents[output], tables["equations_cells"].query("day == 140")[output].to_numpy())


def busy_village(immigrants, **keys):
    parameters = GENE | {"immigrants_per_house": immigrants, "initial_nymphs_per_house": immigrants / 4}
    parameters |= {"daily_dispersal_m": 10, "eggs_per_adult_per_day": 0.2}
    plan = [spray(2, **HALF), {"kind": "bed_nets"}, {"kind": "screens", "kept_out": 0.2}]
    return TriatomaModel(rng=3, start="2021-06-26", space=grid(3), parameters=parameters, interventions=plan, **keys)


def test_fields_out_of_the_ordinary_are_safe():
    model = house(STILL, start="2021-03-31")
    blank, ancient = KissingBug(model), KissingBug(model, stage=255, age=65_535, genotype=2, mate=2)
    model.step()
    assert (blank.stage, ancient.stage, ancient.age, model.totals()["adults"]) == (1, 255, 65_535, 1)
    assert KissingBug.record_type.itemsize == 24


def test_sterile_males_are_refused_by_name():
    with pytest.raises(InputError, match="sterile_males cannot be used with the triatoma model"):
        house({}, {"kind": "sterile_males", "count": 10})


def test_growth_without_limit_is_refused_before_it_starts():
    with pytest.raises(InputError, match="population of about"):
        TriatomaModel(days=30_000, parameters=IMMORTAL | {"eggs_per_adult_per_day": 10})


@pytest.mark.slow
@needs_shared
def test_agents_agree_with_the_matrix_on_the_shared_spray_scenario():
    assert_agrees(judged(SHARED / "scenarios" / "triatoma-spray.toml"), "bugs")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["triatoma-yearly-spray", "triatoma-screens-and-nets"])
def test_bundled_scenarios_agree(name):
    assert_agrees(runs.compare(name), "bugs", "adults")


@pytest.mark.slow
def test_the_verdict_notices_a_wrong_ld50():
    keys = {"start": "2021-04-01", "days": 200, "parameters": {"immigrants_per_house": 500}, "replicates": ENOUGH}
    scenario = Scenario(model="triatoma", interventions=[spray(10, every_days=60)], **keys)
    assert_agrees(runs.compare(scenario), "bugs", "adults")
    assert runs.compare(scenario, set_agents={"parameters.spray_ld50_mg_m2": 36}).verdict == "differs"
