"""The package as a stranger gets it: with no extras, outside the checkout, in a folder that cannot be written to."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.install

PIP = ["-m", "pip", "--quiet", "--disable-pip-version-check"]
# Root ignores a folder's permissions, unless it gives up that power.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override"] if os.name == "posix" and os.geteuid() == 0 else []


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def contents(folder):
    return sorted(
        path.relative_to(folder) for path in folder.rglob("*") if "__pycache__" not in path.parts and path.is_file()
    )


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    """A git repository of the files in hand, and an empty environment."""
    place = tmp_path_factory.mktemp("stranger")
    for name in call("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (place / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, place / "source" / name)
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Copy"]):
        call("git", *words, cwd=place / "source")
    call(sys.executable, "-m", "venv", place / "env")
    return place


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_compare_runs_from_a_read_only_install(place, source, tmp_path):
    python, wanted = place / "env/bin/python", f"git+{(place / 'source').as_uri()}"
    if source == "wheel":
        call(python, *PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, place / "source")
        (wanted,) = tmp_path.glob("vectorsim-*.whl")
    call(python, *PIP, "uninstall", "--yes", "vectorsim")
    call(python, *PIP, "install", "--constraint", ROOT / "constraints.txt", wanted)
    installed = Path(call(python, "-c", "import abm; print(abm.__file__)", cwd=tmp_path).strip()).parents[1]
    packages = [installed / name for name in ("grids", "abm", "viz", "runs")]
    assert place in installed.parents
    assert all(contents(package) == contents(place / "source" / package.name) for package in packages)

    options = {"cwd": tmp_path, "env": {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}}
    program = [*AS_A_USER, place / "env/bin/vectorsim"]
    call("chmod", "-R", "a-w", *packages)
    try:
        printed = call(*program, "compare", "tsetse-isolated", "--set", "days=30", "--workers", 2, "--check", **options)
        missing = subprocess.run(
            [*program, "view", "--no-open"], capture_output=True, text=True, timeout=120, **options
        )
    finally:
        call("chmod", "-R", "u+w", *packages)
    assert Path(printed.splitlines()[-1].removeprefix("Report: ")).is_file()
    assert not list((installed / "abm").rglob("*.nbi")) and list(tmp_path.rglob("*.nbi"))
    assert missing.returncode == 2 and "[viewer]" in missing.stderr
