"""`check_results`: read another code's values, compute the reference, and judge each value."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence

from coils import InputError, Notice, Part, System, limits
from coils.files.text.frames import TableSource, source_name
from coils.files.text.problems import listing
from compare.against.hints import likely_causes
from compare.against.judging import judge_claims
from compare.against.result import ResultsCheck
from compare.claims.claim import Claim, Entry
from compare.claims.reading import read_claims
from compare.claims.readings import other_reading, refuse_reading
from compare.core.frequencies import MAX_FREQUENCIES, in_words, system_at
from compare.core.quantities import QUANTITIES
from compare.core.rows import CrossCheck
from compare.core.values import Where
from compare.core.verdicts import check_tolerance
from compare.recording import recorded


@recorded
def check_results(
    parts: Part | Iterable[Part],
    path: TableSource,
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
    quantity: str | None = None,
    command: str = "",
) -> ResultsCheck:
    """Check another code's inductances, impedances, forces or fields against the finite elements.

    Args:
        parts: The system that the values belong to.
        path: A file or a DataFrame, with a matrix, a long table or fields at points.
        rtol: The relative error asked of the finite elements, as for `fem.solve`.
        tol: The relative error allowed in each value. Without it, a value also agrees if it is
            right to the digits printed.
        mesh: "grid", "triangles" or the path of a mesh file, as for `fem.solve`.
        order: The polynomial degree of the elements. By default the solver chooses it.
        max_dofs: The largest number of unknowns to use.
        refine: Whether a value that is in doubt is solved again at a smaller `rtol`.
        frequency: The frequency in hertz; by default the system's own.
        boundary: "drawn", or "open" to solve without the system's enclosure.
        length_unit: The unit of the points' coordinates if the table states none, such as "mm".
        quantity: What the values are, whatever their heading: a name, or an expression such as
            "k(p, s)".
        command: The command line, for messages that suggest another one.

    Returns:
        A `ResultsCheck`: a sequence of rows in SI units, with a `verdict`. It is true only if all
        agree, so it can be asserted.

    Examples:
        >>> import pandas
        >>> from coils import Coil
        >>> theirs = pandas.DataFrame({"quantity": ["L(a)"], "value": [2.533e-6], "unit": ["H"]})
        >>> check_results(Coil(1, 3, 0, 2, name="a"), theirs, tol=1e-3).verdict
        'agree'
    """
    system, source = system_at(parts, frequency, boundary), source_name(path)
    limits.check_limit(len(system), limits.MAX_FEM_PARTS, "parts for the finite elements")
    if tol is not None:
        check_tolerance(tol)
    options = {"mesh": mesh, "order": order, "max_dofs": max_dofs, "refine": refine}

    def judged(claims: Sequence[Claim]) -> tuple[list[tuple[Claim, Entry]], CrossCheck]:
        rows: list[tuple[Claim, Entry]] = []
        for hertz, group in _by_frequency(claims, system, frequency, source).items():
            found, reference = judge_claims(system_at(system, hertz), group, rtol, tol, **options)
            rows += zip(group, found, strict=True)
        return rows, reference

    def agrees(other: str) -> bool:
        rows, _ = judged(read_claims(path, system, length_unit, other))
        return {entry.verdict for _, entry in rows} - {"not_applicable"} == {"agree"}

    claims = read_claims(path, system, length_unit, quantity)
    rows, reference = judged(claims)
    entries = [entry for _, entry in rows]
    hints = tuple(likely_causes(entries, system))
    if not (quantity or hints) and (other := _other_reading(rows, system, tol)):
        refuse_reading(source, other, command, agrees)
    missing = tuple(
        (name, QUANTITIES[name].labels(system, where)) for name, where in _missing(claims, system)
    )
    if missing:
        shown = listing(f"{quantity}({', '.join(labels)})" for quantity, labels in missing)
        warnings.warn(f"{source}: no value is given for {shown}", Notice, stacklevel=2)
    return ResultsCheck(source, tuple(entries), missing, hints, reference)


def _by_frequency(
    claims: Sequence[Claim], system: System, given: float | None, source: str
) -> dict[float | None, list[Claim]]:
    groups: dict[float | None, list[Claim]] = {}
    for claim in claims:
        stated = system.frequency if claim.frequency is None else claim.frequency
        if given is not None and not math.isclose(stated or 0, given, rel_tol=1e-9):
            raise InputError(
                f"{source}, {claim.place}: the file says {in_words(stated or 0)}, but --frequency "
                f"says {in_words(given)}; drop the option"
            )
        groups.setdefault(stated, []).append(claim)
    limits.check_limit(len(groups), MAX_FREQUENCIES, f"frequencies in {source}")
    return groups


def _other_reading(
    rows: Sequence[tuple[Claim, Entry]], system: System, tol: float | None
) -> str | None:
    """For a file of one quantity, whose heading may be meant loosely, as Z is for a change of Z."""
    first, entry = next((row for row in rows if row[1].verdict == "disagree"), rows[0])
    is_one = len({claim.quantity for claim, _ in rows}) == 1 and first.quantity in QUANTITIES
    if not is_one or entry.point or any(each.verdict == "agree" for _, each in rows):
        return None
    wrong = [
        (system_at(system, each.frequency), claim, abs(each.difference))
        for claim, each in rows
        if claim.where == first.where and each.verdict == "disagree" and each.difference
    ]
    return other_reading(wrong, len(wrong), tol, entry.unit)


def _missing(claims: Sequence[Claim], system: System) -> Iterator[tuple[str, Where]]:
    """What a complete file of the same quantities would also hold. Half a matrix is complete."""
    listed = (c for c in claims if c.where and all(type(k) is int for k in c.where))
    given = {(claim.quantity, tuple(sorted(claim.where))) for claim in listed}
    for name in sorted({name for name, _ in given}):
        quantity = QUANTITIES[name]
        for where in quantity.places(system):
            is_own = quantity.owner == "parts" and where == (where[0], where[0])
            is_infinite = is_own and system[where[0]].is_loop
            if not is_infinite and where == tuple(sorted(where)) and (name, where) not in given:
                yield name, where
