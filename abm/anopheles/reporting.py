"""What the Anopheles model reports: outputs, measures and advice."""

from abm.anopheles.interventions import DYED_BAIT, HOUSES, NETS, SITES, TOXIC_BAIT
from abm.anopheles.parameters import AnophelesParameters
from abm.anopheles.rates import has_males
from abm.outputs import Measure, Output, Pair
from abm.setup import Setup

_LAST_DAY = slice(-1, None)


def outputs(setup: Setup) -> tuple[Output, ...]:
    """The females, and the immature stages and males where the scenario has them."""
    found = [
        Output("females", "Adult females"),
        Output("marked_females", "Females marked by bait"),
        Output("older_females", "Females with three or more cycles"),
        Output("infectious_females", "Infectious females"),
        Output("infectious_bites", "Infectious bites in a day"),
    ]
    if setup.parameters.emergence == "larvae":
        found += [Output("early_larvae", "Early larvae"), Output("late_larvae", "Late larvae")]
        found += [Output("pupae", "Pupae")]
    if has_males(setup):
        found += [Output("males", "Wild adult males")]
    if setup.full_plan.uses("sterile_males"):
        found += [Output("sterile_males", "Sterile males")]
        found += [Output("sterile_females", "Females mated to a sterile male")]
    return tuple(found)


def _marked_share(pair: Pair) -> float | None:
    females = pair.treated["females"][-1]
    return float(pair.treated["marked_females"][-1] / females) if females > 0 else None


def measures(setup: Setup) -> list[Measure]:
    """What the plan does to transmission, beyond the cut in females."""
    found = [
        Measure(
            "mean_bite_reduction",
            "Cut in infectious bites over the whole time since the plan began",
            "share",
            lambda pair: pair.reduction("infectious_bites", pair.since_start),
            "infectious bites fall by {value} over that time",
            if_negative="infectious bites rise by {value} over that time",
        ),
        Measure(
            "final_older_reduction",
            "Cut in females with three or more cycles at the end",
            "share",
            lambda pair: pair.reduction("older_females", _LAST_DAY),
        ),
    ]
    if setup.full_plan.uses(DYED_BAIT):
        label, says = "Share of females marked by bait at the end", "{value} of females are marked at the end"
        found.append(Measure("final_marked_share", label, "share", _marked_share, says))
    return found


def advice(setup: Setup) -> list[str]:
    """The limits that bear on this plan."""
    found = [
        "The share of people who are infectious is held constant, so fewer bites do not feed back as less malaria."
    ]
    if setup.full_plan.uses(NETS, HOUSES, SITES, TOXIC_BAIT):
        found.append("Nets, indoor spraying, larvicide and bait keep their full strength while they are in place.")
    if setup.parameters.emergence == "proportional":
        found.append("Proportional emergence has no crowding, so a population that has been cut never recovers.")
    return found


def idle_parameters(setup: Setup) -> set[str]:
    """The species' own parameters that have no effect on this scenario."""
    plan, names = setup.full_plan, AnophelesParameters.model_fields
    young = [name for name in names if name.startswith(("early_larva", "late_larva", "pupa", "eggs"))]
    needed = (
        (young, setup.parameters.emergence == "larvae"),
        (["larvicide_death_ratio"], plan.uses(SITES)),
        (["bites_in_bed_share", "net_repel_chance", "net_feed_chance"], plan.uses(NETS)),
        (["bites_indoors_share", "house_repel_chance", "house_feed_chance"], plan.uses(HOUSES)),
        (["bait_death_rate_per_day"], plan.uses(TOXIC_BAIT)),
        (["dye_loss_rate_per_day"], plan.uses(DYED_BAIT)),
        (["male_death_rate_per_day"], has_males(setup)),
        (["sterile_male_death_rate_per_day", "mating_competitiveness"], plan.uses("sterile_males")),
        (["dispersal_m_per_day"], len(setup.landscape) > 1),
    )
    return {name for group, used in needed if not used for name in group}
