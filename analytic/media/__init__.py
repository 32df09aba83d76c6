"""Exact series for coils beside endless plates, around endless rods and near a sphere.

docs/methods/media.md derives them.
"""

from analytic.media.plates import Plates
from analytic.media.reactions import Reaction
from analytic.media.rods import Rods
from analytic.media.sphere import Sphere
from coils import System

__all__ = ["Reaction", "reaction"]


def reaction(system: System, frequency: float | None = None) -> Reaction | None:
    """What the bodies add to the values in air, or None if no series fits the system."""
    sources = [part for part in system if part.source.distribution != "none"]
    if not 0 < len(sources) < len(system) or system.enclosure or not system.is_linear:
        return None
    if any(p.material.is_magnetic or (frequency and p.material.conductivity) for p in sources):
        return None
    for medium in (Plates, Rods, Sphere):
        if medium.fits(system):
            return Reaction(medium(system, frequency))
    return None
