"""The sheet of an Excel workbook that holds a table."""

import datetime as dt
import warnings
from pathlib import Path
from typing import Any

from grids.errors import InputError, listed, optional, suggest
from grids.tables.cells import Exact, is_value, tidy
from grids.tables.layout import Layout, Row, lay_out


def lay_out_workbook(path: Path, sheet: str | None) -> tuple[Layout, str]:
    """The table on the named sheet, or on the only sheet with one, and what to call it in messages."""
    sheets = _read_sheets(path, sheet)
    if len(sheets) > 1:
        sheets = {title: rows for title, rows in sheets.items() if _holds_values(rows)} or sheets
    if len(sheets) != 1:
        raise InputError(f"{path.name} has several sheets: {listed(sheets)}. Set sheet to one of them.", "sheet")
    [(title, rows)] = sheets.items()
    name = f"{path.name} (sheet {title})"
    return lay_out(rows, name), name


def _read_sheets(path: Path, wanted: str | None) -> dict[str, list[Row]]:
    openpyxl = optional("openpyxl", "excel")
    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which hold no values
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            titles = [sheet.title for sheet in book.worksheets]
            sheets = {title: _rows(book[title]) for title in titles if wanted in (None, title)}
    except Exception as error:  # a damaged workbook fails in zipfile, in the XML parser or in openpyxl
        raise InputError(f"{path.name} is not a readable .xlsx workbook ({error}). Save it as .xlsx or CSV.") from None
    if not sheets:
        raise InputError(f"{path.name} has no sheet '{wanted}'. {suggest(wanted, titles)}", "sheet")
    return sheets


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    rows = [[_text(value) for value in values] for values in sheet.iter_rows(values_only=True)]
    width = max(map(len, rows), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in enumerate(rows, 1)]


def _text(value: object) -> str:
    if isinstance(value, dt.datetime):
        rounded = (value + dt.timedelta(milliseconds=500)).replace(microsecond=0)
        return rounded.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))


def _holds_values(rows: list[Row]) -> bool:
    return sum(len(row.filled) > 1 and any(map(is_value, row.cells)) for row in rows[:1000]) > 1
