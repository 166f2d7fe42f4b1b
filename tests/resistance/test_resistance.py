import numpy as np
import pytest
from support import SHARED, assert_agrees, assert_count_near, assert_mean_near, needs_shared, stepped

import runs
from abm import FEMALE, MALE, InputError, Scenario
from abm.recording import run_agents, run_equations
from abm.resistance import ResistanceModel, ResistanceMosquito, feeding_cycle
from abm.resistance.interventions import exposure_on
from abm.setup import Setup

CONVENTIONAL, LATE, DELAYED, SPECIFIC = (
    {"kind": f"{kind}_insecticide"} for kind in ("conventional", "late_life", "delayed", "infection_specific")
)
GRID = {"kind": "grid", "width": 3, "height": 2, "cell_m": 300, "habitat": [1, 0, 1, 0.5, 1, 1.5]}
SURVIVAL = np.exp(-0.12 * 2.84) * 0.95**2


def scenario(*interventions, cycles=20, space=None, replicates=12, **parameters):
    keys = {"cycles": cycles, "space": space, "replicates": replicates, "parameters": parameters}
    return Scenario(model="resistance", interventions=interventions, **keys)


def protocol_s1(kill, delta=1.0, r=0.12):
    """S_i, F_i and I_i V_i, as printed."""
    v, survive, bites = np.zeros((11, 11)), np.zeros(10), np.zeros(10)
    v[0, 0], z = 1, 0.95 * np.exp(-r * 1.58)
    for i in range(10):
        for m in range(i + 1):
            spared = 1 - kill[i] * (1 if m else delta)
            q = np.exp(-r * 1.26) * 0.95 * np.array([0.17, 0.96 * 0.83 * spared, 0.04 * 0.83 * spared])
            survive[i] += q.sum() * z * v[i, m] / v[i].sum()
            bites[i] += (q[1] + q[2]) * v[i, m] * (m >= 3)
            caught = 0 if m else q[2] * 0.8
            v[i + 1, 1] += v[i, m] * caught * z
            v[i + 1, m + 1 if m else 0] += v[i, m] * (q.sum() - caught) * z
    return survive, 100 * survive, bites.sum() / v[:10].sum()


@pytest.mark.parametrize(
    ("insecticide", "first", "delta"),
    [(CONVENTIONAL, 1, 1), (LATE, 4, 1), (SPECIFIC, 1, 0), (SPECIFIC | {"uninfected_factor": 0.3}, 1, 0.3)],
)
def test_the_life_table_is_protocol_s1(insecticide, first, delta):
    setup = Setup(scenario(insecticide))
    life = feeding_cycle.life(setup.parameters, exposure_on(setup.plan.on(0)))
    survive, _, bites = protocol_s1(0.8 * (np.arange(1, 11) >= first), delta)
    assert np.allclose(life.alive.sum(axis=1)[1:], survive.cumprod()[:-1])
    assert life.bites_per_cycle == pytest.approx(bites)


@pytest.mark.parametrize("dominant", [True, False])
def test_the_twin_is_protocol_s2(dominant):
    phenotype = [0, int(dominant), 1]
    tables = protocol_s1(0.8 * (np.arange(10) >= 2)), protocol_s1(np.zeros(10), r=0.13)
    s, f = (np.array([tables[j][part] for j in phenotype]) for part in (0, 1))
    f, fitness = f * np.array([1, 0.95])[phenotype, None], np.array([1, 0.9])[phenotype]

    def sperm(new):
        return (0.5 * fitness[1] * new[1] + fitness[2] * new[2]) / (fitness @ new)

    start, ages = np.array([0.8, 0.2, 0]), SURVIVAL ** np.arange(10)
    gc, a2, eggs, resistant = np.outer(start, ages / ages.sum()), np.full(10, sperm(start)), [start] * 2, []
    for _ in range(101):
        resistant.append(gc.sum(axis=1) @ phenotype)
        ss, sr, rr = f * gc
        b = np.array([(ss + sr / 2) @ (1 - a2), ss @ a2 + sr.sum() / 2 + rr @ (1 - a2), (rr + sr / 2) @ a2])
        eggs.append(b / b.sum())
        new, older = eggs.pop(0), (gc * s)[:, :-1]
        gc, a2 = np.column_stack([(1 - older.sum()) * new, older]), np.append(sperm(new), a2[:-1])
    costs = {"cost_per_day": 0.01, "fecundity_cost": 0.05, "resistant_male_fitness": 0.9}
    described = scenario(LATE | {"from_cycle": 3}, cycles=100, initial_heterozygotes=0.2, dominant=dominant, **costs)
    assert np.allclose(run_equations(Setup(described)).series["resistant_share"][:, 0], resistant, rtol=1e-9)


def test_an_untreated_start_is_steady():
    series = run_equations(Setup(scenario(space=GRID))).series
    for name in ("females", "infectious_females", "infectious_bites", "control", "resistance_allele_share"):
        assert np.allclose(series[name], series[name][0], atol=1e-12), name
    assert abs(series["control"]).max() < 1e-12


