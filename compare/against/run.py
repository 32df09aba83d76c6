"""Read another code's results, compute the reference, and judge the one by the other."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement

from coils import Notice, Part, as_system, limits, part_names
from coils.parsing import Table
from coils.parsing.formats import Expected, read_content
from coils.parsing.problems import Problems, listing, located
from compare.against.documents import tables_of
from compare.against.hints import likely_causes
from compare.against.judging import judge_claims
from compare.against.labels import Labels, role_of
from compare.against.result import Claim, ResultsCheck
from compare.against.tables import claims_in
from compare.crosscheck import cross_check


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
) -> ResultsCheck:
    """Judge the inductances and forces in the file at `path` against our reference for `parts`.

    The file holds a labelled matrix or a long table, in any format that `coils.load` reads.
    Without `tol`, a value agrees if it is right to the digits printed. With it, the value must be
    within `tol`, on the scales of `cross_check`, to which the other arguments go.
    """
    system = as_system(parts)
    limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
    names, source = part_names(system), os.fsdecode(path)
    claims = _read_claims(source, names)
    reference = cross_check(
        system, rtol, tol, mesh=mesh, order=order, max_dofs=max_dofs, refine=refine
    )
    entries = tuple(judge_claims(claims, reference, strict=tol is not None))
    missing = tuple(
        (quantity, tuple(names[i] for i in indices))
        for quantity, indices in _missing(claims, system)
    )
    if missing:
        shown = listing(f"{quantity}({', '.join(labels)})" for quantity, labels in missing)
        warnings.warn(f"{source}: no value is given for {shown}", Notice, stacklevel=2)
    return ResultsCheck(source, entries, missing, tuple(likely_causes(entries, system)), reference)


def _read_claims(source: str, names: Sequence[str]) -> list[Claim]:
    labels = Labels(names)

    def vocabulary(name: str, unit: str | None) -> bool:
        return bool(role_of(name)) or labels.find(name) is not None or labels.is_position(name)

    problems = Problems()
    content = read_content(source, Expected(vocabulary, "part_a,part_b,inductance"), problems)
    if isinstance(content, Table):
        tables = [content]
    else:
        with located(source):
            tables = tables_of(source, content.root, labels, vocabulary, problems)
    claims = [claim for table in tables for claim in claims_in(table, labels, problems)]
    if not (claims or problems):
        problems.error(source, "there are no values to judge")
    problems.settle()
    return claims


def _missing(
    claims: Sequence[Claim], parts: Sequence[Part]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """What a complete file of the same quantities would also hold. Half a matrix is complete."""
    given = {(claim.quantity, tuple(sorted(claim.parts))) for claim in claims}
    for quantity, size in sorted({(quantity, len(indices)) for quantity, indices in given}):
        for indices in combinations_with_replacement(range(len(parts)), size):
            own = size == 2 and indices[0] == indices[1]
            # A loop has no finite self-inductance, and no part pushes itself.
            void = own and (quantity != "inductance" or parts[indices[0]].kind == "loop")
            if not void and (quantity, indices) not in given:
                yield quantity, indices
