"""Which values symmetry makes zero among shifted and tilted parts. It is read from the parts.

The mirrors that are tried pass through the centre of the parts in question: the planes across x, y
and z and across the parts' own axes, and the inversion.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from coils import Part, System
from coils.arguments import Array
from coils.frames import POSE_ROUNDING
from coils.system import centre_of
from compare.core.symmetry import EVEN, NEITHER, ODD, Currents, reacts


def has_no_load(
    system: System, currents: Currents, members: Sequence[int], is_torque: bool, axis: int
) -> bool:
    """Whether the force on some parts along x, y or z is zero, or their torque about it."""
    parts, direction = [system[k] for k in members], np.eye(3)[axis]
    if not any(currents[k] or reacts(system, system[k]) for k in members):
        return True
    centre = np.array(centre_of(parts))
    if is_torque and all(_is_round_about(part, centre, direction) for part in parts):
        return True
    own = [current if k in members else 0 for k, current in enumerate(currents)]
    others = [current - mine for current, mine in zip(currents, own, strict=True)]
    is_in_air = not any(reacts(system, part) for part in system)
    for mirror in _mirrors([]):
        sign = mirror[axis, axis] * (np.linalg.det(mirror) if is_torque else 1)
        ours = _parity(system, own, mirror, centre, members)
        # In air a load is a product of the two sets of currents. Matter adds their squares.
        theirs = ours and _parity(system, others if is_in_air else currents, mirror, centre)
        if is_in_air and sign * ours * theirs < 0:
            return True
        if not is_in_air and sign < 0 and theirs and ours == (theirs if any(own) else EVEN):
            return True
    return False


def link_no_flux(system: System, first: Currents, second: Currents) -> bool:
    """Whether one set of currents is even in some mirror, and the other odd."""
    sets = [
        [p for p, current in zip(system, each, strict=True) if current] for each in (first, second)
    ]
    return system.is_linear and any(
        _parity(system, first, mirror, centre) * _parity(system, second, mirror, centre) == ODD
        for parts in sets
        if parts
        for centre in [np.array(centre_of(parts))]
        for mirror in _mirrors([parts[0].axis])
    )


def _mirrors(normals: Iterable[Sequence[float]]) -> Iterator[Array]:
    yield -np.eye(3)
    for normal in (*np.eye(3), *normals):
        yield np.eye(3) - 2 * np.outer(normal, normal)


def _parity(
    system: System, currents: Currents, mirror: Array, centre: Array, among: Sequence[int] = ()
) -> int:
    """EVEN, ODD or NEITHER, for these currents and the matter of the system, or of some parts."""
    acting = [k for k in among or range(len(system)) if currents[k] or reacts(system, system[k])]
    possible, unmatched = {EVEN, ODD}, set(acting)
    for k in acting:
        part = system[k]
        place, axis = centre + mirror @ (part.centre - centre), mirror @ part.axis
        for j in sorted(unmatched):
            if sense := _sense(part, system[j], place, axis):
                break
        else:
            return NEITHER
        unmatched.remove(j)
        # A current that circles an axis circles the mirrored axis the other way.
        image, found = -sense * currents[k] * _turns(part), currents[j] * _turns(system[j])
        possible = {sign for sign in possible if abs(image - sign * found) <= 1e-15 * abs(found)}
    return max(possible, default=NEITHER)


def _sense(part: Part, other: Part, place: Array, axis: Array) -> int:
    """1 or −1 if `other` is the part put at that place along or against that axis; else 0."""
    size = np.linalg.norm(place) + np.linalg.norm(other.centre) + min(part.r_outer, part.height)
    size = size if np.isfinite(size) else np.linalg.norm(place)
    offset, sense = place - other.centre, int(np.sign(axis @ other.axis))
    is_plate = np.isinf(part.r_outer) and not part.r_inner
    if np.linalg.norm(offset @ axis if is_plate else offset) > 2 * POSE_ROUNDING * size:
        return 0
    if np.linalg.norm(np.cross(axis, other.axis)) > POSE_ROUNDING:
        return 0
    is_plain = part.is_rectangle and np.isfinite(part.height) and not part.source.direction[0]
    if not is_plain:  # its two ends may differ, so it can only be its own image, upright
        return int(part is other and sense > 0)
    ours, theirs = (
        (
            p.r_inner,
            p.r_outer,
            p.material,
            p.source.distribution,
            p.is_rectangle,
            p.source.direction[0],
        )
        for p in (part, other)
    )
    return sense * (ours == theirs and abs(part.height - other.height) <= POSE_ROUNDING * size)


def _turns(part: Part) -> float:
    radial, axial = part.source.direction
    return part.turns * (1 if radial else axial)


def _is_round_about(part: Part, centre: Array, direction: Array) -> bool:
    aside = np.linalg.norm(np.cross(part.centre - centre, direction))
    is_upright = np.linalg.norm(np.cross(part.axis, direction)) <= POSE_ROUNDING
    return bool(is_upright and aside <= POSE_ROUNDING * np.linalg.norm(centre))
