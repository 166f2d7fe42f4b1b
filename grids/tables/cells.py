"""What one cell holds: a name, a number or nothing."""

import math
import re
import unicodedata
from collections.abc import Iterable

from grids.errors import InputError

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "missing", "nd", "n.d.", "-", "--", "---", ".", "?"}
)

_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "’": "'", "\ufeff": None, "\u200b": None})
_NUMBER = {
    ".": re.compile(r"[+-]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?)([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d+(,\d+)?|,\d+|[1-9]\d{0,2}([. ']\d{3})+(,\d+)?)([eE][+-]?\d+)?"),
}
_DATE_LIKE = re.compile(
    r"(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[-/. ]+[^\W\d]{3,}[-/., ]+\d{2,4}|[^\W\d]{3,}\.? \d{1,2},? \d{4})"
    r"([T ,_]+\d[\d:.+ -]*[A-Za-z]{0,3})?"
)


class Exact(str):
    """A number that a workbook stored as a number, so that its decimal mark is not in doubt."""


def tidy(text: str) -> str:
    """Trim a cell, and turn typographic digits, signs and spaces into plain ones."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).translate(_SIGNS)
    return text.strip()


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case and without accents or punctuation.

    >>> words_of("Température_Max (°C)")
    ['temperature', 'max', 'c']
    """
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date, as opposed to a name."""
    return any(pattern.fullmatch(cell) for pattern in (*_NUMBER.values(), _DATE_LIKE))


def readings(cell: str) -> dict[str, float]:
    """The number that a cell spells under each decimal mark that can spell it."""
    found = {}
    for mark, pattern in _NUMBER.items():
        if pattern.fullmatch(cell):
            grouping = "[, ']" if mark == "." else "[. ']"
            found[mark] = float(re.sub(grouping, "", cell).replace(",", "."))
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt."""
    marked = {cell for cell in cells if not isinstance(cell, Exact) and ("." in cell or "," in cell)}
    return {mark for found in map(readings, marked) if len(found) == 1 for mark in found}


def to_number(cell: str, given_mark: str | None, likely_mark: str | None) -> float:
    """Read a number. ``given_mark`` binds every cell; ``likely_mark`` only settles ones such as 1,234."""
    if isinstance(cell, Exact):
        return float(cell)
    found = readings(cell)
    if not found:
        raise InputError(
            f"'{cell}' is not a number. Correct it (a unit belongs in the header) or, "
            "if it stands for no value, list it in missing_codes.",
            "missing_codes",
        )
    if given_mark:
        if given_mark not in found:
            raise InputError(f"'{cell}' is not written with decimal_mark '{given_mark}'.", "decimal_mark")
        return found[given_mark]
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if likely_mark is None:
        raise InputError(
            f'\'{cell}\' could be {found["."]:g} or {found[","]:g}. Set decimal_mark to "." or ",".', "decimal_mark"
        )
    return found[likely_mark]
