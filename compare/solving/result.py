"""What `solve_system` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from compare.core.cases import CaseRecord, Variation
from compare.core.rows import KeyedRow, RowSequence
from compare.core.values import SystemValues
from compare.core.verdicts import Scalar


@dataclass(frozen=True)
class SolvedValue(KeyedRow):
    """One value in SI units. It is NaN or infinite where the quantity is undefined or infinite."""

    quantity: str
    parts: tuple[str, ...]
    unit: str
    value: Scalar
    error: float  # absolute; of a complex value, the modulus of its error
    interval: Literal["bound", "estimate"]
    frequency: float | None = None
    real_error: float | None = None  # of a complex value's real part, which may be known better
    # The shares of those two errors that are due to the model of wound sections, and not the mesh.
    model_error: float = 0.0
    real_model_error: float | None = None
    place: tuple[float, float] | None = None  # (r, z) of a peak, or of the corner that has none
    # Of a case of `vary`: the varied values in SI units, and why it has no numbers, if it has none.
    parameters: Mapping[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    problem: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class SolvedSystem(RowSequence[SolvedValue]):
    """The result of `solve_system`: a sequence of values with their errors.

    Attributes:
        method: The method, in words.
        rtol: The relative error asked for.
        converged: Whether `rtol` was reached, in every case and at every frequency.
        solution: The `fem.Solution` or `analytic.Evaluation`, of the last case or frequency.
    """

    rows: tuple[SolvedValue, ...]
    method: str
    rtol: float
    converged: bool
    notes: tuple[str, ...]
    solution: SystemValues = field(repr=False)
    varied: tuple[Variation, ...] = field(default=(), kw_only=True)
    cases: tuple[CaseRecord, ...] = field(default=(), kw_only=True, repr=False)
