"""The column headings that are recognized in tables of results, matched word by word."""

import re
from collections.abc import Callable

from coils.files.text import Glossary, units
from coils.files.text.titles import MAX_TITLE_LENGTH, key_of
from coils.files.text.words import words_of, words_of_list
from compare.core.quantities import (
    DEFINITIONS,
    QUANTITIES,
    SYMBOLS,
    find_definition,
    find_quantity,
    get_quantity,
)

IsName = Callable[[str], bool]  # whether a part, a circuit or a group is called so

RESULTS = tuple(
    name for name, each in QUANTITIES.items() if each.owner != "point" and not each.is_given
)
# The likeliest quantity in each SI unit is the first in the table.
BY_UNIT = {QUANTITIES[name].unit: name for name in reversed(RESULTS)}

_RESULTS = Glossary(
    {name: name for name in RESULTS}
    | {
        "inductance": "inductance, l, lij",
        "self_inductance": "self, self inductance",
        "mutual_inductance": "m, mij, m12, mutual, mutual inductance",
        "secant_inductance": "secant inductance, apparent inductance",
        "incremental_inductance": "incremental inductance, differential inductance",
        "impedance": "impedance, z, zij, self impedance, mutual impedance",
        "resistance": "resistance, r, rij, rac, ac resistance, ac r",
        "reactance": "reactance, xl, xij",
        "flux_linkage": "flux linkage, linkage, linked flux, flux, psi, ψ, lambda, λ",
        "force": "force, f",
        "axial_force": "axial force, force z, vertical force, axial, fz, lift, thrust",
        "force_x": "force x, fx",
        "force_y": "force y, fy",
        "torque_x": "torque x, tx",
        "torque_y": "torque y, ty",
        "torque_z": "torque z, tz",
        "radial_force": "radial force, force r, hoop force, radial, fr",
        "loss": "loss, losse, joule heat",
        "energy": "energy, wm, field energy",
        "coenergy": "coenergy, co energy, field coenergy",
    },
    synonyms={"loss": "losse"},
    fillers="total net magnetic stored matrix coil winding computed calculated simulated fem "
    "ohmic resistive eddy power component",
)
_FIELDS = Glossary(
    {
        "br": "flux density r, field r, b r",
        "bz": "flux density z, field z, b z",
        "b": "flux density, flux density norm, flux density magnitude",
        "hr": "field strength r, h r",
        "hz": "field strength z, h z",
        "vector_potential": "vector potential, vector potential phi",
    },
    synonyms={"r": "radial rho ρ", "z": "axial"},
    fillers="magnetic component",
)
_MESHES = Glossary(
    {
        "size": "h, dx, size, spacing, element size, element length, edge length, h size",
        "cells": "element",
        "solids": "tetrahedra, tetrahedra element",
        "dofs": "dof, degree freedom, unknown, equation",
        "nodes": "node, vertice, point",
        "time": "time, second",
        "degree": "p, order, degree, polynomial degree, polynomial order, element order, "
        "element degree, p order, basis order, shape function order, discretization order",
    },
    synonyms={
        "element": "cell elem triangle tri quadrilateral quad",
        "tetrahedra": "tetrahedron tetrahedral tetra tet hexahedra hexahedron hexahedral hexa hex "
        "brick prism voxel",
    },
    fillers="number n total mesh grid finite domain solved for normalized normalised relative max "
    "maximum mean average global characteristic target cpu solve solution run wall elapsed real",
)
# A heading of these words alone, such as "air box size", gives the outer boundary's distance.
_WALLS = frozenset(words_of_list("boundary box wall truncation"))
_OUTSIDE = _WALLS | frozenset(words_of_list("domain air region far field sphere exterior"))
_EXTENTS = frozenset(words_of_list("outer radius r distance size width extent padding diameter"))
_FREQUENCY = Glossary({"frequency": "frequency, freq"}, fillers="operating excitation source")