def life_of_a_cohort(insecticide, number=400_000):
    """The numbers that start each cycle, and their infectious bites. None is replaced, as the cell is over-full."""
    model = ResistanceModel(scenario(insecticide, females=1, initial_heterozygotes=0))
    model.remove_all_agents()
    model.capacity[:] = 0
    model.add_insects(np.array([number]), FEMALE, mate=0)
    cycles = [stepped(model, 1).totals() for _ in range(10)]
    return np.array([t["females"] for t in cycles]), sum(t["infectious_bites"] for t in cycles)


def test_time_delayed_and_age_dependent_killing_are_equivalent_as_in_table_s1():
    alive = np.cumprod(SURVIVAL * np.where(np.arange(1, 11) >= 4, 1 - 0.8 * 0.83, 1)) * (np.arange(10) < 9)
    (aged, aged_bites), (delayed, delayed_bites) = life_of_a_cohort(LATE), life_of_a_cohort(DELAYED)
    assert_count_near(aged, 400_000, alive)
    assert_count_near(delayed, 400_000, alive)
    assert abs(aged_bites - delayed_bites) < 4.5 * np.sqrt(aged_bites + delayed_bites)
    assert 0 < delayed_bites < 0.07 * life_of_a_cohort(LATE | {"coverage": 0})[1]


def test_a_delayed_dose_kills_after_the_insecticide_has_gone():
    model = ResistanceModel(scenario(DELAYED | {"coverage": 1, "end": 0}, animal_share=0, initial_heterozygotes=0))
    dosed = stepped(model, 1).population.records["id"][model.population.records["age"] > 0]
    assert np.isin(dosed, stepped(model, 2).population.records["id"]).any()
    assert not np.isin(dosed, stepped(model, 1).population.records["id"]).any()


MUCH_MALARIA = {"infectious_people_share": 0.3, "initial_heterozygotes": 0.3}
PLANS = {
    "none": scenario(**MUCH_MALARIA),
    "conventional, recessive": scenario(CONVENTIONAL, dominant=False, **MUCH_MALARIA),
    "late life, with costs": scenario(
        LATE, cost_per_day=0.05, fecundity_cost=0.2, resistant_male_fitness=0.7, **MUCH_MALARIA
    ),
    "two delays": scenario(
        DELAYED | {"end": 9}, DELAYED | {"kills_in_cycle": 2, "coverage": 0.3, "start": 5}, **MUCH_MALARIA
    ),
    "infection specific": scenario(SPECIFIC | {"uninfected_factor": 0.2}, development_cycles=1, **MUCH_MALARIA),
    "refuge": scenario(CONVENTIONAL | {"where": {"cells": [0, 3]}}, DELAYED, space=GRID, **MUCH_MALARIA),
    "few eggs": scenario(CONVENTIONAL, eggs_per_clutch=2, initial_heterozygotes=0.1),
}


@pytest.mark.parametrize("plan", PLANS)
def test_agents_follow_the_twin(plan):
    setup = Setup(PLANS[plan])
    tracks, solved = [run_agents(setup, n).series for n in range(30)], run_equations(setup).series
    for name in ("females", "resistant_females", "resistance_alleles", "infectious_females", "infectious_bites"):
        values = np.array([track[name] for track in tracks])
        spread = np.sqrt(np.maximum(values.var(axis=0, ddof=1), 25) / len(values))
        assert np.all(np.abs(values.mean(axis=0) - solved[name]) <= 5 * spread), name


def test_with_no_insecticide_genotypes_settle_at_hardy_weinberg():
    described = scenario(initial_heterozygotes=0.6)
    finals = [stepped(ResistanceModel(described, replicate=n), 40).population.records for n in range(16)]
    for field in ("genotype", "mate"):
        assert_mean_near([np.bincount(run[field]) / len(run) for run in finals], [0.49, 0.42, 0.09])


def test_a_female_keeps_her_mate():
    model = ResistanceModel(scenario(initial_heterozygotes=0.5))
    before = np.sort(model.population.records, order="id")
    after = np.sort(stepped(model, 3).population.records, order="id")
    assert np.array_equal(before["mate"][np.isin(before["id"], after["id"])], after["mate"][after["age"] >= 3])


def test_offspring_emerge_three_cycles_after_they_are_laid():
    model = ResistanceModel(scenario(initial_heterozygotes=0))
    model.population.edit()["mate"] = 2
    assert [stepped(model, 1).totals()["resistant_share"] > 0 for _ in range(3)] == [False, False, True]


@pytest.mark.parametrize(("cost", "spreads"), [(0.9, True), (1.1, False)])
@pytest.mark.parametrize("key", ["cost_per_day", "fecundity_cost"])
def test_the_evolution_proof_cost_is_where_resistance_stops_spreading(key, cost, spreads):
    effect = runs.solve(scenario(LATE)).summary["effect"]["everywhere"]
    enough = effect["evolution_proof_cost" if key == "cost_per_day" else "evolution_proof_fecundity_cost"]["equations"]
    costly = scenario(LATE, cycles=150, initial_heterozygotes=1e-6, **{key: cost * enough})
    share = run_equations(Setup(costly)).series["resistant_share"][:, 0]
    assert (share[-1] > share[50]) == spreads


