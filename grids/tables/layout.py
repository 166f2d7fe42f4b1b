"""Finding the table in a file: its separator, its header, and the lines around it that are not data."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from grids.errors import InputError
from grids.tables.cells import MISSING_WORDS, is_value, tidy

SEPARATORS = "\t;|,"
HEADER_WITHIN_ROWS = 1000

_UNIT = re.compile(
    r"[(\[].*[)\]]|[\d., ]*[°%] ?\w?|(0[.,]1 ?)?(deg(rees?)?[ _]?)?([cfk]|celsius|fahrenheit|kelvin)|units?:?|"
    r"(0[.,]0?1 ?)?([mck]?m|in|inch|inches|k?g|ha|[hk]pa|w|s|h|days?)(/\S+)?|[ymd]+([-/.][ymd]+){2}",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"(grand )?(totals?|totale|sum|summe|somme|mean|average|moyenne):?", re.IGNORECASE)

Item = TypeVar("Item")


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Layout:
    """A table cut out of its file. Every row has one cell for each column."""

    columns: list[str]
    rows: list[Row]
    preamble: list[str]
    notes: list[str]
    separator: str = ""


def spread(items: Sequence[Item], most: int = 200) -> Sequence[Item]:
    """An even sample of about ``most`` items."""
    return items[:: max(1, len(items) // most)]


def lay_out_text(text: str, name: str) -> Layout:
    """Split text by the separator that makes a table of it."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE)
    sample = spread(lines)
    ranked = sorted(SEPARATORS, key=lambda separator: _fit(sample, separator), reverse=True)
    complaints = []
    for separator in declared[1] if declared else [*ranked, " "]:
        if separator not in text:
            continue
        try:
            rows = _split(text, separator, name)[bool(declared) :]
            layout = lay_out(rows, name, separator)
        except InputError as error:
            complaints.append(error)
            continue
        if len(layout.columns) > 1:
            return layout
    if complaints:
        raise complaints[0]
    return lay_out([Row(number, [tidy(line).strip('"')]) for number, line in enumerate(lines, 1)], name)


def _fit(lines: Sequence[str], separator: str) -> tuple[float, int]:
    """How well a separator parts lines into values, and into the same count of them."""
    split = [[cell.strip(' "') for cell in line.split(separator)] for line in lines if separator in line]
    values = sum(sum(map(is_value, cells)) / max(1, sum(map(bool, cells))) for cells in split)
    return values, max(Counter(map(len, split)).values(), default=0)


