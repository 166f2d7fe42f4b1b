"""The Typer application, and the options and printing that its commands share."""

import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
import typer.core

if TYPE_CHECKING:
    from runs.results import Results

_ORDER = "list new compare run solve view sweep rank optimize sensitivity fit save resume reproduce benchmark"


class _InOrder(typer.core.TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(self.commands, key=_ORDER.split().index)


app = typer.Typer(
    cls=_InOrder, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

Scenario = Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled name (see `list`) or a TOML file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The result folder. By default, one under results/.")]
Replicates = Annotated[int | None, typer.Option(metavar="N", help="Runs of the agents.")]
Seed = Annotated[int | None, typer.Option(metavar="S", help="Seed of all random draws.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes. By default, as many as are worth it.")]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, such as interventions.0.daily_kill=0.02."),
]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"vectorsim {version('vectorsim')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Plan the control of disease vectors with individual insects, checked against the published equations."""


def changes(settings: list[str] | None, flag: str = "--set") -> dict[str, Any]:
    """The dotted keys and values of repeated KEY=VALUE options."""
    from abm.scenario_files import parse_value
    from grids.errors import InputError

    found = {}
    for setting in settings or []:
        key, equals, text = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"write KEY=VALUE, such as days=90, not '{setting}'.", flag)
        found[key.strip()] = parse_value(text)
    return found


def default_folder(scenario: str, command: str) -> Path:
    """Where a command's results go without --out."""
    path = Path(scenario)
    name = f"{path.resolve().parent.name}-again" if path.name == "scenario.toml" else path.stem
    return Path("results", name if command == "compare" else f"{name}-{command}")


def say(text: str) -> None:
    """Print a paragraph, wrapped on a terminal, with any control characters in users' names made harmless."""
    text = "".join(character if character.isprintable() else " " for character in text)
    width = min(shutil.get_terminal_size().columns, 110)
    print(textwrap.fill(text, width, subsequent_indent="  ") if sys.stdout.isatty() else text)


def show(results: "Results") -> None:
    """Print the findings, and last of all the report's path."""
    summary = results.summary
    for sentence in summary["answer"]:
        say(sentence)
    for label, key in (("Note", "notes"), ("Warning", "warnings")):
        for sentence in summary.get(key, []):
            say(f"{label}: {sentence}")
    if results.verdict:
        say(f"Verdict: {results.verdict}. {summary['verdict_explained']}")
    if results.report is not None:
        print(f"Report: {results.report.resolve()}")
