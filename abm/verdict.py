"""The test of whether agents and equations agree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from abm.outputs import Output
from grids.landscape import Floats

AGREES, DIFFERS, UNDECIDED, TOO_RARE, NO_EQUATIONS = "agrees", "differs", "undecided", "too rare", "no equations"

CONFIDENCE = 0.95
_LEAST_SEEN = 100


@dataclass(frozen=True)
class Check:
    """One output in one region. Gaps are the replicate mean less the equations, as a share of the peak."""

    output: str
    region: str
    status: str
    peak: float
    error: float
    """The gap on the day when it is largest."""
    day: int
    margin: float | None
    """Half the width of that day's interval; ``None`` with one replicate."""
    bound: float | None
    """The farthest that any day's interval reaches from 0."""
    replicates_needed: int | None = None


@dataclass(frozen=True)
class Verdict:
    """``word`` is ``agrees``, ``differs``, ``undecided`` or ``no equations``."""

    word: str
    checks: tuple[Check, ...] = ()
    replicates_needed: int | None = None
    reason: str | None = None


def interval_factor(replicates: int, days: int) -> float:
    """Standard errors in an interval that holds on all days at once (Student's t, with Bonferroni's correction)."""
    return float(stdtrit(replicates - 1, 1 - (1 - CONFIDENCE) / (2 * days)))


def judge(
    agents: Mapping[str, Floats],
    equations: Mapping[str, Floats],
    outputs: Sequence[Output],
    regions: Sequence[str],
    tolerance: float,
) -> Verdict:
    """Compare agents, by replicate, day and region, with equations, by day and region.

    The first output always counts. Another is too rare when counting noise in one run, the square root of its peak,
    is over half the tolerance; it then counts only if it is clearly inside or clearly outside all the same.
    """
    checks = []
    for place, region in enumerate(regions):
        for output in (output for output in outputs if output.name in equations):
            basis = output.basis or output.name
            size = max(agents[basis][:, :, place].mean(axis=0).max(), equations[basis][:, place].max())
            runs, solved = agents[output.name][:, :, place], equations[output.name][:, place]
            check = _check(output, region, runs, solved, tolerance)
            rare = output is not outputs[0] and size < (2 / tolerance) ** 2
            hardly_seen = 0 < size * len(runs) < _LEAST_SEEN
            if rare and (check.status == UNDECIDED or hardly_seen):
                check = Check(output.name, region, TOO_RARE, check.peak, check.error, check.day, check.margin, None)
            checks.append(check)
    statuses = {check.status for check in checks}
    if DIFFERS in statuses or UNDECIDED not in statuses:
        return Verdict(DIFFERS if DIFFERS in statuses else AGREES, tuple(checks))
    needed = [check.replicates_needed for check in checks if check.replicates_needed]
    return Verdict(UNDECIDED, tuple(checks), max(needed, default=None))


def _check(output: Output, region: str, runs: Floats, solved: Floats, tolerance: float) -> Check:
    replicates, days = runs.shape
    mean = runs.mean(axis=0)
    peak = float(np.abs(solved).max() or np.abs(mean).max())
    gap = (mean - solved) / (peak or 1)
    day = int(np.abs(gap).argmax())
    if replicates < 2:
        return Check(output.name, region, UNDECIDED, peak, float(gap[day]), day, None, None)
    variance = runs.var(axis=0, ddof=1)
    if output.derive is None:
        # A few replicates of a small count can all be equal by chance, which does not make the mean certain.
        variance = np.maximum(variance, np.minimum(np.maximum(mean, solved), 1))
    deviation = np.sqrt(variance) / (peak or 1)
    margin = interval_factor(replicates, days) * deviation / math.sqrt(replicates)
    bound = float((np.abs(gap) + margin).max())
    needed = None
    if (np.abs(gap) - margin).max() > tolerance:
        status, day = DIFFERS, int((np.abs(gap) - margin).argmax())
    elif bound <= tolerance:
        status = AGREES
    else:
        status, needed = UNDECIDED, _replicates_needed(np.abs(gap), deviation, replicates, tolerance)
    return Check(output.name, region, status, peak, float(gap[day]), day, float(margin[day]), bound, needed)


def _replicates_needed(gap: Floats, deviation: Floats, replicates: int, tolerance: float) -> int | None:
    """Roughly how many would settle it, if the true gap is the part of this one that noise does not explain."""
    noise = math.sqrt(2 * math.log(len(gap))) * deviation
    true_gap = np.maximum(gap - noise / math.sqrt(replicates), 0)
    number = replicates
    while (number := math.ceil(number * 1.2)) < 1_000_000:
        margin = interval_factor(number, len(gap)) * deviation / math.sqrt(number)
        if (true_gap + margin + noise / math.sqrt(number)).max() <= tolerance or (true_gap - margin).max() > tolerance:
            return number
    return None
