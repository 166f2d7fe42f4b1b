"""Equations S14 to S27 of Marshall et al. (2013), with infection and males, solved for each cell."""

from typing import NamedTuple

import numpy as np

from abm.anopheles.interventions import CYCLE_CLASSES, OLDER, SITES, SugarBait
from abm.anopheles.rates import (
    CONSTANT,
    LARVAE,
    DailyRates,
    Nursery,
    Rates,
    check_release,
    has_males,
    nursery_of,
    stable_females,
)
from abm.compiling import compiled, rule
from abm.equations import Equations
from abm.malaria import Parasite
from abm.outputs import ratio
from abm.plan import Release, Today
from abm.records import MALE
from abm.runge_kutta import day_solver
from abm.setup import Setup
from grids.landscape import Floats

# A cell's state: three stages in untreated sites and three in treated ones, the day's infectious bites, wild and
# sterile males (each healthy, then poisoned), and females by fertility, mark, cycle class and stage of infection.
BITES, WILD, STERILE, FEMALES = 6, 7, 9, 11
CLEAN, DYED, POISONED = range(3)
_LEAST_STEPS = 4.0


class Adults(NamedTuple):
    """The constants of adult life."""

    shape: tuple[int, int, int, int]
    parasite: Parasite
    bait_death: float
    dye_loss: float
    male_death: tuple[float, float]
    male_share: float
    """Males followed for each female that emerges: 1, or 0 where they are left out."""


@rule
def _young(y: Floats, change: Floats, eggs: float, capacity: float, coverage: float, n: Nursery) -> tuple[float, float]:
    """S14 to S19. Returns the rate at which females emerge, and the fastest rate of leaving a stage."""
    emerging = fastest = 0.0
    for site in range(2):
        share, danger = (coverage, n.larvicide) if site else (1 - coverage, 1.0)
        if share * capacity > 0:
            arriving, crowd = share * eggs, (y[3 * site] + y[3 * site + 1]) / (share * capacity)
            for stage in range(3):
                leaving = danger * n.death[stage] * (1 + n.crowding[stage] * crowd) + n.growth[stage]
                change[3 * site + stage] = arriving - leaving * y[3 * site + stage]
                arriving, fastest = n.growth[stage] * y[3 * site + stage], max(fastest, leaving)
            emerging += arriving / 2
    return emerging, fastest


@rule
def _females(y: Floats, change: Floats, row: int, rates: Rates, adults: Adults) -> float:
    """S20 to S25, but for emergence. Returns the number of fertile females."""
    kinds, marks, classes, stages = adults.shape
    cycle, human, per_mark = rates.cycle[row], rates.human_share[row], classes * stages
    fertile = 0.0
    for block in range(kinds * marks):
        mark = block % marks
        death = max(rates.death[row], adults.bait_death) if mark == POISONED else rates.death[row]
        for cycles in range(classes):
            toxic = rates.toxic_feeding[row, cycles] if mark != POISONED else 0.0
            dye = rates.dyed_feeding[row, cycles] if mark == CLEAN else adults.dye_loss if mark == DYED else 0.0
            first = FEMALES + block * per_mark + cycles * stages
            older = first + stages if cycles + 1 < classes else first
            for stage in range(stages):
                at = first + stage
                if y[at] == 0:
                    continue
                change[at] -= (death + toxic + dye + cycle) * y[at]
                change[at + (POISONED - mark) * per_mark] += toxic * y[at]
                change[at + (per_mark if mark == CLEAN else -per_mark)] += dye * y[at]
                advancing = 1.0 if stage else human * adults.parasite.chance
                change[older + stage] += cycle * (1 - advancing) * y[at]
                change[older + min(stage + 1, stages - 1)] += cycle * advancing * y[at]
                change[BITES] += cycle * human * y[at] * (stage == stages - 1)
                fertile += y[at] * (block < marks)
    return fertile


