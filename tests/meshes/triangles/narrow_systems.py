"""Seeded systems of size 1 whose parts touch, or leave gaps down to 1e-6, in no special place."""

import cmath
import math

import numpy as np

from coils import Body, Coil, InputError, RoundWire, System

IRON = 100


def _gap(rng):
    return rng.choice([0, _length(rng, -6, -4), _length(rng, -4, -1)], p=[0.25, 0.5, 0.25])


def _length(rng, least, most):
    return 10 ** rng.uniform(least, most)


def nested_shells(rng):
    inner = rng.uniform(0.2, 1)
    for _ in range(rng.integers(2, 5)):
        outer = inner + _length(rng, -5, -0.5)
        yield Body.polygon([(0, -outer, 180), (0, outer), (0, inner, -180), (0, -inner)], IRON)
        inner = outer + _gap(rng)


def wire_against_its_bore(rng):
    wire = rng.uniform(0.05, 0.3)
    bore = wire * rng.uniform(1.1, 2)
    centre = 1.2 + cmath.rect(bore - wire * (1 + _gap(rng)), rng.uniform(0, 2 * math.pi))
    hole = [(1.2 - bore, 0, 180), (1.2 + bore, 0, 180)]
    yield Body.polygon([(0.5, -1), (2, -1), (2, 1), (0.5, 1)], IRON, holes=[hole])
    yield RoundWire(centre.real, wire, centre.imag)


def layers_on_a_core(rng):
    """Packed square, or with each turn in the groove of the layer below."""
    wire, turns, nested = rng.uniform(0.02, 0.06), int(rng.integers(2, 14)), rng.random() < 0.5
    pitch = 2 * wire * (1 + _gap(rng))
    step = pitch * (math.sqrt(3) / 2 + 1e-15 if nested else 1)
    yield Body(0, 1 - wire * (1 + _gap(rng)), -1, 1, IRON)
    for layer in range(rng.integers(1, 4)):
        yield RoundWire(1 + layer * step, wire, nested * (layer % 2) * pitch / 2, turns, pitch)


def slanting_gap(rng):
    turn, gap = cmath.rect(1, rng.uniform(0, 2 * math.pi)), _gap(rng)
    left, right = rng.uniform(-0.8, 0), rng.uniform(0.1, 0.8)
    wider = gap + rng.choice([0, _length(rng, -6, -2)])
    top = wider + _length(rng, -5, -0.3)
    below = [-0.5, -0.5 - 0.3j, 0.5 - 0.3j, 0.5]
    above = [left + 1j * gap, right + 1j * wider, right + 1j * top, left + 1j * top]
    for corners in below, above:
        places = 1.5 + turn * np.array(corners)
        yield Body.polygon(list(zip(places.real, places.imag, strict=True)), IRON)


def stack_of_plates(rng):
    top = -0.01
    for _ in range(rng.integers(1, 8)):
        bottom = top - _length(rng, -6, -1)
        inner, outer = rng.choice([0, rng.random()]), rng.choice([math.inf, rng.uniform(1.1, 2)])
        yield Body(inner, outer, bottom, top, IRON)
        top = bottom - _gap(rng)


def fifty_blocks(rng):
    for column in range(5):
        inner, z = 0.1 + 0.3 * column, 0.0
        for height in rng.uniform(0.05, 0.3, 10):
            yield Body(inner + _gap(rng) / 2, inner + 0.3 - _gap(rng) / 2, z, z + height, IRON)
            z += height + _gap(rng)


def many_sided(rng):
    count = rng.choice([8, 40, 300])
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.9, count)) / count
    places = 1.3 + rng.uniform(rng.choice([0.7, 0.95, 0.999]), 1, count) * np.exp(1j * angles)
    arcs = rng.uniform(-0.1, 0.1, count) * (rng.random(count) < 0.3)
    yield Body.polygon(list(zip(places.real, places.imag, arcs, strict=True)), IRON)


def ball_in_a_cup(rng):
    ball, gap, angle = rng.uniform(0.2, 0.8), _gap(rng), rng.uniform(0.3, 2.5)
    cup, bottom = ball * rng.uniform(1.0001, 1.5) + gap, -ball - gap
    lip = cup * math.sin(angle), bottom + cup * (1 - math.cos(angle)), -math.degrees(angle)
    yield Body.sphere(ball, 0, IRON)
    yield Body.polygon([(0, bottom), (0, -3), (2.5, -3), (2.5, lip[1]), lip], IRON)


def fillets_in_few_digits(rng):
    f, digits = _length(rng, -4, -0.7), int(rng.integers(5, 10))
    a, b, c, d = rng.uniform([0.1, 1, -1, 0.3], [0.5, 2, -0.3, 1])
    points = [(a + f, c, 0), (b - f, c, 90), (b, c + f, 0), (b, d - f, 90)]
    points += [(b - f, d, 0), (a + f, d, 90), (a, d - f, 0), (a, c + f, 90)]
    yield Body.polygon(np.round(points, digits).tolist(), IRON)
    yield Coil(round(b, digits) + _gap(rng), 2.5, c + rng.uniform(0, 2 * f), d)
    yield Body(0, round(a, digits) - _gap(rng) / 2, -math.inf, math.inf, IRON)


def spikes_near_the_axis(rng):
    near = _length(rng, -6, -1)
    upper = [(rng.choice([0, near]), 0), (1, rng.uniform(0.1, 1)), (1, 1 + _length(rng, -5, 0))]
    lower = [(rng.choice([0, near]), -_gap(rng)), (1, -1), (_length(rng, -4, -0.1), -1)]
    yield from (Body.polygon(points, IRON) for points in (upper, lower))
    yield Coil(near, 2 * near, 2, 2 + rng.uniform(near, 1))


KINDS = (
    nested_shells,
    wire_against_its_bore,
    layers_on_a_core,
    slanting_gap,
    stack_of_plates,
    fifty_blocks,
    many_sided,
    ball_in_a_cup,
    fillets_in_few_digits,
    spikes_near_the_axis,
)


def narrow_system(kind, seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        try:
            return System([Coil(3, 3.2, 0, 0.3), *kind(rng)])
        except InputError:  # matter that overlaps
            continue
    raise AssertionError(f"{kind.__name__} gives no valid system")
