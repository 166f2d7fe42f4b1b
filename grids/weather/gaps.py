"""Filling short gaps in a daily series, and refusing long ones."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from grids.errors import InputError
from grids.weather.series import Values

LONGEST_GAP_DAYS = 3
MOST_FILLED_SHARE = 0.2
TYPICAL_RAIN_DAYS = 30


def runs(marked: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The start and the end (exclusive) of each run of marked days."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], marked, [0]]))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def span(first: dt.date, start: int, end: int) -> str:
    """A run of days, counted from ``first``, in words."""
    opens, closes = first + dt.timedelta(start), first + dt.timedelta(end - 1)
    return str(opens) if opens == closes else f"{opens} to {closes}"


def spans(first: dt.date, marked: NDArray[np.bool_]) -> str:
    """All the marked days in words."""
    return ", ".join(span(first, start, end) for start, end in runs(marked))


def check_gaps(missing: NDArray[np.bool_], first: dt.date, longest: int | None, lacks: str, aside: str) -> None:
    """Refuse gaps too long or too many to fill. ``lacks`` opens the message, and ``aside`` follows its cause."""
    limit, key = LONGEST_GAP_DAYS if longest is None else longest, "longest_gap_days"
    if missing.all():
        raise InputError(f"{lacks} for {span(first, 0, len(missing))}, the whole period.{aside}")
    for start, end in runs(missing):
        if end - start > limit:
            raise InputError(
                f"{lacks} for {span(first, start, end)}, a gap of {end - start} d where at most {limit} d are "
                f"filled.{aside} Complete the file, choose other dates, or raise {key}.",
                key,
            )
    if longest is None and missing.sum() > max(limit, MOST_FILLED_SHARE * len(missing)):
        raise InputError(
            f"{lacks} for {missing.sum()} of the {len(missing)} days, starting with {span(first, *runs(missing)[0])}."
            f"{aside} Complete the file, or set {key} to have so many filled.",
            key,
        )


def interpolate(values: Values) -> Values:
    """Fill gaps with a straight line between their neighbours, or with the nearest value at either end."""
    days, known = np.arange(len(values)), ~np.isnan(values)
    return np.where(known, values, np.interp(days, days[known], values[known]))


def fill_rain_before(before: Values, rain: Values, first: dt.date) -> tuple[Values, list[str]]:
    """Give unrecorded days before the period the mean rain of its opening days, and say so."""
    missing, opening = np.isnan(before), rain[:TYPICAL_RAIN_DAYS]
    if not missing.any():
        return before, []
    note = (
        f"Rain is not recorded for {spans(first - dt.timedelta(len(before)), missing)}, before the start. It was "
        f"taken as {opening.mean():.1f} mm a day, the mean of the first {len(opening)} days."
    )
    return np.where(missing, opening.mean(), before), [note]
