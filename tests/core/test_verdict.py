import numpy as np
import pytest

from abm import Output
from abm.verdict import judge

DAYS = 200
OUTPUTS = (Output("females", "Females"), Output("other", "Other"))


def verdict(bias=(0, 0), peaks=(1e6, 1e6), other=(1e6, 0), replicates=20, seed=1):
    """Poisson runs around known curves, in two regions."""
    rng, shape = np.random.default_rng(seed), np.linspace(1, 0.2, DAYS)[:, None]
    solved = {"females": shape * peaks, "other": shape * [other[0]] * np.ones(2)}
    means = {"females": solved["females"] * np.add(1, bias), "other": solved["other"] * (1 + other[1])}
    agents = {name: rng.poisson(mean, (replicates, DAYS, 2)).astype(float) for name, mean in means.items()}
    return judge(agents, solved, OUTPUTS, ["everywhere", "zone"], 0.02)


@pytest.mark.parametrize(("bias", "word"), [(0, "agrees"), (0.015, "agrees"), (0.025, "differs"), (-0.025, "differs")])
def test_large_populations(bias, word):
    assert verdict(bias=(bias, 0)).word == word


def test_a_total_cannot_hide_a_local_error():
    found = verdict(bias=(0, 0.1))
    assert [(c.output, c.region) for c in found.checks if c.status == "differs"] == [("females", "zone")]


def test_noise_is_undecided_and_the_estimate_of_replicates_settles_it():
    found = verdict(peaks=(1e6, 1000))
    assert found.word == "undecided"
    assert verdict(peaks=(1e6, 1000), replicates=found.replicates_needed).word == "agrees"


def test_one_replicate_decides_nothing():
    assert verdict(replicates=1).word == "undecided"


def test_a_rare_output_does_not_decide_unless_it_is_clearly_wrong():
    found = verdict(other=(50, 0))
    assert found.word == "agrees"
    assert {c.status for c in found.checks if c.output == "other"} == {"too rare"}
    assert verdict(other=(500, 0.5)).word == "differs"


@pytest.mark.parametrize(("peak", "replicates"), [(0.01, 5), (2, 3), (30, 2), (300, 10)])
def test_chance_alone_seldom_differs(peak, replicates):
    words = [verdict(peaks=(peak, peak), replicates=replicates, seed=seed).word for seed in range(100)]
    assert words.count("differs") <= 10  # two regions, each at 5%