def _split(text: str, separator: str, name: str) -> list[Row]:
    if separator == " ":
        text = "\n".join(line.replace("\t", " ").strip().removeprefix("# ") for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            last_was_quoted_to_the_end = reader.line_num > line and cells[-1].endswith("\n")
            if last_was_quoted_to_the_end or reader.line_num - line > 20:
                raise csv.Error
            rows.append(Row(line, [tidy(cell) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{name}, line {line}: a quotation mark opens a cell and is never closed.") from None
    return rows


def lay_out(rows: list[Row], name: str, separator: str = "") -> Layout:
    """Find the header among rows of cells, and keep the data under it."""
    rows = [row for row in rows if any(row.cells) and not re.fullmatch(r"[-=_ ]{6,}", "".join(row.cells))]
    if not rows:
        raise InputError(f"{name} holds no table.")
    usual = _usual_columns(rows)
    at = _find_header(rows, usual, name)
    header, body = rows[at], rows[at + 1 :]
    names = _with_group_names(header.cells, rows[at - 1].cells if at else [], usual)
    while body and _is_units(body[0]) and len(usual) > 1:
        units = [unit.strip("()[]") for unit in body.pop(0).cells]
        pairs = zip_longest(names, units, fillvalue="")
        names = [f"{title} ({unit})" if title and unit.strip("-") else title for title, unit in pairs]
    body = [row for row in body if row.cells != header.cells and not _is_comment(row)]
    notes: list[str] = []
    while len(body) > 1 and len(usual) > 1 and _is_footer(body[-1]):
        footer = body.pop()
        notes.insert(0, f"{name}, line {footer.line} ('{footer.filled[0][:40]}') is not data, and was left out.")
    if not body:
        raise InputError(f"{name} has a header on line {header.line} and no rows under it.")
    _check_widths(body, names, name, separator)
    kept = [index for index, title in enumerate(names) if title or any(_cell(row, index) for row in body)]
    columns = [" ".join(names[index].lstrip("# ").split()) or f"column {index + 1}" for index in kept]
    data = [
        row if len(row.cells) == len(names) == len(kept) else Row(row.line, [_cell(row, index) for index in kept])
        for row in body
    ]
    return Layout(columns, data, [" ".join(row.filled) for row in rows[:at]], notes, separator)


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _has_value(row: Row) -> bool:
    return any(map(is_value, row.cells))


def _is_names(row: Row) -> bool:
    return not _has_value(row) and not any(cell.casefold() in MISSING_WORDS for cell in row.filled)


def _is_units(row: Row) -> bool:
    words = [cell for cell in row.filled if cell != "-"]
    if not words:
        return not row.cells[0]
    return not _has_value(row) and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in words) > len(words)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") or (row.cells[0].startswith("#") and len(row.filled) == 1)


def _is_footer(row: Row) -> bool:
    return bool(_SUMMARY.fullmatch(row.filled[0])) or (len(row.filled) == 1 and not _has_value(row))


def _usual_columns(rows: list[Row]) -> set[int]:
    """The columns that most data rows fill."""
    sample = spread(rows)
    data = [row for row in sample if _has_value(row)] or sample
    data = data[len(data) // 2 :]
    counts = Counter(index for row in data for index, cell in enumerate(row.cells) if cell)
    return {index for index, count in counts.items() if 2 * count >= len(data)}


def _find_header(rows: list[Row], usual: set[int], name: str) -> int:
    """The row of names that covers the data's columns and heads the first real run of data."""
    top = rows[:HEADER_WITHIN_ROWS]
    valued = [_has_value(row) for row in top]
    cover = [sum(bool(_cell(row, index)) for index in usual) for row in top]
    if not any(valued):
        return cover.index(max(cover))
    named = [at for at, row in enumerate(top) if _is_names(row) and 2 * cover[at] > len(usual)]
    named = [at for at in named if not (at - 1 in named and _is_units(top[at]))]
    if not named:
        raise InputError(f"{name} has no header row. Put a row of column names above the values.")
    best = max(cover[at] for at in named)
    named = [at for at in named if cover[at] == best]
    runs = [sum(valued[at:end]) for at, end in zip(named, [*named[1:], len(top)], strict=True)]
    chosen = next(at for at, run in zip(named, runs, strict=True) if run == max(runs) or run > max(1, max(runs) / 4))
    return next(at for at in named if top[at].cells == top[chosen].cells)


def _with_group_names(names: list[str], above: list[str], usual: set[int]) -> list[str]:
    """Join a header of two rows, known by a lower row that leaves some column to be named by the upper."""
    pairs = list(zip_longest(above, names, fillvalue=""))
    if sum(map(bool, above)) < 2 or not any(pairs[at][0] and not pairs[at][1] for at in usual if at < len(pairs)):
        return names
    joined, group = [], ""
    for upper, lower in pairs:
        group = upper or group
        joined.append(f"{group} {lower}".strip() if upper or lower else "")
    return joined


def _check_widths(body: list[Row], names: list[str], name: str, separator: str) -> None:
    """Refuse rows whose cells cannot be matched to the header."""
    named = max(index for index, title in enumerate(names) if title) + 1
    usual_width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    for row in body:
        width = len(row.cells)
        spills = width > len(names) and any(row.cells[named:])
        shifted = width > max(len(names), usual_width)
        if separator and (spills or shifted or (separator == " " and width < len(names))):
            cause = "an empty cell or a name with a space" if separator == " " else "a decimal comma or stray separator"
            raise InputError(
                f"{name}, line {row.line} has {width} cells and the header has {len(names)}. Look for {cause}."
            )
