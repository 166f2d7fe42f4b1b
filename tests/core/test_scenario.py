import datetime as dt
import pickle

import pytest

from abm import InputError, Scenario, read_scenario, scenario_text
from abm.setup import Setup
from abm.tsetse import Targets, TsetseModel
from grids import Chain

TARGETS = {"kind": "targets", "daily_kill": 0.04}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "tsetsee"}, "model: there is no model 'tsetsee'. Did you mean 'tsetse'"),
        ({"dayz": 3}, "dayz: unknown key. Did you mean 'days'"),
        ({"days": 0}, "days: must be 1 to 32,000"),
        ({"days": 1.5}, "days: must be a valid integer"),
        ({"days": "30"}, "days: must be a number"),
        ({"days": True}, "days: must be a number"),
        ({"cycles": 3}, "cycles: the tsetse model counts days"),
        ({"format": 2}, "format: format 2 is newer"),
        ({"end": "2020-01-01"}, "end: an end date needs a start"),
        ({"start": "2020-01-01", "end": "2019-01-01"}, "end: must be 1 to"),
        ({"start": "2020-01-01", "end": "2020-01-11", "days": 3}, "days: start and end make 10 days"),
        ({"start": "1/2/2020"}, "start: must be a date written as"),
        ({"weather": {}}, "weather: the tsetse model does not use weather"),
        ({"space": {"kind": "river"}}, "space.kind: .* Did you mean 'rivers'"),
        ({"space": {"kind": "rivers"}}, "space.file: this key is required"),
        ({"space": {"kind": "grid", "width": 2000, "height": 2000}}, "space.width: this makes 4,000,000 cells"),
        ({"space": {"kind": "chain", "segment_m": 1}}, "space: cell .* is so small"),
        ({"space": {"kind": "chain", "habitat": [1, 2]}}, "space.habitat: has 2 values for 60 cells"),
        ({"parameters": {"pupal_loss": float("nan")}}, "parameters.pupal_loss: must be a finite number"),
        ({"parameters": {"pupal_loss": 0.99}}, "parameters: no death rate makes this population stable"),
        ({"parameters": {"males_per_km2": 1e6}}, "parameters: no male death rate"),
        ({"parameters": {"male_lifespan_days": 20}}, "parameters.male_lifespan_days: must be above"),
        ({"interventions": TARGETS}, "interventions: must be a list"),
        ({"interventions": [{"kind": "target"}]}, "interventions.0.kind: .* Did you mean 'targets'"),
        ({"interventions": [{"kind": "targets"}]}, "interventions.0: give exactly one of daily_kill, per_km"),
        ({"interventions": [{"kind": "targets", "per_km": 3}]}, "interventions.0.per_km: a patch has no river"),
        ({"interventions": [TARGETS | {"where": {"frist": 1}}]}, "interventions.0.where.frist: .* 'first'"),
        ({"interventions": [TARGETS | {"where": {"last": 1}}]}, "interventions.0.where.last: there is no cell 1"),
        ({"interventions": [TARGETS | {"start": "2020-01-01"}]}, "interventions.0.start: is a date, but"),
        ({"interventions": [TARGETS | {"start": 5, "end": 2}]}, "interventions.0.end: 2 is before its start"),
        ({"interventions": [TARGETS | {"every_days": 5}]}, "interventions.0.every_days: targets does not wear off"),
        ({"interventions": [{"kind": "sterile_males", "count": 1, "times": 3}]}, "times: several rounds need"),
        ({"interventions": [{"kind": "sterile_males", "count": 1, "boosted": True}]}, "needs pyriproxyfen"),
    ],
)
def test_bad_values_name_their_key(keys, message):
    with pytest.raises(InputError, match=message):
        Setup(Scenario(**{"model": "tsetse", **keys}))


def test_objects_and_tables_mean_the_same():
    tables = Scenario(model="tsetse", space={"kind": "chain"}, interventions=[TARGETS])
    objects = Scenario(model=TsetseModel, space=Chain(), interventions=[Targets(daily_kill=0.04)])
    assert tables == objects == pickle.loads(pickle.dumps(tables))


def test_changing_dotted_keys():
    scenario = Scenario(model="tsetse", start="2020-01-01", end="2021-01-01", interventions=[TARGETS])
    changed = scenario.with_values(
        {
            "days": 30,
            "space.kind": "chain",
            "space.segments": 5,
            "parameters.pupal_loss": 0.2,
            "interventions.0.where.first": 2,
            "interventions.0.daily_kill": None,
            "interventions.0.per_km": 10,
            "interventions.1": {"kind": "residual_spray"},
        }
    )
    assert (changed.clock.steps, changed.space.segments, changed.value("parameters.pupal_loss")) == (30, 5, 0.2)
    assert changed.interventions[0] == Targets(per_km=10, where={"first": 2})
    assert changed.interventions[1].kind == "residual_spray"
    assert scenario.interventions == (Targets(daily_kill=0.04),)
    assert changed.with_values({"interventions.0": None}).interventions == changed.interventions[1:]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("interventions.3.start", "this list has 1 item"),
        ("days.x", "days: is a single value"),
        ("space.area", "area_ha"),
    ],
)
def test_a_dotted_key_that_leads_nowhere(key, message):
    with pytest.raises(InputError, match=message):
        Scenario(model="tsetse", days=3, interventions=[TARGETS]).with_values({key: 1})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows(tmp_path, encoding):
    scenario = Scenario(model="tsetse", title='Côte "d\'Ivoire"', start=dt.date(2020, 1, 1), interventions=[TARGETS])
    path = tmp_path / "plan.toml"
    path.write_bytes(scenario_text(scenario).replace("\n", "\r\n").encode(encoding))
    assert read_scenario(path).table() == scenario.table()


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("tolerance = 0,02", "decimal point"),
        ("tolerance = 2%", "fraction"),
        ("title = “Plan”", "straight quotes"),
        ('title = "C:\\maps\\x"', "/ in place of"),
        ("start = 24/03/2015", "2015-03-24"),
        ("title = Plan", "in quotes"),
    ],
)
def test_a_slip_in_the_syntax_names_the_line_and_the_remedy(tmp_path, line, hint):
    path = tmp_path / "plan.toml"
    path.write_text(f'model = "tsetse"\n{line}\n', "utf-8")
    with pytest.raises(InputError, match=f"plan.toml: not valid TOML.*line 2.*{hint}"):
        read_scenario(path)


@pytest.mark.parametrize(("title", "encoding"), [("Река", "cp1251"), ("河流防治", "gbk")])
def test_a_title_in_another_code_page_is_refused_and_not_garbled(tmp_path, title, encoding):
    (tmp_path / "plan.toml").write_bytes(f'model = "tsetse"\ntitle = "{title}"\n'.encode(encoding))
    with pytest.raises(InputError, match=r"line 2.*UTF-8"):
        read_scenario(tmp_path / "plan.toml")
