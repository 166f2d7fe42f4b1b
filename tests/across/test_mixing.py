import numpy as np
import pytest
from support import ENOUGH, assert_agrees, assert_follows_twin, assert_mean_near, judged, stepped

import runs
from abm import InputError, Scenario
from abm.tsetse.life_table import life_table

SPRAY = {"kind": "residual_spray", "dose_mg_m2": 40, "half_life_days": 10}
SUMMER = {"start": "2021-05-01", "weather": {"temperature_c": 25}}
SPECIES = {
    "tsetse": {},
    "aedes": SUMMER,
    "anopheles": {"parameters": {"females": 5000}},
    "triatoma": {"parameters": {"initial_adults_per_house": 20, "spray_contact_per_day": 0.1}},
}
every_species = pytest.mark.parametrize("name", SPECIES)


def scenario(name, *plan, **changes):
    return Scenario(model=name, interventions=plan, **SPECIES[name]).with_values(changes)


@every_species
def test_agents_follow_the_twin_under_a_spray(name):
    assert_follows_twin(scenario(name, SPRAY | {"start": 10, "every_days": 8}, days=30, replicates=30), from_day=4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "larger", "plan"),
    [
        ("tsetse", {"space.area_km2": 30}, SPRAY),
        ("aedes", {"space.area_ha": 500}, SPRAY),
        ("anopheles", {"parameters.females": 300_000}, SPRAY),
        ("triatoma", {"parameters.initial_adults_per_house": 400}, SPRAY),
        ("anopheles", {"parameters.females": 200_000}, {"kind": "sterile_males", "count": 2_000_000}),
    ],
)
def test_the_verdict_is_agreement_with_the_extended_twin(name, larger, plan):
    described = scenario(name, plan | {"start": 30, "every_days": 14}, days=90, replicates=ENOUGH, **larger)
    assert_agrees(judged(described), "females")
    results = runs.solve(described)
    treated, untreated = (results.tables[table]["females"].iloc[-1] for table in ("equations", "equations_untreated"))
    assert treated < 0.9 * untreated


@every_species
def test_spraying_selects_for_the_gene_and_its_cost_selects_against(name):
    def shift(*plan, cost=0.0):
        gene = {"parameters.resistance_allele_frequency": 0.3, "parameters.resistance_cost_per_day": cost}
        results = runs.compare(scenario(name, *plan, days=30, replicates=6, **gene))
        assert results.verdict == "no equations"
        return results.agents.query("day == 30")["resistance_allele_share"] - 0.3

    assert_mean_near(shift(), 0, standard_errors=8)  # Student's t with 5 degrees of freedom, at 1 in 2,000
    assert shift(SPRAY | {"every_days": 5}).min() > 0.05
    assert shift(cost=0.1).max() < -0.05


@every_species
@pytest.mark.parametrize("cell_m", [1, 0.5], ids=["coarse", "fine"])
def test_marked_insects_spread_as_far_as_their_parameters_say(name, cell_m):
    keys = {"parameters.daily_dispersal_m": 20} if name == "triatoma" else {}
    p = scenario(name, **keys).parameters
    spread = p.dispersal_m_per_day**2 if name == "anopheles" else p.spread_m2
    days_at_full_pace = life_table(p).mobility[0, p.release_age_days + 1 :][:3].sum() if name == "tsetse" else 3
    width, size = round(17 / cell_m) | 1, cell_m * np.sqrt(spread)
    space = {"kind": "grid", "width": width, "height": width, "cell_m": size}
    release = {"kind": "mark_release", "count": 20_000, "where": {"cells": [width**2 // 2]}}
    traps = {"kind": "traps", "daily_catch": 0.5, "start": 2}
    few = {"tsetse": {"parameters.initial_share": 0.001}}.get(name, {})
    described = scenario(name, release, traps, days=3, space=space, **keys, **few)
    catches = stepped(described.species(described), 3).tables()["catches"].dropna()
    assert catches["day"].unique().tolist() == [3]
    assert_mean_near(np.repeat(catches["distance_m"], catches["caught"]) ** 2, days_at_full_pace * spread)


def test_a_survey_is_answered_with_its_recaptures():
    results = runs.run("mixed-mark-release-recapture", replicates=1, set={"days": 10})
    caught = results.tables["catches"].dropna()["caught"].sum()
    assert f"Traps catch {caught} of the 5,000 marked" in results.summary["answer"][0]


@pytest.mark.parametrize(
    ("name", "what", "words"),
    [
        ("triatoma", {"kind": "sterile_males", "count": 1}, "sterile_males cannot be used with the triatoma"),
        ("tsetse", {"kind": "sterile_males", "count": 1, "boosted": True}, "pyriproxyfen, which the tsetse model"),
        ("tsetse", {"kind": "larvicide"}, "larvicide cannot be used with the tsetse model, only with anopheles"),
        ("aedes", {"kind": "screens"}, "screens cannot be used with the aedes model, only with triatoma"),
    ],
)
def test_a_pairing_that_makes_no_sense_is_refused_by_name(name, what, words):
    with pytest.raises(InputError, match=words):
        scenario(name, what)


def test_spraying_fails_as_resistance_spreads():
    def cuts(results, solver):
        treated, untreated = (results.tables[table]["females"] for table in (solver, f"{solver}_untreated"))
        return [1 - treated[days].sum() / untreated[days].sum() for days in (slice(1, 61), slice(661, 721))]

    results = runs.run("mixed-spray-resistance", replicates=1)
    first, last = cuts(results, "agents")
    assert results.agents["resistance_allele_share"].iloc[-1] > 0.9
    assert last < first / 3
    assert any("resistance to the spray goes from 0.2% to" in sentence for sentence in results.summary["answer"])
    no_gene = runs.solve("mixed-spray-resistance", set={"parameters.resistance_allele_frequency": 0})
    assert cuts(no_gene, "equations")[1] > first


def test_a_spray_and_then_sterile_males_beat_either_alone():
    both = runs.load_scenario("mixed-spray-then-sterile-males").with_values({"space.area_km2": 1})
    alone = {what.kind: both.with_values({"interventions": [what]}) for what in both.interventions}
    results = runs.rank({"both": both, **alone}, replicates=3)
    assert (results.summary["ranking"][0], results.summary["best_is_clear"]) == ("both", True)
    assert results.tables["runs"].groupby("plan")["eliminated"].mean().to_dict() == {"both": 1} | dict.fromkeys(
        alone, 0
    )
