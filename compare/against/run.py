"""Read another code's results, compute the reference, and judge the one by the other."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

from coils import InputError, Notice, Part, System, limits
from coils.files.text.problems import listing
from compare.against.hints import likely_causes
from compare.against.judging import judge_claims
from compare.against.result import Entry, ResultsCheck
from compare.claims.claim import Claim
from compare.claims.reading import read_claims
from compare.core.frequencies import MAX_FREQUENCIES, in_words, system_at
from compare.core.quantities import QUANTITIES
from compare.core.values import Where
from compare.core.verdicts import check_tolerance


def check_results(
    parts: Part | Iterable[Part],
    path: str | os.PathLike[str],
    rtol: float | None = None,
    tol: float | None = None,
    *,
    mesh: str | os.PathLike[str] | None = None,
    order: int | None = None,
    max_dofs: int | None = None,
    refine: bool = True,
    frequency: float | None = None,
    boundary: str = "drawn",
    length_unit: str | None = None,
) -> ResultsCheck:
    """Judge the values in the file at `path` against our reference for `parts`.

    The file holds a matrix, a long table or fields at points, in any format that `coils.load`
    reads; `length_unit` serves for points that state none. Without `tol`, a value agrees if it is
    right to the digits printed. With it, the value must be within `tol` of its own size. The other
    arguments are those of `cross_check`.
    """
    system, source = system_at(parts, frequency, boundary), os.fsdecode(path)
    limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
    if tol is not None:
        check_tolerance(tol)
    claims = read_claims(source, system, length_unit)
    groups: dict[float | None, list[Claim]] = {}
    for claim in claims:
        stated = system.frequency if claim.frequency is None else claim.frequency
        if frequency is not None and not math.isclose(stated or 0, frequency, rel_tol=1e-9):
            raise InputError(
                f"{source}, {claim.place}: the file says {in_words(stated or 0)}, but --frequency "
                f"says {in_words(frequency)}; drop the option"
            )
        groups.setdefault(stated, []).append(claim)
    limits.check_limit(len(groups), MAX_FREQUENCIES, f"frequencies in {source}")
    entries: list[Entry] = []
    for hertz, group in groups.items():
        judged, reference = judge_claims(
            system_at(system, hertz), group, rtol, tol,
            mesh=mesh, order=order, max_dofs=max_dofs, refine=refine,
        )  # fmt: skip
        entries += judged
    missing = tuple(
        (name, QUANTITIES[name].labels(system, where)) for name, where in _missing(claims, system)
    )
    if missing:
        shown = listing(f"{quantity}({', '.join(labels)})" for quantity, labels in missing)
        warnings.warn(f"{source}: no value is given for {shown}", Notice, stacklevel=2)
    hints = tuple(likely_causes(entries, system))
    return ResultsCheck(source, tuple(entries), missing, hints, reference)


def _missing(claims: Sequence[Claim], system: System) -> Iterator[tuple[str, Where]]:
    """What a complete file of the same quantities would also hold. Half a matrix is complete."""
    given = {(claim.quantity, tuple(sorted(claim.where))) for claim in claims}
    for name in sorted({name for name, _ in given}):
        quantity = QUANTITIES[name]
        for where in quantity.places(system) if quantity.rank else ():
            is_own = quantity.owner == "parts" and where == (where[0], where[0])
            is_infinite = is_own and system[where[0]].kind == "loop"
            if not is_infinite and where == tuple(sorted(where)) and (name, where) not in given:
                yield name, where