def test_life_table_measures_are_given_only_for_one_treatment():
    def measures(*plan):
        return {measure.name for measure in ResistanceModel.measures(Setup(scenario(*plan)))}

    assert "initial_control" in measures(LATE | {"start": 3, "end": 9}, DELAYED | {"start": 3, "end": 9})
    assert "initial_control" not in measures(LATE, CONVENTIONAL | {"start": 5})


def test_the_answer_gives_the_chance_of_loss_by_drift():
    described = scenario(LATE, cycles=40, replicates=30, females=500, initial_carriers=2)
    assert ResistanceModel(described).count()["resistance_copies"].sum() == 2
    summary = runs.run(described).summary
    lost = summary["elimination"]["eliminated"]
    assert 0 < lost < 30
    assert f"Resistance dies out in {lost} of 30" in " ".join(summary["answer"])


def test_resistance_is_not_lost_while_a_mate_or_an_egg_holds_it():
    setup = Setup(scenario(LATE, cycles=40, females=300, initial_carriers=1))
    hidden = 0
    for replicate in range(30):
        series = run_agents(setup, replicate).series
        present = series["resistance_copies"][:, 0] > 0
        assert (present[1:] <= present[:-1]).all()
        hidden += (present & (series["resistant_females"][:, 0] == 0)).any()
    assert hidden


@pytest.mark.parametrize("insecticide", [CONVENTIONAL, LATE, DELAYED, SPECIFIC | {"uninfected_factor": 1}])
def test_no_coverage_is_no_insecticide_and_full_coverage_stays_finite(insecticide):
    for run in (run_agents, run_equations):
        bare, covered = (run(Setup(scenario(*plan))).series for plan in ((), [insecticide | {"coverage": 0}]))
        assert all(np.allclose(bare[name], covered[name], rtol=1e-12) for name in bare)
    full = scenario(insecticide | {"coverage": 1}, replicates=2, females=2000, animal_share=0, initial_heterozygotes=0)
    results = runs.compare(full)
    for table in (results.agents, results.equations):
        assert np.isfinite(table.to_numpy(float)).all()
        assert table["control"].iloc[-1] == 1


def busy(females):
    return scenario(LATE, DELAYED | {"where": {"cells": [0]}}, space=GRID, females=females, **MUCH_MALARIA)


def test_any_values_that_a_user_can_set_are_safe():
    model = ResistanceModel(busy(600))
    ancient = ResistanceMosquito(model, age=65535, infection=255, cycles=255, dies_in=255)
    ResistanceMosquito(model, sex=MALE)
    ResistanceMosquito(model)
    assert stepped(model, 1).totals()["females"] == 600
    assert not ancient.alive


@pytest.mark.parametrize(
    ("plan", "parameters", "words"),
    [
        ([], {"initial_carriers": 3, "initial_heterozygotes": 0.1}, "not both"),
        ([], {"initial_carriers": 30, "females": 20}, "at most females"),
        ([], {"eggs_per_clutch": 0.5}, "does not replace herself"),
        ([LATE | {"from_cycle": 11}], {}, "1 to 10"),
        ([{"kind": "residual_spray"}], {}, "cannot be used with the resistance model"),
    ],
)
def test_what_cannot_work_is_refused(plan, parameters, words):
    with pytest.raises(InputError, match=words):
        Setup(scenario(*plan, **parameters))


@pytest.mark.slow
def test_a_neutral_allele_fixes_with_the_chance_of_its_frequency():
    setup = Setup(scenario(cycles=900, females=10, initial_heterozygotes=0.5))
    finals = np.array([run_agents(setup, n).series["resistance_allele_share"][-1, 0] for n in range(150)])
    assert np.isin(finals, [0, 1]).mean() > 0.95
    assert_mean_near(finals, 0.25)


@pytest.mark.slow
@pytest.mark.parametrize(("insecticide", "cycles"), [(CONVENTIONAL, 40), (DELAYED | {"kills_in_cycle": 2}, 80)])
def test_the_spread_from_two_percent_agrees(insecticide, cycles):
    results = runs.compare(scenario(insecticide, cycles=cycles, replicates=20, females=200_000))
    assert_agrees(results, "resistant_share", "resistance_allele_share")


@pytest.mark.slow
def test_control_agrees_in_a_large_population():
    results = runs.compare(scenario(LATE, cycles=12, replicates=20, females=2_000_000))
    assert_agrees(results, "control", "infectious_bites", "infectious_females")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["resistance-conventional", "resistance-four-cycle-killer", "resistance-refuge"])
def test_bundled_scenarios_agree(name):
    assert_agrees(runs.compare(name), "resistant_share")


@pytest.mark.slow
@needs_shared
def test_the_shared_scenario_agrees():
    assert_agrees(runs.compare(SHARED / "scenarios" / "resistance-late-life.toml"), "resistant_share")
