"""The commands that check vectorsim itself. Speed is left to the benchmark."""

import pytest
from support import assert_mean_near

import runs
from abm.setup import Setup
from runs.benchmarks.plain_mesa import PlainTsetse
from runs.benchmarks.timing import Finding, strip


def test_reproduce_lists_each_mismatch_with_its_reason(cli, tmp_path):
    status, printed, _ = cli("reproduce", "tsetse", "--no-agents", "--page", "page.md")
    assert status == 0 and printed.strip() == (tmp_path / "page.md").read_text("utf-8").strip()
    mismatches = printed.partition("## Figures that do not match")[2].partition("## Tsetse")[0]
    assert "Mean male age" in mismatches and "does not follow" in mismatches and "Mean female age" not in mismatches


def test_reproduce_notices_a_wrong_model(monkeypatch):
    monkeypatch.setattr("abm.tsetse.equations.TsetseEquations._mate", lambda self, adults: None)
    figures = runs.reproduce(["tsetse"], agents=False).tables["figures"].set_index("figure")
    assert figures.loc["60 km strip: females on day 365", "why"].startswith("Not explained")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reproduce", "tsetze"], "Did you mean 'tsetse'"),
        (["reproduce", "--data", "nowhere"], "no folder nowhere"),
        (["benchmark", "core"], "Did you mean 'cores'"),
        (["benchmark", "emod"], "EMOD was not given"),
    ],
)
def test_bad_requests(cli, arguments, message):
    status, _, error = cli(*arguments)
    assert status == 2 and message in error


def test_a_missed_target_is_said_to_be_missed(cli, monkeypatch):
    findings = [Finding("Fast", 1.5, "×", 1.6), Finding("Small", 0.9, "GB", at_most=1)]
    monkeypatch.setattr("runs.benchmarks.scaling.cores", lambda: iter(findings))
    assert ["NOT MET" in line for line in cli("benchmark", "cores")[1].splitlines()] == [True, False]


@pytest.mark.slow
def test_the_plain_mesa_peer_is_the_same_model():
    scenario = strip(9_000, days=90)
    females = []
    for seed in range(12):
        plain = PlainTsetse(Setup(scenario), seed)
        for _ in range(90):
            plain.step()
        females.append(plain.females)
    ours = runs.run(scenario, replicates=400).agents.query("day == 90")["females"]
    assert_mean_near(females, ours.mean())


@pytest.mark.slow
def test_a_second_run_compiles_nothing_and_help_imports_nothing_heavy():
    assert runs.benchmark(["start"])["value"].tolist() == [0, 0]
