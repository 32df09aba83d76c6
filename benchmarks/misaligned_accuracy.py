"""How often, and by how much, the errors of misaligned pairs are too small.

    python -m benchmarks.misaligned_accuracy [PAIRS] [SEED]

Each pair has two random kinds and shapes and a random pose. The second part is then brought up to
the first until the gap is between 1e-3 and 100 times the smaller one's size. The finite elements
are measured against the formulas, and the formulas against themselves with the parts' roles
exchanged, which changes every node and the field that is integrated.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np

import analytic
import fem
from analytic.methods.in_air import InAir
from analytic.misaligned.pairs import MisalignedPair, is_better_receiver
from coils import Coil, Magnet, Part, System
from coils.clashes import common_point
from coils.frames import Frame, without_pose


def random_part(rng: np.random.Generator) -> Part:
    radius = 10 ** rng.uniform(-0.7, 0.3)
    inner, height = (
        radius * (1 - 10 ** rng.uniform(-1.5, -0.03)),
        radius * 10 ** rng.uniform(-1.5, 0.7),
    )
    ends = -height / 2, height / 2
    kinds = (
        Coil.loop(radius),
        Coil.solenoid(radius, *ends),
        Coil.disk(inner, radius),
        Coil(inner, radius, *ends),
        Coil(0, radius, *ends),
        Coil(inner, radius, *ends, density="bitter"),
        Magnet(0, radius, *ends, 1 / height),
        Magnet(inner, radius, *ends, 1 / height),
    )
    return kinds[rng.integers(len(kinds))]


def random_pair(rng: np.random.Generator) -> tuple[Part, Part]:
    a, b = random_part(rng), random_part(rng)
    b = b.moved(
        tilt=rng.choice([0, 90, rng.uniform(0, 5), rng.uniform(0, 180)]),
        tilt_towards=rng.uniform(0, 360),
    )
    direction = rng.normal(size=3)
    direction /= np.linalg.norm(direction)
    gap = min(a.r_outer, b.r_outer) * 10 ** rng.uniform(-3, 2)
    # A thin part is wrapped in a skin, so that steps cannot pass through it.
    skins = [
        Coil(
            max(p.r_inner - gap / 2, 0),
            p.r_outer + gap / 2,
            p.z_min - gap / 2,
            p.z_max + gap / 2,
            **p.pose,
        )
        for p in (a, b)
    ]
    near, far = 0.0, 30 + 3 * gap
    for _ in range(25):
        middle = (near + far) / 2
        is_cut = common_point(skins[0], skins[1].moved(*middle * direction))
        near, far = (middle, far) if is_cut else (near, middle)
    # Parts that fit one inside the other end up concentric, where symmetry leaves no force.
    return (a, b.moved(*far * direction)) if near else random_pair(rng)


def misses(a: Part, b: Part) -> Iterator[tuple[str, float, float]]:
    """For each method and quantity: the stated relative error, and the true over the stated."""
    formulas, solution = analytic.evaluate([a, b]), fem.solve([a, b])
    k = int(is_better_receiver(a, b))
    source, receiver = (a, b)[1 - k], (a, b)[k]
    other = MisalignedPair(InAir(System([without_pose(source)]), None), Frame.of(source), receiver)
    mutual, loads = other.estimate("inductance"), other.estimate("loads")
    force = math.hypot(*formulas.forces[k])
    for name, errors, at, size, swapped in (
        ("inductance", "inductance_error", (0, 1), abs(formulas.inductance[0, 1]), (mutual, 0)),
        ("forces", "force_errors", k, force, (loads, 0)),
        (
            "torques",
            "torque_errors",
            k,
            max(math.hypot(*formulas.torques[k]), force * receiver.r_outer),
            (loads, 1),
        ),
    ):
        value, error = getattr(formulas, name)[at], np.max(getattr(formulas, errors)[at])
        second, its_error = (each[swapped[1]] for each in swapped[0])
        yield f"formulas, {name}", error / size, np.max(abs(second - value) / (error + its_error))
        stated = np.max(getattr(solution, errors)[at])
        true = np.max(abs(getattr(solution, name)[at] - value))
        yield f"finite elements, {name}", stated / size, true / (stated + error)


def main(count: int = 200, seed: int = 0) -> None:
    rng, found = np.random.default_rng(seed), {}
    for number in range(count):
        pair = random_pair(rng)
        for name, stated, share in misses(*pair):
            found.setdefault(name, []).append((stated, share))
            if not share < 1:
                print(f"{number}: {name} is off by {share:.2f} times its error: {pair}", flush=True)
    for name, rows in found.items():
        stated, shares = np.transpose(rows)
        print(
            f"{name}: stated {np.median(stated):.0e} at the median and {stated.max():.0e} at most "
            f"(pair {stated.argmax()}); the true error is at most {shares.max():.2f} of it"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
