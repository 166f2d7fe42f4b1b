"""The commands for one scenario: list, new, compare, run and solve."""

from pathlib import Path
from typing import Annotated

import typer

import runs
from runs.cli.app import Force, Out, Replicates, Scenario, Seed, Set, Workers, app, changes, default_folder, show

Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads in each process.")]
Cells = Annotated[int, typer.Option(metavar="DAYS", help="Also write each cell's outputs, every so many days.")]
Individuals = Annotated[bool, typer.Option("--individuals", help="Also write every insect alive on the last day.")]


@app.command("list")
def list_() -> None:
    """List the bundled scenarios."""
    table = runs.list_scenarios()
    for name, title in zip(table["name"], table["title"], strict=True):
        print(f"{name:<{table['name'].str.len().max() + 2}}{title}")


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="A bundled scenario to start from.")],
    file: Annotated[Path | None, typer.Argument(help="Where to write it. By default, NAME.toml.")] = None,
    force: Force = False,
) -> None:
    """Write a commented copy of a bundled scenario, to edit."""
    path = runs.new_scenario(name, file, force)
    print(f"Wrote {path}. Edit it, then run: vectorsim compare {path}")


@app.command()
def compare(
    scenario: Scenario,
    out: Out = None,
    replicates: Replicates = None,
    seed: Seed = None,
    workers: Workers = None,
    threads: Threads = None,
    set_: Set = None,
    set_agents: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Change a value for the agents alone.")
    ] = None,
    cells_every: Cells = 0,
    individuals: Individuals = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 unless the verdict is `agrees`.")] = False,
    force: Force = False,
) -> None:
    """Run agents and equations, and report. The main job."""
    results = runs.compare(
        scenario, out=out or default_folder(scenario, "compare"), force=force, set=changes(set_), seed=seed,
        set_agents=changes(set_agents, "--set-agents"), replicates=replicates, workers=workers, threads=threads,
        cells_every=cells_every, individuals=individuals, progress=True,
    )  # fmt: skip
    show(results)
    if check and results.verdict != "agrees":
        raise typer.Exit(1)


@app.command()
def run(
    scenario: Scenario,
    out: Out = None,
    replicates: Replicates = None,
    seed: Seed = None,
    workers: Workers = None,
    threads: Threads = None,
    set_: Set = None,
    cells_every: Cells = 0,
    individuals: Individuals = False,
    force: Force = False,
) -> None:
    """Run the agents alone."""
    results = runs.run(
        scenario, out=out or default_folder(scenario, "run"), force=force, set=changes(set_), seed=seed,
        replicates=replicates, workers=workers, threads=threads, cells_every=cells_every, individuals=individuals,
        progress=True,
    )  # fmt: skip
    show(results)


@app.command()
def solve(
    scenario: Scenario,
    out: Out = None,
    set_: Set = None,
    cells_every: Cells = 0,
    force: Force = False,
    replicates: Annotated[int | None, typer.Option(hidden=True)] = None,
    seed: Annotated[int | None, typer.Option(hidden=True)] = None,
    workers: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Solve the equations alone."""
    # The hidden options change nothing here. They let one set of options serve all three commands.
    folder = out or default_folder(scenario, "solve")
    show(runs.solve(scenario, out=folder, force=force, set=changes(set_), cells_every=cells_every, seed=seed))


@app.command()
def view(
    scenario: Annotated[str, typer.Argument(help="A bundled name or a TOML file.")] = "tsetse-targets",
    port: Annotated[int, typer.Option(help="The port to listen on; 0 takes any free one.")] = 8765,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    no_open: Annotated[bool, typer.Option("--no-open", help="Do not open a browser.")] = False,
    seed: Seed = None,
    set_: Set = None,
) -> None:
    """Watch the insects and the equations in a browser."""
    runs.view(scenario, set=changes(set_), seed=seed, port=port, host=host, open_browser=not no_open)
