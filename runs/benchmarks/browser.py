"""A real viewer and a real Chromium on loopback, for the benchmark and the browser tests."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grids.errors import optional

LAPTOP = {"width": 1366, "height": 660}
"""What is left for the page on a 1366 × 768 screen."""
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_START_SECONDS = 180


def find_chromium() -> str | None:
    """The browser named by ``VECTORSIM_CHROMIUM``, or one on the path."""
    names = (os.environ.get("VECTORSIM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def chromium() -> Iterator[Any]:
    """A headless browser."""
    with optional("playwright.sync_api", "dev").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def viewer(log: Path, *arguments: str) -> Iterator[tuple[str, int]]:
    """Run ``vectorsim view`` on a free port, and give its address and process id."""
    command = [sys.executable, "-m", "runs", "view", *arguments, "--port", "0", "--no-open"]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT) as server:
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not (address := re.search(r"http://\S+", log.read_text())):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the viewer did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield address[0], server.pid
        finally:
            server.kill()
