"""Speed against plain Mesa, against EMOD, and against the least that any compiled loop could do."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from abm.compiling import compiled
from abm.draws import luck_of, uniform
from abm.scenario import Scenario
from abm.setup import Setup
from grids.errors import InputError
from runs.benchmarks.plain_mesa import PlainTsetse
from runs.benchmarks.timing import Finding, insect_steps, median_seconds, seconds, strip, whole_run

_LATE_LIFE = {"kind": "late_life_insecticide"}


def plain_mesa() -> Iterator[Finding]:
    """The strip's own speed, and a tenth of it against ordinary ``CellAgent`` objects."""
    year = strip()
    (taken,) = median_seconds(whole_run(year), rounds=3)
    yield Finding("Tsetse, 450,000 flies for a year", insect_steps(year) / taken / 1e6, "million fly-days/s", 30)
    model = year.species(year)
    yield Finding("Memory for each fly, with spare room", model.population.store.nbytes / 450_000, "bytes", at_most=32)

    small = strip(45_000, days=120)

    def run_plain() -> None:
        plain = PlainTsetse(Setup(small), seed=1)
        for _ in range(small.clock.steps):
            plain.step()

    ratio = seconds(run_plain) / median_seconds(whole_run(small))[0]
    yield Finding("Tsetse against plain Mesa agents, 45,000 flies", ratio, "×", 200)


def emod(binary: Path, folders: Sequence[Path]) -> Iterator[Finding]:
    """Anopheles against each prepared EMOD run, in female-days a second."""
    ours = Scenario(model="anopheles", days=365, parameters={"females": 100_000})
    rate = insect_steps(ours) / median_seconds(whole_run(ours))[0]
    for folder in folders:
        with tempfile.TemporaryDirectory() as scratch:
            command = [binary.resolve(), "--config", "config.json", "--input-path", ".", "--output-path", "output"]
            try:
                mode = json.loads((folder / "config.json").read_text())["parameters"]["Vector_Sampling_Type"]
                shutil.copytree(folder, scratch, dirs_exist_ok=True)
                taken = seconds(partial(subprocess.run, command, cwd=scratch, capture_output=True, check=True))
                chart = json.loads(Path(scratch, "output", "InsetChart.json").read_text())
                females = sum(chart["Channels"]["Adult Vectors"]["Data"])
            except (OSError, ValueError, KeyError, subprocess.CalledProcessError) as error:
                detail = getattr(error, "stderr", b"").decode(errors="replace").strip()[-200:] or error
                raise InputError(f"EMOD did not run in {folder}: {detail}", "emod") from None
        name, bound = ("individuals", 25) if mode == "TRACK_ALL_VECTORS" else ("cohorts", 1)
        yield Finding(f"Anopheles, 100,000 females, against EMOD's {name}", rate * taken / females, "×", bound)


@compiled
def _touch(records: Any, luck: int) -> None:
    for row in range(len(records)):
        insect = records[row]
        insect.age += uniform(luck_of(luck, insect.id), 1) < 0.5


def _bare_run(records: Any, steps: int) -> None:
    for step in range(steps):
        _touch(records, step)


def bare_loop() -> Iterator[Finding]:
    """Each model's cost for an insect's step, over that of one draw and one update on as many records."""
    summer = {"start": "2021-04-01", "days": 180, "weather": {"temperature_c": 25}}
    for scenario in (
        strip(days=180),
        Scenario(model="aedes", space={"kind": "patch", "area_ha": 500}, **summer),
        Scenario(model="anopheles", parameters={"females": 300_000}, interventions=[{"kind": "bed_nets", "start": 90}]),
        Scenario(model="resistance", cycles=150, parameters={"females": 300_000}, interventions=[_LATE_LIFE]),
        Scenario(model="triatoma", days=540, space={"kind": "grid", "width": 120, "height": 120, "cell_m": 25}),
    ):
        steps = scenario.clock.steps
        records = np.zeros(insect_steps(scenario) // steps, scenario.species.agent_class.record_type)
        records["id"] = np.arange(len(records))
        _touch(records, 0)
        ours, bare = median_seconds(whole_run(scenario), partial(_bare_run, records, steps))
        name = f"{scenario.model.capitalize()}: cost of an insect's {scenario.clock.unit} over a bare loop's"
        yield Finding(name, ours / bare, "×", at_most=8)
