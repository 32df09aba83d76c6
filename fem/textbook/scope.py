"""Check that a system is within the textbook solver's scope, and refuse it by name if not."""

import dataclasses
from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
import skfem

from coils import InputError, Part, System, part_names
from coils.validation import real_number

# The fields of a part that it models, or that do nothing to a steady field. Any other must keep
# its default, so that a part which learns something new is refused until this solver does too.
_REQUIRED = {"r_inner", "r_outer", "z_min", "z_max", "magnetization", "radius", "wire_radius"}
_OPTIONAL = {
    *("outline", "z", "pitch", "turns", "current", "density", "permeability", "angle"),
    *("name", "circuit", "group", "conductivity", "phase"),
    *("loss_tangent", "wire_radius", "strands"),
}
MIN_DISTANCE, MAX_DISTANCE = 1.1, 1000
MAX_REFINE, MAX_ELEMENT_DEGREE = 8, 8


def check_system(system: System) -> None:
    if system.frequency:
        raise _refusal(f"a frequency ({system.frequency:g} Hz)")
    if system.enclosure:
        raise _refusal("an enclosure, which `with_boundary('open')` removes")
    for name, part in zip(part_names(system), system, strict=True):
        if what := _unmodelled(part):
            raise _refusal(f"{what}, as in {name!r}")


def _unmodelled(part: Part) -> str | None:
    for field in dataclasses.fields(part):
        known = _REQUIRED if field.default is dataclasses.MISSING else _OPTIONAL
        if field.name not in known and (value := getattr(part, field.name)) != field.default:
            return f"{type(part).__name__}'s {field.name} = {value!r}"
    if part.material.curve:
        return "a B-H curve"
    if part.is_endless:
        return "an endless body"
    if not (part.width or part.height):
        return "a loop of no section, whose energy is infinite"
    return None


def _refusal(what: str) -> InputError:
    return InputError(f"the textbook solver does not take {what}; use fem.solve")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"{name} = {value!r} must be one of {', '.join(map(repr, choices))}")


def check_mesh_settings(distance: object, refine: Any, mesh: object) -> None:
    if not MIN_DISTANCE <= (real_number(distance) or 0) <= MAX_DISTANCE:
        raise InputError(
            f"distance = {distance!r} must be from {MIN_DISTANCE} to {MAX_DISTANCE} sizes"
        )
    if mesh is not None and distance != 10:
        raise InputError("a mesh file has its own boundary; leave out distance")
    if not (isinstance(refine, Integral) and 0 <= int(refine) <= MAX_REFINE):
        raise InputError(f"refine = {refine!r} must be a whole number from 0 to {MAX_REFINE}")


def checked_degree(element: Any) -> int:
    """The degree of a continuous scalar element. It is tried out, so that a user's own is too."""
    name = type(element).__name__
    if not isinstance(element, skfem.Element):
        raise InputError(f"element = {element!r} must be an object such as skfem.ElementTriP2()")
    # The others are vectors, or polynomials in r and z, which come apart along a curved edge.
    if not isinstance(element, skfem.ElementH1) or element.refdom is not skfem.refdom.RefTri:
        raise InputError(f"{name} is not a scalar element mapped from the reference triangle")
    if element.maxdeg > MAX_ELEMENT_DEGREE:
        raise InputError(f"{name} is above degree {MAX_ELEMENT_DEGREE}, where the quadrature ends")
    mesh = skfem.MeshTri().refined()
    sides = [skfem.InteriorFacetBasis(mesh, element, side=side, intorder=19) for side in (0, 1)]
    u = np.random.default_rng(0).random(sides[0].N)
    if not np.allclose(*(side.interpolate(u) for side in sides)):
        raise InputError(f"{name} is not continuous from one cell to the next")

    x, y = points = np.random.default_rng(0).dirichlet([1, 1, 1], 200).T[:2]
    count = len(sides[0].basis)
    shapes = np.array([element.lbasis(points, i)[0] + 0 * x for i in range(count)]).T
    for degree in range(element.maxdeg + 2):
        monomials = np.array([x**i * y ** (degree - i) for i in range(degree + 1)]).T
        if abs(shapes @ np.linalg.lstsq(shapes, monomials)[0] - monomials).max() > 1e-8:
            break
    if degree < 2:
        raise InputError(f"{name} cannot hold a linear function, so it would not converge")
    return degree - 1
