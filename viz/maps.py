"""Figures over space."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from abm.outcome import Outcome
from abm.recording import frame_days
from grids.landscape import Floats, Integers, Landscape
from viz import style
from viz.curves import reduction

DENSITY_COLOURS = mpl.colormaps["viridis"].with_extremes(bad=style.BARRIER)
CUT_COLOURS = ListedColormap(mpl.colormaps["Blues"](np.linspace(0.18, 1, 256))).with_extremes(
    bad=style.BARRIER, under="#E69F00"
)
_LEAST_CUT = -0.1
_MOST_BANDS = 60


def area_unit(landscape: Landscape) -> tuple[str, float]:
    """The unit of area that suits a landscape's cells, and its size in m²."""
    return ("km²", 1e6) if landscape.length_m is not None or np.median(landscape.area_m2) >= 2.5e5 else ("ha", 1e4)


def cell_size(landscape: Landscape) -> Floats:
    """The width and height of the cells of a patch, chain or grid."""
    return 2 * landscape.xy_m[0]


def _raster_shape(landscape: Landscape) -> tuple[int, int]:
    return landscape.shape or (len(landscape), 1)


def _lines(landscape: Landscape, cells: Any) -> list[Floats]:
    return [line for cell in cells for line in (landscape.outlines or [])[cell]]


def recolour(artist: Any, landscape: Landscape, values: Floats) -> None:
    """Give the artist from :func:`draw_cells` new values."""
    values = np.where(landscape.habitat > 0, values, np.nan)
    if landscape.outlines is None:
        values = values.reshape(_raster_shape(landscape)[::-1])
    elif landscape.length_m is not None:
        values = np.repeat(values, [len(lines) for lines in landscape.outlines])
    artist.set_array(np.ma.masked_invalid(values))


def draw_cells(axes: Axes, landscape: Landscape, values: Floats, colours: Any, scale: Normalize) -> Any:
    """Colour each cell by its value, and return the artist."""
    artist: Any
    if landscape.outlines is None:
        east, north = cell_size(landscape) * _raster_shape(landscape)
        artist = axes.imshow([[0]], colours, scale, origin="lower", extent=(0, east, 0, north), interpolation="nearest")
    elif landscape.length_m is not None:
        lines = _lines(landscape, range(len(landscape)))
        artist = axes.add_collection(LineCollection(lines, cmap=colours, norm=scale, lw=2.6, capstyle="round"))
    else:
        shapes = [Path.make_compound_path(*(Path(ring, closed=True) for ring in rings)) for rings in landscape.outlines]
        artist = axes.add_collection(PathCollection(shapes, cmap=colours, norm=scale, edgecolors="white", lw=0.5))
    recolour(artist, landscape, values)
    axes.autoscale_view()
    axes.set_aspect("auto" if landscape.kind == "chain" else "equal")
    axes.set_axis_off()
    return artist


def draw_zone(axes: Axes, landscape: Landscape, cells: Integers) -> None:
    """Outline a zone."""
    if landscape.outlines is not None:
        along_river = landscape.length_m is not None
        lines, thickness = _lines(landscape, cells), 7.5 if along_river else 1.8
        layer = 1 if along_river else 3
    else:
        width, height = _raster_shape(landscape)
        inside = np.pad(np.isin(np.arange(len(landscape)), cells).reshape(height, width), 1)
        upright = np.argwhere(inside[1:-1, 1:] != inside[1:-1, :-1])[:, ::-1]
        level = np.argwhere(inside[1:, 1:-1] != inside[:-1, 1:-1])[:, ::-1]
        edges = [np.stack([start, start + step], axis=1) for start, step in ((upright, (0, 1)), (level, (1, 0)))]
        lines, layer = list(np.vstack(edges) * cell_size(landscape)), 3
        thickness = 1.8 if len(lines) < 4 * (width + height) else 0.6  # a scattered zone would hide the map
    outline = LineCollection(lines, color=style.PLAN, lw=thickness, capstyle="round", zorder=layer, clip_on=False)
    axes.add_collection(outline, autolim=False)


def round_length(metres: float) -> tuple[float, str]:
    """The longest length of 1, 2 or 5 times a power of ten that fits, and its label."""
    power = 10.0 ** np.floor(np.log10(metres))
    length = max(step * power for step in (1, 2, 5) if step * power <= metres * 1.0001)
    return length, f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"


def draw_scale_bar(axes: Axes) -> None:
    """A scale bar under the lower left corner."""
    west, east = axes.get_xlim()
    length, label = round_length((east - west) / 3)
    below = axes.get_xaxis_transform() + mpl.transforms.ScaledTranslation(0, -0.13, axes.figure.dpi_scale_trans)
    axes.add_line(Line2D([west, west + length], [0, 0], color="black", lw=2, transform=below, clip_on=False))
    axes.text(west + length, 0, f"  {label}", transform=below, va="center")


def map_frame(outcome: Outcome) -> int:
    """The kept day to map: the last that is in season, and on which the plan has at least half its greatest effect."""
    treated, untreated = (arm.frames.sum(axis=1) for arm in (outcome.lead.treated, outcome.lead.untreated))
    totals = np.where(frame_days(outcome.setup) > outcome.setup.plan.first_day, untreated, -1)
    in_season = np.flatnonzero(totals >= totals.max() / 2)
    effect = np.abs(untreated - treated)[in_season]
    return int(in_season[effect >= effect.max() / 2][-1])


