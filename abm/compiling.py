"""Compiling rules with Numba, with a cache that notices edits in other files."""

import contextlib
import hashlib
import warnings
from collections.abc import Callable
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# A shared rule compiled for one species serves another whose record only adds fields. That is intended.
warnings.filterwarnings("ignore", "Record.* has been considered a subtype of")


def rule(function: Function) -> Function:
    """Compile a function of one insect, to be inlined into the loop over all of them.

    A rule may read arrays but not make them, nor slice them into new ones that outlive it.

    >>> @rule
    ... def grow_older(insect, world, luck, events):
    ...     insect.age += 1
    """
    # Counting references to the world's arrays would cost several times the rule itself, so it is switched off.
    return cast(Function, njit(_nrt=False, forceinline=True, error_model="numpy")(function))


def compiled(function: Function, *, allocates: bool = True) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk for the next run."""
    dispatcher = njit(nogil=True, error_model="numpy", _nrt=allocates)(function)
    with contextlib.suppress(RuntimeError):  # nowhere to write, or no source file: compile in each process
        dispatcher._cache = _DeepCache(function)
    return cast(Function, dispatcher)


def loop(function: Function) -> Function:
    """Compile a loop that closes over rules. Each set of rules gets its own name, and so its own cache file."""
    function.__qualname__ = f"{function.__name__}_{fingerprint(function)}"
    return compiled(function, allocates=False)


class _DeepCache(FunctionCache):
    """Numba's own key sees one file only, so an edited rule elsewhere would silently run its old code."""

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return signature, codegen.magic_tuple(), fingerprint(self._py_func)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged entry, or one naming a class that has gone: compile afresh
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk, or a class that cannot be pickled, must not stop a run
            super().save_overload(signature, data)


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of a function's code, and of every compiled function and constant that it can reach."""
    digest = hashlib.sha256()
    seen: set[int] = set()

    def visit(value: Any, names: tuple[str, ...]) -> None:
        if hasattr(value, "py_func") or value is function:
            if id(value) not in seen:
                seen.add(id(value))
                visit_function(getattr(value, "py_func", value))
        elif isinstance(value, ModuleType):
            for name in names:
                member = vars(value).get(name)
                if not isinstance(member, ModuleType) or member.__name__.startswith(value.__name__ + "."):
                    visit(member, names)
        elif isinstance(value, np.ndarray):
            digest.update(repr((value.dtype, value.shape)).encode() + value.tobytes())
        elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
            digest.update(repr(value).encode())

    def visit_function(inner: FunctionType) -> None:
        names = visit_code(inner.__code__)
        digest.update(repr(inner.__defaults__).encode())
        for value in [cell.cell_contents for cell in inner.__closure__ or ()] + [*map(inner.__globals__.get, names)]:
            visit(value, names)

    def visit_code(code: CodeType) -> tuple[str, ...]:
        names = code.co_names
        digest.update(code.co_code + repr(names).encode())
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names += visit_code(constant)
            else:
                digest.update(repr(constant).encode())
        return names

    visit(function, ())
    return digest.hexdigest()[:16]
