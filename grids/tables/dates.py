"""Dates and times, however they are spelled."""

import contextlib
import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from grids.errors import InputError
from grids.tables.cells import words_of

DateOrder = Literal["day_first", "month_first", "year_first"]
SECONDS_A_DAY = 86_400

_MONTHS = (
    "january janvier enero gennaio januar janeiro",
    "february fevrier febrero febbraio februar fevereiro",
    "march mars marzo marz marco",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juin junio giugno juni junho",
    "july juillet julio luglio juli julho",
    "august aout agosto",
    "september septembre septiembre settembre setembro",
    "october octobre octubre ottobre oktober outubro",
    "november novembre noviembre novembro",
    "december decembre diciembre dicembre dezember dezembro",
)
_CLOCK = re.compile(
    r"(?:^|[T ,_]+)(\d{1,2})[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/. 年]+(\d{1,2})[-/. 月]+(\d{1,4})[.日]?")
_COMPACT = re.compile(r"((?:18|19|20|21)\d\d)(\d\d)(\d\d)(?:[T: ]?(\d\d)(\d\d)?(\d\d)?Z?)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)


@dataclass(frozen=True)
class Stamps:
    """When each row was taken, by the clock it was written in, and what was assumed to read that."""

    dates: list[dt.date]
    seconds: list[int]
    zones: list[str]
    notes: tuple[str, ...] = ()


def month_number(text: str) -> int:
    """The month that a number, a name or a short name stands for."""
    if text.isdecimal():
        return int(text)
    word = "".join(words_of(text))
    found = [number for number, names in enumerate(_MONTHS, 1) if len(word) > 2 and f" {word}" in f" {names}"]
    if len(found) != 1:
        raise ValueError(text)
    return found[0]


def day_of_year(year: int, day: int) -> dt.date:
    """The date of a day counted from 1 on 1 January."""
    date = dt.date(year, 1, 1) + dt.timedelta(day - 1)
    if date.year != year:
        raise ValueError(day)
    return date


def split_clock(text: str) -> tuple[str, int, str]:
    """Part a cell into what precedes its time of day, that time in seconds, and its time zone."""
    clock = _CLOCK.search(text)
    if not clock:
        return text, 0, ""
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if clock[4] and hour <= 12:
        hour = hour % 12 + 12 * (clock[4].lower() == "pm")
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or seconds > SECONDS_A_DAY:
        return text, 0, ""
    return text[: clock.start()], seconds, (clock[5] or "").upper()


def read_stamps(cells: Sequence[str], order: DateOrder | None, where: Callable[[int], str]) -> Stamps:
    """Read a column of dates. ``where`` words the place of a row for messages."""
    parts = [split_clock(cell) for cell in cells]
    known: dict[str, tuple[dt.date, int]] = {}
    open_order: dict[str, dict[str, dt.date]] = {}
    first_row: dict[str, int] = {}
    notes = set()
    for row, (text, _, _) in enumerate(parts):
        if first_row.setdefault(text, row) != row:
            continue
        try:
            three = _THREE_NUMBERS.fullmatch(_WEEKDAY.sub("", text))
            if three and len(three[1]) < 4:
                open_order[text] = _each_order(three[1], three[2], three[3])
            else:
                date, seconds, note = _plain_date(_WEEKDAY.sub("", text), order)
                known[text] = date, seconds
                notes.add(note)
        except (ValueError, OverflowError):
            found = f"'{cells[row]}' is not a date" if cells[row] else "the date is blank"
            raise InputError(f"{where(row)}: {found}. Write it as 2015-03-24, or remove the row.") from None
    if open_order:
        chosen = _settle_order(open_order, order, lambda text: f"{where(first_row[text])}: '{text}'")
        known.update({text: (dates[chosen], 0) for text, dates in open_order.items()})
        notes.add(f"dates were read {chosen.replace('_', ' ')}")
    return Stamps(
        [known[text][0] for text, _, _ in parts],
        [known[text][1] + seconds for text, seconds, _ in parts],
        [zone for _, _, zone in parts],
        tuple(sorted(notes - {""})),
    )


def _full_year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError(text)
    return int(text) if len(text) == 4 else int(text) + (2000 if int(text) < 69 else 1900)


def _each_order(one: str, two: str, three: str) -> dict[str, dt.date]:
    """The date that three numbers make in each order in which they make one."""
    found = {}
    arranged = [(three, two, one), (three, one, two), (one, two, three)]
    for order, (year, month, day) in zip(get_args(DateOrder), arranged, strict=True):
        with contextlib.suppress(ValueError):
            found[order] = dt.date(_full_year(year), int(month), int(day))
    if not found:
        raise ValueError(one, two, three)
    return found


def _settle_order(cells: dict[str, dict[str, dt.date]], given: str | None, place: Callable[[str], str]) -> str:
    """The one order that fits every date of a column."""
    possible = [given] if given else list(get_args(DateOrder))
    for text, dates in cells.items():
        if not any(order in dates for order in possible):
            cause = "date_order says" if given else "the dates above it are"
            raise InputError(
                f"{place(text)} is not a date if read {possible[0].replace('_', ' ')}, as {cause}. "
                "Write all dates one way, and check date_order.",
                "date_order",
            )
        possible = [order for order in possible if order in dates]
    for text, dates in cells.items():
        if len({dates[order] for order in possible}) > 1:
            meanings = " or ".join(f"{dates[order].day} {dates[order]:%B %Y}" for order in possible)
            choices = " or ".join(f'"{order}"' for order in possible)
            raise InputError(f"{place(text)} could be {meanings}. Set date_order to {choices}.", "date_order")
    return possible[0]


def _plain_date(text: str, order: DateOrder | None) -> tuple[dt.date, int, str]:
    """A date whose order is plain from its spelling, any time packed into it, and any assumption made."""
    if three := _THREE_NUMBERS.fullmatch(text):
        return dt.date(*map(int, three.groups())), 0, ""
    text = text.removesuffix(".0")
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in compact.groups())
        if hour > 24 or minute > 59:
            raise ValueError(text)
        return dt.date(year, month, day), hour * 3600 + minute * 60 + second, ""
    if ordinal := re.fullmatch(r"((?:19|20)\d\d)-?(\d{3})", text):
        return day_of_year(int(ordinal[1]), int(ordinal[2])), 0, "dates were read as a year and a day of the year"
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        days, seconds = divmod(round(float(text.replace(",", ".")) * SECONDS_A_DAY), SECONDS_A_DAY)
        note = "dates were read as spreadsheet day numbers, in which 36526 is 1 January 2000"
        return dt.date(1899, 12, 30) + dt.timedelta(days), seconds, note
    if re.fullmatch(r"(\d{9}|1\d{9})(\d{3})?", text):
        days, seconds = divmod(int(text) // (1000 if len(text) > 10 else 1), SECONDS_A_DAY)
        return dt.date(1970, 1, 1) + dt.timedelta(days), seconds, "dates were read as Unix times, in UTC"
    return _date_with_month_name(text, order), 0, ""


def _date_with_month_name(text: str, order: DateOrder | None) -> dt.date:
    words = [w for w in re.findall(r"\d+|[^\W\d_]+", text) if w not in ("st", "nd", "rd", "th", "er", "de", "of")]
    [month] = [word for word in words if not word.isdecimal()]
    day, year = (word for word in words if word.isdecimal())
    if len(day) == 4 or (order == "year_first" and len(year) < 4):
        day, year = year, day
    return dt.date(_full_year(year), month_number(month), int(day))
