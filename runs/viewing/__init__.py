"""Starting the viewer, in a browser or in a notebook."""

import os
import sys
from collections.abc import Mapping
from typing import Any

from abm.outcome import Outcome
from abm.scenario import Scenario
from grids.errors import optional
from runs.bundled import list_scenarios, load_scenario
from runs.commands import Source, prepare
from runs.folders import csv_text
from runs.replicates import replicate_agents, solve_equations
from runs.results import daily_table
from viz.viewer.session import Services, Session

DEFAULT_SCENARIO = "tsetse-targets"

# Solara reads these as it is imported.
_SOLARA_SETTINGS = {
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_MODE": "production",
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_VARIANT": "light",
    "SOLARA_KERNEL_CULL_TIMEOUT": "10m",
}


def _agents_csv(outcome: Outcome) -> str:
    return csv_text(daily_table(outcome, outcome.lead.treated, region=0, stochastic=True))


def new_session(scenario: Scenario, name: str) -> Session:
    """One page's state."""
    bundled = list_scenarios()
    services = Services(
        bundled=dict(zip(bundled["name"], bundled["title"], strict=True)),
        load=load_scenario,
        solve=solve_equations,
        replicate=lambda setup, progress: replicate_agents(setup, workers=None, progress=progress),
        csv=_agents_csv,
    )
    return Session(services, scenario, name)


def view(
    scenario: Source = DEFAULT_SCENARIO,
    *,
    set: Mapping[str, Any] | None = None,
    seed: int | None = None,
    port: int = 8765,
    host: str = "127.0.0.1",
    open_browser: bool = True,
) -> Any:
    """Open the viewer. In a notebook this returns a widget; elsewhere it serves the page until Ctrl-C."""
    setup = prepare(scenario, set, seed=seed)
    setup.check_agents_fit()
    name = "your scenario" if isinstance(scenario, Scenario) else str(scenario)

    def start() -> Session:
        return new_session(setup.scenario, name)

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    os.environ.update(_SOLARA_SETTINGS)
    solara = optional("solara", "viewer")
    if not hasattr(shell, "kernel"):
        from runs.viewing.server import serve

        return serve(start, host, port, open_browser)
    from viz.viewer.page import Viewer

    # Displayed directly, a Solara component would call home once to report that it works. A rendered widget does not.
    return solara.render(Viewer(start, height="640px"), optional("ipywidgets", "viewer").VBox())[0]