# Headings that are known as a whole, without their punctuation.
_PURPOSES = {
    "value": "value values result",
    "quantity": "quantity",
    "unit": "unit units",
    "part": "name names label labels part parts coil coils pair i j row col column index on to "
    "target a b name1 name2 part1 part2 parta partb coil1 coil2 coila coilb coili coilj group",
    "circuit": "circuit circuits circuit1 circuit2 circuita circuitb",
    "source": "from source by",
} | {name: key_of(name) for name in RESULTS}
_AT_A_POINT = {
    "r": "r rho ρ radius",
    "z": "z height",
    "br": "br brho bρ bradial radialfluxdensity fluxdensityr radialfield",
    "bz": "bz baxial axialfluxdensity fluxdensityz axialfield",
    "b": "b |b| bmag bnorm babs normb absb magb fluxdensity",
    "hr": "hr hrho hρ hradial",
    "hz": "hz haxial",
    "vector_potential": "a aphi aφ atheta vectorpotential",
    "flux": "flux psi",
    "cartesian": "bx by hx hy",
}
_BY_KEY, _FIELDS_BY_KEY = (
    {title: role for role, titles in table.items() for title in titles.split()}
    for table in (_PURPOSES, _AT_A_POINT)
)
UNMISTAKABLE_FIELDS = frozenset(("br", "bz", "hr", "hz", "cartesian"))
REMARKS = frozenset(
    ("note", "notes", "comment", "comments", "remark", "remarks", "source", "case", "row")
)
MESH_LABELS = REMARKS | {"level", "mesh", "grid", "pass", "run", "name"}
# Beside a shape's dimensions, these and single letters are dimensions too. Only a capital is not.
_ALSO_DIMENSIONS = frozenset(("axial", "radial", "lift", "lambda", "self", "wm", "xl"))
_CAPITALS = {"L": "self_inductance", "M": "mutual_inductance", "F": "force"}
# What would make a row's system another one than that of the file of parts.
_SETTINGS = frozenset(
    words_of_list(
        "x y z r xc yc zc dx dy dz offset shift position displacement distance separation gap "
        "stroke liftoff lift misalignment eccentricity radius diameter height length width "
        "thickness angle tilt yaw pitch roll theta phi phase rotation permeability mu mur μ μr "
        "conductivity sigma σ resistivity temperature frequency freq omega ω current amp turns"
    )
)

# COMSOL and Maxwell put the name of an interface or a parameter first, as in mf.Bz.
_SCOPE = re.compile(r"^(?:(?:comp|mf|mfnc|mef|emqa|Matrix|Force)\d*\.)+(?=[A-Za-z])")
# Bars or a power make another quantity of the same words.
_DERIVED = re.compile(r"[|^²]")
# A column of a numbered matrix: M[i][2], L(:,2), Z_i2.
_INDEXED = re.compile(r"([^\W\d_]+?)[\s_]*[\[({]?\s*[i:*][\s,_\])\[(]*(\d{1,6})\s*[\])}]?", re.I)
_CALL = re.compile(r"(?<!\w)(\w+)\((?=([^()]*))")
# While a line is split into cells, other marks stand for the comma and the blank of k(p, s).
HIDE_COMMAS, SHOW_COMMAS = str.maketrans(", ", "，␣"), str.maketrans("，␣", ", ")
_ARGUMENTS = re.compile(r"\([^()]*\)")
# With § for each bracket: two operands side by side, as in "L§ real" or "L§ §", or a unit.
_PROSE = re.compile(r"(?:[^\W\d]|§)\s+[\w§]|\d\s+[\d§]|§§|[,\[{<]")


def without_scope(title: str) -> str:
    """
    >>> without_scope("comp1.mf.Bz"), without_scope("Matrix1.L(a,b)"), without_scope("Max.flux")
    ('Bz', 'L(a,b)', 'Max.flux')
    """
    return _SCOPE.sub("", title.partition(" @ ")[0])


def role_of(title: str) -> str | None:
    """The name in `QUANTITIES` that a title means, or its other purpose in a long table.

    >>> [role_of(t) for t in ("Total magnetic energy", "fluxlinkage", "Force w", "|Z|", "Coil")]
    ['energy', 'flux_linkage', None, None, 'part']
    """
    if _DERIVED.search(title := without_scope(title)):
        return None
    if purpose := _BY_KEY.get(key_of(title)):
        return purpose
    return get_quantity(name).name if (name := _meaning_in(_RESULTS, title)) else None


def field_role_of(title: str, unit: str | None = None) -> str | None:
    """The same in a table of fields. "by" alone is no field: it names a force's source.

    >>> [field_role_of("Magnetic field, z component", unit) for unit in ("mT", "A/m")]
    ['bz', 'hz']
    """
    if (title := without_scope(title)) == "by":
        return None
    by_words = None if _DERIVED.search(title) or "(" in title else _FIELDS.meaning(title)
    role = _FIELDS_BY_KEY.get(key_of(title)) or by_words
    if unit and "field" in title.lower() and units.converts(unit, "A/m"):
        return {"br": "hr", "bz": "hz"}.get(role or "", role)
    return role


def mesh_role_of(title: str) -> str | None:
    """What a column says about a mesh, such as its "size", "dofs", "degree" or "boundary"."""
    words = set(words_of(title))
    if words & _OUTSIDE and words <= _OUTSIDE | _EXTENTS and words & (_EXTENTS | _WALLS):
        return "boundary"
    return _meaning_in(_MESHES, title)


def quantity_beside_dimensions(title: str) -> str | None:
    """What a title plainly means in a table of shapes, as a name that `--quantity` takes.

    >>> [quantity_beside_dimensions(t) for t in ("Mutual", "Total force", "Bz", "l", "lift")]
    ['mutual_inductance', 'force', 'bz', None, None]
    """
    words, key = words_of(title), key_of(title)
    if len(key) < 2 or key in _ALSO_DIMENSIONS or _DERIVED.search(title):
        return None
    if (field := field_role_of(title)) in QUANTITIES:
        return field
    if any(len(word) == 1 or word in _ALSO_DIMENSIONS for word in words) and len(key) < 12:
        return _RESULTS.meaning(title) if "force" in words else None  # not "coil r" or "total l"
    spelled = _meaning_in(_RESULTS, title) if len(key) > 8 else _RESULTS.meaning(title)
    return spelled or defined_by(title)


