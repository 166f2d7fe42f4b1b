"""Interventions that work on every species whose biology allows them."""

import math
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from abm.interventions.base import Intervention
from abm.records import FEMALE, MALE
from grids.declared import declare
from grids.errors import InputError
from grids.landscape import Floats, Integers

if TYPE_CHECKING:
    from abm.plan import Action
    from abm.setup import Setup

MOST_DUSTS = 254


class SterileMales(Intervention):
    """Releases of sterilised males, who compete with wild males for females."""

    kind = "sterile_males"
    needs = frozenset({"sterile_males"})
    timing = "pulse"
    example: ClassVar = {"per_ha": 100, "every_days": 7}

    per_ha: float | None = declare(None, "Males in each release", "per ha", ge=0, le=1e9)
    per_km2: float | None = declare(None, "Males in each release, in place of per_ha", "per km²", ge=0, le=1e11)
    count: float | None = declare(None, "Males in each release over the whole zone, in place of per_ha", ge=0, le=1e12)
    boosted: bool = declare(False, "Whether the males are coated with pyriproxyfen")

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        self.one_of("per_ha", "per_km2", "count")
        return self

    def uses(self) -> frozenset[str]:
        return self.needs | {"pyriproxyfen"} if self.boosted else self.needs

    def _numbers(self, area_m2: Floats) -> Floats:
        if self.count is not None:
            return self.count * area_m2 / area_m2.sum()
        return area_m2 * (self.per_ha / 1e4 if self.per_ha is not None else (self.per_km2 or 0) / 1e6)

    def apply(self, action: "Action") -> None:
        action.release(self._numbers(action.area_m2), sex=MALE, sterile=True, coated=self.boosted)


class ResidualSpray(Intervention):
    """An insecticide whose residue kills resting insects. It decays, and the residues of all rounds add up."""

    kind = "residual_spray"
    needs = frozenset({"spray_dose"})
    timing = "lingering"

    dose_mg_m2: float = declare(50.0, "Dose laid down in each round", "mg/m²", ge=0, le=1e6, symbol="Q")
    half_life_days: float = declare(
        38.0, "Half-life of the residue", "days", gt=0, le=1e9, symbol="t½", standing="assumed"
    )

    def apply(self, action: "Action") -> None:
        # Equation 8 of Barbu et al. (2009), with its geometric series summed.
        decay = math.log(2) / self.half_life_days
        gap = self.every_days or 1
        stacked = math.expm1(-decay * gap * action.rounds) / math.expm1(-decay * gap)
        action.add("spray_dose", self.dose_mg_m2 * stacked * math.exp(-decay * action.since))


class MarkRelease(Intervention):
    """A release of dusted adults, to be caught again in traps. Each round in each cell has a dust of its own."""

    kind = "mark_release"
    needs = frozenset({"marking"})
    timing = "pulse"
    has_equations = False
    example: ClassVar = {"where": {"first": 0, "last": 0}}

    count: int = declare(1000, "Insects in each release, shared equally among the zone's cells", ge=1, le=1e9)
    sex: Literal["female", "male"] = declare("female", "Their sex")

    def check(self, setup: "Setup", cells: Integers, rounds: range) -> None:
        marked = [s for s in setup.plan.scheduled if isinstance(s.what, MarkRelease)]
        dusts = sum(len(s.cells) * len(setup.plan.rounds_in_run(s)) for s in marked)
        if dusts > MOST_DUSTS:
            raise InputError(
                f"the marked releases need {dusts:,} different dusts, one for each round in each cell, and there are "
                f"{MOST_DUSTS}. Release at a place, such as where = {{ point = [x, y] }}, or fewer times.",
                "where",
            )

    def apply(self, action: "Action") -> None:
        numbers = np.full(len(action.cells), self.count / len(action.cells))
        action.release(numbers, sex=FEMALE if self.sex == "female" else MALE, dusted=True)


class Traps(Intervention):
    """A trap in each cell of the zone. Its catch is killed, and recorded by day, sex and dye."""

    kind = "traps"
    needs = frozenset({"catch"})
    example: ClassVar = {"daily_catch": 0.01}

    daily_catch: float | None = declare(None, "Share of a cell's insects caught", "per day", ge=0, le=1)
    sampled_m2_per_day: float | None = declare(
        None, "Area whose insects one trap catches, in place of daily_catch; it holds at any cell size", "m² per day",
        ge=0, le=1e12,
    )  # fmt: skip

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        self.one_of("daily_catch", "sampled_m2_per_day")
        return self

    def apply(self, action: "Action") -> None:
        if self.sampled_m2_per_day is None:
            action.cover("catch", self.daily_catch or 0.0)
        else:
            action.cover("catch", -np.expm1(-self.sampled_m2_per_day / action.area_m2))
