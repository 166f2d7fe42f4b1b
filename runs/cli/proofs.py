"""The commands that check vectorsim itself: reproduce and benchmark."""

from pathlib import Path
from typing import Annotated

import typer

import runs
from runs.cli.app import app

Data = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of observed weather and trap counts.")]


@app.command()
def reproduce(
    models: Annotated[list[str] | None, typer.Argument(metavar="[MODEL]...", help="By default, all five.")] = None,
    data: Data = None,
    no_agents: Annotated[bool, typer.Option("--no-agents", help="Equations only: seconds, not minutes.")] = False,
    page: Annotated[Path | None, typer.Option(metavar="FILE.md", help="Also write the page, and its picture.")] = None,
) -> None:
    """Recompute the papers' figures with equations and agents."""
    print(runs.reproduce(models or (), data=data, agents=not no_agents, page=page, progress=True).summary["text"])


@app.command()
def benchmark(
    parts: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PART]...", help="Of mesa, emod, loop, cores, size, memory, start, studies, viewer."),
    ] = None,
    data: Data = None,
    emod: Annotated[Path | None, typer.Option(metavar="BINARY", help="EMOD's Eradication program.")] = None,
    emod_run: Annotated[list[Path] | None, typer.Option(metavar="DIR", help="A prepared EMOD run. Repeat it.")] = None,
) -> None:
    """Time whole runs, and print ratios. All the parts take about ten minutes."""
    runs.benchmark(
        parts or (), data=data, emod=emod, emod_runs=emod_run or (), say=lambda line: print(line, flush=True)
    )
