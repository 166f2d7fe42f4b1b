"""Several plans side by side, on paired seeds."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from abm.scenario import Scenario
from abm.setup import Setup
from grids.errors import InputError
from runs.bundled import load_scenario
from runs.commands import Source
from runs.results import Results
from runs.studies.scoring import choose_score
from runs.studies.statistics import estimate
from runs.studies.study import Study, StudyOptions
from viz import studies


def named_plans(plans: Mapping[str, Source] | Sequence[Source]) -> dict[str, Source]:
    """Each plan under a name of its own."""
    if isinstance(plans, Mapping):
        return dict(plans)
    names = [plan.title or "plan" if isinstance(plan, Scenario) else Path(plan).stem for plan in plans]
    unique = [name if names.count(name) == 1 else f"{name} {place}" for place, name in enumerate(names, 1)]
    return dict(zip(unique, plans, strict=True))


def _in_one_world(study: Study, name: str, plan: Scenario) -> Setup:
    base = study.setup.scenario
    for key in ("model", "space", "weather", "clock"):
        if getattr(plan, key) != getattr(base, key):
            what = "period" if key == "clock" else key
            raise InputError(f"'{name}' has another {what} than the first plan, so they cannot be ranked fairly.")
    if plan.parameters != base.parameters:
        study.warnings.append(f"'{name}' has other parameters than the first plan, not only other interventions.")
    setup = Setup(plan.with_values({"seed": base.seed}), study.setup)
    if study.solver == "equations" and (gap := setup.why_no_equations()):
        raise InputError(f"for '{name}', {gap}. Use the agents.", "solver")
    return setup


def rank(
    plans: Mapping[str, Source] | Sequence[Source],
    *,
    measure: str | None = None,
    lower_is_better: bool = False,
    **options: Unpack[StudyOptions],
) -> Results:
    """Rank scenarios of one place and period by a measure, with 95% intervals on their paired differences.

    All take the first one's seed and number of replicates. The tables are ``ranking``, ``differences`` and ``runs``.
    """
    sources = named_plans([plans] if isinstance(plans, str) else plans)
    if len(sources) < 2:
        raise InputError("give at least two plans to rank.")
    with Study("rank", next(iter(sources.values())), options, "agents") as study:
        loaded = {name: load_scenario(plan).with_values(options.get("set") or {}) for name, plan in sources.items()}
        setups = {name: _in_one_world(study, name, plan) for name, plan in loaded.items()}
        score = choose_score(study.setup, study.solver, measure or study.setup.species.ranked_by)
        study.begin(list(setups), len(setups), also=[setup.scenario for setup in setups.values()])
        study.run(({"plan": name} for name in setups), lambda point: setups[point["plan"]])

        runs = {name: study.scores({"plan": name}) for name in setups}
        values = pd.DataFrame({name: scores.get(score.name, pd.Series(dtype=float)) for name, scores in runs.items()})
        if (missing := values.isna().any()).any():
            study.warnings.append(
                f"{score.name} has no value in some runs of {', '.join(missing.index[missing])}. Those runs are left "
                "out, which can bias the ranking."
            )
        order = list(values.mean().dropna().sort_values(ascending=lower_is_better, kind="stable").index)
        if len(order) < 2:
            raise study.no_results()
        means = {name: estimate(values[name], score.name == "eliminated") for name in order}
        gaps = {(a, b): estimate(values[a] - values[b]) for place, a in enumerate(order) for b in order[place + 1 :]}
        ranking = pd.DataFrame([{"rank": n, "plan": name, **means[name]._asdict()} for n, name in enumerate(order, 1)])
        differences = pd.DataFrame([{"plan": a, "less": b, **gap._asdict()} for (a, b), gap in gaps.items()])

        best, second = order[:2]
        lead = gaps[best, second]
        unit = "points" if score.unit == "share" else score.unit
        by_chance = lead.mean == 0 or (study.solver == "agents" and not (lead.low > 0 or lead.high < 0))
        answer = [
            f"Best is '{best}'. {score.label}: {means[best].text(score.unit)}.",
            f"It differs from the next, '{second}', by {lead.text(unit)}"
            + (", which does not tell them apart." if by_chance else "."),
        ]
        shown = ranking[["rank", "plan"]].assign(**{score.label: [means[name].text(score.unit) for name in order]})
        shown["Difference of the best from it"] = ["", *(gaps[best, name].text(unit) for name in order[1:])]

        def figures() -> list[Any]:
            stored = {name: list(study.stored({"plan": name}).values()) for name in order}
            curves = {name: (r[0]["days"], np.mean([run["curve"] for run in r], axis=0)) for name, r in stored.items()}
            untreated = np.mean([run["untreated_curve"] for run in stored[best]], axis=0)
            return [studies.ranking_figure(ranking, score), studies.plan_curves(study.setup, curves, untreated)]

        each_run = pd.concat(runs, names=["plan", "replicate"]).reset_index()
        tables = {"ranking": ranking, "differences": differences, "runs": each_run}
        findings = {"measure": score.name, "ranking": order, "best_is_clear": not by_chance}
        return study.finish("Plans ranked", answer, findings, tables, figures, {"Ranking": shown})
