"""Filling in pages. In HTML everything is escaped, so users' text stays text."""

from functools import cache
from typing import Any

import pandas as pd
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


def markdown_table(table: pd.DataFrame) -> str:
    """A table in Markdown, padded so that it reads in a terminal too."""
    rows = [[str(name).capitalize() for name in table], *table.astype(str).to_numpy().tolist()]
    rows = [[cell.replace("|", "\\|") for cell in row] for row in rows]
    widths = [min(max(map(len, column)), 70) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)
