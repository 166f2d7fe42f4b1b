"""Nets, indoor spraying, larvicide and sugar bait."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from abm.compiling import compiled
from abm.interventions.base import Intervention
from abm.plan import Action
from grids.declared import declare
from grids.errors import InputError
from grids.landscape import Floats

NETS, HOUSES, SITES = "people_under_nets", "houses_sprayed", "sites_with_larvicide"
TOXIC_BAIT, DYED_BAIT = "toxic_bait", "dyed_bait"

AGE_RULES = ("constant", "linear", "geometric", "step")
OLDER = 3
"""The number of cycles from which a female counts as older."""
CYCLE_CLASSES = 21
"""Females with 20 cycles or more are alike."""
FASTEST_FEEDING = 100.0

_CATCH_KEYS = {"catch_every_days", "catch_dispersion", "graded_per_catch"}


@compiled
def feeding_by_cycle(age_rule: int, factor: float) -> Floats:
    """The rate of feeding on bait in each cycle class over the first's, for ``AGE_RULES[age_rule]`` (S10, S11, S37)."""
    relative = np.ones(CYCLE_CLASSES)
    for cycles in range(1, CYCLE_CLASSES):
        if age_rule == 1:
            relative[cycles] = max(1 + cycles * (factor - 1), 0.0)
        elif age_rule == 2:
            relative[cycles] = factor**cycles
        elif age_rule == 3 and cycles >= OLDER:
            relative[cycles] = factor
    return relative


class BedNets(Intervention):
    """Long-lasting insecticidal nets, which turn females away or kill them as they try to feed."""

    kind = "bed_nets"
    needs = frozenset({NETS})

    coverage: float = declare(0.8, "Share of people who sleep under a net", ge=0, le=1, symbol="χ_LLIN")

    def apply(self, action: Action) -> None:
        action.cover(NETS, self.coverage)


class IndoorSpray(Intervention):
    """Indoor residual spraying, kept at full strength. For a dose that decays, use ``residual_spray``."""

    kind = "indoor_spray"
    needs = frozenset({HOUSES})

    coverage: float = declare(0.8, "Share of houses sprayed", ge=0, le=1, symbol="χ_IRS")

    def apply(self, action: Action) -> None:
        action.cover(HOUSES, self.coverage)


class Larvicide(Intervention):
    """Bti in breeding sites, which raises the death rates of the larvae and pupae in them."""

    kind = "larvicide"
    needs = frozenset({SITES})

    coverage: float = declare(0.8, "Share of breeding sites treated", ge=0, le=1, symbol="c")

    def apply(self, action: Action) -> None:
        action.cover(SITES, self.coverage)


class SugarBait(Intervention):
    """Dyed sugar bait, toxic or harmless. With a ``catch_share``, its zone is a site of a dye trial."""

    kind = "sugar_bait"
    needs = frozenset({TOXIC_BAIT, DYED_BAIT})

    feeding_rate_per_day: float = declare(
        0.5, "Rate at which a newly emerged adult feeds on the bait", "per day", ge=0, le=FASTEST_FEEDING,
        symbol="s0", standing="assumed",
    )  # fmt: skip
    toxic: bool = declare(True, "Whether it kills; harmless bait only dyes those that feed")
    age_rule: Literal["constant", "linear", "geometric", "step"] = declare(
        "step", "How feeding changes with her number of cycles"
    )
    older_female_factor: float = declare(
        1.0, "Feeding rate over a new female's: from three cycles on (step), or after one (linear and geometric)",
        ge=0, le=100, symbol="m", standing="assumed",
    )  # fmt: skip

    catch_share: float = declare(0.0, "Mean share of the zone's females in one trial catch; 0 for none", ge=0, le=1)
    catch_every_days: int = declare(1, "Days from one catch to the next, from day 0", "days", ge=1)
    catch_dispersion: float = declare(
        10.0, "Negative binomial shape of catches; smaller is noisier", ge=0.01, le=1e6, symbol="r", standing="assumed"
    )
    graded_per_catch: int = declare(50, "Most females in a catch whose cycles are counted", ge=0, le=1e9)

    @model_validator(mode="after")
    def _no_key_is_ignored(self) -> Self:
        if self.age_rule == "constant" and self.older_female_factor != 1:
            raise InputError('has no effect with age_rule = "constant". Choose another rule.', "older_female_factor")
        for key in sorted(_CATCH_KEYS):
            if not self.catch_share and getattr(self, key) != type(self).model_fields[key].default:
                raise InputError("describes trial catches, so it needs a catch_share above 0.", key)
        return self

    @property
    def pressure(self) -> str:
        """The pressure that it adds to."""
        return TOXIC_BAIT if self.toxic else DYED_BAIT

    @property
    def site(self) -> str:
        """What the table of trial catches calls its zone."""
        return self.name or ("treated" if self.toxic else "control")

    @property
    def by_cycle(self) -> Floats:
        """Feeding in each cycle class over that in the first."""
        return feeding_by_cycle(AGE_RULES.index(self.age_rule), self.older_female_factor)

    def uses(self) -> frozenset[str]:
        return frozenset({self.pressure})

    def idle_keys(self) -> set[str]:
        idle = set() if self.catch_share else {"catch_share", *_CATCH_KEYS}
        return idle | {"older_female_factor"} if self.age_rule == "constant" else idle

    def apply(self, action: Action) -> None:
        action.add(self.pressure, self.feeding_rate_per_day)
