"""Reading lines and polygons from GeoJSON, shapefiles and GeoPackages, and measuring them in metres."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grids.errors import InputError, listed, optional, suggest
from grids.landscape import Floats
from grids.text import read_text, require_file

_SUFFIXES = (".geojson", ".json", ".shp", ".gpkg")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".tfw")
_MOST_DISTORTION = 0.01
METRES = "metres"


def companions(path: Path) -> list[Path]:
    """The files beside a map that belong to it."""
    if path.suffix.lower() not in (".shp", ".asc", ".txt", ".tif", ".tiff"):
        return []
    return sorted(p for p in path.parent.iterdir() if p.stem == path.stem and p.suffix.lower() in _SIDECARS)


def parse_crs(text: str) -> Any:
    """A coordinate system from its name."""
    pyproj = optional("pyproj", "maps")
    try:
        return pyproj.CRS.from_user_input(text).to_2d()
    except pyproj.exceptions.CRSError:
        problem = f'\'{text[:60]}\' is not a coordinate system. Give one like "EPSG:4326", or "{METRES}".'
        raise InputError(problem, "crs") from None


def convert(xy: Floats, source: str | None, target: str | None) -> Floats:
    """Coordinates in another system. Without both systems they stay as they are."""
    if source is None or target is None or source == target:
        return xy
    transformer = optional("pyproj", "maps").Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)
    return np.column_stack(transformer.transform(*xy.T))


def plane_for(xy: Floats, crs: str | None) -> str | None:
    """A system in true metres around these points: their own if it is within 1%, else a local one."""
    if crs is None:
        return None
    system = parse_crs(crs)
    if system.geodetic_crs is None:
        return crs
    middle = xy[[np.argmin(np.abs(xy - np.median(xy, axis=0)).sum(axis=1))]]
    around = convert(middle + np.array([[0, 0], [1, 0], [0, 1]]) * system.is_projected, crs, "EPSG:4326")
    if not np.isfinite(around).all():
        raise InputError(f"the coordinates, such as {middle[0]}, do not fit the system {system.name}.", "crs")
    geod = optional("pyproj", "maps").Geod(ellps="WGS84")
    unit_steps = np.array([geod.inv(*around[0], *step)[2] for step in around[1:]])
    if system.is_projected and np.abs(unit_steps - 1).max() < _MOST_DISTORTION:
        return crs
    return f"+proj=aeqd +lon_0={around[0, 0]:.6f} +lat_0={around[0, 1]:.6f} +datum=WGS84 +units=m"


def reproject(shapes: Any, source: str | None, target: str | None) -> Any:
    """Shapely geometries in another system."""
    return optional("shapely", "maps").transform(shapes, lambda xy: convert(xy, source, target))


@dataclass(frozen=True)
class Features:
    """The usable features of a map file, in its own coordinates."""

    shapes: NDArray[Any]
    fields: dict[str, NDArray[Any]]
    crs: str | None
    notes: tuple[str, ...]

    def in_metres(self) -> tuple[NDArray[Any], str | None]:
        """The shapes on a plane in metres, and that plane's system."""
        plane = plane_for(optional("shapely", "maps").get_coordinates(self.shapes), self.crs)
        return reproject(self.shapes, self.crs, plane), plane


def read_features(path: Path, wanted: str, layer: str | None = None, crs: str | None = None) -> Features:
    """Read the ``"line"`` or ``"polygon"`` features of a map file. ``crs`` overrides what the file says."""
    shapely = optional("shapely", "maps")
    about, shapes, columns = _read(path, layer)
    codes = {"line": (1, 2, 5), "polygon": (3, 6)}[wanted]
    for index in np.flatnonzero(shapely.get_type_id(shapes) == 7):
        shapes[index] = shapely.union_all([p for p in shapes[index].geoms if shapely.get_type_id(p) in codes])
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{path} has coordinates that are not numbers. Repair it in a GIS.", "file")
    usable = np.isin(shapely.get_type_id(shapes), codes) & (shapely.length(shapes) > 0)
    if not usable.any():
        held = listed(sorted({s.geom_type for s in shapes if s is not None})) or "no shapes"
        raise InputError(f"{path} has no {wanted}s (it holds {held}). Give a map of {wanted}s.", "file")
    notes = [] if usable.all() else [f"{path.name}: left out {(~usable).sum()} feature(s) with no {wanted} in them."]
    shapes = shapes[usable]
    if wanted == "polygon" and not shapely.is_valid(shapes).all():
        shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
        notes.append(f"{path.name}: repaired polygons that crossed themselves.")
    system = _system(path, shapely.get_coordinates(shapes), about["crs"], crs, notes)
    fields = {str(name): column[usable] for name, column in zip(about["fields"], columns, strict=True)}
    return Features(shapes, fields, system, tuple(notes))


