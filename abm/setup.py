"""A scenario made ready to run: files read, cells laid out, plan scheduled."""

import copy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from abm.limits import MOST_INSECTS, check_memory
from abm.parameters import InsecticideParameters
from abm.plan import Plan, Today
from abm.population import GROWTH
from abm.scenario import Scenario
from grids.errors import InputError, within
from grids.landscape import Floats, Integers, Landscape
from grids.movement import Movement

if TYPE_CHECKING:
    from grids.weather import Weather

EVERYWHERE = "everywhere"


class Region(NamedTuple):
    """Cells over which outputs are totalled: all of them, or one treated zone."""

    name: str
    cells: Integers


class Setup:
    """All that agents and equations share. It holds no state of a run, and can be sent to another process.

    ``like`` is an earlier setup whose maps and weather are reused where this scenario's are the same.
    """

    def __init__(self, scenario: Scenario, like: "Setup | None" = None) -> None:
        self.scenario, self.species, self.clock = scenario, scenario.species, scenario.clock
        self.parameters: Any = scenario.parameters
        self._movements: dict[float, Movement] = {}
        with within(file=scenario.origin):
            if like is not None and like.scenario.space == scenario.space:
                self.landscape: Landscape = like.landscape
                self._movements = like._movements
            else:
                with within("space"):
                    self.landscape = scenario.space.build()
            same_weather = like is not None and (like.scenario.weather, like.clock) == (scenario.weather, self.clock)
            self.weather: Weather | None = like.weather if like and same_weather else self._read_weather()
            self.plan = Plan(scenario.interventions, self.landscape, self.clock, self.species.offers)
            self.full_plan = self.plan
            """The scenario's plan, even in the untreated copy: what decides which things a run must track."""
            for number, scheduled in enumerate(self.plan.scheduled):
                with within(f"interventions.{number}"):
                    scheduled.what.check(self, scheduled.cells, self.plan.rounds_in_run(scheduled))
            self.regions = self._regions()
            self.species.check(self)

    def _read_weather(self) -> "Weather | None":
        if self.species.weather_lead_days is None:
            return None
        with within("weather"):
            first, last = self.clock.date(0), self.clock.date(self.clock.steps - 1)
            return self.scenario.weather.load(first, last, self.species.weather_lead_days)

    def _regions(self) -> list[Region]:
        everywhere = np.flatnonzero(self.landscape.habitat)
        zones: dict[bytes, list[Any]] = {}
        for scheduled in self.plan.scheduled:
            if len(scheduled.cells) < len(everywhere):
                zones.setdefault(scheduled.cells.tobytes(), []).append(scheduled)
        regions = [Region(EVERYWHERE, everywhere)]
        for number, (first, *rest) in enumerate(zones.values(), 1):
            labels = ", ".join(dict.fromkeys(scheduled.label for scheduled in (first, *rest)))
            regions.append(Region(f"zone {number} ({labels})", first.cells))
        return regions

    def untreated(self) -> "Setup":
        """The same place and outputs with no interventions, for a paired run."""
        bare = copy.copy(self)
        bare.plan = Plan((), self.landscape, self.clock, self.species.offers)
        return bare

    def movement(self, spread_m2: float) -> Movement:
        """Movement with this mean squared displacement a day."""
        if spread_m2 not in self._movements:
            if len(self._movements) > 8:
                self._movements.clear()
            self._movements[spread_m2] = Movement(self.landscape, spread_m2)
        return self._movements[spread_m2]

    @property
    def has_spray_gene(self) -> bool:
        """Whether insects carry the shared gene for resistance to sprays."""
        return isinstance(self.parameters, InsecticideParameters) and self.parameters.resistance_allele_frequency > 0

    def shared_survival(self, today: Today) -> Floats | None:
        """The chance, by cell and genotype, of surviving today's sprays and other kills; ``None`` if all do."""
        survival = None
        if "spray_dose" in today.pressures or self.has_spray_gene:
            survival = self.parameters.insecticide_survival(today.pressures.get("spray_dose", self.plan.nothing))
        if "kill" in today.pressures:
            survival = (1 - today.pressures["kill"][:, None]) * (1 if survival is None else survival)
        return survival

    def why_no_equations(self) -> str | None:
        """Why this scenario has no deterministic twin, or ``None`` if it has one."""
        if self.species.equations_class is None:
            return f"the {self.species.name} model has no equations"
        if self.has_spray_gene:
            return "the equations do not carry the gene for resistance to sprays"
        for what in self.scenario.interventions:
            if not what.has_equations:
                return f"the equations do not cover {what.kind}"
        return self.species.equations_class.cannot_solve(self)

    def check_agents_fit(self) -> float:
        """Refuse a population too large for memory; otherwise return the bytes that one run needs."""
        biggest_release = sum(
            release.numbers.sum()
            for day in {s.rounds.start for s in self.plan.scheduled if s.what.acts() == "pulse"}
            if day < self.clock.steps
            for release in self.plan.on(day).releases
        )
        insects = self.species.expected_insects(self) + biggest_release
        needed = insects * GROWTH * self.species.agent_class.record_type.itemsize
        remedy = "Use a smaller space, lower densities or smaller releases, or `solve` for the equations alone."
        with within(file=self.scenario.origin):
            check_memory(needed, f"a population of about {insects:,.0f} insects", remedy)
            if insects > MOST_INSECTS:
                raise InputError(f"about {insects:,.0f} insects is over the limit of {MOST_INSECTS:,}. {remedy}")
        return needed

    def notes(self) -> list[str]:
        """What a reader of the results should know about the inputs."""
        notes = [*self.landscape.notes, *(self.weather.notes if self.weather else ())]
        for scheduled in self.plan.scheduled:
            done, asked = len(self.plan.rounds_in_run(scheduled)), scheduled.what.times
            if not done:
                notes.append(f"The run ends before {scheduled.label} starts, so it has no effect.")
            elif asked and done < asked:
                notes.append(f"Only {done} of the {asked} rounds of {scheduled.label} fall before it or the run ends.")
        return notes
