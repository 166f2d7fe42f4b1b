"""The Mesa model that every species builds on."""

import itertools
from functools import cached_property
from typing import Any

import mesa
import numpy as np
import pandas as pd
from mesa.agent import AgentSet

from abm.compiling import rule
from abm.description import Description
from abm.draws import Counts, Draws, purpose, uniform
from abm.insect import Insect
from abm.limits import MOST_STEPS
from abm.plan import Release, Today
from abm.population import Population, Records
from abm.records import FEMALE, Record
from abm.roster import Roster
from abm.scenario import Scenario
from abm.setup import Setup
from abm.sweeps import Rule
from abm.trapping import TrapLog
from grids.cells import HabitatSpace
from grids.errors import InputError
from grids.landscape import Floats

_EXPOSURE = purpose("shared exposure")
_LARGE_MAP, _DAYS_BETWEEN_SORTS = 2048, 8


@rule
def _face_exposure(insect: Record, survival: Floats, luck: int, events: Counts) -> None:
    chance = survival[insect.cell, min(insect.genotype, survival.shape[1] - 1)]
    insect.alive = uniform(luck, _EXPOSURE, 0) < chance


class VectorModel(Description, mesa.Model):
    """A population of insects, stepped a day at a time.

    Give a :class:`Scenario`, or a scenario's keys, or both to change some of them. ``rng`` replaces the scenario's
    seed; with neither, each model is different. ``agent_class`` makes every insect a subclass of your own.

    A species writes :meth:`populate`, :meth:`begin_day`, :meth:`end_day` and :meth:`count`.
    """

    world: Any = ()
    """What the rule reads: a named tuple of numbers and arrays, fixed while the insects live their day."""
    event_kinds: int = 0
    """The number of columns of ``events``, where the rule tallies what happened in each cell today."""
    today: Today

    def __init__(
        self,
        scenario: Scenario | Setup | None = None,
        *,
        rng: Any = None,
        replicate: int = 0,
        threads: int = 1,
        agent_class: type[Insect] | None = None,
        **keys: Any,
    ) -> None:
        self.setup = setup = self._prepare(scenario, keys)
        if rng is None and (scenario is not None or "seed" in keys):
            rng = setup.scenario.seed
        seed = rng if isinstance(rng, int | np.integer) else np.random.default_rng(rng).integers(2**63)
        own, for_mesa = np.random.SeedSequence([int(seed), replicate]).generate_state(2, np.uint64).tolist()
        mesa.Model.__init__(self, rng=for_mesa)
        if agent_class is not None:
            if not issubclass(agent_class, base := type(self).agent_class):
                raise TypeError(f"agent_class must be a subclass of {base.__name__}")
            self.agent_class = agent_class
        self.parameters, self.landscape = setup.parameters, setup.landscape
        self.genotypes = len(self.parameters.genotype_shares)
        self.day = 0
        self._key = own >> 1
        self.draws = Draws(self._key, -1)
        shape = (len(self.landscape), self.agent_class.classes, self.genotypes)
        self.population = Population(self.agent_class.record_type, self.agent_class.classify, shape, threads)
        self._roster = Roster(self)
        self._other_ids = itertools.count(-1, -1)
        self.population.on_moved = self._roster.follow
        self._trap_log = TrapLog(setup)
        self._day_is_open = False
        setup.check_agents_fit()
        self.populate()
        self.events: Counts = np.zeros((len(self.landscape), self.event_kinds), np.int64)
        self._meet_newcomers()

    @classmethod
    def _prepare(cls, scenario: Scenario | Setup | None, keys: dict[str, Any]) -> Setup:
        if scenario is None:
            return Setup(Scenario(model=cls, **keys))
        like = scenario if isinstance(scenario, Setup) else None
        described = like.scenario if like else scenario
        if not isinstance(described, Scenario):
            raise TypeError(f"expected a Scenario, not {scenario!r}; read_scenario(path) reads a file")
        if not issubclass(cls, described.species) and not issubclass(described.species, cls):
            raise InputError(f"this scenario is for {described.model}, not for {cls.name}.", "model")
        if like is not None and like.species is cls and not keys:
            return like
        return Setup(described.with_values({**keys, "model": cls}), like)

    # What a species writes.

    def populate(self) -> None:
        """Make ``world``, any counts of immature stages, and the insects of day 0."""
        raise NotImplementedError

    def begin_day(self) -> None:
        """Bring ``world`` up to date from ``today`` and the census. Releases have already been made."""

    def end_day(self) -> None:
        """Turn the day's ``events`` into offspring, develop the immature stages, and add new adults."""

    def count(self) -> dict[str, Any]:
        """Each count behind the outputs, as an array over cells."""
        raise NotImplementedError

    def released_fields(self, release: Release) -> dict[str, Any]:
        """The fields of released adults, other than sex, sterility and dye."""
        return {}

    # The order of a day.

    def step(self) -> None:
        """One day: releases, the species' own day, then sprays and traps."""
        self._open_day()
        self.step_agents()
        self._step_own_behaviours()
        self._sweep_the_rest()
        try:
            self.end_day()
        except OverflowError as error:
            raise InputError(f"{error}, on {self.setup.clock.name(self.day)}. Check what limits its growth.") from None
        if (survival := self.setup.shared_survival(self.today)) is not None:
            self.apply(_face_exposure, survival)
        if "catch" in self.today.pressures:
            self._trap_log.trap(self.population, self.today.pressures["catch"], self.draws, self.day + 1)
        self.day += 1
        self._day_is_open = False
        self._meet_newcomers()
        self.running = self.day < self.setup.clock.steps

    def step_agents(self) -> None:
        """Step the agents that are not insects. Every insect not stepped here lives its day straight afterwards.

        Override it, say with ``self.agents.shuffle_do("step")``, to activate agents yourself.
        """
        for other in list(self._roster.others):
            other.step()

    def _step_own_behaviours(self) -> None:
        if self.agent_class.step is not Insect.step:
            self._roster.at(True)
        for agent in list(self._roster.made.values()):
            own = type(agent).step is not Insect.step or type(agent).rule is not self.agent_class.rule
            if own and agent._lived_on != self.day and agent.alive:
                agent.step()

    def _open_day(self) -> None:
        if self._day_is_open:
            return
        if self.day >= MOST_STEPS or (self.setup.weather is not None and self.day >= self.setup.clock.steps):
            raise InputError(
                f"the run cannot go past {self.setup.clock.name(self.day)}, where its weather or time ends."
            )
        self._day_is_open = True
        self.today = self.setup.plan.on(self.day)
        self.draws = Draws(self._key, self.day)
        self.events[:] = 0
        for number, release in enumerate(self.today.releases):
            self._release(release, self.draws.whole(f"release {number}", release.numbers))
        self.begin_day()

    def _release(self, release: Release, counts: Counts) -> None:
        fields = self.released_fields(release)
        if release.dusted:
            cells = np.flatnonzero(counts)
            fields["dye"] = np.repeat(self._trap_log.new_dusts(cells, self.day), counts[cells])
        self.add_insects(counts, release.sex, sterile=release.sterile, **fields)

    def _sweep_the_rest(self) -> None:
        size = len(self.population.rows())
        rows = [agent._row for agent in self._roster.made.values() if agent._lived_on == self.day]
        done = np.zeros(size if rows else 0, bool)
        done[rows] = True
        self.population.sweep(self.agent_class.rule, self.world, self.world, self.draws.luck, self.events, done)
        if len(self.landscape) >= _LARGE_MAP and (self.day + 1) % _DAYS_BETWEEN_SORTS == 0:
            self.population.sort_by_cell()

    def _meet_newcomers(self) -> None:
        """A subclass's ``__init__`` may change its insect, so it must not wait until someone looks."""
        if self.agent_class.__init__ is not Insect.__init__:
            self._roster.at(True)

    # Tools for species and users.

    def reseed(self, key: int) -> None:
        """Take all draws from the next day on from another stream."""
        self._key, self.draws = key, Draws(key, self.day - 1)

    @property
    def census(self) -> Counts:
        """Living insects by cell, class and genotype, as of now."""
        return self.population.census(self.world)

    def add_insects(self, counts: Counts, sex: int, **fields: Any) -> Records:
        """Add ``counts[cell]`` insects to each cell. A field is one value for all, or an array in cell order."""
        return self.population.add(counts, self.day, sex, **fields)

    def add_by_genotype(self, counts: Counts, sex: int, **fields: Any) -> None:
        """Add ``counts[cell, genotype]`` insects, all with the same other fields."""
        for genotype in range(counts.shape[1]):
            self.add_insects(counts[:, genotype], sex, genotype=genotype, **fields)

    def draw_genotypes(self, why: str, ids: Any) -> Any:
        """A genotype for each of these insects, at the starting shares."""
        limits = np.cumsum(self.parameters.genotype_shares)[:-1]
        return np.searchsorted(limits, self.draws.uniform(why, ids), "right") if len(limits) else 0

    def apply(self, extra_rule: Rule, data: Any, event_kinds: int = 0) -> Counts:
        """Apply ``extra_rule(insect, data, luck, events)`` to every insect now, and return its events."""
        events = np.zeros((len(self.landscape), event_kinds), np.int64)
        self.population.sweep(extra_rule, data, self.world, self.draws.luck, events)
        return events

    def all_counts(self) -> dict[str, Any]:
        """The species' counts, and those of the resistance gene when it is present."""
        counts = self.count()
        if self.setup.has_spray_gene:
            records = self.population.records
            cells, female = records["cell"], records["sex"] == FEMALE
            counts["alleles"] = 2 * np.bincount(cells, female, len(self.landscape))
            counts["resistance_alleles"] = np.bincount(cells, female * records["genotype"], len(self.landscape))
        return counts

    def totals(self) -> dict[str, float]:
        """Each output now, over all space."""
        sums = {name: values.sum() for name, values in self.all_counts().items()}
        return {o.name: (o.derive(sums) if o.derive else sums[o.name]).item() for o in self.outputs(self.setup)}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Further tables of the run so far, by name, which a result folder keeps."""
        return {"catches": self._trap_log.table()} if self.setup.plan.uses("catch") else {}

    # Mesa's view.

    @cached_property
    def space(self) -> HabitatSpace:
        """The Mesa discrete space."""
        return HabitatSpace(self.landscape, self._roster.in_cell, self.random)

    @property
    def grid(self) -> HabitatSpace:
        """The space, under the name that Mesa's examples use."""
        return self.space

    @property
    def agents(self) -> AgentSet:
        """Every agent. Looking through it makes an object for each insect, which takes time and memory."""
        return self._roster.agent_set()

    def insect(self, unique_id: int) -> Insect:
        """The agent of the living insect with this id, without making all the others."""
        for agent in self._roster.at(self.population.rows()["id"] == unique_id):
            return agent
        raise KeyError(f"no living insect has the id {unique_id}")

    @property
    def agents_by_type(self) -> dict[type, AgentSet]:
        """The agents of each class."""
        return {kind: self._roster.agent_set(kind) for kind in self._roster.types()}

    @property
    def agent_types(self) -> list[type]:
        """The classes of the agents."""
        return self._roster.types()

    def register_agent(self, agent: Any) -> None:
        """Take in an ordinary Mesa agent. Its id is negative, to keep clear of the insects'."""
        agent.unique_id = next(self._other_ids)
        self._roster.others[agent] = None
        self._roster.changes += 1

    def deregister_agent(self, agent: Any) -> None:
        """Take an agent out of the model."""
        if isinstance(agent, Insect):
            agent.remove()
        else:
            del self._roster.others[agent]
            self._roster.changes += 1

    def remove_all_agents(self) -> None:
        """Remove every agent. Immature stages that are counts remain."""
        self.population.edit()["alive"] = False
        for agent in list(self.agents):
            agent.remove()
