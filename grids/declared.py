"""Values declared once, with unit, range and source.

Validation, the commented scenario files, the report and the reference tables all read these declarations.
"""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, model_validator

from grids.errors import InputError, suggest

Standing = Literal["published", "borrowed", "calibrated", "assumed", ""]


def declare(
    default: Any,
    meaning: str,
    unit: str = "",
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    lt: float | None = None,
    symbol: str = "",
    standing: Standing = "",
    source: str = "",
) -> Any:
    """Declare a field of a :class:`Declared` class. A default of ``...`` makes it required.

    ``standing`` says how far a default can be trusted; leave it empty for a value that is the user's own choice.

    >>> class Wings(Declared):
    ...     span_mm: float = declare(20.0, "Wing span", "mm", gt=0, standing="assumed")
    """
    extra: dict[str, Any] = {"unit": unit, "symbol": symbol, "standing": standing, "source": source}
    extra["bounds"] = {name: v for name, v in {"ge": ge, "gt": gt, "le": le, "lt": lt}.items() if v is not None}
    return Field(default, description=meaning, json_schema_extra=extra, **extra["bounds"])


@dataclass(frozen=True)
class Declaration:
    """What is known of one field."""

    name: str
    meaning: str
    unit: str
    symbol: str
    standing: str
    source: str
    bounds: Mapping[str, float]
    default: Any
    required: bool
    annotation: Any

    @property
    def range(self) -> str:
        """The allowed range in words, or an empty string."""
        if self.bounds.keys() == {"ge", "le"}:
            return f"{self.bounds['ge']:,.10g} to {self.bounds['le']:,.10g}"
        words = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
        return " and ".join(f"{words[name]} {value:,.10g}" for name, value in self.bounds.items())


class Declared(BaseModel):
    """An immutable set of declared values. Anything wrong with them raises one :class:`InputError`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _explain(type(self), error) from None

    @model_validator(mode="before")
    @classmethod
    def _known_keys_and_true_numbers(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        values = {k: v.tolist() if isinstance(v, np.generic | np.ndarray) else v for k, v in values.items()}
        for name, value in values.items():
            if name not in cls.model_fields:
                raise InputError(f"unknown key. {suggest(name, cls.model_fields)}", str(name))
            annotation = cls.model_fields[name].annotation
            if isinstance(value, bool | str) and set(get_args(annotation) or [annotation]) <= {int, float, type(None)}:
                shown = str(value).lower() if isinstance(value, bool) else f"the text {value!r}"
                raise InputError(f"must be a number, with a decimal point and no quotes, not {shown}.", name)
        return values

    @classmethod
    def declarations(cls) -> list[Declaration]:
        """Every field's declaration, in order."""
        found = []
        for name, field in cls.model_fields.items():
            extra: Any = field.json_schema_extra or {}
            words = [extra.get(key, "") for key in ("unit", "symbol", "standing", "source")]
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            unit, symbol, standing, source = words
            about = (name, field.description or "", unit, symbol, standing, source, extra.get("bounds", {}))
            found.append(Declaration(*about, default, field.is_required(), field.annotation))
        return found

    def provenance(self) -> list[Declaration]:
        """The declarations as they apply to these values. Override it where a preset changes the defaults."""
        return self.declarations()

    def one_of(self, *names: str) -> str:
        """The single one of ``names`` that has a value; it is an error to give none or several."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(f"give exactly one of {', '.join(names)} (found {' and '.join(given) or 'none'}).")
        return given[0]

    def files(self) -> Iterator[Path]:
        """Every file that these values name, however deeply."""
        for _, value in self:
            for item in value if isinstance(value, list | tuple) else [value]:
                if isinstance(item, Path):
                    yield item
                elif isinstance(item, Declared):
                    yield from item.files()


def plain_data(value: Any, place: Callable[[Path], str] = str) -> Any:
    """Declared values as dictionaries and lists, without the unset ones. ``place`` says how to write a path."""
    if isinstance(value, Declared):
        kind = {"kind": value.kind} if hasattr(value, "kind") else {}
        return kind | {name: plain_data(item, place) for name, item in value if item is not None}
    if isinstance(value, dict):
        return {name: plain_data(item, place) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item, place) for item in value]
    return place(value) if isinstance(value, Path) else value


def _explain(cls: type[Declared], error: ValidationError) -> InputError:
    """Word the first of pydantic's complaints."""
    first = error.errors()[0]
    place = [str(part) for part in first["loc"] if isinstance(part, int) or part in cls.model_fields]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.problem, ".".join([*place, cause.key] if cause.key else place))
    about = next((d for d in cls.declarations() if place and d.name == place[0]), None)
    value, unit = first["input"], f" ({about.unit})" if about and about.unit else ""
    if cause is not None:
        problem = str(cause)
    elif first["type"] == "missing" and about:
        problem = f"this key is required. {about.meaning}{unit}."
    elif first["type"].startswith(("greater_than", "less_than")) and about and about.range:
        problem = f"must be {about.range}{unit}, not {value}."
    elif first["type"] == "model_type":
        problem = f"must be a table of keys, not {value!r}."
    else:
        problem = f"{first['msg'].replace('Input should be', 'must be')}, not {str(value)[:60]!r}."
    return InputError(problem, ".".join(place))


def _date(value: Any) -> dt.date:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = dt.date.fromisoformat(value)
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        value = value.date()
    if type(value) is not dt.date:
        raise ValueError(f"must be a date written as 2015-03-24, not '{value}'.")
    return value


def _moment(value: Any) -> int | dt.date:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _date(value)
    if value < 0 or not float(value).is_integer():
        raise ValueError(f"must be a date, or a whole day number from 0, not {value}.")
    return int(value)


def as_moment(value: Any) -> int | dt.date:
    """A date or day number, from either or from its text."""
    try:
        return _moment(int(value) if isinstance(value, str) and value.isdecimal() else value)
    except ValueError as error:
        raise InputError(str(error)) from None


Date = Annotated[dt.date, PlainValidator(_date)]
Moment = Annotated[int | dt.date, PlainValidator(_moment)]
