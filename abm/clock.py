"""Steps, day numbers and dates."""

import datetime as dt
from dataclasses import dataclass

from grids.errors import InputError


@dataclass(frozen=True)
class Clock:
    """Day ``d`` is the state after ``d`` whole steps, on the morning of ``start + d``."""

    steps: int
    start: dt.date | None = None
    unit: str = "day"

    def date(self, day: int) -> dt.date:
        """The date of a day number, in a run that has dates."""
        if self.start is None:
            raise InputError("this needs a calendar. Give the scenario a start date.", "start")
        return self.start + dt.timedelta(days=int(day))

    def day(self, moment: int | dt.date) -> int:
        """The day number of a date or of a day number."""
        if isinstance(moment, int):
            return moment
        if self.start is None:
            raise InputError(f"is a date, but the scenario has no start date. Give a {self.unit} number instead.")
        if moment < self.start:
            raise InputError(f"{moment} is before the run starts, on {self.start}.")
        return (moment - self.start).days

    def name(self, day: int) -> str:
        """A day as a reader would say it."""
        if self.start is None:
            return f"{self.unit} {day:,}"
        date = self.date(day)
        return f"{date.day} {date:%B %Y}"
