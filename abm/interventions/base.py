"""What every intervention has: when, where, and a way to act."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import model_validator

from grids.declared import Declared, Moment, declare
from grids.errors import InputError
from grids.landscape import Integers
from grids.zones import Zone

if TYPE_CHECKING:
    from abm.plan import Action
    from abm.setup import Setup

Timing = Literal["steady", "wearing", "lingering", "pulse"]

KINDS: dict[str, list[type["Intervention"]]] = {}
"""Every class that has been defined, by kind. Species may each have their own class of one kind."""


class Intervention(Declared):
    """Something done to the insects. Subclass it, name its ``kind`` and ``needs``, and write :meth:`apply`.

    >>> class Fogging(Intervention):
    ...     kind = "fogging"
    ...     needs = frozenset({"kill"})
    ...     timing = "pulse"
    ...     share: float = declare(0.5, "Share of adults killed", ge=0, le=1)
    ...
    ...     def apply(self, action):
    ...         action.cover("kill", self.share)

    ``timing`` says on which days it acts. ``"steady"``: every day from start to end. ``"wearing"``: the same, but
    it weakens, and each round renews it. ``"lingering"``: rounds stop at the end, and their residue acts on.
    ``"pulse"``: only on the day of each round.
    """

    kind: ClassVar[str]
    needs: ClassVar[frozenset[str]] = frozenset()
    """The pressures it sets and the abilities it counts on. A species that does not offer them all refuses it."""
    timing: ClassVar[Timing] = "steady"
    has_equations: ClassVar[bool] = True
    example: ClassVar[Mapping[str, Any]] = {}
    """Values for the keys that have no default, which the viewer starts a new one with."""

    name: str | None = declare(None, "A name for reports")
    start: Moment | None = declare(None, "First day, as a date or a day number; by default day 0")
    end: Moment | None = declare(None, "Last day, included; by default the end of the run")
    every_days: int | None = declare(None, "Days from one round to the next; by default there is one round", ge=1)
    times: int | None = declare(None, "Number of rounds; by default as many as fit", ge=1)
    duration_days: int | None = declare(None, "Days for which each round stays in place", ge=1)
    where: Zone | None = declare(None, "The zone; by default everywhere")

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if "kind" in vars(cls):
            KINDS.setdefault(cls.kind, []).append(cls)

    @model_validator(mode="after")
    def _coherent_schedule(self) -> Self:
        if (self.times or 1) > 1 and self.every_days is None:
            raise InputError("several rounds need every_days, the days from one to the next.", "times")
        if self.acts() == "steady" and self.every_days is not None and self.duration_days is None:
            raise InputError(
                f"{self.kind} does not wear off as given here, so repeating it would change nothing. "
                "Add duration_days to say how long each round lasts, or leave every_days out.",
                "every_days",
            )
        if self.acts() in ("pulse", "lingering") and self.duration_days is not None:
            raise InputError(f"each round of {self.kind} takes one day. Use every_days to repeat it.", "duration_days")
        return self

    def acts(self) -> Timing:
        """Its timing. Override this where the timing depends on its values."""
        return self.timing

    def check(self, setup: "Setup", cells: Integers, rounds: range) -> None:
        """Raise :class:`InputError`, before the run, if it makes no sense in this place."""

    def apply(self, action: "Action") -> None:
        """Set today's pressures, or release insects. Agents and equations both read the result."""
        raise NotImplementedError

    def uses(self) -> frozenset[str]:
        """What it needs with these values. Override this where an option needs more than the class does."""
        return self.needs

    def idle_keys(self) -> set[str]:
        """Keys that have no effect with these values, which reports leave out."""
        return set()
