"""The parameters of the Aedes model."""

import datetime as dt
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Literal

from pydantic import field_validator

from abm.parameters import InsecticideParameters, Preset
from grids.declared import declare
from grids.movement import spread_for_lifetime_distance

table_2 = partial(declare, standing="published", source="Douchet et al. 2021, Table 2")
assumed = partial(declare, standing="assumed")
calibrated = partial(declare, standing="calibrated", source="gives the near-extinction in Douchet et al. 2021")

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_TROPICAL = {
    "first_clutch_eggs": 60.0,
    "later_clutch_eggs": 80.0,
    "diapause": False,
    "female_death_rate_per_day": 0.025,
    "seeking_death_rate_per_day": 0.08,
    "flood_egg_death_rate_per_day": 0.1,
    "flood_larva_death_rate_per_day": 0.5,
    "flood_pupa_death_rate_per_day": 0.5,
}


def month_and_day(text: str) -> tuple[int, int]:
    """The month and day of "30 September", "30 Sep" or "September 30"."""
    words, numbers = re.findall(r"[a-z]{3,}", text.lower()), re.findall(r"\d+", text)
    months = [n for n, name in enumerate(MONTHS, 1) if len(words) == 1 and name.lower().startswith(words[0])]
    try:
        (month,), (day,) = months, numbers
        return month, dt.date(2000, month, int(day)).day
    except (ValueError, OverflowError):
        raise ValueError(f"must be a day and the month's name, such as \"30 September\", not '{text}'.") from None


