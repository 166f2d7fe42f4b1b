"""The figures and the report of a study."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abm.clock import Clock
from abm.outputs import Measure
from abm.setup import Setup
from viz import style, words
from viz.curves import add_legend, panel_grid
from viz.pages import render
from viz.report import title_of

_MOST_ROWS = 200
_MOST_LINES = 12
_MOST_PANELS = 6


def _colours(count: int) -> Sequence[Any]:
    return style.PALETTE[:count] if count <= 6 else list(mpl.colormaps["viridis"](np.linspace(0, 0.92, count)))


def sweep_figure(
    points: pd.DataFrame, keys: list[str], score: Measure, goal: tuple[Any, float] | None = None
) -> Figure:
    """A measure against the first key, with a line for each combination of the others."""
    figure, (axes,) = panel_grid(1, 1, 3.6)
    first, *others = keys
    groups = list(points.groupby(others, sort=False, dropna=False)) if others else [((), points)]
    chosen = [groups[place] for place in np.unique(np.linspace(0, len(groups) - 1, _MOST_LINES).round().astype(int))]
    ordered = points[first].map(lambda value: not isinstance(value, str | bool) and value is not None).all()
    for (values, line), colour in zip(chosen, _colours(len(chosen)), strict=True):
        line = line.sort_values(first) if ordered else line
        x = line[first] if ordered else [style.shortened(words.shown(value), 22) for value in line[first]]
        label = style.shortened(words.changes(dict(zip(others, values, strict=True)), short=True))
        spread = np.nan_to_num([line["mean"] - line["low"], line["high"] - line["mean"]]).clip(0)
        axes.errorbar(x, line["mean"], spread, fmt="o-" if ordered else "o", color=colour, ms=4, label=label)
    if goal is not None:
        axes.axhline(goal[1], color=style.PLAN, lw=1, ls="--")
        if goal[0] is not None:
            axes.axvline(goal[0], color=style.PLAN, lw=1)
    some = f" ({len(chosen)} of {len(groups)} lines)" if len(chosen) < len(groups) else ""
    axes.set(title=score.label + some, xlabel=first)
    axes.grid(axis="y", color="#eeeeee")
    style.number_axis(axes.yaxis, score.unit == "share")
    return add_legend(figure, columns=3) if others else figure


def plan_curves(setup: Setup, curves: Mapping[str, tuple[Any, Any]], untreated: Any = None) -> Figure:
    """The leading output over time under each plan."""
    figure, (axes,) = panel_grid(1, 1, 3.4)
    output, shown = setup.species.leading_output(setup), list(curves.items())[:_MOST_LINES]
    if untreated is not None:
        axes.plot(style.times(setup.clock, shown[0][1][0]), untreated, color=style.UNTREATED, label="untreated")
    for (name, (days, values)), colour in zip(shown, _colours(len(shown)), strict=True):
        axes.plot(style.times(setup.clock, days), values, color=colour, lw=1.8, label=f" {style.shortened(name)}")
    axes.set_title(output.label)
    axes.set_ylim(bottom=min(0, axes.dataLim.y0))
    style.time_axis(axes, setup.clock)
    style.number_axis(axes.yaxis, output.is_share)
    return add_legend(figure, columns=3)


def ranking_figure(ranking: pd.DataFrame, score: Measure) -> Figure:
    """Each plan's mean and interval, the best on top."""
    figure, (axes,) = panel_grid(1, 1, 0.5 + 0.4 * len(ranking))
    spread = np.nan_to_num([ranking["mean"] - ranking["low"], ranking["high"] - ranking["mean"]]).clip(0)
    axes.barh(ranking["rank"], ranking["mean"], 0.6, xerr=spread, color=_colours(len(ranking)))
    axes.set_yticks(ranking["rank"], [style.shortened(name) for name in ranking["plan"]])
    axes.invert_yaxis()
    axes.set_title(score.label)
    style.number_axis(axes.xaxis, score.unit == "share")
    return figure


