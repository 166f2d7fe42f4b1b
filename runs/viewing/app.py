"""The module that Solara's server loads."""

from typing import Any

import solara

from runs.viewing import server
from viz.viewer.page import Viewer


@solara.component
def Page() -> None:
    """The whole page."""
    solara.Title("vectorsim")
    Viewer(server.starters[-1])


@solara.component
def Layout(children: Any = ()) -> None:
    """No frame around it."""
    solara.Div(children=list(children))
