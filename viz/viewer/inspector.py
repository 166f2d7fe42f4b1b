"""The picked cell and the followed insect, as plain data for the page."""

from typing import Any

import numpy as np

from abm.records import FEMALE, UNMATED
from viz import words
from viz.viewer.live import LiveRun

_AGE_BARS = 16


def cell_panel(run: LiveRun, cell: int) -> dict[str, Any]:
    """A cell's outputs today, and its insects' ages."""
    counts = {name: values[cell : cell + 1] for name, values in run.counts.items()}
    numbers = []
    for output in run.outputs:
        value = float((output.derive(counts) if output.derive else counts[output.name])[0])
        if value or output is run.outputs[0]:
            numbers.append([output.label, words.percent(value) if output.is_share else words.number(value)])
    records = run.model.population.records
    ages = records["age"][records["cell"] == cell]
    width = int(ages.max(initial=0)) // _AGE_BARS + 1
    bars = np.bincount(ages // width, minlength=_AGE_BARS)
    return {
        "title": f"Cell {cell}, {words.number(run.setup.landscape.area_m2[cell] / 1e4)} ha",
        "numbers": numbers,
        "bars": (bars / (bars.max() or 1)).tolist(),
        "ages": f"ages 0–{width * _AGE_BARS - 1} {run.setup.clock.unit}s" if len(ages) else "no individuals here",
    }


def insect_panel(run: LiveRun) -> dict[str, Any] | None:
    """The followed insect's state, or its last state and the day it died."""
    if (followed := run.followed) is None:
        return None
    fields, clock = dict(followed.fields), run.setup.clock
    sex = "female" if fields.pop("sex") == FEMALE else "male"
    numbers = [["age", words.amount(fields.pop("age"), f"{clock.unit}s")], ["cell", str(fields.pop("cell"))]]
    if fields.pop("mate") != UNMATED:
        numbers.append(["mated", "yes"])
    for name, value in fields.items():
        if value and name not in ("id", "alive"):
            numbers.append([name.replace("_", " "), "yes" if value is True else words.number(value)])
    title = f"Following a {sex}" if followed.died_on is None else f"This {sex} died on {clock.name(followed.died_on)}"
    return {"title": title, "numbers": numbers}
