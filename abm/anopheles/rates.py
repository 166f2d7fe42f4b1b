"""What the parameters and the day's plan come to: the untreated equilibrium, and each cell's rates."""

import math
from typing import NamedTuple

import numpy as np

from abm.anopheles.interventions import (
    CYCLE_CLASSES,
    DYED_BAIT,
    FASTEST_FEEDING,
    HOUSES,
    NETS,
    SITES,
    TOXIC_BAIT,
    SugarBait,
)
from abm.anopheles.parameters import AnophelesParameters
from abm.interventions import MarkRelease
from abm.outputs import ratio
from abm.plan import Release, Today
from abm.setup import Setup
from grids.errors import InputError
from grids.landscape import Floats, Integers

LARVAE, CONSTANT, PROPORTIONAL = range(3)
_LEAST_CHANCE = 1e-12


class Nursery(NamedTuple):
    """Where new adults come from, in the form that compiled code reads. Triples are early larvae, late, and pupae."""

    emergence: int
    growth: tuple[float, float, float]
    death: tuple[float, float, float]
    crowding: tuple[float, float, float]
    larvicide: float
    capacity: Floats
    """K, by cell."""
    steady: Floats
    """Females that emerge in a day at the untreated equilibrium, by cell."""


class Rates(NamedTuple):
    """The day's rates. Cells that are treated alike share a row, and ``row`` says which."""

    row: Integers
    death: Floats
    cycle: Floats
    offspring: Floats
    """Eggs per female per day; with proportional emergence, daughters."""
    human_share: Floats
    larvicide: Floats
    toxic_feeding: Floats
    """By row and cycle class, as is the next."""
    dyed_feeding: Floats


def stable_females(setup: Setup) -> Floats:
    """Each cell's females at the untreated equilibrium."""
    habitat = setup.landscape.habitat_m2
    return setup.parameters.females * habitat / habitat.sum()


def larval_equilibrium(p: AnophelesParameters) -> tuple[Floats, float]:
    """The three immature stages, and the capacity, for each adult female (S28 to S30, and S34 to S36)."""
    mu_e, mu_l, gamma = p.early_larva_death_rate_per_day, p.late_larva_death_rate_per_day, p.late_larva_crowding
    d_e, d_l = p.early_larva_days, p.late_larva_days
    pupae = 2 * p.death_rate_per_day * p.pupa_days
    late = 2 * p.death_rate_per_day * d_l * (1 + p.pupa_death_rate_per_day * p.pupa_days)
    half = (gamma * mu_l / mu_e - d_e / d_l + (gamma - 1) * mu_l * d_e) / 2
    omega = math.sqrt(half**2 + gamma * p.eggs_per_day * mu_l * d_e / (mu_e * late)) - half
    surplus = omega / (mu_l * d_e) - 1 / (mu_l * d_l) - 1
    if surplus <= 0:
        raise InputError(
            "there is no untreated equilibrium: even with no crowding, a female does not replace herself. "
            "Raise eggs_per_day, or lower the death rates.",
            "parameters",
        )
    return np.array([omega * late, late, pupae]), late * gamma * (omega + 1) / surplus


def nursery_of(setup: Setup) -> tuple[Nursery, Floats]:
    """The breeding sites, and what they hold at the untreated equilibrium, by cell and stage."""
    p, females = setup.parameters, stable_females(setup)
    stages, capacity = larval_equilibrium(p) if p.emergence == "larvae" else (np.zeros(3), 0.0)
    nursery = Nursery(
        emergence=("larvae", "constant", "proportional").index(p.emergence),
        growth=(1 / p.early_larva_days, 1 / p.late_larva_days, 1 / p.pupa_days),
        death=(p.early_larva_death_rate_per_day, p.late_larva_death_rate_per_day, p.pupa_death_rate_per_day),
        crowding=(1.0, p.late_larva_crowding, 0.0),
        larvicide=p.larvicide_death_ratio,
        capacity=females * capacity,
        steady=females * p.death_rate_per_day,
    )
    return nursery, females[:, None] * stages


