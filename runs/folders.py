"""Result folders: claimed before the work, written whole after it, and read back."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from abm.scenario import Scenario
from abm.scenario_files import scenario_text
from grids.errors import InputError, listed
from grids.text import read_text, require_file
from runs.inputs import Inputs
from runs.results import FORMAT, Results, versions

SUMMARY = "summary.json"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def file_hash(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
    """A table as CSV. Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def as_text(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    safe = table.copy(deep=False)
    for column in table.select_dtypes(include=["object", "string"]):
        safe[column] = table[column].map(as_text)
    return safe.rename(columns=as_text).to_csv(index=False, header=header, lineterminator="\n")


def _read_csv(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, keep_default_na=False, na_values=[""])
    for column in table.select_dtypes(include=["object", "string"]):
        table[column] = pd.to_datetime(table[column]) if column == "date" else table[column].str.removeprefix("'")
    return table.rename(columns=lambda name: name.removeprefix("'"))


class _StoredTables(Mapping[str, pd.DataFrame]):
    """Tables in hand, and others that stay on disk until they are asked for."""

    def __init__(self, folder: Path, held: Mapping[str, pd.DataFrame], on_disk: Iterable[str]) -> None:
        self._folder, self._tables = folder, {**held, **dict.fromkeys(on_disk)}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if self._tables[name] is None:
            self._tables[name] = _read_csv(self._folder / f"{name}.csv")
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


class Folder:
    """Where one command's results will go. Making one checks that they may, and writes nothing.

    The folder gets its own copy of the scenario's maps and weather, so that it can be moved and still be run.
    ``request`` is whatever else decides the results: the same request may replace its own earlier results.
    """

    def __init__(
        self,
        path: str | Path,
        scenario: Scenario,
        request: Any,
        force: bool = False,
        others: Iterable[Scenario] = (),
        files: Iterable[Path] = (),
    ) -> None:
        self.path, self._force = Path(path), force
        inputs = Inputs()
        scenarios = {"scenario.toml": scenario} | {f"plan-{n}.toml": other for n, other in enumerate(others, 1)}
        self._scenarios = {name: scenario_text(described, inputs.place) for name, described in scenarios.items()}
        for file in files:
            require_file(file)
            inputs.place(file)
        self._copies = inputs.copies
        self._inputs = {name: file_hash(source) for name, source in self._copies.items()}
        self._own_files = {*(Path(one.origin).resolve() for one in scenarios.values()), *self._copies.values()}
        described = [self._scenarios, self._inputs, request, versions()["vectorsim"]]
        self.identity = hashlib.sha256(json.dumps(described, default=str).encode()).hexdigest()
        existing = next(folder for folder in (self.path, *self.path.resolve().parents) if folder.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
            raise InputError(f"{existing} is not a folder that can be written to. Choose another with --out.")
        self._claim([SUMMARY, *self._scenarios, "report.html", "agents.csv", "equations.csv", *self._copies])

    def _claim(self, names: list[str]) -> list[str]:
        """Refuse to write over what is not ours, and return the files of the earlier results."""
        try:
            earlier = json.loads((self.path / SUMMARY).read_text("utf-8"))
            identity, files = earlier["identity"], [SUMMARY, *map(str, earlier["files"])]
        except (OSError, ValueError, KeyError, TypeError):
            identity, files = None, []
        remedy = "Choose another folder with --out, or replace them with --force."
        if identity not in (None, self.identity) and not self._force:
            raise InputError(f"{self.path} holds other results. {remedy}")
        strangers = [name for name in names if name not in files and (self.path / name).exists()]
        strangers = [name for name in strangers if self._copies.get(name) != (self.path / name).resolve()]
        if own := [name for name in strangers if (self.path / name).resolve() in self._own_files]:
            raise InputError(f"the results would replace your own {self.path / own[0]}. Choose another --out.")
        if strangers and not self._force:
            raise InputError(f"{self.path} holds other files with the results' names: {listed(strangers)}. {remedy}")
        return files

    def write(
        self, results: Results, pages: Mapping[str, str], streamed: Mapping[str, Iterable[pd.DataFrame]] | None = None
    ) -> Results:
        """Write everything beside the folder's old contents first, so that a full disk loses none of them."""
        parts = {name: [table] for name, table in results.tables.items()} | dict(streamed or {})
        names = [*(f"{name}.csv" for name in parts), *pages, *self._scenarios, *self._copies]
        outdated = set(self._claim([*names, SUMMARY])) - {*names, SUMMARY}
        summary = results.summary | {"inputs": self._inputs, "identity": self.identity, "files": names}
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".writing-", dir=self.path) as scratch:
                self._stage(Path(scratch), parts, {**pages, SUMMARY: _json(summary)})
                for name in (*names, SUMMARY):
                    (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                    os.replace(Path(scratch, name), self.path / name)
            for name in outdated:
                # Copies of inputs stay: a scenario of the user's may point at one.
                if Path(name).name == name and name.endswith((".csv", ".html")):
                    (self.path / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot write to {self.path}: {error.strerror}. Choose another --out.") from None
        return Results(summary, _StoredTables(self.path, results.tables, streamed or ()), self.path)

    def _stage(self, scratch: Path, tables: Mapping[str, Iterable[pd.DataFrame]], pages: Mapping[str, str]) -> None:
        for name, parts in tables.items():
            with (scratch / f"{name}.csv").open("wb") as file:
                for place, part in enumerate(parts):
                    file.write(csv_text(part, header=place == 0).encode())
        for name, text in {**pages, **self._scenarios}.items():
            (scratch / name).write_bytes(text.encode())
        for name, source in self._copies.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, scratch / name)


def _json(summary: Mapping[str, Any]) -> str:
    return json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False, default=str) + "\n"


def load_results(folder: str | Path) -> Results:
    """Read a result folder back."""
    folder = Path(folder)
    try:
        summary = json.loads(read_text(folder / SUMMARY))
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} is in format {summary['format']}, newer than this vectorsim reads. Upgrade it.")
        names = [name for name in summary["files"] if name.endswith(".csv") and Path(name).name == name]
        return Results(summary, {name[:-4]: _read_csv(folder / name) for name in names}, folder)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} is not a whole result folder ({error!s:.160}). Run its scenario again.") from None
