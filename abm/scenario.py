"""A scenario: a model, a place, a period and a plan, validated."""

import datetime as dt
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr

from abm.clock import Clock
from abm.limits import MOST_REPLICATES, MOST_STEPS
from abm.species import Species, find_species, parse_intervention
from grids.declared import Date, Declared, declare, plain_data
from grids.errors import InputError, listed, within
from grids.spaces import parse_space

FORMAT = 1


class Scenario(Declared):
    """Everything that decides a run's numbers. Its keys are those of a scenario file.

    Tables may be dictionaries or objects, and ``model`` a name or a model class.

    >>> plan = Scenario(model="tsetse", days=90, interventions=[{"kind": "targets", "daily_kill": 0.04}])
    >>> plan.with_values({"interventions.0.daily_kill": 0.02}).interventions[0].daily_kill
    0.02
    """

    format: int = declare(FORMAT, "Version of the scenario format", ge=1)
    model: str = declare(..., "The model's name")
    title: str | None = declare(None, "A title for reports")
    days: int | None = declare(None, "Length of the run", "days", ge=1, le=MOST_STEPS)
    cycles: int | None = declare(None, "Length of the run, where a step is a feeding cycle", ge=1, le=MOST_STEPS)
    start: Date | None = declare(None, "Date of day 0")
    end: Date | None = declare(None, "Date of the last row of results, in place of days")
    seed: int = declare(1, "Seed of all random draws", ge=0, lt=2**63)
    replicates: int = declare(20, "Runs of the agents", ge=1, le=MOST_REPLICATES)
    tolerance: float = declare(0.02, "Largest gap, as a share of the peak, that counts as agreement", gt=0, lt=1)
    space: Any = declare(None, "The place")
    weather: Any = declare(None, "The weather, for models that use it")
    parameters: Any = declare(None, "The model's parameters")
    interventions: Any = declare((), "The plan")

    _species: Any = PrivateAttr(None)
    _origin: str = PrivateAttr("")

    def __init__(self, /, **values: Any) -> None:
        if isinstance(values.get("format"), int) and values["format"] > FORMAT:
            raise InputError(f"format {values['format']} is newer than this vectorsim reads. Upgrade it.", "format")
        self._known_keys_and_true_numbers(values)  # type: ignore[operator]
        species = find_species(values.get("model"))
        values = {"replicates": species.default_replicates, **values, "model": species.name}
        with within("space"):
            values["space"] = parse_space(species.default_space if values.get("space") is None else values["space"])
            if values["space"].kind not in species.spaces:
                problem = f"the {species.name} model does not run on a {values['space'].kind} space."
                raise InputError(f"{problem} Choose from: {listed(species.spaces)}.", "kind")
        values["parameters"] = _table("parameters", species.parameters_class, values.get("parameters"))
        if species.weather_lead_days is not None:
            from grids.weather import WeatherSource

            values["weather"] = _table("weather", WeatherSource, values.get("weather"))
        elif values.get("weather") is not None:
            raise InputError(f"the {species.name} model does not use weather. Leave this table out.", "weather")
        values["interventions"] = _interventions(values.get("interventions") or (), species)
        super().__init__(**values)
        self._species = species
        self.clock  # noqa: B018 - raises if the period is wrong

    @property
    def species(self) -> Species:
        """The model class."""
        return self._species

    @property
    def origin(self) -> str:
        """The file it was read from, if any."""
        return self._origin

    @property
    def clock(self) -> Clock:
        """The run's length and calendar."""
        species = self.species
        unit = species.step_unit
        for key in ("cycles",) if unit == "day" else ("days", "start", "end"):
            if getattr(self, key) is not None:
                raise InputError(f"the {species.name} model counts {unit}s. Give {unit}s instead.", key)
        start = self.start or species.default_start
        steps = self.days or self.cycles or species.default_steps
        if self.end is not None:
            if self.start is None:
                raise InputError("an end date needs a start date.", "end")
            steps = (self.end - self.start).days
            if not 1 <= steps <= MOST_STEPS:
                raise InputError(f"must be 1 to {MOST_STEPS:,} days after start ({self.start}).", "end")
            if self.days not in (None, steps):
                raise InputError(f"start and end make {steps} days, not {self.days}. Give days or end.", "days")
        if start is not None and not dt.date(1700, 1, 1) <= start <= dt.date(2170, 1, 1):
            raise InputError(f"must lie between the years 1700 and 2170, not {start}.", "start")
        return Clock(steps, start, unit)

    def with_values(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some dotted keys changed. A value of ``None`` puts a key back to its default."""
        keys = {**_given(self), "model": self.species}
        for dotted, value in changes.items():
            if dotted in ("days", "end") and not {"days", "end"} <= changes.keys():
                keys.pop("end" if dotted == "days" else "days", None)
            keys = _changed(keys, dotted.split("."), value, [])
        with within(file=self._origin):
            for name in ("space", "parameters", "weather"):
                keys[name] = _rebuilt(keys.get(name), name)
            if isinstance(plan := keys.get("interventions"), list):
                keys["interventions"] = [_rebuilt(item, f"interventions.{n}") for n, item in enumerate(plan)]
            changed = type(self)(**keys)
        changed._origin = self._origin
        return changed

    def value(self, dotted: str) -> Any:
        """The value in force for a dotted key."""
        found: Any = self
        for part in dotted.split("."):
            if isinstance(found, list | tuple) and part.isdecimal() and int(part) < len(found):
                found = found[int(part)]
            elif isinstance(found, Declared) and (part in type(found).model_fields or part == "kind"):
                found = getattr(found, part)
            else:
                raise InputError("there is no such key in this scenario.", dotted, self._origin)
        return found

    def table(self, place: Callable[[Path], str] = str) -> dict[str, Any]:
        """Every value in force, as plain data. ``place`` says how to write each file's path."""
        plain = plain_data(self, place)
        if self.end is None:
            plain[f"{self.clock.unit}s"] = self.clock.steps
        if self.clock.start is not None:
            plain["start"] = self.clock.start
        return plain


def _table(key: str, cls: type[Declared], table: Any) -> Declared:
    with within(key):
        if isinstance(table, cls):
            return table
        if isinstance(table, Declared) and issubclass(cls, type(table)):
            table = _given(table)
        if table is not None and not isinstance(table, Mapping):
            raise InputError(f"must be a table of keys, under [{key}], not {table!r}.")
        return cls(**(table or {}))


def _interventions(tables: Any, species: Species) -> tuple[Any, ...]:
    if not isinstance(tables, list | tuple):
        raise InputError("must be a list: head each one with [[interventions]], in double brackets.", "interventions")
    parsed = []
    for number, table in enumerate(tables):
        with within(f"interventions.{number}"):
            parsed.append(parse_intervention(table, species))
    return tuple(parsed)


def _given(values: Declared) -> dict[str, Any]:
    return {name: value for name, value in values if name in values.model_fields_set}


class _Opened(dict[str, Any]):
    """An object's keys while they are being edited, and the object, so that a user's own class is kept."""

    original: Any


def _rebuilt(value: Any, key: str) -> Any:
    if not isinstance(value, _Opened) or not hasattr(value.original, "kind"):
        return value
    if value.get("kind") != value.original.kind:
        return value
    with within(key):
        return type(value.original)(**{name: item for name, item in value.items() if name != "kind"})


def _changed(holder: Any, path: list[str], value: Any, done: list[str]) -> Any:
    """A copy of ``holder`` with one value set, opening only the objects on the way to it."""
    if not path:
        return value
    part, here = path[0], [*done, path[0]]
    if isinstance(holder, list | tuple):
        if not part.isdecimal() or int(part) > len(holder):
            raise InputError(f"this list has {len(holder)} item(s), numbered from 0.", ".".join(here))
        index = int(part)
        item = _changed(holder[index] if index < len(holder) else None, path[1:], value, here)
        return [*holder[:index], *([] if item is None else [item]), *holder[index + 1 :]]
    if isinstance(holder, Declared):
        opened = _Opened(_given(holder) | ({"kind": holder.kind} if hasattr(holder, "kind") else {}))
        if path == ["kind"] and done == ["space"] and value != opened["kind"]:
            opened.clear()
        opened.original = holder
    elif isinstance(holder, _Opened):
        opened = holder
    elif holder is None or isinstance(holder, Mapping):
        opened = _Opened(holder or {})
        opened.original = None
    else:
        raise InputError(f"is a single value, so it has no key '{part}'.", ".".join(done))
    opened[part] = _changed(opened.get(part), path[1:], value, here)
    if opened[part] is None:
        del opened[part]
    return opened
