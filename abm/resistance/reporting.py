"""What the resistance model reports: outputs, measures and advice."""

import numpy as np

from abm.outputs import Measure, Output, Pair, Series, ratio
from abm.resistance import feeding_cycle
from abm.resistance.interventions import Exposure, exposure_on
from abm.setup import Setup
from grids.landscape import Floats

_FEW_CARRIERS = 100


def outputs(setup: Setup) -> tuple[Output, ...]:
    """Resistance, and the transmission that it lets back."""
    untreated = feeding_cycle.untreated_life(setup.parameters).bites_per_cycle

    def control(totals: Series) -> Floats:
        return 1 - ratio(totals["infectious_bites"], totals["feeding_females"] * untreated)

    def allele_share(totals: Series) -> Floats:
        return ratio(totals["resistance_alleles"], 2 * totals["females"])

    return (
        Output("susceptible_females", "Susceptible females"),
        Output.share("resistant_share", "Share of females resistant", "resistant_females", "females"),
        Output("control", "Control of infectious bites", control, "infectious_bites", True),
        Output("infectious_bites", "Infectious bites in a cycle"),
        Output("infectious_females", "Infectious females"),
        Output("resistance_allele_share", "Resistance allele in females", allele_share, "resistance_alleles", True),
        Output("females", "Adult females"),
    )


def useful_life(pair: Pair) -> float | None:
    """Cycles from the plan's start until the resistant share first reaches ``failure_share``."""
    shares = pair.treated["resistant_share"][pair.setup.plan.first_day :]
    failed = np.flatnonzero(shares >= pair.setup.parameters.failure_share)
    return float(failed[0]) if len(failed) else None


def _useful_years(pair: Pair) -> float | None:
    cycles = useful_life(pair)
    return None if cycles is None else cycles * pair.setup.parameters.cycle_days / 365


def _sole_treatment(setup: Setup) -> Exposure | None:
    """The exposure of every treated cell in every treated cycle; ``None`` if there is no one such exposure."""
    plan, found = setup.plan, {}
    changes = {day for s in plan.scheduled for day in (s.rounds.start, s.last_day + 1) if day < setup.clock.steps}
    for day in changes:
        killed, doomed = exposure_on(plan.on(day))
        rows = np.hstack([killed.reshape(len(killed), -1), doomed])
        for cell in np.unique(rows, axis=0, return_index=True)[1]:
            if rows[cell].any():
                found[rows[cell].tobytes()] = Exposure(killed[[cell]], doomed[[cell]])
    return next(iter(found.values())) if len(found) == 1 else None


def _life_table_measures(setup: Setup) -> list[Measure]:
    """What the product would do if used everywhere. The life table gives these, whatever happens in the runs."""
    if (exposure := _sole_treatment(setup)) is None:
        return []
    p, everywhere = setup.parameters, len(setup.regions) == 1
    control, eggs = feeding_cycle.initial_control(p, exposure), feeding_cycle.relative_eggs(p, exposure)
    cost = feeding_cycle.evolution_proof_cost(p, exposure)
    note = "(life table)" if everywhere else "(life table, if used everywhere)"
    return [
        Measure(
            "initial_control",
            f"Control before any resistance {note}",
            "share",
            lambda _: control,
            "with no resistance, control would be {value}" if everywhere else "",
        ),
        Measure(
            "evolution_proof_cost",
            f"Extra daily death rate of resistant females that cancels their advantage {note}",
            "number",
            lambda _: cost,
            "an extra death rate of {value} a day would cancel resistance's advantage" if everywhere else "",
        ),
        Measure(
            "evolution_proof_fecundity_cost",
            f"Loss of eggs that cancels it instead {note}",
            "share",
            lambda _: 1 - eggs,
        ),
    ]


def _mean_control(pair: Pair) -> float | None:
    control = pair.treated["control"][pair.since_start]
    return float(control.mean()) if len(control) else None


def _carriers(setup: Setup) -> float:
    p = setup.parameters
    return p.females * p.initial_heterozygotes if p.initial_carriers is None else p.initial_carriers


def measures(setup: Setup) -> tuple[Measure, ...]:
    """How long the insecticide lasts, and how well it works meanwhile."""
    level = f"{100 * setup.parameters.failure_share:g}%"
    # From a few carriers, the mean of the runs is like none of them, and its useful life is no answer.
    by_chance = 1 <= _carriers(setup) < _FEW_CARRIERS
    return (
        Measure(
            "useful_life",
            f"Useful life, until {level} of females are resistant",
            "cycles",
            useful_life,
            "" if by_chance else f"{level} of females are resistant after {{value}}",
            f"fewer than {level} of females ever become resistant",
        ),
        Measure("useful_life_years", "Useful life in years", "years", _useful_years),
        Measure(
            "final_resistant_share",
            "Share of females resistant at the end",
            "share",
            lambda pair: float(pair.treated["resistant_share"][-1]),
            "on average {value} of females are resistant at the end"
            if by_chance
            else "{value} are resistant at the end",
        ),
        Measure(
            "mean_control",
            "Control over the whole time since the plan began",
            "share",
            _mean_control,
            "the cut in infectious bites averages {value}",
            if_negative="infectious bites average {value} above untreated",
        ),
        *_life_table_measures(setup),
    )


def advice(setup: Setup) -> list[str]:
    """How to read the times, and when chance rules."""
    p = setup.parameters
    found = [
        f"A cycle is {p.cycle_days:.3g} days. Use these results to compare insecticides: Read et al. warn that the "
        "model cannot predict absolute times. It holds mosquito numbers and malaria in people constant."
    ]
    carriers = _carriers(setup)
    if 0 < carriers < 1:
        found.append(
            "Less than one female carries the allele at the start, so the agents will seldom have it at all. Only "
            "the equations can start from so low a share."
        )
    elif 0 < carriers < _FEW_CARRIERS:
        found.append(
            "So few females carry the allele that chance decides whether and when it spreads. The mean of the runs "
            "mixes those that lose it with those that do not, and need not follow the equations. For useful "
            "life, read the range of single runs in the table."
        )
    return found
