"""The ways to colour insects on the map."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from abm.population import Records
from abm.records import BAIT_DYE
from viz.style import PALETTE

BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, _ = PALETTE


class Colouring(NamedTuple):
    """A label and colour for each class of insect, and each insect's class."""

    legend: dict[str, str]
    classes: Callable[[Records], Any]


def colourings(step_unit: str) -> dict[str, Colouring]:
    """Each choice, by name."""
    limits = (5, 15, 40) if step_unit == "day" else (1, 2, 4)
    ages = [f"{a}–{b - 1}" if b > a + 1 else f"{a}" for a, b in zip((0, *limits), limits, strict=False)]
    by_age = dict(zip([*ages, f"{limits[-1]}+ {step_unit}s"], (YELLOW, GREEN, BLUE, "#3b0f70"), strict=True))
    return {
        "age": Colouring(by_age, lambda insects: np.searchsorted(limits, insects["age"], "right")),
        "sex": Colouring({"female": BLUE, "male": ORANGE}, lambda insects: insects["sex"]),
        "genotype": Colouring(
            {"no resistance allele": SKY, "one copy": ORANGE, "two copies": "#3b0f70"},
            lambda insects: insects["genotype"],
        ),
        "infection": Colouring({"uninfected": SKY, "infected": RED}, lambda insects: insects["infection"] > 0),
        "sterility": Colouring(
            {"fertile": SKY, "sterilised female": "#3b0f70", "sterile male": ORANGE},
            lambda insects: insects["sterile"] * (1 + insects["sex"]),
        ),
        "pyriproxyfen": Colouring({"none": SKY, "carrying it": RED}, lambda insects: insects["pp_load"] > 0),
        "dye": Colouring(
            {"unmarked": SKY, "bait dye": RED, "release dust": "#3b0f70"},
            lambda insects: np.minimum(insects["dye"], BAIT_DYE + 1),
        ),
    }
