"""Fitting a dye trial: the likelihoods S12 and S13 of Marshall et al. (2013), and their ten variants."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.anopheles.interventions import AGE_RULES, SugarBait
from abm.anopheles.trial import CONTROL, TREATED, both_sites
from abm.compiling import compiled
from abm.setup import Setup
from grids.errors import InputError, suggest
from grids.landscape import Floats, Integers
from runs.fitting.catch_files import Catches
from runs.fitting.chains import Posterior, Prior, negative_binomial, predicted, sample

SITES = ("control", "treated")
_DEATH_RATE_SPREAD = 0.2
"""The normal prior's deviation as a share of its mean, which is the scenario's death rate. It is assumed."""

_ORDER = (
    "catch_control", "catch_treated", "feeding_rate_control", "feeding_rate_treated", "death_rate",
    "bait_death_rate", "dye_loss_rate", "cycle_rate", "older_female_factor", "dispersion_control", "dispersion_treated",
)  # fmt: skip
_UNUSED = {"dye_loss_rate": 0.0, "cycle_rate": 0.0, "older_female_factor": 1.0}


@dataclass(frozen=True)
class Variant:
    """One model of the trial. With an ``age_rule`` it is fitted to the age grades too."""

    emergence: str
    separate: bool
    dye_loss: bool
    age_rule: str | None = None

    def __str__(self) -> str:
        if self.age_rule:
            return f"{self.age_rule} feeding by age"
        decay = ", dye decay" * self.dye_loss
        return f"{'separate' if self.separate else 'equal'} feeding rates{decay}, {self.emergence} emergence"

    @property
    def parameters(self) -> list[str]:
        """The names of what it estimates."""
        used = {"dye_loss_rate": self.dye_loss, "cycle_rate": self.age_rule}
        used |= {"older_female_factor": self.age_rule not in (None, "constant")}
        return list(dict.fromkeys(self._own(name) for name in _ORDER if used.get(name, True)))

    def _own(self, name: str) -> str:
        return "feeding_rate" if name.startswith("feeding") and not self.separate else name

    def complete(self, values: Floats) -> Floats:
        """Rows of its own parameters as rows of all that there are."""
        given = _UNUSED | dict(zip(self.parameters, values.T, strict=True))
        full = np.empty((len(values), len(_ORDER)))
        for column, name in enumerate(_ORDER):
            full[:, column] = given[self._own(name)]
        return full

    @property
    def flags(self) -> tuple[bool, int, bool]:
        """The variant as compiled code takes it."""
        return self.emergence == "proportional", AGE_RULES.index(self.age_rule or "constant"), bool(self.age_rule)


BASIC = [
    Variant(emergence, separate, dye_loss)
    for emergence in ("constant", "proportional")
    for separate, dye_loss in ((True, False), (False, False), (True, True))
]


def trial_layout(setup: Setup) -> tuple[dict[str, int], int]:
    """The site that each name stands for, and the day on which the scenario lays its baits."""
    if setup.species.name != "anopheles":
        raise InputError("marked and unmarked catches are a dye trial, which needs an anopheles scenario.")
    baits = [scheduled for scheduled in setup.plan.scheduled if isinstance(scheduled.what, SugarBait)]
    days = {scheduled.rounds.start for scheduled in baits}
    if len(days) > 1 or len(baits) < len(setup.plan.scheduled) or any(s.what.end is not None for s in baits):
        raise InputError("the trial's equations allow only sugar baits, all laid on one day and left in place.")
    names = {"control": CONTROL, "treated": TREATED, "experimental": TREATED}
    bait: Any
    for bait in (scheduled.what for scheduled in baits):
        names[bait.site.casefold()] = TREATED if bait.toxic else CONTROL
    return names, min(days, default=0)


def priors_for(setup: Setup, catches: Catches, ranges: Mapping[str, Sequence[float]]) -> dict[str, Prior]:
    """As in the paper, normal for the death rate and uniform for the rest. ``ranges`` replaces the assumed ends."""
    most, death = 20 * np.nanmax(catches.counts[:, :2]), setup.parameters.death_rate_per_day
    ends = {"catch": most, "feeding": 10, "bait": 100, "dye": 5, "cycle": 2, "older": 5, "dispersion": 200}
    priors = {name: Prior(name, 0, ends.get(name.partition("_")[0], 0)) for name in (*_ORDER, "feeding_rate")}
    priors["death_rate"] = Prior("death_rate", death / 100, 3 * death, (death, _DEATH_RATE_SPREAD * death))
    for name, span in ranges.items():
        if name not in priors:
            raise InputError(f"a dye trial has no parameter '{name}'. {suggest(name, priors)}", "vary")
        if len(span) != 2 or not all(isinstance(end, int | float) for end in span) or not 0 <= span[0] < span[1] < 1e12:
            raise InputError(f"a range is two numbers from 0 up, the lower first, not {span!r}.", name)
        priors[name] = priors[name]._replace(low=span[0], high=span[1])
    return priors


@compiled
def _log_likelihoods(
    rows: Floats, days: Integers, sites: Integers, counts: Floats, proportional: bool, age_rule: int, graded: bool
) -> Floats:
    totals = np.zeros(len(rows))
    for at, values in enumerate(rows):
        expected = both_sites(days, values[:9], proportional, age_rule, graded)
        for row, site in enumerate(sites):
            there = expected[site, row]
            for mark in range(2):
                totals[at] += negative_binomial(counts[row, mark], there[mark].sum(), values[9 + site])
            if graded and counts[row, 2:].sum() > 0:
                totals[at] += math.lgamma(counts[row, 2:].sum() + 1)
                for grade, number in enumerate(counts[row, 2:]):
                    share = (there[0, grade] + there[1, grade]) / max(there.sum(), 1e-300)
                    totals[at] += number * math.log(max(share, 1e-300)) - math.lgamma(number + 1)
    return totals


@dataclass(frozen=True)
class Trial:
    """Catches, and all else that a worker needs to fit a variant to them."""

    catches: Catches
    priors: Mapping[str, Prior]
    seed: int
    most_steps: int

    @property
    def graded(self) -> bool:
        """Whether any females were age-graded."""
        return bool(np.nansum(self.catches.counts[:, 2:]))

    def log_likelihood(self, variant: Variant, values: Floats) -> Floats:
        """S12, times S13 for an age variant, for each row of the variant's parameters."""
        counts = self.catches.counts.copy()
        counts[:, 2:] = np.nan_to_num(counts[:, 2:])
        return _log_likelihoods(variant.complete(values), self.catches.days, self.catches.sites, counts, *variant.flags)

    def fit(self, variant: Variant) -> Posterior:
        """Sample one variant's posterior."""
        priors, catches = [self.priors[name] for name in variant.parameters], self.catches
        guess = {"death": self.priors["death_rate"].high / 3, "bait": 10, "dye": 0.02, "older": 1, "dispersion": 5}
        first = {f"catch_{name}": np.nansum(catches.counts[catches.sites == n][0, :2]) for n, name in enumerate(SITES)}
        start = [first.get(prior.name, guess.get(prior.name.partition("_")[0], 0.3)) for prior in priors]
        seed = [self.seed, *variant.flags, variant.separate, variant.dye_loss]
        return sample(lambda rows: self.log_likelihood(variant, rows), priors, np.array([start]), seed, self.most_steps)

    def fitted(self, variant: Variant, posterior: Posterior) -> pd.DataFrame:
        """Each catch beside what the variant expects of it."""
        catches, draws = self.catches, variant.complete(posterior.draws.to_numpy()[:400])
        rows = np.arange(len(catches.days))
        means = np.array([both_sites(catches.days, draw[:9], *variant.flags)[catches.sites, rows] for draw in draws])
        place = {"day": catches.days, "site": np.array(SITES)[catches.sites]}
        marks = [
            pd.DataFrame(place | {"mark": name, "observed": catches.counts[:, mark]}).assign(
                **predicted(means[:, :, mark].sum(axis=2), draws[:, 9 + catches.sites], self.seed)
            )
            for mark, name in enumerate(("unmarked", "marked"))
        ]
        return pd.concat(marks, ignore_index=True).dropna(subset="observed")
