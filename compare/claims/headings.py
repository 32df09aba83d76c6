"""What a heading in another code's results means. It is read by its words, in any order."""

import re

from coils.files.text import Glossary
from coils.files.text.titles import key_of
from compare.core.quantities import QUANTITIES

RESULTS = tuple(
    name
    for name, quantity in QUANTITIES.items()
    if quantity.owner != "point" and not quantity.is_given
)

_RESULTS = Glossary(
    {name: name for name in RESULTS}
    | {
        "inductance": "inductance, l, m, lij, mij, self, mutual, self inductance, "
        "mutual inductance",
        "secant_inductance": "secant inductance, apparent inductance",
        "incremental_inductance": "incremental inductance, differential inductance",
        "impedance": "impedance, z, zij, self impedance, mutual impedance",
        "resistance": "resistance, r, rij, ac resistance, ac r",
        "reactance": "reactance, xl, xij",
        "flux_linkage": "flux linkage, linkage, linked flux, flux, psi, ψ, lambda, λ",
        "axial_force": "axial force, force, force z, vertical force, axial, fz, f, lift, thrust",
        "radial_force": "radial force, force r, hoop force, radial, fr",
        "loss": "loss, losse, joule heat",
        "energy": "energy, wm, field energy",
        "coenergy": "coenergy, co energy, field coenergy",
    },
    synonyms={"loss": "losse"},
    fillers="total net magnetic stored matrix coil winding computed calculated simulated fem "
    "ohmic resistive eddy power",
)
_PURPOSES = {
    "value": "value values result",
    "quantity": "quantity",
    "unit": "unit units",
    "part": "name names label labels part parts coil coils pair i j row col column index on to "
    "target a b name1 name2 part1 part2 parta partb coil1 coil2 coila coilb coili coilj",
    "circuit": "circuit circuits circuit1 circuit2 circuita circuitb",
    "source": "from source by",
}
_FIELDS = {
    "r": "r rho ρ radius",
    "z": "z height",
    "br": "br brho bρ bradial radialfluxdensity fluxdensityr",
    "bz": "bz baxial axialfluxdensity fluxdensityz",
    "b": "b |b| bmag bnorm babs normb absb magb fluxdensity",
    "hr": "hr hrho hρ hradial",
    "hz": "hz haxial",
    "vector_potential": "a aphi aφ atheta vectorpotential",
    "flux": "flux",
    "cartesian": "bx by hx hy",
}
_BY_KEY, _FIELDS_BY_KEY = (
    {title: role for role, titles in table.items() for title in titles.split()}
    for table in (_PURPOSES, _FIELDS)
)
_BY_KEY |= {key_of(name): name for name in RESULTS}
# Bars, a ratio or a percentage make another quantity of the same words.
_DERIVED = re.compile(r"[|^²]")


def role_of(title: str) -> str | None:
    """The quantity that a title names, or its other purpose in a long table.

    >>> [role_of(t) for t in ("Total magnetic energy", "fluxlinkage", "Force x", "|Z|", "Coil")]
    ['energy', 'flux_linkage', None, None, 'part']
    """
    if _DERIVED.search(title):
        return None
    return _BY_KEY.get(key_of(title)) or meaning_in(_RESULTS, title)


def field_role_of(title: str) -> str | None:
    """The same in a table of fields. "by" alone is no field: it names a force's source."""
    return None if title == "by" else _FIELDS_BY_KEY.get(key_of(title))


def meaning_in(glossary: Glossary, title: str) -> str | None:
    """As the glossary has it, or as it would if two words had not been run together."""
    if (found := glossary.meaning(title)) or not re.fullmatch(r"[A-Za-z]{3,30}", title):
        return found
    joined = title.lower().replace("numberof", "number")
    halves = (f"{joined[:k]} {joined[k:]}" for k in range(1, len(joined)))
    return next(filter(None, map(glossary.meaning, halves)), None)