def feeding_cycle(p: AnophelesParameters, nets: Floats, houses: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Her death rate, cycle rate, eggs a day, and share of meals on people, at these coverages (S38 to S53)."""
    both = nets * houses
    in_bed, indoors = p.bites_in_bed_share, p.bites_indoors_share
    # Of her attempts on people, the shares that meet a net alone, a sprayed house alone, and both.
    meets = np.array([(nets - both) * in_bed, houses * indoors - both * in_bed, both * in_bed])
    enters = 1 - p.house_repel_chance
    repel = [p.net_repel_chance, p.house_repel_chance, p.house_repel_chance + enters * p.net_repel_chance]
    feed = [p.net_feed_chance, p.house_feed_chance, enters * p.net_feed_chance * p.house_feed_chance]
    repelled = np.minimum(p.human_blood_share * (np.array(repel) @ meets), 1 - _LEAST_CHANCE)
    on_people = p.human_blood_share * np.maximum(1 - (1 - np.array(feed)) @ meets, 0)
    fed = np.maximum(1 - p.human_blood_share + on_people, _LEAST_CHANCE)

    mu = p.death_rate_per_day
    cycle = 1 / (p.foraging_days / (1 - repelled) + p.resting_days)
    untreated_risk = mu / p.cycle_rate_per_day
    risk = untreated_risk - np.log(fed) + np.log1p(-repelled * math.exp(-mu * p.foraging_days))
    clutch = p.eggs_per_day * math.expm1(untreated_risk) / mu
    return risk * cycle, cycle, clutch * risk * cycle / np.expm1(risk), on_people / fed


class DailyRates:
    """Turns each day's pressures into :class:`Rates`. While the plan does not change, it returns the same object."""

    def __init__(self, setup: Setup) -> None:
        self._parameters, self._cells = setup.parameters, len(setup.landscape)
        self._baits = [(s, s.what) for s in setup.plan.scheduled if isinstance(s.what, SugarBait)]
        self._latest: tuple[object, Rates] | None = None

    def on(self, today: Today) -> Rates:
        """The rates of this day."""
        pressures = np.array([today.pressure(name) for name in (NETS, HOUSES, SITES, TOXIC_BAIT, DYED_BAIT)])
        baits = [number for number, (scheduled, _) in enumerate(self._baits) if scheduled.progress(today.day)]
        key = (pressures.tobytes(), baits)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, self._work_out(pressures, baits)
        return self._latest[1]

    def _work_out(self, pressures: Floats, baits: list[int]) -> Rates:
        p = self._parameters
        laid = np.zeros((len(baits), self._cells))
        for place, number in enumerate(baits):
            scheduled, bait = self._baits[number]
            laid[place, scheduled.cells] = bait.feeding_rate_per_day
        kinds, row = np.unique(np.vstack([pressures, laid]), axis=1, return_inverse=True)
        nets, houses, sites, toxic, dyed = kinds[:5].copy()

        def feeding(pressure: str, rate: Floats) -> Floats:
            """Where baits overlap, each one's age rule counts in proportion to its feeding rate."""
            weighted = np.zeros((len(rate), CYCLE_CLASSES))
            for weight, number in zip(kinds[5:], baits, strict=True):
                if (bait := self._baits[number][1]).pressure == pressure:
                    weighted += weight[:, None] * bait.by_cycle
            relative = np.where(weighted[:, :1] > 0, ratio(weighted, weighted[:, :1]), 1)
            return np.minimum(rate[:, None] * relative, FASTEST_FEEDING)

        death, cycle, eggs, human_share = feeding_cycle(p, nets, houses)
        offspring = eggs if p.emergence == "larvae" else np.full(len(eggs), p.death_rate_per_day)
        by_cycle = feeding(TOXIC_BAIT, toxic), feeding(DYED_BAIT, dyed)
        return Rates(row.ravel().astype(np.uint32), death, cycle, offspring, human_share, sites, *by_cycle)


def has_males(setup: Setup) -> bool:
    """Whether wild males are followed. Where they are not, every female is taken to find a fertile mate."""
    marked = any(isinstance(what, MarkRelease) and what.sex == "male" for what in setup.scenario.interventions)
    return marked or setup.has_spray_gene or setup.full_plan.uses("sterile_males")


def check_release(setup: Setup, release: Release) -> None:
    """Refuse a user's sterile release that the run was not told to expect, since it would have no effect."""
    if release.sterile and not setup.full_plan.uses("sterile_males"):
        raise InputError('an intervention releases sterile adults, so its `needs` must include "sterile_males".')
