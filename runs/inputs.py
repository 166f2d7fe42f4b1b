"""Copies of the maps, weather and catches that stored work depends on."""

from pathlib import Path

from grids.maps import companions


class Inputs:
    """``copies`` maps each copy's name, under ``inputs/``, to its original."""

    def __init__(self) -> None:
        self.copies: dict[str, Path] = {}

    def place(self, file: Path) -> str:
        """Take in a file, with any that belong beside it, and return its copy's name."""
        source = file.resolve()
        for number in range(1, len(self.copies) + 2):
            folder = "inputs" if number == 1 else f"inputs/{number}"
            wanted = {f"{folder}/{part.name}": part for part in (source, *companions(source))}
            if all(self.copies.get(name, part) == part for name, part in wanted.items()):
                break
        self.copies |= wanted
        return f"{folder}/{source.name}"
