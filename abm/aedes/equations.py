"""The eleven compartments of Douchet et al. (2021, section D), solved for each cell."""

import math

import numpy as np

from abm.aedes.seasons import EGG, LARVA, PUPA, Biology, Seasons, biology_of, seasons_of, shares_on
from abm.compiling import compiled, rule
from abm.equations import Equations
from abm.plan import Release, Today
from abm.records import MALE
from abm.runge_kutta import day_solver
from abm.setup import Setup
from grids.landscape import Floats

E, L, P, BC, LAID, EMERGED, F_EM, F_N, F_P, F_S, M, M_S, M_SC = range(13)
"""A cell's state: the paper's compartments, and the eggs laid and adults emerged since dawn."""
_NAMES = (
    "eggs", "larvae", "pupae", "contaminated_sites", "eggs_laid", "emerged_adults", "emerging_females",
    "nulliparous_females", "parous_females", "sterile_females", "males", "sterile_males", "coated_males",
)  # fmt: skip

_LEAST_STEPS = 4.0
_FASTEST = 200.0
"""No rate counts as more than this a day. It is reached only as a capacity or a number of males goes to 0."""

Given = tuple[Biology, Floats, Floats, float, float, float, Floats]


@rule
def _capped(emerging: float, adults: float, deaths: float, cap: float) -> float:
    """Near the cap, emergence does no more than replace the dead and close the gap."""
    return min(emerging, max(deaths + _LEAST_STEPS * (cap - adults), 0.0))


@rule
def _derivative(y: Floats, change: Floats, given: Given) -> float:
    b, f, m, m_f, k_per_ha, hectares, shares = given
    c_ot, c_bgs, c_s, r_prev = shares[0], shares[1], shares[2], shares[3]
    k, sites = k_per_ha * hectares * (1 - r_prev), b.sites_per_ha * hectares * (1 - r_prev)
    per_k = 1 / max(k, 1e-100) if b.competition else 0.0
    mated, laid = y[F_N] + y[F_P] + y[F_S], b.laying * (b.first_clutch * y[F_N] + b.later_clutch * y[F_P])

    larval_death = min(m[LARVA] * (1 + y[L] * per_k), _FASTEST)
    change[LAID] = laid
    change[E] = laid - (m[EGG] + f[EGG]) * y[E]
    change[L] = f[EGG] * y[E] - (larval_death + f[LARVA]) * y[L]
    change[P] = f[LARVA] * y[L] - (m[PUPA] + f[PUPA]) * y[P]
    contaminated = min(y[BC] / max(sites, 1e-100), 1.0)
    success = math.exp(-b.emergence_risk * (1 + max(y[P], 0.0) * per_k))
    emerging = f[PUPA] * y[P] * success * (1 - contaminated * (1 - b.pyriproxyfen_survival))

    males = y[M] + b.competitiveness * (y[M_S] + y[M_SC])
    per_male = 1 / males if males > 0 else 0.0
    p, q = b.competitiveness * (y[M_S] + y[M_SC]) * per_male, b.competitiveness * y[M_SC] * per_male
    mating = b.mating * y[F_EM] * (males > 0)
    seeking_death, trapped = m_f + b.seeking_death + b.laying * (c_ot + c_bgs), b.male_trapping * c_bgs
    cap, female_deaths = b.adult_cap_per_ha * hectares, m_f * y[F_EM] + seeking_death * mated
    new_females = _capped(b.female_share * emerging, y[F_EM] + mated, female_deaths, cap)
    new_males = _capped((1 - b.female_share) * emerging, y[M], (b.male_death + trapped) * y[M], cap)
    change[EMERGED] = new_females + new_males
    change[F_EM] = new_females - m_f * y[F_EM] - mating
    change[F_N] = mating * (1 - p) - (seeking_death + b.laying) * y[F_N]
    change[F_P] = b.laying * y[F_N] - seeking_death * y[F_P]
    change[F_S] = mating * p - seeking_death * y[F_S]

    rubbing_off = min(b.competitiveness * (y[F_EM] + mated) * per_male / b.matings_per_coat, _FASTEST)
    change[M] = new_males - (b.male_death + trapped) * y[M]
    change[M_SC] = -(rubbing_off + b.coated_death + trapped) * y[M_SC]
    change[M_S] = rubbing_off * y[M_SC] - (b.sterile_death + trapped) * y[M_S]
    dosing = min(b.sites_per_dose * b.laying * mated * (q + c_s), _FASTEST * sites)
    change[BC] = dosing * (1 - contaminated) - b.site_recovery * y[BC]

    # Crowding can rise fast within a step, so it is reckoned at no less than what the hatching eggs would sustain.
    crowded = 2 * min(max(larval_death, math.sqrt(f[EGG] * max(y[E], 0.0) * m[LARVA] * per_k)), _FASTEST)
    steady = max(m[EGG] + f[EGG], m[PUPA] + f[PUPA], seeking_death + b.laying + b.mating)
    male = max(b.male_death, b.sterile_death, b.coated_death) + trapped + rubbing_off * (y[M_SC] > 0)
    return max(crowded * (y[L] + f[EGG] * y[E] > 0), steady, male, dosing / max(sites, 1e-100) + b.site_recovery)


