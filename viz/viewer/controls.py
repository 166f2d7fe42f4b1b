"""The editor's controls, made from the declarations."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from abm.interventions import Intervention
from abm.scenario import Scenario
from abm.scenario_files import parse_value, toml_value
from grids.declared import Declaration, Declared, plain_data

Control = dict[str, Any]

_RUN_KEYS = ("title", "days", "cycles", "start", "end", "seed", "replicates", "tolerance")


def _types(annotation: Any) -> tuple[Any, ...]:
    return (annotation,) if get_origin(annotation) in (Literal, list, None) else get_args(annotation)


def _choices(about: Declaration) -> list[str] | None:
    kinds = _types(about.annotation)
    words = [str(word) for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    words += ["true", "false"] if bool in kinds else []
    return ([""] if type(None) in kinds else []) + words if words else None


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if value is None or isinstance(value, str | Path | dt.date):
        return str(value or "")
    return toml_value(plain_data(value))


def controls(prefix: str, values: Declared, drafts: Mapping[str, tuple[str, str]]) -> list[Control]:
    """A control for each field. ``drafts`` holds, by key, text that was refused and the reason."""
    found = []
    for about in values.provenance():
        key, value = prefix + about.name, getattr(values, about.name)
        text, error = drafts.get(key, (_text(value), ""))
        facts = [about.range, ": ".join(filter(None, (about.standing, about.source)))]
        found.append(
            {
                "key": key,
                "label": about.name,
                "unit": "" if about.name.replace("_", " ").endswith(about.unit) else about.unit,
                "text": text,
                "choices": _choices(about),
                "meaning": about.meaning + ("; such as { first = 0, last = 9 }" if about.name == "where" else ""),
                "facts": " · ".join(filter(None, facts)),
                "changed": value != about.default,
                "error": error,
            }
        )
    return found


def run_controls(scenario: Scenario, drafts: Mapping[str, tuple[str, str]]) -> list[Control]:
    """The controls for the scenario's own keys that suit its model."""
    unsuited = {"cycles"} if scenario.clock.unit == "day" else {"days", "start", "end"}
    return [c for c in controls("", scenario, drafts) if c["key"] in _RUN_KEYS and c["key"] not in unsuited]


def plan_controls(place: int, what: Intervention, drafts: Mapping[str, tuple[str, str]]) -> list[Control]:
    """An intervention's controls: its main amounts first, then when and where, and last its assumed details."""
    found = controls(f"interventions.{place}.", what, drafts)
    own = [about for about in what.declarations() if about.name not in Intervention.model_fields]
    details = {about.name for about in own[2:] if about.standing}
    shown = [c for c in found if c["label"] not in what.idle_keys() or c["error"]]
    return sorted(shown, key=lambda c: (c["label"] in details, c["label"] in Intervention.model_fields))


def typed_value(scenario: Scenario, key: str, text: str) -> Any:
    """What a control's text means. Text for a name or a path stays text, even if it looks like a number."""
    holder, _, name = key.rpartition(".")
    owner = scenario.value(holder) if holder else scenario
    field = type(owner).model_fields.get(name)
    if field is not None and set(_types(field.annotation)) <= {str, Path, type(None)}:
        return text.strip() or None
    return parse_value(text)
