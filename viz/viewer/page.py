"""The Solara page: a side panel to edit the scenario, and a stage to watch it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import solara

from viz.viewer.session import Session

_STYLE = Path(__file__).with_name("viewer.css")


@solara.component_vue("panel.vue")
def _Panel(form: dict[str, Any], event_act: Callable[[list[Any]], None]) -> None: ...


@solara.component_vue("stage.vue")
def _Stage(frame: dict[str, Any], event_act: Callable[[list[Any]], None]) -> None: ...


@solara.component
def Viewer(start: Callable[[], Session], height: str = "100vh") -> None:
    """``start`` is called once for each page that opens, so no two share a model."""
    session = solara.use_memo(start, [])
    solara.use_effect(lambda: session.close, [])
    turn, set_turn = solara.use_state(0)

    def act(request: list[Any]) -> None:
        session.act(*request)
        set_turn(lambda last: last + 1)

    # The turn makes every frame differ from the last, and it is a new frame that makes the page ask for the next.
    frame = solara.use_memo(lambda: session.frame() | {"turn": turn}, [turn])
    form = solara.use_memo(lambda: session.form() | {"version": session.version}, [session.version])
    solara.Style(solara.use_memo(lambda: _STYLE.read_text("utf-8"), []))
    with solara.Div(classes=["vectorsim"], style={"height": height}):
        with solara.Div(classes=["side"]):
            _Panel(form=form, event_act=act)
            _Downloads(session, Path(session.name).stem)
        _Stage(frame=frame, event_act=act)


@solara.component
def _Downloads(session: Session, stem: str) -> None:
    files = {"Scenario": (session.toml, "toml"), "Results": (session.csv, "csv"), "Report": (session.report, "html")}
    with solara.Div(classes=["downloads"]):
        solara.Text("Download")
        for label, (content, suffix) in files.items():
            with solara.FileDownload(content, f"{stem}.{suffix}"):
                solara.HTML("button", label, attributes={"type": "button"}, classes=["plain"])
