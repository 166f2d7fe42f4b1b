"""What the Aedes model reports, other than its measures: outputs, advice and cautions."""

from abm.aedes.interventions import REMOVED, SENTINELS, STATIONS
from abm.aedes.measures import control_period
from abm.aedes.parameters import AedesParameters
from abm.aedes.seasons import in_diapause
from abm.outputs import Output
from abm.setup import Setup

_SETTLING_DAYS = 180
_HARD_FROST_C = -10
_FEW_IN_A_CELL = 100
"""Adults at the summer peak. Spring has a hundredth of them."""

OUTPUTS = (
    Output("females", "Adult females"),
    Output("eggs", "Eggs"),
    Output("larvae", "Larvae"),
    Output("pupae", "Pupae"),
    Output("emerging_females", "Females not yet mated"),
    Output("nulliparous_females", "Fertile females yet to lay"),
    Output("parous_females", "Fertile females that have laid"),
    Output("sterile_females", "Females mated to a sterile male"),
    Output("males", "Wild adult males"),
    Output("sterile_males", "Sterile males, uncoated"),
    Output("coated_males", "Sterile males with pyriproxyfen"),
    Output("contaminated_sites", "Contaminated breeding sites"),
    Output("eggs_laid", "Fertile eggs laid in a day"),
    Output("emerged_adults", "Adults emerged in a day"),
)


def advice(setup: Setup) -> list[str]:
    """The limits that bear on this plan."""
    p, plan, found = setup.parameters, setup.full_plan, []
    if plan.uses("sterile_males"):
        found.append(
            "What matters is sterile males for each wild one. The default capacity gives a summer peak of about 540 "
            "wild males a hectare; denser places need far larger releases, so measure yours first."
        )
    if plan.scheduled and setup.landscape.kind == "patch":
        found.append("A patch is isolated. Where mated females can fly in, the cut is smaller and does not last.")
    if plan.uses("pyriproxyfen", STATIONS) and (p.sites_per_dose > 1 or p.matings_per_coat > 1):
        found.append(
            "A dose here lasts several matings or sites, which the equations only approximate: they contaminate all "
            "of a female's sites at once, even if she would not live to reach them, and strip a coat at random."
        )
    if plan.uses("pyriproxyfen") and p.pickup == "any_contact":
        found.append("Agents take a dose from any meeting with a coated male, and the equations from one a cycle.")
    return found


def cautions(setup: Setup) -> list[str]:
    """Signs that the scenario does not say what was meant."""
    p, plan, found = setup.parameters, setup.full_plan, []
    assert setup.weather is not None
    dormant, warmth = in_diapause(setup), setup.weather.temperature_c
    if len(warmth) >= 360 and 0 < dormant.mean() < 1 and warmth[dormant].mean() > warmth[~dormant].mean():
        found.append(
            f"Diapause, from {p.diapause_start} to {p.diapause_end}, falls in this weather's warm season. Set "
            'diapause_start and diapause_end for the southern hemisphere, or climate = "tropical".'
        )
    if warmth.min() < _HARD_FROST_C:
        found.append(f"The weather falls to {warmth.min():.0f} °C, and in this model frost kills nothing.")
    if plan.scheduled and not plan.uses("marking") and plan.first_day < _SETTLING_DAYS:
        found.append(
            "The run starts from eggs alone, and the plan begins before the population has had a season to settle. "
            "Its effect then depends on initial_eggs_per_ha: start the run a year earlier."
        )
    if setup.plan.scheduled and control_period(setup).stop > setup.clock.steps and plan.uses("sterile_males"):
        found.append("The run ends before the plan does, so its measures cover only a part of it.")
    cells = int((setup.landscape.habitat > 0).sum())
    if cells > 1 and setup.species.expected_insects(setup) < _FEW_IN_A_CELL * cells:
        found.append(
            "Cells this small or poor often hold no male, and agents mate only within their cell. Females then wait "
            "to mate, most of all in spring, which the equations do not show. Check the result with larger cells."
        )
    if plan.uses(REMOVED) and not p.larval_competition:
        found.append("Removing sites acts through crowding, so it does nothing while larval_competition is false.")
    return found


def idle_parameters(setup: Setup) -> set[str]:
    """The species' own parameters that have no effect on this scenario."""
    p, plan = setup.parameters, setup.full_plan
    floods = [name for name in AedesParameters.model_fields if name.startswith("flood")]
    carried = ["sites_per_dose", "sites_per_ha", "site_recovery_rate_per_day", "pyriproxyfen_survival"]
    needed = (
        (["capacity_fixed_per_ha", "capacity_rain_per_ha"], p.larval_competition),
        (["adult_cap_per_ha"], not p.larval_competition),
        (["diapause_start", "diapause_end"], p.diapause),
        (floods, any(getattr(p, name) for name in floods[1:])),
        (["lifetime_distance_m"], len(setup.landscape) > 1),
        (["mating_competitiveness", "sterile_male_death_rate_per_day"], plan.uses("sterile_males")),
        (["coated_male_death_rate_per_day", "matings_per_coat", "pickup"], plan.uses("pyriproxyfen")),
        (carried, plan.uses("pyriproxyfen", STATIONS)),
        (["male_trapping_rate_per_day"], plan.uses(SENTINELS)),
    )
    return {name for group, used in needed if not used for name in group}
