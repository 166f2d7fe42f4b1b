"""The five measures of effect that Douchet et al. name and do not define, their sum, and the cut over a year."""

import datetime as dt

import numpy as np

from abm.outputs import Measure, Pair
from abm.setup import Setup
from grids.landscape import Floats

_RECOVERED = 0.1
_IN_SEASON = 0.05
"""Ratios are taken only on days with this share of the untreated peak: a few winter females would make them wild."""


def control_period(setup: Setup) -> slice:
    """The rows from the plan's start to its end. A round of releases or spray lasts until the next would be due."""
    ends = [0]
    for scheduled in setup.plan.scheduled:
        if rounds := setup.plan.rounds_in_run(scheduled):
            what = scheduled.what
            if what.acts() in ("pulse", "lingering"):
                ends.append(rounds[-1] + (what.every_days or 30))
            else:
                ends.append(min(scheduled.last_day + 1, rounds[-1] + (what.duration_days or setup.clock.steps)))
    return slice(setup.plan.first_day + 1, min(max(ends), setup.clock.steps) + 1)


def _excess(pair: Pair) -> Floats:
    """By day, how far females are above untreated, as a share of it; not a number out of season."""
    treated, untreated = pair.treated["females"], pair.untreated["females"]
    in_season = untreated > _IN_SEASON * untreated.max()
    return np.divide(treated, untreated, out=np.full(len(treated), np.nan), where=in_season) - 1


def _reduction(pair: Pair) -> float | None:
    return pair.reduction("females", control_period(pair.setup))


def _emergence_reduction(pair: Pair) -> float | None:
    return pair.reduction("emerged_adults", control_period(pair.setup))


def _sterility(pair: Pair) -> float | None:
    sterile, females = (pair.treated[name][control_period(pair.setup)].sum() for name in ("sterile_females", "females"))
    return float(sterile / females) if females > 0 else None


def _increase(pair: Pair) -> float:
    return float(np.nanmax(np.append(_excess(pair)[control_period(pair.setup)], 0)))


def _recovery(pair: Pair) -> tuple[float, bool]:
    """Years from the plan's end to the last day on which females are over 10% off, and whether any day follows it."""
    after = _excess(pair)[control_period(pair.setup).stop :]
    off, judged = np.flatnonzero(np.abs(after) > _RECOVERED), np.flatnonzero(~np.isnan(after))
    last = off.max(initial=-1)
    return float(last + 1) / 365, bool(last < judged.max(initial=-1))


def _resilience(pair: Pair) -> float | None:
    years, seen = _recovery(pair)
    return years if seen else None


def _effectiveness(pair: Pair) -> float:
    """Equation 1. Where the run ends before recovery, resilience counts as far as it was seen."""
    cuts = sum(measure(pair) or 0.0 for measure in (_reduction, _sterility, _emergence_reduction))
    return cuts + _recovery(pair)[0] - _increase(pair)


def _year_reduction(pair: Pair) -> float | None:
    clock = pair.setup.clock
    year = clock.date(pair.setup.plan.first_day).year
    first, last = ((dt.date(year + ahead, 1, 1) - clock.date(0)).days for ahead in (0, 1))
    return pair.reduction("females", slice(first, last)) if first >= 0 and last <= clock.steps + 1 else None


MEASURES = (
    Measure(
        "reduction",
        "Cut in females while the plan runs",
        "share",
        _reduction,
        "the plan cuts females by {value} while it runs",
        if_negative="females are {value} above untreated while the plan runs",
    ),
    Measure(
        "year_reduction",
        "Cut in females over the calendar year in which the plan starts",
        "share",
        _year_reduction,
        "the cut over that calendar year is {value}",
        if_negative="they are {value} above untreated over that calendar year",
    ),
    Measure("sterility", "Share of females sterile while the plan runs", "share", _sterility),
    Measure("emergence_reduction", "Cut in emerging adults while the plan runs", "share", _emergence_reduction),
    Measure("increase", "Largest excess of females over untreated while the plan runs", "share", _increase),
    Measure(
        "resilience",
        "Time from the plan's end until females stay within 10% of untreated",
        "years",
        _resilience,
        "numbers are back to normal {value} after it ends",
        "the run ends before any return to normal",
    ),
    Measure("effectiveness", "Effectiveness (the paper's five measures in one)", "number", _effectiveness),
)
