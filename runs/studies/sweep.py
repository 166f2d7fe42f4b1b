"""A grid of values times replicates."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from abm.scenario_files import toml_value
from grids.declared import plain_data
from grids.errors import InputError
from runs.commands import Source
from runs.results import Results
from runs.studies.ranges import plain
from runs.studies.scoring import choose_score, scores_of
from runs.studies.statistics import estimate
from runs.studies.study import Changes, Study, StudyOptions
from viz import studies, words

_MOST_CURVES = 8


def _cell(value: Any) -> Any:
    data = plain_data(value)
    return toml_value(data) if isinstance(data, dict | list) else data


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any]],
    *,
    measure: str | None = None,
    zone: int = 0,
    **options: Unpack[StudyOptions],
) -> Results:
    """Run every combination of the values in ``vary``, by default with the agents.

    ``tables["runs"]`` has every score of every run, and ``tables["points"]`` the mean of ``measure`` at each point.
    Replicate *n* has the same luck at every point. With ``out``, a broken sweep carries on when called again.

    >>> found = sweep("tsetse-isolated", {"interventions.0.daily_kill": [0.01, 0.04]}, solver="equations")
    >>> found.tables["points"]["mean"].is_monotonic_increasing
    True
    """
    with Study("sweep", scenario, options, "agents") as study:
        grid = {key: [plain(value) for value in values] for key, values in vary.items()}
        _check(study, grid)
        score = choose_score(study.setup, study.solver, measure)
        study.check_zone(zone)

        def points() -> Iterator[Changes]:
            return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))

        count = math.prod(map(len, grid.values()))
        named = [study.setup.scenario.with_values({k: v}) for k in grid if k.endswith("file") for v in grid[k]]
        study.begin(plain_data(grid), count, files=[file for other in named for file in other.files()])
        study.run(points())

        rows, texts, curves, names = [], [], {}, dict.fromkeys(scores_of(study.setup, study.solver))
        for changes in points():
            scores = study.scores(changes, zone)
            names |= dict.fromkeys(scores.columns)
            found = estimate(scores.get(score.name, []), score.name == "eliminated")
            rows.append({key: _cell(value) for key, value in changes.items()} | found._asdict())
            texts.append(found.text(score.unit))
            if count <= _MOST_CURVES and (runs := list(study.stored(changes).values())):
                curves[words.changes(changes, short=True)] = (
                    runs[0]["days"],
                    np.mean([r["curve"] for r in runs], axis=0),
                )
        table = pd.DataFrame(rows)
        if not table["runs"].any():
            raise study.no_results()
        if not study.failures and (table["runs"] < len(study.replicates)).any():
            study.warnings.append(f"{score.name} has no value in some runs, and the means leave those out.")

        def each_run() -> Iterator[pd.DataFrame]:
            for changes in points():
                values = {key: _cell(value) for key, value in changes.items()}
                if rows := [
                    values | {"replicate": replicate, "zone": region} | names | scores
                    for replicate, run in study.stored(changes).items()
                    for region, scores in enumerate(run["scores"])
                ]:
                    yield pd.DataFrame(rows).astype(dict.fromkeys(names, float))

        def extreme(row: int) -> str:
            return f"{words.amount(table['mean'][row], score.unit)} with {words.changes(table.loc[row, list(grid)])}"

        where = f", in {study.setup.regions[zone].name}" if zone else ""
        answer = [f"{score.label}{where}: from {extreme(table['mean'].idxmin())} to {extreme(table['mean'].idxmax())}."]
        shown = table[list(grid)].assign(**{score.label: texts})

        def figures() -> Iterator[Any]:
            yield studies.sweep_figure(table, list(grid), score)
            if curves and not {"start", "end", "days", "cycles"} & grid.keys():
                yield studies.plan_curves(study.setup, curves)

        findings = {"measure": score.name, "zone": zone, "points": count}
        tables = {"points": table.assign(measure=score.name)}
        return study.finish("Sweep", answer, findings, tables, figures, {"Each point": shown}, {"runs": each_run()})


def _check(study: Study, grid: Mapping[str, list[Any]]) -> None:
    """Refuse at once a key or value that could work at no point."""
    if not grid:
        raise InputError("give at least one key and its values.", "vary")
    for key, values in grid.items():
        if not values or len(set(map(repr, values))) < len(values):
            raise InputError("give one or more values, none of them twice.", key)
        if key in ("replicates", "model"):
            raise InputError("this key cannot be swept.", key)
    first = {key: values[0] for key, values in grid.items()}
    for key, values in grid.items():
        for value in values:
            errors = []
            for changes in (first | {key: value}, {key: value}):
                try:
                    study.setup.scenario.with_values(changes)
                    break
                except InputError as error:
                    errors.append(error)
            if len(errors) == 2 and errors[1].key and key.startswith(errors[1].key):
                raise errors[1]
