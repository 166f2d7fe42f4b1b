"""The ``reproduce`` command: every published and reference figure, worked out again."""

import importlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from grids.errors import InputError, suggest
from runs.commands import progress_bar
from runs.references.base import Figure
from runs.references.population_size import REPLICATES, gaps_by_size
from runs.results import FORMAT, Results, versions
from viz import validation

MODELS = ("tsetse", "aedes", "anopheles", "resistance", "triatoma")


def _row(figure: Figure, agents: bool) -> dict[str, object]:
    solved = np.nan if figure.equations is None else figure.equations()
    simulated = figure.agents() if agents and figure.agents else np.nan
    missed = [name for name, v in (("equations", solved), ("agents", simulated)) if v == v and not figure.met_by(v)]
    result = "needs data" if figure.equations is None else "differs" if missed else "matches"
    return {
        "figure": figure.claim,
        "source": "paper" if figure.published else "reference",
        "expected": figure.expected,
        "equations": solved,
        "agents": simulated,
        "result": result,
        "why": (figure.mismatch or f"Not explained: the {' and '.join(missed)} are over 2% off.") if missed else "",
    }


def reproduce(
    models: Sequence[str] = (),
    *,
    data: str | Path | None = None,
    agents: bool = True,
    page: str | Path | None = None,
    progress: bool = False,
) -> Results:
    """Recompute the figures of these models, or of all five, and with all five the study of population size.

    ``data`` is a folder with the observed weather and trap counts that the Aedes figures need. ``page`` is a
    Markdown file to write, with its picture beside it. The tables are ``figures`` and ``population_size``.
    """
    for name in (name for name in models if name not in MODELS):
        raise InputError(f"there is no model '{name}'. {suggest(name, MODELS)}")
    for folder, key in ((data, "data"), (page and Path(page).parent, "page")):
        if folder and not Path(folder).is_dir():
            raise InputError(f"there is no folder {folder}.", key)
    modules = {name: importlib.import_module(f"runs.references.{name}") for name in models or MODELS}
    figures = [(name, f) for name, module in modules.items() for f in module.figures(Path(data) if data else None)]
    rows = []
    with progress_bar("Reproducing", progress) as advance:
        for name, figure in figures:
            rows.append({"model": name, **_row(figure, agents)})
            advance(0.7 * len(rows) / len(figures))
        tables = {"figures": pd.DataFrame(rows)}
        if agents and not models:
            tables["population_size"] = gaps_by_size(workers=None if progress else 1)
    text = validation.markdown(tables, REPLICATES, Path(page).with_suffix(".png").name if page else None)
    if page:
        Path(page).write_text(text, "utf-8")
        if "population_size" in tables:
            validation.save_size_figure(tables["population_size"], Path(page).with_suffix(".png"))
    return Results({"format": FORMAT, "command": "reproduce", "text": text, "versions": versions()}, tables)
