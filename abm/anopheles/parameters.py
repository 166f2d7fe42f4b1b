"""The parameters of the Anopheles model."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from abm.malaria import MalariaParameters
from abm.parameters import InsecticideParameters, Preset
from grids.declared import declare
from grids.errors import InputError

VCOM = "the VCOM model (skiware/VCOM)"
vcom = partial(declare, standing="borrowed", source=VCOM)
assumed = partial(declare, standing="assumed")

_ARABIENSIS = {
    "human_blood_share": 0.71,
    "bites_in_bed_share": 0.90,
    "bites_indoors_share": 0.96,
    "net_repel_chance": 0.48,
    "net_feed_chance": 0.39,
}


class AnophelesParameters(InsecticideParameters, MalariaParameters):
    """Life history and feeding behaviour. The larval capacity is not given here: it is solved for, from ``females``."""

    presets: ClassVar[Mapping[tuple[str, Any], Mapping[str, Preset]]] = {
        ("species", "arabiensis"): {name: Preset(value, "borrowed", VCOM) for name, value in _ARABIENSIS.items()}
    }

    species: Literal["gambiae", "arabiensis"] = declare("gambiae", "The species, which sets how she feeds")
    females: float = declare(
        50_000.0, "Adult females over the whole space, at the untreated equilibrium", gt=0, le=1e15, symbol="U_eq"
    )
    emergence: Literal["larvae", "constant", "proportional"] = declare(
        "larvae", "Where new adults come from: the larval stages, a constant rate, or a rate in proportion to females"
    )

    death_rate_per_day: float = vcom(1 / 7.6, "Death rate of untreated females", "per day", ge=1e-3, le=5, symbol="μ_M")
    foraging_days: float = vcom(0.68, "Time to find a blood meal, untreated", "days", ge=0.05, le=30, symbol="τ1")
    resting_days: float = vcom(2.32, "Time to rest and lay", "days", ge=0.05, le=30, symbol="τ2")
    eggs_per_day: float = vcom(21.19, "Eggs laid by an untreated female", "per day", gt=0, le=200, symbol="β")
    dispersal_m_per_day: float = assumed(100.0, "Root mean square distance that an adult moves", "m", ge=0, le=1e4)

    early_larva_days: float = vcom(6.64, "Time as an egg and early larva", "days", ge=0.1, le=100, symbol="d_E")
    late_larva_days: float = vcom(3.72, "Time as a late larva", "days", ge=0.1, le=100, symbol="d_L")
    pupa_days: float = vcom(0.64, "Time as a pupa", "days", ge=0.1, le=100, symbol="d_P")
    early_larva_death_rate_per_day: float = vcom(
        0.034, "Death rate of uncrowded early larvae", "per day", ge=1e-3, le=5, symbol="μ_E"
    )
    late_larva_death_rate_per_day: float = vcom(
        0.035, "Death rate of uncrowded late larvae", "per day", ge=1e-3, le=5, symbol="μ_L"
    )
    pupa_death_rate_per_day: float = vcom(0.25, "Death rate of pupae", "per day", ge=0, le=5, symbol="μ_P")
    late_larva_crowding: float = vcom(
        13.25, "Effect of crowding on late larvae over that on early ones", ge=0.01, le=100, symbol="γ"
    )
    larvicide_death_ratio: float = vcom(
        55.5, "Death rates in treated breeding sites over those in untreated ones", ge=1, le=1000, symbol="ν"
    )

    human_blood_share: float = vcom(0.92, "Share of meals taken from people, untreated", ge=0, le=1, symbol="Q0")
    bites_in_bed_share: float = vcom(0.89, "Share of bites on people made in bed", ge=0, le=1, symbol="θ_B")
    bites_indoors_share: float = vcom(0.97, "Share of bites on people made indoors", ge=0, le=1, symbol="θ_I")
    net_repel_chance: float = vcom(0.56, "Chance that a net turns her away", ge=0, le=1, symbol="r_LLIN")
    net_feed_chance: float = vcom(0.03, "Chance that she feeds despite a net", ge=0, le=1, symbol="s_LLIN")
    house_repel_chance: float = vcom(0.6, "Chance that a sprayed house turns her away", ge=0, le=1, symbol="r_IRS")
    house_feed_chance: float = vcom(
        0.0, "Chance that she feeds in a sprayed house and lives", ge=0, le=1, symbol="s_IRS"
    )

    bait_death_rate_per_day: float = assumed(
        11.7, "Death rate after feeding on toxic bait", "per day", gt=0, le=200, symbol="μ_ATSB"
    )
    dye_loss_rate_per_day: float = assumed(
        0.0, "Rate at which the dye of harmless bait is lost", "per day", ge=0, le=10, symbol="ρ"
    )

    male_death_rate_per_day: float = assumed(1 / 7.6, "Death rate of wild males", "per day", ge=1e-3, le=5)
    sterile_male_death_rate_per_day: float = assumed(1 / 7.6, "Death rate of sterile males", "per day", ge=1e-3, le=5)
    mating_competitiveness: float = assumed(1.0, "Mating success of a sterile male over a wild male's", ge=0, le=10)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.bites_in_bed_share > self.bites_indoors_share:
            limit = f"bites_indoors_share ({self.bites_indoors_share:g})"
            raise InputError(f"must be at most {limit}, since beds are indoors.", "bites_in_bed_share")
        for barrier in ("net", "house"):
            repelled = getattr(self, f"{barrier}_repel_chance")
            if repelled + getattr(self, f"{barrier}_feed_chance") > 1 + 1e-12:
                problem = f"with {barrier}_repel_chance ({repelled:g}), this adds up to over 1. Lower one of them."
                raise InputError(problem, f"{barrier}_feed_chance")
        return self

    @property
    def cycle_rate_per_day(self) -> float:
        """The rate at which an untreated female completes feeding cycles, δ."""
        return 1 / (self.foraging_days + self.resting_days)
