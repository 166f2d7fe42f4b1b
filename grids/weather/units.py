"""Units of temperature and rain: reading their labels, and doubting values that have none."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from grids.errors import InputError
from grids.tables import Table, words_of
from grids.weather.series import Values

TemperatureUnit = Literal["C", "F", "K", "tenths_C", "tenths_F"]
RainUnit = Literal["mm", "cm", "m", "inch", "tenths_mm", "hundredths_inch"]

DAILY_MEAN_C = (-80.0, 50.0)
USUAL_CODES = (-9999.9, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 99, 99.9, 99.99, 999, 999.9, 9999, 9999.9)
"""Numbers that archives write for no value. They count as such only where they could not be weather."""

_TENTHS = re.compile(r"(?<![\d.,])0[.,_]1(?![\d])|tenth|dixi[eè]me|1/10(?!\d)|[x×*] ?10(?!\d)", re.IGNORECASE)
_HUNDREDTHS = re.compile(r"(?<![\d.,])0[.,_]01(?!\d)|hundredth|1/100(?!\d)", re.IGNORECASE)
_RATE = re.compile(r"/ ?(s|h|hr|hour)\b|\b[sh]\^?-1|\brate\b", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    """A unit's name in reports, and how it turns into °C or mm."""

    shown: str
    scale: float = 1.0
    zero: float = 0.0

    def convert(self, values: Values) -> Values:
        """The values in °C or mm. Those that already are stay exactly as they were."""
        return values if (self.scale, self.zero) == (1, 0) else ((values - self.zero) * self.scale).round(6)


@dataclass(frozen=True)
class Quantity:
    """Temperature or rain: its units, the words for them, and the values it can take in °C or mm."""

    name: str
    units: Mapping[str, Unit]
    spellings: Mapping[str, str]
    in_one_word: str
    in_prose: str
    possible: tuple[float, float]
    believable: tuple[float, float]

    @property
    def key(self) -> str:
        """The scenario key that gives the unit."""
        return f"{self.name}_unit"

    def spelled(self, text: str) -> str | None:
        """The unit that a short text such as "°F" or "0.1 mm" is a name of."""
        rest = _HUNDREDTHS.sub("", _TENTHS.sub("", text))
        word = "".join(word for word in words_of(rest) if word not in ("s", "of"))
        unit = self._scaled(self.spellings.get(word), text)
        return unit if unit in self.units else None

    def label(self, table: Table, column: str) -> str | None:
        """The unit that the header gives a column, or else a line about that column above the header."""
        words = words_of(column)
        remarks = [words_of(remark) for remark in re.findall(r"[(\[](.*?)[)\]]", column)]
        for word in reversed(words[1:]):
            filler = word in ("in", "m") and word != words[-1] and [word] not in remarks
            height = word in ("m", "cm") and re.search(rf"\d[ _]?{word}\b", column.lower())
            if word in self.spellings and not (filler or height):
                return self._scaled(self.spellings[word], column)
        if run_together := re.fullmatch(self.in_one_word, "".join(words)):
            return self.spellings[run_together[1]]
        about = re.compile(rf"^[#\s\d-]*{re.escape(column)}(?!\w)(.*)", re.IGNORECASE)
        for line in table.preamble:
            if (found := about.match(html.unescape(line))) and (unit := self.mentioned(found[1])):
                return self._scaled(unit, found[1])
        return None

    def mentioned(self, prose: str) -> str | None:
        """The first unit that a sentence names."""
        found = re.search(self.in_prose, prose, re.IGNORECASE)
        return self.spellings.get("".join(words_of(found[0]))) if found else None

    @staticmethod
    def _scaled(unit: str | None, text: str) -> str | None:
        prefix = "tenths_" if _TENTHS.search(text) else "hundredths_" if _HUNDREDTHS.search(text) else ""
        return unit and prefix + unit


def _spellings(**names: str) -> dict[str, str]:
    return {word: unit for unit, words in names.items() for word in words.split()}


TEMPERATURE = Quantity(
    name="temperature",
    units={
        "C": Unit("°C"),
        "F": Unit("°F", 5 / 9, 32),
        "K": Unit("kelvin", 1, 273.15),
        "tenths_C": Unit("tenths of °C", 0.1),
        "tenths_F": Unit("tenths of °F", 0.5 / 9, 320),
    },
    spellings=_spellings(
        C="c oc degc degreec degreesc celsius centigrade", F="f degf degreef degreesf fahrenheit", K="k degk kelvin"
    ),
    in_one_word=r"\w*(?:temp|tmp|temperature|mean|avg|min|max)([cf])",
    in_prose=r"° ?[CF]\b|\bdeg(rees?)? ?[CFK]\b|\([CFK]\)|celsius|fahrenheit|kelvin",
    possible=(-90, 60),
    believable=(-90, 60),
)
RAIN = Quantity(
    name="rain",
    units={
        "mm": Unit("mm"),
        "cm": Unit("cm", 10),
        "m": Unit("metres", 1000),
        "inch": Unit("inches", 25.4),
        "tenths_mm": Unit("tenths of mm", 0.1),
        "hundredths_inch": Unit("hundredths of an inch", 0.254),
    },
    spellings=_spellings(
        mm="mm millimetres millimeters", cm="cm centimetres centimeters", m="m metres meters", inch="in inch inches"
    ),
    in_one_word=r"\w*(?:rain|rainfall|precip|prcp)(mm|in)",
    in_prose=r"(?<![a-z/-])mm\b(?![/-](dd|yy))|millimet(re|er)s|\binch(es)?\b|\((in|cm|m)\)",
    possible=(0, 1900),
    believable=(0, 990),
)