def quantity_by_capital(title: str) -> str | None:
    """That of L, M or F, with any subscript. It serves where no title is plainer."""
    return _CAPITALS.get(re.split(r"[\W_]", title)[0])


def defined_by(title: str, *, by_symbol: bool = False) -> str | None:
    """The key in `DEFINITIONS` whose words these are. A symbol such as k may mean much else."""
    found = find_definition(title)
    return found if len(words_of(title)) > 1 or (by_symbol and found == title) else None


def indexed(title: str) -> tuple[str, str] | None:
    """The quantity and the number in the title of a matrix's column.

    >>> indexed("M[i][2]"), indexed("Z(:,10)"), indexed("Phi2")
    (('inductance', '2'), ('impedance', '10'), None)
    """
    found = _INDEXED.fullmatch(title)
    role = role_of(found[1]) if found else None
    return (role, found[2]) if found and role and role in RESULTS else None


def is_frequency(name: str, unit: str | None) -> bool:
    """A bare F is a force."""
    return _FREQUENCY.knows(name) or (name.lower() == "f" and units.measures(unit, "Hz"))


def is_setting(title: str) -> bool:
    """Whether such a column could make a row's system another one, as a gap would."""
    words = {word.rstrip("0123456789") for word in words_of(title)}
    is_result = words & {"error", "change", "delta", "loss", "density", "time"}
    return bool(words & _SETTINGS) and not is_result


def may_be_a_name(text: str) -> bool:
    """For `expression_in`, where the parts are not known yet."""
    is_a_unit = units.is_exact(text) or any(units.measures(text, x) for x in ("m", units.PURE))
    return text == "A" or (text.isidentifier() and not is_a_unit)


def expression_in(title: str, is_name: IsName) -> str | None:
    """The title as an expression in quantities, if it is one, with no unit and no prose.

    >>> titles = ("k(p, s)", "L(p)/air(L(p))", "Re(dZ(p))", "L(mH)", "L(p) [mH]", "L(p) real")
    >>> [expression_in(title, {"p", "s"}.__contains__) for title in titles]
    ['k(p, s)', 'L(p)/air(L(p))', 'real(dZ(p))', None, None, None]
    """
    title = title.translate(SHOW_COMMAS).replace("（", "(").replace("）", ")")
    if "(" not in title or len(title) > MAX_TITLE_LENGTH or indexed(title):
        return None
    text = outline = without_scope(title).strip()
    while _ARGUMENTS.search(outline):
        outline = _ARGUMENTS.sub("§", outline)
    # A mistyped name must not make L(x)/size a plain L.
    tests = (is_name, may_be_a_name) if re.search(r"§\s*[-+*/^]", outline) else (is_name,)
    calls = (
        _is_a_quantity_of(word, inside, test)
        for word, inside in _CALL.findall(text)
        for test in tests
    )
    if _PROSE.search(outline) or not any(calls):
        return None
    return re.sub(r"(?<!\w)Im\(", "imag(", re.sub(r"(?<!\w)Re\(", "real(", text))


def is_symbol(word: str) -> bool:
    """Whether an expression may call it. In a heading, r and z are no R and Z."""
    is_spelled_out = len(word) > 2 and bool(find_quantity(word) or find_definition(word))
    return word in SYMBOLS or word in DEFINITIONS or is_spelled_out


def _is_a_quantity_of(word: str, inside: str, is_name: IsName) -> bool:
    """In L(H) or R(mm) the bracket holds a unit, whatever the parts are called."""
    inside, row = inside.strip(), find_quantity(word)
    if not is_symbol(word):
        return word in ("air", "dc") and bool(find_quantity(inside))
    if "," in inside or inside.startswith(("'", '"')):
        return True
    if row is None:
        return is_name(inside) or may_be_a_name(inside)
    is_a_position = len(word) == 1 and row.needs_frequency and units.measures(inside, "m")
    is_a_unit = units.converts(inside, row.unit) or is_a_position
    return bool(row.rank) and is_name(inside) and not is_a_unit


def _meaning_in(glossary: Glossary, title: str) -> str | None:
    """As the glossary has it, or as it would if two words had not been run together."""
    if (found := glossary.meaning(title)) or not re.fullmatch(r"[A-Za-z]{3,30}", title):
        return found
    joined = title.lower().replace("numberof", "number")
    halves = (f"{joined[:k]} {joined[k:]}" for k in range(1, len(joined)))
    return next(filter(None, map(glossary.meaning, halves)), None)
