"""The life in the world: insects, models, interventions and scenarios. Each species is a subpackage."""

from abm.compiling import rule
from abm.description import SHARED_OFFERS
from abm.draws import purpose, uniform, waiting_time
from abm.equations import Equations
from abm.insect import DeadInsectError, Insect
from abm.interventions import Intervention, MarkRelease, ResidualSpray, SterileMales, Traps
from abm.model import VectorModel
from abm.outputs import Measure, Output
from abm.parameters import InsecticideParameters, Parameters
from abm.plan import Action
from abm.records import FEMALE, MALE, UNMATED, record_type
from abm.rules import move
from abm.scenario import Scenario
from abm.scenario_files import read_scenario, scenario_text
from abm.species import register
from grids import InputError, declare

__all__ = [
    "FEMALE",
    "MALE",
    "SHARED_OFFERS",
    "UNMATED",
    "Action",
    "DeadInsectError",
    "Equations",
    "InputError",
    "Insect",
    "InsecticideParameters",
    "Intervention",
    "MarkRelease",
    "Measure",
    "Output",
    "Parameters",
    "ResidualSpray",
    "Scenario",
    "SterileMales",
    "Traps",
    "VectorModel",
    "declare",
    "move",
    "purpose",
    "read_scenario",
    "record_type",
    "register",
    "rule",
    "scenario_text",
    "uniform",
    "waiting_time",
]
