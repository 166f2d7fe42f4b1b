"""Mark, release and recapture: which dust came from where, and what each trap caught."""

from typing import Any

import numpy as np
import pandas as pd

from abm.draws import Draws
from abm.population import Population
from abm.records import BAIT_DYE, FEMALE
from abm.setup import Setup
from grids.errors import InputError
from grids.landscape import Floats


class TrapLog:
    """The catches of a run."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.dusts = np.zeros((0, 2), np.int64)
        """The cell and day of release of each dust; row 0 is the first dye after the bait's."""
        self.catches = [np.zeros((0, 5), np.int64)]
        """Blocks of rows of day, cell, sex, dye and number caught."""

    def new_dusts(self, cells: Any, day: int) -> Any:
        """A fresh dye for each of these cells."""
        dyes = BAIT_DYE + 1 + len(self.dusts) + np.arange(len(cells))
        if len(dyes) and dyes[-1] > 255:
            raise InputError(f"by day {day} the marked releases have used every one of the 254 dusts.")
        self.dusts = np.vstack([self.dusts, np.column_stack([cells, np.full(len(cells), day)])])
        return dyes

    def trap(self, population: Population, chance: Floats, draws: Draws, day: int) -> None:
        """Catch and kill insects, and log them under ``day``. A trap that caught nothing is logged too."""
        records = population.edit()
        rows = np.flatnonzero((chance > 0)[records["cell"]])
        rows = rows[draws.uniform("trap", records["id"][rows]) < chance[records["cell"][rows]]]
        records["alive"][rows] = False
        codes = records["cell"][rows].astype(np.int64) * 512 + records["sex"][rows] * np.int64(256)
        codes += records["dye"][rows]
        kinds = np.union1d(codes, np.flatnonzero(chance) * 512)
        numbers = np.bincount(np.searchsorted(kinds, codes), minlength=len(kinds))
        self.catches.append(np.column_stack([kinds * 0 + day, kinds // 512, kinds // 256 % 2, kinds % 256, numbers]))

    def table(self) -> pd.DataFrame:
        """Catches by day, trap, sex and dye. Dusted insects have their release, and the straight distance from it."""
        day, trap, sex, dye, caught = np.vstack(self.catches).T
        landscape = self._setup.landscape
        dusted = (dye > BAIT_DYE) & (dye - BAIT_DYE <= len(self.dusts))
        origin = np.zeros((len(dye), 2), np.int64)
        origin[dusted] = self.dusts[dye[dusted] - BAIT_DYE - 1]
        x, y = landscape.map_xy[trap].T
        table = pd.DataFrame({"day": day, "trap": trap, "x": x, "y": y})
        table["sex"], table["dye"], table["caught"] = np.where(sex == FEMALE, "female", "male"), dye, caught
        table["release_cell"] = pd.Series(origin[:, 0], dtype="Int64").where(dusted)
        table["release_day"] = pd.Series(origin[:, 1], dtype="Int64").where(dusted)
        distance = np.hypot(*(landscape.xy_m[trap] - landscape.xy_m[origin[:, 0]]).T)
        table["distance_m"] = pd.Series(distance).where(dusted)
        return table
