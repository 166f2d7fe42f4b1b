import datetime as dt

import numpy as np
import pytest
from support import assert_count_near, stepped

from abm import InputError, Intervention, Scenario, declare
from abm.setup import Setup
from abm.tsetse import TsetseModel

TARGETS = {"kind": "targets", "daily_kill": 0.5}
MALES = {"kind": "sterile_males", "count": 10}


def plan_of(*interventions, **keys):
    return Setup(Scenario(model="tsetse", interventions=list(interventions), **keys)).plan


def days_acting(plan):
    return [day for day in range(30) if (today := plan.on(day)).pressures or today.releases]


@pytest.mark.parametrize(
    ("intervention", "days"),
    [
        (TARGETS, list(range(30))),
        (TARGETS | {"start": 3, "end": 5}, [3, 4, 5]),
        (TARGETS | {"start": 2, "every_days": 10, "times": 2, "duration_days": 2}, [2, 3, 12, 13]),
        (MALES, [0]),
        (MALES | {"start": 4, "every_days": 7}, [4, 11, 18, 25]),
        (MALES | {"every_days": 7, "times": 3}, [0, 7, 14]),
        (MALES | {"every_days": 7, "end": 14}, [0, 7, 14]),
        (MALES | {"start": dt.date(2020, 3, 1)}, [3]),
        ({"kind": "residual_spray", "start": 27, "end": 27}, [27, 28, 29]),
    ],
)
def test_schedules(intervention, days):
    assert days_acting(plan_of(intervention, start="2020-02-27")) == days


def test_overlapping_shares_act_independently():
    plan = plan_of(
        TARGETS | {"where": {"last": 1}}, TARGETS | {"where": {"first": 1, "last": 2}}, space={"kind": "chain"}
    )
    assert plan.on(0).pressure("target_kill")[:4].tolist() == [0.5, 0.75, 0.5, 0]


def test_residues_decay_and_add_up():
    plan = plan_of({"kind": "residual_spray", "dose_mg_m2": 80, "half_life_days": 10, "every_days": 20, "times": 3})
    doses = [plan.on(day).pressure("spray_dose")[0] for day in (0, 10, 20, 40, 60)]
    assert doses == pytest.approx([80, 40, 100, 105, 26.25])


def test_a_release_is_shared_by_area():
    model = TsetseModel(
        rng=1, space={"kind": "chain", "segments": 4}, parameters={"initial_share": 0},
        interventions=[{"kind": "sterile_males", "per_ha": 2, "where": {"cells": [1, 3]}}],
    )  # fmt: skip
    model._open_day()
    assert model.count()["sterile_males"].tolist() == [0, 200, 0, 200]


class Fogging(Intervention):
    kind = "test_fogging"
    needs = frozenset({"kill"})
    timing = "pulse"
    share: float = declare(0.5, "Share killed")
    pressure: str = declare("kill", "The pressure to set")

    def apply(self, action):
        action.cover(self.pressure, self.share)


def test_a_users_own_intervention():
    untreated = stepped(TsetseModel(rng=1), 1).totals()["females"]
    assert_count_near(stepped(TsetseModel(rng=1, interventions=[Fogging()]), 1).totals()["females"], untreated, 0.5)


@pytest.mark.parametrize(
    ("fogging", "message"),
    [(Fogging(share=1.5), "must be from 0 to 1"), (Fogging(pressure="kil"), "reads no pressure called 'kil'")],
)
def test_a_users_mistake_is_not_silent(fogging, message):
    with pytest.raises(InputError, match=message):
        TsetseModel(rng=1, interventions=[fogging]).step()


def test_a_plan_that_the_run_cuts_short_is_noted():
    scenario = Scenario(
        model="tsetse", days=10, interventions=[MALES | {"every_days": 7, "times": 5}, MALES | {"start": 10}]
    )
    first, second = Setup(scenario).notes()
    assert "Only 2 of the 5 rounds" in first
    assert "has no effect" in second


def test_treated_and_untreated_runs_share_their_luck():
    keys = {"rng": 1, "space": {"kind": "chain", "segments": 40, "width_m": 50}}
    treated = stepped(TsetseModel(**keys, interventions=[TARGETS | {"where": {"last": 1}}]), 30).count()["females"]
    untreated = stepped(TsetseModel(**keys), 30).count()["females"]
    assert treated[0] < untreated[0] / 10
    assert np.array_equal(treated[32:], untreated[32:])
