"""The ``benchmark`` command."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from grids.errors import InputError, suggest
from grids.text import require_file
from runs.benchmarks import analyses, peers, playing, scaling
from runs.benchmarks.browser import find_chromium
from runs.benchmarks.timing import Finding
from viz import words


def benchmark(
    only: Sequence[str] = (),
    *,
    data: str | Path | None = None,
    emod: str | Path | None = None,
    emod_runs: Sequence[str | Path] = (),
    say: Callable[[str], None] = lambda line: None,
) -> pd.DataFrame:
    """Time whole runs, and return each ``measure``, ``value``, ``unit``, ``target`` and whether it is ``met``.

    ``only`` names the parts to run. ``emod`` is EMOD's binary, and ``emod_runs`` folders that each hold a prepared
    ``config.json``. ``say`` is given a line for each finding as it comes. All the parts take about ten minutes.
    """
    parts: dict[str, Callable[[], Iterator[Finding]]] = {
        "mesa": peers.plain_mesa,
        "emod": partial(peers.emod, Path(emod or ""), [Path(folder) for folder in emod_runs]),
        "loop": peers.bare_loop,
        "cores": scaling.cores,
        "size": scaling.size,
        "memory": scaling.memory,
        "start": scaling.start_up,
        "studies": partial(analyses.studies, Path(data) if data else None),
        "viewer": playing.playing,
    }
    for name in (name for name in only if name not in parts):
        raise InputError(f"there is no part '{name}'. {suggest(name, parts)}", "only")
    if bool(emod) != bool(emod_runs):
        raise InputError("give both EMOD's binary and at least one folder with a prepared run.", "emod")
    for folder in emod_runs:
        require_file(Path(folder, "config.json"))
    missing = {"emod": not emod and "EMOD was not given", "viewer": not find_chromium() and "there is no Chromium"}
    rows = []
    for name in only or parts:
        try:
            if reason := missing.get(name):
                raise InputError(reason)
            for found in parts[name]():
                rows.append({"part": name, **found._asdict(), "target": found.target, "met": found.met})
                figure = f"{words.number(found.value)} {found.unit}".replace(" ×", "×")
                say(f"{found.measure:<62}{figure:<26}{found.target:<8}{'met' if found.met else 'NOT MET'}")
        except InputError as error:
            if only:
                raise
            say(f"Skipped {name}: {error}")
    return pd.DataFrame(rows, columns=["part", "measure", "value", "unit", "target", "met"])
