import numpy as np
import pytest
from scipy.stats import poisson
from support import (
    ENOUGH,
    SHARED,
    assert_agrees,
    assert_count_near,
    assert_follows_twin,
    assert_mean_near,
    judged,
    needs_shared,
    stepped,
)

import runs
from abm import FEMALE, MALE, UNMATED, InputError, Intervention, Scenario
from abm.anopheles import AnophelesModel, AnophelesMosquito, SugarBait
from abm.anopheles.catches import GRADES
from abm.anopheles.trial import expected_females
from abm.recording import run_agents, run_equations
from abm.setup import Setup

NETS, SPRAY, LARVICIDE = ({"kind": kind} for kind in ("bed_nets", "indoor_spray", "larvicide"))
BAIT = {"kind": "sugar_bait", "feeding_rate_per_day": 0.5}
DYE = BAIT | {"toxic": False}
STERILE = {"kind": "sterile_males", "count": 100_000, "every_days": 3}
GRID = {"kind": "grid", "width": 3, "height": 2, "cell_m": 200, "habitat": [1, 0, 1, 0.5, 1, 1.5]}
MU = 1 / 7.6


def scenario(*interventions, days=10, space=None, replicates=12, **parameters):
    keys = {"days": days, "space": space, "replicates": replicates, "parameters": parameters}
    return Scenario(model="anopheles", interventions=interventions, **keys)


def cohort(number, *interventions, sex=FEMALE, parameters=(), **fields):
    """These adults alone, a day later."""
    model = AnophelesModel(scenario(*interventions, females=1e-9, emergence="constant", **dict(parameters)))
    model.add_insects(np.array([number]), sex, **fields)
    return stepped(model, 1)


@pytest.mark.parametrize("plan", [(), (DYE,)], ids=["one draw", "clock by clock"])
def test_both_ways_through_a_day_give_the_same_lives(plan):
    often = {"infectious_people_share": 0.5, "incubation_cycles": 1, "resting_days": 0.32}
    model = cohort(400_000, *plan, parameters=often)
    females, meals, chance = model.population.records, np.arange(6), 0.92 * 0.4
    assert_count_near(np.bincount(females["cycles"])[:6], 400_000, np.exp(-MU) * poisson.pmf(meals, 1))
    thrice = females["infection"][females["cycles"] == 3]
    missed = (1 - chance) ** np.arange(3, -1, -1)
    assert_count_near(np.bincount(thrice), len(thrice), missed * [1, chance, chance, chance])
    infectious_days = -np.expm1(-MU) / MU + np.expm1(-MU - chance) / (MU + chance)
    assert model.totals()["infectious_bites"] == pytest.approx(400_000 * 0.92 * infectious_days, abs=1500)


def test_females_die_within_hours_of_toxic_bait():
    totals = cohort(400_000, BAIT).totals()
    marked = 0.5 * (np.exp(-0.5 - MU) - np.exp(-11.7)) / (11.7 - 0.5 - MU)
    assert_count_near(totals["marked_females"], 400_000, marked)
    assert_count_near(totals["females"], 400_000, marked + np.exp(-0.5 - MU))


def test_a_dust_is_not_poison_and_bait_leaves_it_as_it_is():
    assert_count_near(cohort(50_000, dye=7).totals()["females"], 50_000, np.exp(-MU))
    faded = cohort(5000, DYE, dye=7, parameters={"dye_loss_rate_per_day": 5})
    poisoned = cohort(5000, BAIT, dye=7)
    for model in (faded, poisoned):
        assert set(model.population.records["dye"]) == {7}
        assert model.totals()["marked_females"] == 0
    assert poisoned.population.records["poisoned"].any()
    assert poisoned.totals()["females"] < 0.7 * faded.totals()["females"]


def test_poison_acts_away_from_the_bait():
    assert cohort(1000, poisoned=True, dye=1).totals()["females"] == 0


@pytest.mark.parametrize(
    ("rule", "factor", "relative"),
    [("constant", 1, [1, 1, 1, 1]), ("linear", 0.7, [1, 0.7, 0.4, 0]), ("geometric", 0.5, [1, 0.5, 0.25, 1 / 16]),
     ("step", 3, [1, 1, 1, 3])],
)  # fmt: skip
def test_the_age_rules_are_s10_s11_and_s37(rule, factor, relative):
    assert np.allclose(SugarBait(age_rule=rule, older_female_factor=factor).by_cycle[[0, 1, 2, 4]], relative)


