"""A model saved in mid-run: a ZIP file of JSON, TOML and plain arrays, with its maps and weather. It holds no code."""

import json
import os
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from abm import state
from abm.insect import Insect
from abm.limits import check_memory
from abm.model import VectorModel
from abm.scenario_files import read_scenario, scenario_text
from abm.setup import Setup
from grids.errors import InputError, within
from grids.text import require_file
from runs.inputs import Inputs
from runs.results import versions

FORMAT = 1
_MOST_BYTES = 100_000_000_000
_MANIFEST, _SCENARIO = "checkpoint.json", "scenario.toml"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, NotImplementedError, RuntimeError)


def save_model(model: VectorModel, file: str | os.PathLike[str], force: bool = False) -> Path:
    """Write a checkpoint, whole or not at all, and return its path."""
    path, inputs = Path(file), Inputs()
    if path.exists() and not force:
        raise InputError(f"{path} already exists. Give another file name, or replace it with --force.")
    values, arrays = state.capture(model)
    classes = {"model_class": type(model).__name__, "agent_class": model.agent_class.__name__}
    manifest = {"format": FORMAT, **classes, "versions": versions(), "state": values}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as scratch:
            with zipfile.ZipFile(Path(scratch, "new"), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest))
                archive.writestr(_SCENARIO, scenario_text(model.setup.scenario, inputs.place))
                for name, source in inputs.copies.items():
                    archive.write(source, name)
                for name, array in arrays.items():
                    with archive.open(f"arrays/{name}.npy", "w", force_zip64=True) as member:
                        np.lib.format.write_array(member, array, allow_pickle=False)
            os.replace(Path(scratch, "new"), path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror} ({error.filename}).") from None
    return path


class Checkpoint:
    """A checkpoint, read and ready to restore any number of times."""

    def __init__(self, file: str | os.PathLike[str]) -> None:
        self.path = Path(file)
        require_file(self.path, _MOST_BYTES)
        self._folder = tempfile.mkdtemp(prefix="vectorsim-")
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        with self._reading(), zipfile.ZipFile(self.path) as archive:
            check_memory(2 * sum(item.file_size for item in archive.infolist()), "it", "Use a larger machine.")
            self._manifest = json.loads(archive.read(_MANIFEST))
            if self._manifest["format"] > FORMAT:
                raise InputError(f"format {self._manifest['format']} is newer than this vectorsim reads. Upgrade it.")
            self.day = int(self._manifest["state"]["day"])
            self._arrays = {}
            for name in archive.namelist():
                if name.startswith("arrays/"):
                    with archive.open(name) as member:
                        self._arrays[name[7:-4]] = np.lib.format.read_array(member, allow_pickle=False)
                else:
                    archive.extract(name, self._folder)
        self.setup = Setup(read_scenario(Path(self._folder, _SCENARIO)))
        self.setup.scenario._origin = str(self.path)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with within(file=str(self.path)):
            try:
                yield
            except InputError:
                raise
            except _DAMAGE as error:
                raise InputError(f"this is not a whole checkpoint ({error!s:.120}). Save it again.") from None

    def branch(self, changes: Mapping[str, Any]) -> Setup:
        """The saved scenario with another future."""
        setup = Setup(self.setup.scenario.with_values(changes), self.setup)
        with within(file=str(self.path)):
            state.check_same_past(self.setup, setup, self.day)
        return setup

    def restore(self, setup: Setup, model_class: Any = None, agent_class: Any = None, threads: int = 1) -> VectorModel:
        """The saved model under this scenario, which is the saved one or a branch of it."""
        model = (model_class or setup.species)(setup, agent_class=agent_class, threads=threads)
        with self._reading():
            for key, found in (("model_class", type(model)), ("agent_class", model.agent_class)):
                if found.__name__ != self._manifest[key]:
                    raise InputError(f"it was saved with {self._manifest[key]}. Pass that class as {key}.")
            state.install(model, self._manifest["state"], self._arrays)
        weakref.finalize(model, id, self)  # its files must last as long as the model, which may be saved again
        return model


def restore_model(
    file: str | os.PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    model_class: type[VectorModel] | None = None,
    agent_class: type[Insect] | None = None,
    threads: int = 1,
) -> VectorModel:
    """The saved model, ready to step on exactly as it would have.

    ``set`` branches it: dotted keys may change the length of the run, and any intervention from the saved day on.
    A model saved with classes of your own needs them again.
    """
    saved = Checkpoint(file)
    return saved.restore(saved.branch(set) if set else saved.setup, model_class, agent_class, threads)
