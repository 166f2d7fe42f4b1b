import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import runs
from abm import read_scenario

PLAN = """model = "tsetse"
days = 20
replicates = 3
[space]
kind = "chain"
segments = 6
width_m = 100
[[interventions]]
kind = "targets"
daily_kill = 0.04
where = { first = 2, last = 3 }
"""
RIVER = 'model = "tsetse"\ndays = 5\nreplicates = 2\n[space]\nkind = "rivers"\nfile = "map.geojson"\n'


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    return "plan.toml"


def test_compare_writes_a_folder_and_ends_with_the_report(cli, plan):
    status, out, _ = cli("compare", plan, "--seed", 5, "--cells-every", 10, "--individuals")
    folder = Path("results/plan")
    assert (status, out.splitlines()[-1]) == (0, f"Report: {folder.resolve() / 'report.html'}")
    agents, summary = pd.read_csv(folder / "agents.csv"), json.loads((folder / "summary.json").read_text())
    assert list(agents.columns) == ["replicate", *pd.read_csv(folder / "equations.csv").columns]
    assert (len(agents), summary["format"], summary["seed"], summary["verdict"]) == (63, 1, 5, "undecided")
    last = agents.query("day == 20")["females"].sum()
    assert pd.read_csv(folder / "cells.csv").query("day == 20")["females"].sum() == last
    assert (pd.read_csv(folder / "individuals.csv")["sex"] == "female").sum() == last
    assert sorted(path.name for path in folder.iterdir()) == sorted([*summary["files"], "summary.json"])


def test_check_fails_unless_the_verdict_is_agrees(cli, plan):
    assert cli("compare", plan, "--check")[0] == 1
    assert cli("compare", plan, "--check", "--force", "--set", "tolerance=0.3", "--replicates", 20)[0] == 0


def test_a_moved_folder_reruns_to_the_same_numbers(cli, tmp_path, geojson):
    river = geojson("LineString", [[[30, 3], [30, 3.03]]])
    Path("river.toml").write_text(RIVER)
    assert cli("run", "river.toml", "--out", "first", "--seed", 9, "--set", "parameters.pupal_loss=0.2")[0] == 0
    river.unlink()
    shutil.move("first", "moved")
    assert cli("run", "moved/scenario.toml", "--out", "second")[0] == 0
    for name in ("agents.csv", "scenario.toml", "summary.json"):
        assert Path("moved", name).read_bytes() == Path("second", name).read_bytes()


def test_other_results_need_force_and_other_files_are_kept(cli, plan):
    assert cli("compare", plan, "--out", "here")[0] == 0
    Path("here/notes.txt").write_text("mine")
    assert cli("compare", plan, "--out", "here")[0] == 0
    before = Path("here/agents.csv").read_bytes()
    status, _, error = cli("solve", plan, "--out", "here")
    assert (status, Path("here/agents.csv").read_bytes()) == (2, before)
    assert "--force" in error
    assert cli("solve", plan, "--out", "here", "--force")[0] == 0
    assert not Path("here/agents.csv").exists()
    assert Path("here/notes.txt").read_text() == "mine"


def test_the_users_own_scenario_is_never_replaced(cli):
    Path("scenario.toml").write_text(PLAN)
    status, _, error = cli("solve", "scenario.toml", "--out", ".", "--force")
    assert (status, Path("scenario.toml").read_text()) == (2, PLAN)
    assert "your own" in error


def test_a_full_disk_loses_nothing(cli, plan, monkeypatch):
    cli("solve", plan, "--out", "here")
    before = {path.name: path.read_bytes() for path in Path("here").iterdir()}
    write = Path.write_bytes

    def fail_on_the_report(path, content):
        if path.name == "report.html":
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_report)
    status, _, error = cli("solve", plan, "--out", "here", "--force", "--set", "days=3")
    assert (status, "No space left" in error) == (2, True)
    assert {path.name: path.read_bytes() for path in Path("here").iterdir()} == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAN.replace("daily_kill", "daily_kil"), ["interventions.0.daily_kil", "Did you mean 'daily_kill'"]),
        (PLAN.replace("0.04", "-0.04"), ["interventions.0.daily_kill", "must be 0 to 1"]),
        (PLAN.replace("first = 2, last = 3", "box = [-9, -9, -1, -1]"), ["interventions.0.where", "zone is empty"]),
        (RIVER.replace("map.", "mop."), ["space.file", "there is no file", "Did you mean 'map.geojson'"]),
        (RIVER, ["space.file", "not valid GeoJSON"]),
        (PLAN.replace("segments = 6", "segments = 900000").replace("100", "100000"), ["GB of memory", "`solve`"]),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, tmp_path, text, words):
    Path("bad.toml").write_text(text)
    Path("map.geojson").write_text('{"type": ')
    status, out, error = cli("compare", "bad.toml")
    assert (status, out, len(error.splitlines())) == (2, "", 1)
    assert all(word in error for word in ["Error: bad.toml: ", *words]), error
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.toml", "map.geojson"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "tsetse-target"], "Did you mean 'tsetse-targets'"),
        (["run", "plan.toml", "--set", "days"], "KEY=VALUE"),
        (["run", "plan.toml", "--workers", 0], "workers: must be 1 to"),
        (["run", "plan.toml", "--replicates", 0], "replicates: must be 1 to"),
        (["run", "plan.toml", "--out", "plan.toml"], "is not a folder"),
        (["compare", "plan.toml", "--set-agents", "days=3"], "same period"),
        (["new", "tsetse-targets", "plan.toml"], "already exists"),
    ],
)
def test_bad_options(cli, plan, arguments, message):
    status, _, error = cli(*arguments)
    assert (status, message in error) == (2, True), error


@pytest.mark.parametrize("name", runs.list_scenarios()["name"])
def test_a_new_copy_means_the_same_as_the_bundled_scenario(cli, name):
    assert name in cli("list")[1]
    assert cli("new", name)[0] == 0
    assert read_scenario(f"{name}.toml").table() == runs.load_scenario(name).table()


def test_the_defaults_offered_in_a_new_copy_are_the_true_ones(tmp_path):
    path = runs.new_scenario("tsetse-targets", tmp_path / "plan.toml")
    before = read_scenario(path).table()
    lines = path.read_text("utf-8").splitlines()
    path.write_text(
        "\n".join(line.removeprefix("# ") if " = " in line and "= ..." not in line else line for line in lines)
    )
    assert read_scenario(path).parameters.model_fields_set == set(before["parameters"])
    assert read_scenario(path).table() == before


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "runs", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "compare" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "mesa", "matplotlib", "pydantic", "scipy"}
