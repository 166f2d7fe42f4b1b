"""What must hold for any valid scenario, tried on scenarios drawn at random from the declarations."""

import datetime as dt
import random
from typing import Literal, get_args, get_origin

import numpy as np
import pytest
from busy import MODELS, busy

import runs
from abm import InputError, Intervention, Scenario, read_scenario, scenario_text
from abm.recording import run_agents, run_equations
from abm.setup import Setup
from abm.species import find_species, interventions_for

SMALL = {
    "tsetse": {"females_per_km2": 500, "males_per_km2": 250},
    "aedes": {"initial_eggs_per_ha": 200},
    "anopheles": {"females": 500},
    "resistance": {"females": 500},
    "triatoma": {"initial_adults_per_house": 10},
}


def odd_value(luck, about, usual):
    """A choice, an end of a short range, or the usual value scaled by anything from 0 to 10."""
    if about.annotation is bool:
        return luck.random() < 0.5
    if get_origin(about.annotation) is Literal:
        return luck.choice(get_args(about.annotation))
    if type(usual) not in (int, float):
        return usual
    low, high = about.bounds.get("ge", 1e-6), about.bounds.get("le", about.bounds.get("lt", 1e9) * 0.999)
    value = (
        luck.choice([low, high]) if high <= 255 and luck.random() < 0.4 else usual * luck.choice([0, 0.1, 0.5, 2, 10])
    )
    value = min(max(value, low), high)
    return round(value) if about.annotation is int else float(value)


def odd_keys(luck, cls, usual, share, without=()):
    chosen = [about for about in cls.declarations() if about.name not in without and luck.random() < share]
    return {**usual, **{about.name: odd_value(luck, about, usual.get(about.name, about.default)) for about in chosen}}


def any_keys(luck, model):
    species = find_species(model)
    space = luck.choice(
        [
            {"kind": "patch", "area_ha": 3},
            {"kind": "grid", "width": 3, "height": 2},
            {"kind": "chain", "segments": 6, "width_m": 50},
        ]
    )
    if space["kind"] != "patch" and luck.random() < 0.5:
        space["habitat"] = [1.0, *luck.choices([0, 0.01, 1, 3], k=5)]
    plan = []
    built_in = {kind: cls for kind, cls in interventions_for(species).items() if cls.__module__.startswith("abm.")}
    for kind in luck.choices(sorted(built_in), k=luck.randrange(4)):
        keys = odd_keys(luck, built_in[kind], built_in[kind].example, 0.4, Intervention.model_fields)
        zone = {"where": {"cells": [0]}} if luck.random() < 0.5 else {}
        plan.append(
            {"kind": kind, "start": luck.randrange(10), "name": luck.choice([None, 'a "b"\\\n=é']), **keys, **zone}
        )
    keys = {"space": space, "interventions": plan, "seed": luck.randrange(2**63), f"{species.step_unit}s": 25}
    keys["parameters"] = odd_keys(luck, species.parameters_class, SMALL[model], 0.15)
    if species.default_start:
        keys["start"] = dt.date(2021, luck.randint(1, 12), 15)
    if species.weather_lead_days is not None:
        keys["weather"] = {"temperature_c": luck.choice([-30, 12, 25, 28, 45]), "rain_mm": luck.choice([0, 5, 200])}
    return keys


def any_setup(model, seed):
    """Refusals are drawn again: they are the tests of bad input's business."""
    luck = random.Random(f"{model} {seed}")
    for _ in range(100):
        try:
            return Setup(Scenario(model=model, **any_keys(luck, model)))
        except InputError:
            continue
    raise AssertionError("no valid scenario was drawn")


def seeds(quick, slow):
    return pytest.mark.parametrize(
        "seeds", [range(quick), pytest.param(range(quick, slow), marks=pytest.mark.slow)], ids=str
    )


@pytest.mark.parametrize("model", MODELS)
@seeds(20, 400)
def test_no_count_is_negative_or_not_a_number(model, seeds, monkeypatch):
    monkeypatch.setattr("abm.population.MOST_INSECTS", 300_000)
    exploded = 0
    for seed in seeds:
        setup = any_setup(model, seed)
        try:
            tracks = [run_agents(setup)] + ([] if setup.why_no_equations() else [run_equations(setup)])
        except InputError as error:
            assert "over the limit" in str(error), seed
            exploded += 1
            continue
        for solver, track in enumerate(tracks):
            for name, values in track.series.items():
                assert np.isfinite(values).all(), (seed, solver, name)
                assert name == "control" or values.min() >= 0, (seed, solver, name, values.min())
    assert exploded < len(seeds) / 5


@pytest.mark.parametrize("model", MODELS)
@seeds(20, 400)
def test_scenarios_survive_a_round_trip(model, seeds, tmp_path):
    for seed in seeds:
        scenario = any_setup(model, seed).scenario
        (tmp_path / "copy.toml").write_text(scenario_text(scenario), "utf-8")
        assert read_scenario(tmp_path / "copy.toml").table() == scenario.table(), seed


@pytest.mark.parametrize("model", MODELS)
@seeds(1, 30)
def test_insects_are_conserved(model, seeds):
    """Each insect reports its own coming and its own death, and the model's totals must follow."""
    came, died = [], []

    class Counted(find_species(model).agent_class):
        def __init__(self, model):
            super().__init__(model)
            came.append(self.unique_id)

        def step(self):
            super().step()
            if not self.alive:
                died.append(self.unique_id)

    scenario = busy(model, 200)
    # Sprays, traps and the gene's cost kill outside an insect's own step.
    plan = [what for what in scenario.interventions if what.kind not in ("residual_spray", "traps")]
    free = {"parameters.resistance_cost_per_day": 0} if model != "resistance" else {}
    for seed in seeds:
        came.clear()
        died.clear()
        run = scenario.species(scenario.with_values({"interventions": plan, **free}), rng=seed, agent_class=Counted)
        at_first = len(came)
        while run.running:
            run.step()
            assert sorted([*run.population.records["id"], *died]) == sorted(came)
            assert run.census.sum() == len(set(came)) - len(died)
        assert died and len(came) > at_first


def test_a_population_that_explodes_in_mid_run_is_stopped_and_nothing_is_written(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("abm.limits.usable_memory", lambda: 6e7)
    flood = {"kind": "sterile_males", "per_km2": 1e6, "every_days": 1}
    (tmp_path / "flood.toml").write_text(
        scenario_text(Scenario(model="anopheles", replicates=1, interventions=[flood]))
    )
    status, _, message = cli("run", "flood.toml", "--out", "out")
    assert status == 2 and "insects on day 2" in message and "of memory" in message
    assert not (tmp_path / "out").exists()


def test_equations_that_explode_are_stopped():
    breeding = {"eggs_per_adult_per_day": 10, "immature_survival_per_quarter": 1, "adult_survival_per_quarter": 1}
    with pytest.raises(InputError, match=r"bugs passes 1e\+30 on "):
        runs.solve(Scenario(model="triatoma", days=32_000, parameters=breeding, space={"kind": "patch"}))
