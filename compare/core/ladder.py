"""The ladder: finite-element solves at ever smaller `rtol`, until a verdict is clear."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from coils import Part, System
from coils.memory import TooLargeError
from compare.core.cache import remembered, restored, stored
from compare.core.questions import Question, Solve, Solved, defined, systems_of
from compare.core.verdicts import Doubt, Interval

if TYPE_CHECKING:
    from fem import Solution

Found = TypeVar("Found")

_STEP = 100.0
_DEFAULT_RTOLS = {True: 1e-8, False: 1e-6}  # of `fem.solve`, on the grid and on triangles
_COARSEST_RTOL, _COARSEST_ON_THE_GRID = 1e-2, 1e-6
# For a part or two on the grid it costs little, shows a good formula's digits, and lets all
# tolerances share their cached answers.
_CHEAP_ACCURACY = 1e-10
# The model of a wound section errs far more. This is one step below the solver's default.
_FINEST_FOR_A_MODEL = 1e-7
_MODEL_TOO_COARSE = Doubt(
    "the error of the model of a wound section is the limit", "raise --tol, or mesh its turns"
)


class _Reach(NamedTuple):
    """How far the solves of one rung got."""

    converged: bool
    dofs: int
    next_rtol: float | None  # None where a smaller one cannot help


@dataclass(frozen=True)
class Ladder:
    """Solves from `rtol`, by default the solver's own, down in steps of 100 while that helps.

    With `refine` false it has one rung. The other fields are the arguments of `fem.solve`.
    """

    rtol: float | None = None
    refine: bool = True
    mesh: str | PathLike[str] | None = None
    order: int | None = None
    max_dofs: int | None = None
    quantity: tuple[str, ...] = ()

    @classmethod
    def towards(cls, system: System, accuracy: float) -> Self:
        """From the power of ten that gives about this accuracy, so that cached answers serve."""
        on_grid = suits_the_grid(system)
        exponent = math.floor(math.log10(accuracy) + 1e-9)
        rtol = float(f"1e{exponent - exponent % 2 * on_grid}")
        coarsest = _COARSEST_ON_THE_GRID if on_grid else _COARSEST_RTOL
        return cls(max(min(rtol, coarsest), _finest_rtol(system, on_grid)))

    def aimed_at(self, questions: Iterable[Question]) -> Self:
        """The same, but with a B-H curve no solve waits for what these do not need."""
        terms = (term for each in questions for term in each.terms if not term.quantity.is_given)
        aims = {term.quantity.aim for term in terms if not term.system.is_linear}
        return replace(self, quantity=tuple(sorted(aims)))

    def climb(self, measure: Callable[["Rung"], Found]) -> Iterator[Found]:
        """What `measure` finds on each rung, when it is asked for. There is at least one."""
        return self._ascend(lambda rung: (measure(rung), rung.reach))

    def references(
        self, measure: Callable[[Solve], Interval], key: object = None
    ) -> Iterator[Interval]:
        """Ever narrower intervals. A `key` that tells all that `measure` reads caches them."""
        import fem  # late, so that bad input is refused without the wait

        def compute(rung: Rung) -> list[Any]:
            found = measure(rung)
            numbers = [stored(number) for number in (found.value, found.error, found.floor)]
            doubt = found.doubt or rung.doubt
            return [numbers, found.is_bound, doubt and [text[:1000] for text in doubt], rung.reach]

        def step(rung: Rung) -> tuple[Interval, _Reach]:
            name = repr(("rung", fem.SOLVER_VERSION, replace(self, rtol=rung.asked_rtol), key))
            answer = remembered(name, lambda: compute(rung)) if key else compute(rung)
            numbers, is_bound, doubt, reach = answer
            value, error, floor = map(restored, numbers)
            return Interval(value, error, is_bound, floor, doubt and Doubt(*doubt)), _Reach(*reach)

        best = None
        for found in self._ascend(step):
            if best is None or found.relative_error < best.relative_error:
                yield (best := found)

    def answers(self, question: Question, cache: bool = True) -> Iterator[Interval]:
        """The `references` for one question, which is refused if the FEM has no such value."""
        key = question.key if cache else None
        return self.aimed_at([question]).references(lambda solve: defined(question, solve), key)

    def _ascend(self, step: Callable[["Rung"], tuple[Found, _Reach]]) -> Iterator[Found]:
        rung = Rung(self, self.rtol)
        found, reach = step(rung)
        yield found
        while self.refine and reach.next_rtol:
            rung, coarser = Rung(self, reach.next_rtol, rung), reach
            try:
                found, reach = step(rung)
            except TooLargeError:
                return
            if not reach.converged and reach.dofs < coarser.dofs:  # a limit on size cut it short
                return
            yield found


class Rung(Solved["Solution"]):
    """The finite elements at one rtol. Call it with a system, or with its variant in air."""

    def __init__(self, ladder: Ladder, rtol: float | None, coarser: "Rung | None" = None) -> None:
        super().__init__(self._solution)
        self.ladder, self.asked_rtol = ladder, rtol
        self._coarser, self._first_rtol = coarser, ladder.rtol
        if coarser:
            self._first_rtol = coarser.first_rtol
            coarser._coarser = None  # whose solutions may take most of the memory

    @property
    def rtol(self) -> float:
        return self.asked_rtol or max((each.rtol for each in self), default=_COARSEST_RTOL)

    @property
    def first_rtol(self) -> float:
        """That of the ladder's first rung, which is the one that was asked for."""
        return self._first_rtol or self.rtol

    def solve_for(self, questions: Iterable[Question]) -> Self:
        """Solve all that these need, after which `rtol` is known even if it was left open."""
        for system in systems_of(questions):
            self(system)
        return self

    def without_model_error(self, parts: Sequence[Part]) -> "Solution":
        """The same solves with the mesh's errors alone, which are all that a finer rung lowers."""
        return self(parts).without_model_error

    @property
    def limiting(self) -> "Solution":
        """The solution that fell short, or else the largest."""
        return max(self, key=lambda each: (not each.converged, each.dofs))

    @property
    def reach(self) -> _Reach:
        converged, dofs = all(each.converged for each in self), sum(each.dofs for each in self)
        ends = [_finest_of(each) for each in self if each.rtol > _finest_of(each) * (1 + 1e-9)]
        if not (converged and ends):
            return _Reach(converged, dofs, None)
        return _Reach(converged, dofs, max(min(ends), float(f"{self.rtol / _STEP:.12g}")))

    @property
    def doubt(self) -> Doubt | None:
        """What holds up the intervals. None if nothing does but the solver's own limit."""
        if not list(self):
            return None
        solution, ladder = self.limiting, self.ladder
        mesh, notes = solution.discretization, solution.notes
        if solution.converged and not mesh.is_from_file:
            if any(each.without_model_error is not each for each in self):
                return _MODEL_TOO_COARSE
            if ladder.refine or not self.reach.next_rtol:
                return None
            return Doubt("the FEM's interval is too wide", "drop --no-refine, or lower --rtol")
        limits = {"--max-dofs": ladder.max_dofs, "--order": ladder.order}
        given = " and ".join(flag for flag, value in limits.items() if value)
        cause = f"the FEM did not reach rtol = {solution.rtol:.3g}"
        remedy = f"raise or drop {given}" if given else "raise --tol"
        if mesh.is_from_file:
            cause = f"your mesh, whose outer boundary is {mesh.boundary:.3g} m away, is the limit"
            remedy = "refine it, move that boundary out, or raise --order or --tol"
        # The solver's first note has the cause, and most often a better remedy after a semicolon.
        if notes and not solution.converged:
            cause, _, own = notes[0].rstrip(".").partition("; ")
            cause, remedy = cause[0].lower() + cause[1:], own or remedy
        return Doubt(cause, remedy)

    def _solution(self, system: System) -> "Solution":
        import fem

        rtol, ladder = self.asked_rtol, self.ladder
        if rtol and self._coarser and (before := self._coarser.get(system)):
            rtol = max(rtol, _finest_of(before))
            if before.rtol <= rtol * (1 + 1e-9):
                return before
        options = {"mesh": ladder.mesh, "order": ladder.order, "max_dofs": ladder.max_dofs}
        given: dict[str, Any] = {name: x for name, x in options.items() if x is not None}
        if ladder.quantity:
            given["quantity"] = ladder.quantity
        return fem.solve(system, rtol, **given)


