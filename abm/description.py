"""What a model class says about itself, for scenarios, reports and the viewer."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, ClassVar

from abm.equations import Equations
from abm.insect import Insect
from abm.outputs import Measure, Output, reductions
from abm.parameters import InsecticideParameters, Parameters
from abm.setup import Setup
from grids.spaces import SPACES

SHARED_OFFERS = frozenset({"kill", "spray_dose", "catch", "marking"})
"""What the base classes carry out for any species with insecticide parameters and a twin that can ``cull``."""


class Description:
    """The class-level half of a model. A species sets the first five attributes and writes ``own_outputs``."""

    name: ClassVar[str]
    title: ClassVar[str]
    parameters_class: ClassVar[type[Parameters]]
    agent_class: type[Insect]
    equations_class: ClassVar[type[Equations] | None] = None

    citation: ClassVar[str] = ""
    offers: ClassVar[frozenset[str]] = frozenset()
    """The pressures that it reads and the abilities that it has, which decide the interventions it takes."""
    spaces: ClassVar[tuple[str, ...]] = tuple(SPACES)
    default_space: ClassVar[Mapping[str, Any]] = {"kind": "patch"}
    step_unit: ClassVar[str] = "day"
    default_steps: ClassVar[int] = 365
    default_start: ClassVar[dt.date | None] = None
    """Set where the model needs a calendar."""
    default_replicates: ClassVar[int] = 20
    weather_lead_days: ClassVar[int | None] = None
    """Days of rain needed before day 0; ``None`` where the model takes no weather."""
    featured: ClassVar[str | None] = None
    """The output that reports lead with, if it is not the first."""
    goal: ClassVar[str] = "overall_reduction"
    """The measure that sweeps show and the best start maximises, unless told otherwise."""
    ranked_by: ClassVar[str] = "overall_reduction"
    """The measure that ranks plans. It must be fair between plans of different timing."""
    effort_goal: ClassVar[str] = "final_reduction"
    """The cut that a least effort must reach, and that sensitivity is led by."""
    follow_up_days: ClassVar[int] = 0
    """Days after a plan that ``goal`` needs to see, to which the search for the best start lengthens the run."""
    survivors: ClassVar[tuple[str, ...]] = ()
    """The counts from which the population could come back. It is eliminated when all are 0."""
    survivors_noun: ClassVar[str] = "The population"
    """What it is that dies out when they do."""
    carried: ClassVar[tuple[str, ...]] = ()
    """The model's array attributes, other than the records, that last from one day to the next."""

    @classmethod
    def own_outputs(cls, setup: Setup) -> tuple[Output, ...]:
        """The columns of the results. The first, which must be a count, is the one that is mapped."""
        raise NotImplementedError

    @classmethod
    def outputs(cls, setup: Setup) -> tuple[Output, ...]:
        """The species' outputs, and those of the resistance gene when it is present."""
        if not setup.has_spray_gene:
            return cls.own_outputs(setup)
        alleles = Output.share(
            "resistance_allele_share", "Resistance allele in females", "resistance_alleles", "alleles"
        )
        return (*cls.own_outputs(setup), alleles)

    @classmethod
    def leading_output(cls, setup: Setup) -> Output:
        """The output that reports and the viewer lead with."""
        outputs = cls.outputs(setup)
        return next((output for output in outputs if output.name == cls.featured), outputs[0])

    @classmethod
    def tracked(cls, setup: Setup) -> object:
        """Anything that the plan makes even an untreated run keep, such as males that are otherwise left out."""
        return None

    @classmethod
    def measures(cls, setup: Setup) -> tuple[Measure, ...]:
        """The numbers that sum up a plan's effect."""
        main = cls.outputs(setup)[0]
        return reductions(main.name, main.label.lower())

    @classmethod
    def advice(cls, setup: Setup) -> list[str]:
        """Sentences that a reader of this scenario's report should have in mind."""
        return []

    @classmethod
    def cautions(cls, setup: Setup) -> list[str]:
        """Signs that the scenario is not what was meant. Reports and the terminal give them as warnings."""
        return []

    @classmethod
    def idle_parameters(cls, setup: Setup) -> set[str]:
        """Parameters that have no effect on this scenario, which its report leaves out."""
        idle = set()
        for name in InsecticideParameters.model_fields:
            if not (setup.full_plan.uses("spray_dose") if name.startswith("spray") else setup.has_spray_gene):
                idle.add(name)
        return idle

    @classmethod
    def expected_insects(cls, setup: Setup) -> float:
        """About the most individuals that an untreated run holds, so that one too large is refused at once."""
        return 0.0

    @classmethod
    def check(cls, setup: Setup) -> None:
        """Raise :class:`InputError`, before anything runs, if the scenario cannot work."""
