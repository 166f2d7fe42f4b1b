"""Running a scenario's replicates and equations, each with its untreated partner."""

from collections.abc import Callable
from typing import NamedTuple

from abm.limits import check_memory, usable_memory
from abm.outcome import Arms, Ensemble
from abm.recording import Extras, Track, run_agents, run_equations
from abm.setup import Setup
from grids.errors import InputError, within
from runs.workers import check_count, core_count, open_workers

Progress = Callable[[float], None]
"""Told the share of the work that is done."""

_MOST_EXTRA_ROWS = 50_000_000
_WORKER_BYTES = 3e8
_INSECT_DAYS_PER_STEP = 5_000
"""A step's fixed cost, in terms of insects."""
_WORTH_WORKERS = 3e8
"""The insect-days from which workers repay the time they take to start."""


class _Run(NamedTuple):
    replicate: int
    treated: bool
    setup: Setup
    threads: int
    extras: Extras
    on_step: Callable[[], None] | None


def _run(run: _Run) -> Track:
    setup, extras = (run.setup, run.extras) if run.treated else (run.setup.untreated(), Extras())
    return run_agents(setup, run.replicate, run.threads, extras, run.on_step)


def choose_workers(setup: Setup, runs: int, asked: int | None) -> int:
    """The number of workers asked for if it fits in memory, or with ``None`` as many as are worth starting."""
    check_count(asked, "workers")
    each = setup.check_agents_fit() + _WORKER_BYTES
    if asked is None:
        work = (setup.species.expected_insects(setup) + _INSECT_DAYS_PER_STEP) * setup.clock.steps * runs
        return max(1, min(core_count(), runs, int(usable_memory() // each))) if work > _WORTH_WORKERS else 1
    if (workers := min(asked, runs)) > 1:
        check_memory(each * workers, f"{workers} workers, each with its own population,", "Use fewer workers.")
    return workers


def check_results_fit(setup: Setup, replicates: int, extras: Extras) -> None:
    """Refuse results that would be too large to hold."""
    days, outputs = setup.clock.steps + 1, len(setup.species.outputs(setup))
    rows = replicates * len(setup.landscape) * days / extras.cells_every if extras.cells_every else 0
    rows += replicates * setup.species.expected_insects(setup) if extras.individuals else 0
    with within(file=setup.scenario.origin):
        if rows > _MOST_EXTRA_ROWS:
            problem = f"the tables of cells and individuals would have {rows:,.0f} rows, over {_MOST_EXTRA_ROWS:,}."
            raise InputError(f"{problem} Keep cells less often, or run fewer replicates.")
        needed = 8 * (outputs + 4) * (6 * replicates * days * len(setup.regions) + 3 * rows)
        check_memory(needed, f"the results of {replicates:,} replicates", "Use fewer replicates or days.")


def replicate_agents(
    setup: Setup,
    workers: int | None = 1,
    threads: int | None = None,
    extras: Extras = Extras(),  # noqa: B008 - it is frozen
    progress: Progress | None = None,
) -> Arms:
    """Every replicate of the agents. The numbers do not depend on ``workers`` or ``threads``."""
    replicates = setup.scenario.replicates
    arms = (True, False) if setup.plan.scheduled else (True,)
    count = replicates * len(arms)
    check_count(threads, "threads")
    chosen = choose_workers(setup, count, workers)
    threads = threads or (1 if workers else max(1, core_count() // chosen))
    steps_done = 0

    def advance(steps: int = 1) -> None:
        nonlocal steps_done
        steps_done += steps
        if progress is not None:
            progress(steps_done / (count * setup.clock.steps))

    ensembles = {treated: Ensemble(replicates) for treated in arms}
    on_step = advance if chosen == 1 else None
    runs = (_Run(n, treated, setup, threads, extras, on_step) for n in range(replicates) for treated in arms)
    with open_workers(chosen) as pool:
        for run, track in pool.finish(_run, runs):
            ensembles[run.treated].add(run.replicate, track)
            advance(0 if on_step else setup.clock.steps)
    return Arms(ensembles[True], ensembles[arms[-1]])


def solve_equations(setup: Setup, cells_every: int = 0) -> Arms:
    """The equations with the plan and without."""
    treated = Ensemble.of(run_equations(setup, cells_every))
    return Arms(treated, Ensemble.of(run_equations(setup.untreated())) if setup.plan.scheduled else treated)
