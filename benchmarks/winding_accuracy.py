"""The model of a wound section against the same winding with every turn meshed.

python -m benchmarks.winding_accuracy COUNT SEED
"""

import math
import sys
import warnings
from dataclasses import replace

import numpy as np

import fem
from coils import MU0, Body, Coil, Notice, Part, System, meshed_turns

COPPER, RADIUS = 58e6, 0.25e-3
SURROUNDINGS = ("air", "gap", "gap", "rod", "plate", "second winding")
LATTICES = ("square", "square", "oblong", "uneven", "staggered", "litz")


def random_case(seed: int) -> tuple[System, dict[str, object]]:
    """A winding of at most 60 strands, and what is around it."""
    rng = np.random.default_rng(seed)
    around, lattice = SURROUNDINGS[seed % 6], LATTICES[seed // 6 % 6]
    layers = int(rng.integers(1 + (lattice == "staggered"), 7))
    each = int(rng.integers(max(layers, 3), min(60 // layers, 20) + 1))
    pitch = 2 * RADIUS * (1 + math.exp(rng.uniform(math.log(0.03), math.log(2))))
    across, along, count = layers * pitch, each * pitch, layers * each
    if lattice == "oblong":
        across = layers * max(2.02 * RADIUS, pitch * math.exp(rng.uniform(-0.7, 0.3)))
    elif lattice == "uneven":
        count -= int(rng.integers(1, max(layers, 2)))
    elif lattice == "staggered":
        pitch = 2 * RADIUS * rng.uniform(1.02, 1.1)
        across, along = pitch * (1 + (layers - 1) * math.sqrt(0.75)), pitch * (each + 0.5)
    elif lattice == "litz":
        layers, each = int(rng.integers(1, 3)), int(rng.integers(2, 5))
        pitch = 6.3 * RADIUS * rng.uniform(1.02, 1.8)
        across, along, count = layers * pitch, each * pitch, 7 * layers * each
    width, height = (along, across) if rng.random() < 0.2 else (across, along)
    inner = pitch * math.exp(rng.uniform(math.log(4), math.log(60)))
    strands = 7 if lattice == "litz" else 1
    wire = {"wire_radius": RADIUS, "conductivity": COPPER, "strands": strands}
    coil = Coil(inner, inner + width, -height / 2, height / 2, count // strands, **wire)
    clearance = pitch * math.exp(rng.uniform(math.log(0.1), math.log(3)))
    depths = math.exp(rng.uniform(math.log(0.2), math.log(8))) / (4 if strands > 1 else 1)
    frequency = (depths / RADIUS) ** 2 / (math.pi * MU0 * COPPER)
    others = _around(around, coil, clearance, pitch * rng.uniform(0.3, 3))
    facts = {"around": around, "lattice": lattice, "clearance": clearance / pitch}
    return System([coil, *others], frequency=frequency), facts | {"depths": depths}


def every_strand(system: System) -> tuple[System, np.ndarray]:
    """As `meshed_turns`, but the seven strands of litz are in a round bundle, as in real wire."""
    coil = system[0]
    if coil.strands == 1:
        return meshed_turns(system)
    solid, weights = meshed_turns(system.replace([replace(coil, strands=1), *system[1:]]))
    offsets = np.append(0, 2.1 * RADIUS * np.exp(1j * np.pi / 3 * np.arange(6)))
    layers = int(np.count_nonzero(weights[0]))
    strands = [
        replace(layer, radius=layer.radius + offset.real, z=layer.z + offset.imag, current=1 / 7)
        for layer in solid[:layers]
        for offset in offsets
    ]
    weights = np.hstack([np.repeat(weights[:, :layers], 7, axis=1) / 7, weights[:, layers:]])
    return system.replace([*strands, *solid[layers:]]), weights


def _around(what: str, coil: Coil, clearance: float, gap: float) -> list[Part]:
    post, wall, top = coil.r_inner - clearance, coil.r_outer + clearance, coil.z_max + clearance
    if what == "gap":
        gap, rim, lid = min(gap, top), wall + post / 2, top + post / 2
        upper = [(0, gap / 2), (post, gap / 2), (post, top), (wall, top)]
        lower = [(r, -z) for r, z in reversed(upper)]
        return [Body.polygon([*upper, *lower, (0, -lid), (rim, -lid), (rim, lid), (0, lid)], 2000)]
    if what == "rod":
        return [Body(0, post, -2 * top, 2 * top, 200, loss_tangent=0.01)]
    if what == "plate":
        return [Body(0, 1.5 * wall, top, top + 2 * gap, conductivity=35e6)]
    if what == "second winding":
        second = Coil(wall, wall + 3 * RADIUS, 0, 12 * RADIUS, 4, -1.0)
        return [replace(second, wire_radius=RADIUS, conductivity=COPPER)]
    return []


def judge(seed: int, in_full: bool = True) -> dict[str, float]:
    """The model's relative errors in R and X, and each kind of true error over its estimate.

    Forces and fields take most of the time, and are only judged `in_full`.
    """
    system, _ = random_case(seed)
    strands, weights = every_strand(system)
    model, truth = fem.solve(system, 1e-4), fem.solve(strands, 1e-3)
    owners = weights != 0

    impedance, omega = weights @ truth.impedance @ weights.T, 2 * math.pi * system.frequency
    coil, rng = system[0], np.random.default_rng(seed)
    r = rng.uniform(0, coil.r_outer + 2 * coil.width, 12)
    z = rng.uniform(-1, 1, 12) * (coil.height + coil.width)

    def ratio(value: np.ndarray, error: np.ndarray, true: np.ndarray, doubt: np.ndarray) -> float:
        """The meshed turns are granted their own error."""
        miss = np.nan_to_num((abs(value - true) - doubt).clip(min=0))
        return float(np.divide(miss, error, out=0 * miss, where=miss > 0).max())

    def of_parts(values: str, errors: str) -> float:
        true, doubt = (owners @ getattr(truth, name) for name in (values, errors))
        return ratio(getattr(model, values), getattr(model, errors), true, doubt)

    resistance_doubt, reactance_doubt = (
        weights @ each @ weights.T for each in (truth.resistance_error, truth.inductance_error)
    )
    found = {
        "R": model.impedance[0, 0].real / impedance[0, 0].real - 1,
        "X": model.impedance[0, 0].imag / impedance[0, 0].imag - 1,
        "stated R": model.resistance_error[0, 0] / impedance[0, 0].real,
        "stated X": omega * model.inductance_error[0, 0] / impedance[0, 0].imag,
        "resistance": ratio(
            model.impedance.real, model.resistance_error, impedance.real, resistance_doubt
        ),
        "inductance": ratio(
            model.inductance, model.inductance_error, impedance.imag / omega, reactance_doubt
        ),
        "loss": of_parts("losses", "loss_errors"),
    }
    if not in_full:
        return found | dict.fromkeys(["axial force", "radial force", "field"], math.nan)
    methods = (f for s in (model, truth) for f in (s.flux_density, s.flux_density_errors))
    return found | {
        "axial force": of_parts("axial_forces", "axial_force_errors"),
        "radial force": of_parts("radial_forces", "radial_force_errors"),
        "field": ratio(*(np.array(method(r, z)) for method in methods)),
    }


def kind_of(seed: int) -> str:
    system, facts = random_case(seed)
    coil = system[0]
    if coil.strands > 1 or coil.lattice.is_staggered:
        return "litz" if coil.strands > 1 else "staggered rows"
    rows = "full rows" if coil.lattice.is_even else "unequal rows"
    return f"{rows}, {'up to' if facts['depths'] <= 3 else 'over'} 3 skin depths"


def main(count: int, first: int) -> None:
    warnings.simplefilter("ignore", Notice)
    found: dict[str, list[dict[str, float]]] = {}
    for seed in range(first, first + count):
        found.setdefault(kind_of(seed), []).append(row := judge(seed, seed % 7 == 0))
        print(seed, kind_of(seed), *(f"{key} {x:.3g};" for key, x in row.items()), file=sys.stderr)
    keys = list(row)
    print("| Winding | Cases |", " | ".join(f"{key}: median, worst" for key in keys), "|")
    for kind, rows in sorted(found.items()):
        sizes = abs(np.array([list(row.values()) for row in rows])).T
        cells = (f"{np.nanmedian(each):.2g}, {np.nanmax(each):.2g}" for each in sizes)
        print(f"| {kind} | {len(rows)} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
