"""Scenarios as TOML text."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from abm.scenario import Scenario
from grids.errors import InputError, within
from grids.text import read_text

MOST_SCENARIO_BYTES = 20_000_000

_SLIPS = {
    r"[“”‘’]": 'Use straight quotes ("), not curly ones.',
    r"=\s*\".*\\": "Write a path with / in place of \\.",
    r"=\s*-?\d+,\d+\s*(#.*)?$": "Write numbers with a decimal point, and no thousands separator.",
    r"=\s*[\d.]+\s*%": "Write a share as a fraction: 0.04, not 4%.",
    r"=\s*\d+[/.]\d+[/.]\d+": "Write dates as 2015-03-24.",
    r"=\s*(True|False|TRUE|FALSE)": "Write true and false in lower case.",
    r"=\s*[A-Za-z]": "Put text in quotes.",
    "\u00a0": "The line holds a no-break space: retype its spaces.",
}


def read_scenario(path: str | Path) -> Scenario:
    """Read a scenario file. The files that it names are relative to it."""
    path = Path(path)
    text = read_text(path, MOST_SCENARIO_BYTES, names_matter=True)
    with within(file=str(path)):
        scenario = Scenario(**_anchored(_parse(text), path.resolve().parent))
    scenario._origin = str(path)
    return scenario


def scenario_text(scenario: Scenario, place: Callable[[Path], str] = lambda path: path.resolve().as_posix()) -> str:
    """TOML with every value in force, which reads back as the same scenario."""
    table = scenario.table(place)
    plan = table.pop("interventions")
    blocks = [tomli_w.dumps(table)]
    for what in plan:
        blocks.append("[[interventions]]\n" + "".join(f"{key} = {toml_value(value)}\n" for key, value in what.items()))
    return "\n".join(blocks)


def toml_value(value: Any) -> str:
    """One value as TOML, on one line."""
    if isinstance(value, dict):
        keys = [key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key) for key in value]
        return "{ " + ", ".join(f"{k} = {toml_value(v)}" for k, v in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return tomli_w.dumps({"v": value.as_posix() if isinstance(value, Path) else value})[4:].strip()


def parse_value(text: str) -> Any:
    """A value as typed on the command line: TOML if it is, else text. Nothing at all means the default."""
    try:
        return tomllib.loads(f"v = {text}")["v"]
    except tomllib.TOMLDecodeError:
        return text.strip() or None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text.rstrip().rpartition("\n")[2]
        hint = next((hint for pattern, hint in _SLIPS.items() if re.search(pattern, line)), "Correct that line.")
        raise InputError(f"not valid TOML: {error}: `{line.strip()[:80]}`. {hint}") from None


def _anchored(value: Any, folder: Path, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _anchored(item, folder, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_anchored(item, folder, key) for item in value]
    if isinstance(value, str) and (key == "file" or key.endswith("_file")):
        if "\0" in value:
            raise InputError("a file's name cannot hold a null character.", key)
        return (folder / Path(value.replace("\\", "/")).expanduser()).resolve()
    return value