def density_map(outcome: Outcome) -> Figure:
    """The main output's density and, beside it, the plan's cut, with the treated zones."""
    setup, frame = outcome.setup, map_frame(outcome)
    landscape, (unit, unit_m2) = setup.landscape, area_unit(setup.landscape)
    treated, untreated = outcome.lead.treated.frames[frame], outcome.lead.untreated.frames[frame]
    top = (np.maximum(treated, untreated) / landscape.area_m2 * unit_m2).max() or 1
    layers = [(f"{outcome.outputs[0].label} per {unit}", treated / landscape.area_m2 * unit_m2, DENSITY_COLOURS)]
    if outcome.has_plan:
        layers.append(("Cut against untreated", reduction(treated, untreated), CUT_COLOURS))
    span = np.ptp(landscape.xy_m, axis=0) + np.sqrt(landscape.area_m2.mean())
    wide = landscape.kind == "chain" or span[0] > 3 * span[1]
    tall = 1.35 * len(layers) + 0.3 if landscape.kind == "chain" else np.clip(3.7 * span[1] / span[0], 2.4, 6) + 0.9
    figure = Figure(figsize=(9.2, tall + (1.5 if wide and landscape.kind != "chain" else 0)))
    panels = figure.subplots(*((len(layers), 1) if wide else (1, len(layers))), squeeze=False).ravel()
    for axes, (title, values, colours) in zip(panels, layers, strict=True):
        is_cut = colours is CUT_COLOURS
        artist = draw_cells(axes, landscape, values, colours, Normalize(_LEAST_CUT, 1) if is_cut else Normalize(0, top))
        for region in setup.regions[1:]:
            draw_zone(axes, landscape, region.cells)
        rose = is_cut and bool((values < _LEAST_CUT).any())
        bar = figure.colorbar(
            artist, ax=axes, shrink=0.85, aspect=8 if wide else 24, extend="min" if rose else "neither"
        )
        style.number_axis(bar.ax.yaxis, share=is_cut)
        axes.set_title(f"{title}, {setup.clock.name(frame_days(setup)[frame])}")
        draw_scale_bar(axes)
    if len(setup.regions) > 1:
        figure.legend([Line2D([], [], color=style.PLAN, lw=3)], ["treated zone"], loc="outside lower center")
    return figure


def _distances(outcome: Outcome) -> tuple[Floats, float, str]:
    """Each cell's place on the picture's distance axis, the step between cells, and the axis' label."""
    landscape, zones = outcome.setup.landscape, outcome.setup.regions[1:]
    step = float(np.median(np.sqrt(landscape.area_m2) if landscape.length_m is None else landscape.length_m))
    if landscape.kind == "chain":
        return landscape.xy_m[:, 0], step, "along the river"
    habitable = outcome.setup.regions[0].cells
    treated = np.unique(np.concatenate([zone.cells for zone in zones])) if zones else habitable
    if len(treated) == len(habitable):
        return landscape.distance_from(habitable[:1]) + step / 2, step, f"from cell {habitable[0]}"
    outside, inside = landscape.distance_from(treated), landscape.distance_from(np.setdiff1d(habitable, treated))
    signed = np.where(outside > 0, outside - step / 2, step / 2 - inside)
    return signed, step, "outside the treated zone"


def distance_by_time(outcome: Outcome) -> Figure | None:
    """How the cut, or with no plan the density, spreads over distance and time."""
    setup = outcome.setup
    distance, step, label = _distances(outcome)
    cells = np.flatnonzero(np.isfinite(distance) & (setup.landscape.habitat > 0))
    if len(cells) < 2:
        return None
    if outcome.has_plan and distance[cells].min() < 0:  # leave out the far country that the plan never reaches
        lost = outcome.lead.untreated.frames - outcome.lead.treated.frames
        felt = cells[(lost.mean(axis=0) > 0.02 * outcome.lead.untreated.frames.mean(axis=0))[cells]]
        cells = cells[distance[cells] <= 2 * np.quantile([0, *distance[felt]], 0.98) + 8 * step]
    step *= np.ceil((np.ptp(distance[cells]) / step + 1) / (_MOST_BANDS + 1))
    band = np.floor(distance[cells] / step).astype(int)
    edges = np.arange(band.min(), band.max() + 2) * step

    def banded(rows: Floats) -> Floats:
        return np.array([np.bincount(band - band.min(), row[cells]) for row in rows]).T

    treated, (unit, unit_m2) = banded(outcome.lead.treated.frames), area_unit(setup.landscape)
    if outcome.has_plan:
        values, title = reduction(treated, banded(outcome.lead.untreated.frames)), "Cut against untreated"
    else:
        area = banded(setup.landscape.area_m2[None]) / unit_m2
        values, title = treated / np.where(area > 0, area, np.nan), f"{outcome.outputs[0].label} per {unit}"
    length, length_m = ("km", 1000) if np.ptp(edges) >= 3000 else ("m", 1)
    figure = Figure(figsize=(9.2, 3.4))
    axes = figure.subplots()
    days = frame_days(setup)
    day_edges = style.times(setup.clock, [days[0], *(days[1:] + days[:-1]) / 2, days[-1]])
    colours, scale = (CUT_COLOURS, Normalize(_LEAST_CUT, 1)) if outcome.has_plan else (DENSITY_COLOURS, Normalize(0))
    mesh = axes.pcolormesh(day_edges, edges / length_m, values, cmap=colours, norm=scale)
    rose = outcome.has_plan and bool((values < _LEAST_CUT).any())
    style.number_axis(figure.colorbar(mesh, extend="min" if rose else "neither").ax.yaxis, share=outcome.has_plan)
    if edges[0] < 0:
        axes.axhline(0, color=style.PLAN, lw=1.2)
        label += "\n(below the line: inside it)"
    axes.set(title=f"{title}, by distance and time", ylabel=f"{length} {label}")
    style.time_axis(axes, setup.clock)
    return figure
