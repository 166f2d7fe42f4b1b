"""The ``[space]`` table of a scenario: each kind of space, and how it becomes a landscape."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from grids.declared import Declared, declare
from grids.errors import InputError, suggest, within
from grids.landscape import Floats, Landscape, check_cell_count
from grids.maps import read_features
from grids.parcels import parcel_landscape
from grids.raster_habitat import class_qualities, habitat_quality
from grids.rasters import read_raster
from grids.rivers import river_landscape
from grids.zones import Zone, field_values

_MOST_HABITAT = 1000


class HabitatZone(Declared):
    """A zone whose habitat is better or worse than the rest."""

    where: Zone = declare(..., "The cells")
    quality: float = declare(..., "Their capacity relative to standard habitat; 0 is a barrier", ge=0, le=_MOST_HABITAT)


class Space(Declared):
    """What every kind of space has."""

    kind: ClassVar[str]

    habitat: list[float] | None = declare(None, "Each cell's capacity relative to standard habitat; 0 is a barrier")
    habitat_zones: list[HabitatZone] | None = declare(None, "Tables of `where` and `quality` that set it by zone")

    def _lay_out(self) -> Landscape:
        raise NotImplementedError

    def build(self) -> Landscape:
        """Read any files, and lay out the cells."""
        landscape = self._lay_out()
        quality = landscape.habitat.copy()
        if self.habitat is not None:
            if len(self.habitat) != len(landscape):
                raise InputError(f"has {len(self.habitat)} values for {len(landscape)} cells.", "habitat")
            quality *= _checked(np.array(self.habitat), "habitat")
        for number, zone in enumerate(self.habitat_zones or []):
            with within(f"habitat_zones.{number}.where"):
                quality[zone.where.select(replace(landscape, habitat=np.ones(len(landscape))))] = zone.quality
        if not quality.any():
            raise InputError("no cell has any habitat. Give at least one a quality above 0.")
        return replace(landscape, habitat=quality)


def _checked(quality: Floats, key: str) -> Floats:
    wrong = np.flatnonzero(~((quality >= 0) & (quality <= _MOST_HABITAT)))
    if len(wrong):
        raise InputError(f"cell {wrong[0]} has {quality.flat[wrong[0]]:g}; habitat must be 0 to {_MOST_HABITAT}.", key)
    return quality


class Patch(Space):
    """One well-mixed, isolated area."""

    kind = "patch"

    area_ha: float | None = declare(None, "Area; 100 if neither area is given", "ha", ge=1e-4, le=1e10)
    area_km2: float | None = declare(None, "Area, in place of area_ha", "km²", ge=1e-6, le=1e8)

    @model_validator(mode="after")
    def _one_area(self) -> Self:
        if self.area_ha is not None:
            self.one_of("area_ha", "area_km2")
        return self

    def _lay_out(self) -> Landscape:
        area = np.array([self.area_ha * 1e4 if self.area_ha else (self.area_km2 or 1.0) * 1e6])
        centre = np.full((1, 2), np.sqrt(area[0]) / 2)
        return Landscape(self.kind, area, centre, centre, np.ones(1))


class Chain(Space):
    """A straight strip of river in equal segments, closed at both ends."""

    kind = "chain"

    segments: int = declare(60, "Number of segments", ge=1)
    segment_m: float = declare(1000.0, "Length of a segment", "m", ge=1, le=1e6)
    width_m: float = declare(1000.0, "Width of the habitat", "m", ge=0.1, le=1e6)

    def _lay_out(self) -> Landscape:
        check_cell_count(self.segments, "segments")
        number = np.arange(self.segments)
        length = np.full(self.segments, self.segment_m)
        xy = np.column_stack([(number + 0.5) * length, np.full(self.segments, self.width_m / 2)])
        links = np.column_stack([number[:-1], number[1:]])
        openness = np.full(len(links), self.width_m / self.segment_m)
        return Landscape(self.kind, length * self.width_m, xy, xy, np.ones(len(xy)), links, openness, length_m=length)


class Grid(Space):
    """Square cells, each joined to four neighbours, closed at the edges."""

    kind = "grid"

    width: int | None = declare(None, "Cells from west to east; by default 20, or the raster's", ge=1)
    height: int | None = declare(None, "Cells from south to north; by default 20, or the raster's", ge=1)
    cell_m: float | None = declare(None, "Side of a cell; by default 100, or the raster's", "m", ge=0.1, le=1e6)
    habitat_file: Path | None = declare(None, "A GeoTIFF or ESRI ASCII raster of habitat; no data is a barrier")
    habitat_classes: dict[str, float] | None = declare(None, "The habitat quality of each class in the raster")
    habitat_classes_file: Path | None = declare(None, "A table of classes, with their codes in its first column")
    habitat_column: str | None = declare(None, "The column of that table that holds the habitat quality")
    habitat_range: list[float] | None = declare(None, "The raster values that stand for no habitat and for quality 1")
    band: int | None = declare(None, "The raster's band, if it has several", ge=1)
    crs: str | None = declare(None, 'The raster\'s coordinate system, such as "EPSG:4326", if the file lacks it')

    def _lay_out(self) -> Landscape:
        if self.habitat_file is not None:
            return self._from_raster(self.habitat_file)
        for key in ("habitat_classes", "habitat_classes_file", "habitat_column", "habitat_range", "band", "crs"):
            if getattr(self, key) is not None:
                raise InputError("this describes a raster, so it needs habitat_file.", key)
        width, height, side = self.width or 20, self.height or 20, self.cell_m or 100.0
        check_cell_count(width * height, "width")
        return _grid_landscape(np.ones((height, width)), side, side)

    def _from_raster(self, file: Path) -> Landscape:
        raster = read_raster(file, self.band, self.crs, self.cell_m)
        for key, size in zip(("height", "width"), raster.values.shape, strict=True):
            if getattr(self, key) not in (None, size):
                raise InputError(f"the raster's {key} is {size}. Leave this key out.", key)
        classes = class_qualities(self.habitat_classes, self.habitat_classes_file, self.habitat_column)
        quality, notes = habitat_quality(raster, classes, self.habitat_range)
        landscape = _grid_landscape(_checked(quality, "habitat_file"), *raster.cell_m)
        fields = {"value": raster.values.ravel()}
        return replace(landscape, map_xy=raster.map_xy, crs=raster.crs, fields=fields, notes=(*raster.notes, *notes))


def _grid_landscape(habitat: Floats, east_m: float, north_m: float) -> Landscape:
    """A grid from its habitat, with the southern row first, and the sides of a cell."""
    height, width = habitat.shape
    number = np.arange(habitat.size).reshape(height, width)
    xy = np.column_stack([(number % width + 0.5).ravel() * east_m, (number // width + 0.5).ravel() * north_m])
    across = np.column_stack([number[:, :-1].ravel(), number[:, 1:].ravel()])
    along = np.column_stack([number[:-1].ravel(), number[1:].ravel()])
    openness = np.repeat([north_m / east_m, east_m / north_m], [len(across), len(along)])
    area = np.full(habitat.size, east_m * north_m)
    return Landscape("grid", area, xy, xy, habitat.ravel(), np.vstack([across, along]), openness, shape=(width, height))


class _Mapped(Space):
    file: Path = declare(..., "A GeoJSON, shapefile or GeoPackage, relative to the scenario file")
    layer: str | None = declare(None, "The layer, if the file has several")
    crs: str | None = declare(None, 'The coordinate system, such as "EPSG:4326" or "metres", if the file lacks it')
    habitat_field: str | None = declare(None, "An attribute that holds each feature's relative capacity")

    def _with_field(self, landscape: Landscape) -> Landscape:
        if self.habitat_field is None:
            return landscape
        values = field_values(landscape.fields, self.habitat_field, "habitat_field")
        try:
            quality = values.astype(float)
        except (TypeError, ValueError):
            raise InputError(f"the field '{self.habitat_field}' must hold numbers.", "habitat_field") from None
        return replace(landscape, habitat=_checked(quality, "habitat_field"))


class Rivers(_Mapped):
    """A mapped river network, cut into segments."""

    kind = "rivers"

    segment_m: float = declare(1000.0, "Length to aim at for a segment", "m", ge=1, le=1e6)
    width_m: float = declare(100.0, "Width of the habitat along the river", "m", ge=0.1, le=1e6)
    join_m: float = declare(50.0, "A loose end this near another line is joined to it", "m", ge=0, le=1e5)

    def _lay_out(self) -> Landscape:
        features = read_features(self.file, "line", self.layer, self.crs)
        return self._with_field(river_landscape(features, self.segment_m, self.width_m, self.join_m))


class Parcels(_Mapped):
    """Mapped polygons, each one well-mixed cell."""

    kind = "parcels"

    join_m: float = declare(20.0, "Parcels this near each other, as across a street, are neighbours", "m", ge=0, le=1e4)

    def _lay_out(self) -> Landscape:
        return self._with_field(
            parcel_landscape(read_features(self.file, "polygon", self.layer, self.crs), self.join_m)
        )


SPACES: dict[str, type[Space]] = {space.kind: space for space in (Patch, Chain, Grid, Rivers, Parcels)}


def parse_space(table: Space | Mapping[str, Any]) -> Space:
    """A space from its table in a scenario."""
    if isinstance(table, Space):
        return table
    if not isinstance(table, Mapping):
        raise InputError(f"must be a table with a kind, not {table!r}.")
    keys = dict(table)
    kind = keys.pop("kind", None)
    if not isinstance(kind, str) or kind not in SPACES:
        problem = "this key is required." if kind is None else f"there is no kind of space '{kind}'."
        raise InputError(f"{problem} {suggest(kind, SPACES)}", "kind")
    return SPACES[kind](**keys)
