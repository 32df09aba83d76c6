"""Assemble a file's parts into a system, and report the rows of any two that conflict."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from coils import limits
from coils.errors import InputError
from coils.files.text.problems import Problems, listing, located, quote
from coils.overlaps import clashing_parts, find_overlaps
from coils.parts import Part
from coils.system import System, part_names, same_current

_SHOWN = 5
# Pairs of polygons whose rectangles meet, and which are then looked at closely.
_MAX_CLOSE_PAIRS = 2_000


def join(
    source: str, parts: Sequence[Part], places: Sequence[str], problems: Problems, **settings: Any
) -> System:
    """`places` are those of the parts within `source`, and `settings` those of the system."""
    if not parts:
        raise InputError(f"{source}: there are no parts")
    turns = sum(abs(int(part.turns)) for part in parts if part.is_round_wire)
    with located(source):
        limits.check_limit(turns, limits.MAX_WIRE_TURNS, "turns of round wire")
    parts = _without_uneven_circuits(source, parts, problems)
    try:
        system = System(parts, steady_only=problems.steady_only, **settings)
    except InputError as error:
        where = " and ".join(places[k] for k in (clashing_parts(parts) or ())[:2])
        raise InputError(f"{', '.join(filter(None, (source, where)))}: {error}") from None
    _notice_repeated_names(source, system, problems)
    _notice_like_circuits(source, system, problems)
    _notice_overlaps(source, system, problems)
    return system


def _without_uneven_circuits(source: str, parts: Sequence[Part], problems: Problems) -> list[Part]:
    """Version 1 files may have a column of circuits that only groups parts, and must still open."""
    firsts: dict[str, Part] = {}
    uneven = {
        part.circuit: None
        for part in parts
        if part.circuit and not same_current(firsts.setdefault(part.circuit, part), part)
    }
    if uneven:
        problems.assume(
            source,
            f"the parts of circuit {listing([quote(name) for name in uneven])} carry different "
            "currents, so they are not in series and have no circuit's values; to join them, give "
            "them one current, and reverse a winding by the sign of its turns",
        )
    return [replace(part, circuit=None) if part.circuit in uneven else part for part in parts]


def _notice_repeated_names(source: str, system: System, problems: Problems) -> None:
    counts = Counter(part.name for part in system if part.name)
    if repeated := [quote(name) for name, count in counts.items() if count > 1]:
        problems.notice(
            source, f"several parts are named {listing(repeated)}; results add '#' and a position"
        )


def _notice_like_circuits(source: str, system: System, problems: Problems) -> None:
    firsts: dict[str, str] = {}
    for name in system.circuits:
        if (first := firsts.setdefault(name.casefold().strip("+- "), name)) != name:
            problems.assume(
                source,
                f"{quote(first)} and {quote(name)} are two circuits; the parts of one have the "
                "same name, and their signs in their turns",
            )
            return


def _notice_overlaps(source: str, system: System, problems: Problems) -> None:
    in_air = [
        (name, p)
        for name, p in zip(part_names(system), system, strict=True)
        if p.outlines and not p.is_matter
    ]
    parts = [part for _, part in in_air]
    drawn = [not (part.is_round_wire or part.is_rectangle) for part in parts]
    count, pairs = find_overlaps(parts, _MAX_CLOSE_PAIRS if any(drawn) else _SHOWN)
    if any(drawn):
        from coils.polygons import overlap

        pairs = [
            (i, j)
            for i, j in pairs
            if "round-wire" in (parts[i].kind, parts[j].kind)
            or overlap(parts[i].outlines[0], parts[j].outlines[0], math.inf)
        ]
        count, pairs = len(pairs), pairs[:_SHOWN]
    if count:
        shown = "; ".join(f"{quote(in_air[i][0])} and {quote(in_air[j][0])}" for i, j in pairs)
        more = f"; and {count - len(pairs):,} more pairs" if count > len(pairs) else ""
        problems.notice(
            source, f"parts overlap, and their currents add where they do: {shown}{more}"
        )
