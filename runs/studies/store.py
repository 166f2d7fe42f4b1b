"""The finished runs of a batch, one file each, so that a broken batch can carry on."""

import json
import os
from pathlib import Path
from typing import Any

from grids.errors import InputError

FORMAT = 1
_MANIFEST = "batch.json"


class RunStore:
    """A folder of finished runs that all belong to the study called ``identity``. Nothing is made until one is put."""

    def __init__(self, folder: Path, identity: str, force: bool = False) -> None:
        self._folder, self._manifest = folder, {"format": FORMAT, "identity": identity}
        self._ours = self._read(_MANIFEST) == self._manifest
        if not self._ours and not force and (folder / _MANIFEST).exists():
            raise InputError(
                f"{folder.parent} holds runs of another study: the scenario, its files or the options have changed. "
                "Choose another folder with --out, or start afresh with --force."
            )

    def _read(self, name: str) -> Any:
        try:
            return json.loads((self._folder / name).read_bytes())
        except (OSError, ValueError):
            return None

    def get(self, name: str) -> dict[str, Any] | None:
        """A finished run, or ``None`` if it is missing, damaged or another study's."""
        found = self._read(f"run-{name}.json") if self._ours else None
        return found["run"] if isinstance(found, dict) and found.get("identity") == self._manifest["identity"] else None

    def put(self, name: str, run: dict[str, Any]) -> None:
        """Keep a run, whole or not at all."""
        try:
            if not self._ours:
                self._folder.mkdir(parents=True, exist_ok=True)
                for stale in self._folder.glob("run-*.json"):
                    stale.unlink()
                self._write(_MANIFEST, self._manifest)
                self._ours = True
            self._write(f"run-{name}.json", {"identity": self._manifest["identity"], "run": run})
        except OSError as error:
            raise InputError(
                f"cannot write to {self._folder}: {error.strerror}. The finished runs are kept: once that is put "
                "right, the same command carries on from them."
            ) from None

    def _write(self, name: str, content: Any) -> None:
        # A power cut can leave even a renamed file empty. That reads as missing, and the run is done again.
        partial = self._folder / f".partial-{name}"
        try:
            partial.write_text(json.dumps(content), "utf-8")
            os.replace(partial, self._folder / name)
        finally:
            partial.unlink(missing_ok=True)
