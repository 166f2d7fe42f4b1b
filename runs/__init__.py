"""The work: each command of the command line as a function that returns pandas tables."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from runs.benchmarks.suite import benchmark
    from runs.bundled import list_scenarios, load_scenario, new_scenario
    from runs.checkpoints import restore_model, save_model
    from runs.commands import compare, run, solve
    from runs.fitting.fit import fit
    from runs.folders import load_results
    from runs.references.reproduce import reproduce
    from runs.results import Results
    from runs.studies.branches import resume, warm_up
    from runs.studies.optimize import optimize
    from runs.studies.rank import rank
    from runs.studies.sensitivity import sensitivity
    from runs.studies.sweep import sweep
    from runs.viewing import view

# Names are imported on first use, so that `vectorsim --help` loads nothing heavy.
_HOMES = {
    "Results": "results",
    "benchmark": "benchmarks.suite",
    "compare": "commands",
    "fit": "fitting.fit",
    "list_scenarios": "bundled",
    "load_results": "folders",
    "load_scenario": "bundled",
    "new_scenario": "bundled",
    "optimize": "studies.optimize",
    "rank": "studies.rank",
    "reproduce": "references.reproduce",
    "restore_model": "checkpoints",
    "resume": "studies.branches",
    "run": "commands",
    "save_model": "checkpoints",
    "sensitivity": "studies.sensitivity",
    "solve": "commands",
    "sweep": "studies.sweep",
    "view": "viewing",
    "warm_up": "studies.branches",
}

__all__ = [
    "Results",
    "benchmark",
    "compare",
    "fit",
    "list_scenarios",
    "load_results",
    "load_scenario",
    "new_scenario",
    "optimize",
    "rank",
    "reproduce",
    "restore_model",
    "resume",
    "run",
    "save_model",
    "sensitivity",
    "solve",
    "sweep",
    "view",
    "warm_up",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'runs' has no attribute '{name}'")
    return getattr(importlib.import_module(f"runs.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
