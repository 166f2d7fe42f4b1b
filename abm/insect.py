"""An insect as a Mesa agent: a view of one record."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from mesa.discrete_space import CellAgent

from abm import sweeps
from abm.records import FEMALE, LIMITS, MALE
from abm.sweeps import Rule
from grids.cells import HabitatCell
from grids.errors import suggest

if TYPE_CHECKING:
    from abm.model import VectorModel


class DeadInsectError(RuntimeError):
    """Raised on reading or changing an insect that has died."""


def _once_a_day(step: Callable[..., Any]) -> Callable[..., Any]:
    """Mark the insect as having lived today, so that the compiled loop passes over it."""

    @functools.wraps(step)
    def guarded(insect: "Insect", *args: Any, **kwargs: Any) -> Any:
        if insect._stepping:
            return step(insect, *args, **kwargs)
        model = insect.model
        model._open_day()
        insect._record()
        if insect._lived_on == model.day:
            raise RuntimeError(
                f"This insect has already lived day {model.day}, and would only repeat the same random draws. "
                "Call model.step() to finish the day."
            )
        insect._lived_on, insect._stepping = model.day, True
        try:
            return step(insect, *args, **kwargs)
        finally:
            insect._stepping = False

    guarded.once_a_day = True  # type: ignore[attr-defined]
    return guarded


def _checked(dtype: np.dtype[Any], name: str, value: Any) -> Any:
    """A value that the field can hold without wrapping round or being cut short."""
    if name == "sex" and isinstance(value, str):
        value = {"female": FEMALE, "male": MALE}.get(value, value)
    if dtype[name].kind == "f":
        return float(value)
    low, high = (0, 1) if dtype[name].kind == "b" else (np.iinfo(dtype[name]).min, np.iinfo(dtype[name]).max)
    low, high = LIMITS.get(name, (low, high))
    if not isinstance(value, int | float | np.number | np.bool_) or not low <= value <= high or value != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return value


def _field(name: str) -> property:
    def read(insect: "Insect") -> Any:
        return insect._record()[name].item()

    def write(insect: "Insect", value: Any) -> None:
        insect._record()[name] = _checked(insect.record_type, name, value)
        insect.model.population.touch()

    return property(read, write, doc=f"The record's {name}.")


class Insect(CellAgent):
    """One insect. Its attributes read and write its record, and the same object stands for it all its life.

    A species sets ``record_type``, ``rule``, ``classify`` and ``classes``. A user's subclass may override ``step``
    in plain Python, or set another compiled ``rule``. Calling the class adds an insect to the model:
    ``TsetseFly(model, cell=model.space[3], sex="male", age=10)``.
    """

    record_type: ClassVar[np.dtype[Any]]
    rule: ClassVar[Rule]
    """``rule(insect, world, luck, events)``: one insect's day."""
    classify: ClassVar[Rule]
    """``classify(insect, world)``: its class in the census, from 0 to below ``classes``."""
    classes: ClassVar[int]

    model: "VectorModel"
    unique_id: int
    pos = None
    _row = -1
    _lived_on = -1
    _stepping = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "record_type" in vars(cls):
            for name in set(cls.record_type.names or ()) - {"id", "cell", "alive"}:
                setattr(cls, name, _field(name))
        if not hasattr(cls.step, "once_a_day"):
            cls.step = _once_a_day(cls.step)  # type: ignore[method-assign]

    def __init__(self, model: "VectorModel", cell: HabitatCell | None = None, **fields: Any) -> None:
        # Mesa's initialiser is left out: it would number the agent and list it, and the record does both.
        if self._row >= 0:
            return  # born in the model, so its record already says what it is
        if self.record_type != model.agent_class.record_type:
            raise TypeError(f"{type(self).__name__} has other fields than this model's {model.agent_class.__name__}")
        names = set(self.record_type.names or ()) - {"id", "cell", "alive"}
        for name in fields.keys() - names:
            raise TypeError(f"{type(self).__name__} has no field '{name}'. {suggest(name, sorted(names))}")
        fields = {name: _checked(self.record_type, name, value) for name, value in {"sex": FEMALE, **fields}.items()}
        counts = np.zeros(len(model.landscape), np.int64)
        counts[np.argmax(model.landscape.habitat > 0) if cell is None else _index(model, cell)] = 1
        model.add_insects(counts, **fields)
        model._roster.bind(self, len(model.population.rows()) - 1)

    def _record(self) -> Any:
        if self._row >= 0:
            record = self.model.population.store[self._row]
            # An insect that dies in its own step stays readable until that step returns.
            if record["id"] == self.unique_id and (record["alive"] or self._stepping):
                return record
        raise DeadInsectError(f"{type(self).__name__} {self.unique_id} has died. Check `agent.alive` first.")

    @property
    def alive(self) -> bool:
        """Whether it still lives. This and ``unique_id`` can be read after death."""
        return self._row >= 0 and bool(self.model.population.store["alive"][self._row])

    @property
    def cell(self) -> HabitatCell:
        """Where it is. Assign another cell to move it."""
        return self.model.space.cells[self._record()["cell"]]

    @cell.setter
    def cell(self, cell: HabitatCell) -> None:
        self._record()["cell"] = _index(self.model, cell)
        self.model.population.touch()

    @_once_a_day
    def step(self) -> None:
        """Live today, by the same compiled rule that the model applies to all records."""
        model = self.model
        self._record()
        if self.alive:
            one = sweeps.single(type(self).rule)
            lives = one(model.population.store, self._row, model.world, model.draws.luck, model.events)
            model.population.touch(died=not lives)
            if not lives:
                model._roster.forget(self)

    def remove(self) -> None:
        """Take the insect out of the model. Doing so again is harmless."""
        if self.alive:
            self._record()["alive"] = False
            self.model.population.touch(died=True)
            self.model._roster.forget(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.unique_id}{'' if self.alive else ', dead'}>"


def _index(model: "VectorModel", cell: HabitatCell) -> int:
    if not isinstance(cell, HabitatCell) or cell.space is not model.space:
        raise ValueError(f"an insect must be in a cell of its model's space, not {cell!r}; remove() takes it out")
    if not cell.habitat:
        raise ValueError(f"{cell!r} is a barrier, with no habitat")
    return cell.index