class AedesParameters(InsecticideParameters):
    """The life history of *Aedes albopictus*. How the rates change with the weather is in ``seasons.py``."""

    presets: ClassVar[Mapping[tuple[str, Any], Mapping[str, Preset]]] = {
        ("climate", "tropical"): {name: Preset(value, "borrowed", "arbocartoR") for name, value in _TROPICAL.items()}
    }

    climate: Literal["temperate", "tropical"] = declare("temperate", "The set of defaults; it does not set the weather")
    capacity_fixed_per_ha: float = calibrated(
        50.0, "Capacity for larvae, and for pupae, in sites that never dry", "per ha", ge=0, le=1e7, symbol="k_fix"
    )
    capacity_rain_per_ha: float = calibrated(
        40.0, "Further capacity after 100 mm of rain in 15 days", "per ha", ge=0, le=1e7, symbol="k_var"
    )
    initial_eggs_per_ha: float = declare(1000.0, "Eggs on day 0, when there is nothing else", "per ha", ge=0, le=1e9)
    larval_competition: bool = declare(True, "Whether crowding kills larvae and emerging adults")
    adult_cap_per_ha: float = assumed(
        200.0, "Most wild adults of each sex, without larval competition", "per ha", ge=0, le=1e7
    )

    diapause: bool = table_2(True, "Whether eggs stop hatching for part of the year", symbol="z")
    diapause_start: str = table_2("30 September", "First day on which no egg hatches", symbol="d_start")
    diapause_end: str = table_2("10 March", "Last day on which no egg hatches", symbol="d_end")
    egg_threshold_c: float = table_2(10.0, "Temperature from which eggs develop", "°C", ge=-20, le=40, symbol="T_E")
    egg_degree_days: float = table_2(110.0, "Warmth that an egg needs", "°C days", ge=10, le=1e4, symbol="TDD_E")
    egg_death_rate_per_day: float = table_2(0.05, "Death rate of eggs", "per day", ge=0, le=5, symbol="μ_E")
    larva_death_rate_per_day: float = table_2(0.02, "Least death rate of larvae", "per day", ge=0, le=5, symbol="μ_L")
    pupa_death_rate_per_day: float = table_2(0.02, "Least death rate of pupae", "per day", ge=0, le=5, symbol="μ_P")
    emergence_risk: float = table_2(0.1, "Hazard of emerging, uncrowded", gt=0, le=10, symbol="μ_Fem")
    flood_rain_mm: float = declare(
        80.0, "A day with more rain than this flushes sites", "mm", ge=0, standing="borrowed", source="arbocartoR"
    )
    flood_egg_death_rate_per_day: float = declare(0.0, "Extra death rate of eggs on such a day", "per day", ge=0, le=5)
    flood_larva_death_rate_per_day: float = declare(0.0, "The same for larvae", "per day", ge=0, le=5)
    flood_pupa_death_rate_per_day: float = declare(0.0, "The same for pupae", "per day", ge=0, le=5)

    female_share: float = table_2(0.5, "Share of emerging adults that are female", ge=0, le=1, symbol="σ")
    mating_rate_per_day: float = table_2(0.4, "Rate at which a new female mates", "per day", ge=0, le=2, symbol="γ_Fem")
    laying_rate_per_day: float = table_2(0.2, "Rate of laying cycles", "per day", ge=0, le=2, symbol="γ_gc")
    first_clutch_eggs: float = table_2(95.0, "Eggs in her first clutch", ge=0, le=1000, symbol="β_n")
    later_clutch_eggs: float = table_2(75.0, "Eggs in each later clutch", ge=0, le=1000, symbol="β_p")
    female_death_rate_per_day: float = table_2(
        0.02, "Least death rate of females", "per day", ge=1e-3, le=5, symbol="μ_F"
    )
    seeking_death_rate_per_day: float = table_2(
        0.058, "Extra death rate of mated females, as they seek hosts and sites", "per day", ge=0, le=5, symbol="μ_r"
    )
    male_death_rate_per_day: float = table_2(0.0735, "Death rate of wild males", "per day", ge=1e-3, le=5, symbol="μ_M")
    lifetime_distance_m: float = declare(
        52.0, "Mean distance from a wild male's birth to his death; all adults move at his pace", "m", ge=0, le=1e4,
        standing="borrowed", source="the middle of 37–67 m in Le Goff et al. 2019",
    )  # fmt: skip

    mating_competitiveness: float = assumed(
        0.23, "Mating success of a sterile male over a wild male's", ge=0, le=10, symbol="ω"
    )
    sterile_male_death_rate_per_day: float = assumed(
        0.086, "Death rate of sterile males", "per day", ge=1e-3, le=5, symbol="μ_Ms"
    )
    coated_male_death_rate_per_day: float = assumed(
        0.086, "Death rate of males that carry pyriproxyfen", "per day", ge=1e-3, le=5, symbol="μ_Msc"
    )
    matings_per_coat: int = assumed(1, "Matings that use up a male's pyriproxyfen", ge=1, le=50, symbol="κ_F")
    sites_per_dose: int = assumed(1, "Sites to which a female carries one dose", ge=1, le=50, symbol="κ_Bc")
    pickup: Literal["before_laying", "any_contact"] = declare(
        "before_laying", "Which meetings with a coated male load a female: one in each cycle, as the equations count, "
        "or every one",
    )  # fmt: skip
    sites_per_ha: float = assumed(400.0, "Breeding sites", "per ha", gt=0, le=1e6, symbol="B_tot")
    site_recovery_rate_per_day: float = assumed(
        1 / 33, "Rate at which a site loses its pyriproxyfen", "per day", ge=0, le=5, symbol="ν"
    )
    pyriproxyfen_survival: float = assumed(
        0.3, "Share of pupae that emerge from a contaminated site all the same", ge=0, le=1, symbol="φ"
    )
    male_trapping_rate_per_day: float = assumed(
        0.2, "Rate at which males die in BG-Sentinel traps that every female meets", "per day", ge=0, le=5, symbol="ε"
    )

    @field_validator("diapause_start", "diapause_end", mode="before")
    @classmethod
    def _day_of_any_year(cls, value: Any) -> str:
        month, day = (value.month, value.day) if isinstance(value, dt.date) else month_and_day(str(value))
        return f"{day} {MONTHS[month - 1]}"

    @property
    def spread_m2(self) -> float:
        """An adult's mean squared displacement a day."""
        return spread_for_lifetime_distance(self.lifetime_distance_m, self.male_death_rate_per_day)
