"""Figures for the resistance model (Read, Lynch and Thomas 2009)."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from abm.outputs import Pair
from abm.resistance import feeding_cycle
from abm.resistance.interventions import exposure_on
from abm.resistance.reporting import useful_life
from runs.references.base import Case, Figure

_BY_FIRST_KILLING_CYCLE = {
    1: (99.75, 0.155, 0.384),
    2: (99.20, 0.462, 0.125),
    3: (97.87, 0.659, 0.061),
    4: (94.16, 0.786, 0.034),
    5: (76.63, 0.867, 0.020),
    6: (57.04, 0.919, 0.011),
}
"""Initial control in percent, susceptibles' relative lifetime eggs, and the daily cost that cancels resistance."""
_PUBLISHED_CONTROL = {1: 99.8, 4: 94.2}
_SETTLED = slice(15, None)
_WEAK_CONVENTIONAL = {"kind": "conventional_insecticide", "coverage": 0.501}


def _late_life(from_cycle: int) -> dict[str, Any]:
    return {"kind": "late_life_insecticide", "coverage": 0.8, "from_cycle": from_cycle}


def _without_resistance(insecticide: dict[str, Any]) -> Case:
    parameters = {"females": 200_000, "initial_heterozygotes": 0}
    return Case(model="resistance", cycles=80, replicates=2, parameters=parameters, interventions=[insecticide])


def _control(pair: Pair) -> float:
    return 100 * pair.treated["control"][_SETTLED].mean()


def _from_life_table(case: Case, read: Callable[..., Any]) -> float:
    return float(read(case.setup.parameters, exposure_on(case.setup.plan.on(0))))


def _lasts(insecticide: dict[str, Any]) -> Callable[[], float]:
    """Useful life from the paper's share of 1e-9, which only the equations can hold."""
    parameters = {"initial_heterozygotes": 1e-9}
    case = Case(model="resistance", cycles=1290, parameters=parameters, interventions=[insecticide])
    return case.both(useful_life)[0]


def figures(data: Path | None = None) -> list[Figure]:
    """Control, fitness and the evolution-proof cost for each killing age, and two useful lives."""
    found = []
    for cycle, (control, eggs, cost) in _BY_FIRST_KILLING_CYCLE.items():
        case, name = _without_resistance(_late_life(cycle)), f"Killing from cycle {cycle}"
        found.append(Figure(f"{name}: initial control, %", control, 0.01, *case.both(_control)))
        if published := _PUBLISHED_CONTROL.get(cycle):
            claim = f"{name}: initial control as published, %"
            found.append(Figure(claim, published, 0.1, *case.both(_control), published=True))
        for claim, value, read in (
            ("susceptibles' relative lifetime eggs", eggs, feeding_cycle.relative_eggs),
            ("daily cost that cancels resistance's advantage", cost, feeding_cycle.evolution_proof_cost),
        ):
            found.append(Figure(f"{name}: {claim}", value, 0.001, partial(_from_life_table, case, read)))

    name, weak = "Conventional at 50.1%", _without_resistance(_WEAK_CONVENTIONAL).both(_control)
    conventional, late = _lasts(_WEAK_CONVENTIONAL), _lasts(_late_life(4))
    return [
        *found,
        Figure(f"{name}: initial control, %", 94.21, 0.01, *weak),
        Figure(f"{name}: initial control as published, %", 94.2, 0.1, *weak, published=True),
        Figure(f"{name}: useful life, cycles", 128, 1, conventional),
        Figure("Killing from cycle 4: useful life, cycles", 700, 1, late),
        Figure(
            f"{name}: useful life over the four-cycle killer's",
            0.2,
            0.1,
            lambda: conventional() / late(),
            published=True,
        ),
    ]
