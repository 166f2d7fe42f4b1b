"""The one error that bad input raises, and helpers that word it."""

import difflib
import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    ``key`` is the dotted scenario key at fault and ``file`` the scenario file, where they are known.
    """

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


@contextmanager
def within(key: str = "", file: str = "") -> Iterator[None]:
    """Prefix the key, and name the file, of any :class:`InputError` raised inside."""
    try:
        yield
    except InputError as error:
        dotted = ".".join(part for part in (key, error.key) if part)
        raise InputError(error.problem, dotted, error.file or file) from None


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(name) for name in names]
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right spelling, or else lists the choices."""
    names = list(choices)
    lowered = {name.lower(): name for name in names}
    typed = str(word).lower()
    nearest = difflib.get_close_matches(typed, lowered, n=1) or [name for name in lowered if name.startswith(typed)]
    if nearest:
        return f"Did you mean '{lowered[nearest[0]]}'?"
    return f"Choose from: {listed(names, 30)}." if names else "There is nothing to choose from."


def optional(module: str, extra: str) -> ModuleType:
    """Import a heavy dependency late, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the package {module}, which could not be imported ({error}). "
            f'In the vectorsim folder, run: pip install ".[{extra}]"'
        ) from None
