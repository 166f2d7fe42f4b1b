"""The validation page: papers against equations against agents."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from viz import style, words
from viz.curves import add_legend, panel_grid
from viz.pages import markdown_table

_INTRODUCTION = """\
# Validation

This page is the output of `vectorsim reproduce`. A *paper* figure is printed in the paper. A *reference* figure comes
from a separate solution of the paper's equations. A figure matches when the equations, and the agents' replicate mean
where they can give it, are within 2% of it, or within its last digit if that is coarser. A date given in words, such
as mid-March, is met within five days. The Aedes figures need observed weather and trap counts, from `--data DIR`:
`weather/montpellier_2010_2020_daily.csv` (ECA&D), and `ovitraps/tuscany_eggs.csv` and `ovitraps/tuscany_weather.csv`
(from rAedesSim).
"""
_SIZES = """\
## When the equations are enough

Each case is a bundled scenario at four sizes, with {replicates} replicates. *Stray* is how far one run gets from the
equations, as a share of their peak: nine runs in ten stay within it. *Bias* is the error of the agents' mean in the
total over the run, with its 95% interval. Where the stray is too small to change your decision, solve the equations.
Where it is not, or where you need the chance of dying out, run the agents.
"""


def _figure(value: float) -> str:
    return "–" if value != value else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def markdown(tables: Mapping[str, pd.DataFrame], replicates: int, picture: str | None) -> str:
    """The whole page."""
    figures = tables["figures"]
    tally = ", ".join(f"{name}: {count}" for name, count in figures["result"].value_counts().items())
    parts = [_INTRODUCTION, f"Of {len(figures)} figures, {tally}.\n"]
    if len(differing := figures[figures["result"] == "differs"]):
        parts += ["## Figures that do not match\n", markdown_table(differing[["model", "figure", "why"]])]
    shown = figures.assign(**{name: figures[name].map(_figure) for name in ("expected", "equations", "agents")})
    for model, rows in shown.groupby("model", sort=False):
        parts += [f"## {str(model).capitalize()}\n", markdown_table(rows.drop(columns=["model", "why"]))]
    if (sizes := tables.get("population_size")) is not None:
        bias = [f"{100 * row.bias:+.1f}% ± {100 * row.bias_margin:.1f}" for row in sizes.itertuples()]
        table = pd.DataFrame({"case": sizes["case"], "peak females (or bugs)": sizes["peak"].map(words.number)})
        table["stray"], table["bias"] = sizes["stray"].map(words.percent), bias
        table["died out"] = ["–" if share != share else f"{share:.0%}" for share in sizes["died_out"]]
        parts.append(_SIZES.format(replicates=replicates))
        parts += [f"![Stray against population size]({picture})\n"] * bool(picture) + [markdown_table(table)]
    return "\n".join(parts)


def save_size_figure(sizes: pd.DataFrame, file: Path) -> None:
    """Stray against size, for each case."""
    with style.styled():
        figure, (axes,) = panel_grid(1, 1, 3.6)
        for (case, rows), colour in zip(sizes.groupby("case"), style.PALETTE, strict=False):
            axes.loglog(rows["peak"], rows["stray"], "o-", color=colour, label=case)
        axes.axhline(0.02, color=style.UNTREATED, ls="--", lw=1, label="2%")
        axes.set(title="How far nine single runs in ten stay from the equations", xlabel="peak females (or bugs)")
        style.number_axis(axes.xaxis)
        style.number_axis(axes.yaxis, share=True)
        add_legend(figure, columns=3).savefig(file, dpi=100, metadata={"Software": None})
