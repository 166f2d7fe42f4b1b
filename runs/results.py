"""Results as pandas tables and a plain summary."""

import platform
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.outcome import Ensemble, Outcome
from abm.setup import Setup
from viz import words

FORMAT = 1
_PACKAGES = ("vectorsim", "mesa", "numpy", "numba", "scipy", "pandas")


@dataclass(frozen=True)
class Results:
    """What a command found. ``summary`` is what ``summary.json`` holds, and ``tables`` each CSV file, by name."""

    summary: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]
    folder: Path | None = None

    @property
    def agents(self) -> pd.DataFrame | None:
        """Each replicate's outputs by day, over all space."""
        return self.tables.get("agents")

    @property
    def equations(self) -> pd.DataFrame | None:
        """The equations' outputs by day, over all space."""
        return self.tables.get("equations")

    @property
    def verdict(self) -> str | None:
        """``agrees``, ``differs``, ``undecided`` or ``no equations``; ``None`` if nothing was compared."""
        return self.summary.get("verdict")

    @property
    def report(self) -> Path | None:
        """The HTML report, if a folder was written."""
        return None if self.folder is None else self.folder / "report.html"

    def __repr__(self) -> str:
        return f"Results(verdict={self.verdict!r}, tables={list(self.tables)}, folder={self.folder})"


def versions() -> dict[str, str]:
    """The versions of what computes the numbers."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def with_dates(table: pd.DataFrame, setup: Setup) -> pd.DataFrame:
    """The table, with a date beside each day if the run has dates."""
    if setup.clock.start is not None and "day" in table and "date" not in table:
        dates = pd.Timestamp(setup.clock.start) + pd.to_timedelta(table["day"], unit="D")
        table.insert(table.columns.get_loc("day") + 1, "date", dates)
    return table


def daily_table(outcome: Outcome, ensemble: Ensemble, region: int, stochastic: bool) -> pd.DataFrame:
    """The outputs of each replicate and day, in one region."""
    days = np.arange(ensemble.series[outcome.outputs[0].name].shape[1])
    columns: dict[str, Any] = {"replicate": np.repeat(np.arange(ensemble.replicates), len(days))} if stochastic else {}
    columns[outcome.setup.clock.unit] = np.tile(days, ensemble.replicates)
    for output in outcome.outputs:
        if output.name in ensemble.series:
            values = ensemble.series[output.name][:, :, region].ravel()
            whole = stochastic and output.derive is None and (values == values.round()).all()
            columns[output.name] = values.astype(np.int64) if whole else values
    return with_dates(pd.DataFrame(columns), outcome.setup)


def tables_of(outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Every table of a result folder."""
    setup, tables = outcome.setup, {}
    for name, arms in (("agents", outcome.agents), ("equations", outcome.equations)):
        if arms is None:
            continue
        stochastic = name == "agents"
        for suffix, ensemble in (("", arms.treated), ("_untreated", arms.untreated))[: 1 + outcome.has_plan]:
            tables[name + suffix] = daily_table(outcome, ensemble, 0, stochastic)
            zones = {zone: daily_table(outcome, ensemble, zone, stochastic) for zone in range(1, len(setup.regions))}
            if zones:
                tables[f"{name}{suffix}_zones"] = _stacked(zones, "zone")
        for extra, parts in arms.treated.tables.items():
            table = _stacked(parts, "replicate") if stochastic else parts[0]
            tables[extra if stochastic else f"equations_{extra}"] = with_dates(table, setup)
    if setup.weather is not None:
        tables["weather"] = setup.weather.table()
    return tables


def _stacked(parts: dict[int, pd.DataFrame], key: str) -> pd.DataFrame:
    return pd.concat(dict(sorted(parts.items())), names=[key]).reset_index(level=0).reset_index(drop=True)


def summary_of(outcome: Outcome, command: str) -> dict[str, Any]:
    """The findings as plain data."""
    setup, verdict = outcome.setup, outcome.verdict
    effect: dict[str, dict[str, Any]] = {}
    for found in outcome.effects:
        values = {name: getattr(found, name) for name in ("agents", "low", "high", "reached", "equations")}
        effect.setdefault(found.region, {})[found.measure.name] = values
    fates = {"elimination": outcome.elimination(), "elimination_untreated": outcome.elimination(treated=False)}
    return {
        "format": FORMAT,
        "command": command,
        "model": setup.scenario.model,
        "answer": words.answer(outcome),
        "warnings": words.warnings(outcome),
        "verdict": verdict and verdict.word,
        "verdict_explained": words.verdict(outcome),
        "replicates_needed": verdict and verdict.replicates_needed,
        "tolerance": setup.scenario.tolerance,
        "errors": [asdict(check) for check in verdict.checks] if verdict else [],
        "effect": effect,
        **{name: fate and asdict(fate) for name, fate in fates.items()},
        "zones": {str(number): region.name for number, region in enumerate(setup.regions) if number},
        "assumed": words.assumed(setup),
        "notes": setup.notes(),
        "seed": setup.scenario.seed,
        "replicates": outcome.agents and outcome.agents.treated.replicates,
        "agents_only": {key: str(value) for key, value in outcome.agents_only.items()},
        "versions": versions(),
    }
