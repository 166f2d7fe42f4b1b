"""What tests in several folders share."""

from pathlib import Path

import numpy as np
import pytest

import runs
from abm.outcome import Arms, Ensemble, Outcome
from abm.recording import run_agents, run_equations
from abm.setup import Setup
from runs.replicates import solve_equations
from runs.results import summary_of

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is not here")


ENOUGH = 40
"""Replicates for a verdict. The noisiest output that counts varies by about 1% of its peak from run to run. Over a few
hundred days, its largest gap and margin then come to about 8 standard errors, or 1.3%: well inside the 2% allowed."""


def judged(scenario):
    """The verdict alone. It reads only treated runs, so their partners, which double the time, are left out."""
    setup = Setup(runs.load_scenario(scenario))
    treated = Ensemble(setup.scenario.replicates)
    for replicate in range(treated.replicates):
        treated.add(replicate, run_agents(setup, replicate))
    summary = summary_of(Outcome(setup, Arms(treated, treated), solve_equations(setup)), "compare")
    return runs.Results({key: summary[key] for key in ("verdict", "errors")}, {})


def assert_agrees(results, *outputs):
    """The verdict is `agrees`, and these outputs were themselves judged to agree in every region."""
    errors = results.summary["errors"]
    assert results.verdict == "agrees", [e for e in errors if e["status"] in ("differs", "undecided")]
    for output in outputs:
        assert {e["status"] for e in errors if e["output"] == output} == {"agrees"}, output


def assert_follows_twin(described, step_error=0.004, from_day=0):
    """Each count is within sampling error of the twin, give or take the error of the young stages' time steps."""
    setup = Setup(described)
    tracks = [run_agents(setup, replicate).series for replicate in range(described.replicates)]
    for name, solved in run_equations(setup).series.items():
        values, solved = np.array([track[name][from_day:] for track in tracks]), solved[from_day:]
        spread = np.sqrt(np.maximum(values.var(axis=0, ddof=1), solved) / len(values))
        assert np.all(np.abs(values.mean(axis=0) - solved) <= 5 * spread + step_error * solved + 1e-9), name


def assert_mean_near(samples, expected, standard_errors=4.5):
    """The mean of independent samples is within sampling error of what is expected."""
    samples = np.asarray(samples, float)
    limit = standard_errors * samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    assert np.all(np.abs(samples.mean(axis=0) - expected) <= limit), (samples.mean(axis=0), expected, limit)


def assert_count_near(count, trials, chance, standard_errors=4.5):
    """A binomial count is within sampling error of its expectation."""
    limit = standard_errors * np.sqrt(trials * chance * (1 - chance))
    assert np.all(np.abs(count - trials * chance) <= limit), (count, trials * chance, limit)


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def state_of(model):
    """Everything that a model carries from day to day, in a form that does not depend on the order of rows."""
    records = np.sort(model.population.records, order="id")
    fields = {name: records[name].tobytes() for name in records.dtype.names}
    return fields | {name: np.asarray(getattr(model, name)).tobytes() for name in model.carried}