def is_rate(column: str) -> bool:
    """Whether a header says that its values are per hour or per second."""
    return bool(_RATE.search(column.replace("_", " ")))


def settle_unit(quantity: Quantity, table: Table, column: str, given: str | None, doubt: str) -> tuple[str, str]:
    """A column's unit, and how it is known. ``doubt`` is any reason not to take a bare column as °C or mm."""
    label, usual = quantity.label(table, column), next(iter(quantity.units))
    if label not in (None, *quantity.units):
        label, doubt = None, "its label is not one that can be read"
    if given and label and not given.endswith(label):
        raise InputError(
            f"{table.name} labels column '{column}' as {quantity.units[label].shown}, but {quantity.key} is "
            f'"{given}". Remove {quantity.key}, or correct the label.',
            quantity.key,
        )
    if unit := given or label:
        return unit, f"as {quantity.key} says" if given else "as labelled"
    above = [quantity.mentioned(html.unescape(line)) for line in table.preamble]
    if other := next((unit for unit in above if unit not in (None, usual)), None):
        doubt = f"the lines above the header mention {quantity.units[other].shown}"
    if re.search(r"\bimperial\b|units\W+(us|english|standard)\b", " ".join(table.preamble), re.IGNORECASE):
        doubt = "the lines above the header suggest that the units are not metric"
    if doubt:
        choices = ", ".join(f'"{unit}"' for unit in quantity.units)
        raise InputError(
            f"{table.name} gives no unit for column '{column}', and {doubt}. Set {quantity.key} to one of {choices}.",
            quantity.key,
        )
    return usual, f"assumed, as the file gives no unit; set {quantity.key} if not"


def _readings(values: Values) -> Values:
    return values[~np.isnan(values) & ~np.isin(values, USUAL_CODES)]


def doubt_celsius(values: Values, role: str, from_noaa: bool) -> str:
    """Why a whole record of unlabelled temperatures may not be in °C, or an empty string."""
    values = _readings(values)
    if not values.size:
        return ""
    hottest, hottest_usual = {"minimum": (40, 33), "mean": (45, 37), "maximum": (55, 45)}[role]
    whole = bool((values == values.round()).all())
    middle, span = np.median(values), f"its values ({values.min():g} to {values.max():g})"
    odd = (values > hottest) | (values < -70)
    if middle > hottest_usual or odd.sum() > max(1, 0.005 * values.size):
        if values.min() > 200 and values.max() < 335:
            return f"{span} look like kelvin" + (" or tenths of a degree" if whole else "")
        if np.quantile(values, 0.95) > 135 or values.min() < -70:
            return f"{span} look like tenths of a degree"
        return f"{span} look like Fahrenheit" + (" or tenths of a degree" if whole else "")
    if whole and from_noaa:
        return "whole numbers under NOAA's column names are Fahrenheit or tenths of a degree"
    if values.size > 5 and np.median(np.abs(np.diff(values))) > 5.5:
        return f"{span} change too fast for °C, as Fahrenheit or tenths of a degree would"
    return ""


def doubt_millimetres(values: Values, rows_a_day: int, temperature_unit: str) -> str:
    """Why a whole record of unlabelled rain may not be in mm, or an empty string."""
    if temperature_unit != "C":
        likely = {"F": "inches", "K": "metres", "tenths_C": "tenths of mm"}.get(temperature_unit, "another unit")
        return f"with temperature in {TEMPERATURE.units[temperature_unit].shown} the rain may well be in {likely}"
    values = _readings(values)
    wet = values[values > 0]
    if wet.size < 5:
        return ""
    finer_than_tenths = not np.allclose(wet, wet.round(1))
    if finer_than_tenths and wet.mean() < 0.8 / rows_a_day**0.8 and wet.max() < 12:
        return f"its values (at most {wet.max():g}) are small enough to be inches or metres"
    if (wet == wet.round()).all() and wet.mean() > 22 / rows_a_day**0.5:
        return f"its whole numbers (up to {wet.max():g}) are large enough to be tenths of mm"
    return ""
