"""The field-shaping (F) and ohmic (E) coils in EFIT's mhdin.dat."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from coils.errors import InputError
from coils.files.machines.pieces import Assume, Circuits, edges, exact, numbers, rectangle
from coils.files.text.problems import located
from coils.parallelograms import is_sheared, parallelogram
from coils.parts import Coil

Namelist = dict[str, list[Any]]

# With F or E for the brackets.
_PER_FAMILY = "R{} Z{} W{} H{} A{} A{}2 {}CID {}CTURN {}CNAME TURN{}C N{}COIL"
_LEFT_OUT = {"RVS": "the vessel", "RACOIL": "the divertor coil"}
KEYS = {
    *_PER_FAMILY.replace("{}", "F").split(),
    *_PER_FAMILY.replace("{}", "E").split(),
    *_LEFT_OUT,
    "NSHIFTRZ",
}


def circuits(root: Namelist, assume: Assume) -> Circuits:
    # A first radius that is negative, or left out, tells EFIT that a table follows the namelist.
    listed = [family for family in "FE" if exact((root.get(f"R{family}") or [0])[0] or 0, "R") > 0]
    if not listed or ("F" not in listed and root.keys() & {"RF", "FCID", "TURNFC"}):
        raise InputError(
            "this is a Fortran namelist without EFIT's RF, ZF, WF and HF, and is not read; a table "
            "that follows a namelist can be given on its own, under the header R Z W H AF AF2"
        )
    if any(root.get("NSHIFTRZ", ())):
        raise InputError("NSHIFTRZ shifts or tilts F coils off the axis, which is not modelled")
    if "E" not in listed and root.keys() & {"RE", "ECID", "ECTURN", "ECNAME"}:
        assume("the namelist has no RE, so the E coils are left out")
    if left_out := [what for key, what in _LEFT_OUT.items() if key in root]:
        assume(f"only the F and E coils are read, and not {' or '.join(left_out)}")
    for family in listed:
        names = root.get(f"{family}CNAME", [])
        for group, coils in sorted(_groups(root, family, assume).items()):
            named = group <= len(names) and isinstance(names[group - 1], str) and names[group - 1]
            yield named or f"{family}{group}", coils


def _groups(root: Namelist, family: str, assume: Assume) -> dict[int, list[Coil]]:
    """The sections with one number in FCID are in series. FCTURN is that of a section, and TURNFC
    multiplies it for the whole group."""
    stated = root.get(f"N{family}COIL")
    count = int(exact(stated[0], f"N{family}COIL")) if stated else len(root[f"R{family}"])
    if count < 0:
        raise InputError(f"N{family}COIL is negative")
    sizes = [_column(root, letter + family, count) for letter in "RZWH"]
    angles = [_column(root, key, count, default=0) for key in (f"A{family}", f"A{family}2")]
    ids, own, shared = f"{family}CID", f"{family}CTURN", f"TURN{family}C"
    numbering = _column(root, ids, count) if ids in root else map(Fraction, range(1, count + 1))
    turns = _column(root, own, count) if own in root else [Fraction(1)] * count
    if not root.keys() & {own, shared}:
        assume(f"there is no {own}, so each {family} coil has one turn")
    factors = numbers(root, shared) if shared in root else None
    groups = defaultdict(list)
    for k, (group, *section) in enumerate(zip(numbering, *sizes, strict=True)):
        with located(f"{family} coil {k + 1}"):
            if group.denominator > 1 or not 1 <= group <= (len(factors) if factors else group):
                raise InputError(f"its {ids}, {float(group):g}, is not the number of a group")
            if total := turns[k] * (factors[int(group) - 1] if factors else 1):
                base, side = (float(angle[k]) for angle in angles)
                if base and is_sheared(0, side):
                    assume(f"A{family}2 is ignored where A{family} is given too, as in EFIT")
                groups[int(group)].append(_coil(section, total, base, side))
    return groups


def _column(root: Namelist, key: str, count: int, default: int | None = None) -> list[Fraction]:
    values = root.get(key, [])
    if default is not None:
        values = [default if v is None else v for v in values] + [default] * (count - len(values))
    if len(values) < count or None in values[:count]:
        raise InputError(f"{key} needs a value for each of {count:,} coils")
    return numbers({key: values[:count]}, key)


def _coil(sizes: list[Fraction], turns: Fraction, base: float, side: float) -> Coil:
    if not is_sheared(base, side):
        return rectangle(sizes, turns)
    outline = parallelogram(*edges(*sizes), base, side)
    return Coil(*outline.bounds, float(turns), outline=outline)
