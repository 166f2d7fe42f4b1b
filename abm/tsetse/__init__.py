"""Tsetse flies along rivers, after Tirados et al. (2015)."""

from abm.tsetse.agents import TsetseFly
from abm.tsetse.model import TsetseModel
from abm.tsetse.parameters import TsetseParameters
from abm.tsetse.targets import Targets

__all__ = ["Targets", "TsetseFly", "TsetseModel", "TsetseParameters"]