PLANS = {
    "none": scenario(),
    "bait": scenario(BAIT | {"older_female_factor": 0.3}),
    "larvicide that comes and goes": scenario(LARVICIDE | {"start": 1, "end": 4}),
    "everything": scenario(
        NETS, SPRAY | {"start": 3}, LARVICIDE | {"start": 5}, BAIT | {"start": 7}, species="arabiensis"
    ),
    "fading dye": scenario(DYE | {"age_rule": "linear", "older_female_factor": 0.8}, dye_loss_rate_per_day=0.3),
    "both baits": scenario(DYE, BAIT | {"start": 4, "end": 6}, emergence="proportional"),
    "constant emergence": scenario(BAIT, NETS, emergence="constant"),
    "residual spray and traps": scenario({"kind": "residual_spray"}, {"kind": "traps", "daily_catch": 0.05}),
    "sterile males and bait": scenario(STERILE, BAIT | {"start": 6}, mating_competitiveness=0.5, females=20_000),
    "zones": scenario(BAIT | {"where": {"cells": [0, 3]}}, NETS | {"where": {"cells": [3, 4]}}, space=GRID),
}


@pytest.mark.parametrize("plan", PLANS)
def test_agents_follow_the_twin(plan):
    assert_follows_twin(PLANS[plan])


def test_no_coverage_is_no_intervention():
    nothing = [what | {"coverage": 0} for what in (NETS, SPRAY, LARVICIDE)] + [BAIT | {"feeding_rate_per_day": 0}]
    for run in (run_agents, run_equations):
        bare, covered = (run(Setup(scenario(*plan, females=5000))).series for plan in ((), nothing))
        assert all(np.array_equal(bare[name], covered[name]) for name in bare)


@pytest.mark.parametrize("repelled", [0, 0.5, 1])
@pytest.mark.parametrize("kinds", [(NETS,), (SPRAY,), (LARVICIDE,), (NETS, SPRAY, LARVICIDE)])
def test_full_coverage_stays_finite(kinds, repelled):
    no_escape = dict.fromkeys(("human_blood_share", "bites_in_bed_share", "bites_indoors_share"), 1)
    no_escape |= {"net_repel_chance": repelled, "house_repel_chance": repelled, "net_feed_chance": 0}
    setup = Setup(scenario(*[what | {"coverage": 1, "end": 6} for what in kinds], females=2000, **no_escape))
    for run in (run_agents, run_equations):
        with np.errstate(all="raise", under="ignore"):
            series = run(setup).series
        assert all((values >= 0).all() and np.isfinite(values).all() for values in series.values())
        assert series["early_larvae"][6] < series["early_larvae"][0] / 2


def test_runs_share_their_luck_until_the_plan_starts():
    setup = Setup(scenario(BAIT | {"start": 5}, STERILE | {"start": 5, "count": 100}, females=5000))
    treated, untreated = run_agents(setup).series, run_agents(setup.untreated()).series
    assert all(np.array_equal(treated[name][:6], untreated[name][:6]) for name in treated)
    assert treated["females"][6] < untreated["females"][6]


def busy(females):
    plan = (NETS, LARVICIDE | {"start": 1}, BAIT | {"where": {"cells": [0]}, "catch_share": 0.1})
    return scenario(*plan, STERILE | {"count": 500}, space=GRID, females=females, resistance_allele_frequency=0.3)


def test_any_values_that_a_user_can_set_are_safe():
    model = AnophelesModel(scenario(DYE | {"start": 1}, females=1e-9))
    for sex in (FEMALE, MALE):
        model.add_insects(np.array([200]), sex, cycles=255, infection=255, genotype=2, mate=2, dye=255)
    AnophelesMosquito(model)
    totals = stepped(model, 2).totals()
    assert 100 < totals["infectious_females"] <= totals["females"]


def test_males_are_individuals_only_when_needed():
    def males(*plan, **parameters):
        model = stepped(AnophelesModel(scenario(*plan, females=2000, **parameters)), 2)
        return ((model.population.records["sex"] == MALE) & (model.population.records["dye"] == 0)).sum()

    assert males(NETS, {"kind": "mark_release"}) == 0
    assert males({"kind": "mark_release", "sex": "male"}) > 1500
    assert males(resistance_allele_frequency=0.1) > 1500


def test_with_no_males_females_stay_unmated_and_lay_nothing():
    model = AnophelesModel(scenario(STERILE | {"count": 0}, females=1e-9))
    model.add_insects(np.array([1000]), FEMALE)
    assert set(stepped(model, 3).population.records["mate"]) == {UNMATED}
    assert model.totals()["early_larvae"] == 0


def test_the_gene_is_neutral_without_spray_and_spreads_with_it():
    gene = {"resistance_allele_frequency": 0.2, "resistance_cost_per_day": 0, "females": 5000}
    finals = [stepped(AnophelesModel(scenario(**gene), replicate=n), 40).population.records for n in range(10)]
    assert_mean_near([np.bincount(run["genotype"]) / len(run) for run in finals], [0.64, 0.32, 0.04])
    spray = {"kind": "residual_spray", "dose_mg_m2": 200, "half_life_days": 1000}
    sprayed = stepped(AnophelesModel(scenario(spray, spray_contact_per_day=0.3, **gene)), 80)
    assert sprayed.totals()["resistance_allele_share"] > 0.6


