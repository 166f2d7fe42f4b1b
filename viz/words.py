"""An outcome in sentences, for the report and the terminal."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from abm.interventions import MarkRelease, Traps
from abm.outcome import Effect, Outcome, alive_by_day
from abm.scenario_files import toml_value
from abm.setup import EVERYWHERE, Setup
from abm.verdict import AGREES, DIFFERS, TOO_RARE, UNDECIDED, Check
from grids.declared import Declaration, Declared, plain_data
from grids.errors import listed
from viz.curves import MOST_REGIONS


def percent(share: float) -> str:
    """A share in percent, never rounded up to 100% or down to 0%."""
    for digits in (0, 1, 2):
        shown = round(100 * share, digits)
        if share in (0, 1) or min(abs(shown), abs(100 - shown)) >= (5, 0.1, 0.01)[digits]:
            return f"{shown + 0.0:,.{digits}f}%"
    return "over 99.99%" if 0.5 < share < 1 else "100%" if share > 1 else "under 0.01%"


def number(value: float) -> str:
    """A number to about three figures, without an exponent unless it is tiny."""
    if abs(value) >= 100 or value == 0:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) < 1e-4 else f"{round(value, 2 - math.floor(math.log10(abs(value)))):g}"


def shown(value: Any) -> str:
    """A scenario's value as a reader would write it."""
    if isinstance(value, float):
        return "–" if math.isnan(value) else f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
    if isinstance(value, bool | dict | list | tuple | Declared):
        return toml_value(plain_data(value))
    return "–" if value is None else str(value)


def changes(values: Mapping[str, Any], short: bool = False) -> str:
    """Dotted keys and their values; ``short`` keeps only each key's last part."""
    return ", ".join(f"{key.rpartition('.')[2] if short else key} = {shown(value)}" for key, value in values.items())


def amount(value: float | None, unit: str) -> str:
    """A measure's value with its unit."""
    if value is None:
        return "–"
    if unit == "points":  # a difference between shares
        return f"{number(100 * value)} points"
    if unit == "years" and abs(value) < 1:
        value, unit = round(365 * value), "days"
    if unit in ("share", "number"):
        return percent(value) if unit == "share" else number(value)
    return f"{number(value)} {unit.removesuffix('s') if value == 1 else unit}"


def _clause(effect: Effect, value: float | None) -> str:
    measure = effect.measure
    if value is None:
        return measure.otherwise
    if value < 0 and measure.if_negative:
        return measure.if_negative.format(value=amount(-value, measure.unit))
    return measure.says.format(value=amount(value, measure.unit))


def is_survey(setup: Setup) -> bool:
    """Whether the plan only marks and recaptures, so that its effect on the population is beside the point."""
    only_those = all(isinstance(what, MarkRelease | Traps) for what in setup.scenario.interventions)
    return only_those and setup.plan.uses("marking") and setup.plan.uses("catch")


def answer(outcome: Outcome) -> list[str]:
    """What the plan achieves."""
    setup, main = outcome.setup, outcome.outputs[0]
    first, last = (number(outcome.lead.treated.mean[main.name][day, 0]) for day in (0, -1))
    sentences = list(_recaptures(outcome))
    if sentences and is_survey(setup):
        return sentences
    for region in setup.regions[:MOST_REGIONS]:
        effects = [effect for effect in outcome.effects if effect.region == region.name and effect.measure.says]
        clauses = [_clause(effect, effect.agents if outcome.agents else effect.equations) for effect in effects]
        if text := "; ".join(filter(None, clauses)):
            where = "Over the whole area" if region.name == EVERYWHERE else f"In {region.name}"
            sentences.append(f"{where}: {text}.")
    if not outcome.has_plan:
        peak = number(outcome.lead.treated.mean[main.name][:, 0].max())
        sentences.append(f"With no control, {main.label.lower()} go from {first} to {last}, and peak at {peak}.")
    if setup.has_spray_gene:
        present = outcome.lead.treated.mean["alleles"][:, 0] > 0
        alleles, carried = (outcome.lead.treated.mean[name][present, 0] for name in ("alleles", "resistance_alleles"))
        if present.any():
            start, end = percent(setup.parameters.resistance_allele_frequency), percent(carried[-1] / alleles[-1])
            sentences.append(f"The allele for resistance to the spray goes from {start} to {end} in females.")
    return sentences + list(_elimination(outcome))


