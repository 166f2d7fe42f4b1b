"""The command line. It imports the heavy packages only once a command needs them."""

import sys

from runs.cli import proofs, scenarios, studies
from runs.cli.app import app

__all__ = ["main"]

_COMMAND_MODULES = (scenarios, studies, proofs)


def main() -> None:
    """Run a command. Exit status: 0 done, 1 a check that did not pass, 2 bad input."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app()
    except (ValueError, MemoryError) as error:
        from grids.errors import InputError

        if not isinstance(error, InputError | MemoryError):
            raise
        out_of_memory = "memory ran out. Use a smaller space, fewer insects or fewer workers."
        print(f"Error: {error if isinstance(error, InputError) else out_of_memory}", file=sys.stderr)
        sys.exit(2)
