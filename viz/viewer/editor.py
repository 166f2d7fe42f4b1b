"""Editing a scenario. A value that is refused stays in its control, with the reason, and changes nothing."""

from collections.abc import Callable, Mapping
from typing import Any

from abm.scenario import Scenario
from abm.species import interventions_for
from grids.errors import InputError
from viz.viewer.controls import controls, plan_controls, run_controls, typed_value


class Editor:
    """``adopt`` is offered each edited scenario, and raises :class:`InputError` if it cannot run."""

    def __init__(self, scenario: Scenario, adopt: Callable[[Scenario], None]) -> None:
        self.scenario, self._adopt = scenario, adopt
        self.drafts: dict[str, tuple[str, str]] = {}
        self.problem = ""

    def _try(self, changes: Mapping[str, Any]) -> InputError | None:
        try:
            changed = self.scenario.with_values(changes)
            self._adopt(changed)
        except InputError as error:
            return error
        self.scenario, self.problem = changed, ""
        return None

    def edit(self, key: str, text: str) -> None:
        """Set one value. Earlier refused ones are tried with it, since some keys can only change together."""
        texts = {name: draft for name, (draft, _) in self.drafts.items()} | {key: text}
        values = {name: typed_value(self.scenario, name, draft) for name, draft in texts.items()}
        if self._try(values) is None:
            self.drafts.clear()
        elif (error := self._try({key: values[key]})) is None:
            self.drafts.pop(key, None)
        else:
            elsewhere = f"{error.key}: " if error.key and not key.startswith(error.key) else ""
            self.drafts[key] = (text, elsewhere + error.problem)

    def add(self, kind: str) -> None:
        """Add an intervention with example values."""
        example = interventions_for(self.scenario.species)[kind].example
        self._restructure({f"interventions.{len(self.scenario.interventions)}": {"kind": kind, **example}})

    def remove(self, place: int) -> None:
        """Take an intervention out."""
        self._restructure({f"interventions.{place}": None})

    def _restructure(self, changes: Mapping[str, Any]) -> None:
        if error := self._try(changes):
            self.problem = error.problem
        else:
            self.drafts = {key: draft for key, draft in self.drafts.items() if not key.startswith("interventions")}

    def form(self) -> dict[str, Any]:
        """Every control, in groups, as plain data for the page."""
        scenario, drafts = self.scenario, self.drafts
        kinds = [kind for kind in scenario.species.spaces if kind not in ("rivers", "parcels")]
        text, error = drafts.get("space.kind", (scenario.space.kind, ""))
        kind = {"key": "space.kind", "label": "kind", "text": text, "error": error, "meaning": "The kind of space"}
        kind["choices"] = list(dict.fromkeys([*kinds, scenario.space.kind]))
        space = sorted(controls("space.", scenario.space, drafts), key=lambda c: c["label"].startswith("habitat"))
        setting = [
            {"title": "Run", "controls": run_controls(scenario, drafts)},
            {"title": "Space", "controls": [kind, *space]},
        ]
        if scenario.weather is not None:
            setting.append({"title": "Weather", "controls": controls("weather.", scenario.weather, drafts)})
        shared_last = sorted(
            controls("parameters.", scenario.parameters, drafts),
            key=lambda control: control["label"].startswith(("spray_", "resistance_")),
        )
        plan = [
            {"title": what.name or what.kind.replace("_", " "), "place": n, "controls": plan_controls(n, what, drafts)}
            for n, what in enumerate(scenario.interventions)
        ]
        return {
            "tabs": {"Plan": plan, "Parameters": [{"controls": shared_last}], "Place and time": setting},
            "kinds": sorted(interventions_for(scenario.species)),
            "problem": self.problem,
        }
