"""How long the papers' three analyses take on two workers, reports included."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from abm.scenario import Scenario
from runs.benchmarks.timing import Finding, seconds
from runs.commands import run
from runs.fitting.fit import fit
from runs.references.aedes import MONTPELLIER, MORRIS_RANGES, releases
from runs.studies.optimize import optimize
from runs.studies.sensitivity import sensitivity


def studies(data: Path | None) -> Iterator[Finding]:
    """With no data folder the weather is generated, which costs the same."""
    weather = {"file": data / MONTPELLIER} if data else {}
    plain, boosted = Scenario(**releases(weather)), Scenario(**releases(weather, boosted=True))
    with tempfile.TemporaryDirectory() as scratch:
        run("anopheles-dye-trial", replicates=1, out=scratch)
        works: dict[str, Callable[..., Any]] = {
            "Best release date over three years": partial(optimize, plain, years=(2015, 2016, 2017)),
            "Morris screening, 100 trajectories of 11 keys": partial(sensitivity, boosted, MORRIS_RANGES),
            "Dye-trial fit, ten variants": partial(fit, "anopheles-dye-trial", Path(scratch, "trial_catches.csv")),
        }
        for place, (name, work) in enumerate(works.items()):
            yield Finding(name, seconds(partial(work, workers=2, out=Path(scratch, str(place)))), "s", at_most=60)
