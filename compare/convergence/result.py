"""The result of `converge`."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from coils import Part
from compare.convergence.behaviour import Status
from compare.core.rows import Judged
from compare.core.verdicts import Doubt, Scalar, Verdict, overall

DEFAULT_TOL = 1e-3
ROUNDING = 1e-12  # of the closed forms, and of a solver's values
EXPONENTIAL, ALGEBRAIC = "exp(−degree)", "1/degree"  # the two laws of an error in the degree


@dataclass(frozen=True)
class Level:
    """One mesh. None marks what is unknown, or what the sequence has not earned."""

    h: float  # what the error is a power of; see `Convergence.h_meaning`
    value: Scalar
    dofs: int | None = None
    cells: int | None = None
    degree: int | None = None
    seconds: float | None = None
    estimate: Scalar | None = None  # the solver's own, of the absolute error
    bounds: tuple[float, float] | None = None  # if there are any, `estimate` is a bound too
    error: float | None = None  # against the reference, relative and signed
    status: Status = "too_few_levels"
    order: float | None = None
    richardson: Scalar | None = None
    gci: float | None = None  # relative
    gci_ratio: float | None = None  # to the true error: 1.25 is ideal, below 1 is overconfident
    estimate_ratio: float | None = None  # of `estimate` to the true error
    unbounded: Scalar | None = None  # the value on the same mesh with an exact outer boundary
    mesh_error: float | None = None  # these two add up to `error`
    boundary_error: float | None = None


@dataclass(frozen=True, repr=False)
class Convergence(Judged):
    """The outcome of `converge`. Its order, Richardson value and GCI are the finest level's.

    A complex quantity has a study of its real and of its imaginary part as `components`. Its own
    values are complex, and all else is that of the component that does worse.
    """

    parts: tuple[Part, ...]
    quantity: str  # in words, with the parts or the point
    unit: str
    refine: str  # the kind of refinement, or "table"
    source: str  # the kind of mesh, or the file of the mesh or the table
    h_meaning: str
    reference: Scalar | None  # the closed form, or else what `method` gives
    tol: float | None
    levels: tuple[Level, ...]
    _: KW_ONLY
    verdict: Verdict  # whether the sequence heads for the reference; "not_applicable" without one
    doubt: Doubt | None = None  # the cause of an inconclusive verdict, and the remedy
    bounds_hold: bool = True  # false if the reference lies outside some level's bounds
    method: str | None = None
    reference_error: Scalar | None = None
    frequency: float | None = None
    components: tuple["Convergence", ...] = ()
    summary: str = ""
    is_impedance: bool = False  # of parts, and no expression, so that it has an R and an L
    varied: Literal["mesh", "degree", "boundary"] = "mesh"  # from one level to the next
    solver: str | None = None  # "tuned" or "textbook"; None for another solver's table
    settings: Mapping[str, Any] = field(default_factory=dict)  # such as the order and the unknown
    theoretical_order: float | None = None

    @property
    def status(self) -> Status:
        return self.levels[-1].status

    @property
    def order(self) -> float | None:
        return self.levels[-1].order

    @property
    def richardson(self) -> Scalar | None:
        return self.levels[-1].richardson

    @property
    def gci(self) -> float | None:
        return self.levels[-1].gci

    @property
    def observed_order(self) -> float | None:
        """The slope of the true error that this refinement reduces, over its last resolved step.

        Unlike `order`, it needs the reference, and is given outside the asymptotic range too.
        """
        own = "boundary_error" if self.varied == "boundary" else "mesh_error"
        key = "error" if getattr(self.levels[-1], own) is None else own
        blur = abs(self.reference_error or 0) / abs(self.reference or 1) + ROUNDING
        errors = [(each.h, abs(getattr(each, key) or 0)) for each in self.levels]
        resolved = [each for each in errors if each[1] > 10 * blur][-2:]
        if len(resolved) < 2:
            return None
        (coarse, before), (fine, after) = resolved
        return math.log(before / after) / math.log(coarse / fine)

    def __repr__(self) -> str:
        return ("" if self.verdict == "not_applicable" else f"{self.verdict}: ") + self.summary


@dataclass(frozen=True)
class ConvergenceByFrequency(Judged):
    """The outcome of `converge` at several frequencies."""

    studies: tuple[Convergence, ...]

    @property
    def verdict(self) -> Verdict:
        return overall(study.verdict for study in self.studies)


@dataclass(frozen=True)
class MethodComparison(Judged):
    """The outcome of `converge` with lists of settings: a study for each of their combinations."""

    studies: tuple[Convergence, ...]

    @property
    def verdict(self) -> Verdict:
        return overall(study.verdict for study in self.studies)
