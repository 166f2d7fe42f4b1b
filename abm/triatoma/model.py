"""The order of a day in the Triatoma model."""

import datetime as dt
from typing import Any, ClassVar

import numpy as np

from abm.compiling import compiled
from abm.description import SHARED_OFFERS
from abm.draws import Counts, luck_of, purpose, uniform
from abm.model import VectorModel
from abm.outputs import Measure, Output
from abm.plan import Release
from abm.population import Records
from abm.records import FEMALE, MALE
from abm.rules import suitor_table
from abm.setup import Setup
from abm.species import register
from abm.triatoma import agents
from abm.triatoma.equations import TriatomaEquations
from abm.triatoma.measures import MEASURES, YEAR_DAYS
from abm.triatoma.parameters import TriatomaParameters
from abm.triatoma.seasons import season_on
from grids.landscape import Floats

_SEX = purpose("sex")
_COUNTS = ("bugs", "immatures", "adults", "females", "infested_houses", "houses")


@compiled
def _draw_sexes(bugs: Records, luck: int) -> None:
    for bug in bugs:
        bug.sex = FEMALE if uniform(luck_of(luck, bug.id), _SEX) < 0.5 else MALE


@compiled
def _count_houses(census: Counts, habitat: Floats) -> Counts:
    """A row for each of ``_COUNTS``. With few bugs, a NumPy call for each would take longer than the bugs' day."""
    counts = np.empty((len(_COUNTS), len(census)), np.int64)
    for house in range(len(census)):
        immatures = females = males = 0
        for genotype in range(census.shape[2]):
            immatures += census[house, agents.IMMATURE, genotype]
            females += census[house, agents.ADULT_FEMALE, genotype]
            males += census[house, agents.ADULT_MALE, genotype]
        counts[0, house] = bugs = immatures + females + males
        counts[1, house], counts[2, house], counts[3, house] = immatures, females + males, females
        counts[4, house], counts[5, house] = bugs > 0, habitat[house] > 0
    return counts


