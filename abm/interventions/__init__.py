"""Interventions: the base class, and those that several species share."""

from abm.interventions.base import Intervention
from abm.interventions.shared import MarkRelease, ResidualSpray, SterileMales, Traps

__all__ = ["Intervention", "MarkRelease", "ResidualSpray", "SterileMales", "Traps"]
