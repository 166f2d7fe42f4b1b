"""A small scenario for each model in which nearly everything happens within a few days."""

from abm import Scenario

GRID = {"kind": "grid", "width": 3, "height": 2, "cell_m": 200}
SURVEY = [
    {"kind": "residual_spray", "start": 1, "dose_mg_m2": 5},
    {"kind": "mark_release", "count": 40, "every_days": 4, "times": 3, "where": {"cells": [1]}},
    {"kind": "traps", "daily_catch": 0.02, "where": {"cells": [0, 1]}},
]
MALES = {"kind": "sterile_males", "count": 100, "every_days": 3}
GENE = {"resistance_allele_frequency": 0.3}


def busy(model, insects=600):
    """About so many insects, for 12 steps."""
    scale = insects / 600
    keys = {
        "tsetse": {
            "parameters": GENE | {"females_per_km2": 1600 * scale, "males_per_km2": 800 * scale},
            "interventions": [*SURVEY, MALES],
        },
        "aedes": {
            "start": "2021-06-01",
            "weather": {"temperature_c": 28},
            "parameters": GENE
            | {"initial_eggs_per_ha": 150 * scale, "capacity_fixed_per_ha": 8 * scale, "sites_per_dose": 2},
            "interventions": [*SURVEY, MALES | {"boosted": True}, {"kind": "autodissemination_stations"}],
        },
        "anopheles": {
            "parameters": GENE | {"females": insects / 2},
            "interventions": [
                *SURVEY,
                MALES,
                {"kind": "larvicide", "start": 2},
                {"kind": "sugar_bait", "catch_share": 0.1},
            ],
        },
        "resistance": {
            "parameters": {"females": insects, "initial_heterozygotes": 0.3},
            "interventions": [{"kind": "delayed_insecticide"}],
        },
        "triatoma": {
            "start": "2021-06-24",
            "parameters": GENE | {"initial_adults_per_house": 100 * scale, "daily_dispersal_m": 50},
            "interventions": [*SURVEY, {"kind": "screens"}],
        },
    }[model]
    return Scenario(model=model, space=GRID, **keys, **{"cycles" if model == "resistance" else "days": 12})


MODELS = ("tsetse", "aedes", "anopheles", "resistance", "triatoma")
