import numpy as np
import pytest
from busy import MODELS, busy
from support import state_of, stepped

import runs

every_model = pytest.mark.parametrize("name", MODELS)


def model_of(name, insects=600, **options):
    scenario = busy(name, insects)
    return scenario.species(scenario, **options)


@every_model
def test_threads_change_nothing(name):
    one, two = (stepped(model_of(name, 200_000, threads=threads), 9) for threads in (1, 2))
    assert len(one.population) > 8 * 8192 or one.population.added > 16 * 8192
    assert state_of(one) == state_of(two)


def test_sorting_the_records_of_a_large_map_changes_nothing(monkeypatch):
    plain = stepped(model_of("tsetse"), 9)
    monkeypatch.setattr("abm.model._LARGE_MAP", 1)
    monkeypatch.setattr("abm.population._SORTED_TOGETHER", 100)
    model = stepped(model_of("tsetse"), 7)
    agents = list(model.agents)
    stepped(model, 2)
    assert state_of(model) == state_of(plain)
    assert not np.array_equal(model.population.records["id"], plain.population.records["id"])
    assert all(agent.age == plain.insect(agent.unique_id).age for agent in agents if agent.alive)


@every_model
def test_stepping_agents_one_by_one_changes_nothing(name):
    model = model_of(name)
    for _ in range(9):
        model._open_day()
        model.agents.shuffle_do("step")
        model.step()
    assert state_of(model) == state_of(stepped(model_of(name), 9))


@every_model
def test_a_subclass_with_its_own_step_changes_the_outcome(name):
    class Frail(busy(name).species.agent_class):
        def step(self):
            super().step()
            if self.age >= 2:
                self.remove()

    model = stepped(model_of(name, agent_class=Frail), 9)
    assert model.population.records["age"].max() < 2 < stepped(model_of(name), 9).population.records["age"].max()


@every_model
@pytest.mark.parametrize("day", [0, 5])
def test_a_restored_model_equals_an_unbroken_one(name, day, tmp_path):
    whole = stepped(model_of(name), day)
    whole.random.random()
    restored = runs.restore_model(runs.save_model(whole, tmp_path / "saved.zip"))
    assert restored.totals() == whole.totals()
    for model in (whole, restored):
        model.add_insects(np.ones(6, int), 0)
        stepped(model, 12 - day)
    assert state_of(restored) == state_of(whole)
    assert (restored.steps, restored.population.removed) == (12, whole.population.removed)
    assert (restored.random.random(), restored.rng.random()) == (whole.random.random(), whole.rng.random())
    assert all(table.equals(restored.tables()[key]) for key, table in whole.tables().items())
