"""The figures of a fit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.clock import Clock
from viz import style
from viz.curves import add_legend, panel_grid


def _catches(axes: Axes, rows: pd.DataFrame, clock: Clock) -> None:
    # A line across a long pause in trapping would show values that were never worked out.
    pauses = rows["day"].diff() > 4 * rows["day"].diff().median()
    for _, spell in rows.groupby(pauses.cumsum()):
        x = style.times(clock, spell["day"])
        axes.fill_between(x, spell["low"], spell["high"], color=style.AGENTS, alpha=0.2, lw=0, label="95% of catches")
        axes.plot(x, spell["fitted"], color=style.AGENTS, label="fitted")
    held_out = rows.get("held_out", pd.Series(False, rows.index))
    for label, colour, chosen in (("observed", style.EQUATIONS, ~held_out), ("held out", style.PLAN, held_out)):
        if chosen.any():
            x = style.times(clock, rows["day"][chosen])
            axes.plot(x, rows["observed"][chosen], "o", color=colour, ms=3.5, label=label, clip_on=False)
    first, last = rows["day"].min() - 1, rows["day"].max() + 1
    style.time_axis(axes, Clock(int(last - first), clock.start, clock.unit))
    axes.set(xlim=style.times(clock, [first, last]), ylim=(0, None))
    style.number_axis(axes.yaxis)


def fitted_figure(fitted: pd.DataFrame, clock: Clock) -> Figure:
    """Fitted against observed: one panel for a trap, and four for a dye trial."""
    if "site" not in fitted:
        figure, (axes,) = panel_grid(1, 1, 3.6)
        _catches(axes, fitted, clock)
        axes.set_title("Fitted against observed")
        return add_legend(figure)
    figure, panels = panel_grid(4, 2, 2.4)
    for axes, ((mark, site), rows) in zip(panels, fitted.groupby(["mark", "site"], sort=False), strict=False):
        _catches(axes, rows, Clock(clock.steps))
        axes.set(title=f"{site.capitalize()} site, {mark} females", xlabel="days since the bait was laid")
    return add_legend(figure)


def posterior_figure(draws: pd.DataFrame) -> Figure:
    """Each parameter's posterior, with its 95% interval shaded."""
    figure, panels = panel_grid(draws.shape[1], 3, 1.6)
    for axes, (name, values) in zip(panels, draws.items(), strict=True):
        axes.axvspan(*np.quantile(values, [0.025, 0.975]), color=style.AGENTS, alpha=0.15, lw=0)
        axes.hist(values, 30, range=tuple(np.quantile(values, [0.001, 0.995])), color=style.AGENTS)
        axes.set_title(style.shortened(str(name).removeprefix("parameters."), 34), fontsize=9)
        axes.set_yticks([])
        axes.locator_params(axis="x", nbins=4)
        axes.spines["left"].set_visible(False)
    return figure
