"""Filling in the HTML templates. Everything is escaped, so users' text stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from viz import words


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("viz"), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "percent": words.percent,
        "number": words.number,
        "amount": words.amount,
        "shown": words.shown,
    }
    return environment


def render(template: str, **values: Any) -> str:
    """A self-contained page."""
    return _environment().get_template(template).render(**values)
