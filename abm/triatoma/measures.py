"""The effect of a plan on a seasonal population, which only a whole year shows fairly."""

from dataclasses import replace

from abm.outputs import Measure, Pair, Series, reductions

YEAR_DAYS = 365
_LAST_YEAR = slice(-YEAR_DAYS, None)


def _last_year_reduction(pair: Pair) -> float | None:
    return pair.reduction("bugs", _LAST_YEAR)


def _infested(run: Series) -> float | None:
    return float(run["infested_share"][_LAST_YEAR].mean()) if "infested_share" in run else None


def _in_full_years_only(measure: Measure) -> Measure:
    return replace(measure, compute=lambda pair: measure.compute(pair) if pair.setup.clock.steps >= YEAR_DAYS else None)


MEASURES = (
    _in_full_years_only(
        Measure(
            "last_year_reduction",
            "Cut in bugs over the last 365 days",
            "share",
            _last_year_reduction,
            "the plan cuts bugs by {value} over the last year of the run",
            if_negative="bugs are {value} above untreated over the last year of the run",
        )
    ),
    replace(
        reductions("bugs", "bugs")[1],
        says="the cut in bugs averages {value} from the plan's start",
        if_negative="bugs average {value} above untreated from the plan's start",
    ),
    _in_full_years_only(
        Measure(
            "last_year_infested_share",
            "Houses infested on an average day of the last 365",
            "share",
            lambda pair: _infested(pair.treated),
            "on an average day of the last year {value} of houses are infested",
        )
    ),
    _in_full_years_only(
        Measure(
            "last_year_infested_share_untreated",
            "Houses infested on an average day of the last 365, with no control",
            "share",
            lambda pair: _infested(pair.untreated),
            "with no control {value} would be",
        )
    ),
)
