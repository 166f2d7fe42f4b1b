"""The paper's matrix model (Barbu et al. 2009, Equations 4 to 7), kept for each house."""

import numpy as np

from abm.equations import Equations
from abm.plan import Release, Today
from abm.records import FEMALE
from abm.setup import Setup
from abm.triatoma.seasons import season_on
from grids.landscape import Floats

LAID, FIRST, SECOND, THIRD, FEMALES, MALES = range(6)
_IMMATURES, _ADULTS = slice(LAID, FEMALES), slice(FEMALES, None)

_NEXT_QUARTER = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [0, 0, 1, 0, 0, 0],
        [0, 0, 0, 0.5, 1, 0],
        [0, 0, 0, 0.5, 0, 1],
    ]
)


class TriatomaEquations(Equations):
    """``bugs[component, house]``, as expected numbers.

    The sums and products of the quarter's matrix are built up a day at a time, which gives a value for every day.
    ``LAID`` holds the terms of Equation 7 so far. When a quarter ends, the state is exactly the paper's N(n+1).
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        p = self.parameters
        self.movement = setup.movement(p.spread_m2)
        per_house = [0, *[p.initial_nymphs_per_house / 3] * 3, *[p.initial_adults_per_house / 2] * 2]
        self.bugs = np.outer(per_house, self.landscape.habitat)

    def advance(self, today: Today) -> None:
        p, bugs, season = self.parameters, self.bugs, season_on(self.setup, self.day)
        if season.arriving_share:
            let_in = self.landscape.habitat * (1 - today.pressure("house_screens"))
            bugs[_ADULTS] += p.immigrants_per_house * season.arriving_share / 2 * let_in
        if self.movement.routes.hops:
            bugs[_ADULTS] = self.movement.spread(bugs[_ADULTS].T).T

        fecundity = p.eggs_per_adult_per_day * (1 - today.pressures.get("house_nets_fecundity", 0.0))
        bugs[LAID] += 2 * fecundity * bugs[FEMALES]
        fed = 1 - today.pressures.get("house_nets_survival", 0.0)
        bugs[_IMMATURES] *= (p.immature_survival_per_quarter * fed) ** (1 / season.quarter_days)
        bugs[_ADULTS] *= (p.adult_survival_per_quarter * fed) ** (1 / season.quarter_days)
        if season.ends_quarter:
            self.bugs = _NEXT_QUARTER @ bugs

    def release(self, release: Release) -> None:
        self.bugs[FEMALES if release.sex == FEMALE else MALES] += release.numbers

    def cull(self, survival: Floats) -> None:
        self.bugs *= survival

    def count(self) -> dict[str, Floats]:
        immatures, adults = self.bugs[_IMMATURES].sum(axis=0), self.bugs[FEMALES] + self.bugs[MALES]
        females = self.bugs[FEMALES].copy()
        return {"bugs": immatures + adults, "immatures": immatures, "adults": adults, "females": females}
