"""The evolution of insecticide resistance in malaria mosquitoes, after Read, Lynch and Thomas (2009)."""

from abm.resistance.agents import ResistanceMosquito
from abm.resistance.interventions import (
    ConventionalInsecticide,
    DelayedInsecticide,
    InfectionSpecificInsecticide,
    LateLifeInsecticide,
)
from abm.resistance.model import ResistanceModel
from abm.resistance.parameters import ResistanceParameters

__all__ = [
    "ConventionalInsecticide",
    "DelayedInsecticide",
    "InfectionSpecificInsecticide",
    "LateLifeInsecticide",
    "ResistanceModel",
    "ResistanceMosquito",
    "ResistanceParameters",
]
