"""Tiger mosquitoes under sterile males, pyriproxyfen and traps, after Douchet et al. (2021)."""

from abm.aedes.agents import TigerMosquito
from abm.aedes.interventions import AutodisseminationStations, Ovitraps, SentinelTraps, SiteRemoval
from abm.aedes.model import AedesModel
from abm.aedes.parameters import AedesParameters

__all__ = [
    "AedesModel",
    "AedesParameters",
    "AutodisseminationStations",
    "Ovitraps",
    "SentinelTraps",
    "SiteRemoval",
    "TigerMosquito",
]
