"""Filling in the HTML templates. Everything is escaped, so users' text stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from abm.scenario_files import toml_value
from viz import words


def shown(value: Any) -> str:
    """A scenario's value as a reader would write it."""
    if isinstance(value, float):
        return f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
    return toml_value(value) if isinstance(value, bool | dict | list) else str(value)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("viz"), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"percent": words.percent, "number": words.number, "amount": words.amount, "shown": shown}
    return environment


def render(template: str, **values: Any) -> str:
    """A self-contained page."""
    return _environment().get_template(template).render(**values)
