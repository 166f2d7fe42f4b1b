"""The main commands, as functions."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict, Unpack

from rich.console import Console
from rich.progress import Progress as Bar

from abm.outcome import Outcome
from abm.recording import Extras
from abm.scenario import Scenario
from abm.setup import Setup
from grids.errors import InputError, suggest
from runs.bundled import load_scenario
from runs.folders import Folder
from runs.replicates import Progress, check_results_fit, replicate_agents, solve_equations
from runs.results import Results, summary_of, tables_of
from viz.report import report_html

Source = str | os.PathLike[str] | Scenario


class Options(TypedDict, total=False):
    """The options that ``run``, ``solve`` and ``compare`` share."""

    out: str | Path | None
    """The result folder. Without it nothing is written."""
    force: bool
    """Replace other results in that folder."""
    set: Mapping[str, Any] | None
    """Dotted keys to change, such as ``{"interventions.0.daily_kill": 0.02}``."""
    seed: int | None
    replicates: int | None
    workers: int | None
    """Processes; 1 by default, and ``None`` for as many as are worth it."""
    threads: int | None
    cells_every: int
    """Also keep each cell's outputs, every so many days."""
    individuals: bool
    """Also keep every insect alive on the last day."""
    progress: bool
    """Show a progress bar."""


def prepare(scenario: Source, changes: Mapping[str, Any] | None = None, **keys: Any) -> Setup:
    """Load a scenario, change some of its values, and make it ready to run."""
    changes = {**(changes or {}), **{key: value for key, value in keys.items() if value is not None}}
    loaded = load_scenario(scenario)
    return Setup(loaded.with_values(changes) if changes else loaded)


@contextmanager
def progress_bar(label: str, show: bool) -> Iterator[Progress]:
    """A bar on the terminal that goes when the work is done."""
    console = Console(stderr=True)
    with Bar(
        console=console, transient=True, disable=not (show and (console.is_terminal or console.is_jupyter))
    ) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda done: bar.update(task, completed=done)


def run(scenario: Source, **options: Unpack[Options]) -> Results:
    """Run the agents alone.

    >>> run("tsetse-isolated", replicates=2, set={"days": 10}).agents.shape[0]
    22
    """
    return _carry_out("run", scenario, options, {})


def solve(scenario: Source, **options: Unpack[Options]) -> Results:
    """Solve the equations alone."""
    return _carry_out("solve", scenario, options, {})


def compare(scenario: Source, *, set_agents: Mapping[str, Any] | None = None, **options: Unpack[Options]) -> Results:
    """Run the agents, solve the equations, and judge whether they agree.

    ``set_agents`` changes values for the agents alone, to see whether the check would notice such a fault.
    """
    return _carry_out("compare", scenario, options, set_agents or {})


def _carry_out(command: str, scenario: Source, options: Options, agents_only: Mapping[str, Any]) -> Results:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"{command}() has no option '{name}'. {suggest(name, Options.__annotations__)}")
    setup = prepare(scenario, options.get("set"), seed=options.get("seed"), replicates=options.get("replicates"))
    for_agents = _for_agents(setup, agents_only)
    extras = Extras(options.get("cells_every", 0), options.get("individuals", False))
    if extras.cells_every < 0:
        raise InputError(f"must be 0 or more, not {extras.cells_every}.", "cells_every")
    if command != "solve":
        for_agents.check_agents_fit()
    check_results_fit(setup, 1 if command == "solve" else setup.scenario.replicates, extras)
    request = [command, extras, agents_only, setup.species.__qualname__]
    out = options.get("out")
    folder = None if out is None else Folder(out, setup.scenario, request, options.get("force", False))

    outcome = Outcome(setup, agents_only=agents_only)
    with progress_bar("Running", options.get("progress", False)) as progress:
        if command == "solve" or (command == "compare" and not setup.why_no_equations()):
            outcome.equations = solve_equations(setup, extras.cells_every)
        if command != "solve":
            workers, threads = options.get("workers", 1), options.get("threads")
            outcome.agents = replicate_agents(for_agents, workers, threads, extras, progress)
    results = Results(summary_of(outcome, command), tables_of(outcome))
    return results if folder is None else folder.write(results, {"report.html": report_html(outcome)})


def _for_agents(setup: Setup, changes: Mapping[str, Any]) -> Setup:
    if not changes:
        return setup
    changed = Setup(setup.scenario.with_values(changes), setup)

    def layout(of: Setup) -> Any:
        return of.clock, len(of.landscape), [region.cells.tolist() for region in of.regions], bool(of.plan.scheduled)

    if layout(changed) != layout(setup):
        raise InputError("agents and equations must keep the same period, cells and zones.", "--set-agents")
    return changed
