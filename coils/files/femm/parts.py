"""Convert a region of a FEMM model into a part."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coils.errors import InputError
from coils.files.femm.regions import BlockLabel
from coils.outline import Outline
from coils.parts import Body, Coil, Magnet, Part
from coils.physics import Material


def part_of(
    region: BlockLabel, outline: Outline, name: str, frequency: float, share: float
) -> Part:
    """`share` is that of its circuit's current: 1 in series."""
    if region.coercivity:
        return _magnet(region, outline, name)
    if not region.is_source:
        return Body(
            *outline.bounds, region.permeability, region.bulk_conductivity, name, outline=outline
        )
    solid, turns = is_solid(region), region.turns
    if region.supply is None:
        if frequency and region.bulk_conductivity:
            raise InputError(
                "a given current density in a solid conductor at a frequency is not modelled; "
                "put the region in a circuit, or give it no conductivity"
            )
        turns, current, conductivity = 1, region.current_density * tidy(outline.area), 0.0
    else:
        if solid and region.current_density:
            raise InputError(
                "a solid conductor with a circuit and a current density is not modelled"
            )
        current, conductivity = region.supply.current, region.conductivity
        if share != 1:
            current = complex(tidy(share * current.real), tidy(share * current.imag))
        if region.wire:
            conductivity *= abs(turns) * region.wire.metal_area / outline.area
    amplitude, phase = current.real, 0.0
    if current.imag:
        amplitude, phase = tidy(abs(current)), tidy(math.degrees(cmath.phase(current)))
    return Coil(
        *outline.bounds,
        turns,
        amplitude,
        "solid" if solid else "uniform",
        name,
        circuit=region.circuit,
        conductivity=conductivity,
        permeability=region.permeability,
        phase=phase,
        outline=outline,
    )


def with_losses(part: Part, region: BlockLabel, frequency: float, is_own: bool) -> tuple[Part, str]:
    """The part with its region's wire or hysteresis; and why not, where that is not modelled."""
    if region.wire and region.supply and isinstance(part, Coil):
        if not (strands := region.wire.round_strands):
            is_lossy = part.conductivity > 0
            return part, "square wire at a frequency is not modelled" if is_lossy else ""
        wire: dict[str, Any] = dict(zip(("wire_radius", "strands"), strands, strict=True))
        try:
            return replace(part, conductivity=region.conductivity, **wire), ""
        except InputError as error:
            return part, f"its wire is not modelled ({error})" if part.conductivity else ""
    if not region.lag:
        return part, ""
    if not (isinstance(part, Body) and 0 < region.lag < 90):
        return part, "hysteresis is modelled only in passive matter, with an angle from 0 to 90°"
    if not (frequency or is_own):
        return part, "hysteresis is read only from a model that has a frequency of its own"
    # FEMM's permeability is the magnitude of μ′ − jμ″ at a frequency, and μ′ without one.
    lag = math.radians(region.lag)
    real = part.material.initial_permeability * (math.cos(lag) if frequency else 1.0)
    return replace(part, permeability=tidy(real), loss_tangent=tidy(math.tan(lag))), ""


def is_solid(region: BlockLabel) -> bool:
    return bool(region.supply and region.conductivity and not region.wound)


def parallel_shares(members: Sequence[tuple[BlockLabel, Outline]], frequency: float) -> list[float]:
    """How a steady current divides: by conductance among solid turns, and else by area."""
    if any(region.turns != 1 for region, _ in members):
        raise InputError("turns other than 1 in a parallel circuit are not modelled")
    if len(members) == 1:
        return [1.0]
    if any(region.current_density for region, _ in members):
        raise InputError("a current density within a parallel circuit is not modelled")
    if all(is_solid(region) and outline.bounds[0] > 0 for region, outline in members):
        weights = [region.conductivity * area_over_radius(outline) for region, outline in members]
    elif frequency or any(is_solid(region) for region, _ in members):
        raise InputError(
            "a parallel circuit is modelled only as solid rings, or as steady windings"
        )
    else:
        weights = [outline.area for _, outline in members]
    return [weight / sum(weights) for weight in weights]


def area_over_radius(outline: Outline) -> float:
    """∫ dA/r, which is ∮ ln r dz."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    samples = (edge.sample((nodes + 1) / 2) for edge in outline.edges)
    r_outer = outline.bounds[1]
    return float(sum(weights @ (np.log(at.real / r_outer) * step.imag) for at, step in samples) / 2)


def tidy(value: float) -> float:
    """A short decimal, if the value is one but for the rounding of a product."""
    short = float(f"{value:.12g}")
    return short if abs(short - value) <= 1e-14 * abs(value) else value


def _magnet(region: BlockLabel, outline: Outline, name: str) -> Magnet:
    if region.supply or region.current_density:
        raise InputError("a magnet in a circuit, or with a current density, is not modelled")
    strength = Material(region.permeability).magnetization(region.coercivity)
    return Magnet(
        *outline.bounds,
        strength if region.permeability == 1 else tidy(strength),
        name,
        permeability=region.permeability,
        conductivity=region.bulk_conductivity,
        angle=region.angle,
        outline=outline,
    )
