"""What the two Anopheles models share: what a female is, and how she gets infected (Read et al. 2009)."""

from typing import Any, NamedTuple

import numpy as np

from abm.compiling import rule
from abm.parameters import Parameters
from abm.records import Record, record_type
from grids.declared import declare
from grids.landscape import Floats

MOST_COUNTED = 255
TABLE_S2 = "Read et al. 2009, Table S2"


class Parasite(NamedTuple):
    """The parasite, in the form that compiled code reads."""

    chance: float
    """That one meal on a person infects her."""
    incubation: int
    """The value of ``infection`` from which her bites are infectious."""


class MalariaParameters(Parameters):
    """How a female gets infected. The share of people who are infectious does not respond to control."""

    infectious_people_share: float = declare(
        0.04, "Share of people who are infectious to mosquitoes", gt=0, le=1,
        symbol="p", standing="published", source=TABLE_S2,
    )  # fmt: skip
    infection_chance: float = declare(
        0.8, "Chance that biting an infectious person infects her", gt=0, le=1,
        symbol="M", standing="published", source=TABLE_S2,
    )  # fmt: skip
    incubation_cycles: int = declare(
        3, "Feeding cycles from the meal that infects her to her first infectious bite", "cycles", ge=1, le=9,
        symbol="D", standing="calibrated", source="gives the control that Read et al. 2009 publish",
    )  # fmt: skip

    @property
    def parasite(self) -> Parasite:
        """These values for compiled code."""
        return Parasite(self.infectious_people_share * self.infection_chance, self.incubation_cycles)


def mosquito_record(**own_fields: str) -> np.dtype[Any]:
    """A record in which ``cycles`` counts her blood meals, and ``infection`` those from the one that infected her."""
    return record_type(cycles="u1", **own_fields)


@rule
def take_blood_meal(female: Record, host: float, human_share: float, parasite: Parasite) -> bool:
    """Feed once, and say whether it was an infectious bite on a person.

    ``host`` is a uniform draw. Below ``human_share`` it is a person, and the lowest of those infect her.
    """
    infectious_bite = (host < human_share) & (female.infection >= parasite.incubation)
    infected = (female.infection > 0) | (host < human_share * parasite.chance)
    female.infection = min(female.infection + infected, MOST_COUNTED)
    female.cycles = min(female.cycles + 1, MOST_COUNTED)
    return infectious_bite


def _failures(draws: Floats, chance: float) -> Floats:
    """For each uniform draw, the number of failures before the first success."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.floor(np.log1p(-draws) / np.log1p(-chance)) if chance > 0 else np.full(len(draws), np.inf)


def give_history(females: Any, cycles: Floats, draws: Floats, chance_per_meal: float) -> None:
    """Give the females of day 0 these numbers of meals, and the infections that they would have got from them."""
    females["cycles"] = np.minimum(cycles, MOST_COUNTED)
    females["infection"] = np.clip(cycles - _failures(draws, chance_per_meal), 0, MOST_COUNTED)
