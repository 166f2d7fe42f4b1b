"""What the parameters and each day's weather come to (Douchet et al. 2021, Table 3)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.aedes.interventions import PRESSURES
from abm.aedes.parameters import AedesParameters, month_and_day
from abm.plan import Today
from abm.setup import Setup
from grids.landscape import Floats

RAIN_DAYS = 15
EGG, LARVA, PUPA = range(3)
OVITRAP_SHARE, SENTINEL_SHARE, STATION_SHARE, REMOVED_SHARE = range(4)
"""Rows of :func:`shares_on`."""


class Seasons(NamedTuple):
    """Rates by day. The first two are also by stage: egg, larva and pupa."""

    growth: Floats
    death: Floats
    female_death: Floats
    capacity_per_ha: Floats


class Biology(NamedTuple):
    """The parameters that the weather does not change, in the form that compiled code reads."""

    competition: bool
    adult_cap_per_ha: float
    emergence_risk: float
    female_share: float
    mating: float
    laying: float
    first_clutch: float
    later_clutch: float
    seeking_death: float
    male_death: float
    sterile_death: float
    coated_death: float
    male_trapping: float
    competitiveness: float
    matings_per_coat: int
    sites_per_dose: int
    any_contact: bool
    sites_per_ha: float
    site_recovery: float
    pyriproxyfen_survival: float


def biology_of(p: AedesParameters) -> Biology:
    """These parameters for compiled code."""
    return Biology(
        competition=p.larval_competition,
        adult_cap_per_ha=math.inf if p.larval_competition else p.adult_cap_per_ha,
        emergence_risk=p.emergence_risk,
        female_share=p.female_share,
        mating=p.mating_rate_per_day,
        laying=p.laying_rate_per_day,
        first_clutch=p.first_clutch_eggs,
        later_clutch=p.later_clutch_eggs,
        seeking_death=p.seeking_death_rate_per_day,
        male_death=p.male_death_rate_per_day,
        sterile_death=p.sterile_male_death_rate_per_day,
        coated_death=p.coated_male_death_rate_per_day,
        male_trapping=p.male_trapping_rate_per_day,
        competitiveness=p.mating_competitiveness,
        matings_per_coat=p.matings_per_coat,
        sites_per_dose=p.sites_per_dose,
        any_contact=p.pickup == "any_contact",
        sites_per_ha=p.sites_per_ha,
        site_recovery=p.site_recovery_rate_per_day,
        pyriproxyfen_survival=p.pyriproxyfen_survival,
    )


def in_diapause(setup: Setup) -> NDArray[np.bool_]:
    """For each day of the run, whether eggs stay dormant."""
    p = setup.parameters
    dates = np.datetime64(setup.clock.date(0)) + np.arange(setup.clock.steps)
    months = dates.astype("datetime64[M]")
    place = 100 * (months.astype(int) % 12 + 1) + (dates - months).astype(int) + 1
    first, last = (100 * month + day for month, day in map(month_and_day, (p.diapause_start, p.diapause_end)))
    dormant = (place >= first) & (place <= last) if first <= last else (place >= first) | (place <= last)
    return dormant & p.diapause


def seasons_of(setup: Setup) -> Seasons:
    """The rates of every day of the run."""
    p, weather = setup.parameters, setup.weather
    assert weather is not None
    t, flood = weather.temperature_c, weather.rain_mm > p.flood_rain_mm
    growth = [
        (t - p.egg_threshold_c) / p.egg_degree_days * ~in_diapause(setup),
        -0.0007 * t**2 + 0.0392 * t - 0.3911,
        0.0008 * t**2 - 0.0051 * t + 0.0319,
    ]
    death = [
        p.egg_death_rate_per_day + flood * p.flood_egg_death_rate_per_day,
        p.larva_death_rate_per_day + flood * p.flood_larva_death_rate_per_day + 0.0007 * np.exp(0.1838 * (t - 10)),
        p.pupa_death_rate_per_day + flood * p.flood_pupa_death_rate_per_day + 0.0003 * np.exp(0.2228 * (t - 10)),
    ]
    recent_rain = np.convolve(np.concatenate([weather.rain_before_mm, weather.rain_mm]), np.ones(RAIN_DAYS), "valid")
    return Seasons(
        np.maximum(np.column_stack(growth), 0),
        np.column_stack(death),
        p.female_death_rate_per_day + 0.0003 * np.exp(0.1745 * (t - 10)),
        p.capacity_fixed_per_ha + p.capacity_rain_per_ha * np.minimum(recent_rain / 100, 1),
    )


def shares_on(today: Today) -> Floats:
    """The day's four coverages, by cell."""
    return np.array([today.pressure(name) for name in PRESSURES])
