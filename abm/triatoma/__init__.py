"""Kissing bugs in a village of houses, after Barbu, Dumonteil and Gourbière (2009)."""

from abm.triatoma.agents import KissingBug
from abm.triatoma.interventions import HouseBedNets, Screens
from abm.triatoma.model import TriatomaModel
from abm.triatoma.parameters import TriatomaParameters

__all__ = ["HouseBedNets", "KissingBug", "Screens", "TriatomaModel", "TriatomaParameters"]
