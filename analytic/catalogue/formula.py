"""A catalogue entry: a published formula with its source and its claimed accuracy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from coils import InputError, Part
from coils.frames import without_pose
from coils.parts import Kind
from coils.system import require_coaxial

POSES = ("shift", "tilt", "tilt_towards")


@dataclass(frozen=True)
class Formula:
    """A published formula with its source and its claimed accuracy. Call it like a function.

    Where `quantity` is "self_inductance" the function takes one part, and where it is
    "mutual_inductance" two, and returns henries. For a force or a torque it takes (on, source) and
    returns newtons or newton metres. One for a `device` takes plain SI numbers. For any other
    quantity its docstring gives the arguments.

    Attributes:
        name: Its name in the catalogue, such as "wheeler-single-layer".
        source: The authors and the year.
        equation: Where it stands in that source.
        quantity: What it computes, such as "self_inductance".
        applies_to: The kinds of part that it takes.
        exact: Whether it is exact, and not an approximation.
        claimed_accuracy: The relative error that the source claims, if any.
        claimed_range: The range of each shape parameter for which that is claimed.

    Examples:
        >>> from analytic.catalogue import get
        >>> from coils import Coil
        >>> round(get("wheeler-single-layer")(Coil.solenoid(0.15, 0, 0.4, turns=400)), 5)
        0.02649
    """

    name: str  # lower case with hyphens, such as "wheeler-single-layer"
    function: Callable[..., Any]
    source: str  # authors and year
    equation: str
    quantity: str
    applies_to: tuple[Kind, ...]
    exact: bool
    claim: str = ""  # the range and accuracy that the source claims, in words
    claimed_accuracy: float | None = None  # relative
    # Closed intervals of "width" and "height" over the mean radius, or of a pair's "distance"
    # between centres over the first part's mean radius.
    claimed_range: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    note: str = ""  # ours: how it is evaluated, and where it departs from the printed text
    quoted: bool = False  # we know the formula and its claim from others, and not from the source
    device: str = ""  # one of `devices.DEVICES`, if it takes that one's parameters and no parts
    # What its arguments mean, as `check` is told by --arg, if it takes plain numbers.
    meanings: Mapping[str, str] = field(default_factory=dict)
    poses: tuple[str, ...] = ()  # those of POSES that a pair may have; with none it is coaxial

    @property
    def credit(self) -> str:
        """The source, and whether we have only seen it quoted."""
        return f"{self.source}, as commonly quoted" if self.quoted else self.source

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        for part in (*args, *kwargs.values()):
            if isinstance(part, Part):
                require_kind(without_pose(part) if self.poses else part, *self.applies_to)
        return self.function(*args, **kwargs)


def require_kind(part: Part, *kinds: Kind) -> None:
    """Refuse a part with a dimension, a material or a direction that the formula would ignore."""
    if part.kind not in kinds:
        raise InputError(
            f"the formula does not apply to a part of kind {part.kind}; "
            f"its kinds are: {', '.join(kinds) or 'none'}"
        )
    require_coaxial(part, "the formula")
    if part.material.is_magnetic:
        raise InputError("the formula is for parts of relative permeability 1; use fem.solve")
    if part.source.distribution == "magnetization" and not part.windings:
        raise InputError("the formula is for an axial magnet of rectangular section; use fem.solve")
