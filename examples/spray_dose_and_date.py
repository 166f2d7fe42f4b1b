"""Draw the cut in kissing bugs against the dose and the date of one spray a year.

python examples/spray_dose_and_date.py [FIGURE.png]
"""

import calendar
import datetime as dt
import sys
from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

import runs
from abm import Scenario

DOSES_MG_M2 = (2, 5, 10, 25, 50, 100)


def reduction(dose_mg_m2: float, month: int) -> float:
    """The cut in bugs, in percent, over the sixth year of spraying on the first of this month."""
    spray = {"kind": "residual_spray", "dose_mg_m2": dose_mg_m2, "start": dt.date(2020, month, 1), "every_days": 365}
    # Houses are alike and no bug moves between them, so the equations need only one.
    house = Scenario(
        model="triatoma", start="2020-01-01", end="2025-12-31", space={"kind": "patch"}, interventions=[spray]
    )
    return 100 * runs.solve(house).summary["effect"]["everywhere"]["last_year_reduction"]["equations"]


def reductions(doses: Sequence[float] = DOSES_MG_M2, months: Sequence[int] = range(1, 13)) -> pd.DataFrame:
    """A row for each month and a column for each dose."""
    return pd.DataFrame({dose: [reduction(dose, month) for month in months] for dose in doses}, index=months)


def draw(table: pd.DataFrame) -> Figure:
    """One curve for each dose."""
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(4, 7, color="0.92", label="Invasion season")
    table.rename(columns="{:g} mg/m²".format).iloc[:, ::-1].plot(ax=axes, marker="o", colormap="viridis")
    axes.set_xticks(table.index, [f"1 {calendar.month_abbr[month]}" for month in table.index])
    axes.set(xlabel="Date of the yearly spray", ylabel="Cut in bugs over a year, %", xlim=(0.7, 12.3), ylim=(0, 102))
    axes.set_title("Kissing bugs under one spray a year (all rates are assumed)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


if __name__ == "__main__":
    cuts = reductions()
    print(cuts.round(1))
    draw(cuts).savefig(sys.argv[1] if len(sys.argv) > 1 else "spray_dose_and_date.png", dpi=150)
