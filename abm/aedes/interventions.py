"""Traps, autodissemination stations and the removal of breeding sites. Sterile males are shared with other species."""

from typing import ClassVar

from abm.interventions.base import Intervention
from abm.plan import Action
from grids.declared import declare

OVITRAPS, SENTINELS, STATIONS, REMOVED = "ovitrap_share", "sentinel_share", "station_share", "sites_removed"
PRESSURES = (OVITRAPS, SENTINELS, STATIONS, REMOVED)


class _Devices(Intervention):
    pressure: ClassVar[str]

    coverage: float = declare(
        0.2, "Share of females that meet one in a laying cycle", ge=0, le=1, symbol="c", standing="assumed"
    )

    def apply(self, action: Action) -> None:
        action.cover(self.pressure, self.coverage)


class Ovitraps(_Devices):
    """Lethal ovitraps, which kill females that come to lay."""

    kind = "ovitraps"
    pressure = OVITRAPS
    needs = frozenset({OVITRAPS})


class SentinelTraps(_Devices):
    """BG-Sentinel traps, which kill females that seek a host, and males, sterile ones too."""

    kind = "bg_sentinel_traps"
    pressure = SENTINELS
    needs = frozenset({SENTINELS})


class AutodisseminationStations(_Devices):
    """Stations that dust females with pyriproxyfen, for them to carry to their breeding sites."""

    kind = "autodissemination_stations"
    pressure = STATIONS
    needs = frozenset({STATIONS})


class SiteRemoval(Intervention):
    """Emptying or removing breeding sites, which cuts the room for larvae and pupae while it lasts."""

    kind = "site_removal"
    needs = frozenset({REMOVED})

    coverage: float = declare(0.5, "Share of breeding sites removed", ge=0, le=1, symbol="r_prev")

    def apply(self, action: Action) -> None:
        action.cover(REMOVED, self.coverage)
