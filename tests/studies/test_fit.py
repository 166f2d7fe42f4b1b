import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SHARED, assert_count_near, needs_shared

import runs
from abm import InputError, Scenario
from abm.anopheles.trial import expected_females
from runs.commands import prepare
from runs.fitting import catch_files, chains, dye_trial
from runs.fitting.catch_files import CatchFile

TRUE = {
    "catch_control": 200, "catch_treated": 200, "feeding_rate_control": 0.15, "feeding_rate_treated": 0.5,
    "death_rate": 1 / 7.6, "bait_death_rate": 11.7, "cycle_rate": 1 / 3, "older_female_factor": 0.4,
    "dispersion_control": 10, "dispersion_treated": 10,
}  # fmt: skip
STEP = dye_trial.Variant("constant", True, False, "step")


def simulated(folder, replicates=1):
    older = {f"interventions.{site}.older_female_factor": 0.4 for site in (0, 1)}
    runs.run("anopheles-dye-trial", set=older, replicates=replicates, out=folder)
    return folder / "trial_catches.csv"


@pytest.fixture(scope="module")
def catches(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("trial"))


def trial_of(file, **keys):
    setup, source = prepare("anopheles-dye-trial"), CatchFile(file=file, **keys)
    read = catch_files.trial_catches(source.read(), source, setup.clock, *dye_trial.trial_layout(setup))
    return dye_trial.Trial(read, dye_trial.priors_for(setup, read, {}), 1, 3000)


def test_the_likelihood_is_s12_times_s13(catches):
    table, total = pd.read_csv(catches), 0.0
    rates = {name: TRUE[name] for name in ("death_rate", "bait_death_rate", "cycle_rate", "older_female_factor")}
    expected = expected_females(np.arange(31), females=(200, 200), feeding_rates=(0.15, 0.5), **rates)
    for row in table.itertuples(index=False):
        there, grades = expected[int(row.site == "treated"), row.day], row[-8:]
        total += stats.nbinom.logpmf([row.unmarked, row.marked], 10, 10 / (10 + there.sum(axis=1))).sum()
        total += stats.multinomial.logpmf(grades, sum(grades), there.sum(axis=0) / there.sum())
    values = np.array([[TRUE[name] for name in STEP.parameters]])
    assert trial_of(catches).log_likelihood(STEP, values)[0] == pytest.approx(total)


def test_the_sampler_gives_a_known_posterior_and_dic():
    def log_likelihood(rows):
        return stats.binom.logpmf(3, 20, rows[:, 0]) + stats.norm.logpdf(1, rows[:, 1])

    priors = [chains.Prior("chance", 0, 1), chains.Prior("mean", -30, 30, normal=(3, 1))]
    found = chains.sample(log_likelihood, priors, np.array([[0.5, 0]]), [1], 3000)
    assert found.converged
    for row, exact in zip(found.estimates.itertuples(), (stats.beta(4, 18), stats.norm(2, 0.5**0.5)), strict=True):
        draws = row.effective_draws
        assert_count_near(draws * exact.cdf([row.low, row.median, row.high]), draws, np.array([0.025, 0.5, 0.975]))
    mean_deviance = -2 * stats.beta(4, 18).expect(lambda p: stats.binom.logpmf(3, 20, p)) + np.log(2 * np.pi) + 1.5
    assert found.dic - found.effective_parameters == pytest.approx(mean_deviance, abs=4.5 * 2.2 / np.sqrt(draws))


def test_a_short_chain_is_said_not_to_have_converged(catches, cli):
    pd.read_csv(catches).iloc[:, :5].to_csv("plain.csv", index=False)
    status, output, _ = cli("fit", "anopheles-dye-trial", "plain.csv", "--steps", 20, "--workers", 1, "--out", "out")
    assert status == 0
    assert "has not converged in 20 steps" in output
    assert len(runs.load_results("out").tables["variants"]) == 6


@pytest.mark.slow
def test_dic_prefers_the_variants_that_made_the_catches(catches):
    results = runs.fit("anopheles-dye-trial", catches)
    dic = results.tables["variants"].set_index("variant")["dic"]
    assert results.summary["converged"]
    assert dic.filter(like="separate").min() < dic.filter(like="equal").min() - 5
    assert dic["step feeding by age"] < dic["constant feeding by age"] - 5
    assert len(dic) == 10


