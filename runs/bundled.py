"""The scenarios that come with vectorsim, and commented copies of them to edit."""

import os
import re
import tomllib
from pathlib import Path

import pandas as pd

from abm.interventions import Intervention
from abm.scenario import Scenario
from abm.scenario_files import read_scenario, toml_value
from abm.species import interventions_for
from grids.declared import Declaration, Declared
from grids.errors import InputError, suggest

_FOLDER = Path(__file__).with_name("scenarios")


def _paths() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in _FOLDER.glob("*.toml")))


def list_scenarios() -> pd.DataFrame:
    """The bundled scenarios: ``name``, ``model`` and ``title``."""
    tables = {name: tomllib.loads(path.read_text("utf-8")) for name, path in _paths().items()}
    return pd.DataFrame([{"name": name, "model": t["model"], "title": t["title"]} for name, t in tables.items()])


def load_scenario(scenario: str | os.PathLike[str] | Scenario) -> Scenario:
    """A scenario from a bundled name or a TOML file."""
    if isinstance(scenario, Scenario):
        return scenario
    path, bundled = Path(scenario), _paths()
    if not os.path.isfile(path) and str(scenario) in bundled:
        return read_scenario(bundled[str(scenario)])
    if not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        raise InputError(f"'{scenario}' is neither a file nor a bundled scenario. {suggest(scenario, bundled)}")
    return read_scenario(path)


def new_scenario(name: str, file: str | os.PathLike[str] | None = None, force: bool = False) -> Path:
    """Write a commented copy of a bundled scenario, and return its path."""
    if name not in _paths():
        raise InputError(f"there is no bundled scenario '{name}'. {suggest(name, _paths())}")
    target, text = Path(file or f"{name}.toml"), commented(_paths()[name])
    if target.exists() and not force:
        raise InputError(f"{target} already exists. Give another file name, or replace it with --force.")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, "utf-8")
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}.") from None
    return target


def _remark(about: Declaration) -> str:
    facts = [fact for fact in (about.unit, about.range, about.standing) if fact]
    return about.meaning + (f" ({'; '.join(facts)})" if facts else "")


def _unset(values: Declared, leave_out: set[str]) -> list[str]:
    """Each key that the file does not give, as a comment that shows its default."""
    lines = []
    for about in values.provenance():
        if about.name not in values.model_fields_set | leave_out:
            value = getattr(values, about.name)
            lines.append(f"# {about.name} = {'...' if value is None else toml_value(value)}  # {_remark(about)}")
    return lines


def commented(path: Path) -> str:
    """A scenario file's text, with each key explained and each table's other keys offered."""
    scenario = read_scenario(path)
    text = path.read_text("utf-8")
    for table in ("weather", "parameters"):
        if getattr(scenario, table) is not None and f"[{table}]" not in text:
            text += f"\n[{table}]\n"
    plan, blocks = iter(scenario.interventions), []
    for block in re.split(r"^(?=\[)", text, flags=re.MULTILINE):
        header = re.match(r"\[+(\w+)", block)
        values = (
            scenario if not header else next(plan) if header[1] == "interventions" else getattr(scenario, header[1])
        )
        abouts = {about.name: about for about in values.provenance()}
        lines = [
            f"{line}  # {_remark(abouts[key])}"
            if (key := line.partition(" =")[0]) in abouts and "#" not in line
            else line
            for line in block.rstrip().splitlines()
        ]
        unused = {"days", "start", "end"} if scenario.clock.unit != "day" else {"cycles"}
        leave_out = unused | {"weather", "format"} if values is scenario else set()
        if isinstance(values, Intervention) and values.acts() in ("pulse", "lingering"):
            leave_out = {"duration_days"}
        blocks.append("\n".join(lines + _unset(values, leave_out)))
    kinds = ", ".join(sorted(interventions_for(scenario.species)))
    opening = f"# Edit this file, then run: vectorsim compare FILE\n# Kinds of intervention for this model: {kinds}"
    return "\n\n".join([f"{opening}\nformat = {scenario.format}", *blocks]) + "\n"