def _recaptures(outcome: Outcome) -> Iterator[str]:
    plan, catches = outcome.setup.plan, outcome.agents and outcome.agents.treated.tables.get("catches")
    marking = [s for s in plan.scheduled if isinstance(s.what, MarkRelease)]
    if not catches or not (released := sum(map(plan.released_by, marking))):
        return
    dusted = pd.concat(catches.values()).dropna(subset="distance_m")
    caught = dusted["caught"].sum() / len(catches)
    yield f"Traps catch {number(caught)} of the {number(released)} marked insects ({percent(caught / released)})."
    if caught:
        distance = (dusted["distance_m"] * dusted["caught"]).sum() / dusted["caught"].sum()
        yield f"They are caught {number(distance)} m from their release on average, which depends on where traps stand."


def _elimination(outcome: Outcome) -> Iterator[str]:
    fate, clock, noun = outcome.elimination(), outcome.setup.clock, outcome.setup.species.survivors_noun
    if fate is None or not (outcome.has_plan or fate.eliminated):
        return
    if fate.first_day is None or fate.median_day is None or fate.last_day is None:
        yield (
            f"{noun} dies out in none of {fate.replicates} run(s), so the chance of its elimination is below "
            f"{percent(fate.high)}, at 95% confidence."
        )
        return
    yield (
        f"{noun} dies out in {fate.eliminated} of {fate.replicates} run(s), so the chance of its elimination is "
        f"{percent(fate.chance)} (95% interval {percent(fate.low)} to {percent(fate.high)}). That comes around "
        f"{clock.name(fate.median_day)} (earliest {clock.name(fate.first_day)}, latest {clock.name(fate.last_day)})."
    )
    if outcome.has_plan and outcome.agents and fate.eliminated < fate.replicates:
        main, runs = outcome.outputs[0], outcome.agents
        lasting = alive_by_day(runs.treated.series, outcome.setup)[:, -1, 0]
        with_plan, without = (
            arm.series[main.name][lasting, fate.median_day :, 0].mean(axis=0).max()
            for arm in (runs.treated, runs.untreated)
        )
        if main.name == "females":
            yield f"In the other runs, females later reach {number(with_plan)}, against {number(without)} untreated."
    if outcome.has_plan and (natural := outcome.elimination(treated=False)) and natural.eliminated:
        yield f"Even untreated, it dies out in {natural.eliminated} of them."


def warnings(outcome: Outcome) -> list[str]:
    """What could mislead or do harm."""
    noun, clock = outcome.outputs[0].label.lower(), outcome.setup.clock
    found = [
        f"This plan raises the number of {noun}{'' if rise.region == EVERYWHERE else ' in ' + rise.region}: "
        f"by up to {percent(rise.share)} above untreated, around {clock.name(rise.day)}."
        for rise in outcome.rises
    ]
    if outcome.agents_only:
        found.append(f"The agents ran with {changes(outcome.agents_only)}, and the equations did not.")
    return found + input_warnings(outcome.setup)


def input_warnings(setup: Setup) -> list[str]:
    """What could mislead in any result from these inputs."""
    found = setup.species.cautions(setup)
    if setup.weather is not None and setup.weather.generated:
        return [*found, "The weather is generated, not observed. Give a weather file before you decide on dates."]
    return found


