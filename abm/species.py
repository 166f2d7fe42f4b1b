"""Finding a model, and its interventions, by name."""

import importlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from abm.interventions.base import KINDS, Intervention
from grids.errors import InputError, listed, suggest

if TYPE_CHECKING:
    from abm.model import VectorModel

Species = type["VectorModel"]
AnySpecies = TypeVar("AnySpecies", bound=Species)

_BUILT_IN = {
    "tsetse": "abm.tsetse",
    "aedes": "abm.aedes",
    "anopheles": "abm.anopheles",
    "resistance": "abm.resistance",
    "triatoma": "abm.triatoma",
}
_registered: dict[str, Species] = {}


def register(model: AnySpecies) -> AnySpecies:
    """Make a model class available to scenarios under its ``name``. Use it as a decorator."""
    if model.name in _BUILT_IN and not model.__module__.startswith(_BUILT_IN[model.name]):
        raise ValueError(f"'{model.name}' is a built-in model: give {model.__name__} a name of its own")
    _registered[model.name] = model
    return model


def species_names() -> list[str]:
    """The names that a scenario's ``model`` can take."""
    return list(dict.fromkeys([*_BUILT_IN, *_registered]))


def find_species(model: Any) -> Species:
    """A model class, from its name or itself."""
    if isinstance(model, type) and hasattr(model, "agent_class"):
        return model
    if model not in species_names():
        problem = "this key is required." if model is None else f"there is no model '{model}'."
        raise InputError(f"{problem} {suggest(model, species_names())}", "model")
    if model in _BUILT_IN:
        importlib.import_module(_BUILT_IN[model])
    return _registered[model]


def interventions_for(species: Species) -> dict[str, type[Intervention]]:
    """The kinds of intervention that a species accepts."""
    return {kind: cls for kind, classes in KINDS.items() for cls in classes if cls.needs <= species.offers}


def parse_intervention(table: Any, species: Species) -> Intervention:
    """An intervention from its table in a scenario, refused by name if it makes no sense for the species."""
    if isinstance(table, Mapping):
        keys = dict(table)
        table = _class_of(keys.pop("kind", None), species)(**keys)
    if not isinstance(table, Intervention):
        raise InputError(f"must be a table with a kind, not {table!r}.")
    if lacking := sorted(table.uses() - species.offers):
        problem = f"{table.kind}, as given, needs {listed(lacking)}, which the {species.name} model does not have."
        raise InputError(f"{problem} It takes: {listed(sorted(interventions_for(species)), 30)}.")
    return table


def _class_of(kind: Any, species: Species) -> type[Intervention]:
    accepted = interventions_for(species)
    if isinstance(kind, str) and kind in accepted:
        return accepted[kind]
    takers = [name for name in species_names() if str(kind) in interventions_for(find_species(name))]
    if takers:
        problem = f"{kind} cannot be used with the {species.name} model, only with {listed(takers)}."
        raise InputError(f"{problem} For {species.name}, choose from: {listed(sorted(accepted), 30)}.", "kind")
    problem = "this key is required." if kind is None else f"there is no intervention '{kind}'."
    raise InputError(f"{problem} {suggest(kind, sorted(accepted))}", "kind")