def start_figure(
    clock: Clock, scores: Any, best: int, windows: Mapping[float, tuple[int, ...]], label: str, is_share: bool
) -> Figure:
    """The score of each start, with the windows that keep most of the best."""
    figure, (axes,) = panel_grid(1, 1, 3.6)
    for (level, days), depth in zip(windows.items(), (0.15, 0.35), strict=False):
        axes.axvspan(*style.times(clock, days), color=style.AGENTS, alpha=depth, lw=0, label=f"{level:.0%} of the best")
    axes.plot(style.times(clock, scores.index), scores, ".-", color=style.EQUATIONS, lw=1.2, ms=3)
    axes.plot(style.times(clock, best), scores[best], "o", color=style.PLAN, label="best start")
    style.time_axis(axes, Clock(int(np.ptp(scores.index)) + 4, clock.start, clock.unit), 11)
    axes.set_xlim(*style.times(clock, [scores.index[0] - 2, scores.index[-1] + 2]))
    axes.set(title=label, xlabel="start of the plan")
    style.number_axis(axes.yaxis, is_share)
    return add_legend(figure)


def morris_figure(effects: Sequence[tuple[Measure, pd.DataFrame]]) -> Figure:
    """μ* against σ for each measure. Keys are numbered by their rank for the first."""
    shown = [effects[0], *(effect for effect in effects[1:] if effect[1]["mu_star"].any())][:_MOST_PANELS]
    numbers = {key: rank for rank, key in enumerate(effects[0][1]["key"], 1)}
    figure, panels = panel_grid(len(shown), 2, 3.0)
    for axes, (measure, table) in zip(panels, shown, strict=True):
        reach = 1.1 * max(table["mu_star"].max(), table["sigma"].max()) or 1
        axes.axline((0, 0), slope=1, color="#dddddd", lw=1)
        for row in table.iloc[::-1].itertuples():
            label = f"{numbers[row.key]}  {style.shortened(row.key.removeprefix('parameters.'), 46)}"
            axes.plot(row.mu_star, row.sigma, "o", color=style.AGENTS, mec="white", ms=13, clip_on=False, zorder=3)
            axes.text(row.mu_star, row.sigma, str(numbers[row.key]), color="white", ha="center", va="center", size=7.5)
            axes.texts[-1].set_zorder(3.001 - numbers[row.key] * 1e-6)
            axes.lines[-1].set(zorder=3.001 - numbers[row.key] * 1e-6 - 1e-7)
            axes.plot([], [], " ", label=label)
        axes.set(
            xlim=(-0.04 * reach, reach), ylim=(-0.06 * reach, reach), xlabel="μ*: influence", ylabel="σ: interaction"
        )
        axes.set_title(textwrap.shorten(measure.label, 56, placeholder="…"), fontsize=9.5)
        for axis in (axes.xaxis, axes.yaxis):
            style.number_axis(axis, measure.unit == "share")
    labels = sorted(panels[0].get_legend_handles_labels()[1], key=lambda label: int(label.split()[0]))
    blanks = [panels[0].lines[-1]] * len(labels)
    figure.legend(blanks, labels, loc="outside lower center", ncols=3, handlelength=0, columnspacing=0.5, fontsize=8.5)
    figure.set_figheight(figure.get_figheight() + 0.06 * len(labels))
    return figure


def study_html(
    kind: str,
    setup: Setup,
    summary: Mapping[str, Any],
    figures: Callable[[], Iterable[Figure]],
    tables: Mapping[str, pd.DataFrame],
    version: str,
) -> str:
    """A study's report: the answer in words, then figures and tables."""
    with style.styled():
        pictures = [(figure.axes[0].get_title("left"), style.data_uri(figure)) for figure in figures()]
    shown = {heading: (table.head(_MOST_ROWS), len(table)) for heading, table in tables.items()}
    title = f"{kind}: {title_of(setup)}"
    return render(
        "study.html", title=title, setup=setup, summary=summary, pictures=pictures, tables=shown, version=version
    )
