"""The four kinds of insecticide, and what they come to in each cell."""

from typing import NamedTuple

import numpy as np

from abm.interventions.base import Intervention
from abm.plan import Action, Today
from abm.resistance.parameters import LIFESPAN
from grids.declared import declare
from grids.landscape import Floats

KILL_FROM = tuple(f"kill_from_cycle_{cycle}" for cycle in range(1, LIFESPAN + 1))
KILL_LATER = tuple(f"kill_{delay}_cycles_later" for delay in range(1, LIFESPAN))
KILL_INFECTED = "kill_infected"
PRESSURES = frozenset({*KILL_FROM, *KILL_LATER, KILL_INFECTED})
"""Each is the chance that a susceptible female meets that insecticide when she attacks a person."""


class Exposure(NamedTuple):
    """What awaits a susceptible female who attacks a person."""

    killed: Floats
    """The chance that she dies before biting, by cell, cycles already lived, and whether she is infected."""
    doomed: Floats
    """By cell, the chance that she picks up a dose that kills within 1 cycle, 2 and so on, to the longest in use."""


def exposure_on(today: Today) -> Exposure:
    """Today's insecticides. They act independently."""
    spared = np.ones((len(today.pressure(KILL_INFECTED)), LIFESPAN, 2))
    spared[:, :, 1] -= today.pressure(KILL_INFECTED)[:, None]
    for lived, name in enumerate(KILL_FROM):
        if name in today.pressures:
            spared[:, lived:] *= 1 - today.pressures[name][:, None, None]
    longest = max((delay for delay, name in enumerate(KILL_LATER, 1) if name in today.pressures), default=0)
    missed = np.ones((len(spared), longest))
    for place, name in enumerate(KILL_LATER[:longest]):
        missed[:, place:] *= 1 - today.pressure(name)[:, None]
    return Exposure(1 - spared, 1 - missed)


class _Insecticide(Intervention):
    coverage: float = declare(
        0.8, "Chance that a female who attacks a person meets it", ge=0, le=1,
        symbol="k", standing="published", source="Read et al. 2009, Table S2",
    )  # fmt: skip


class ConventionalInsecticide(_Insecticide):
    """Kills susceptible females of any age on contact, before they bite."""

    kind = "conventional_insecticide"
    needs = frozenset(KILL_FROM[:1])

    def apply(self, action: Action) -> None:
        action.cover(KILL_FROM[0], self.coverage)


class LateLifeInsecticide(_Insecticide):
    """Kills on contact, but only females that are old enough."""

    kind = "late_life_insecticide"
    needs = frozenset(KILL_FROM)

    from_cycle: int = declare(4, "Her first feeding cycle in which it kills; 1 is conventional", ge=1, le=LIFESPAN)

    def apply(self, action: Action) -> None:
        action.cover(KILL_FROM[self.from_cycle - 1], self.coverage)


class DelayedInsecticide(_Insecticide):
    """Is picked up at any age and kills later, wherever she then is, before she bites in that cycle."""

    kind = "delayed_insecticide"
    needs = frozenset(KILL_LATER)

    kills_in_cycle: int = declare(4, "The cycle in which she dies, counting that of contact as 1", ge=2, le=LIFESPAN)

    def apply(self, action: Action) -> None:
        action.cover(KILL_LATER[self.kills_in_cycle - 2], self.coverage)


class InfectionSpecificInsecticide(_Insecticide):
    """Kills females infected with malaria on contact, and uninfected ones less often or never."""

    kind = "infection_specific_insecticide"
    needs = frozenset({KILL_INFECTED, KILL_FROM[0]})

    uninfected_factor: float = declare(
        0.0, "Its kill of uninfected females over that of infected", ge=0, le=1, symbol="δ"
    )

    def apply(self, action: Action) -> None:
        of_all = self.coverage * self.uninfected_factor
        action.cover(KILL_FROM[0], of_all)
        if of_all < 1:
            action.cover(KILL_INFECTED, (self.coverage - of_all) / (1 - of_all))