@pytest.mark.slow
def test_intervals_hold_the_true_values_as_often_as_they_claim(tmp_path):
    file, inside = simulated(tmp_path, 40), []
    for replicate in range(40):
        estimates = trial_of(file, select={"replicate": replicate}).fit(STEP).estimates.set_index("parameter")
        inside.append(pd.Series(TRUE).between(estimates["low"][list(TRUE)], estimates["high"][list(TRUE)]))
    assert np.sum(inside, axis=0).min() >= stats.binom.ppf(1e-4, 40, 0.95)


def test_a_value_is_recovered_from_an_agents_trap_and_later_counts_do_not_touch_the_fit(tmp_path):
    truth = Scenario(
        model="aedes",
        start="2021-05-01",
        days=60,
        weather={"temperature_c": 22},
        space={"kind": "patch", "area_ha": 50},
    )
    females = runs.run(truth, replicates=1).agents.set_index("date")["females"][4::2]
    counts = pd.Series(np.random.default_rng(1).poisson(females / 100), females.index, name="count")
    key, fits = "parameters.egg_degree_days", []
    for later in (1, 3):
        (counts * np.where(counts.index > "2021-06-20", later, 1)).rename("count").to_csv(tmp_path / "trap.csv")
        fits.append(
            runs.fit(truth, tmp_path / "trap.csv", {key: (40, 400)}, output="females", until="2021-06-20", steps=30)
        )
    estimate = fits[0].tables["estimates"].iloc[0]
    assert 40 < estimate["low"] < 110 < estimate["high"] < 300
    pd.testing.assert_frame_equal(*(fit.tables["estimates"] for fit in fits))
    assert fits[0].tables["errors"]["mean_absolute_error"][1] < fits[1].tables["errors"]["mean_absolute_error"][1]


@pytest.mark.slow
@needs_shared
def test_a_fit_to_one_tuscan_year_foretells_the_next_better_than_a_constant():
    folder = SHARED / "data" / "ovitraps"
    weather = {"file": folder / "tuscany_weather.csv", "station": "P1"}
    place = Scenario(model="aedes", start="2011-01-15", end="2012-12-31", weather=weather)
    vary = {"parameters.initial_eggs_per_ha": (1, 5000), "parameters.capacity_rain_per_ha": (0, 400)}
    file = {"file": folder / "tuscany_eggs.csv", "select": {"trap": "P1"}}
    results = runs.fit(place, file, vary, output="eggs_laid", days_per_count=7, until="2011-12-31", workers=2)
    later = results.tables["errors"].iloc[1]
    assert (results.summary["converged"], later["number"]) == (True, 36)
    assert later["mean_absolute_error"] < later["error_of_a_constant"]


def test_catches_read_the_same_from_a_foreign_spreadsheet(catches, tmp_path):
    table = pd.read_csv(catches).drop(columns="replicate").sample(frac=1, random_state=1)
    table["site"] = table["site"].str.title()
    table.rename(columns=str.upper).astype({"UNMARKED": float}).to_csv(
        tmp_path / "excel.csv", sep=";", decimal=",", encoding="utf-16", index=False, lineterminator="\r\n"
    )
    table.to_excel(tmp_path / "book.xlsx", index=False)
    for file in ("excel.csv", "book.xlsx"):
        assert np.array_equal(trial_of(tmp_path / file).catches.counts, trial_of(catches).catches.counts)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,control,5,-3\n1,treated,4,1", "line 2.*missing_codes"),
        ("1,control,9999,3\n1,treated,4,1", "9999 is not a believable"),
        ("1,control,5,many\n1,treated,4,1", "line 2, column 'marked'"),
        ("1,contol,5,3\n1,treated,4,1", "Did you mean 'control'"),
        ("1,control,5,3\n2,control,4,1", "'control' only"),
        ("0,control,5,3\n1,treated,4,1", "marked females were caught by day 0"),
        ("1.5,control,5,3\n1,treated,4,1", "not a whole day"),
        ("1,control,5,3\n1,control,6,3\n1,treated,4,1", "line 3 is for the same day as line 2"),
        ("1,control,0,0\n1,treated,0,0", "nothing to fit"),
    ],
)
def test_bad_catches_are_refused_by_line(tmp_path, rows, words):
    (tmp_path / "bad.csv").write_text(f"day,site,unmarked,marked\n{rows}\n")
    with pytest.raises(InputError, match=words):
        runs.fit("anopheles-dye-trial", tmp_path / "bad.csv", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
