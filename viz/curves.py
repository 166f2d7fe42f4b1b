"""Figures against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from abm.outcome import Arms, Outcome
from abm.outputs import Output
from abm.setup import Setup
from grids.landscape import Floats
from viz import style

MOST_REGIONS = 4


def mark_plan(axes: Axes, setup: Setup) -> None:
    """Show each intervention along the top: a bar while it is in place, and a tick for each round."""
    clock, edge = setup.clock, axes.get_xaxis_transform()
    for row, scheduled in enumerate(setup.plan.scheduled[:6]):
        level, rounds = 0.975 - 0.03 * row, setup.plan.rounds_in_run(scheduled)
        label = "plan" if row == 0 else None
        if scheduled.what.acts() in ("steady", "wearing"):
            days = np.arange(clock.steps + 1)
            heights = [level if scheduled.progress(day) else np.nan for day in days.tolist()]
            axes.plot(style.times(clock, days), heights, color=style.PLAN, lw=2.5, transform=edge, label=label)
            label = None
        marks = style.times(clock, list(rounds))
        axes.plot(marks, [level] * len(marks), "|", color=style.PLAN, ms=8, mew=1.2, transform=edge, label=label)


def draw_band(axes: Axes, x: Floats, runs: Floats) -> None:
    """The band that holds nine in ten replicates."""
    if len(runs) > 1:
        low, high = np.quantile(runs, [0.05, 0.95], axis=0)
        axes.fill_between(x, low, high, color=style.AGENTS, alpha=0.22, lw=0, label="90% of runs")


def draw_equations(axes: Axes, x: Floats, values: Floats) -> Line2D:
    """The equations' curve, dashed so that the agents' shows through it."""
    return axes.plot(x, values, color=style.EQUATIONS, lw=1.1, ls=(0, (4, 3)), label="equations", zorder=3)[0]


def _panel(axes: Axes, outcome: Outcome, output: Output, region: int, most_ticks: int) -> None:
    clock, name = outcome.setup.clock, output.name
    x = style.times(clock, np.arange(clock.steps + 1))
    if outcome.has_plan:
        axes.plot(x, outcome.lead.untreated.mean[name][:, region], color=style.UNTREATED, lw=1.5, label="untreated")
    if (agents := outcome.agents) is not None:
        axes.plot(x, agents.treated.mean[name][:, region], color=style.AGENTS, lw=2.2, label="agents")
        draw_band(axes, x, agents.treated.series[name][:, :, region])
    if outcome.equations is not None and name in (solved := outcome.equations.treated.mean):
        draw_equations(axes, x, solved[name][:, region])
    low, high = axes.dataLim.intervaly
    axes.set_ylim(min(0, low), (high if high > 0 else 1) * 1.14)
    style.time_axis(axes, clock, most_ticks)
    style.number_axis(axes.yaxis, output.is_share)
    mark_plan(axes, outcome.setup)


def panel_grid(panels: int, columns: int, row_height: float) -> tuple[Figure, list[Axes]]:
    columns = min(columns, panels)
    rows = -(-panels // columns)
    figure = Figure(figsize=(9.2, rows * row_height + 0.4))
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]


def add_legend(figure: Figure, columns: int = 6, **look: Any) -> Figure:
    """One legend for all panels, under them."""
    entries = {text: art for axes in figure.axes for art, text in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns, **look)
    return figure


def main_curves(outcome: Outcome, output: Output) -> Figure:
    """One output over all space and in each treated zone."""
    regions = outcome.setup.regions[:MOST_REGIONS]
    figure, panels = panel_grid(len(regions), 2, 3.0)
    for place, (axes, region) in enumerate(zip(panels, regions, strict=True)):
        _panel(axes, outcome, output, place, 7)
        axes.set_title(output.label if len(regions) == 1 else style.shortened(f"{output.label}, {region.name}", 52))
    return add_legend(figure)


def other_curves(outcome: Outcome, outputs: Sequence[Output]) -> Figure:
    """Small panels of outputs over all space."""
    figure, panels = panel_grid(len(outputs), 2 if len(outputs) == 4 else 3, 2.2)
    for axes, output in zip(panels, outputs, strict=True):
        _panel(axes, outcome, output, 0, 4)
        axes.set_title(style.shortened(output.label, 36), fontsize=9.5)
    return add_legend(figure)


def reduction(treated: Floats, untreated: Floats, least: float = 0.0) -> Floats:
    """The share by which treated is below untreated; not a number where untreated is not above ``least``."""
    enough = untreated > least
    return np.where(enough, 1 - treated / np.where(enough, untreated, 1), np.nan)


def reduction_curves(outcome: Outcome) -> Figure:
    """The cut in the main output against untreated, in each region."""
    clock, output = outcome.setup.clock, outcome.outputs[0]
    figure, (axes,) = panel_grid(1, 1, 2.9)
    x = style.times(clock, np.arange(clock.steps + 1))

    def cut(arms: Arms, place: int) -> Floats:
        untreated = arms.untreated.mean[output.name][:, place]
        return reduction(arms.treated.mean[output.name][:, place], untreated, 0.01 * untreated.max())

    for place, region in enumerate(outcome.setup.regions[: len(style.PALETTE) - 2]):
        axes.plot(
            x, cut(outcome.lead, place), color=style.PALETTE[place], lw=2.2, label=style.shortened(region.name, 24)
        )
        if outcome.agents and outcome.equations:
            draw_equations(axes, x, cut(outcome.equations, place))
    axes.axhline(0, color=style.UNTREATED, lw=0.8)
    axes.set_ylim(min(-0.02, axes.get_ylim()[0]), 1.03)
    axes.grid(axis="y", color="#eeeeee")
    axes.set_title(f"Cut in {output.label.lower()} against untreated")
    style.time_axis(axes, clock)
    style.number_axis(axes.yaxis, share=True)
    return add_legend(figure)


def weather_curves(setup: Setup, weather: pd.DataFrame) -> Figure:
    """The temperature and rain that drove the run."""
    figure, (heat, rain) = panel_grid(2, 2, 1.9)
    x = style.times(setup.clock, np.arange(len(weather)))
    heat.plot(x, weather["temperature_c"], color=style.PLAN, lw=0.8)
    rain.vlines(x, 0, weather["rain_mm"], color=style.AGENTS, lw=0.8)
    for axes, title in ((heat, "Mean temperature, °C"), (rain, "Rain, mm a day")):
        axes.set_title(title)
        style.time_axis(axes, setup.clock, 5)
    return figure


def catch_curves(setup: Setup, catches: pd.DataFrame, replicates: int) -> Figure:
    """Trap catches by day and, for dusted insects, the catch per trap against distance from their release."""
    dusted = catches.dropna(subset="distance_m")
    figure, panels = panel_grid(2 if len(dusted) else 1, 2, 2.7)
    days = np.unique(catches["day"])
    for colour, (label, part) in enumerate((("marked", catches["dye"] > 0), ("unmarked", catches["dye"] == 0))):
        daily = catches[part].groupby("day")["caught"].sum().reindex(days, fill_value=0) / replicates
        if daily.any():
            panels[0].plot(style.times(setup.clock, days), daily, ".-", color=style.PALETTE[colour], ms=3, label=label)
    panels[0].set_title("Catch a day, all traps")
    style.time_axis(panels[0], setup.clock, 5)
    if len(dusted):
        by_trap = dusted.groupby(["trap", "distance_m"])["caught"].sum().reset_index()
        panels[1].plot(by_trap["distance_m"], by_trap["caught"] / replicates, "o", color=style.PALETTE[0], ms=4)
        panels[1].set(title="Marked catch in each trap that caught any", xlabel="distance from the release, m")
        panels[1].set_xlim(left=0)
    for axes in panels:
        axes.set_ylim(bottom=0)
        style.number_axis(axes.yaxis)
    return add_legend(figure) if catches["caught"].any() else figure
