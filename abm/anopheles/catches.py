"""The simulated catches of a dye trial (S12 and S13)."""

from typing import Any

import numpy as np
import pandas as pd

from abm.anopheles.interventions import SugarBait
from abm.draws import Counts, purpose
from abm.population import Population
from abm.records import BAIT_DYE, FEMALE
from abm.setup import Setup
from grids.errors import InputError
from grids.landscape import Integers

GRADES = (*(f"cycles_{cycles}" for cycles in range(7)), "cycles_7_or_more")
COUNTS = ("unmarked", "marked", *GRADES)
_CATCH = purpose("trial catch")


class TrialSites:
    """The zones of baits that have a ``catch_share``. A catch is a sample, and takes no female away."""

    def __init__(self, setup: Setup) -> None:
        self._sites: list[tuple[SugarBait, Integers]] = []
        for number, scheduled in enumerate(setup.plan.scheduled):
            if isinstance(bait := scheduled.what, SugarBait) and bait.catch_share:
                if any(bait.site == other.site for other, _ in self._sites):
                    problem = f"two trial sites are called '{bait.site}'. Give each its own name."
                    raise InputError(problem, f"interventions.{number}.name")
                self._sites.append((bait, scheduled.cells))
        self._days = setup.clock.steps + 1

    def __len__(self) -> int:
        return len(self._sites)

    def blank(self) -> Counts:
        """Room for a run's catches, by day, site and ``COUNTS``; -1 where there is none."""
        return np.full((self._days, len(self), len(COUNTS)), -1)

    def catch(self, catches: Counts, day: int, population: Population, luck: int) -> None:
        """Fill in the catches that are due on this day."""
        for site, (bait, cells) in enumerate(self._sites):
            if day % bait.catch_every_days or day >= len(catches):
                continue
            records = population.records
            there = (records["sex"] == FEMALE) & np.isin(records["cell"], cells)
            present = np.bincount(records["dye"][there] == BAIT_DYE, minlength=2)
            grades = np.bincount(np.minimum(records["cycles"][there], len(GRADES) - 1), minlength=len(GRADES))
            random, shape = np.random.default_rng([luck % 2**64, _CATCH, site]), bait.catch_dispersion
            caught = random.negative_binomial(shape, shape / (shape + bait.catch_share * present))
            graded = random.multinomial(min(caught.sum(), bait.graded_per_catch), grades / max(grades.sum(), 1))
            catches[day, site] = *caught, *graded

    def table(self, catches: Counts) -> pd.DataFrame:
        """One row for each catch."""
        days, sites = np.nonzero(catches[..., 0] >= 0)
        place: dict[str, Any] = {"day": days, "site": [self._sites[site][0].site for site in sites]}
        return pd.DataFrame(place | dict(zip(COUNTS, catches[days, sites].T, strict=True)))
