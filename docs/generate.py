"""Rewrite the tables of the manual that come from the code's declarations. Run it with ``make docs``."""

import inspect
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

import runs
from abm import InsecticideParameters, Intervention, Scenario
from abm.interventions import shared
from abm.scenario_files import toml_value
from abm.setup import Setup
from abm.species import find_species, interventions_for
from grids.declared import Declaration, Declared
from grids.spaces import SPACES, Space
from grids.zones import Zone
from runs.references.reproduce import MODELS
from viz.pages import markdown_table

FOLDER = Path(__file__).parent
_BLOCK = re.compile(r"(<!-- generated: ([a-z_ ]+) -->\n).*?(<!-- end -->)", re.DOTALL)

# Plans under which each model has all of its outputs and measures.
_FULL_PLANS: dict[str, list[dict[str, Any]]] = {
    "anopheles": [{"kind": "sterile_males", "count": 1}, {"kind": "sugar_bait", "toxic": False}],
    "resistance": [{"kind": "conventional_insecticide"}],
}


def _table(rows: Iterable[dict[str, str]]) -> str:
    """Without the columns that are empty throughout."""
    table = pd.DataFrame(rows).fillna("")
    return markdown_table(table.loc[:, (table != "").any()])


def _value(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) and value % 1 else toml_value(value).removesuffix(".0")


def _row(about: Declaration) -> dict[str, str]:
    default = "required" if about.required else "" if about.default in (None, ()) else _value(about.default)
    return {
        "Key": f"`{about.name}`",
        "Symbol": about.symbol,
        "Default": default,
        "Unit": about.unit,
        "Meaning": about.meaning,
        "Standing": ": ".join(filter(None, (about.standing, about.source))),
    }


def _keys(cls: type[Declared], without: type[Declared] | None = None) -> str:
    known = without.model_fields if without else {}
    return _table(_row(about) for about in cls.declarations() if about.name not in known)


def _sections(classes: dict[str, Any], base: type[Declared]) -> str:
    return "\n".join(f"### `{kind}`\n\n{inspect.getdoc(cls)}\n\n{_keys(cls, base)}" for kind, cls in classes.items())


def _kinds(model: str, common: bool) -> dict[str, type[Intervention]]:
    kinds = interventions_for(find_species(model)).items()
    return {k: c for k, c in kinds if c.__module__.startswith("abm.") and (c.__module__ == shared.__name__) == common}


def _species_by_intervention() -> str:
    taken = {model: _kinds(model, True) | _kinds(model, False) for model in MODELS}
    kinds = dict.fromkeys(kind for kinds in taken.values() for kind in kinds)

    def cell(model: str, kind: str) -> str:
        return "" if kind not in taken[model] else "✓" if taken[model][kind].has_equations else "agents only"

    rows = [{"`kind`": f"`{kind}`"} | {model: cell(model, kind) for model in MODELS} for kind in kinds]
    coats = {model: "✓" * ("pyriproxyfen" in find_species(model).offers) for model in MODELS}
    genes = {m: "agents only" * issubclass(find_species(m).parameters_class, InsecticideParameters) for m in MODELS}
    return _table([*rows, {"`kind`": "`sterile_males`, boosted"} | coats, {"`kind`": "gene against sprays"} | genes])


def _parameters(model: str) -> str:
    cls = find_species(model).parameters_class
    parts = [_keys(cls, InsecticideParameters)]
    for (key, value), changed in cls.presets.items():
        listed = ", ".join(f"`{name}` {_value(preset.value)}" for name, preset in changed.items())
        sources = ", ".join(dict.fromkeys(f"{preset.standing}: {preset.source}" for preset in changed.values()))
        parts.append(f"`{key} = {toml_value(value)}` changes these defaults ({sources}): {listed}.\n")
    return "\n".join(parts)


def _results(model: str) -> str:
    species, setup = find_species(model), Setup(Scenario(model=model, interventions=_FULL_PLANS.get(model)))
    outputs = _table({"Output": f"`{one.name}`", "Meaning": one.label} for one in species.outputs(setup))
    measures = ({"Measure": f"`{one.name}`", "Unit": one.unit, "Meaning": one.label} for one in species.measures(setup))
    return f"{outputs}\n{_table(measures)}"


_MAKERS: dict[str, Callable[..., str]] = {
    "bundled": lambda: _table({"Name": f"`{s.name}`", "Title": s.title} for s in runs.list_scenarios().itertuples()),
    "scenario": lambda: _keys(Scenario),
    "space": lambda: _keys(Space),
    "spaces": lambda: _sections(SPACES, Space),
    "zone": lambda: _keys(Zone),
    "schedule": lambda: _keys(Intervention),
    "insecticide": lambda: _keys(InsecticideParameters),
    "shared_interventions": lambda: _sections(_kinds("aedes", True), Intervention),
    "species_by_intervention": _species_by_intervention,
    "interventions": lambda model: _sections(_kinds(model, False), Intervention),
    "parameters": _parameters,
    "results": _results,
}


def refreshed(page: str) -> str:
    """A page with each generated block made anew."""

    def block(found: re.Match[str]) -> str:
        name, *arguments = found[2].split()
        return f"{found[1]}\n{_MAKERS[name](*arguments)}\n{found[3]}"

    return _BLOCK.sub(block, page)


if __name__ == "__main__":
    for path in FOLDER.rglob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
