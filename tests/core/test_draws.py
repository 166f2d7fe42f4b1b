import numpy as np
import pytest
from scipy import stats
from support import assert_count_near, assert_mean_near

from abm.draws import Draws

SAMPLES = 200_000
FALSE_ALARM = 1e-4


def assert_distributed_as(sample, distribution):
    edges = np.unique(distribution.ppf(np.linspace(0.002, 0.998, 40)))
    seen = np.bincount(np.searchsorted(edges, sample), minlength=len(edges) + 1)
    expected = np.diff([0, *distribution.cdf(edges), 1]) * len(sample)
    assert seen[expected == 0].sum() == 0
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > FALSE_ALARM


@pytest.mark.parametrize(
    ("trials", "chance"), [(1, 0.3), (12, 0.5), (40, 0.24), (21, 0.5), (300, 0.97), (5000, 0.6), (10**9, 0.01)]
)
def test_binomial_against_scipy(trials, chance):
    assert_distributed_as(Draws(1, 0).binomial("b", np.full(SAMPLES, trials), chance), stats.binom(trials, chance))


@pytest.mark.parametrize("mean", [0.05, 3, 9.99, 10, 47.5, 1e7])
def test_poisson_against_scipy(mean):
    assert_distributed_as(Draws(1, 0).poisson("p", np.full(SAMPLES, float(mean))), stats.poisson(mean))


def test_certain_outcomes():
    trials = np.array([0, 7, 7, 7, 7])
    assert Draws(1, 0).binomial("b", trials, [0.5, 0, 1, -0.1, 1.1]).tolist() == [0, 0, 7, 0, 7]


def test_uniform_draws_are_unrelated_across_seed_day_purpose_and_subject():
    ids = np.arange(SAMPLES) | (3 << 48)
    base = Draws(1, 5).uniform("death", ids)
    assert stats.kstest(base, "uniform").pvalue > FALSE_ALARM
    for other in (
        Draws(2, 5).uniform("death", ids),
        Draws(1, 6).uniform("death", ids),
        Draws(1, 5).uniform("move", ids),
        Draws(1, 5).uniform("death", ids + 1),
        Draws(1, 5).uniform("death", ids + (1 << 28)),
    ):
        assert abs(np.corrcoef(base, other)[0, 1]) < 4.5 / np.sqrt(SAMPLES)


def test_a_draw_does_not_depend_on_its_neighbours():
    ids = np.arange(100)
    assert (Draws(1, 0).uniform("u", ids)[::-1] == Draws(1, 0).uniform("u", ids[::-1])).all()


def test_multinomial_keeps_the_total_and_the_shares():
    shares = np.array([0.2, 0, 0.5, 0.3])
    drawn = Draws(1, 0).multinomial("m", np.full(1000, 50), shares)
    assert (drawn.sum(axis=1) == 50).all()
    assert_count_near(drawn.sum(axis=0), 50_000, shares)


def test_rounding_is_unbiased_and_keeps_the_total():
    expected = np.array([0.25, 0, 3.5, 1.25])
    rounded = np.array([Draws(1, day).whole("w", expected) for day in range(4000)])
    assert (rounded.sum(axis=1) == 5).all()
    assert_mean_near(rounded, expected)
