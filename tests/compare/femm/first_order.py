"""A plain first-order solver that writes .ans files, so that the tests need none of FEMM's.

It takes the steps that FEMM takes, with its own code: chords for arcs, and three nodes to a cell,
with a flux r·A that is linear in r² along each edge.
`python -m tests.compare.femm.first_order` writes the example in examples/systems.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import dot

from coils import MU0, BHCurve, Coil, System
from coils.files.femm.reading import read_model
from coils.files.text.problems import Problems
from coils.outline import Outline
from coils.system import Enclosure
from meshes.triangles.generation import generate
from meshes.triangles.mesh import distance_to_rectangle
from meshes.triangles.refinement import refined
from tests.coils.femm.sketch import Sketch

EXAMPLE = Path(__file__).parents[3] / "examples/systems/coarse-solenoid"


class Stored(NamedTuple):
    path: Path
    linked: complex  # ∫ A·J dV over the windings, with A linear on each cell


def curl(flux, r):
    return np.array([-flux.grad[1], flux.grad[0]]) / r


@skfem.BilinearForm
def stiffness(a, v, w):
    r = w.x[0]
    return w.reluctivity * dot(curl(a, r), curl(v, r)) * r


@skfem.BilinearForm
def mass(a, v, w):
    return w.weight * a * v / w.x[0]


@skfem.LinearForm
def load(v, w):
    return w.density * v + w.coercivity * v.grad[0]


def solve_to_file(sketch, path, size, radii=()):
    """Cells are about `size` long at the parts. An open model needs the `radii` of its spheres."""
    model = read_model("sketch", str(sketch), Problems(), 100)
    mesh, labels = _meshed(model, size, radii)
    points, triangles, rim = mesh.points, mesh.triangles, np.unique(mesh.edges[mesh.outer_edges])
    fixed = np.unique(mesh.edges[mesh.flux_tight_edges]) if model.boundary in _WALLED else []
    unknown, scales = np.arange(len(points)), np.ones(len(points))
    if model.boundary == "kelvin":
        (outside,) = (k for k, region in enumerate(model.regions) if region.is_external)
        labels = np.append(labels, np.full(len(labels), outside))
        triangles = np.vstack([triangles, triangles + len(points)])
        unknown = np.arange(2 * len(points))
        unknown[rim + len(points)] = rim
        # Paired nodes have the same A, so their fluxes go as their radii.
        scale = model.kelvin[2] / radii[-1]
        scales = np.append(scales, scale * scales)
        points = np.vstack([points, np.add(scale * points, (0, model.kelvin[0]))])
    fixed = np.union1d(fixed, np.flatnonzero(points[:, 0] == 0))
    free = np.setdiff1d(unknown, fixed)
    spread = sparse.eye_array(len(points), format="csr")[unknown][:, free] * scales[:, None]
    cells = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    flux, drives, linked = solved(model, cells, labels, spread.tocsr())

    def numbers(value):
        return f"{value.real:.12g}" + f"\t{value.imag:.12g}" * bool(model.system.frequency)

    lines = [f"{sketch}[Solution]", len(points)]
    nodes = zip(points / model.unit, flux, strict=True)
    lines += [f"{r:.12g}\t{z:.12g}\t{numbers(value)}\t0" for (r, z), value in nodes]
    rows = np.column_stack([triangles, labels])
    lines += [len(rows), *("\t".join(map(str, row)) for row in rows)]
    lines += [len(drives), *(f"{case}\t{numbers(value)}" for case, value in drives), 0, 0, ""]
    path.write_text("\n".join(map(str, lines)))
    return Stored(path, linked)


_WALLED = ("drawn", "shells")


def _meshed(model, size, radii):
    system = model.system
    if radii:
        balls = [Outline.circle(0, 0, radius) for radius in radii]
        marks = [Coil.polygon(ball.rings[0], current=0) for ball in balls[:-1]]
        # Windings stand in for all parts, as only they may overlap.
        shapes = [Coil(*part.outlines[0].bounds, outline=part.outline) for part in system]
        system = System([*shapes, *marks], enclosure=Enclosure(balls[-1], ("flux-tight",) * 2))
    mesh = generate(system, 1e-3)
    reach = max(part.r_outer for part in model.system)
    while True:
        away = np.min([distance_to_rectangle(part, mesh.centres) for part in model.system], axis=0)
        if not (long := mesh.diameters > size * (1 + away / reach)).any():
            break
        mesh = refined(mesh, long)
    roles = [region.role for region in model.regions]
    labels = np.full(len(mesh), roles.index("air"))
    shells = [k for k, role in enumerate(roles) if role == "shell"]
    for k, label in enumerate(shells):
        labels[~np.isin(np.arange(len(mesh)), mesh.section(len(model.system) + k))] = label
    for label, region in enumerate(model.regions):
        if region.part is not None:
            labels[mesh.section(region.part)] = label
    return mesh, labels


def solved(model, cells, labels, spread):
    basis = skfem.Basis(cells, skfem.ElementTriP2(), intorder=4)
    ends, radii = cells.facets, cells.p[0, cells.facets]
    lean = (radii[0] - radii[1]) / radii.sum(axis=0).clip(min=1e-300) / 4
    nodes = spread[ends[0]] * (0.5 - lean[:, None]) + spread[ends[1]] * (0.5 + lean[:, None])
    spread = sparse.vstack([spread, nodes], "csr")
    r, z = basis.global_coordinates()
    omega, regions = 2 * np.pi * (model.system.frequency or 0), model.regions

    def each(values):
        return np.array(values)[labels, None] * np.ones_like(r)

    def loaded(density, coercivity=0.0):
        return load.assemble(basis, density=density, coercivity=coercivity + 0 * r)

    areas = np.bincount(labels, basis.dx.sum(axis=1))
    added = [
        x.turns * x.supply.current.real / area if x.supply and not x.bulk_conductivity else 0.0
        for x, area in zip(regions, areas, strict=True)
    ]
    given = each(added) + each([x.current_density.real for x in regions])
    sigma = each([x.bulk_conductivity for x in regions])
    extra = 1j * omega * mass.assemble(basis, weight=sigma)
    if model.mixed:
        arc = cells.facets_satisfying(lambda x: x[0] > 0, boundaries_only=True)
        extra += mass.assemble(basis.boundary(arc), weight=model.mixed)
    # A solid turn has J = −σ·(gradient/r + jωA), with the gradient that gives its current.
    solid = [k for k, x in enumerate(regions) if x.supply and x.bulk_conductivity]
    shapes = [sigma / r * (labels == k)[:, None] for k in solid]
    ports = np.array([spread.T @ loaded(shape) for shape in shapes]).reshape(
        len(solid), -1 if solid else spread.shape[1]
    )
    conductances = np.diag([(shape * basis.dx).sum() for shape in shapes])
    source = spread.T @ loaded(given, each([x.coercivity * (not omega) for x in regions]))
    source = np.append(source, [-regions[k].supply.current for k in solid])

    height, inner, own = model.kelvin
    kelvin = (r**2 + (z - height) ** 2) * inner / (own or 1) ** 3
    factor = np.where(each([x.is_external for x in regions]), kelvin, 1)
    b, reluctivity = np.full_like(r, 1e-6), None
    for _ in range(1 if model.system.is_linear else 25):
        wanted = factor * np.choose(labels[:, None], [_reluctivity(x, b) for x in regions])
        reluctivity = wanted if reluctivity is None else np.sqrt(wanted * reluctivity)
        matrix = spread.T @ (stiffness.assemble(basis, reluctivity=reluctivity) + extra) @ spread
        blocks = [[matrix, ports.T], [1j * omega * ports, conductances]]
        found = sparse.linalg.spsolve(
            sparse.bmat(blocks, "csc") if solid else matrix.tocsc(), source
        )
        flux = spread @ found[: spread.shape[1]]
        b = np.hypot(*curl(basis.interpolate(flux.real), r)).clip(min=1e-6)
    drives = [(1, density / 1e6) for density in added]
    for k, gradient in zip(solid, found[spread.shape[1] :], strict=True):
        drives[k] = 0, gradient
    flux, linear = 2 * np.pi * flux[: cells.nvertices], basis.with_element(skfem.ElementTriP1())
    potential = linear.interpolate(flux / cells.p[0].clip(min=1e-300))
    return flux, drives, (given * potential * r * basis.dx).sum()


def _reluctivity(region, b):
    if isinstance(region.permeability, BHCurve):
        return region.permeability.field_strength(b) / b
    return np.full_like(b, 1 / (MU0 * region.permeability))


def example():
    """A solenoid round a ferrite rod, in millimetres, within a wall that is rather close."""
    sketch = Sketch(
        LengthUnits="millimeters",
        Comment='"Drawn and solved by the tests of coilcheck, not by FEMM"',
    )
    sketch.half_disc(80, boundary=sketch.define("Bdry", "A = 0", BdryType=0))
    sketch.box(6, 10, -15, 15)
    sketch.path((0, -20), (4, -20), (4, 20), (0, 20))
    sketch.label(8, 0, "Copper", circuit=sketch.circuit("coil", 1), turns=400)
    sketch.label(2, 0, "Ferrite", Mu_x=800)
    sketch.label(50, 0)
    return sketch


def write_example(stem=EXAMPLE):
    stem.with_suffix(".fem").write_text(str(example()))
    return solve_to_file(example(), stem.with_suffix(".ans"), 0.003)


if __name__ == "__main__":
    write_example()
