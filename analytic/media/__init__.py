"""Exact series for coils beside endless plates, around endless rods and near a sphere.

docs/methods/media.md derives them.
"""

from analytic.media.medium import is_source, reacts
from analytic.media.plates import Plates
from analytic.media.reactions import Reaction
from analytic.media.rods import Rods
from analytic.media.sphere import Sphere
from coils import System

__all__ = ["Reaction", "reaction", "reacts"]


def reaction(system: System, frequency: float | None = None) -> Reaction | None:
    """What the bodies add to the values in air, or None if no series fits the system."""
    sources = [part for part in system if is_source(part)]
    bodies = [part for part in system if reacts(part, frequency)]
    if not (sources and bodies and system.is_linear) or system.enclosure:
        return None
    if any(map(is_source, bodies)):
        return None
    for medium in (Plates, Rods, Sphere):
        if medium.fits(bodies, sources):
            return Reaction(medium(system, frequency))
    return None
