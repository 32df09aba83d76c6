"""How far off first-order elements are on the mesh that a written .fem file asks for.

FEMM is not run. Its steps are repeated: Shewchuk's Triangle (`pip install triangle`) meshes the
file by its sizes, and the tests' first-order solver solves it. `--auto` takes FEMM's default sizes.

    python -m benchmarks.femm_meshes [--auto] [NAME ...]
"""

import cmath
import math
import sys
import tempfile
import warnings
from itertools import pairwise
from pathlib import Path

import numpy as np
import skfem
import triangle
from scipy import sparse

import coils
import fem
from coils import Body, Coil, System
from coils.files.femm.reading import read_model
from coils.files.femm.records import Records, parse_records
from coils.files.text.problems import Problems
from tests.compare.femm.first_order import solved

SYSTEMS = {
    "thick": System([Coil(0.02, 0.04, 0, 0.02, 100)]),
    "solenoid": System([Coil(0.02, 0.021, 0, 0.1, 100)]),
    "pancake": System([Coil(0.01, 0.05, 0, 0.001, 30)]),
    "ring": System([Coil(1, 1.03, 0, 0.03, 10)]),
    "pair": System([Coil(0.18, 0.22, 0, 0.06, 30), Coil(0.28, 0.32, 0.3, 0.36, 20)]),
    "rod": System([Coil(0.006, 0.01, -0.015, 0.015, 400), Body(0, 0.004, -0.02, 0.02, 800)]),
    "pot": coils.load(Path(__file__).parents[1] / "examples/systems/pot-core.csv"),
    "plate": System(
        [Coil(0.006, 0.01, 0.001, 0.006, 100), Body(0, 0.03, -0.003, 0, 1, 3.5e7)], frequency=1e4
    ),
}


def drawing(records: Records) -> tuple[np.ndarray, list[tuple[int, int]], list[list[int]]]:
    """Points and segments, with chords for arcs and a point near each end of a line."""
    points = [complex(row.number(0), row.number(1)) for row in records.tables["numpoints"]]
    lines = [(row.whole(0), row.whole(1)) for row in records.tables["numsegments"]]
    near = np.mean([abs(points[a] - points[b]) for a, b in lines]) / 500
    chains, rims = [], []
    for a, b in lines:
        share = near / abs(points[b] - points[a])
        stops = [share, 1 - share] if share < 1 / 3 else []
        points += [points[a] + stop * (points[b] - points[a]) for stop in stops]
        chains.append([a, *range(len(points) - len(stops), len(points)), b])
    for row in records.tables["numarcsegments"]:
        a, b, sweep = row.whole(0), row.whole(1), math.radians(row.number(2))
        count, turn = math.ceil(row.number(2) / row.number(3)), cmath.rect(1, sweep)
        centre = (points[b] - turn * points[a]) / (1 - turn)
        steps = [cmath.rect(1, sweep * k / count) for k in range(1, count)]
        points += [centre + (points[a] - centre) * step for step in steps]
        chains.append([a, *range(len(points) - len(steps), len(points)), b])
        rims += [chains[-1]] * bool(row.whole(4))
    places = np.array([(point.real, point.imag) for point in points])
    return places, [pair for chain in chains for pair in pairwise(chain)], rims


def first_order(text: str, is_automatic: bool) -> tuple[complex, int]:
    """∫ A·J dV over the windings, and the number of triangles."""
    records, model = parse_records(text), read_model("", text, Problems(), 100)
    points, segments, (inner, outer) = drawing(records)
    default = (np.hypot(*np.ptp(points, axis=0)) / 100) ** 2
    labels = [
        (*region.point, k, default if is_automatic else math.pi * row.number(3) ** 2 / 4)
        for k, (region, row) in enumerate(
            zip(model.regions, records.tables["numblocklabels"], strict=True)
        )
    ]
    shape = {"vertices": points, "segments": segments, "regions": labels}
    # A first pass divides the lines; the second keeps the paired arcs alike.
    first = triangle.triangulate(shape, "pq33Aa")
    ends = first["vertices"][first["segments"]]
    is_axis = (ends[..., 0] == 0).all(axis=1)
    axis = np.unique(ends[is_axis].reshape(-1, 2), axis=0)
    fresh = [p for p in axis if not (points == p).all(axis=1).any()]
    mesh = triangle.triangulate(shape | {"vertices": np.vstack([points, *fresh])}, "pq33AaY")
    points, triangles = mesh["vertices"], mesh["triangles"]
    unknown, scales = np.arange(len(points)), np.ones(len(points))
    unknown[outer], scales[outer] = inner, model.kelvin[2] / model.kelvin[1]
    free = np.setdiff1d(unknown, np.flatnonzero(points[:, 0] == 0))
    spread = sparse.eye_array(len(points), format="csr")[unknown][:, free] * scales[:, None]
    cells = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    regions = mesh["triangle_attributes"].ravel().astype(int)
    return solved(model, cells, regions, spread.tocsr())[2], len(triangles)


def main(arguments: list[str]) -> None:
    warnings.simplefilter("ignore", coils.Notice)
    for name in [name for name in arguments if name in SYSTEMS] or SYSTEMS:
        system = SYSTEMS[name]
        with tempfile.TemporaryDirectory() as folder:
            coils.save_femm(system, path := Path(folder) / "a.fem")
            linked, count = first_order(path.read_text("utf-8"), "--auto" in arguments)
        currents, solution = np.array([part.current for part in system]), fem.solve(system, 1e-5)
        if system.frequency:
            true = solution.impedance[0, 0] / (2j * math.pi * system.frequency)
        else:
            true = np.nansum(currents * solution.flux_linkage)
        print(f"{name:10} {count:8,} triangles {100 * abs(linked / true - 1):7.3f}%", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
