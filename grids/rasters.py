"""Reading GeoTIFF and ESRI ASCII rasters, and finding the size of their cells on the ground."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grids.errors import InputError, optional
from grids.landscape import Floats, check_cell_count
from grids.maps import METRES, convert, plane_for
from grids.text import read_text, require_file

_HEADER = re.compile(r"\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|dx|dy|nodata_value)\s+(\S+)\s*$", re.I)
_LEAST_BELIEVABLE_CELL_M = 5
_COARSEN = "Crop the raster, or resample it to larger cells."


@dataclass(frozen=True)
class Raster:
    """Values with the southern row first: numbers, or the text codes of classes."""

    name: str
    values: NDArray[Any]
    no_data: NDArray[np.bool_]
    map_xy: Floats
    cell_m: tuple[float, float]
    crs: str | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Stored:
    """A raster as its file has it, with the corner and step of its first row and column."""

    values: NDArray[Any]
    no_data: NDArray[np.bool_]
    corner: tuple[float, float]
    step: tuple[float, float]
    crs: str | None


def read_raster(path: Path, band: int | None, crs: str | None, cell_m: float | None) -> Raster:
    """Read a raster. ``crs`` overrides the file's; ``cell_m`` settles the cell size of one with no system."""
    try:
        require_file(path)
        with path.open("rb") as file:
            is_tiff = file.read(4) in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
        stored = _read_tiff(path, band) if is_tiff else _read_ascii(path)
    except InputError as error:
        raise InputError(error.problem, error.key or "habitat_file") from None
    height, width = stored.values.shape
    x, y = (stored.corner[a] + (np.arange(n) + 0.5) * stored.step[a] for a, n in enumerate((width, height)))
    order = np.ix_(np.argsort(y), np.argsort(x))
    xy = np.column_stack([axis.ravel() for axis in np.meshgrid(np.sort(x), np.sort(y))])
    in_metres = crs is not None and crs.lower() in (METRES, "meters")
    system = None if in_metres else crs or stored.crs
    east, north = np.abs(stored.step).tolist()
    if system is not None:
        middle = xy.mean(axis=0) + np.array([[0, 0], [east, 0], [0, north]])
        on_plane = convert(middle, system, plane_for(middle[:1], system))
        east, north = np.hypot(*(on_plane[1:] - on_plane[0]).T).tolist()
        if cell_m is not None and abs(cell_m / east - 1) > 0.02:
            raise InputError(f"the cells of {path.name} are {east:.4g} m wide. Leave this key out.", "cell_m")
    elif cell_m is not None:
        east, north = cell_m, cell_m * north / east
    elif east < _LEAST_BELIEVABLE_CELL_M and not in_metres:
        raise InputError(
            f"{path.name} has a cell size of {east:g} and no coordinate system, so that could be metres, kilometres "
            'or degrees. Set cell_m to the side of a cell in metres, or crs = "EPSG:4326" for degrees.',
            "cell_m",
        )
    how = "" if system or cell_m or in_metres else ", taking its unit to be metres"
    note = f"{path.name}: {width} × {height} cells of {east:,.4g} × {north:,.4g} m{how}."
    return Raster(path.name, stored.values[order], stored.no_data[order], xy, (east, north), system, (note,))


def _read_tiff(path: Path, band: int | None) -> _Stored:
    rasterio = optional("rasterio", "maps")
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path, driver="GTiff") as source:
            check_cell_count(source.width * source.height, "habitat_file", _COARSEN)
            if (band or 1) > source.count or (band is None and source.count > 1):
                raise InputError(f"{path.name} has {source.count} band(s). Choose one, counting from 1.", "band")
            index, grid = band or 1, source.transform
            if grid.b or grid.d:
                raise InputError(f"{path.name} is rotated. Warp it to north-up in a GIS.")
            read = source.read(index, masked=True)
            values = read.data.astype(float) * source.scales[index - 1] + source.offsets[index - 1]
            step = (grid.a, -1.0 if grid.is_identity else grid.e)
            no_data = np.ma.getmaskarray(read) | np.isnan(values)
            return _Stored(values, no_data, (grid.c, grid.f), step, source.crs.to_wkt() if source.crs else None)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a GeoTIFF ({error!s:.120}). Export it again.") from None


def _number(word: str) -> float | None:
    """A word's value. Words are parted by spaces, so a comma in one can only be a decimal mark."""
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return None


def _read_ascii(path: Path) -> _Stored:
    """GDAL reads only numbers in this format, and users' files hold letters too."""
    lines = [line for line in read_text(path).splitlines() if line.strip()]
    header: dict[str, float] = {}
    while lines and (entry := _HEADER.match(lines[0])):
        if (value := _number(entry[2])) is None or not (np.isfinite(value) or entry[1].lower() == "nodata_value"):
            raise InputError(f"{path}: {entry[1]} must be a number, not '{entry[2]}'.")
        header[entry[1].lower()] = value
        del lines[0]
    east, north = (header.get(key, header.get("cellsize", 0)) for key in ("dx", "dy"))
    width, height = int(header.get("ncols", 0)), int(header.get("nrows", 0))
    if min(width, height, east, north) <= 0:
        raise InputError(f"{path} is neither a GeoTIFF nor an ESRI ASCII raster with ncols, nrows and cellsize on top.")
    check_cell_count(width * height, "habitat_file", _COARSEN)
    words = np.array([word.strip('"') for line in lines for word in line.split()])
    if len(words) != width * height:
        raise InputError(f"{path} holds {len(words):,} values, where its header promises {width} × {height}.")
    kinds, index = np.unique(words, return_inverse=True)
    numbers = [np.nan if kind in ("NA", "*") else _number(kind) for kind in kinds]
    no_data = np.array([n is not None and (np.isnan(n) or n == header.get("nodata_value", -9999)) for n in numbers])
    values = kinds if None in numbers else np.array(numbers)
    west = header.get("xllcorner", header.get("xllcenter", east / 2) - east / 2)
    south = header.get("yllcorner", header.get("yllcenter", north / 2) - north / 2)
    projection = path.with_suffix(".prj")
    return _Stored(
        values[index].reshape(height, width),
        no_data[index].reshape(height, width),
        (west, south + height * north),
        (east, -north),
        read_text(projection) if projection.is_file() else None,
    )
