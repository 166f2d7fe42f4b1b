"""How the gap between agents and equations shrinks as the population grows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from abm.outcome import Outcome
from abm.setup import Setup
from runs.bundled import load_scenario
from runs.replicates import replicate_agents, solve_equations
from runs.studies.statistics import estimate

_STEPS = (1, 10, 100, 1000)
REPLICATES = 40


def _cases(scale: int) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """A bundled scenario of each model, in words, with the changes that set its size."""
    yield "Tsetse under targets", "tsetse-isolated", {"days": 180, "space.area_km2": 0.02 * scale}
    late = {"start": "2021-03-01", "space.area_ha": 0.2 * scale}
    yield "Aedes under late releases", "aedes-late-releases", late
    yield "Anopheles under nets and bait", "anopheles-nets-and-bait", {"days": 90, "parameters.females": 100 * scale}
    rare = {"parameters.females": 100 * scale, "parameters.initial_heterozygotes": 0.02}
    yield "Resistance, from 2% carriers", "resistance-conventional", rare
    houses = {"end": "2021-12-31", "space.width": 5, "space.height": scale}
    yield "Triatoma under a spray", "triatoma-yearly-spray", houses


def gaps_by_size(scales: tuple[int, ...] = _STEPS, workers: int | None = 1) -> pd.DataFrame:
    """For each case and size: how far single runs stray from the equations, and how far their mean is off.

    ``stray`` is a run's largest gap as a share of the peak, which nine runs in ten stay within. ``bias`` is the
    error of the agents' mean in the total over the run, with its 95% interval.
    """
    rows = []
    for scale in scales:
        for case, name, changes in _cases(scale):
            setup = Setup(load_scenario(name).with_values(changes | {"replicates": REPLICATES}))
            outcome = Outcome(setup, replicate_agents(setup, workers), solve_equations(setup))
            assert outcome.agents and outcome.equations
            output = setup.species.leading_output(setup).name
            runs, solved = outcome.agents.treated.series[output][:, :, 0], outcome.equations.treated.mean[output][:, 0]
            bias, fate = estimate(runs.sum(axis=1) / solved.sum() - 1), outcome.elimination()
            rows.append(
                {
                    "case": case,
                    "peak": outcome.equations.treated.mean["bugs" if output == "bugs" else "females"][:, 0].max(),
                    "stray": np.quantile(np.abs(runs - solved).max(axis=1) / solved.max(), 0.9),
                    "bias": bias.mean,
                    "bias_margin": bias.high - bias.mean,
                    "died_out": fate.chance if fate else np.nan,
                }
            )
    return pd.DataFrame(rows).sort_values("case", kind="stable", ignore_index=True)
