import copy
import gc
import weakref

import mesa
import numpy as np
import pytest
from mesa.discrete_space import CellAgent, DiscreteSpace
from support import state_of, stepped

from abm import FEMALE, MALE, DeadInsectError, rule
from abm.tsetse import TsetseFly, TsetseModel
from abm.tsetse.agents import live_one_day

RIVER = {"kind": "chain", "segments": 4, "width_m": 20}


def small(**keys):
    return TsetseModel(**{"rng": 1, "space": RIVER, **keys})


def test_working_defaults():
    model = stepped(TsetseModel(rng=1), 1)
    assert isinstance(model, mesa.Model)
    assert isinstance(model.space, DiscreteSpace)
    assert isinstance(model.agents[0], CellAgent)
    assert model.day == 1


def test_run_model_stops_at_the_end():
    model = small(days=7)
    model.run_model()
    assert model.day == 7


def test_agents_are_made_only_on_demand():
    model = stepped(small(), 3)
    assert len(model.agents) == len(model.population)
    assert not model._roster.made


def test_select_groupby_and_agg_match_the_records():
    model = stepped(small(), 3)
    records = model.population.records
    assert len(model.agents.select(lambda fly: fly.sex == FEMALE)) == model.totals()["females"]
    assert model.agents.groupby("sex").count()[MALE] == model.totals()["males"]
    assert model.agents.agg("age", np.mean) == records["age"].mean()
    assert sorted(model.agents.select().get("unique_id")) == sorted(records["id"])
    assert list(model.agents_by_type) == model.agent_types == [TsetseFly]
    assert len(model.agents_by_type[TsetseFly]) == len(list(model.agents.shuffle())) == len(records)
    assert model.agents.sort("age")[0].age == records["age"].max()


def test_sets_keep_up_with_births_and_deaths():
    model = small()
    everyone, chosen = model.agents, model.agents.select(lambda fly: fly.sex == MALE)
    stepped(model, 10)
    assert sorted(everyone.get("unique_id")) == sorted(model.population.records["id"])
    assert 0 < len(chosen) < 200
    assert all(fly.alive and fly.age >= 10 for fly in chosen)


def test_identity_lasts_for_life_and_the_dead_raise():
    model = small()
    ages = {fly: fly.age for fly in model.agents}
    for fly in ages:
        fly.nickname = fly.unique_id
    stepped(model, 20)
    living = {fly.unique_id: fly for fly in model.agents}
    assert 0 < sum(fly.alive for fly in ages) < len(ages)
    for fly, age in ages.items():
        if fly.alive:
            assert living[fly.nickname] is fly
            assert fly.age == age + 20
            continue
        assert fly.unique_id not in living
        for touch in (lambda f: f.age, lambda f: f.cell, lambda f: setattr(f, "dye", 1), lambda f: f.step()):
            with pytest.raises(DeadInsectError):
                touch(fly)


def test_attributes_write_through_to_totals():
    model = small()
    model.agents.select(lambda fly: fly.sex == MALE).set("sterile", True)
    assert (model.totals()["males"], model.totals()["sterile_males"]) == (0, 200)


@pytest.mark.parametrize(("field", "value"), [("age", -1), ("age", 70000), ("age", 1.5), ("sex", 2), ("genotype", 3)])
def test_a_value_that_does_not_fit_is_refused(field, value):
    with pytest.raises(ValueError, match=field):
        setattr(small().agents[0], field, value)


def test_moving_between_cells():
    model = small()
    first, second = model.space[0], model.space[1]
    neighbourhood = first.neighborhood
    fly = first.agents[0]
    fly.cell = second
    assert fly.cell is second
    assert fly in second.agents
    assert fly in list(neighbourhood.agents)
    assert fly not in first.agents
    assert (len(first.agents), len(second.agents)) == (149, 151)
    assert model.census.sum(axis=(1, 2)).tolist() == [149, 151, 150, 150]
    with pytest.raises(ValueError, match="its model's space"):
        fly.cell = small().space[0]


def test_grid_coordinates_and_relative_moves():
    model = small(space={"kind": "grid", "width": 3, "height": 2})
    fly = model.space[2, 0].agents[0]
    fly.move_relative((0, 1))
    assert (fly.cell.coordinate, fly.cell.index) == ((2, 1), 5)
    assert model.space.G.number_of_edges() == 7
    assert len(model.space.agents) == len(model.agents)


def test_remove():
    model = small()
    fly, neighbour = model.space[0].agents[:2]
    age = neighbour.age
    fly.remove()
    fly.remove()
    assert fly not in model.agents
    assert (len(model.agents), len(model.space[0].agents), len(model.population.records)) == (599, 149, 599)
    assert neighbour.age == age
    assert not fly.alive
    model.remove_all_agents()
    assert model.space[0].is_empty
    assert len(model.agents) == model.totals()["females"] == 0


