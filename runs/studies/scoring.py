"""Boiling one run down to the numbers that studies compare."""

import hashlib
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from abm.outcome import Arms, Ensemble, alive_by_day
from abm.outputs import Measure, Output, Pair
from abm.recording import run_agents, run_equations
from abm.setup import Setup
from grids.errors import InputError, suggest

Solver = Literal["agents", "equations"]

_CURVE_POINTS = 240
_MOST_KEPT_BYTES = 50_000_000
_untreated_runs: OrderedDict[tuple[str, int | None], Ensemble] = OrderedDict()
"""Untreated partners that this process has worked out, which many points of a study share."""


def _output_scores(output: Output) -> list[Measure]:
    unit: Any = "share" if output.is_share else "number"

    def score(name: str, label: str, read: Any) -> Measure:
        def compute(pair: Pair) -> float | None:
            return float(read(pair.treated[output.name])) if output.name in pair.treated else None

        return Measure(f"{name}_{output.name}", f"{output.label}, {label}", unit, compute)

    return [
        score("final", "at the end", lambda series: series[-1]),
        score("average", "averaged over the run", np.mean),
        score("peak", "at the peak", np.max),
    ]


def scores_of(setup: Setup, solver: Solver) -> dict[str, Measure]:
    """Everything that a study can read from a run: the model's measures, and plain summaries of each output."""
    outputs = setup.species.outputs(setup)
    main = outputs[0]
    found = [
        # Unlike a cut taken from each plan's own start, this is fair between plans that start at different times.
        Measure(
            "overall_reduction",
            f"Cut in {main.label.lower()} over the whole run",
            "share",
            lambda pair: pair.reduction(main.name, slice(1, None)),
        )
    ]
    if solver == "agents" and setup.species.survivors:
        label = f"Chance that {setup.species.survivors_noun.lower()} dies out"
        found.append(
            Measure("eliminated", label, "share", lambda pair: float(not alive_by_day(pair.treated, setup)[-1]))
        )
    scores = {measure.name: measure for measure in (*setup.species.measures(setup), *found)}
    return scores | {m.name: m for output in outputs for m in _output_scores(output) if m.name not in scores}


def choose_score(setup: Setup, solver: Solver, name: str | None) -> Measure:
    """The score with this name, or the one that the model aims at."""
    scores = scores_of(setup, solver)
    name = name or setup.species.goal
    if name == "eliminated" and solver == "equations":
        raise InputError("only agents can die out. Use the agents as the solver.", "measure")
    if name not in scores:
        raise InputError(f"there is no measure '{name}'. {suggest(name, scores)}", "measure")
    return scores[name]


def curve_days(setup: Setup) -> Any:
    """The days on which a run's leading output is kept."""
    return np.unique(np.linspace(0, setup.clock.steps, _CURVE_POINTS).round().astype(int))


def baseline_of(setup: Setup, study: str) -> str:
    """A name that two setups of one study share exactly when their untreated runs are the same."""
    scenario = setup.scenario
    tracked = (setup.species.tracked(setup), [output.name for output in setup.species.outputs(setup)])
    described = (study, scenario.species, scenario.seed, scenario.space, scenario.weather, setup.clock, tracked)
    digest = hashlib.sha256(repr((described, scenario.parameters)).encode())
    for region in setup.regions:
        digest.update(region.cells.tobytes() + b"|")
    return digest.hexdigest()


@dataclass(frozen=True)
class Run:
    """One task of a study. It holds the maps and weather as read, so a worker needs no files."""

    point: int
    replicate: int | None
    """``None`` for the equations."""
    setup: Setup
    baseline: str


def solve_once(setup: Setup, replicate: int | None) -> Ensemble:
    """One replicate of the agents or, for ``None``, the equations."""
    return Ensemble.of(
        run_equations(setup, frames=False) if replicate is None else run_agents(setup, replicate, frames=False)
    )


def _untreated(run: Run) -> Ensemble:
    key = (run.baseline, run.replicate)
    if (found := _untreated_runs.get(key)) is None:
        found = _untreated_runs[key] = solve_once(run.setup.untreated(), run.replicate)
        size = sum(series.nbytes for series in found.series.values())
        while len(_untreated_runs) > min(256, _MOST_KEPT_BYTES // size):
            _untreated_runs.popitem(last=False)
    return found


def failure(reason: str) -> dict[str, Any]:
    """The result of a run that failed."""
    return {"error": reason}


def score_run(run: Run) -> dict[str, Any]:
    """A run's scores in each region, and its leading curve, as plain data; or else why it failed."""
    setup = run.setup
    try:
        treated = solve_once(setup, run.replicate)
        arms = Arms(treated, _untreated(run) if setup.plan.scheduled else treated)
        measures = scores_of(setup, "equations" if run.replicate is None else "agents")
        pairs = [arms.pair(setup, region, 0) for region in range(len(setup.regions))]
        scores = [{name: measure.compute(pair) for name, measure in measures.items()} for pair in pairs]
    except Exception as error:  # one run's failure must not cost the rest
        return failure(str(error) if isinstance(error, InputError) else repr(error))
    leading, days = setup.species.leading_output(setup).name, curve_days(setup)
    curves = {"curve": pairs[0].treated[leading][days], "untreated_curve": pairs[0].untreated[leading][days]}
    return {"scores": scores, "days": days.tolist(), **{name: curve.tolist() for name, curve in curves.items()}}
