"""What tests in several folders share."""

from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is not here")


def check_figure(figure):
    """The equations reach a figure, unless it is listed as a mismatch, in which case they must not."""
    if figure.equations is None:
        pytest.skip("the real data in ../shared is not here")
    value = figure.equations()
    assert figure.met_by(value) != bool(figure.mismatch), f"{figure.claim}: {value} against {figure.expected}"


def each_figure(module):
    """Parametrise a test over a model's reference figures."""
    figures = module.figures(SHARED / "data" if SHARED.is_dir() else None)
    return pytest.mark.parametrize("figure", figures, ids=[figure.claim for figure in figures])


def assert_agrees(results, *outputs):
    """The verdict is `agrees`, and these outputs were themselves judged to agree in every region."""
    errors = results.summary["errors"]
    assert results.verdict == "agrees", [e for e in errors if e["status"] in ("differs", "undecided")]
    for output in outputs:
        assert {e["status"] for e in errors if e["output"] == output} == {"agrees"}, output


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
