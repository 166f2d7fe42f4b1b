"""A scenario's interventions laid out in time and space, and what they come to on one day."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.clock import Clock
from abm.interventions import Intervention
from abm.limits import MOST_STEPS
from grids.errors import InputError, listed, within
from grids.landscape import Floats, Integers, Landscape


@dataclass(frozen=True)
class Release:
    """Adults let go at the start of a day. ``numbers`` has one expected count for every cell of the landscape."""

    numbers: Floats
    sex: int
    sterile: bool = False
    coated: bool = False
    dusted: bool = False


class Today:
    """One day's pressures, each an array over cells that is 0 where nothing acts, and its releases."""

    def __init__(self, plan: "Plan", day: int) -> None:
        self.day = day
        self.pressures: dict[str, Floats] = {}
        self.releases: list[Release] = []
        self._plan = plan

    def pressure(self, name: str) -> Floats:
        """A pressure by cell. Do not change it."""
        if name not in self._plan.offers:
            raise InputError(f"this model reads no pressure called '{name}'. It offers: {listed(self._plan.offers)}.")
        found = self.pressures.get(name)
        return self._plan.nothing if found is None else found


@dataclass(frozen=True)
class Action:
    """What an intervention is handed on a day when it acts. Values are one number, or one for each of ``cells``."""

    today: Today
    landscape: Landscape
    cells: Integers
    rounds: int
    """Rounds so far, today's included."""
    since: int
    """Days since the latest round."""

    @property
    def day(self) -> int:
        """The day number."""
        return self.today.day

    @property
    def area_m2(self) -> Floats:
        """The area of each cell of the zone."""
        return self.landscape.area_m2[self.cells]

    def _pressure(self, name: str) -> Floats:
        if name not in self.today.pressures:
            self.today.pressures[name] = self.today.pressure(name).copy()
        return self.today.pressures[name]

    def _checked(self, what: str, value: Any, most: float = 1e300) -> Any:
        low, high = (value.min(), value.max()) if isinstance(value, np.ndarray) else (value, value)
        if not 0 <= low <= high <= most:
            allowed = "from 0 to 1" if most == 1 else "finite and at least 0"
            raise InputError(f"on day {self.day}, {what} must be {allowed}, not {high if low >= 0 else low}.")
        return value

    def add(self, pressure: str, amount: Floats | float) -> None:
        """Add to a pressure that is a rate or a dose."""
        self._pressure(pressure)[self.cells] += self._checked(pressure, amount)

    def cover(self, pressure: str, share: Floats | float) -> None:
        """Raise a pressure that is a share. Overlapping shares act independently: two halves make three quarters."""
        shares = self._pressure(pressure)
        shares[self.cells] += (1 - shares[self.cells]) * self._checked(pressure, share, 1)

    def release(
        self, numbers: Floats | float, *, sex: int, sterile: bool = False, coated: bool = False, dusted: bool = False
    ) -> None:
        """Let go this many adults in each cell. Agents round fractions at random."""
        for wanted, ability in ((sterile, "sterile_males"), (coated, "pyriproxyfen"), (dusted, "marking")):
            if wanted and ability not in self.today._plan.offers:
                raise InputError(f"this model does not offer {ability}, which the release needs.")
        everywhere = np.zeros(len(self.landscape))
        everywhere[self.cells] = self._checked("a release", numbers)
        self.today.releases.append(Release(everywhere, sex, sterile, coated, dusted))


@dataclass(frozen=True)
class Scheduled:
    """An intervention with its cells, the days of its rounds, and the last day on which it may be in place."""

    what: Intervention
    cells: Integers
    rounds: range
    last_day: int

    @property
    def label(self) -> str:
        """Its name in reports."""
        return self.what.name or self.what.kind.replace("_", " ")

    def progress(self, day: int) -> tuple[int, int] | None:
        """Rounds so far and days since the latest, or ``None`` on a day when it does not act."""
        if day < self.rounds.start or not self.rounds:
            return None
        done = min((day - self.rounds.start) // self.rounds.step + 1, len(self.rounds))
        since, timing = day - self.rounds[done - 1], self.what.acts()
        lasts = 1 if timing == "pulse" else self.what.duration_days or MOST_STEPS + 1
        return (done, since) if timing == "lingering" or (since < lasts and day <= self.last_day) else None


class Plan:
    """All of a scenario's interventions."""

    def __init__(
        self, interventions: Sequence[Intervention], landscape: Landscape, clock: Clock, offers: frozenset[str]
    ) -> None:
        self.landscape, self.clock, self.offers = landscape, clock, dict.fromkeys(sorted(offers))
        self.nothing = np.zeros(len(landscape))
        self.scheduled: list[Scheduled] = []
        for number, what in enumerate(interventions):
            with within(f"interventions.{number}"):
                self.scheduled.append(self._schedule(what))

    def _schedule(self, what: Intervention) -> Scheduled:
        with within("where"):
            cells = what.where.select(self.landscape) if what.where else np.flatnonzero(self.landscape.habitat)
        with within("start"):
            first = self.clock.day(what.start or 0)
        with within("end"):
            last = max(first, MOST_STEPS) if what.end is None else self.clock.day(what.end)
            if last < first:
                raise InputError(f"{what.end} is before its start, {what.start}.")
        if self.clock.unit != "day" and (what.every_days or what.duration_days):
            key = "every_days" if what.every_days else "duration_days"
            raise InputError(f"this model counts {self.clock.unit}s, not days. Use start and end.", key)
        rounds = range(first, last + 1, what.every_days or 1)[: what.times if what.every_days else 1]
        return Scheduled(what, cells, rounds, last)

    def on(self, day: int) -> Today:
        """What the plan comes to on this day."""
        today = Today(self, day)
        for scheduled in self.scheduled:
            if progress := scheduled.progress(day):
                scheduled.what.apply(Action(today, self.landscape, scheduled.cells, *progress))
        return today

    def quiet_days(self, day: int, most: int) -> int:
        """For how many days from this one, up to ``most``, no intervention acts."""
        for scheduled in self.scheduled:
            rounds = scheduled.rounds
            if scheduled.progress(day):
                return 0
            if coming := rounds[max(-((rounds.start - day) // rounds.step), 0) :]:
                most = min(most, coming[0] - day)
        return most

    def uses(self, *abilities: str) -> bool:
        """Whether any intervention needs one of these pressures or abilities."""
        return any(scheduled.what.uses().intersection(abilities) for scheduled in self.scheduled)

    def rounds_in_run(self, scheduled: Scheduled) -> range:
        """The days of an intervention's rounds that fall within the run."""
        rounds = scheduled.rounds
        return range(rounds.start, min(rounds.stop, self.clock.steps), rounds.step)

    def released_by(self, scheduled: Scheduled) -> float:
        """How many insects an intervention lets go over the run."""
        total = 0.0
        for done, day in enumerate(self.rounds_in_run(scheduled) if scheduled.what.acts() == "pulse" else (), 1):
            scheduled.what.apply(Action(today := Today(self, day), self.landscape, scheduled.cells, done, 0))
            total += sum(release.numbers.sum() for release in today.releases)
        return total

    @property
    def first_day(self) -> int:
        """The day on which the plan first acts; 0 if it never does."""
        return min((s.rounds.start for s in self.scheduled if s.rounds.start < self.clock.steps), default=0)
