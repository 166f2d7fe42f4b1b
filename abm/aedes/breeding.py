"""A day in the breeding sites: eggs, larvae, pupae and contaminated sites as counts, and each adult's first hours."""

import math
from typing import NamedTuple

import numpy as np

from abm.aedes.agents import DOSES, EGGS, PARTS, PER_EGG, WILD_MALE, World, live_from
from abm.aedes.seasons import EGG, LARVA, PUPA, Biology
from abm.compiling import compiled, rule
from abm.draws import Counts, binomial, luck_of, poisson, purpose, uniform
from abm.nursery import pass_through, take_clutches, with_room
from abm.population import Records
from abm.records import FEMALE, MALE, UNMATED
from grids.landscape import Floats

LAID, EMERGED = range(2)
"""Rows of the day's flows."""

_STEP = 1 / PARTS
_BREEDING, _EGGS, _EMERGE, _SEX, _HOUR, _CLEAN, _DOSE, _CAP = (
    purpose(name) for name in ("breeding", "eggs", "emerge", "sex", "hour", "clean", "dose", "cap")
)


class Sites(NamedTuple):
    """Today's breeding sites. Growth and death are by stage, and the other arrays by cell."""

    growth: Floats
    death: Floats
    capacity_per_ha: float
    hectares: Floats
    removed: Floats


@rule
def _emerging_chance(pupae: float, contaminated: float, cell: int, sites: Sites, b: Biology) -> float:
    """The chance that a grown pupa becomes an adult, despite crowding and pyriproxyfen."""
    left = sites.hectares[cell] * (1 - sites.removed[cell])
    if b.competition and sites.capacity_per_ha * left == 0:
        return 0.0
    crowding = pupae / (sites.capacity_per_ha * left) if b.competition else 0.0
    poisoned = min(contaminated / (b.sites_per_ha * left), 1.0) if contaminated else 0.0
    return math.exp(-b.emergence_risk * (1 + crowding)) * (1 - poisoned * (1 - b.pyriproxyfen_survival))


@compiled
def expected_adults(young: Counts, contaminated: Counts, census: Counts, sites: Sites, b: Biology) -> Floats:
    """The adults that would emerge today, by cell and genotype, if the sites stayed as they are at dawn."""
    expected = np.zeros((len(young), young.shape[2]))
    for cell in range(len(young)):
        pupae = young[cell, PUPA].sum()
        if pupae:
            rate = sites.growth[PUPA] * _emerging_chance(pupae, contaminated[cell], cell, sites, b)
            if not b.competition and b.female_share < 1:
                room = b.adult_cap_per_ha * sites.hectares[cell] - census[cell, WILD_MALE].sum() * (1 - b.male_death)
                rate = min(rate, max(room, 0) / (1 - b.female_share) / pupae)
            for genotype in range(young.shape[2]):
                expected[cell, genotype] = rate * young[cell, PUPA, genotype]
    return expected


@rule
def _larval_death(larvae: int, hatching: int, cell: int, sites: Sites, b: Biology) -> float:
    """The death rate at the crowding of half way through the step, solved for so that it holds at any capacity."""
    death, capacity = sites.death[LARVA], sites.capacity_per_ha * sites.hectares[cell] * (1 - sites.removed[cell])
    if not b.competition or capacity == 0:
        return math.inf if b.competition else death
    supply, linear = larvae + hatching / 2, 1 + (death + sites.growth[LARVA]) * _STEP / 2
    halfway = 2 * supply / (linear + math.sqrt(linear**2 + 2 * supply * death * _STEP / capacity))
    return death * (1 + halfway / capacity)


@rule
def _develop(young: Counts, arriving: Counts, cell: int, sites: Sites, b: Biology, luck: int) -> None:
    """Step ``young[stage, genotype]``. ``arriving`` holds new eggs at first, and grown pupae at the end."""
    for stage in (EGG, LARVA, PUPA):
        death = sites.death[stage]
        if stage == LARVA:
            death = _larval_death(young[LARVA].sum(), arriving.sum(), cell, sites, b)
        for genotype in range(len(arriving)):
            present, own = young[stage, genotype], luck_of(luck, 3 * stage + genotype)
            young[stage, genotype], arriving[genotype] = pass_through(
                present, arriving[genotype], death, sites.growth[stage], _STEP, own
            )


@rule
def _contaminate(contaminated: int, doses: int, days: float, all_sites: float, recovery: float, luck: int) -> int:
    """Sites recover, and each dose lands in a site at random, to no effect if that one is contaminated already."""
    if contaminated + doses == 0:
        return 0
    contaminated = binomial(luck, _CLEAN, contaminated, math.exp(-recovery * days / 2))
    clean = all_sites - contaminated
    if doses and clean > 0:
        reached = clean * (1 - max(1 - 1 / all_sites, 0.0) ** doses)
        trials = min(doses, math.ceil(clean))
        contaminated += binomial(luck, _DOSE, trials, reached / trials)
    return binomial(luck_of(luck, 1), _CLEAN, contaminated, math.exp(-recovery * days / 2))


