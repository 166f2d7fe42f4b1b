"""Sampling a posterior with emcee until the chain has converged, or saying that it has not."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

from abm.compiling import rule
from grids.errors import InputError, optional
from grids.landscape import Floats

LEAST_SPANS = 50
"""A chain has converged when it is this many autocorrelation times long, and its R-hat is under ``MOST_R_HAT``."""
MOST_R_HAT = 1.05
_WARM_UP, _BATCH, _TAILS, _KEPT = 80, 100, 3, 2000

LogLikelihood = Callable[[Floats], Floats]
"""From rows of parameter values to the log likelihood of each row."""


class Prior(NamedTuple):
    """Uniform between two ends: on the log scale if ``log``, or with ``normal`` (mean and deviation) bell-shaped."""

    name: str
    low: float
    high: float
    normal: tuple[float, float] | None = None
    log: bool = False

    def __str__(self) -> str:
        shape = "log-uniform" if self.log else "uniform"
        shape = "normal({:.3g}, {:.3g})".format(*self.normal) if self.normal else shape
        return f"{shape}, {self.low:.4g} to {self.high:.4g}"


@rule
def negative_binomial(count: float, mean: float, shape: float) -> float:
    """The log of the chance of a catch (one factor of S12); 0 for a catch that is not a number."""
    if math.isnan(count):
        return 0.0
    mean = max(mean, 1e-12)
    ways = math.lgamma(count + shape) - math.lgamma(shape) - math.lgamma(count + 1)
    return ways - shape * math.log1p(mean / shape) - count * math.log1p(shape / mean)


class _Unbounded:
    """The priors' box stretched over all of space, where the posterior is nearer to a bell."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        self._priors, self._log = priors, np.array([prior.log for prior in priors])
        self._low, high = (self._scaled(np.array([prior[end] for prior in priors], float)) for end in (1, 2))
        self._width = high - self._low

    def _scaled(self, values: Floats) -> Floats:
        return np.where(self._log, np.log(np.where(self._log, values, 1)), values)

    def values(self, points: Floats) -> Floats:
        scaled = self._low + self._width * expit(points)
        return np.where(self._log, np.exp(np.where(self._log, scaled, 0)), scaled)

    def point(self, values: Floats) -> Floats:
        return logit(np.clip((self._scaled(values) - self._low) / self._width, 1e-4, 1 - 1e-4))

    def log_prior(self, points: Floats) -> Floats:
        total, values = (log_expit(points) + log_expit(-points)).sum(axis=1), self.values(points)
        for column, prior in enumerate(self._priors):
            if prior.normal:
                total -= ((values[:, column] - prior.normal[0]) / prior.normal[1]) ** 2 / 2
        return total


@dataclass(frozen=True)
class Posterior:
    """``estimates`` has a row for each parameter, and ``draws`` a thinned sample of the chain."""

    estimates: pd.DataFrame
    draws: pd.DataFrame
    dic: float
    effective_parameters: float
    steps: int

    @property
    def converged(self) -> bool:
        """Whether every parameter's chain has."""
        return bool(self.estimates["converged"].all())


def _jumps(emcee: Any, seen: Floats) -> Any:
    """Proposals from a heavy-tailed copy of the chain so far. Where that fits, draws are nearly independent."""
    centre, size = seen.mean(axis=0), seen.shape[1]
    root = np.linalg.cholesky(np.cov(seen.T) + 1e-12 * np.eye(size))

    def height(points: Floats) -> Floats:
        return -(_TAILS + size) / 2 * np.log1p((np.linalg.solve(root, (points - centre).T) ** 2).sum(axis=0) / _TAILS)

    def propose(points: Floats, random: Any) -> tuple[Floats, Floats]:
        stretch = np.sqrt(_TAILS / random.chisquare(_TAILS, (len(points), 1)))
        proposed = centre + stretch * random.standard_normal(points.shape) @ root.T
        return proposed, height(points) - height(proposed)

    return emcee.moves.MHMove(propose)