_solve_day = day_solver(_derivative)


@compiled
def _solve(state: Floats, first_day: int, days: int, b: Biology, seasons: Seasons, hectares: Floats,
           shares: Floats) -> Floats:  # fmt: skip
    """Move each cell on by these days, and return its state after each."""
    history, work = np.zeros((days, *state.shape)), np.zeros((3, state.shape[1]))
    for cell in range(len(state)):
        y = state[cell]
        for place, day in enumerate(range(first_day, first_day + days)):
            y[LAID] = y[EMERGED] = 0
            if y.any():
                weather = (seasons.growth[day], seasons.death[day], seasons.female_death[day])
                given = (b, *weather, seasons.capacity_per_ha[day], hectares[cell], shares[:, cell])
                _solve_day(y, work, _LEAST_STEPS, given)
            for at in range(len(y)):
                history[place, cell, at] = y[at]
    return history


def _counts(state: Floats) -> dict[str, Floats]:
    counts = {name: state[..., at] for at, name in enumerate(_NAMES)}
    return counts | {"females": state[..., F_EM] + state[..., F_N] + state[..., F_P] + state[..., F_S]}


class AedesEquations(Equations):
    """Expected numbers, with one row of ``state`` for each cell. Adults move at dusk."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.movement, hectares = setup.movement(self.parameters.spread_m2), self.landscape.habitat_m2 / 1e4
        self._given = (biology_of(self.parameters), seasons_of(setup), hectares)
        self.state = np.zeros((len(hectares), len(_NAMES)))
        self.state[:, E] = self.parameters.initial_eggs_per_ha * hectares

    def advance(self, today: Today) -> None:
        _solve(self.state, self.day, 1, *self._given, shares_on(today))
        if self.movement.routes.hops:
            self.state[:, F_EM:] = self.movement.spread(self.state[:, F_EM:])

    def stride(self, most_days: int) -> dict[str, Floats]:
        """Where nothing moves, the days up to the next intervention are solved in one call."""
        plan = self.setup.plan
        if self.movement.routes.hops or not (days := plan.quiet_days(self.day, most_days)):
            return super().stride(most_days)
        history = _solve(self.state, self.day, days, *self._given, shares_on(plan.on(self.day)))
        self.day += days
        return _counts(history)

    def release(self, release: Release) -> None:
        male = (M_SC if release.coated else M_S) if release.sterile else M
        self.state[:, male if release.sex == MALE else F_S if release.sterile else F_EM] += release.numbers

    def cull(self, survival: Floats) -> None:
        self.state[:, F_EM:] *= survival[:, None]

    def count(self) -> dict[str, Floats]:
        return _counts(self.state.copy())
