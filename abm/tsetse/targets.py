"""Insecticide-treated targets, and how they weather."""

import math
from functools import partial
from typing import ClassVar, Self

from pydantic import model_validator

from abm.interventions.base import Intervention, Timing
from abm.plan import Action
from abm.setup import Setup
from grids.declared import declare
from grids.errors import InputError
from grids.landscape import Integers

_MONTH_DAYS = 365 / 12
curve = partial(declare, standing="assumed", source="a curve through the points of Tirados et al. 2015, S2 and S3")


class Targets(Intervention):
    """Tiny targets, which kill a share of the adults around them each day. Each round replaces them with new ones."""

    kind = "targets"
    needs = frozenset({"target_kill"})
    example: ClassVar = {"daily_kill": 0.04}

    daily_kill: float | None = declare(None, "Share of adults that new targets kill", "per day", ge=0, le=1)
    per_km: float | None = declare(None, "Targets along the river, in place of daily_kill", "per km", ge=0, le=1e4)
    weathering: bool | None = declare(None, "Whether they weaken; by default they do with per_km, and not otherwise")
    daily_kill_at_20_per_km: float = declare(
        0.04, "Share of adults that 20 new targets a km kill", "per day", ge=0, lt=1, standing="assumed"
    )
    netting_share: float = curve(0.5, "Share of contacts made with the netting rather than the cloth", ge=0, le=1)
    netting_at_6_months: float = curve(0.45, "Knockdown by netting after six months", ge=0, le=1)
    cloth_at_8_months: float = curve(0.8, "Knockdown by cloth after eight months", ge=0, le=1)
    attractive_months: float = curve(
        12.0, "Time for which attraction holds; it then fades over as long again", "months", gt=0, le=1200
    )

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        self.one_of("daily_kill", "per_km")
        return self

    def acts(self) -> Timing:
        weathers = self.per_km is not None if self.weathering is None else self.weathering
        return "wearing" if weathers else "steady"

    def idle_keys(self) -> set[str]:
        curves = {"netting_share", "netting_at_6_months", "cloth_at_8_months", "attractive_months"}
        idle = set() if self.acts() == "wearing" else curves
        return idle if self.per_km is not None else idle | {"daily_kill_at_20_per_km"}

    def check(self, setup: Setup, cells: Integers, rounds: range) -> None:
        if self.per_km is not None and setup.landscape.length_m is None:
            raise InputError(f"a {setup.landscape.kind} has no river to count along. Give daily_kill.", "per_km")

    def strength(self, age_days: float) -> float:
        """A weathered target's killing rate over a new one's. Knockdown is full for a month, then falls steadily."""
        months = age_days / _MONTH_DAYS
        worn = max(months - 1, 0)
        netting = max(1 - (1 - self.netting_at_6_months) * worn / 5, 0)
        cloth = max(1 - (1 - self.cloth_at_8_months) * worn / 7, 0)
        attraction = min(max(2 - months / self.attractive_months, 0), 1)
        return attraction * (self.netting_share * netting + (1 - self.netting_share) * cloth)

    def apply(self, action: Action) -> None:
        if self.per_km is None:
            survival = 1 - (self.daily_kill or 0.0)
        else:
            survival = math.pow(1 - self.daily_kill_at_20_per_km, self.per_km / 20)
        strength = self.strength(action.since) if self.acts() == "wearing" else 1.0
        action.cover("target_kill", 1 - survival**strength)