@register
class TriatomaModel(VectorModel):
    """Bugs of every stage as individuals. Each cell with habitat is one house, whatever its area.

    >>> model = TriatomaModel(rng=1, parameters={"initial_adults_per_house": 5}, interventions=[{"kind": "screens"}])
    >>> model.totals()["bugs"]
    2000
    """

    name = "triatoma"
    title = "Kissing bugs"
    citation = "Barbu, Dumonteil and Gourbière 2009, PLoS Neglected Tropical Diseases 3:e416"
    parameters_class = TriatomaParameters
    agent_class = agents.KissingBug
    equations_class = TriatomaEquations
    offers = SHARED_OFFERS | {"house_screens", "house_nets_survival", "house_nets_fecundity"}
    spaces = ("patch", "grid", "parcels")
    default_space: ClassVar[dict[str, Any]] = {"kind": "grid", "width": 20, "height": 20, "cell_m": 25}
    default_start = dt.date(2020, 1, 1)
    default_steps = 3 * YEAR_DAYS
    default_replicates = 220
    goal = effort_goal = "last_year_reduction"

    parameters: TriatomaParameters
    world: agents.World

    def populate(self) -> None:
        """Houses start with the adults and nymphs that the parameters give: by default, none."""
        p, habitat = self.parameters, self.landscape.habitat
        self.event_kinds = self.genotypes
        self._outside_males = suitor_table(np.tile(p.genotype_shares, (len(habitat), 1)), 0)
        self._rates_without_nets: dict[int, tuple[Floats, Floats]] = {}
        routes = self.setup.movement(p.spread_m2).routes
        self.world = agents.World(False, np.ones((len(habitat), 2)), 0 * habitat, self._outside_males, routes)
        self._add_wild(self.draws.whole("adults", habitat * p.initial_adults_per_house), agents.ADULT)
        for stage in range(agents.FIRST_CLASS, agents.ADULT):
            self._add_wild(self.draws.whole(f"nymphs {stage}", habitat * p.initial_nymphs_per_house / 3), stage)

    def _add(self, counts: Counts, stage: int, **fields: Any) -> Records:
        bugs = self.add_insects(counts, FEMALE, stage=stage, **fields)
        _draw_sexes(bugs, self.draws.luck)
        return bugs

    def _add_wild(self, counts: Counts, stage: int) -> None:
        """Add bugs that carry the resistance allele at its starting frequency. Adult females have mated."""
        bugs = self._add(counts, stage)
        if self.genotypes == 1:
            return  # all males are alike, so she may as well mate in her first day
        bugs["genotype"] = self.draw_genotypes("genotype", bugs["id"])
        if stage == agents.ADULT:
            bugs["mate"] = np.where(bugs["sex"] == FEMALE, self.draw_genotypes("mate", bugs["id"]), bugs["mate"])

    def begin_day(self) -> None:
        """Immigrants arrive at dawn, at the paper's constant rate, and live all of that day in the house."""
        season = season_on(self.setup, self.day)
        if season.arriving_share:
            expected = self.parameters.immigrants_per_house * season.arriving_share * self.landscape.habitat
            arriving = self.draws.whole("immigrants", expected)
            if "house_screens" in self.today.pressures:
                arriving = self.draws.binomial("screens", arriving, 1 - self.today.pressure("house_screens"))
            self._add_wild(arriving, agents.ADULT)
        rates = self._rates(season.quarter_days)
        self.world = agents.World(season.ends_quarter, *rates, self._suitors(), self.world.routes)

    def _rates(self, quarter_days: int) -> tuple[Floats, Floats]:
        """Today's survival and eggs per female, by house."""
        p, today = self.parameters, self.today
        no_nets = today.pressures.keys().isdisjoint(("house_nets_survival", "house_nets_fecundity"))
        if no_nets and quarter_days in self._rates_without_nets:
            return self._rates_without_nets[quarter_days]
        natural = [p.immature_survival_per_quarter, p.adult_survival_per_quarter]
        survival = np.outer(1 - today.pressure("house_nets_survival"), natural) ** (1 / quarter_days)
        rates = survival, 2 * p.eggs_per_adult_per_day * (1 - today.pressure("house_nets_fecundity"))
        if no_nets:
            self._rates_without_nets[quarter_days] = rates
        return rates

    def _suitors(self) -> Floats:
        """The males of each house, or males from outside where it has none: the paper's females always breed."""
        if self.genotypes == 1:
            return self._outside_males
        males = suitor_table(self.census[:, agents.ADULT_MALE], 0)
        return np.where(males.any(axis=1, keepdims=True), males, self._outside_males)

    def end_day(self) -> None:
        """The day's eggs join the population, in time to meet any spray."""
        stage = agents.FIRST_CLASS if self.world.ends_quarter else agents.EGG
        for genotype in range(self.genotypes):
            if np.count_nonzero(eggs := self.events[:, genotype]):
                self._add(eggs, stage, genotype=genotype)

    def released_fields(self, release: Release) -> dict[str, Any]:
        return {"stage": agents.ADULT}

    def count(self) -> dict[str, Any]:
        return dict(zip(_COUNTS, _count_houses(self.census, self.landscape.habitat), strict=True))

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        return (
            Output("bugs", "Bugs"),
            Output("immatures", "Eggs and nymphs"),
            Output("adults", "Adults"),
            Output("females", "Adult females"),
            Output.share("infested_share", "Houses infested", "infested_houses", "houses"),
        )

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        return MEASURES

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        p, plan, houses = setup.parameters, setup.full_plan, np.count_nonzero(setup.landscape.habitat)
        advice = [f"Each cell is one house, whatever its area: {houses:,} in all. Bugs include eggs and nymphs."]
        if plan.uses("spray_dose"):
            advice.append(
                "Barbu et al. find that a yearly spray works best within a window of two months. The default "
                "values, all assumed, give a wider one, so do not rely on them for how far a spray date can slip."
            )
        if not p.daily_dispersal_m and houses > 1 and (plan.uses("marking") or len(setup.regions) > 1):
            advice.append("As in the paper, no bug moves between houses. Set daily_dispersal_m to let adults do so.")
        if _growth_per_quarter(p) > 1:
            advice.append("With these values bugs multiply unaided, and the model has no crowding to stop them.")
        if plan.scheduled and setup.clock.steps < plan.first_day + YEAR_DAYS:
            advice.append("The run ends less than a year after the plan starts, so the cut depends on the season.")
        return advice

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        idle = super().idle_parameters(setup)
        return idle if setup.parameters.immigrants_per_house else idle | {"season_first_month", "season_months"}

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        p, matrix = setup.parameters, _rough_matrix(setup.parameters)
        bugs = np.array([*[p.initial_nymphs_per_house / 3] * 3, p.initial_adults_per_house])
        most = bugs.sum()
        for quarter in range(-(-setup.clock.steps * 4 // YEAR_DAYS)):
            if quarter % 4 == 0:
                bugs[-1] += p.immigrants_per_house * min(setup.clock.steps / (30 * p.season_months), 1)
            most = max(most, bugs.sum())
            if most > 1e15:  # far past any limit, and on the way to overflowing
                break
            bugs = matrix @ bugs
        return float(most * setup.landscape.habitat.sum())

    @classmethod
    def check(cls, setup: Setup) -> None:
        setup.movement(setup.parameters.spread_m2)


def _rough_matrix(p: TriatomaParameters) -> Floats:
    """An untreated quarter of average length. It sizes a run and words advice; no result comes from it."""
    young, adult, days = p.immature_survival_per_quarter, p.adult_survival_per_quarter, YEAR_DAYS // 4
    elapsed = np.arange(days) / days
    eggs = p.eggs_per_adult_per_day * (adult**elapsed * young ** (1 - elapsed)).sum()
    return np.array([[0, 0, 0, eggs], [young, 0, 0, 0], [0, young, 0, 0], [0, 0, young, adult]])


def _growth_per_quarter(p: TriatomaParameters) -> float:
    return float(np.abs(np.linalg.eigvals(_rough_matrix(p))).max())
