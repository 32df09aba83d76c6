"""Do the bounds and estimates hold among iron? Seeded random systems, judged by the second method.

python -m benchmarks.iron_accuracy [SYSTEMS] [FIRST_SEED]

Each figure is a difference over the sum of both sides' errors, so above 1 one of them is wrong.
It is counted against the side that states the larger error.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.random import Generator

import analytic
import fem
from analytic.methods.surface import WithSurfaceCurrents
from coils import Body, Coil, Magnet, Outline, Part, RoundWire, System

POINTS = 6
RTOLS = (1e-3, 1e-5, 1e-8)
FIELDS_EVERY = 5  # systems: the FEM's errors at points are slow
AIM = 1e-6
Bounds = tuple[float, float, float, float]


def permeability(rng: Generator) -> float:
    return 1e6 if rng.random() < 0.25 else float(10 ** rng.uniform(-1, 6))


def gap(rng: Generator) -> float:
    """Contact, 1e-4 sizes, or more, in equal shares."""
    return float(rng.choice([0.0, 1e-4, 10 ** rng.uniform(-3, 0)]))


def source(rng: Generator, box: Bounds) -> Part:
    """A source of any kind that touches the bottom and the inner side of its box."""
    r0, r1, z0, z1 = box
    turns, current = rng.choice([-1, 1]) * rng.uniform(1, 20), rng.uniform(0.5, 2)
    radius = min(r1 - r0, z1 - z0) / 2
    kinds: list[Part] = [
        *3 * [Coil(*box, turns, current)],
        Coil(*box, turns, current, "bitter"),
        Coil.solenoid(r0, z0, z1, turns, current),
        Coil.disk(r0, r1, z0, turns, current),
        Coil.polygon([(r0, z0), (r1, (z0 + z1) / 2), (r0, z1)], turns, current),
        RoundWire(r0 + 1.01 * radius, 0.9 * radius, z0 + 1.01 * radius, current=current),
        Magnet(*box, magnetization=turns),
    ]
    return kinds[rng.integers(len(kinds))]


def winding_box(rng: Generator) -> Bounds:
    width, height = 10 ** rng.uniform(-1.3, 0.3, 2)
    return 1.0, 1 + width, 0.0, height


def over_a_slab(rng: Generator) -> list[Part]:
    top, inner = -gap(rng), rng.choice([0, rng.uniform(0.1, 1)])
    slab = inner, inner + rng.uniform(0.3, 3), top - 10 ** rng.uniform(-1.5, 0), top
    return [source(rng, winding_box(rng)), Body(*slab, permeability(rng))]


def round_a_rod(rng: Generator) -> list[Part]:
    low, outer = rng.uniform(-3, 0.5), 1 - 0.9 * gap(rng)
    rod = rng.choice([0, 0.8 * outer]), outer, low, low + 10 ** rng.uniform(-0.5, 1)
    return [source(rng, winding_box(rng)), Body(*rod, permeability(rng)), Coil(3.5, 4, 1, 2)]


def in_a_pot(rng: Generator) -> list[Part]:
    """One piece, closed or with a gap in its post."""
    _, r1, _, z1 = box = winding_box(rng)
    wall, slit = rng.uniform(0.2, 1), gap(rng) * z1 / 2
    shell = [(0.0, -wall), (r1 + wall, -wall), (r1 + wall, z1 + wall), (0.0, z1 + wall)]
    window = [(1.0, z1), (r1, z1), (r1, 0.0), (1.0, 0.0)]
    if not slit:
        return [source(rng, box), Body.polygon(shell, permeability(rng), holes=[window])]
    outline = [*shell, (0.0, z1), *window[1:], (1.0, z1 - slit), (0.0, z1 - slit)]
    return [source(rng, box), Body.polygon(outline, permeability(rng))]


def beside_a_wedge(rng: Generator) -> list[Part]:
    """A cone or a ring of triangular section, with one side bent in half of them."""
    top, inner = -gap(rng), rng.choice([0, rng.uniform(0.2, 1)])
    apex = rng.choice([inner, inner + rng.uniform(0, 1)]), top - rng.uniform(0.3, 2)
    points = [(inner, top, 0), (*apex, rng.choice([0, 25])), (inner + rng.uniform(1, 2), top, 0)]
    return [source(rng, winding_box(rng)), Body.polygon(points, permeability(rng))]


def near_a_round_body(rng: Generator) -> list[Part]:
    clearance, radius = max(gap(rng), 1e-4), rng.uniform(0.2, 0.9)
    if rng.random() < 0.5:
        body = Body.sphere(1 - 0.9 * clearance, rng.uniform(-0.5, 0.5), permeability(rng))
    else:
        ring = Outline.circle(1.0, -radius - clearance, radius)
        body = Body(*ring.bounds, permeability(rng), outline=ring)
    return [source(rng, winding_box(rng)), body]


def magnet_on_steel(rng: Generator) -> list[Part]:
    inner, height, top = rng.choice([0, rng.uniform(0.2, 0.8)]), rng.uniform(0.2, 2), -gap(rng)
    recoil, angle = rng.choice([1.05, rng.uniform(1, 5)]), rng.choice([90, 90, 0, -35])
    magnet = Magnet(inner, 1, 0, height, 1e3, permeability=recoil, angle=angle)
    return [magnet, Body(0, rng.choice([1, rng.uniform(0.5, 3)]), -1, top, permeability(rng))]


def two_bodies(rng: Generator) -> list[Part]:
    """A post on a base."""
    post = 0, 1 - 0.5 * gap(rng), gap(rng), rng.uniform(1.2, 3)
    base = 0, rng.choice([post[1], rng.uniform(1, 3)]), -rng.uniform(0.2, 1), 0
    bodies = (Body(*each, permeability(rng)) for each in (post, base))
    return [source(rng, winding_box(rng)), *bodies]


def endless(rng: Generator) -> list[Part]:
    box, clearance, mu = winding_box(rng), gap(rng), permeability(rng)
    half_space = Body(0, inf, -inf, -clearance, mu)
    choices = [
        [half_space],
        [Body(0, inf, -clearance - rng.uniform(0.1, 1), -clearance, mu)],
        [Body(0, 1 - 0.9 * clearance, -inf, inf, mu)],
        [half_space, Body(0, 0.8, 0, 1, permeability(rng))],
    ]
    return [source(rng, box), *choices[rng.integers(len(choices))]]


FAMILIES: tuple[Callable[[Generator], list[Part]], ...] = (
    over_a_slab, round_a_rod, in_a_pot, beside_a_wedge, near_a_round_body, magnet_on_steel,
    two_bodies, endless,
)  # fmt: skip


def scaled(part: Part, scale: float) -> Part:
    if isinstance(part, RoundWire):
        lengths = ("radius", "wire_radius", "z")
        return replace(part, **{name: scale * getattr(part, name) for name in lengths})
    rings = part.outlines[0].rings
    outline = Outline(tuple(tuple((scale * r, scale * z, a) for r, z, a in each) for each in rings))
    r_inner, r_outer, z_min, z_max = outline.bounds
    shape = None if part.is_rectangle else outline
    return replace(part, r_inner=r_inner, r_outer=r_outer, z_min=z_min, z_max=z_max, outline=shape)


def random_system(seed: int) -> tuple[System, np.ndarray]:
    """The parts, at any scale, and some points (r, z) around them."""
    rng = np.random.default_rng(seed)
    parts, scale = FAMILIES[seed % len(FAMILIES)](rng), 10 ** rng.uniform(-4, 2)
    points = scale * rng.uniform([[0], [-2]], 3, (2, POINTS))
    return System(scaled(part, scale) for part in parts), points


def judge(seed: int) -> tuple[dict[str, float], list[str]]:
    """The worst figure of each kind in one system, and what either method fell short of."""
    (system, points), rtol = random_system(seed), RTOLS[seed % len(RTOLS)]
    formulas, solution = analytic.evaluate(system), fem.solve(system, rtol)
    figures: dict[str, float] = {}
    notes = [] if solution.converged else ["the FEM did not reach rtol"]

    def hold(name: str, of_fem: tuple[Any, Any], of_formulas: tuple[Any, Any], bound: Any) -> None:
        for side, lacks, has in (("FEM", of_fem, of_formulas), ("formulas", of_formulas, of_fem)):
            if (np.isnan(lacks[0]) & np.isfinite(has[0])).any():
                notes.append(f"{name}: one is undefined by the {side} alone")
        ratios, tests_fem = ratio(*of_fem, *of_formulas), np.greater(of_fem[1], of_formulas[1])
        kinds = {
            "FEM's bound": tests_fem & bound,
            "FEM's estimate": tests_fem & np.logical_not(bound),
            "formulas' estimate": ~tests_fem,
        }
        for kind, entries in kinds.items():
            if (chosen := entries & ~np.isnan(ratios)).any():
                key = f"{name}: {kind}"
                figures[key] = max(figures.get(key, 0.0), ratios[chosen].max())

    exact = formulas.inductance, formulas.inductance_error
    hold("inductance", (solution.inductance, solution.inductance_error), exact, solution.is_bound)
    for name in ("axial_force", "radial_force"):
        sides = [
            (getattr(x, f"{name}s"), getattr(x, f"{name}_errors")) for x in (solution, formulas)
        ]
        hold(name.replace("_", " "), sides[0], sides[1], getattr(solution, f"{name}_is_bound"))
    if seed % FIELDS_EVERY == 0:
        sides = [
            (x.flux_density(*points), x.flux_density_errors(*points)) for x in (solution, formulas)
        ]
        hold("flux density", sides[0], sides[1], False)
    if formulas.is_exact:
        figures["surface currents' estimate, by a series"] = _against_series(system, formulas)
    elif exact[1].max() > AIM * np.diag(exact[0]).max():
        notes.append(f"the surface currents' inductance has an estimate above {AIM:g}")
    return figures, notes


def ratio(value: Any, error: Any, other: Any, other_error: Any) -> np.ndarray:
    """NaN where either side gives no finite value."""
    with np.errstate(invalid="ignore", divide="ignore"):
        difference = abs(np.subtract(value, other))
        return np.where(np.isfinite(difference), difference / np.add(error, other_error), np.nan)


def _against_series(system: System, truth: analytic.Evaluation) -> float:
    method = WithSurfaceCurrents(system, None)
    inductance = ratio(*method.inductance, truth.inductance, truth.inductance_error)
    forces = ratio(*method.axial_forces(), truth.axial_forces, truth.axial_force_errors)
    return float(np.nanmax(np.append(inductance, forces)))


def judged(seed: int) -> tuple[dict[str, float], list[str]]:
    """`judge`, printing whatever is amiss. A failure is a note, so that the survey goes on."""
    try:
        figures, notes = judge(seed)
    except Exception as error:
        figures, notes = {}, [f"{type(error).__name__}: {error}"]
    amiss = notes + [f"{name} = {figure:.3g}" for name, figure in figures.items() if figure > 1]
    if amiss:
        family = FAMILIES[seed % len(FAMILIES)].__name__
        print(f"seed {seed}, {family}: {'; '.join(amiss)}", flush=True)
    return figures, notes


def summarize(results: list[tuple[dict[str, float], list[str]]]) -> None:
    for name in sorted({name for figures, _ in results for name in figures}):
        values = [figures[name] for figures, _ in results if name in figures]
        failures = sum(value > 1 for value in values)
        print(f"{name:42} worst {max(values):.3g}, above 1 in {failures} of {len(values)}")
    for note, count in Counter(note for _, notes in results for note in notes).most_common():
        print(f"{count} of {len(results)}: {note}")


def main(systems: int = 300, first_seed: int = 0) -> None:
    summarize([judged(seed) for seed in range(first_seed, first_seed + systems)])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
