import io
import time

import numpy as np
import pandas as pd
import pytest

import runs
from abm import Scenario
from abm.setup import Setup
from abm.species import find_species, interventions_for, species_names
from runs.viewing import new_session
from viz.viewer.spots import Spots

RIVER = Scenario(
    model="tsetse", days=200, replicates=4, space={"kind": "chain", "segments": 6, "width_m": 100},
    interventions=[{"kind": "targets", "daily_kill": 0.04, "where": {"first": 2, "last": 3}}],
)  # fmt: skip
BUILT_IN = species_names()[:5]


@pytest.fixture
def session():
    return new_session(RIVER, "river")


def control(session, key):
    groups = [group for tab in session.form()["tabs"].values() for group in tab]
    return next(control for group in groups for control in group["controls"] if control["key"] == key)


def test_a_bad_value_stays_beside_its_control_and_changes_nothing(session):
    session.act("step")
    session.act("edit", "interventions.0.daily_kill", "-1")
    refused = control(session, "interventions.0.daily_kill")
    assert (refused["text"], session.run.day, session.editor.scenario) == ("-1", 1, RIVER)
    assert "must be 0 to 1" in refused["error"]
    session.act("edit", "seed", "7")
    assert (session.editor.scenario.seed, session.run.day) == (7, 0)
    assert control(session, "interventions.0.daily_kill")["error"]


def test_keys_that_can_only_change_together(session):
    session.act("edit", "interventions.0.per_km", "10")
    session.act("edit", "interventions.0.daily_kill", "")
    assert (session.editor.scenario.interventions[0].per_km, session.editor.drafts) == (10, {})


def test_a_name_that_looks_like_a_number_stays_text(session):
    session.act("edit", "interventions.0.name", "2024")
    assert session.editor.scenario.interventions[0].name == "2024"


def test_too_large_a_population_and_a_missing_file_leave_the_page_alive(session):
    session.act("edit", "space.width_m", "1e6")
    session.act("edit", "space.segments", "900000")
    assert "memory" in control(session, "space.segments")["error"]
    session.act("open", "nowhere.toml")
    assert "there is no file" in session.frame()["notice"]


@pytest.mark.parametrize("model", BUILT_IN)
def test_every_kind_of_intervention_can_be_added_and_removed(model):
    species = find_species(model)
    session = new_session(Scenario(model=model, **{f"{species.step_unit}s": 3}), model)
    for kind, cls in interventions_for(species).items():
        if cls.__module__.startswith("abm."):
            session.act("add", kind)
            assert (session.editor.problem, session.form()["tabs"]["Plan"][0]["place"]) == ("", 0), kind
            session.act("step", 3, 60)
            assert (session.run.day, session.notice) == (3, "")
            session.act("remove", 0)
    assert session.editor.scenario.interventions == ()


def test_every_control_takes_back_its_own_text(session):
    before = session.editor.scenario.table()
    for key in (
        "interventions.0.where",
        "space.width_m",
        "days",
        "parameters.pupal_loss",
        "interventions.0.weathering",
    ):
        session.act("edit", key, control(session, key)["text"])
    assert (session.editor.scenario.table(), session.editor.drafts) == (before, {})


def test_the_sample_of_insects_is_stable(session):
    before = set(session.run.sample(300)["id"])
    session.act("step")
    survivors = before & set(session.run.model.population.records["id"])
    assert len(before) == 300
    assert len(survivors - set(session.run.sample(300)["id"])) < 20  # a few give way to newborns


def test_following_an_insect_until_it_dies(session):
    session.frame()
    session.act("pick", 0.1, 0.4)
    session.act("follow")
    assert session.run.followed.trail == [session.picked] == [0]
    assert session.frame()["cell"]["numbers"][0] == ["Adult females", "500"]
    session.act("step", 200, 60)
    followed = session.run.followed
    assert followed.died_on == len(followed.trail) == followed.fields["age"] + 1
    assert f"died on day {followed.died_on}" in session.frame()["insect"]["title"]


@pytest.mark.parametrize("kind", ["patch", "chain", "grid", "rivers", "parcels"])
def test_each_space_is_drawn_in_each_colouring_with_insects_in_their_cells(kind, geojson):
    ell = [[0, 0], [300, 0], [300, 100], [100, 100], [100, 300], [0, 300], [0, 0]]
    corner = [[100, 100], [300, 100], [300, 300], [100, 300], [100, 100]]
    space = {
        "chain": {"segments": 3, "width_m": 50},
        "grid": {"width": 3, "height": 2, "cell_m": 200, "habitat": [1, 0, 1, 1, 1, 1]},
        "rivers": {"file": geojson("LineString", [[[0, 0], [4000, 0]]]), "crs": "metres"},
        "parcels": {"file": geojson("Polygon", [[ell], [corner]], name="parcels.json"), "crs": "metres"},
    }.get(kind, {})
    session = new_session(Scenario(model="tsetse", days=5, space={"kind": kind, **space}), kind)
    pictures = set()
    for colour_by, _ in session.frame()["options"]["colour_by"][:: 1 if kind == "grid" else 4]:
        session.act("choose", "colour_by", colour_by)
        pictures.add(session.frame()["map"])
    assert len(pictures) == (7 if kind == "grid" else 2)
    spots, insects = Spots(session.run.setup.landscape), session.run.sample(200)
    drawn_in = np.array([spots.cell_at(spot) for spot in spots.of(insects["cell"], insects["id"])])
    assert (np.abs(drawn_in - insects["cell"]) <= (kind == "rivers")).all()  # on a river they sit beside the line


def test_replicates_run_in_the_background_and_an_edit_discards_them(session):
    session.act("replicate")
    while session.frame()["progress"] is not None:
        time.sleep(0.2)
        session.act("tick")
    expected = runs.compare(RIVER)
    assert session.frame()["verdict"] == expected.verdict
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(session.csv())), expected.agents)
    session.act("replicate")
    session.act("edit", "seed", "2")
    assert (session.frame()["verdict"], session.frame()["progress"]) == (None, None)


def test_without_equations_an_untreated_partner_is_stepped():
    scenario = RIVER.with_values({"parameters.resistance_allele_frequency": 0.1, "days": 10, "replicates": 1})
    session = new_session(scenario, "gene")
    session.act("step", 10, 60)
    assert Setup(scenario).why_no_equations()
    assert session.frame()["finished"]
    assert (
        session.run.untreated("females")[:, 0].tolist()
        == runs.run(scenario).tables["agents_untreated"]["females"].tolist()
    )
