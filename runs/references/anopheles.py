"""Figures for the Anopheles model (Marshall et al. 2013)."""

from functools import partial
from pathlib import Path

from abm.outputs import Pair
from runs.references.base import Case, Figure

_PARTS = {
    "nets": {"kind": "bed_nets", "coverage": 0.8},
    "indoor spray": {"kind": "indoor_spray", "coverage": 0.8},
    "larvicide": {"kind": "larvicide", "coverage": 0.8},
    "bait at 0.5 a day": {"kind": "sugar_bait", "feeding_rate_per_day": 0.5},
    "bait at 0.25 a day": {"kind": "sugar_bait", "feeding_rate_per_day": 0.25},
}
_SHARES_LEFT = (
    ("gambiae", "nets", {180: 0.402}),
    ("gambiae", "indoor spray", {180: 0.348}),
    ("gambiae", "larvicide", {180: 0.171}),
    ("gambiae", "bait at 0.5 a day", {180: 0.187}),
    ("gambiae", "nets with indoor spray", {180: 0.312}),
    ("gambiae", "nets with bait at 0.25 a day", {7: 0.245, 180: 0.200}),
    ("arabiensis", "nets", {180: 0.808}),
    ("arabiensis", "nets with indoor spray", {180: 0.553}),
    ("arabiensis", "nets with bait at 0.25 a day", {180: 0.294}),
)


def _share_left(day: int, pair: Pair) -> float:
    return pair.treated["females"][day] / pair.untreated["females"][day]


def figures(data: Path | None = None) -> list[Figure]:
    """Females under each plan as a share of untreated, with every coverage at 80%."""
    found = []
    for species, plan, shares in _SHARES_LEFT:
        case = Case(
            model="anopheles",
            days=180,
            replicates=4,
            parameters={"species": species, "females": 100_000},
            interventions=[_PARTS[part] for part in plan.split(" with ")],
        )
        for day, share in shares.items():
            claim = f"An. {species}, {plan}: share of females left on day {day}"
            found.append(Figure(claim, share, 0.001, *case.both(partial(_share_left, day))))
    return found
