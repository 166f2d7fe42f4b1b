"""The work: each command of the command line as a function that returns pandas tables."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from runs.bundled import list_scenarios, load_scenario, new_scenario
    from runs.commands import compare, run, solve
    from runs.folders import load_results
    from runs.results import Results
    from runs.viewing import view

# Names are imported on first use, so that `vectorsim --help` loads nothing heavy.
_HOMES = {
    "Results": "results",
    "compare": "commands",
    "list_scenarios": "bundled",
    "load_results": "folders",
    "load_scenario": "bundled",
    "new_scenario": "bundled",
    "run": "commands",
    "solve": "commands",
    "view": "viewing",
}

__all__ = [
    "Results",
    "compare",
    "list_scenarios",
    "load_results",
    "load_scenario",
    "new_scenario",
    "run",
    "solve",
    "view",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'runs' has no attribute '{name}'")
    return getattr(importlib.import_module(f"runs.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
