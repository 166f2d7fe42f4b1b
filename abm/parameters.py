"""Base classes for a model's parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from abm.rules import hardy_weinberg
from grids.declared import Declaration, Declared, declare
from grids.errors import InputError
from grids.landscape import Floats


class Preset(NamedTuple):
    """A default that a preset changes, with its own provenance."""

    value: Any
    standing: str
    source: str = ""


class Parameters(Declared):
    """A model's parameters.

    ``presets`` maps a key and one of its values, such as ``("species", "arabiensis")``, to the defaults it changes.
    """

    presets: ClassVar[Mapping[tuple[str, Any], Mapping[str, Preset]]] = {}

    def __init__(self, /, **values: Any) -> None:
        changed = {name: preset.value for name, preset in self._chosen(values).items() if name not in values}
        super().__init__(**changed, **values)
        self.__pydantic_fields_set__.difference_update(changed)

    @classmethod
    def _chosen(cls, values: Mapping[str, Any]) -> dict[str, Preset]:
        chosen: dict[str, Preset] = {}
        for (key, value), defaults in cls.presets.items():
            if values.get(key, cls.model_fields[key].default) == value:
                chosen |= defaults
        return chosen

    def provenance(self) -> list[Declaration]:
        """The declarations, with the defaults and sources of the presets in force."""
        chosen = self._chosen(dict(self))
        return [
            replace(about, default=preset.value, standing=preset.standing, source=preset.source)
            if (preset := chosen.get(about.name))
            else about
            for about in self.declarations()
        ]

    @property
    def genotype_shares(self) -> Floats:
        """The share of each genotype at the start. Its length, 1 or 3, is how many genotypes the run tracks."""
        return np.ones(1)


class InsecticideParameters(Parameters):
    """For a species that can be sprayed, and can carry a gene for resistance to the spray."""

    spray_ld50_mg_m2: float = declare(
        32.2, "Residue that kills half of the insects that touch it in a day", "mg/m²", gt=0, le=1e6,
        symbol="LD50", standing="assumed",
    )  # fmt: skip
    spray_ld90_mg_m2: float = declare(
        182.4, "Residue that kills nine in ten", "mg/m²", gt=0, le=1e7, symbol="LD90", standing="assumed"
    )
    spray_contact_per_day: float = declare(
        0.1, "Chance that an insect in a sprayed cell touches the residue", "per day", ge=0, le=1, standing="assumed"
    )
    resistance_allele_frequency: float = declare(
        0.0, "Starting frequency of the allele for resistance to the spray; 0 leaves the gene out", ge=0, le=1
    )
    resistance_ratio: float = declare(
        20.0, "LD50 with two copies of the allele over LD50 with none", ge=1, le=1e6, standing="assumed"
    )
    resistance_dominance: float = declare(
        0.5, "Share of the effect on log LD50, and of the cost, that one copy gives", ge=0, le=1, standing="assumed"
    )
    resistance_cost_per_day: float = declare(
        0.002, "Extra chance of death with two copies", "per day", ge=0, le=1, standing="assumed"
    )

    @model_validator(mode="after")
    def _doses_in_order(self) -> Self:
        if self.spray_ld90_mg_m2 <= self.spray_ld50_mg_m2:
            raise InputError(f"must be above spray_ld50_mg_m2 ({self.spray_ld50_mg_m2:g}).", "spray_ld90_mg_m2")
        return self

    @property
    def genotype_shares(self) -> Floats:
        """Hardy-Weinberg shares when the gene is present."""
        return hardy_weinberg(self.resistance_allele_frequency) if self.resistance_allele_frequency else np.ones(1)

    def insecticide_survival(self, dose_mg_m2: Floats) -> Floats:
        """The chance, by cell and genotype, of surviving a day of this residue and of the gene's cost.

        The dose response is Equations 9 and 10 of Barbu et al. (2009).
        """
        expressed = np.array([0, self.resistance_dominance, 1])[: len(self.genotype_shares)]
        slope = np.log(9) / np.log(self.spray_ld90_mg_m2 / self.spray_ld50_mg_m2)
        with np.errstate(over="ignore"):
            odds = (dose_mg_m2[:, None] / (self.spray_ld50_mg_m2 * self.resistance_ratio**expressed)) ** slope
        killed = self.spray_contact_per_day * (1 - 1 / (1 + odds))
        return (1 - killed) * (1 - self.resistance_cost_per_day * expressed)
