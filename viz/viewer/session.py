"""What one open page holds: a scenario, its live run, and the user's choices. Nothing here is shared."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from abm.outcome import Arms, Ensemble, Outcome
from abm.scenario import Scenario
from abm.scenario_files import scenario_text
from abm.setup import Setup
from grids.errors import InputError
from viz import style, words
from viz.report import report_html
from viz.viewer.background import Background, Replicate
from viz.viewer.colouring import colourings
from viz.viewer.editor import Editor
from viz.viewer.inspector import cell_panel, insect_panel
from viz.viewer.live import LiveRun
from viz.viewer.live_curves import LiveCurves
from viz.viewer.live_map import LiveMap

SPEEDS = (2, 10, 30, 100)
"""Steps a second."""
_FRAMES_A_SECOND = 10
_SECONDS_A_FRAME_TO_THE_END = 0.3


@dataclass(frozen=True)
class Services:
    """The work that the viewer borrows from the layer above it."""

    bundled: Mapping[str, str]
    """The title of each bundled scenario."""
    load: Callable[[str], Scenario]
    solve: Callable[[Setup], Arms]
    replicate: Replicate
    csv: Callable[[Outcome], str]


class Session:
    """Each public method is something that the user does."""

    def __init__(self, services: Services, scenario: Scenario, name: str) -> None:
        self._services, self._first = services, (name, scenario)
        self.speed = SPEEDS[1]
        self.notice = ""
        self.version = 0
        """Rises when the editor's form may have changed."""
        self._background: Background | None = None
        self._open(name, scenario)

    def _open(self, name: str, scenario: Scenario) -> None:
        self._adopt(scenario, fresh=True)
        self.colour_by = "age"
        self.name, self.editor = name, Editor(scenario, self._adopt)

    def _adopt(self, scenario: Scenario, fresh: bool = False) -> None:
        """Switch to this scenario, at day 0. If it cannot run, raise and change nothing."""
        setup = Setup(scenario, None if fresh else self.run.setup)
        setup.check_agents_fit()
        run = LiveRun(setup, None if setup.why_no_equations() else self._services.solve(setup))
        self.close()
        self._replicates: Outcome | None = None
        if fresh or self.output not in [output.name for output in run.outputs]:
            self.output: str = setup.species.leading_output(setup).name
        self.zone = min(1, len(setup.regions) - 1)
        if fresh or setup.landscape is not self.run.setup.landscape:
            self.picked: int | None = 0 if len(setup.landscape) == 1 else None
        self._start(run)

    def _start(self, run: LiveRun) -> None:
        self.run: LiveRun = run
        self.mode, self.notice, self._broken = "paused", "", False
        self._map: LiveMap | None = None
        self._curves: LiveCurves | None = None

    def close(self) -> None:
        """Stop any replicates."""
        if self._background is not None:
            self._background.cancel()
        self._background = None

    def open(self, name: str) -> None:
        """Open a bundled scenario or a file."""
        self._open(name, self._first[1] if name == self._first[0] else self._services.load(name))

    def reset(self) -> None:
        """Go back to day 0, keeping the edits and any replicates."""
        self._start(LiveRun(self.run.setup, self.run.equations))

    def step(self, steps: int = 1, seconds: float = 1.0) -> None:
        """Take up to so many steps, for up to so long."""
        deadline = time.monotonic() + seconds
        try:
            for _ in range(0 if self._broken else steps):
                self.run.step()
                if self.run.finished or time.monotonic() > deadline:
                    break
        except InputError:
            self.mode, self._broken = "paused", True  # the day was left half done
            raise
        if self.run.finished:
            self.mode = "paused"

    def tick(self) -> None:
        """The page is ready for another frame."""
        if self.mode == "playing":
            self.step(max(1, self.speed // _FRAMES_A_SECOND))
        elif self.mode == "finishing":
            self.step(self.run.setup.clock.steps, _SECONDS_A_FRAME_TO_THE_END)
        if (batch := self._background) is not None and not batch.running:
            self._background, self._curves, self.notice = None, None, batch.error
            self._replicates = Outcome(self.run.setup, batch.arms, self.run.equations) if batch.arms else None

    def replicate(self) -> None:
        """Start the scenario's replicates, or stop them if they are running."""
        if self._background is None:
            self._background = Background(self.run.setup, self._services.replicate)
        else:
            self.close()

    def choose(self, name: str, value: Any) -> None:
        """Set ``mode``, ``speed``, ``colour_by``, ``output`` or ``zone``."""
        if value not in self._options()[name]:
            raise InputError(f"'{value}' is not a choice for {name}.")
        setattr(self, name, value)
        self._map = None if name == "colour_by" else self._map
        self._curves = None if name in ("output", "zone") else self._curves

    def pick(self, across: float, down: float) -> None:
        """Pick the cell under a click on the map."""
        if self._map is not None and (cell := self._map.cell_at(across, down)) is not None:
            self.picked = cell

    def follow(self) -> None:
        """Follow an insect in the picked cell."""
        before = self.run.followed
        self.run.follow(self.picked)
        self.notice = "There is no insect here to follow yet." if self.run.followed is before else ""

    def act(self, action: str, *arguments: Any) -> None:
        """Do what the page asks. A refusal becomes a notice, and the page lives on."""
        edits = {"edit": self.editor.edit, "add": self.editor.add, "remove": self.editor.remove, "open": self.open}
        others = (self.reset, self.step, self.tick, self.replicate, self.choose, self.pick, self.follow)
        actions: dict[str, Any] = edits | {method.__name__: method for method in others}
        try:
            actions[action](*arguments)
        except InputError as error:
            self.notice = str(error)
        self.version += action in edits

    def _options(self) -> dict[str, dict[Any, str]]:
        setup = self.run.setup
        return {
            "mode": dict.fromkeys(("paused", "playing", "finishing"), ""),
            "speed": {speed: f"{speed} {setup.clock.unit}s a second" for speed in SPEEDS},
            "colour_by": {name: name for name in colourings(setup.clock.unit)},
            "output": {output.name: output.label for output in self.run.outputs},
            "zone": {place: region.name for place, region in enumerate(setup.regions) if place},
        }

    def _pictures(self) -> tuple[str, str]:
        with style.styled():
            if self._map is None or self._map.outgrown:
                self._map = LiveMap(self.run, self.colour_by)
            if self._curves is None or (curves := self._curves.frame()) is None:
                output = next(output for output in self.run.outputs if output.name == self.output)
                band = self._replicates.agents if self._replicates else None
                self._curves = LiveCurves(self.run, output, self.zone, band)
                curves = self._curves.frame()
            return self._map.frame(self.picked), curves or ""

    def frame(self) -> dict[str, Any]:
        """Everything on the stage, as plain data for the page."""
        run, clock, found = self.run, self.run.setup.clock, self._replicates
        playing_wait = 1000 // min(self.speed, _FRAMES_A_SECOND)
        waits = {"playing": playing_wait, "finishing": 0, "paused": 400 if self._background else None}
        return {
            **dict(zip(("map", "curves"), self._pictures(), strict=True)),
            "when": clock.name(run.day),
            "of": f"day {run.day:,} of {clock.steps:,}" if clock.start else f"of {clock.steps:,}",
            "finished": run.finished or self._broken,
            "wait_ms": waits[self.mode],
            "chosen": {name: getattr(self, name) for name in self._options()},
            "options": {name: list(map(list, options.items())) for name, options in self._options().items()},
            "cell": None if self.picked is None else cell_panel(run, self.picked),
            "insect": insect_panel(run),
            "replicates": run.setup.scenario.replicates,
            "progress": self._background and self._background.done,
            "verdict": found and found.verdict and found.verdict.word,
            "findings": [words.verdict(found), *words.warnings(found), *words.answer(found)] if found else [],
            "notice": self.notice,
        }

    def form(self) -> dict[str, Any]:
        """Everything in the side panel."""
        names = dict.fromkeys([*self._services.bundled, self._first[0], self.name])
        scenario = self.editor.scenario
        about = f"{scenario.title or scenario.species.title}. On {self.run.setup.landscape.describe()}."
        return self.editor.form() | {"name": self.name, "names": list(names), "about": about}

    def toml(self) -> str:
        """The scenario as edited. From the command line, its replicate 0 is the run on the stage."""
        return scenario_text(self.editor.scenario)

    def csv(self) -> str:
        """The replicates if they have been run, and otherwise the run on the stage so far."""
        so_far = Ensemble.of(self.run.track())
        return self._services.csv(self._replicates or Outcome(self.run.setup, Arms(so_far, so_far)))

    def report(self) -> str:
        """The report of the replicates if they have been run, and otherwise of one whole run."""
        if self._replicates is not None:
            return report_html(self._replicates)
        setup = Setup(self.editor.scenario.with_values({"replicates": 1}), self.run.setup)
        return report_html(Outcome(setup, self._services.replicate(setup, lambda done: None), self.run.equations))
