"""The curves of a live run."""

from typing import Any

import numpy as np

from abm.outcome import Arms
from abm.outputs import Output
from viz import curves, style
from viz.viewer.canvas import Canvas
from viz.viewer.live import LiveRun


class LiveCurves(Canvas):
    """One output over all space and in one zone: the run so far, the equations, no treatment, and any replicates."""

    def __init__(self, run: LiveRun, output: Output, zone: int, replicates: Arms | None) -> None:
        super().__init__()
        self._run, self._output = run, output
        self._regions = [0, zone] if zone else [0]
        self._times = style.times(run.setup.clock, np.arange(run.setup.clock.steps + 1))
        self._panels = self.figure.subplots(len(self._regions), sharex=True, squeeze=False).ravel()
        self._lines: list[tuple[Any, Any, Any]] = []
        name, so_far = output.name, self._so_far()
        for axes, region in zip(self._panels, self._regions, strict=True):
            if replicates is not None:
                curves.draw_band(axes, self._times, replicates.treated.series[name][:, :, region])
            if run.equations is not None and name in run.equations.treated.mean:
                self.moving.append(
                    curves.draw_equations(axes, self._times, run.equations.treated.mean[name][:, region])
                )
            untreated = axes.plot([], color=style.UNTREATED, lw=1.5, label="untreated")[0] if len(so_far) > 1 else None
            (agents,) = axes.plot([], color=style.AGENTS, lw=2.2, label="agents", marker="o", ms=5, markevery=[-1])
            self._lines.append((axes, agents, untreated))
            self.moving += filter(None, (untreated, agents))
            highest = max(axes.dataLim.y1, *(series[:, region].max() for series in so_far))
            lowest = min(0, axes.dataLim.y0, *(series[:, region].min() for series in so_far))
            headroom = 1.17 if run.equations or run.finished else 1.6
            axes.set_ylim(lowest * headroom, (highest if highest > 0 else 1) * headroom)
            axes.set_title(style.shortened(f"{output.label}, {run.setup.regions[region].name}", 56), fontsize=9.5)
            style.time_axis(axes, run.setup.clock, 5)
            style.number_axis(axes.yaxis, output.is_share)
            curves.mark_plan(axes, run.setup)
            axes.label_outer()
        curves.add_legend(self.figure, columns=5, columnspacing=0.9, handlelength=1.4, handletextpad=0.4, fontsize=8.5)

    def _so_far(self) -> list[Any]:
        untreated = self._run.untreated(self._output.name)
        return [self._run.track().series[self._output.name], *([] if untreated is None else [untreated])]

    def frame(self) -> str | None:
        """Today's picture, or ``None`` if the run has left the axes and they must be laid out again."""
        so_far = self._so_far()
        for (axes, *lines), region in zip(self._lines, self._regions, strict=True):
            for line, series in zip(lines, so_far, strict=False):
                if not axes.get_ylim()[0] <= series[:, region].min() <= series[:, region].max() <= axes.get_ylim()[1]:
                    return None
                line.set_data(self._times[: len(series)], series[:, region])
        return self.picture()
