"""The world: spaces, zones, movement, and the readers of maps and weather."""

from grids.declared import Declared, declare
from grids.errors import InputError
from grids.landscape import Landscape
from grids.movement import Movement, Routes
from grids.spaces import Chain, Grid, Parcels, Patch, Rivers
from grids.zones import Zone

__all__ = [
    "Chain",
    "Declared",
    "Grid",
    "InputError",
    "Landscape",
    "Movement",
    "Parcels",
    "Patch",
    "Rivers",
    "Routes",
    "Zone",
    "declare",
]
