"""The parameters of the resistance model."""

from functools import partial
from typing import Self

import numpy as np
from pydantic import model_validator

from abm.malaria import TABLE_S2, MalariaParameters
from grids.declared import declare
from grids.errors import InputError
from grids.landscape import Floats

LIFESPAN = 10
"""The feeding cycles that a female can live."""

table_s2 = partial(declare, standing="published", source=TABLE_S2)
table_s3 = partial(declare, standing="published", source="Read et al. 2009, Table S3")
assumed = partial(declare, standing="assumed")

_HETEROZYGOTES = 0.02


class ResistanceParameters(MalariaParameters):
    """The feeding cycle, and one locus at which an allele gives full resistance to every insecticide."""

    females: int = declare(20_000, "Adult females over the whole space; new ones replace those that die", ge=1, le=1e15)
    initial_heterozygotes: float = declare(
        _HETEROZYGOTES, "Starting share of females, their mates and their eggs with one resistance allele", ge=0, le=1,
        symbol="G_2,0",
    )  # fmt: skip
    initial_carriers: int | None = declare(
        None, "Females with one allele at the start, and no others, in place of initial_heterozygotes", ge=0
    )
    dominant: bool = declare(True, "Whether one allele gives resistance and its costs; otherwise it takes two")
    cost_per_day: float = assumed(0.0, "Extra death rate of resistant females", "per day", ge=0, le=10)
    fecundity_cost: float = assumed(0.0, "Share of their eggs that resistant females lose", ge=0, le=1)
    resistant_male_fitness: float = table_s3(
        1.0, "Mating success of a resistant male over a susceptible one's", ge=1e-6, le=100, symbol="f"
    )
    failure_share: float = assumed(0.5, "Share of females resistant at which useful life ends", gt=0, lt=1)

    death_rate_per_day: float = table_s2(0.12, "Background death rate", "per day", ge=0, le=2, symbol="r")
    searching_days: float = table_s2(1.26, "Time to find a host and feed", "days", gt=0, le=10, symbol="b")
    resting_days: float = table_s2(0.32, "Time at rest", "days", ge=0, le=10, symbol="η")
    laying_days: float = table_s2(1.26, "Time to find water and lay", "days", ge=0, le=10, symbol="φ")
    animal_share: float = table_s2(0.17, "Share of attacks made on animals", ge=0, lt=1, symbol="H")
    death_before_bite: float = table_s2(
        0.05, "Chance that the host kills her before she bites", ge=0, le=0.99, symbol="a1"
    )
    death_after_bite: float = table_s2(0.05, "Chance that it kills her afterwards", ge=0, le=0.99, symbol="a2")
    eggs_per_clutch: float = table_s2(100.0, "Eggs laid in one cycle", gt=0, le=1000, symbol="L")
    development_cycles: int = table_s3(3, "Time from laying to emergence", "cycles", ge=1, le=30, symbol="l")
    dispersal_m_per_cycle: float = assumed(170.0, "Root mean square distance that a female moves", "m", ge=0, le=1e4)

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.initial_carriers is not None:
            if self.initial_heterozygotes not in (0, _HETEROZYGOTES):
                raise InputError("give this or initial_heterozygotes, not both.", "initial_carriers")
            if self.initial_carriers > self.females:
                raise InputError(f"must be at most females ({self.females:,}).", "initial_carriers")
        return self

    @property
    def genotype_shares(self) -> Floats:
        """The genotypes of mates and eggs at the start, and of females unless ``initial_carriers`` is given."""
        share = self.initial_heterozygotes if self.initial_carriers is None else 0.0
        return np.array([1 - share, share, 0.0])

    @property
    def resistant(self) -> Floats:
        """1 for each genotype that is resistant, and 0 for the others."""
        return np.array([0.0, self.dominant, 1.0])

    @property
    def male_fitness(self) -> Floats:
        """The mating success of each genotype."""
        return np.where(self.resistant > 0, self.resistant_male_fitness, 1.0)

    @property
    def cycle_days(self) -> float:
        """The length of a feeding cycle."""
        return self.searching_days + self.resting_days + self.laying_days
