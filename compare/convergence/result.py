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
    """One mesh of a convergence study. None marks what is unknown or not justified.

    Attributes:
        h: The mesh size, of which the error is a power; see `Convergence.h_meaning`.
        value: The quantity on this mesh, in SI units.
        estimate: The solver's own estimate of the absolute error.
        bounds: The lower and upper bound, if there are any. `estimate` is then a bound too.
        error: The signed relative error against the reference.
        order: The observed order of convergence.
        richardson: The Richardson-extrapolated value.
        gci: The grid convergence index, relative to the value.
        gci_ratio: The GCI over the true error. 1.25 is ideal, and below 1 it understates the error.
        estimate_ratio: `estimate` over the true error.
        unbounded: The value on the same mesh with an exact outer boundary.
        mesh_error: The share of `error` that is due to the mesh.
        boundary_error: The rest of `error`, which is due to the outer boundary.
    """

    h: float
    value: Scalar
    dofs: int | None = None
    cells: int | None = None
    degree: int | None = None
    seconds: float | None = None
    estimate: Scalar | None = None
    bounds: tuple[float, float] | None = None
    error: float | None = None
    status: Status = "too_few_levels"
    order: float | None = None
    richardson: Scalar | None = None
    gci: float | None = None
    gci_ratio: float | None = None
    estimate_ratio: float | None = None
    unbounded: Scalar | None = None
    mesh_error: float | None = None
    boundary_error: float | None = None


@dataclass(frozen=True, repr=False)
class Convergence(Judged):
    """The result of `converge`. Its order, Richardson value and GCI are the finest level's.

    A complex quantity has a study of its real and of its imaginary part as `components`. Its own
    values are complex, and all else is that of the component that does worse.

    Attributes:
        quantity: The quantity in words, with its parts or its point.
        refine: The kind of refinement, or "table".
        source: The kind of mesh, or the file of the mesh or the table.
        reference: The true value in SI units: the closed form, or else what `method` gives.
        levels: The meshes, coarsest first.
        verdict: Whether the sequence converges to the reference; "not_applicable" without one.
        doubt: The cause of an inconclusive verdict, and the remedy.
        bounds_hold: False if the reference lies outside some level's bounds.
        solver: "tuned" or "textbook"; None for another solver's table.
        settings: The solver's settings, such as the order and the unknown.
    """

    parts: tuple[Part, ...]
    quantity: str
    unit: str
    refine: str
    source: str
    h_meaning: str
    reference: Scalar | None
    tol: float | None
    levels: tuple[Level, ...]
    _: KW_ONLY
    verdict: Verdict
    doubt: Doubt | None = None
    bounds_hold: bool = True
    method: str | None = None
    reference_error: Scalar | None = None
    frequency: float | None = None
    components: tuple["Convergence", ...] = ()
    summary: str = ""
    is_impedance: bool = False  # of parts, and no expression, so that it has an R and an L
    varied: Literal["mesh", "degree", "boundary"] = "mesh"  # from one level to the next
    solver: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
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