def _diagnose(emcee: Any, chain: Floats) -> tuple[Floats, Floats]:
    """Each parameter's autocorrelation time, and its R-hat over the two halves of every walker."""
    half = len(chain) // 2
    parts = np.concatenate([chain[:half], chain[-half:]], axis=1)
    with np.errstate(all="ignore"):
        r_hat = np.sqrt((half - 1) / half + parts.mean(axis=0).var(axis=0, ddof=1) / parts.var(axis=0, ddof=1).mean(0))
        return emcee.autocorr.integrated_time(chain, tol=0), r_hat


def sample(
    log_likelihood: LogLikelihood, priors: Sequence[Prior], guesses: Floats, seed: Sequence[int], most_steps: int
) -> Posterior:
    """Climb from the best of ``guesses``, warm up there, and then sample until convergence or ``most_steps``."""
    emcee, space, size = optional("emcee", "studies"), _Unbounded(priors), len(priors)
    random = np.random.RandomState(np.random.MT19937(list(seed)))

    def log_posterior(points: Floats) -> Floats:
        likelihood = np.nan_to_num(log_likelihood(space.values(points)), nan=-1e300, neginf=-1e300)
        return np.column_stack([likelihood + space.log_prior(points), likelihood])

    def depth(point: Floats) -> float:
        return -float(log_posterior(point[None])[0, 0])

    def run(state: Any, moves: Any, steps: int) -> Any:
        sampler = emcee.EnsembleSampler(len(state.coords), size, log_posterior, moves=moves, vectorize=True)
        sampler.run_mcmc(state, steps, skip_initial_state_check=True)
        return sampler

    starts = space.point(guesses)
    best = starts[log_posterior(starts)[:, 0].argmax()]
    if depth(best) > 1e299:
        raise InputError("the model fails, or cannot give these catches, at every value tried. Check the ranges.")
    peak = minimize(depth, best, method="Powell", options={"xtol": 0.01, "ftol": 1e-4, "maxfev": 150 * size}).x
    walkers = peak + 0.03 * random.standard_normal((max(16, 3 * size), size))
    stride = emcee.moves.DEMove()
    sampler = run(emcee.State(walkers, random_state=random.get_state()), stride, _WARM_UP)
    for steps in (_WARM_UP, _WARM_UP, min(_BATCH, most_steps)):  # the last keeps its proposals fixed from then on
        moves = [(_jumps(emcee, sampler.get_chain(discard=_WARM_UP // 3, flat=True)), 0.65), (stride, 0.35)]
        sampler = run(sampler.get_last_sample(), moves, steps)
    while True:
        chain = sampler.get_chain()
        spans, r_hat = _diagnose(emcee, chain)
        converged = (len(chain) >= LEAST_SPANS * spans) & (r_hat < MOST_R_HAT)
        if converged.all() or len(chain) >= most_steps:
            break
        sampler.run_mcmc(None, min(max(_BATCH, len(chain) // 3), most_steps - len(chain)))

    points, deviance = chain.reshape(-1, size), -2 * sampler.get_blobs().mean()
    values, names = space.values(points), [prior.name for prior in priors]
    estimates = pd.DataFrame({"parameter": names, "median": np.median(values, axis=0)})
    estimates["low"], estimates["high"] = np.quantile(values, [0.025, 0.975], axis=0)
    estimates = estimates.assign(effective_draws=len(points) / spans, r_hat=r_hat, converged=converged)
    effective = deviance + 2 * log_likelihood(space.values(points.mean(axis=0)[None]))[0]
    draws = pd.DataFrame(values[random.choice(len(values), min(_KEPT, len(values)), replace=False)], columns=names)
    return Posterior(estimates.assign(prior=list(map(str, priors))), draws, deviance + effective, effective, len(chain))


def predicted(means: Floats, shapes: Floats, seed: int) -> dict[str, Floats]:
    """From each draw's expected catches: their median, and the range that should hold 95% of real catches."""
    again = np.tile(means, (max(1, 4000 // len(means)), 1))
    shapes = np.broadcast_to(shapes, means.shape)[np.arange(len(again)) % len(means)]
    simulated = np.random.default_rng(seed).negative_binomial(shapes, shapes / (shapes + np.minimum(again, 1e12)))
    low, high = np.quantile(simulated, [0.025, 0.975], axis=0)
    return {"fitted": np.median(means, axis=0), "low": low, "high": high}