def first_accuracy(system: System, tol: float) -> float:
    """What a job asks of the finite elements at first, to judge a value at `tol`."""
    is_cheap = len(system) <= 2 and suits_the_grid(system)
    return min(tol / 10, _CHEAP_ACCURACY if is_cheap else 1)


def first_rtol(system: System, tol: float) -> float | None:
    """The same as an `rtol`, for a job that is never coarser than the solver's default, None."""
    rtol = Ladder.towards(system, first_accuracy(system, tol)).rtol
    return rtol if rtol and rtol < _DEFAULT_RTOLS[suits_the_grid(system)] else None


def suits_the_grid(system: System) -> bool:
    is_steady_and_open = system.frequency is None and not system.enclosure
    return is_steady_and_open and all(part.windings and part.is_rectangle for part in system)


def _finest_of(solution: "Solution") -> float:
    mesh = solution.discretization.mesh
    in_pieces = 1e-9 if mesh == "grid and triangles" else 0.0
    return max(_finest_rtol(solution.parts, mesh == "grid"), in_pieces)


def _finest_rtol(system: System, on_grid: bool) -> float:
    """Below this, rounding or the cost outweighs what a smaller rtol gains."""
    if not system.is_linear:
        return 1e-7
    if system.frequency and any(part.material.strands for part in system):
        return _FINEST_FOR_A_MODEL
    if on_grid:
        return 1e-12
    return 1e-8 if any(each.is_curved for part in system for each in part.outlines) else 1e-10
