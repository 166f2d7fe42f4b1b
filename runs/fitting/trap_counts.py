"""Fitting chosen values of any scenario to one trap's counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc, spearmanr

from abm.compiling import compiled
from abm.setup import Setup
from grids.errors import InputError
from grids.landscape import Floats, Integers
from runs.fitting.chains import Posterior, Prior, negative_binomial, predicted, sample
from runs.studies.ranges import Range
from runs.studies.scoring import solve_once
from runs.workers import Workers

_NUISANCE = (Prior("catch_share", 1e-8, 1e3, log=True), Prior("dispersion", 0.02, 1e3, log=True))
_SCATTERED_STARTS = 128


@dataclass(frozen=True)
class Curve:
    """What the trap samples: an output in a zone, summed over the days up to each count."""

    setup: Setup
    replicates: Sequence[int | None]
    spans: Sequence[Range]
    output: str
    zone: int
    days_per_count: int
    days: Integers

    def at(self, values: Floats) -> Floats:
        """The sampled amount for each count, with these values of the keys; not numbers where the model refuses."""
        try:
            changes = {span.key: span.value(value) for span, value in zip(self.spans, values.tolist(), strict=True)}
            setup = Setup(self.setup.scenario.with_values(changes), self.setup)
            runs = [solve_once(setup, replicate).series[self.output][0, :, self.zone] for replicate in self.replicates]
        except InputError:
            return np.full(len(self.days), np.nan)
        return np.convolve(np.mean(runs, axis=0), np.ones(self.days_per_count))[self.days]

    def each(self, rows: Floats) -> Floats:
        """The same for several rows of values."""
        return np.array([self.at(values) for values in rows])


def _solve_part(task: tuple[Curve, Floats, int]) -> Floats:
    return task[0].each(task[1])


@compiled
def _log_likelihoods(counts: Any, means: Any, shapes: Any) -> Floats:
    totals = np.zeros(len(means))
    for row, column in np.ndindex(means.shape):
        totals[row] += negative_binomial(counts[column], means[row, column], shapes[row])
        totals[row] += means[row, column] * 0  # not a number where the model refused
    return totals


class TrapFit:
    """Counts are negative binomial about ``catch_share`` times the curve. Only those not ``held_out`` are fitted."""

    def __init__(self, curve: Curve, counts: Floats, held_out: Integers, workers: Workers) -> None:
        self._curve, self._counts, self._held_out, self._workers = curve, counts, held_out, workers
        self._fitted = np.where(held_out, np.nan, counts)

    def _curves(self, rows: Floats) -> Floats:
        keys = rows[:, : len(self._curve.spans)]
        parts = np.array_split(keys, min(len(keys), self._workers.count))
        if len(parts) == 1:
            return self._curve.each(keys)
        tasks = [(self._curve, part, place) for place, part in enumerate(parts)]
        solved = {task[2]: curves for task, curves in self._workers.finish(_solve_part, tasks)}
        return np.concatenate([solved[place] for place in range(len(parts))])

    def _log_likelihood(self, rows: Floats) -> Floats:
        return _log_likelihoods(self._fitted, self._curves(rows) * rows[:, -2:-1], rows[:, -1].copy())

    def fit(self, seed: int, most_steps: int) -> Posterior:
        """Sample the posterior, from the best of many starts scattered over the ranges."""
        spans = self._curve.spans
        shares = qmc.Sobol(len(spans), seed=seed).random(_SCATTERED_STARTS)
        keys = qmc.scale(shares, [span.low for span in spans], [span.high for span in spans])
        sampled = self._curves(keys)[:, ~self._held_out].sum(axis=1)
        if not (sampled > 0).any():
            raise InputError(f"{self._curve.output} is 0 on every day with a count, or every run fails. Check both.")
        scale = np.nansum(self._fitted) / sampled[sampled > 0]
        guesses = np.column_stack([keys[sampled > 0], scale, np.full(len(scale), 2.0)])
        priors = [*(Prior(span.key, span.low, span.high) for span in spans), *_NUISANCE]
        return sample(self._log_likelihood, priors, guesses, [seed], most_steps)

    def fitted(self, posterior: Posterior, seed: int) -> pd.DataFrame:
        """Each count beside what the fit expects of it."""
        draws = posterior.draws.to_numpy()[:200]
        expected = predicted(self._curves(draws) * draws[:, -2:-1], draws[:, -1:], seed)
        return pd.DataFrame({"day": self._curve.days, "held_out": self._held_out, "observed": self._counts, **expected})


def errors(fitted: pd.DataFrame) -> pd.DataFrame:
    """How far the fit is from the counts that it used and from the rest, beside a guess of their used mean."""
    rows, flat = [], fitted["observed"][~fitted["held_out"]].mean()
    for held_out, part in fitted.groupby("held_out"):
        observed, gap = part["observed"], part["fitted"] - part["observed"]
        varies = observed.nunique() > 1 and part["fitted"].nunique() > 1
        rows.append(
            {
                "counts": "held out" if held_out else "fitted",
                "number": len(part),
                "mean_count": observed.mean(),
                "mean_absolute_error": gap.abs().mean(),
                "root_mean_square_error": np.sqrt((gap**2).mean()),
                "bias": gap.mean(),
                "error_of_a_constant": (observed - flat).abs().mean(),
                "spearman": spearmanr(observed, part["fitted"]).statistic if varies else np.nan,
                "inside_95_percent": observed.between(part["low"], part["high"]).mean(),
            }
        )
    return pd.DataFrame(rows)