def verdict(outcome: Outcome) -> str | None:
    """The verdict, explained."""
    found, limit = outcome.verdict, percent(outcome.setup.scenario.tolerance).replace(".0%", "%")
    if found is None:
        return None
    if not found.checks:
        return f"There is nothing to check the agents against: {found.reason}."
    labels = {output.name: output.label.lower() for output in outcome.outputs}

    def place(check: Check) -> str:
        return labels[check.output] + ("" if check.region == EVERYWHERE else f" in {check.region}")

    deciding = [check for check in found.checks if check.status == found.word]
    worst = max(deciding, key=lambda check: abs(check.error) if found.word != UNDECIDED else check.bound or 0)
    gap = f"{percent(abs(worst.error))} of the peak, for {place(worst)}"
    text = {
        AGREES: f"Agents and equations stay within {limit} of each other. The largest gap is {gap}.",
        DIFFERS: f"Agents are clearly {'above' if worst.error > 0 else 'below'} the equations: by {gap}, on "
        f"{outcome.setup.clock.name(worst.day)}, where the limit is {limit}.",
        UNDECIDED: f"Chance is too large to say whether agents and equations are within {limit} for {place(worst)}.",
    }[found.word]
    if found.word == UNDECIDED:
        needed = found.replicates_needed
        text += f" About {needed:,} replicates should settle it." if needed else " Run more replicates."
    if found.word != AGREES and (fate := outcome.elimination()) and fate.median_day is not None:
        noun = outcome.setup.species.survivors_noun
        text += f" {noun} died out in {percent(fate.chance)} of runs, which it never does in the equations."
    elif found.word == DIFFERS and not outcome.agents_only:
        text += " Where a cell holds few insects, chance and uneven crowding matter, and only the agents have them."
    if rare := [place(check) for check in found.checks if check.status == TOO_RARE]:
        text += f" Too rare to judge: {listed(rare, 4)}."
    return text


class Value(NamedTuple):
    """A value in force, and where it came from."""

    about: Declaration
    value: Any
    standing: str


def values_in_force(values: Declared, idle: set[str]) -> list[Value]:
    """The values that have an effect. One that differs from its default stands as the user's own."""
    return [
        Value(about, value, about.standing if value == about.default else "yours")
        for about in values.provenance()
        if about.name not in idle and (value := getattr(values, about.name)) is not None
    ]


def assumed(setup: Setup) -> list[str]:
    """The dotted keys of the assumed defaults that these results rest on."""
    groups = {"parameters": values_in_force(setup.parameters, setup.species.idle_parameters(setup))}
    for place, what in enumerate(setup.scenario.interventions):
        groups[f"interventions.{place}"] = values_in_force(what, what.idle_keys())
    return [f"{key}.{v.about.name}" for key, values in groups.items() for v in values if v.standing == "assumed"]


def schedule(setup: Setup, place: int) -> str:
    """When and where one intervention acts."""
    scheduled, clock = setup.plan.scheduled[place], setup.clock
    rounds = setup.plan.rounds_in_run(scheduled)
    if not rounds:
        return "starts after the run ends"
    when = f"{'on' if scheduled.what.acts() in ('pulse', 'lingering') else 'from'} {clock.name(rounds[0])}"
    if len(rounds) > 1:
        when = (
            f"{len(rounds)} rounds, every {rounds.step} days from {clock.name(rounds[0])} to {clock.name(rounds[-1])}"
        )
    if scheduled.what.duration_days:
        when += f", for {scheduled.what.duration_days} days"
    if scheduled.what.acts() in ("steady", "wearing") and scheduled.last_day < clock.steps - 1:
        when += f", until {clock.name(scheduled.last_day)}"
    region = next(
        r for r in setup.regions if len(r.cells) == len(scheduled.cells) and (r.cells == scheduled.cells).all()
    )
    size = f"{number(setup.landscape.area_m2[region.cells].sum() / 1e4)} ha"
    if setup.landscape.length_m is not None:
        size = f"{number(setup.landscape.length_m[region.cells].sum() / 1000)} km"
    released = setup.plan.released_by(scheduled)
    return f"{when}; {region.name.partition(' (')[0]}, {size}" + f"; {number(released)} insects in all" * bool(released)
