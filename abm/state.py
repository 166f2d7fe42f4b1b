"""A model's whole state between two days, as plain arrays and values."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.model import VectorModel
from abm.records import LIMITS
from abm.setup import Setup
from grids.errors import InputError, listed

Arrays = Mapping[str, NDArray[Any]]

_OWN_ATTRIBUTES = {"model", "unique_id", "_row", "_lived_on", "_stepping"}


def capture(model: VectorModel) -> tuple[dict[str, Any], Arrays]:
    """All that the model needs to carry on exactly. What could not be restored is refused, not dropped."""
    if model._day_is_open:
        raise InputError("some insects have lived today and others have not. Call model.step() before saving.")
    agents = model._roster.made.values()
    extra = sorted({name for agent in agents for name in vars(agent)} - _OWN_ATTRIBUTES)
    if extra or model._roster.others or any(type(agent) is not model.agent_class for agent in agents):
        what = f"agents' own attributes ({listed(extra)})" if extra else "agents of other classes"
        raise InputError(f"{what} cannot be saved. Keep all that matters in the fields of one record_type.")
    population, records = model.population, model.population.records
    arrays = {f"records/{name}": records[name] for name in records.dtype.names or ()}
    arrays |= {f"carried/{name}": np.asarray(getattr(model, name)) for name in model.carried}
    arrays |= {"issued": population.issued, "dusts": model._trap_log.dusts}
    arrays["trapped"] = np.vstack(model._trap_log.catches)
    values = {
        "day": model.day,
        "key": model._key,
        "added": population.added,
        "issue_day": population.issue_day,
        "random": model.random.getstate(),
        "rng": model.rng.bit_generator.state,
    }
    return json.loads(json.dumps(values)), arrays


def install(model: VectorModel, values: Mapping[str, Any], arrays: Arrays) -> None:
    """Put a captured state into a new model of the same place."""
    dtype = model.population.store.dtype
    records = np.zeros(len(arrays["records/id"]), dtype)
    if {name for name in arrays if name.startswith("records/")} != {f"records/{name}" for name in dtype.names or ()}:
        raise InputError(f"its insects have other fields than {model.agent_class.__name__}.")
    for name in dtype.names or ():
        records[name] = arrays[f"records/{name}"]
    for name, (low, high) in {**LIMITS, "cell": (0, len(model.landscape) - 1)}.items():
        if len(records) and not low <= records[name].min() <= records[name].max() <= high:
            raise ValueError(f"an insect's {name} is out of range")
    model.population.replace(records, values["added"], arrays["issued"], values["issue_day"])
    for name in model.carried:
        fresh, saved = getattr(model, name), arrays[f"carried/{name}"]
        if np.shape(fresh) != saved.shape and (np.size(fresh) or saved.size):
            raise InputError(
                f"the saved {name} do not fit this scenario. Keep its length and trial sites as they were."
            )
        setattr(model, name, saved.astype(np.asarray(fresh).dtype) if saved.size else fresh)
    model._trap_log.dusts, model._trap_log.catches = arrays["dusts"], [arrays["trapped"]]
    model.day = model.steps = int(values["day"])
    model.running = model.day < model.setup.clock.steps
    model.reseed(int(values["key"]))
    version, state, gauss = values["random"]
    model.random.setstate((version, tuple(state), gauss))
    model.rng.bit_generator.state = values["rng"]
    model._meet_newcomers()


def check_same_past(saved: Setup, branch: Setup, day: int) -> None:
    """Refuse a branch under which the days already lived would have gone differently."""
    before, after = saved.scenario, branch.scenario
    for key in ("model", "space", "weather", "parameters", "seed"):
        if getattr(before, key) != getattr(after, key):
            raise InputError("a branch may change only the interventions and the length of the run.", key)
    if saved.clock.start != branch.clock.start or branch.clock.steps < day:
        raise InputError(f"a branch keeps its start, and cannot end before {saved.clock.name(day)}.")
    if saved.species.tracked(saved) != branch.species.tracked(branch):
        raise InputError(
            "this plan and the saved one do not follow the same insects (males, say). Put a release of that kind, "
            "with a later start, in both."
        )
    for earlier in range(day):
        one, other = saved.plan.on(earlier), branch.plan.on(earlier)
        same = one.pressures.keys() == other.pressures.keys() and len(one.releases) == len(other.releases)
        same = same and all(np.array_equal(one.pressures[name], other.pressures[name]) for name in one.pressures)
        for first, second in zip(one.releases, other.releases, strict=False):
            same = same and all(np.array_equal(value, vars(second)[name]) for name, value in vars(first).items())
        if not same:
            raise InputError(
                f"this plan differs from the saved one on {saved.clock.name(earlier)}, which has been lived already. "
                f"Keep what was done, and start what is new on {saved.clock.name(day)} or later.",
                "interventions",
            )