@rule
def _derivative(y: Floats, change: Floats, given: tuple[int, float, Nursery, Rates, Adults]) -> float:
    """Fill in ``change``, and return the fastest rate at which larvae or pupae leave a stage."""
    cell, sterile_share, n, rates, adults = given
    change[:] = 0
    row = rates.row[cell]
    fertile = _females(y, change, row, rates, adults)
    emerging, larval = n.steady[cell] if n.emergence == CONSTANT else rates.offspring[row] * fertile, 0.0
    if n.emergence == LARVAE:
        emerging, larval = _young(y, change, emerging, n.capacity[cell], rates.larvicide[row], n)
    change[FEMALES] += emerging * (1 - sterile_share)
    if adults.shape[0] == 2:
        change[(FEMALES + len(y)) // 2] += emerging * sterile_share

    toxic = rates.toxic_feeding[row, 0]
    for kind in range(2):
        at, death = WILD + 2 * kind, adults.male_death[kind]
        change[at] = emerging * adults.male_share * (at == WILD) - (death + toxic) * y[at]
        change[at + 1] = toxic * y[at] - max(death, adults.bait_death) * y[at + 1]
    return larval


@compiled
def _fastest_adult_rate(y: Floats, row: int, rates: Rates, adults: Adults) -> float:
    """A bound on the rate at which adults leave any class today."""
    kinds, marks, classes, stages = adults.shape
    toxic = rates.toxic_feeding[row].max()
    poisoned = toxic + y[WILD + 1] + y[STERILE + 1]
    for kind in range(kinds):
        first = FEMALES + (kind * marks + POISONED) * classes * stages
        poisoned += y[first : first + classes * stages].sum()
    healthy = max(rates.death[row], max(adults.male_death)) + toxic + rates.dyed_feeding[row].max() + adults.dye_loss
    return rates.cycle[row] + max(healthy, adults.bait_death if poisoned > 0 else 0.0)


_solve_cell = day_solver(_derivative)


@compiled
def _solve_day(state: Floats, sterile_share: Floats, nursery: Nursery, rates: Rates, adults: Adults) -> None:
    work = np.zeros((3, state.shape[1]))
    for cell in np.flatnonzero(nursery.steady):
        state[cell, BITES] = 0
        least = max(_LEAST_STEPS, _fastest_adult_rate(state[cell], rates.row[cell], rates, adults))
        _solve_cell(state[cell], work, least, (cell, sterile_share[cell], nursery, rates, adults))


class AnophelesEquations(Equations):
    """Expected numbers, with one row of ``state`` for each cell.

    Cycle classes that neither the plan nor any output tells apart are pooled, which changes no result.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        p, cells, shape = self.parameters, len(self.landscape), self._shape(setup)
        self.movement, self.daily = setup.movement(p.dispersal_m_per_day**2), DailyRates(setup)
        self.nursery, stages = nursery_of(setup)
        male_death = (p.male_death_rate_per_day, p.sterile_male_death_rate_per_day)
        bait = (p.bait_death_rate_per_day, p.dye_loss_rate_per_day)
        self.adults = Adults(shape, p.parasite, *bait, male_death, float(has_males(setup)))

        self.state = np.zeros((cells, FEMALES + int(np.prod(shape))))
        self.treated_sites = np.zeros(cells)
        self._unmated = np.zeros(cells)
        self.state[:, :3] = stages
        self.state[:, WILD] = self.adults.male_share * self.nursery.steady / p.male_death_rate_per_day
        self.females[:, 0, CLEAN] = stable_females(setup)[:, None, None] * self._stable_shares(*shape[2:])
        self.state[:, BITES] = self.females[..., -1].sum(axis=(1, 2, 3)) * p.cycle_rate_per_day * p.human_blood_share

    @property
    def females(self) -> Floats:
        """A view of the state, by cell, fertility, mark, cycle class and stage of infection."""
        return self.state[:, FEMALES:].reshape(len(self.state), *self.adults.shape)

    @staticmethod
    def _shape(setup: Setup) -> tuple[int, int, int, int]:
        baits = [what for what in setup.scenario.interventions if isinstance(what, SugarBait)]
        by_cycle = any(bait.catch_share or np.ptp(bait.by_cycle[OLDER:]) for bait in baits)
        kinds = 2 if setup.full_plan.uses("sterile_males") else 1
        return kinds, 3, CYCLE_CLASSES if by_cycle else OLDER + 1, setup.parameters.incubation_cycles + 1

    @classmethod
    def bytes_needed(cls, setup: Setup) -> float:
        return 5 * 8 * len(setup.landscape) * (FEMALES + float(np.prod(cls._shape(setup))))

    def _stable_shares(self, classes: int, stages: int) -> Floats:
        """Each class is δ/(δ+μ) of the one before, and the last is the sum of all the rest."""
        p = self.parameters
        onward = p.cycle_rate_per_day / (p.cycle_rate_per_day + p.death_rate_per_day)
        chance = p.human_blood_share * p.parasite.chance
        meal = np.eye(stages, k=-1)
        meal[:2, 0], meal[-1, -1] = (1 - chance, chance), 1
        shares = np.zeros((classes, stages))
        shares[0, 0] = 1 - onward
        for cycles in range(1, classes):
            shares[cycles] = onward * meal @ shares[cycles - 1]
        shares[-1] = np.linalg.solve(np.eye(stages) - onward * meal, shares[-1])
        return shares

    def advance(self, today: Today) -> None:
        state, coverage = self.state, today.pressure(SITES)
        if not np.array_equal(coverage, before := self.treated_sites):
            treated = state[:, :3] * ratio(np.maximum(coverage - before, 0), 1 - before)[:, None]
            abandoned = state[:, 3:6] * ratio(np.maximum(before - coverage, 0), before)[:, None]
            state[:, :3] += abandoned - treated
            state[:, 3:6] += treated - abandoned
            self.treated_sites = coverage.copy()

        sterile_share = self.setup.plan.nothing
        if self.adults.shape[0] == 2:
            sterile = self.parameters.mating_competitiveness * state[:, STERILE:FEMALES].sum(axis=1)
            sterile_share = ratio(sterile, sterile + state[:, WILD:STERILE].sum(axis=1))
        if self.movement.routes.hops:
            state[:, WILD:] = self.movement.spread(state[:, WILD:])
        if self._unmated.any():
            arrived = self.movement.spread(self._unmated)
            self.females[:, 0, CLEAN, 0, 0] += arrived * (1 - sterile_share)
            self.females[:, -1, CLEAN, 0, 0] += arrived * sterile_share
            self._unmated[:] = 0
        _solve_day(state, sterile_share, self.nursery, self.daily.on(today), self.adults)

    def release(self, release: Release) -> None:
        check_release(self.setup, release)
        if release.sex == MALE:
            self.state[:, STERILE if release.sterile else WILD] += release.numbers
        elif release.sterile:
            self.females[:, 1, CLEAN, 0, 0] += release.numbers
        else:
            self._unmated += release.numbers

    def cull(self, survival: Floats) -> None:
        self.state[:, WILD:] *= survival[:, None]

    def count(self) -> dict[str, Floats]:
        return dict(zip(_COUNTS, _totals(self.state, self.adults.shape), strict=True))


_COUNTS = (
    "females", "marked_females", "older_females", "infectious_females", "sterile_females",
    "males", "sterile_males", "infectious_bites", "early_larvae", "late_larvae", "pupae",
)  # fmt: skip


@compiled
def _totals(state: Floats, shape: tuple[int, int, int, int]) -> Floats:
    totals = np.zeros((len(_COUNTS), len(state)))
    for cell in range(len(state)):
        y, at = state[cell], FEMALES
        for kind, mark, cycles, stage in np.ndindex(shape):
            for place, counted in enumerate((True, mark != CLEAN, cycles >= OLDER, stage == shape[3] - 1, kind == 1)):
                totals[place, cell] += y[at] * counted
            at += 1
        totals[5, cell], totals[6, cell], totals[7, cell] = y[WILD] + y[WILD + 1], y[STERILE] + y[STERILE + 1], y[BITES]
        for stage in range(3):
            totals[8 + stage, cell] = y[stage] + y[3 + stage]
    return totals
