import html

import pandas as pd
import pytest

import runs
from abm import InputError, Scenario
from abm.tsetse import TsetseFly, TsetseModel
from runs.folders import csv_text

SMALL = Scenario(
    model="tsetse", start="2024-02-20", days=15, replicates=3, space={"kind": "chain", "segments": 4, "width_m": 50},
    interventions=[{"kind": "targets", "daily_kill": 0.1, "where": {"last": 1}}],
)  # fmt: skip


def test_workers_do_not_change_the_numbers():
    one, two = (runs.run(SMALL, workers=workers, individuals=True) for workers in (1, 2))
    assert one.summary == two.summary
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, two.tables[name], check_exact=True)


def test_replicates_and_seeds_differ():
    curves = [runs.run(SMALL, seed=seed).agents.groupby("replicate")["females"].apply(tuple) for seed in (1, 2)]
    assert pd.concat(curves).nunique() == 6


def test_a_replicate_is_the_model_stepped_by_hand():
    model = TsetseModel(SMALL, replicate=2)
    model.run_model()
    last = runs.run(SMALL).agents.iloc[-1]
    assert model.totals() == last[list(model.totals())].to_dict()
    assert last["date"] == pd.Timestamp("2024-03-06")


def test_a_users_model_runs_through_the_commands():
    class Doomed(TsetseFly):
        def step(self):
            self.remove()

    class DoomedModel(TsetseModel):
        agent_class = Doomed

    scenario = SMALL.with_values({"model": DoomedModel, "days": 2})
    assert runs.compare(scenario).verdict == "differs"
    with pytest.raises(InputError, match="workers cannot load a class of yours"):
        runs.run(scenario, workers=2)


def test_a_folder_reads_back_whole(tmp_path):
    written = runs.compare(SMALL, out=tmp_path, cells_every=5, individuals=True)
    read = runs.load_results(tmp_path)
    assert (read.summary, read.tables.keys()) == (written.summary, written.tables.keys())
    for name, table in written.tables.items():
        pd.testing.assert_frame_equal(read.tables[name], table, check_dtype=False, check_exact=True)
    (tmp_path / "agents.csv").unlink()
    with pytest.raises(InputError, match="not a whole result folder"):
        runs.load_results(tmp_path)


def test_users_text_stays_text_in_the_report(tmp_path):
    text = "<script>alert(1)</script> $\\broken{$ 蚊"
    results = runs.compare(SMALL, set={"title": text, "interventions.0.name": text}, out=tmp_path)
    page = results.report.read_text("utf-8")
    assert "<script" not in page
    assert html.escape(text) in page
    assert "http://" not in page
    assert "https://" not in page


def test_users_text_stays_text_in_a_spreadsheet():
    table = pd.DataFrame({"=name": ["=1+1", "@x", "plain"], "number": [-1, 2, 3]})
    assert csv_text(table) == "'=name,number\n'=1+1,-1\n'@x,2\nplain,3\n"


def test_the_report_names_the_assumed_values_that_it_rests_on():
    assert runs.solve(SMALL).summary["assumed"] == []
    weathered = runs.solve(SMALL, set={"interventions.0.weathering": True, "interventions.0.netting_share": 0.3})
    assert "interventions.0.cloth_at_8_months" in weathered.summary["assumed"]
    assert "interventions.0.netting_share" not in weathered.summary["assumed"]


def test_a_misspelt_option():
    with pytest.raises(TypeError, match="Did you mean 'replicates'"):
        runs.run(SMALL, replicate=3)
