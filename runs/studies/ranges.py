"""The keys that a study varies, and their ranges."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from abm.scenario import Scenario
from grids.errors import InputError


def plain(value: Any) -> Any:
    """A NumPy number as a Python one."""
    return value.item() if isinstance(value, np.generic) else value


def _takes_fractions(scenario: Scenario, key: str) -> bool:
    holder, _, name = key.rpartition(".")
    annotation = type(scenario.value(holder) if holder else scenario).model_fields[name].annotation
    return float in (annotation, *get_args(annotation))


def _rises(low: Any, high: Any) -> bool:
    numbers = all(isinstance(end, int | float) and not isinstance(end, bool) for end in (low, high))
    return (numbers or type(low) is type(high) is dt.date) and low < high


@dataclass(frozen=True)
class Range:
    """A key that runs between two numbers or dates. Dates stand as day numbers on the line from low to high."""

    key: str
    low: float
    high: float
    kind: type

    @classmethod
    def of(cls, scenario: Scenario, key: str, ends: Sequence[Any]) -> "Range":
        """A range whose ends the scenario accepts."""
        if not isinstance(ends, list | tuple) or len(ends) != 2 or not _rises(*map(plain, ends)):
            raise InputError(f"a range is two numbers or two dates, the lower first, not {ends!r}.", key)
        changed = [scenario.with_values({key: plain(end)}) for end in ends]
        if isinstance(ends[0], dt.date):
            return cls(key, ends[0].toordinal(), ends[1].toordinal(), dt.date)
        return cls(key, float(ends[0]), float(ends[1]), float if _takes_fractions(changed[0], key) else int)

    def value(self, position: float) -> Any:
        """The key's value at a place on the line."""
        if self.kind is float:
            return min(max(float(f"{position:.12g}"), self.low), self.high)
        return round(position) if self.kind is int else dt.date.fromordinal(round(position))


def ranges_of(scenario: Scenario, vary: Mapping[str, Sequence[Any]]) -> list[Range]:
    """A range for each key."""
    return [Range.of(scenario, key, ends) for key, ends in vary.items()]
