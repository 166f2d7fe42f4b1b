"""Zones: the cells where something applies."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from grids.declared import Declared, declare
from grids.errors import InputError, listed, optional, suggest
from grids.landscape import Integers, Landscape
from grids.maps import convert, plane_for, read_features

Mask = NDArray[np.bool_]


class Zone(Declared):
    """A set of cells. Where several ways of choosing are given, a cell must meet them all.

    >>> Zone(first=25, last=34).last
    34
    """

    first: int | None = declare(None, "First cell of a range; cells count from 0", ge=0)
    last: int | None = declare(None, "Last cell of the range, included", ge=0)
    cells: list[int] | None = declare(None, "A list of cell numbers")
    field: str | None = declare(None, "An attribute of the space's map, or of the polygons in `file`")
    values: list[Any] | None = declare(None, "The values of `field` to choose")
    box: list[float] | None = declare(None, "West, south, east, north, in the map's coordinates; takes cell centres")
    point: list[float] | None = declare(None, "x and y in the map's coordinates; takes the nearest cell")
    file: Path | None = declare(None, "A polygon file; takes the cells whose centres it covers")
    layer: str | None = declare(None, "The layer of `file`, if it has several")
    crs: str | None = declare(None, "The coordinate system of `file`, `box` or `point`, such as EPSG:4326")
    share: float | None = declare(None, "Keep this share of the cells, scattered, the same in every run", gt=0, le=1)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.field is None) != (self.values is None):
            raise InputError("field and values go together: give both.")
        if self.box is not None and (len(self.box) != 4 or self.box[0] > self.box[2] or self.box[1] > self.box[3]):
            raise InputError("must be four numbers, in the order west, south, east, north.", "box")
        if self.point is not None and len(self.point) != 2:
            raise InputError("must be two numbers, x then y (longitude then latitude).", "point")
        if self.first is not None and self.last is not None and self.first > self.last:
            raise InputError(f"the zone is empty: first ({self.first}) is after last ({self.last}).")
        if not self.model_dump(exclude_none=True, exclude={"crs", "layer"}):
            raise InputError("the zone is empty: choose its cells, or leave out `where` to mean everywhere.")
        return self

    def select(self, landscape: Landscape) -> Integers:
        """The numbers of the zone's cells that have habitat. An empty zone is an error."""
        chosen = self.mask(landscape)
        cells = np.flatnonzero(chosen & (landscape.habitat > 0))
        if not len(cells):
            raise InputError("the zone is empty: none of its cells has any habitat. Choose other cells.")
        if self.share is not None:
            # Golden-ratio steps scatter evenly, and a larger share keeps every cell of a smaller one.
            order = np.argsort((cells * 0.6180339887498949) % 1, kind="stable")
            kept = round(self.share * len(cells))
            if not kept:
                raise InputError(f"the zone is empty: {self.share:g} of {len(cells)} cell(s) is none.", "share")
            cells = np.sort(cells[order[:kept]])
        return cells

    def mask(self, landscape: Landscape) -> Mask:
        """Which cells meet every condition, with or without habitat."""
        number = np.arange(len(landscape))
        for key, named in (("first", [self.first]), ("last", [self.last]), ("cells", self.cells or [])):
            for cell in named:
                if cell is not None and not 0 <= cell < len(landscape):
                    raise InputError(f"there is no cell {cell}: cells run from 0 to {len(landscape) - 1}.", key)
        chosen = (number >= (self.first or 0)) & (number <= (len(landscape) if self.last is None else self.last))
        if self.cells is not None:
            chosen &= np.isin(number, self.cells)
        if self.file is not None:
            chosen &= self._covered(self.file, landscape)
        elif self.field is not None:
            chosen &= self._matching(landscape.fields)
        if self.box is not None or self.point is not None:
            chosen &= self._located(landscape)
        if not chosen.any():
            (west, south), (east, north) = landscape.map_xy.min(axis=0), landscape.map_xy.max(axis=0)
            raise InputError(
                f"the zone is empty. The space has cells 0 to {len(landscape) - 1}, with centres from "
                f"x = {west:.8g} to {east:.8g} and y = {south:.8g} to {north:.8g}."
            )
        return chosen

    def _matching(self, fields: dict[str, NDArray[Any]]) -> Mask:
        held = np.array([label(value) for value in field_values(fields, str(self.field), "field")])
        wanted = [label(value) for value in self.values or []]
        absent = [value for value in wanted if value not in held]
        if absent or not wanted:
            state = "the zone is empty" if len(absent) == len(wanted) else "part of the zone is empty"
            problem = f"{state}: nothing has {self.field} = {listed(absent) or '[]'}."
            raise InputError(f"{problem} The values are: {listed(np.unique(held))}.", "values")
        return np.isin(held, wanted)

    def _located(self, landscape: Landscape) -> Mask:
        if self.crs is not None and landscape.crs is None:
            raise InputError("the space has no coordinate system to convert to. Leave crs out, and use metres.", "crs")
        chosen = np.ones(len(landscape), bool)
        if self.box is not None:
            xy = convert(landscape.map_xy, landscape.crs, self.crs)
            chosen &= ((xy >= self.box[:2]) & (xy <= self.box[2:])).all(axis=1)
        if self.point is not None:
            point = convert(np.array([self.point]), self.crs, landscape.crs)
            if landscape.crs is not None:
                plane = plane_for(landscape.map_xy, landscape.crs)
                centres, point = (convert(xy, landscape.crs, plane) for xy in (landscape.map_xy, point))
            else:
                centres = landscape.map_xy
            away = np.hypot(*(centres - point).T)
            size = np.sqrt(landscape.area_m2) if landscape.length_m is None else landscape.length_m
            nearest = away.argmin()
            chosen &= (np.arange(len(landscape)) == nearest) & (away[nearest] <= 2 * size[nearest])
        return chosen

    def _covered(self, file: Path, landscape: Landscape) -> Mask:
        shapely = optional("shapely", "maps")
        # GeoJSON always claims degrees, but over a space in plain metres a polygon can only be in those metres.
        features = read_features(file, "polygon", self.layer, self.crs or (None if landscape.crs else "metres"))
        shapes = features.shapes if self.field is None else features.shapes[self._matching(features.fields)]
        return shapely.intersects_xy(
            shapely.union_all(shapes), *convert(landscape.map_xy, landscape.crs, features.crs).T
        )


def field_values(fields: dict[str, NDArray[Any]], name: str, key: str) -> NDArray[Any]:
    """A map attribute by name."""
    if name not in fields:
        hint = suggest(name, fields) if fields else "Only a space read from a map with attributes has fields."
        raise InputError(f"there is no field '{name}'. {hint}", key)
    return fields[name]


def label(value: Any) -> str:
    """One spelling for 4, 4.0 and "4"."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if whole else value).strip()
