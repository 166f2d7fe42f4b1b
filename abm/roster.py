"""The Mesa agents that have been asked for, and live agent sets over them."""

import weakref
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from mesa.agent import AgentSet

from abm.insect import Insect

if TYPE_CHECKING:
    from abm.model import VectorModel


class Roster:
    """Makes an insect's agent on first demand, keeps it for life, and follows its record from row to row."""

    def __init__(self, model: "VectorModel") -> None:
        self._model = model
        self.made: dict[int, Insect] = {}
        self.others: dict[Any, None] = {}
        """Agents that are not insects, which a user added in the ordinary Mesa way."""
        self.changes = 0
        self._dead: weakref.WeakSet[Insect] = weakref.WeakSet()
        self._sets: dict[type | None, LiveAgentSet] = {}

    def bind(self, agent: Insect, row: int) -> None:
        """Tie an agent to the record in this row."""
        agent.model, agent._row = self._model, row
        agent.unique_id = int(self._model.population.store["id"][row])
        self.made[agent.unique_id] = agent

    def forget(self, agent: Insect) -> None:
        """Let go of a dead insect's agent, which drops it from Mesa's weakly held sets."""
        self.made.pop(agent.unique_id, None)
        self._dead.add(agent)

    def at(self, chosen: Any) -> list[Insect]:
        """The agents for a mask over the population's rows."""
        records = self._model.population.rows()
        rows = np.flatnonzero(chosen & records["alive"])
        kind, agents = self._model.agent_class, []
        for row, identity in zip(rows.tolist(), records["id"][rows].tolist(), strict=True):
            agent = self.made.get(identity)
            if agent is None:
                agent = kind.__new__(kind)
                self.bind(agent, row)
                kind.__init__(agent, self._model)
            agents.append(agent)
        return agents

    def in_cell(self, index: int) -> list[Insect]:
        """The insects in one cell."""
        return self.at(self._model.population.rows()["cell"] == index)

    def follow(self) -> None:
        """Find each agent's record after rows have moved."""
        if self.made:
            ids = self._model.population.rows()["id"]
            rows = np.flatnonzero(np.isin(ids, np.fromiter(self.made, np.int64, len(self.made))))
            found = dict(zip(ids[rows].tolist(), rows.tolist(), strict=True))
            for identity, agent in list(self.made.items()):
                agent._row = found.get(identity, -1)
                if agent._row < 0:
                    self.forget(agent)
        for agent in self._dead:
            agent._row = -1
        self._dead.clear()

    def types(self) -> list[type]:
        """The model's own class of insect, then any others that are present."""
        return list(dict.fromkeys([self._model.agent_class, *map(type, self.made.values()), *map(type, self.others)]))

    def members(self, kind: type | None) -> list[Any]:
        """All agents of exactly this class, or all agents."""
        insects = self.at(True) if kind in (None, self._model.agent_class) else self.made.values()
        return [agent for agent in (*insects, *self.others) if kind is None or type(agent) is kind]

    def agent_set(self, kind: type | None = None) -> "LiveAgentSet":
        """The live set of all agents, or of one class."""
        if kind not in self._sets:
            self._sets[kind] = LiveAgentSet.of(self._model, kind, self._model.random)
        return self._sets[kind]


class LiveAgentSet(AgentSet):
    """An agent set that keeps up with births and deaths, as a Mesa model's own sets do."""

    _model: "VectorModel"
    _kind: type | None
    _held: Any
    _as_of: tuple[int, int, int]

    def __new__(cls, agents: Iterable[Any], random: Any = None) -> Any:
        """Mesa 3.5 makes a selection by calling the set's own class, and a selection is an ordinary set."""
        return AgentSet(agents, random)

    @classmethod
    def of(cls, model: "VectorModel", kind: type | None, random: Any) -> "LiveAgentSet":
        """The set of a model's agents, or of those of one class."""
        live = object.__new__(cls)
        live.random, live._model, live._kind = random, model, kind
        live._held, live._as_of = weakref.WeakKeyDictionary(), (-1, -1, -1)
        return live

    @property
    def _agents(self) -> Any:
        population, roster = self._model.population, self._model._roster
        if self._as_of != (now := (len(population), population.version, roster.changes)):
            members = dict.fromkeys(roster.members(self._kind))
            in_order = [agent for agent in self._held if agent in members]
            self._held, self._as_of = weakref.WeakKeyDictionary(dict.fromkeys(in_order) | members), now
        return self._held

    @_agents.setter
    def _agents(self, agents: Any) -> None:
        if len(agents) != len(self):
            raise ValueError("The model's own set holds every agent. Select a copy, or call remove() on agents.")
        self._held = agents

    def __len__(self) -> int:
        if self._kind is None:
            return len(self._model.population) + len(self._model._roster.others)
        return len(self._agents)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of, (self._model, self._kind, self.random)

    def __copy__(self) -> AgentSet:
        return AgentSet(self, self.random)

    def _from_iterable(self, agents: Iterable[Any]) -> AgentSet:
        return AgentSet(agents, self.random)
