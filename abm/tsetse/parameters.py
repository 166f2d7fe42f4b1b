"""The parameters of the tsetse model."""

from functools import partial
from typing import Self

from pydantic import model_validator

from abm.parameters import InsecticideParameters
from grids.declared import declare
from grids.errors import InputError

table_a = partial(declare, standing="published", source="Tirados et al. 2015, Table A")
s1 = partial(declare, standing="published", source="Tirados et al. 2015, S1")


class TsetseParameters(InsecticideParameters):
    """Life history at 25 °C. The death rates are not given here: they are solved for, to make it stable."""

    females_per_km2: float = table_a(5000.0, "Stable density of adult females", "per km²", gt=0, le=1e9)
    males_per_km2: float = table_a(2500.0, "Stable density of adult males", "per km²", gt=0, le=1e9)
    initial_share: float = declare(1.0, "Density on day 0, as a share of the stable density", ge=0, le=100)

    female_pupal_days: int = table_a(26, "Pupal period of females", "days", ge=2, le=200)
    male_pupal_days: int = table_a(28, "Pupal period of males", "days", ge=2, le=200)
    female_maturity_days: int = table_a(3, "Age at which females can mate", "days", ge=1, le=100)
    male_maturity_days: int = table_a(5, "Age at which males can mate", "days", ge=1, le=100)
    first_larva_days: int = table_a(16, "Age at the first larva", "days", ge=2, le=200)
    interlarval_days: int = table_a(9, "Time from one larva to the next", "days", ge=1, le=100)
    female_lifespan_days: int = table_a(178, "Greatest age of females", "days", ge=3, le=1000)
    male_lifespan_days: int = table_a(89, "Greatest age of males", "days", ge=3, le=1000)

    pupal_loss: float = table_a(0.25, "Share of pupae that die", "per pupal period", ge=0, lt=1)
    larval_loss: float = table_a(0.05, "Share of eggs and larvae that die", "per larval period", ge=0, lt=1)
    prime_age_days: int = s1(10, "Age at which death is lowest and flight strongest", "days", ge=2, le=200)
    female_prime_ends_days: int = table_a(50, "Age to which females' lowest death rate holds", "days", ge=2)
    male_prime_ends_days: int = table_a(15, "Age to which males' lowest death rate holds", "days", ge=2)
    female_prime_death_ratio: float = s1(0.1, "Females' lowest death rate over their first day's", gt=0, le=1)
    male_prime_death_ratio: float = s1(0.2, "Males' lowest death rate over their first day's", gt=0, le=1)
    last_day_death_ratio: float = table_a(3.0, "The last day's death rate over the lowest", ge=1, le=100)

    sparse_density_share: float = s1(0.1, "Share of stable density below which crowding eases no more", ge=0, lt=1)
    sparse_death_ratio: float = s1(0.75, "Death rates at that density over the stable rates", gt=0, le=1)

    displacement_m_per_day: float = table_a(300.0, "Daily displacement in the prime", "m per day", ge=0, le=1e4)
    first_day_mobility: float = s1(1 / 3, "Displacement on the first day over that in the prime", ge=0, le=1)
    last_day_mobility: float = s1(2 / 3, "Displacement on the last day over that in the prime", ge=0, le=1)
    female_flight_ends_days: int = s1(50, "Age to which females fly their full distance", "days", ge=2)
    male_flight_ends_days: int = s1(25, "Age to which males fly their full distance", "days", ge=2)

    mating_chance_per_day: float = s1(
        0.1, "Chance that a virgin mates where there is one mature male per km²", "per day", gt=0, lt=1
    )
    mating_competitiveness: float = declare(
        1.0, "Mating success of a sterile male over a wild male's", ge=0, le=10, standing="assumed"
    )
    release_age_days: int = declare(5, "Age of released flies", "days", ge=0, le=100, standing="assumed")

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        for sex in ("female", "male"):
            lifespan = f"{sex}_lifespan_days"
            for stage in (f"{sex}_prime_ends_days", f"{sex}_flight_ends_days"):
                self._in_order("prime_age_days", stage, gap=0)
                self._in_order(stage, lifespan)
            self._in_order(f"{sex}_maturity_days", lifespan)
            self._in_order("release_age_days", lifespan)
        self._in_order("first_larva_days", "female_lifespan_days")
        if self.first_larva_days - self.interlarval_days < self.female_maturity_days:
            least = self.female_maturity_days + self.interlarval_days
            raise InputError(f"must be at least maturity plus one interlarval period ({least}).", "first_larva_days")
        return self

    def _in_order(self, earlier: str, later: str, gap: int = 1) -> None:
        if getattr(self, later) < getattr(self, earlier) + gap:
            raise InputError(f"must be {'above' if gap else 'at least'} {earlier} ({getattr(self, earlier)}).", later)

    @property
    def spread_m2(self) -> float:
        """Mean squared displacement a day: on 1 km segments, the share that leaves is displacement over length."""
        return self.displacement_m_per_day * 1000
