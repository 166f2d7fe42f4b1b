"""Malaria mosquitoes under sugar bait, nets, indoor spraying and larvicide, after Marshall et al. (2013)."""

from abm.anopheles.agents import AnophelesMosquito
from abm.anopheles.interventions import BedNets, IndoorSpray, Larvicide, SugarBait
from abm.anopheles.model import AnophelesModel
from abm.anopheles.parameters import AnophelesParameters

__all__ = [
    "AnophelesModel",
    "AnophelesMosquito",
    "AnophelesParameters",
    "BedNets",
    "IndoorSpray",
    "Larvicide",
    "SugarBait",
]
