import json
import zipfile

import numpy as np
import pytest
from support import state_of, stepped

import runs
from abm import InputError, Scenario
from abm.anopheles import AnophelesModel
from abm.tsetse import TsetseFly, TsetseModel

LATER = [{"kind": "targets", "daily_kill": 0.05, "start": 10}]


@pytest.fixture
def saved(tmp_path):
    return runs.warm_up(Scenario(model="tsetse", days=20), tmp_path / "warm.zip", 10)


def test_a_branch_equals_a_run_that_had_the_plan_all_along(saved):
    branch = stepped(runs.restore_model(saved, set={"interventions": LATER, "days": 30}), 20)
    assert state_of(branch) == state_of(stepped(TsetseModel(seed=1, interventions=LATER), 30))


def test_the_commands_branch_several_plans_from_one_warm_up(cli, tmp_path):
    for name, kill in (("weak", 0.01), ("strong", 0.1)):
        plan = f'model = "tsetse"\ndays = 20\n[[interventions]]\nkind = "targets"\ndaily_kill = {kill}\nstart = 10\n'
        (tmp_path / f"{name}.toml").write_text(plan)
    assert cli("save", "weak.toml", "warm.zip", "--until", 10)[0] == 0
    assert cli("resume", "warm.zip", "weak.toml", "strong.toml", "--replicates", 2, "--out", "out")[0] == 0
    females = runs.load_results("out").agents.set_index(["plan", "replicate", "day"])["females"].sort_index()
    assert females["strong", 0].tolist() == runs.run("strong.toml", replicates=1).agents["females"][10:].tolist()
    assert females[:, :, 10].nunique() == 1
    assert females[:, :, 20].nunique() == 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"interventions": [LATER[0] | {"start": 9}]}, "day 9, which has been lived"),
        ({"parameters.initial_share": 0.5}, "only the interventions"),
        ({"days": 5}, "cannot end before day 10"),
    ],
)
def test_a_branch_cannot_change_the_past(saved, changes, words):
    with pytest.raises(InputError, match=words):
        runs.restore_model(saved, set=changes)


def test_a_branch_cannot_need_insects_that_were_not_followed(tmp_path):
    saved = runs.save_model(AnophelesModel(parameters={"females": 10}), tmp_path / "warm.zip")
    with pytest.raises(InputError, match="same insects"):
        runs.restore_model(saved, set={"interventions": [{"kind": "sterile_males", "count": 5}]})


def test_a_checkpoint_carries_its_map_and_can_be_saved_again(geojson, tmp_path):
    river = geojson("LineString", [[[30, 3], [30.03, 3]]])
    model = stepped(TsetseModel(rng=1, space={"kind": "rivers", "file": river}), 2)
    runs.save_model(model, tmp_path / "first.zip")
    river.unlink()
    runs.save_model(stepped(runs.restore_model(tmp_path / "first.zip"), 2), tmp_path / "second.zip")
    assert state_of(runs.restore_model(tmp_path / "second.zip")) == state_of(stepped(model, 2))


def test_what_would_be_lost_is_refused(saved, tmp_path):
    class Own(TsetseFly):
        pass

    with pytest.raises(InputError, match="already exists"):
        runs.save_model(TsetseModel(), saved)
    model = TsetseModel(agent_class=Own)
    runs.save_model(model, tmp_path / "own.zip")
    with pytest.raises(InputError, match=r"Own\. Pass that class as agent_class"):
        runs.restore_model(tmp_path / "own.zip")
    assert type(next(iter(runs.restore_model(tmp_path / "own.zip", agent_class=Own).agents))) is Own
    next(iter(model.agents)).meals = 3
    with pytest.raises(InputError, match="meals"):
        runs.save_model(model, tmp_path / "other.zip")


def rewritten(saved, name, write):
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(saved.with_name("new.zip"), "w") as new:
        for member in old.namelist():
            with new.open(member, "w") as file:
                write(file, old.read(member)) if member == name else file.write(old.read(member))
    return saved.with_name("new.zip")


def test_damaged_pickled_and_newer_checkpoints_get_a_message(saved):
    newer = rewritten(
        saved, "checkpoint.json", lambda f, text: f.write(json.dumps(json.loads(text) | {"format": 2}).encode())
    )
    with pytest.raises(InputError, match="newer"):
        runs.restore_model(newer)
    pickled = rewritten(saved, "arrays/issued.npy", lambda file, _: np.save(file, np.array([{}]), allow_pickle=True))
    with pytest.raises(InputError, match="not a whole checkpoint"):
        runs.restore_model(pickled)
    saved.write_bytes(saved.read_bytes()[:-200])
    with pytest.raises(InputError, match="not a whole checkpoint"):
        runs.restore_model(saved)
