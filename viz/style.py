"""The look that all figures share. Colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.dates as mdates
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from abm.clock import Clock

AGENTS, EQUATIONS, UNTREATED, PLAN = "#0072B2", "#1a1a1a", "#999999", "#D55E00"
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
BARRIER = "#d9d9d9"

_SETTINGS: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # a user's name may hold dollar signs
}
_drawing = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """Make and draw figures in here. Matplotlib's settings are global, so one thread draws at a time."""
    with _drawing, mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def data_uri(figure: Figure, dpi: int = 130) -> str:
    """A figure as a PNG that a page can hold inside itself."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def times(clock: Clock, days: Any) -> Any:
    """Day numbers as positions on a time axis."""
    return np.asarray(days) + (0 if clock.start is None else mdates.date2num(clock.start))


def time_axis(axes: Axes, clock: Clock, most_ticks: int = 7) -> None:
    """Label the x axis in dates, days or cycles."""
    axes.set_xlim(*times(clock, [0, clock.steps]))
    if clock.start is None or clock.steps < 4:
        start = times(clock, 0)
        axes.set_xlabel(clock.unit)
        axes.xaxis.set_major_locator(MaxNLocator(most_ticks, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value - start:,.0f}"))
    else:
        locator = mdates.AutoDateLocator(minticks=2, maxticks=most_ticks + 2)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, show_offset=clock.steps < 366))


def tick_number(value: float, _: Any = None) -> str:
    """A number for an axis, with thousands marked."""
    return f"{value / 1e6:,.10g}M" if abs(value) >= 1e6 else f"{round(value, 10):,.10g}"


def number_axis(axis: Any, share: bool = False) -> None:
    """Label an axis in plain numbers or in percent."""
    axis.set_major_formatter(FuncFormatter((lambda v, _: f"{tick_number(100 * v)}%") if share else tick_number))


def shortened(text: str, most: int = 44) -> str:
    """Text cut to fit a title."""
    return text if len(text) <= most else text[: most - 1] + "…"