def test_trial_catches_are_negative_binomial_about_the_expected_numbers():
    age = {"age_rule": "step", "older_female_factor": 0.4}
    survey = {"catch_share": 0.05, "catch_every_days": 2, "catch_dispersion": 4, "graded_per_catch": 10, **age}
    sites = [DYE | survey | {"where": {"cells": [0]}}, BAIT | survey | {"where": {"cells": [1]}}]
    space = {"kind": "grid", "width": 2, "height": 1}
    trial = scenario(*sites, days=4, space=space, females=8000, emergence="constant", dispersal_m_per_day=0)
    catches = runs.run(trial, replicates=300).tables["trial_catches"]
    assert list(catches) == ["replicate", "day", "site", "unmarked", "marked", *GRADES]
    assert set(catches["day"]) == {0, 2, 4}
    rates = {"feeding_rates": (0.5, 0.5), "death_rate": MU, "bait_death_rate": 11.7, "cycle_rate": 1 / 3}
    expected = expected_females([4], females=(200, 200), **rates, **age)[:, 0]
    for site, mean in zip(("control", "treated"), expected, strict=True):
        last = catches[(catches["day"] == 4) & (catches["site"] == site)]
        counts, means = last[["unmarked", "marked"]].to_numpy(), mean.sum(axis=1)
        assert_mean_near(counts, means)
        assert_mean_near((counts - means) ** 2, means + means**2 / 4)
        graded = last[list(GRADES)].to_numpy()
        assert np.array_equal(graded.sum(axis=1), np.minimum(counts.sum(axis=1), 10))
        assert_count_near(graded.sum(axis=0), graded.sum(), mean.sum(axis=0) / mean.sum())


class Undeclared(Intervention):
    kind = "undeclared_sterile_release"

    def apply(self, action):
        action.release(10, sex=MALE, sterile=True)


@pytest.mark.parametrize(
    ("plan", "parameters", "words"),
    [
        ([LARVICIDE], {"emergence": "constant"}, "no eggs or larvae for larvicide"),
        ([STERILE], {"emergence": "proportional"}, "for sterile males"),
        ([], {"eggs_per_day": 0.1}, "does not replace herself"),
        ([], {"net_feed_chance": 0.6}, "adds up to over 1"),
        ([], {"bites_indoors_share": 0.5}, "beds are indoors"),
        ([BAIT | {"age_rule": "constant", "older_female_factor": 2}], {}, "no effect"),
        ([BAIT | {"graded_per_catch": 5}], {}, "needs a catch_share"),
        ([BAIT | {"catch_share": 0.1}] * 2, {}, "its own name"),
        ([STERILE | {"boosted": True}], {}, "pyriproxyfen"),
        ([Undeclared()], {"females": 100}, "must include"),
    ],
)
def test_what_cannot_work_is_refused(plan, parameters, words):
    with pytest.raises(InputError, match=words):
        AnophelesModel(scenario(*plan, **parameters)).step()


def test_a_species_sets_defaults_that_a_user_can_override():
    p = scenario(species="arabiensis", net_feed_chance=0.2).parameters
    assert (p.human_blood_share, p.net_repel_chance, p.net_feed_chance) == (0.71, 0.48, 0.2)


MIXES = {
    "nets": [NETS],
    "indoor spray": [SPRAY],
    "larvicide": [LARVICIDE],
    "bait": [BAIT],
    "nets and spray": [NETS, SPRAY],
    "nets and bait": [NETS, BAIT],
    "all four": [NETS, SPRAY, LARVICIDE, BAIT],
    "residual spray": [{"kind": "residual_spray", "every_days": 20}],
    "sterile males": [STERILE | {"count": 200_000, "every_days": 7}],
}


@pytest.mark.slow
@pytest.mark.parametrize("species", ["gambiae", "arabiensis"])
@pytest.mark.parametrize("mix", MIXES)
def test_the_verdict_is_agreement(mix, species):
    results = judged(scenario(*MIXES[mix], days=40, replicates=ENOUGH, species=species, females=100_000))
    assert_agrees(results, "females", "older_females", "early_larvae", "late_larvae", "pupae")


@pytest.mark.slow
@pytest.mark.parametrize("plan", [BAIT, LARVICIDE], ids=["bait", "larvicide"])
def test_the_first_week_agrees_even_in_rare_classes(plan):
    results = runs.compare(scenario(plan, days=7, replicates=16, females=2_000_000))
    assert_agrees(results, "females", "marked_females", "infectious_females", "infectious_bites", "late_larvae")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["anopheles-dye-trial", "anopheles-nets-and-bait", "anopheles-village"])
def test_bundled_scenarios_agree(name):
    assert_agrees(runs.compare(name), "females")


@pytest.mark.slow
@needs_shared
def test_the_shared_scenario_agrees():
    assert_agrees(runs.compare(SHARED / "scenarios" / "anopheles-nets-bait.toml"), "females", "older_females")
