"""What all studies share: options, workers, stored runs, and the result folder."""

import hashlib
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self, TypedDict

import pandas as pd
from matplotlib.figure import Figure

from abm.scenario import Scenario
from abm.setup import Setup
from grids.errors import InputError, suggest
from runs.commands import Source, prepare, progress_bar
from runs.folders import Folder
from runs.replicates import choose_workers
from runs.results import FORMAT, Results, versions
from runs.studies.scoring import Run, Solver, baseline_of, failure, score_run
from runs.studies.store import RunStore
from runs.workers import check_count, core_count, open_workers
from viz import words
from viz.studies import study_html

Changes = Mapping[str, Any]

MOST_RUNS = 10_000_000
_SOLVES_WORTH_WORKERS = 100


class StudyOptions(TypedDict, total=False):
    """The options that studies share. All but the last two are as for ``compare``."""

    out: str | Path | None
    force: bool
    set: Changes | None
    seed: int | None
    replicates: int | None
    workers: int | None
    progress: bool
    solver: Solver | None
    """``"equations"`` for speed or ``"agents"`` for chance."""
    scheduler: str | None
    """The address of a Dask scheduler, in place of local workers."""


class Study:
    """A base scenario, and the means to run variants of it. Use it in a ``with`` block."""

    def __init__(self, command: str, scenario: Source, options: StudyOptions, solver: Solver) -> None:
        for name in options.keys() - StudyOptions.__annotations__.keys():
            raise TypeError(f"{command}() has no option '{name}'. {suggest(name, StudyOptions.__annotations__)}")
        self.command, self._options = command, options
        self.setup = prepare(
            scenario, options.get("set"), seed=options.get("seed"), replicates=options.get("replicates")
        )
        gap = self.setup.why_no_equations()
        self.solver: Solver = options.get("solver") or ("agents" if gap else solver)
        if self.solver not in ("agents", "equations") or (self.solver == "equations" and gap):
            problem = gap if self.solver == "equations" else f"there is no solver '{self.solver}'"
            raise InputError(f'{problem}. Use "agents"{"" if gap else " or the equations"}.', "solver")
        check_count(options.get("workers"), "workers")
        self.replicates: Sequence[int | None] = (
            range(self.setup.scenario.replicates) if self.solver == "agents" else [None]
        )
        self.failures: list[dict[str, Any]] = []
        self.warnings = words.input_warnings(self.setup)
        self._token = uuid.uuid4().hex
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def begin(self, request: Any, points: int, also: Iterable[Scenario] = (), files: Iterable[Path] = ()) -> None:
        """Claim the folder and start the workers. ``request`` and the rest are whatever else decides the results."""
        options, self._expected = self._options, points * len(self.replicates)
        if self._expected > MOST_RUNS:
            raise InputError(f"this study has {self._expected:,} runs, and the limit is {MOST_RUNS:,}.")
        workers = options.get("workers", 1)
        if self.solver == "agents" and not options.get("scheduler"):
            workers = choose_workers(self.setup, self._expected, workers)
        workers = workers or (core_count() if self._expected >= _SOLVES_WORTH_WORKERS else 1)
        out, force = options.get("out"), options.get("force", False)
        request = [self.command, self.solver, request, self.setup.species.__qualname__]
        self._folder = None if out is None else Folder(out, self.setup.scenario, request, force, also, files)
        if self._folder is None:
            self._store = RunStore(Path(self._stack.enter_context(tempfile.TemporaryDirectory())), self._token)
        else:
            self._store = RunStore(self._folder.path / "runs", self._folder.identity, force)
        self.workers = self._stack.enter_context(open_workers(workers, options.get("scheduler")))
        self.progress = self._stack.enter_context(progress_bar(self.command, options.get("progress", False)))
        self._done = 0

    def variant(self, changes: Changes) -> Setup:
        """The base scenario with some values changed."""
        return Setup(self.setup.scenario.with_values(changes), self.setup)

    @staticmethod
    def _name(changes: Changes, replicate: int | None) -> str:
        return f"{hashlib.sha256(repr(sorted(changes.items())).encode()).hexdigest()[:24]}-{replicate or 0}"

    def _advance(self) -> None:
        self._done += 1
        self.progress(min(self._done / self._expected, 0.99))

    def run(self, points: Iterable[Changes], build: Callable[[Changes], Setup] | None = None) -> None:
        """Carry out, and store, every run of these points that is not stored already."""
        in_hand: dict[tuple[int, int | None], Changes] = {}

        def fail(changes: Changes, replicate: int | None, reason: str) -> None:
            self.failures.append({"values": words.changes(changes), "replicate": replicate, "error": reason})

        def runs() -> Iterator[Run]:
            for point, changes in enumerate(points):
                setup = None
                for replicate in self.replicates:
                    if self._store.get(self._name(changes, replicate)) is not None:
                        self._advance()
                        continue
                    try:
                        setup = setup or (build or self.variant)(changes)
                    except InputError as error:
                        fail(changes, None, str(error))
                        break
                    in_hand[point, replicate] = changes
                    yield Run(point, replicate, setup, baseline_of(setup, self._token))

        for run, result in self.workers.finish(score_run, runs(), failure):
            changes = in_hand.pop((run.point, run.replicate))
            if "error" in result:
                fail(changes, run.replicate, result["error"])
            else:
                self._store.put(self._name(changes, run.replicate), result)
            self._advance()

    def stored(self, changes: Changes) -> dict[int, dict[str, Any]]:
        """A point's finished runs, by replicate."""
        found = {replicate or 0: self._store.get(self._name(changes, replicate)) for replicate in self.replicates}
        return {replicate: run for replicate, run in found.items() if run is not None}

    def scores(self, changes: Changes, zone: int = 0) -> pd.DataFrame:
        """A point's scores in one region, with a row for each finished replicate."""
        rows = {n: run["scores"][zone] for n, run in self.stored(changes).items() if zone < len(run["scores"])}
        return pd.DataFrame(list(rows.values()), list(rows), dtype=float)

    def check_zone(self, zone: int) -> None:
        """Refuse a zone that the scenario does not have."""
        if not 0 <= zone < len(self.setup.regions):
            names = "; ".join(f"{number} is {region.name}" for number, region in enumerate(self.setup.regions))
            raise InputError(f"there is no zone {zone}: {names}.", "zone")

    def no_results(self) -> InputError:
        """The error for a study with nothing to show."""
        first = min(self.failures, key=str, default={"error": "the measure has no value in any run."})
        return InputError(f"no run gave a result. {first['error']}")

    def finish(
        self,
        title: str,
        answer: list[str],
        findings: Mapping[str, Any],
        tables: dict[str, pd.DataFrame],
        figures: Callable[[], Iterable[Figure]],
        shown: Mapping[str, pd.DataFrame],
        streamed: Mapping[str, Iterable[pd.DataFrame]] | None = None,
    ) -> Results:
        """Write the folder. ``shown`` are the report's tables by heading; ``streamed`` are too long to hold whole."""
        if self.failures:
            tables["failures"] = failures = pd.DataFrame(sorted(self.failures, key=str))
            shown = {**shown, "Failed runs": failures}
            first = f"{failures['values'][0]}: {failures['error'][0]}"
            self.warnings.append(f"{len(failures)} run(s) failed and are left out. The first, with {first}")
        summary = {
            "format": FORMAT,
            "command": self.command,
            "model": self.setup.scenario.model,
            "solver": self.solver,
            "answer": answer,
            "warnings": self.warnings,
            **findings,
            "assumed": words.assumed(self.setup),
            "notes": [*self.setup.notes(), *findings.get("notes", [])],
            "seed": self.setup.scenario.seed,
            "replicates": len(self.replicates) if self.solver == "agents" else None,
            "versions": versions(),
        }
        if self._folder is None:
            whole = {name: pd.concat(parts, ignore_index=True) for name, parts in (streamed or {}).items()}
            return Results(summary, tables | whole)
        page = study_html(title, self.setup, summary, figures, shown, version("vectorsim"))
        return self._folder.write(Results(summary, tables), {"report.html": page}, streamed or {})
