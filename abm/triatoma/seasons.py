"""Where a date falls in its calendar quarter and in the invasion season."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

from abm.limits import MOST_STEPS
from abm.setup import Setup


class Season(NamedTuple):
    """One day's place in the year."""

    quarter_days: int
    """The length of its quarter: the paper's T."""
    ends_quarter: bool
    arriving_share: float
    """The share of the year's immigrants that arrive on it."""


def season_on(setup: Setup, day: int) -> Season:
    """The season on one day of a run."""
    return _season(setup.clock.date(day), setup.parameters.season_first_month, setup.parameters.season_months)


@lru_cache(maxsize=MOST_STEPS)
def _season(date: dt.date, first_month: int, months: int) -> Season:
    month = 12 * date.year + date.month - 1
    quarter_days = _days_in(month - month % 3, 3)
    ends_quarter = month % 3 == 2 and date.day == _days_in(month, 1)
    months_open = (date.month - first_month) % 12
    share = 1 / _days_in(month - months_open, months) if months_open < months else 0.0
    return Season(quarter_days, ends_quarter, share)


def _days_in(first: int, months: int) -> int:
    """The days in a run of months, which are numbered on from January of the year 0."""
    opens, closes = (dt.date(month // 12, month % 12 + 1, 1) for month in (first, first + months))
    return (closes - opens).days
