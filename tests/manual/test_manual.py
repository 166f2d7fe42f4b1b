"""The manual's commands and examples run, and say what the manual says they do."""

import ast
import importlib
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import pytest
import typer.main
from support import ROOT

from runs.cli.app import app

PAGES = {str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]}
QUICK = {"docs/weather.md", "docs/scenarios.md"}
every_page = pytest.mark.parametrize("page", PAGES)


def blocks(page):
    """Each fenced block's language and text, and the lines of any output block straight after it."""
    fenced = r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    found = re.findall(fenced, PAGES[page].read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [(language, text, shown.splitlines()) for language, text, shown in found if language != "text"]


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [
        (shlex.split(line, comments=True)[1:], 2 if "# exits with 2" in line else 0)
        for line in lines
        if line.startswith("vectorsim ")
    ]


def output_of(folder, arguments, status=0):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == status, (arguments, done.stderr)
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=() if page in QUICK else pytest.mark.slow)
        for page in PAGES
        if any(language in ("sh", "python", "toml") for language, *_ in blocks(page))
    ],
)
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    for number, (language, text, shown) in enumerate(blocks(page)):
        printed = ""
        if language == "toml":
            assert tomllib.loads(text)
            if named := re.match(r"# (\S+\.toml)\n", text):
                (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "python":
            (tmp_path / f"example_{number}.py").write_text(text, "utf-8")
            printed = output_of(tmp_path, [f"example_{number}.py"])
        elif language == "sh":
            printed = "".join(output_of(tmp_path, ["-m", "runs", *words], status) for words, status in commands(text))
        for line in shown:
            assert line in printed


def test_commands_that_cannot_run_here_have_real_options():
    program = typer.main.get_command(app)
    given = [words for page in PAGES for kind, text, _ in blocks(page) if kind == "bash" for words, _ in commands(text)]
    assert given
    for name, *arguments in given:
        program.commands[name].make_context(name, arguments)


def test_examples_import_only_public_names():
    sources = [text for page in PAGES for language, text, _ in blocks(page) if language in ("python", "py")]
    sources += [path.read_text("utf-8") for path in (ROOT / "examples").glob("*.py")]
    imports = [node for text in sources for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.module.split(".")[0] in ("abm", "grids", "runs", "viz")]
    assert ours
    for node in ours:
        assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


@every_page
def test_generated_tables_are_current(page):
    text = PAGES[page].read_text("utf-8")
    assert runpy.run_path(ROOT / "docs" / "generate.py")["refreshed"](text) == text, "run `make docs`"


@every_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", PAGES[page].read_text("utf-8")):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_examples_in_docstrings_hold():
    files = [path for package in ("grids", "abm", "viz", "runs") for path in (ROOT / package).rglob("*.py")]
    names = [".".join(f.relative_to(ROOT).with_suffix("").parts) for f in files if ">>> " in f.read_text("utf-8")]
    # In a process of their own, since some of them register new kinds of intervention.
    code = f"import doctest, importlib; print(*(doctest.testmod(importlib.import_module(n)) for n in {names}))"
    assert re.findall(r"failed=(\d+)", output_of(ROOT, ["-c", code])) == ["0"] * len(names)
