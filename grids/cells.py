"""A landscape as a Mesa discrete space.

Cells are made when first asked for, and hold no lists: they ask the population who is in them.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from random import Random
from typing import Any

import networkx as nx
from mesa.discrete_space import Cell, DiscreteSpace

from grids.landscape import Landscape


class _Occupants(Sequence[Any]):
    """A live view, since Mesa's cell collections keep hold of each cell's list."""

    def __init__(self, cell: "HabitatCell") -> None:
        self._cell = cell

    def __iter__(self) -> Iterator[Any]:
        return iter(self._cell.agents)

    def __len__(self) -> int:
        return len(self._cell.agents)

    def __getitem__(self, index: Any) -> Any:
        return self._cell.agents[index]


class HabitatCell(Cell):
    """A Mesa cell with an ``index``, an ``area_m2`` and a ``habitat`` quality."""

    def __init__(self, space: "HabitatSpace", index: int, coordinate: Any) -> None:
        super().__init__(coordinate, random=space.random)
        self.space, self.index = space, index
        self.position = space.landscape.xy_m[index]
        self.area_m2 = float(space.landscape.area_m2[index])
        self.habitat = float(space.landscape.habitat[index])

    @property
    def agents(self) -> list[Any]:
        """The insects in this cell now."""
        return self.space.occupants(self.index)

    @property
    def _agents(self) -> _Occupants:
        return _Occupants(self)

    @_agents.setter
    def _agents(self, _: object) -> None:
        """Mesa starts each cell with an empty list, which has no use here."""

    def add_agent(self, agent: Any) -> None:
        """Move an insect here."""
        if not hasattr(type(agent), "record_type"):
            raise TypeError("Only insects can be placed in these cells. Keep other agents' places as an attribute.")
        agent.cell = self

    def __repr__(self) -> str:
        return f"Cell({self.coordinate})"


class HabitatSpace(DiscreteSpace):
    """The Mesa view of a landscape. Coordinates are ``(x, y)`` on a grid, and cell numbers elsewhere."""

    def __init__(self, landscape: Landscape, occupants: Callable[[int], list[Any]], random: Random) -> None:
        super().__init__(cell_klass=HabitatCell, random=random)
        del self._cells  # leaves it to the property below
        self.landscape, self.occupants = landscape, occupants

    @cached_property
    def cells(self) -> list[HabitatCell]:
        """The cells, by number."""
        shape = self.landscape.shape
        places: Sequence[Any] = range(len(self.landscape))
        if shape is not None:
            places = [(index % shape[0], index // shape[0]) for index in places]
        cells = [HabitatCell(self, index, place) for index, place in enumerate(places)]
        for pair in self.landscape.links.tolist():
            for a, b in (pair, pair[::-1]):
                key = b if shape is None else (places[b][0] - places[a][0], places[b][1] - places[a][1])
                if cells[a].habitat and cells[b].habitat:
                    cells[a].connections[key] = cells[b]
        return cells

    @cached_property
    def _cells(self) -> dict[Any, HabitatCell]:
        return {cell.coordinate: cell for cell in self.cells}

    @cached_property
    def G(self) -> nx.Graph:
        """The cells' coordinates as a NetworkX graph, as on Mesa's ``Network``."""
        return nx.Graph({cell.coordinate: [c.coordinate for c in cell.connections.values()] for cell in self.cells})

    def __len__(self) -> int:
        return len(self.landscape)

    def _fixed(self, *_: object) -> None:
        raise TypeError("The space is fixed once a model is made. Change the scenario's space, or its habitat.")

    add_cell = remove_cell = add_connection = remove_connection = _fixed
