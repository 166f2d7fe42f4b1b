"""The ``fit`` command: a dye trial or a trap's counts, told apart by the file's columns."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from abm.anopheles.interventions import AGE_RULES
from grids.declared import as_moment, plain_data
from grids.errors import InputError, listed, optional, suggest, within
from grids.tables import Table
from runs.commands import Source
from runs.fitting import catch_files, dye_trial, trap_counts
from runs.fitting.catch_files import CatchFile
from runs.fitting.chains import Posterior
from runs.results import Results, with_dates
from runs.studies.ranges import ranges_of
from runs.studies.study import Study, StudyOptions
from viz import fits, words

_CLEAR_DIC = 5
_NEAR_THE_END = 0.05


def fit(
    scenario: Source,
    catches: str | Path | Mapping[str, Any],
    vary: Mapping[str, Sequence[float]] | None = None,
    *,
    output: str | None = None,
    days_per_count: int = 1,
    until: dt.date | int | str | None = None,
    zone: int = 0,
    steps: int = 5000,
    **options: Unpack[StudyOptions],
) -> Results:
    """Fit a scenario to a table of catches, with chains of at most ``steps``.

    ``catches`` is a file, or a mapping with ``file`` and any of ``select``, ``count_column``, ``date_column``,
    ``date_order``, ``decimal_mark``, ``missing_codes`` and ``sheet``.

    With ``marked`` and ``unmarked`` columns it is a dye trial, whose variants are compared by DIC. Otherwise the
    scenario keys in ``vary``, each uniform between two ends, are fitted to counts in proportion to ``output``, summed
    over ``days_per_count``. Counts after ``until`` are held out, and the error on them is reported.
    """
    optional("emcee", "studies")
    source = CatchFile(**catches) if isinstance(catches, Mapping) else CatchFile(file=Path(catches))
    if not 10 <= steps <= 1_000_000:
        raise InputError(f"must be 10 to 1,000,000, not {steps}.", "steps")
    with Study("fit", scenario, options, "equations") as study:
        table = source.read()
        request = [plain_data(source, lambda path: path.name), vary, output, days_per_count, until, zone, steps]

        def begin() -> None:
            study.begin(request, 100, files=[source.file])

        if not catch_files.is_dye_trial(table):
            counts = catch_files.trap_counts(table, source, study.setup.clock)
            curve = _curve(study, counts, vary or {}, output, zone, days_per_count)
            held_out = _held_out(study, counts, until, len(curve.spans))
            begin()
            return _fit_trap(study, curve, counts, held_out, steps)
        if output or until is not None or zone or days_per_count != 1 or study.solver == "agents":
            raise InputError("a dye trial is fitted by its own equations: leave out output, until, zone and agents.")
        trial = _trial(study, table, source, vary or {}, steps)
        begin()
        return _fit_trial(study, trial)


def _trial(study: Study, table: Table, source: CatchFile, vary: Mapping[str, Any], steps: int) -> dye_trial.Trial:
    setup = study.setup
    catches = catch_files.trial_catches(table, source, setup.clock, *dye_trial.trial_layout(setup))
    return dye_trial.Trial(catches, dye_trial.priors_for(setup, catches, vary), setup.scenario.seed, steps)


def _fit_trial(study: Study, trial: dye_trial.Trial) -> Results:
    rows, answer, posteriors, best = [], [], {}, dye_trial.BASIC[0]
    for family in ("basic", "age")[: 1 + trial.graded]:
        variants = dye_trial.BASIC if family == "basic" else [replace(best, age_rule=rule) for rule in AGE_RULES]
        for variant, posterior in study.workers.finish(trial.fit, variants):
            posteriors[variant] = posterior
            study.progress(len(posteriors) / (6 + 4 * trial.graded))
        best, second, *_ = ranked = sorted(variants, key=lambda variant: posteriors[variant].dic)
        for variant in ranked:
            found = posteriors[variant]
            gap = found.dic - posteriors[best].dic
            fields = {"dic": found.dic, "dic_gap": gap, "effective_parameters": found.effective_parameters}
            rows.append({"family": family, "variant": str(variant), **fields, "converged": found.converged})
        lead = posteriors[second].dic - posteriors[best].dic
        doubt = ", which is too little to tell them apart" if lead < _CLEAR_DIC else ""
        answer.append(f"Of the {family} variants, DIC prefers {best}. It is {lead:.1f} ahead of {second}{doubt}.")
    if loose := [str(variant) for variant in posteriors if variant != best and not posteriors[variant].converged]:
        study.warnings.append(f"These variants have not converged, so their DIC is unsure: {'; '.join(sorted(loose))}.")
    variants_table, fitted = pd.DataFrame(rows), trial.fitted(best, posteriors[best])
    every = {str(variant): posteriors[variant].estimates for variant in sorted(posteriors, key=str)}
    tables = {"variants": variants_table, "all_estimates": pd.concat(every, names=["variant"]).reset_index(level=0)}
    shown = variants_table.round(1).set_axis(["Family", "Variant", "DIC", "Behind by", "pD", "Converged"], axis=1)
    findings = {"preferred": list(variants_table.query("dic_gap == 0")["variant"]), "notes": trial.catches.notes}
    return _finish(study, posteriors[best], fitted, answer, findings, tables, {"Variants, within each family": shown})


def _curve(
    study: Study, counts: catch_files.Catches, vary: Mapping[str, Any], output: str | None, zone: int, days: int
) -> trap_counts.Curve:
    setup, spans = study.setup, ranges_of(study.setup.scenario, vary)
    study.check_zone(zone)
    if not spans:
        raise InputError("give the keys to fit, each with its range, such as parameters.KEY=1:10.", "vary")
    for span in spans:
        if span.kind is dt.date:
            raise InputError("a date cannot be fitted. Give its range in day numbers.", span.key)
    names = [found.name for found in setup.species.outputs(setup)]
    if study.solver == "equations":
        names = [name for name in names if name in trap_counts.solve_once(setup, None).series]
    if output is None or output not in names:
        problem = "say which output the trap samples." if output is None else f"there is no output '{output}'."
        raise InputError(f"{problem} {suggest(output, names)}", "output")
    if not 1 <= days <= 366:
        raise InputError(f"must be 1 to 366, not {days}.", "days_per_count")
    return trap_counts.Curve(setup, study.replicates, spans, output, zone, days, counts.days)


def _held_out(study: Study, counts: catch_files.Catches, until: Any, keys: int) -> Any:
    with within("until"):
        held_out = counts.days > (np.inf if until is None else study.setup.clock.day(as_moment(until)))
        if (used := int((~held_out).sum())) < keys + 3 or not counts.counts[~held_out].any():
            raise InputError(f"{used} count(s) are too few, or all 0, to fit {keys} key(s), a scale and a dispersion.")
    return held_out


def _fit_trap(
    study: Study, curve: trap_counts.Curve, counts: catch_files.Catches, held_out: Any, steps: int
) -> Results:
    fitting, seed = trap_counts.TrapFit(curve, counts.counts[:, 0], held_out, study.workers), study.setup.scenario.seed
    posterior = fitting.fit(seed, steps)
    fitted = fitting.fitted(posterior, seed)
    errors = trap_counts.errors(fitted)
    answer = [
        f"On the {row.number} {row.counts} counts, which average {words.number(row.mean_count)}, the fit is off by "
        f"{words.number(row.mean_absolute_error)} on average (a constant would be off by "
        f"{words.number(row.error_of_a_constant)}), and {words.percent(row.inside_95_percent)} lie in its 95% range."
        for row in errors.itertuples()
    ]
    for span, row in zip(curve.spans, posterior.estimates.itertuples(), strict=False):
        if min(row.low - span.low, span.high - row.high) < _NEAR_THE_END * min(row.high - row.low, row.median):
            study.warnings.append(f"{span.key} reaches an end of its range, so the range limits it, not the counts.")
    findings = {
        "output": curve.output,
        "errors": errors.replace(np.nan, None).to_dict("records"),
        "notes": counts.notes,
    }
    shown = errors.round(2).rename(columns=lambda name: name.replace("_", " ").capitalize())
    fitted = with_dates(fitted, study.setup)
    return _finish(study, posterior, fitted, answer, findings, {"errors": errors}, {"Errors": shown})


def _finish(
    study: Study,
    posterior: Posterior,
    fitted: pd.DataFrame,
    answer: list[str],
    findings: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    shown: dict[str, pd.DataFrame],
) -> Results:
    estimates = posterior.estimates
    ranges = [
        f"{words.number(r.median)} ({words.number(r.low)} to {words.number(r.high)})" for r in estimates.itertuples()
    ]
    named = zip(estimates["parameter"], ranges, strict=True)
    wanted = [f"{name} {text}" for name, text in named if not name.startswith(("catch_", "dispersion"))]
    answer.append(f"Medians and 95% intervals: {'; '.join(wanted)}.")
    if not posterior.converged:
        loose = listed(estimates["parameter"][~estimates["converged"]])
        study.warnings.append(
            f"The chain has not converged in {posterior.steps:,} steps, for {loose}. Do not rely on these estimates: "
            "allow more steps, or fit fewer values."
        )
    table = pd.DataFrame({"Parameter": estimates["parameter"], "Median (95% interval)": ranges})
    table["Prior"], table["Effective draws"] = estimates["prior"], estimates["effective_draws"].round()
    table["R-hat"], table["Converged"] = estimates["r_hat"].round(3), estimates["converged"]
    findings |= {"converged": posterior.converged, "steps": posterior.steps}
    tables |= {"estimates": estimates, "fitted": fitted, "draws": posterior.draws}

    def figures() -> list[Any]:
        return [fits.fitted_figure(fitted, study.setup.clock), fits.posterior_figure(posterior.draws)]

    return study.finish("Fit", answer, findings, tables, figures, {"Estimates": table, **shown})
