"""Morris screening of which values matter (Douchet et al. 2021, section F)."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from abm.interventions import Intervention
from abm.setup import Setup
from grids.errors import InputError, listed, optional
from runs.commands import Source
from runs.results import Results
from runs.studies.ranges import Range, ranges_of
from runs.studies.scoring import choose_score, scores_of
from runs.studies.study import Study, StudyOptions
from viz import studies, words

_SHARE_EITHER_WAY = 0.25
_DAYS_EITHER_WAY = 60


def default_ranges(setup: Setup) -> dict[str, tuple[Any, Any]]:
    """The plan's amounts and the assumed parameters, a quarter either way, and each start, 60 days either way."""
    scenario, clock = setup.scenario, setup.clock
    ranges: dict[str, tuple[Any, Any]] = {}
    keys = words.assumed(setup)
    for place, scheduled in enumerate(setup.plan.scheduled):
        own = sorted(scheduled.what.model_fields_set - Intervention.model_fields.keys())
        keys += [f"interventions.{place}.{name}" for name in (*own, "every_days", "times")]
        if scheduled.what.start is not None:
            day = scheduled.rounds.start
            ends = max(day - _DAYS_EITHER_WAY, 0), min(day + _DAYS_EITHER_WAY, clock.steps - 1, scheduled.last_day)
            dated = isinstance(scheduled.what.start, dt.date)
            ranges[f"interventions.{place}.start"] = (clock.date(ends[0]), clock.date(ends[1])) if dated else ends
    for key in keys:
        if type(value := scenario.value(key)) in (int, float) and value > 0:
            holder, _, name = key.rpartition(".")
            bounds = next(about.bounds for about in scenario.value(holder).declarations() if about.name == name)
            low = max(value * (1 - _SHARE_EITHER_WAY), bounds.get("ge", 0))
            most = bounds.get("le", (value + bounds.get("lt", np.inf)) / 2)
            high = min(value * (1 + _SHARE_EITHER_WAY), most)
            ranges[key] = (
                (round(low), min(max(round(high), value + 1), most)) if isinstance(value, int) else (low, high)
            )
    return {key: ends for key, ends in ranges.items() if ends[0] < ends[1]}


def sensitivity(
    scenario: Source,
    vary: Mapping[str, Sequence[Any]] | None = None,
    *,
    trajectories: int = 100,
    levels: int = 10,
    measure: str | None = None,
    zone: int = 0,
    **options: Unpack[StudyOptions],
) -> Results:
    """Screen the keys of ``vary``, each between two ends, by Morris's elementary effects.

    ``tables["effects"]`` has μ, μ* and σ for every key and every measure of the model. μ* is the mean size of the
    change in the measure across a key's whole range, so it depends on the ranges given.
    """
    sampler, analyser = (optional(f"SALib.{part}.morris", "studies") for part in ("sample", "analyze"))
    with Study("sensitivity", scenario, options, "equations") as study:
        setup, seed = study.setup, study.setup.scenario.seed % 2**32
        spans = ranges_of(setup.scenario, vary or default_ranges(setup))
        score = choose_score(setup, study.solver, measure or setup.species.effort_goal)
        study.check_zone(zone)
        if len(spans) < 2:
            raise InputError("give at least two keys with ranges, or use `sweep` for one.", "vary")
        if not 2 <= trajectories <= 10_000 or not 2 <= levels <= 100 or levels % 2:
            raise InputError("trajectories must be 2 to 10,000, and levels an even number from 2 to 100.")
        problem = {"num_vars": len(spans), "names": [s.key for s in spans], "bounds": [[0, 1]] * len(spans)}
        design = sampler.sample(problem, trajectories, num_levels=levels, seed=seed)
        points = [_point(spans, shares) for shares in design]
        study.begin([spans, trajectories, levels, score.name, zone], len(points))
        study.run(points)

        scores = pd.DataFrame([study.scores(point, zone).mean(skipna=False) for point in points])
        measures = scores_of(setup, study.solver)
        wanted = dict.fromkeys([score.name, *(m.name for m in setup.species.measures(setup))])
        effects = []
        for name in (name for name in wanted if name in scores):
            whole = scores[name].notna().to_numpy().reshape(trajectories, -1).all(axis=1)
            rows = np.repeat(whole, len(spans) + 1)
            if name == score.name and not whole.all():
                study.warnings.append(f"Only {whole.sum()} of the {trajectories} trajectories give {name} throughout.")
            if whole.sum() >= 2:
                found = analyser.analyze(
                    problem, design[rows], scores[name].to_numpy()[rows], num_levels=levels, seed=seed
                )
                columns = {column: np.asarray(found[column]) for column in ("mu", "mu_star", "mu_star_conf", "sigma")}
                table = pd.DataFrame({"measure": name, "key": problem["names"], **columns, "trajectories": whole.sum()})
                effects.append(table.sort_values("mu_star", ascending=False, kind="stable"))
        if not effects or effects[0]["measure"].iloc[0] != score.name:
            raise study.no_results()

        ranked, unit = effects[0], "points" if score.unit == "share" else score.unit
        ends = {s.key: f"{words.shown(s.value(s.low))} to {words.shown(s.value(s.high))}" for s in spans}
        shown = pd.DataFrame({"Key": ranked["key"], "Range": ranked["key"].map(ends)})
        for heading, column in (("μ*", "mu_star"), ("± (95%)", "mu_star_conf"), ("μ", "mu"), ("σ", "sigma")):
            shown[heading] = [words.amount(value, unit) for value in ranked[column]]
        minor = list(ranked["key"][ranked["mu_star"] < 0.1 * ranked["mu_star"].max()])
        leaders = ", then ".join(f"{key} ({size})" for key, size in zip(shown["Key"][:3], shown["μ*"], strict=False))
        answer = [f"{score.label} depends most on {leaders}. Each figure is its mean change across that key's range."]
        answer = answer if ranked["mu_star"].any() else [f"{score.label} does not change with any of these keys."]
        answer += [f"Under a tenth as influential as the first: {listed(minor, 20)}."] if minor else []

        def figures() -> list[Any]:
            return [studies.morris_figure([(measures[table["measure"].iloc[0]], table) for table in effects])]

        findings = {"measure": score.name, "ranking": list(ranked["key"]), "ranges": ends}
        tables = {"effects": pd.concat(effects, ignore_index=True), "runs": pd.DataFrame(points).join(scores)}
        return study.finish("Sensitivity", answer, findings, tables, figures, {score.label: shown})


def _point(spans: Sequence[Range], shares: Any) -> dict[str, Any]:
    return {s.key: s.value(s.low + share * (s.high - s.low)) for s, share in zip(spans, shares, strict=True)}
