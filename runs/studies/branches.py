"""Warming a scenario up once, and carrying it on under one plan or several."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.limits import MOST_REPLICATES
from abm.setup import Setup
from grids.declared import as_moment
from grids.errors import InputError, within
from runs.bundled import load_scenario
from runs.checkpoints import Checkpoint, save_model
from runs.commands import Source, prepare
from runs.results import Results, with_dates
from runs.studies.rank import named_plans
from runs.studies.statistics import estimate
from runs.studies.study import Study
from viz import studies


def warm_up(
    scenario: Source,
    file: str | os.PathLike[str],
    until: int | dt.date | str,
    *,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    force: bool = False,
) -> Path:
    """Run a scenario's first replicate up to a day or date, and save it as a checkpoint."""
    setup = prepare(scenario, set, seed=seed)
    with within("until"):
        if (day := setup.clock.day(as_moment(until))) > setup.clock.steps:
            raise InputError(f"the scenario ends sooner, on {setup.clock.name(setup.clock.steps)}.")
    if Path(file).exists() and not force:
        raise InputError(f"{file} already exists. Give another file name, or replace it with --force.")
    model = setup.species(setup)
    for _ in range(day):
        model.step()
    return save_model(model, file, force)


def _future(saved: Checkpoint, setup: Setup, replicate: int) -> pd.DataFrame:
    model = saved.restore(setup)
    if replicate:
        model.reseed(int(np.random.SeedSequence([model._key, replicate]).generate_state(1)[0]))
    rows = [model.totals()]
    while model.day < setup.clock.steps:
        model.step()
        rows.append(model.totals())
    return pd.DataFrame(rows, pd.RangeIndex(saved.day, setup.clock.steps + 1, name=setup.clock.unit))


def resume(
    file: str | os.PathLike[str],
    plans: Mapping[str, Source] | Sequence[Source] = (),
    *,
    set: Mapping[str, Any] | None = None,
    replicates: int = 1,
    out: str | Path | None = None,
    force: bool = False,
    progress: bool = False,
) -> Results:
    """Carry a checkpoint on to its end: under its own plan, or under the interventions of each scenario in ``plans``.

    Replicate 0 keeps the saved luck, so it equals an unbroken run. Further replicates are other futures of the same
    state, paired across plans. ``tables["agents"]`` has the outputs by plan, replicate and day.
    """
    if not 1 <= replicates <= MOST_REPLICATES:
        raise InputError(f"must be 1 to {MOST_REPLICATES:,}, not {replicates}.", "replicates")
    saved, changes = Checkpoint(file), dict(set or {})
    own = {name: {"interventions": load_scenario(plan).interventions} for name, plan in named_plans(plans).items()}
    setups = {name: saved.branch(plan | changes) for name, plan in (own or {"saved plan": {}}).items()}
    first, *others = (setup.scenario for setup in setups.values())
    options: Any = {"solver": "agents", "replicates": replicates, "out": out, "force": force, "progress": progress}
    with Study("resume", first, options, "agents") as study:
        study.begin(list(setups), len(setups), also=others, files=[saved.path])
        futures = {}
        for name, setup in setups.items():
            for replicate in range(replicates):
                futures[name, replicate] = _future(saved, setup, replicate)
                study.progress(len(futures) / (len(setups) * replicates))
        table = pd.concat(futures, names=["plan", "replicate"]).reset_index()
        output, clock = study.setup.species.leading_output(study.setup), study.setup.clock
        runs = {name: np.array([futures[name, n][output.name] for n in range(replicates)]) for name in setups}
        unit = "share" if output.is_share else "number"
        answer = [f"{output.label}, on average from {clock.name(saved.day)} to {clock.name(clock.steps)}:"]
        answer += [f"{name}: {estimate(values.mean(axis=1)).text(unit)}." for name, values in runs.items()]
        curves = {name: (np.arange(saved.day, clock.steps + 1), values.mean(axis=0)) for name, values in runs.items()}
        tables = {"agents": with_dates(table, study.setup)}
        findings = {"from_day": saved.day}
        return study.finish("Resumed", answer, findings, tables, lambda: [studies.plan_curves(study.setup, curves)], {})
