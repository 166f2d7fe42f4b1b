"""The commands for studies: sweep, rank, optimize, sensitivity, fit, save and resume."""

import datetime as dt
import math
from pathlib import Path
from typing import Annotated, Any

import typer

import runs
from runs.cli.app import Force, Out, Replicates, Scenario, Seed, Set, Workers, app, changes, default_folder, show

Solver = Annotated[str | None, typer.Option(metavar="agents|equations", help="Equations for speed, agents for chance.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, in place of local workers.")]
Measure = Annotated[str | None, typer.Option(metavar="NAME", help="What to judge by. A wrong name lists them all.")]
Zone = Annotated[int, typer.Option(metavar="N", help="Judge within this treated zone, counted from 1.")]
Ranges = Annotated[list[str] | None, typer.Option(metavar="KEY=LOW:HIGH", help="A key and its range. Repeat it.")]

_MOST_VALUES = 100_000


def _options(context: typer.Context, name: str) -> dict[str, Any]:
    """The options that all studies share, as their functions take them."""
    given = context.params
    shared = {key: given[key] for key in ("force", "seed", "replicates", "workers", "solver", "scheduler")}
    out = given["out"] or default_folder(name, context.info_name or "")
    return shared | {"out": out, "set": changes(given["set_"]), "progress": True}


def _parts(text: str, key: str) -> list[Any]:
    from abm.scenario_files import parse_value
    from grids.errors import InputError

    parts = [parse_value(part) for part in text.split(":")]
    if len(parts) not in (2, 3) or not all(type(part) in (int, float, dt.date) for part in parts):
        raise InputError(f"write a range as LOW:HIGH, in numbers or dates, not '{text}'.", key)
    return parts


def _texts(settings: list[str] | None, flag: str) -> dict[str, str]:
    changes(settings, flag)  # refuses one with no KEY=
    return {key.strip(): text for key, _, text in (setting.partition("=") for setting in settings or [])}


def _ranges(settings: list[str] | None) -> dict[str, list[Any]]:
    return {key: _parts(text, key) for key, text in _texts(settings, "--vary").items()}


def _values(text: str, key: str) -> list[Any]:
    """A list with commas, or LOW:HIGH:STEP."""
    from abm.scenario_files import parse_value
    from grids.errors import InputError

    if text.count(":") != 2 or "," in text:
        whole = parse_value(f"[{text}]")
        return whole if isinstance(whole, list) else [parse_value(part) for part in text.split(",")]
    low, high, step = _parts(text, key)
    try:
        step = dt.timedelta(step) if isinstance(low, dt.date) else step
        count = math.floor((high - low) / step + 1e-9) + 1
    except (TypeError, ArithmeticError, ValueError):
        count = 0
    if not 1 <= count <= _MOST_VALUES:
        raise InputError(f"LOW:HIGH:STEP must give 1 to {_MOST_VALUES:,} values, which '{text}' does not.", key)
    values = [low + number * step for number in range(count)]
    return [float(f"{value:.12g}") if isinstance(value, float) else value for value in values]


# fmt: off
@app.command()
def sweep(
    context: typer.Context, scenario: Scenario,
    vary: Annotated[list[str], typer.Option(metavar="KEY=VALUES", help="A,B,C or LOW:HIGH:STEP. Repeat it.")],
    measure: Measure = None, zone: Zone = 0,
    solver: Solver = None, out: Out = None, replicates: Replicates = None, seed: Seed = None, workers: Workers = None,
    scheduler: Scheduler = None, set_: Set = None, force: Force = False,
) -> None:
    """Run a grid of values times replicates. The same command resumes it."""
    grid = {key: _values(text, key) for key, text in _texts(vary, "--vary").items()}
    show(runs.sweep(scenario, grid, measure=measure, zone=zone, **_options(context, scenario)))


@app.command()
def rank(
    context: typer.Context,
    plans: Annotated[list[str], typer.Argument(metavar="SCENARIO...", help="Two or more plans for one place.")],
    measure: Measure = None,
    lower_is_better: Annotated[bool, typer.Option("--lower-is-better", help="Put the lowest first.")] = False,
    solver: Solver = None, out: Out = None, replicates: Replicates = None, seed: Seed = None, workers: Workers = None,
    scheduler: Scheduler = None, set_: Set = None, force: Force = False,
) -> None:
    """Rank several plans on paired seeds."""
    show(runs.rank(plans, measure=measure, lower_is_better=lower_is_better, **_options(context, plans[0])))