def _read(path: Path, layer: str | None) -> tuple[dict[str, Any], NDArray[Any], list[NDArray[Any]]]:
    pyogrio, shapely = optional("pyogrio", "maps"), optional("shapely", "maps")
    try:
        require_file(path)
        suffix = path.suffix.lower()
        if suffix not in _SUFFIXES:
            raise InputError(f"{path} is not a kind of map that can be read. Give one of: {listed(_SUFFIXES)}.")
        source = _geojson(path) if suffix.endswith("json") else path
    except InputError as error:
        raise InputError(error.problem, "file") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = [str(name) for name, shape in pyogrio.list_layers(source) if shape is not None]
            if (layer is None and len(layers) > 1) or (layer is not None and layer not in layers):
                problem = "has several layers" if layer is None else f"has no layer '{layer}'"
                raise InputError(f"{path} {problem}. {suggest(layer, layers)}", "layer")
            if suffix == ".gpkg":  # its first layer may be a table with no shapes
                layer = layer or next(iter(layers), None)
            about, _, shapes, columns = pyogrio.raw.read(source, layer=layer, force_2d=True)
            if shapes is not None and suffix == ".shp" and any(shape is None for shape in shapes):
                _check_whole(path)
            return about, shapely.from_wkb([] if shapes is None else shapes, on_invalid="fix"), columns
    except (RuntimeError, UnicodeDecodeError, shapely.errors.ShapelyError) as error:
        beside = " A shapefile needs its .shx and .dbf files beside it." if suffix == ".shp" else ""
        reason = str(error).split(";")[0].split(". ")[0][:160]
        raise InputError(f"{path} cannot be read as a map ({reason}).{beside} Export it again.", "file") from None


def _check_whole(path: Path) -> None:
    """GDAL reads the lost features of a cut-off shapefile as empty ones, so compare its size with its header."""
    with path.open("rb") as file:
        declared = 2 * int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < declared:
        raise InputError(f"{path} is cut short: it should hold {declared:,} bytes. Copy it again.", "file")


def _geojson(path: Path) -> bytes:
    """GeoJSON as UTF-8, whatever it was saved in, with a syntax error located."""
    try:
        content = json.loads(read_text(path, names_matter=True))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is not valid GeoJSON: line {error.lineno}: {error.msg}. Export it again.") from None
    if not isinstance(content, dict) or "type" not in content:
        raise InputError(f'{path} is JSON but not GeoJSON: it has no "type". Export it as GeoJSON.')
    if isinstance(content.get("crs"), dict) and content["crs"].get("type") != "name":
        raise InputError(f"{path} links to its coordinate system instead of naming it. Export it again.")
    return json.dumps(content, ensure_ascii=False).encode()


def _system(path: Path, xy: Floats, stated: str | None, given: str | None, notes: list[str]) -> str | None:
    """Settle a map's coordinate system; ``None`` stands for metres on a plane."""
    if given is not None and given.lower() in (METRES, "meters"):
        return None
    system = given or stated
    like_degrees = np.abs(xy[:, 0]).max() <= 360 and np.abs(xy[:, 1]).max() <= 90
    remedy = f'Set crs = "EPSG:4326" for degrees, another EPSG code, or "{METRES}".'
    if system is None and like_degrees:
        raise InputError(f"{path} does not say whether it is in degrees or metres. {remedy}", "crs")
    if system is not None and (like_degrees or not parse_crs(system).is_geographic):
        return system
    if given is not None or (system is not None and np.abs(xy).max() <= 360):
        raise InputError(f"{path} should be in degrees, but has coordinates beyond 90° of latitude. {remedy}", "crs")
    notes.append(f"{path.name} names no coordinate system that fits it, and is too wide for degrees: read as metres.")
    return None