@rule
def _take_events(tally: Counts, part: int, expected: Floats, eggs: Counts, luck: int) -> int:
    """Turn the tallies up to this part of the day into ``eggs`` by genotype, and return the doses left in sites."""
    doses = 0
    for earlier in range(max(part - 1, 0), min(part + 1, PARTS)):
        take_clutches(tally[EGGS:], earlier, 1 / PER_EGG, expected, True)
        doses += tally[DOSES + earlier]
        tally[DOSES + earlier] = 0
    for genotype in range(len(eggs)):
        eggs[genotype] = poisson(luck_of(luck, genotype), _EGGS, expected[genotype])
        expected[genotype] = 0
    return doses


@rule
def _first_hours(born: Records, size: int, number: int, cell: int, sex: int, genotype: int, part: int,
                 world: World, luck: int, events: Counts) -> int:  # fmt: skip
    """Let new adults live out the day, keep the survivors from ``born[size]`` on, and return the new size."""
    for order in range(number):
        adult, own = born[size], luck_of(luck, order)
        adult.alive, adult.cell, adult.sex, adult.genotype, adult.mate = True, cell, sex, genotype, UNMATED
        adult.sterile, adult.pp_load, adult.cycles = False, 0, 0
        live_from((part + uniform(own, _HOUR)) * _STEP, adult, world, own, events)
        size += adult.alive
    return size


@rule
def _admit(grown: Counts, room: float, luck: int) -> None:
    """Cut the adults of one sex, by genotype, down to the room under the cap. Any may be the one turned away."""
    waiting, keeping = grown.sum(), max(int(room), 0)
    for genotype in range(len(grown) if keeping < waiting else 0):
        others = waiting - grown[genotype]
        kept = binomial(luck_of(luck, genotype), _CAP, keeping, grown[genotype] / max(waiting, 1))
        grown[genotype] = min(max(kept, keeping - others), grown[genotype])
        keeping, waiting = keeping - grown[genotype], others


@compiled
def breed(young: Counts, contaminated: Counts, born: Records, census: Counts, sites: Sites, world: World, luck: int,
          events: Counts) -> tuple[Records, Counts, Counts]:  # fmt: skip
    """Step ``young[cell, stage, genotype]`` and the ``contaminated`` sites by a day.

    Returns the new adults alive at dusk, by sex and then by cell of birth; their numbers by sex and that cell; and
    the day's flows. ``born`` is room for them, and is replaced if too small.
    """
    b, genotypes = world.biology, world.genotypes
    numbers, flows = np.zeros((2, len(young)), np.int64), np.zeros((2, len(young)), np.int64)
    sizes, grown, adults = np.zeros(2, np.int64), np.zeros(genotypes, np.int64), np.zeros((2, genotypes), np.int64)
    expected = np.zeros(genotypes)
    for cell in range(len(young)):
        if not (young[cell].any() or events[cell].any() or contaminated[cell]):
            continue
        all_sites = b.sites_per_ha * sites.hectares[cell] * (1 - sites.removed[cell])
        today = luck_of(luck_of(luck, _BREEDING), cell)
        for part in range(PARTS + 1):
            here, before, pupae = luck_of(today, part), contaminated[cell], young[cell, PUPA].sum()
            doses = _take_events(events[cell], part, expected, grown, here)
            flows[LAID, cell] += grown.sum()
            contaminated[cell] = _contaminate(before, doses, _STEP * (part < PARTS), all_sites, b.site_recovery, here)
            if part == PARTS:  # only what the day's last new adults have left remains
                young[cell, EGG] += grown
                break
            _develop(young[cell], grown, cell, sites, b, here)
            if not grown.any():
                continue

            halfway = (pupae + young[cell, PUPA].sum()) / 2, (before + contaminated[cell]) / 2
            chance = _emerging_chance(halfway[0], halfway[1], cell, sites, b)
            for genotype in range(genotypes):
                emerged = binomial(luck_of(here, genotype), _EMERGE, grown[genotype], chance)
                adults[FEMALE, genotype] = binomial(luck_of(here, genotype), _SEX, emerged, b.female_share)
                adults[MALE, genotype] = emerged - adults[FEMALE, genotype]
            for sex in (FEMALE, MALE):
                if not b.competition:
                    older = census[cell, :WILD_MALE].sum() if sex == FEMALE else census[cell, WILD_MALE].sum()
                    room = (b.adult_cap_per_ha * sites.hectares[cell] - older) * (part + 1) * _STEP
                    _admit(adults[sex], room + uniform(today, _CAP, sex) - numbers[sex, cell], luck_of(here, 9 + sex))
                flows[EMERGED, cell] += adults[sex].sum()
                born = with_room(born, sizes[sex] + adults[sex].sum())
                for genotype in range(genotypes):
                    size, own = sizes[sex], luck_of(luck_of(here, _HOUR), 2 * genotype + sex)
                    number = adults[sex, genotype]
                    sizes[sex] = _first_hours(born[sex], size, number, cell, sex, genotype, part, world, own, events)
                    numbers[sex, cell] += sizes[sex] - size
    return born, numbers, flows