@app.command()
def optimize(
    context: typer.Context, scenario: Scenario,
    least: Annotated[str | None, typer.Option(metavar="KEY", help="Find this key's least value, not a start.")] = None,
    reach: Annotated[float | None, typer.Option(metavar="GOAL", help="What the measure must reach, as 0.9.")] = None,
    between: Annotated[str | None, typer.Option(metavar="LOW:HIGH", help="The values or starts to search.")] = None,
    year: Annotated[list[int] | None, typer.Option(metavar="Y", help="Add up starts in this year. Repeat it.")] = None,
    measure: Measure = None, zone: Zone = 0,
    solver: Solver = None, out: Out = None, replicates: Replicates = None, seed: Seed = None, workers: Workers = None,
    scheduler: Scheduler = None, set_: Set = None, force: Force = False,
) -> None:
    """Find the best start date, or the least effort."""
    ends = None if between is None else _parts(between, "--between")
    asked = {"least": least, "reach": reach, "between": ends, "years": year or (), "measure": measure, "zone": zone}
    show(runs.optimize(scenario, **asked | _options(context, scenario)))


@app.command()
def sensitivity(
    context: typer.Context, scenario: Scenario, vary: Ranges = None,
    trajectories: Annotated[int, typer.Option(metavar="N", help="Paths through the ranges.")] = 100,
    levels: Annotated[int, typer.Option(metavar="N", help="Values in each range.")] = 10,
    measure: Measure = None, zone: Zone = 0,
    solver: Solver = None, out: Out = None, replicates: Replicates = None, seed: Seed = None, workers: Workers = None,
    scheduler: Scheduler = None, set_: Set = None, force: Force = False,
) -> None:
    """Find which values matter, by Morris screening."""
    asked = {"trajectories": trajectories, "levels": levels, "measure": measure, "zone": zone}
    show(runs.sensitivity(scenario, _ranges(vary), **asked | _options(context, scenario)))


@app.command()
def fit(
    context: typer.Context, scenario: Scenario,
    catches: Annotated[Path, typer.Argument(help="A table of a dye trial's catches, or of a trap's counts.")],
    vary: Ranges = None,
    output: Annotated[str | None, typer.Option(metavar="NAME", help="The output that the trap samples.")] = None,
    days_per_count: Annotated[int, typer.Option(metavar="N", help="Days that each count adds up.")] = 1,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="Hold out later counts, to test on.")] = None,
    select: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Use only these rows.")] = None,
    read: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="Such as date_order=day_first.")] = None,
    steps: Annotated[int, typer.Option(metavar="N", help="The longest chain.")] = 5000, zone: Zone = 0,
    solver: Solver = None, out: Out = None, replicates: Replicates = None, seed: Seed = None, workers: Workers = None,
    scheduler: Scheduler = None, set_: Set = None, force: Force = False,
) -> None:
    """Fit a dye trial or any scenario to catches."""
    file = {**changes(read, "--read"), "file": catches, "select": _texts(select, "--select")}
    asked = {"output": output, "days_per_count": days_per_count, "until": until, "steps": steps, "zone": zone}
    show(runs.fit(scenario, file, _ranges(vary), **asked | _options(context, scenario)))


@app.command()
def save(
    scenario: Scenario, file: Annotated[Path, typer.Argument(help="The checkpoint to write, such as warm.zip.")],
    until: Annotated[str, typer.Option(metavar="DAY", help="The day number or date at which to stop.")],
    seed: Seed = None, set_: Set = None, force: Force = False,
) -> None:
    """Run a scenario part of the way, and save it."""
    path = runs.warm_up(scenario, file, until, set=changes(set_), seed=seed, force=force)
    print(f"Wrote {path}. Carry it on with: vectorsim resume {path}")


@app.command()
def resume(
    file: Annotated[Path, typer.Argument(help="A checkpoint.")],
    plans: Annotated[list[str] | None, typer.Argument(metavar="[SCENARIO]...", help="Plans to branch into.")] = None,
    out: Out = None, replicates: Replicates = None, set_: Set = None, force: Force = False,
) -> None:
    """Carry a saved model on, under its own plan or several others."""
    folder, times = out or default_folder(str(file), "resume"), 1 if replicates is None else replicates
    show(runs.resume(file, plans or (), set=changes(set_), replicates=times, out=folder, force=force, progress=True))
# fmt: on