def test_creating_agents():
    model = small(parameters={"initial_share": 0})
    fly = TsetseFly(model, model.space[2], sex="male", age=12, dye=3)
    more = TsetseFly.create_agents(model, 3, cell=model.space[1], age=[4, 5, 6])
    assert model.space[2].agents == [fly]
    assert more.get("age") == [4, 5, 6]
    assert len({fly.unique_id, *more.get("unique_id")}) == 4
    assert (model.totals()["females"], model.totals()["males"]) == (3, 1)
    with pytest.raises(TypeError, match="Did you mean 'age'"):
        TsetseFly(model, aeg=3)


def test_data_collector():
    model = small()
    collector = mesa.DataCollector(
        {"females": lambda m: m.totals()["females"]}, {"age": "age", "cell": lambda fly: fly.cell.coordinate},
        {TsetseFly: {"sex": "sex"}},
    )  # fmt: skip
    for _ in range(3):
        collector.collect(stepped(model, 1))
    last = collector.get_agent_vars_dataframe().loc[3]
    records = model.population.records
    assert last["age"].to_dict() == dict(zip(records["id"], records["age"], strict=True))
    sexes = collector.get_agenttype_vars_dataframe(TsetseFly).loc[3]["sex"]
    assert (sexes == FEMALE).sum() == collector.get_model_vars_dataframe()["females"].iloc[-1]


def test_ordinary_mesa_agents_live_beside_the_insects():
    class Ranger(mesa.Agent):
        days = 0

        def step(self):
            self.days += 1

    model = small()
    ranger = Ranger(model)
    stepped(model, 2)
    assert ranger.days == 2
    assert list(model.agents_by_type[Ranger]) == [ranger]
    ranger.remove()
    assert len(model.agents) == len(model.population)


@pytest.mark.parametrize("activate", ["do", "shuffle_do"])
def test_stepping_agents_one_by_one_gives_the_same_run(activate):
    class OneByOne(TsetseModel):
        def step_agents(self):
            getattr(self.agents, activate)("step")

    assert state_of(stepped(OneByOne(rng=1, space=RIVER), 35)) == state_of(stepped(small(), 35))


def test_stepping_agents_from_outside_and_then_finishing_the_day():
    model = small()
    for _ in range(35):
        model.agents.do("step")
        model.step()
    assert state_of(model) == state_of(stepped(small(), 35))


def test_an_insect_cannot_live_one_day_twice():
    model = small()
    model.agents.do("step")
    with pytest.raises(RuntimeError, match="already lived day 0"):
        model.agents.do("step")


def test_a_subclass_that_only_calls_the_rule_changes_nothing():
    class Counting(TsetseFly):
        def __init__(self, model, **fields):
            super().__init__(model, **fields)
            self.days = 0

        def step(self):
            super().step()
            self.days += 1

    model = stepped(small(agent_class=Counting), 30)
    assert state_of(model) == state_of(stepped(small(), 30))
    assert all(fly.days == min(fly.age, 30) for fly in model.agents)


def test_a_subclass_with_its_own_step_changes_the_outcome():
    class ShortLived(TsetseFly):
        def step(self):
            super().step()
            if self.age > 20:
                self.remove()

    model = stepped(small(agent_class=ShortLived), 5)
    assert model.population.records["age"].max() == 20
    assert model.totals()["females"] < 0.6 * stepped(small(), 5).totals()["females"]


def test_one_special_insect_among_compiled_ones():
    class Frozen(TsetseFly):
        def step(self):
            self.dye += 1

    model = small()
    fly = Frozen(model, age=7)
    stepped(model, 5)
    assert (fly.age, fly.dye) == (7, 5)
    assert list(model.agents_by_type[Frozen]) == [fly]
    assert len(model._roster.made) == 1


@rule
def live_and_take_dye(fly, world, luck, larvae):
    live_one_day(fly, world, luck, larvae)
    fly.dye = 1


def test_a_subclass_with_its_own_compiled_rule():
    class Dyed(TsetseFly):
        rule = staticmethod(live_and_take_dye)

    model = stepped(small(agent_class=Dyed), 1)
    records = model.population.records
    assert (records["dye"] == (records["age"] > 0)).all()
    assert not model._roster.made


def test_bulk_edits_are_counted_and_bad_ones_caught():
    model = small()
    fly = model.space[3].agents[0]
    records = model.population.edit()
    records["alive"][records["cell"] == 0] = False
    assert model.census.sum(axis=(1, 2)).tolist() == [0, 150, 150, 150]
    assert (len(model.agents), fly.cell.index) == (450, 3)
    model.population.edit()["cell"][0] = 99
    with pytest.raises(IndexError):
        model.step()


def test_a_finished_model_is_freed():
    model = stepped(small(), 2)
    assert model.space[0].agents
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_a_deep_copy_lives_its_own_life():
    model = small()
    assert len(list(model.agents)) == len(model.population)
    twin = copy.deepcopy(model)
    stepped(twin, 3)
    assert model.day == 0
    assert state_of(twin) == state_of(stepped(model, 3))
    assert {fly.model for fly in twin.agents} == {twin}
    assert sorted(twin.agents.get("age")) == sorted(twin.population.records["age"])
