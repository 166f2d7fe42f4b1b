"""Replicates that run while the page stays in use."""

import threading
from collections.abc import Callable

from abm.outcome import Arms
from abm.setup import Setup
from grids.errors import InputError

Replicate = Callable[[Setup, Callable[[float], None]], Arms]


class _CancelledError(Exception):
    pass


class Background:
    """One batch of replicates on a thread. The page looks at it; it never touches the page."""

    def __init__(self, setup: Setup, replicate: Replicate) -> None:
        self.done = 0.0
        self.arms: Arms | None = None
        self.error = ""
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, args=(setup, replicate), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        """Whether it is still at work."""
        return self._thread.is_alive()

    def cancel(self) -> None:
        """Stop at the next report of progress."""
        self._cancelled = True

    def _progress(self, done: float) -> None:
        if self._cancelled:
            raise _CancelledError
        self.done = done

    def _work(self, setup: Setup, replicate: Replicate) -> None:
        try:
            self.arms = replicate(setup, self._progress)
        except _CancelledError:
            pass
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            self.error = f"The replicates failed: {error!r}"
            raise
