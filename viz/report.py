"""The HTML report of one scenario: the answer in words, then curves, map and parameters."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from abm.interventions import Intervention
from abm.outcome import Outcome
from abm.setup import Setup
from viz import curves, maps, style, words
from viz.pages import render


def title_of(setup: Setup) -> str:
    """The scenario's own title, or one made from its model and file."""
    scenario = setup.scenario
    return scenario.title or ": ".join(filter(None, (setup.species.title, Path(scenario.origin).stem)))


def _figures(outcome: Outcome) -> Iterator[tuple[str, str, Figure | None]]:
    """Each figure, with its section and a description."""
    setup, main = outcome.setup, outcome.outputs[0]
    featured = setup.species.leading_output(setup)
    yield "time", f"{featured.label} over time", curves.main_curves(outcome, featured)
    if outcome.has_plan and featured.name == main.name and not words.is_survey(setup):
        yield "time", "The cut against untreated over time", curves.reduction_curves(outcome)
    arms = (outcome.lead.treated, outcome.lead.untreated)
    others = [o for o in outcome.outputs if o.name != featured.name and any(arm.mean[o.name].any() for arm in arms)]
    if others:
        yield "others", "The other outputs over time", curves.other_curves(outcome, others)
    if len(setup.landscape) > 1:
        yield "space", "Map", maps.density_map(outcome)
        yield "space", "Distance by time", maps.distance_by_time(outcome)
    if outcome.agents is not None and (catches := outcome.agents.treated.tables.get("catches")):
        table = pd.concat(catches.values())
        yield "catches", "Trap catches", curves.catch_curves(setup, table, len(catches)) if len(table) else None
    if setup.weather is not None:
        yield "weather", "Temperature and rain", curves.weather_curves(setup, setup.weather.table())


def report_html(outcome: Outcome) -> str:
    """The whole report, with its pictures inside it."""
    setup = outcome.setup
    figures: dict[str, list[tuple[str, str]]] = {}
    with style.styled():
        for section, description, figure in _figures(outcome):
            if figure is not None:
                figures.setdefault(section, []).append((description, style.data_uri(figure)))
    schedule_keys = set(Intervention.model_fields)
    plan = [
        (s.label, words.schedule(setup, place), words.values_in_force(s.what, s.what.idle_keys() | schedule_keys))
        for place, s in enumerate(setup.plan.scheduled)
    ]
    return render(
        "report.html",
        title=title_of(setup),
        outcome=outcome,
        setup=setup,
        answer=words.answer(outcome),
        warnings=words.warnings(outcome),
        verdict=words.verdict(outcome),
        advice=setup.species.advice(setup),
        assumed=list(dict.fromkeys(key.rpartition(".")[2] for key in words.assumed(setup))),
        figures=figures,
        labels={output.name: output.label for output in outcome.outputs},
        plan=plan,
        parameters=words.values_in_force(setup.parameters, setup.species.idle_parameters(setup)),
        version=version("vectorsim"),
    )
