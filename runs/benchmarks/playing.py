"""The viewer's frame rate and memory while it plays the 450,000-fly strip in a real browser."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from abm.scenario_files import scenario_text
from runs.benchmarks.browser import LAPTOP, chromium, viewer
from runs.benchmarks.timing import Finding, strip

_SETTLING_FRAMES, _FRAMES = 300, 1000
_SLACK_MB = 5
"""Allocators move a process's memory by a few MB either way. Keeping every frame's pictures would add about 100."""


def _wait_for_day(page: Any, day: int) -> tuple[int, float]:
    shown = "Number(document.querySelector('.when').textContent.replace(/\\D/g, ''))"
    page.wait_for_function(f"{shown} >= {day}", timeout=1_200_000, polling=50)
    return page.evaluate(shown), time.perf_counter()


def playing() -> Iterator[Finding]:
    """At the viewer's usual speed each frame is one day, and it shows at most ten a second."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "strip.toml")
        file.write_text(scenario_text(strip(days=_SETTLING_FRAMES + _FRAMES + 100)), "utf-8")
        with viewer(Path(scratch, "log"), str(file)) as (address, process), chromium() as browser:
            page = browser.new_page(viewport=LAPTOP)
            tools = page.context.new_cdp_session(page)

            def megabytes() -> tuple[float, float]:
                tools.send("HeapProfiler.collectGarbage")
                return psutil.Process(process).memory_info().rss / 1e6, tools.send("Runtime.getHeapUsage")[
                    "usedSize"
                ] / 1e6

            page.goto(address)
            page.get_by_role("button", name="Play").click(timeout=180_000)
            first, start = _wait_for_day(page, _SETTLING_FRAMES)
            before = megabytes()
            last, end = _wait_for_day(page, first + _FRAMES)
            after = megabytes()
    yield Finding("Viewer playing 450,000 flies", (last - first) / (end - start), "frames/s", 5)
    for place, name in enumerate(("server", "page")):
        yield Finding(f"Growth of the {name} over 1,000 frames", after[place] - before[place], "MB", at_most=_SLACK_MB)
