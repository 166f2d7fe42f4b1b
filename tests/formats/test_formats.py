"""Files stored in each version of the formats. They must always open, so never edit or remake them."""

import json
import tomllib
from pathlib import Path

import pytest
from busy import MODELS
from support import stepped

import runs

FIRST = Path(__file__).with_name("1")


def holds(found, stored):
    """Later releases may add keys, and must keep every stored one."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items() if key != "format")
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


@pytest.mark.parametrize("model", MODELS)
def test_a_stored_scenario_keeps_every_value(model):
    file = FIRST / f"{model}.toml"
    assert holds(runs.load_scenario(file).table(), tomllib.loads(file.read_text("utf-8")))


@pytest.mark.parametrize("model", MODELS)
def test_a_stored_checkpoint_has_its_insects_and_carries_on(model):
    restored = runs.restore_model(FIRST / f"{model}.zip")
    assert holds(restored.totals(), json.loads((FIRST / "totals.json").read_text())[model])
    assert not stepped(restored, 7).running


@pytest.mark.parametrize(("folder", "table", "rows"), [("compare", "agents", 8), ("sweep", "points", 2)])
def test_a_stored_result_folder_opens_whole(folder, table, rows):
    results = runs.load_results(FIRST / folder)
    assert set(results.tables) == {file.stem for file in (FIRST / folder).glob("*.csv")}
    assert len(results.tables[table]) == rows
    assert runs.load_scenario(FIRST / folder / "scenario.toml").days == 3
