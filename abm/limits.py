"""How large a run may be."""

from pathlib import Path

import psutil

from grids.errors import InputError

MOST_STEPS = 32_000
MOST_INSECTS = 2_000_000_000
MOST_IN_EQUATIONS = 1e30
MOST_REPLICATES = 100_000
_USABLE_SHARE = 0.8


def usable_memory() -> float:
    """The bytes that a run may take: most of what is free, within any container's limit."""
    free = float(psutil.virtual_memory().available)
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            free = min(free, float(Path(limit).read_text()))
        except (OSError, ValueError):
            continue
    return free * _USABLE_SHARE


def check_memory(needed: float, what: str, remedy: str) -> None:
    """Refuse what cannot fit."""
    if needed > 5e7 and needed > (usable := usable_memory()):
        raise InputError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, and {usable / 1e9:,.1f} GB is free. {remedy}"
        )
