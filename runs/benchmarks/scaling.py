"""How time and memory change with cores and with size, and what starting costs."""

import multiprocessing
import re
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import psutil

from abm.scenario import Scenario
from runs.benchmarks.timing import Finding, median_seconds, seconds, strip, whole_run
from runs.commands import run

_HEAVY = ("numpy", "numba", "pandas", "scipy", "mesa", "matplotlib", "pydantic", "solara")


def cores() -> Iterator[Finding]:
    """Two threads on one large run, and two workers on a batch, their start included."""
    large = strip(4_500_000, days=90)
    one, two = median_seconds(whole_run(large), whole_run(large, threads=2))
    yield Finding("Two threads against one, 4.5 million flies", one / two, "×", 1.6)
    one, two = (seconds(partial(run, strip(), replicates=20, workers=count, threads=1)) for count in (1, 2))
    yield Finding("Two workers against one, 20 replicates of the strip", one / two, "×", 1.8)


def _grid(side: int) -> Scenario:
    """Square kilometres with 40 flies in each."""
    space = {"kind": "grid", "width": side, "height": side, "cell_m": 1000}
    return Scenario(model="tsetse", days=60, space=space, parameters={"females_per_km2": 26, "males_per_km2": 14})


def _peak_allocated(scenario: Scenario) -> int:
    work = whole_run(scenario)
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def size() -> Iterator[Finding]:
    """Ten times the insects, cells or days. Memory is the run's own, without Python's and the libraries'."""
    taller = _grid(100).with_values({"space.height": 1000})
    for what, small, large in (
        ("insects", strip(days=60), strip(4_500_000, days=60)),
        ("cells", _grid(100), taller.with_values({"parameters": {"females_per_km2": 2.6, "males_per_km2": 1.4}})),
        ("cells and insects at once", _grid(100), taller),
        ("days", strip(45_000, interventions=[]), strip(45_000, interventions=[], days=3650)),
    ):
        less, more = median_seconds(whole_run(small), whole_run(large), rounds=3)
        yield Finding(f"Ten times the {what}: time", more / less, "×", at_most=11)
        yield Finding(f"Ten times the {what}: memory", _peak_allocated(large) / _peak_allocated(small), "×", at_most=11)


def _peak_resident(scenario: Scenario) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run(scenario, replicates=1, out=folder)
    if (status := Path("/proc/self/status")).exists():  # getrusage would report the parent's peak
        return 1024.0 * int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0])
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def memory() -> Iterator[Finding]:
    """The peak of a whole process that runs a very large scenario, treated and untreated, and writes its report."""
    grid = {"kind": "grid", "width": 500, "height": 500, "cell_m": 20}
    summer = {"start": "2021-05-01", "days": 60, "weather": {"temperature_c": 25}}
    targets = {"interventions": [{"kind": "targets", "daily_kill": 0.04, "where": {"first": 0, "last": 50_000}}]}
    for name, scenario in (
        ("Ten million flies on 10,000 segments", strip(60_001, days=30, **{"space.segments": 10_000})),
        ("Ten million flies on a 500 × 500 grid", _grid(500).with_values(targets | {"days": 30})),
        ("Tiger mosquitoes on a 500 × 500 grid of 100 km²", Scenario(model="aedes", space=grid, **summer)),
    ):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            yield Finding(name, fresh.submit(_peak_resident, scenario).result() / 1e9, "GB", at_most=1)


def _python(code: str) -> str:
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def start_up() -> Iterator[Finding]:
    """What ``--help`` imports, and what a second run of each model compiles."""
    helping = "import sys, atexit; from runs.cli import main; sys.argv[1:] = ['--help']\n"
    loaded = _python(helping + f"atexit.register(lambda: print(len(sys.modules.keys() & {_HEAVY}))); main()")
    yield Finding("Heavy packages that --help imports", int(loaded.split()[-1]), "", at_most=0)
    code = (
        "import runs, abm.species\n"
        "from numba.core.event import install_recorder\n"
        "with install_recorder('numba:compile') as compiles:\n"
        "    for name in abm.species.species_names():\n"
        "        length = {'cycles' if name == 'resistance' else 'days': 3}\n"
        "        runs.compare(abm.Scenario(model=name, replicates=2, **length))\n"
        "print(len(compiles.buffer) // 2)"
    )
    _python(code)
    yield Finding("Functions compiled in a second run of all five models", int(_python(code)), "", at_most=0)
