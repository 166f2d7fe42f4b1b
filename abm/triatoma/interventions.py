"""Screens and bed nets. The residual spray is the one that all species share."""

from abm.interventions.base import Intervention
from abm.plan import Action
from grids.declared import declare


class Screens(Intervention):
    """Screens on doors and windows, which keep out a share of the adults that fly in from outside the village."""

    kind = "screens"
    needs = frozenset({"house_screens"})

    kept_out: float = declare(0.85, "Share of immigrants kept out", ge=0, le=1, standing="assumed")

    def apply(self, action: Action) -> None:
        action.cover("house_screens", self.kept_out)


class HouseBedNets(Intervention):
    """Bed nets, which deny bugs their meals, so that they die sooner and lay fewer eggs."""

    kind = "bed_nets"
    needs = frozenset({"house_nets_survival", "house_nets_fecundity"})

    survival_cut: float = declare(
        0.3, "Share by which every stage's survival over a quarter falls", ge=0, le=1, standing="assumed"
    )
    fecundity_cut: float = declare(0.3, "Share by which egg laying falls", ge=0, le=1, standing="assumed")

    def apply(self, action: Action) -> None:
        action.cover("house_nets_survival", self.survival_cut)
        action.cover("house_nets_fecundity", self.fecundity_cut)
