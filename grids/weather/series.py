"""The weather that a run uses."""

import datetime as dt
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Values = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Weather:
    """One mean temperature and one rain total for each day from ``first``, with none missing.

    ``rain_before_mm`` ends on the day before ``first``. ``label`` says where the values came from, and ``notes``
    how they were read and what was filled in.
    """

    first: dt.date
    temperature_c: Values
    rain_mm: Values
    rain_before_mm: Values
    label: str
    generated: bool
    notes: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Weather):
            return NotImplemented
        return all(np.array_equal(getattr(self, part.name), getattr(other, part.name)) for part in fields(self))

    def table(self) -> "pd.DataFrame":
        """The days as rows of ``date``, ``temperature_c`` and ``rain_mm``."""
        import pandas as pd

        dates = pd.date_range(self.first, periods=len(self.temperature_c), unit="s")
        return pd.DataFrame({"date": dates, "temperature_c": self.temperature_c, "rain_mm": self.rain_mm})
