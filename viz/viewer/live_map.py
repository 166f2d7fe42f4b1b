"""The map of a live run."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from grids.landscape import Floats
from viz import maps, style
from viz.viewer.canvas import Canvas
from viz.viewer.colouring import colourings
from viz.viewer.live import LiveRun
from viz.viewer.spots import Spots

_BARRIER = "#efe3c8"
_CROSSES = 120
_CONTAMINATED = "contaminated_sites"


class LiveMap(Canvas):
    """Density in grey, so that the insects' colours stand out on it."""

    def __init__(self, run: LiveRun, colour_by: str) -> None:
        super().__init__()
        self._run, self._spots = run, Spots(run.setup.landscape)
        self._colouring = colourings(run.setup.clock.unit)[colour_by]
        landscape, main = run.setup.landscape, run.outputs[0]
        unit, unit_m2 = maps.area_unit(landscape)
        self._per_area = unit_m2 / landscape.area_m2
        self._top = 1.3 * (self._density().max() or self._per_area.max())
        if run.equations is not None:
            frames = np.maximum(run.equations.treated.frames, run.equations.untreated.frames)
            self._top = max(self._top, 1.3 * (frames * self._per_area).max())
        along_river = landscape.kind == "rivers"
        self._sample_size = 200 if along_river else 500
        shades = np.linspace(0.2, 0.95, 256) if along_river else np.linspace(0.03, 0.62, 256)
        greys = ListedColormap(mpl.colormaps["Greys"](shades)).with_extremes(bad=_BARRIER)

        self._axes = axes = self.figure.subplots()
        self._cells = maps.draw_cells(axes, landscape, self._density(), greys, Normalize(0, self._top))
        axes.set_autoscale_on(False)
        if landscape.kind == "chain":
            axes.set_box_aspect(0.5)
        for region in run.setup.regions[1:]:
            maps.draw_zone(axes, landscape, region.cells)
        maps.draw_scale_bar(axes)
        bar = self.figure.colorbar(self._cells, shrink=0.8, aspect=26, label=f"{main.label.lower()} per {unit}")
        style.number_axis(bar.ax.yaxis)

        nowhere: Any = ([], [])
        size = 11 if along_river else 17
        self._insects = axes.scatter([], [], s=size, edgecolors="white", linewidths=0.4, zorder=5, clip_on=False)
        (self._crosses,) = axes.plot(*nowhere, "x", color="black", ms=4, mew=0.9, zorder=4)
        (self._picked,) = axes.plot(*nowhere, "s", mfc="none", mec="black", ms=13, mew=1.4, zorder=6, clip_on=False)
        (self._trail,) = axes.plot(*nowhere, "-*", color="black", mfc="white", lw=1, ms=15, zorder=7, clip_on=False)
        self.moving = [*axes.images, *axes.collections, self._crosses, self._picked, self._trail]
        self._sites_per_cross = self._choose_sites_per_cross()
        self._add_legend()

    def _density(self) -> Floats:
        return self._run.counts[self._run.outputs[0].name] * self._per_area

    def _choose_sites_per_cross(self) -> float | None:
        run = self._run
        if _CONTAMINATED not in run.counts:
            return None
        most = run.counts[_CONTAMINATED].sum()
        if run.equations is not None:
            most = max(most, run.equations.treated.mean[_CONTAMINATED].max())
        return max(1, maps.round_length(2.5 * most / _CROSSES)[0]) if most else None

    def _add_legend(self) -> None:
        entries = {label: Line2D([], [], marker="o", ls="", color=c) for label, c in self._colouring.legend.items()}
        if len(self._run.setup.regions) > 1:
            entries["treated zone"] = Line2D([], [], color=style.PLAN, lw=3)
        if self._sites_per_cross:
            sites = (
                "a contaminated site"
                if self._sites_per_cross == 1
                else f"= {self._sites_per_cross:,.0f} contaminated sites"
            )
            entries[sites] = Line2D([], [], marker="x", ls="", color="black")
        if not self._run.setup.landscape.habitat.all():
            entries["barrier"] = Line2D([], [], marker="s", ls="", color=_BARRIER, ms=9)
        columns = len(entries) if sum(len(label) + 7 for label in entries) < 72 else 3
        self.figure.legend(
            entries.values(), entries.keys(), loc="outside lower center", ncols=columns, columnspacing=1,
            handletextpad=0.3, handlelength=1.3,
        )  # fmt: skip

    @property
    def outgrown(self) -> bool:
        """Whether the run has gone past the scales, so that the map must be laid out again."""
        sites = np.sum(self._run.counts.get(_CONTAMINATED, 0))
        too_many_sites = sites > 3 * _CROSSES * (self._sites_per_cross or 0)
        return bool(too_many_sites or self._density().max() > self._top)

    def frame(self, picked: int | None) -> str:
        """Today's picture."""
        run, landscape = self._run, self._run.setup.landscape
        maps.recolour(self._cells, landscape, self._density())
        insects = run.sample(self._sample_size)
        classes = np.asarray(self._colouring.classes(insects), int)
        order = np.argsort(classes, kind="stable")  # the rarer, later classes on top
        self._insects.set_offsets(self._spots.of(insects["cell"], insects["id"])[order])
        self._insects.set_facecolor(mpl.colors.to_rgba_array(list(self._colouring.legend.values()))[classes[order]])
        if self._sites_per_cross:
            crosses = np.diff((run.counts[_CONTAMINATED].cumsum() / self._sites_per_cross).round(), prepend=0)
            cells = np.repeat(np.arange(len(landscape)), crosses.astype(int))
            self._crosses.set_data(
                *self._spots.of(cells, -(cells << 20) - np.arange(len(cells)) + np.searchsorted(cells, cells)).T
            )
        self._picked.set_data(*landscape.xy_m[[] if picked is None or len(landscape) == 1 else [picked]].T)
        trail = np.array(run.followed.trail if run.followed else [], int)
        self._trail.set_data(
            *self._spots.of(trail, np.full(len(trail), run.followed.agent.unique_id if run.followed else 0)).T
        )
        self._trail.set_markevery([-1] if run.followed and run.followed.died_on is None else [])
        return self.picture()

    def cell_at(self, across: float, down: float) -> int | None:
        """The cell under a click, given as shares of the picture's width and height."""
        pixel = np.array([across, 1 - down]) * self.figure.bbox.size
        if not self._axes.bbox.padded(8).contains(*pixel):
            return None
        return self._spots.cell_at(self._axes.transData.inverted().transform(pixel))
