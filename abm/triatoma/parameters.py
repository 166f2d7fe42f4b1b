"""The parameters of the Triatoma model."""

from functools import partial

from abm.parameters import InsecticideParameters
from grids.declared import declare

assumed = partial(declare, standing="assumed")


class TriatomaParameters(InsecticideParameters):
    """The life history of *Triatoma dimidiata* in houses. The paper's supplement gives equations but no values."""

    immature_survival_per_quarter: float = assumed(
        0.6, "Share of eggs and nymphs that survive a calendar quarter", "per quarter", ge=0, le=1, symbol="S_I"
    )
    adult_survival_per_quarter: float = assumed(
        0.3, "Share of adults that survive a calendar quarter", "per quarter", ge=0, le=1, symbol="S_A"
    )
    eggs_per_adult_per_day: float = assumed(
        0.01, "Eggs laid, averaged over both sexes: a female lays twice this", "per day", ge=0, le=10, symbol="f"
    )

    immigrants_per_house: float = assumed(
        21.0, "Adults that fly into an unscreened house in each invasion season", "per year", ge=0, le=1e7, symbol="M"
    )
    season_first_month: int = assumed(4, "Month in which the invasion season opens; 1 is January", ge=1, le=12)
    season_months: int = assumed(3, "Length of the invasion season", "months", ge=1, le=12)
    daily_dispersal_m: float = assumed(
        0.0, "Root mean square distance that an adult moves among houses in one day", "m", ge=0, le=1e4
    )

    initial_adults_per_house: float = declare(0.0, "Adults in a house on day 0, half of them female", ge=0, le=1e8)
    initial_nymphs_per_house: float = declare(
        0.0, "Nymphs in a house on day 0, shared equally among the three classes", ge=0, le=1e8
    )

    spray_contact_per_day: float = assumed(
        1.0, "Chance that a bug in a sprayed house touches the residue", "per day", ge=0, le=1
    )

    @property
    def spread_m2(self) -> float:
        """An adult's mean squared displacement a day."""
        return self.daily_dispersal_m**2
