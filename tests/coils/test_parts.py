import dataclasses
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from coils import Body, Coil, InputError, Magnet, RoundWire, System, as_system, part_names

EXAMPLES = (
    Coil(1, 2, 0, 1, name="P"),
    Magnet(1, 2, 0, 1, 1e6, name="P"),
    RoundWire(1, 0.1, turns=3, pitch=0.5, name="P"),
)
COIL, MAGNET, WIRE = EXAMPLES
NUMERIC = [
    (part, field.name)
    for part in EXAMPLES
    for field in dataclasses.fields(part)
    if field.name not in ("name", "density", "circuit", "outline", "group")
]


@pytest.mark.parametrize(
    ("part", "kind"),
    [
        (Coil(0, 2, 0, 1), "thick"),
        (Coil(1, 2, 0, 1, density="bitter"), "bitter"),
        (Coil.solenoid(1, 0, 1), "sheet"),
        (Coil.disk(0, 2), "disk"),
        (Coil.disk(1, 2, density="bitter"), "bitter-disk"),
        (Coil.loop(1), "loop"),
        (MAGNET, "magnet"),
        (WIRE, "round-wire"),
    ],
)
def test_kind(part, kind):
    assert part.kind == kind


@pytest.mark.parametrize(("part", "field"), NUMERIC)
def test_every_number_must_be_finite_and_real(part, field):
    for value in (math.nan, math.inf, -math.inf, 10**400, Decimal("sNaN"), "1", None, True, 1j):
        if value is getattr(part, field):  # a coil need not have a wire
            continue
        with pytest.raises(InputError, match=f"'P': {field} = "):
            dataclasses.replace(part, **{field: value})


@pytest.mark.parametrize(
    ("part", "changes", "field"),
    [
        (COIL, {"r_inner": -1}, "r_inner"),
        (COIL, {"r_inner": 3}, "r_outer"),
        (COIL, {"r_inner": 0, "r_outer": 0}, "r_outer"),
        (COIL, {"z_min": 2}, "z_max"),
        (COIL, {"current": 1e200}, "current"),
        (COIL, {"z_min": -1e308, "z_max": 1e308}, "z_max"),
        (COIL, {"turns": 0}, "turns"),
        (COIL, {"density": "linear"}, "density"),
        (COIL, {"r_inner": 0, "density": "bitter"}, "r_inner"),
        (MAGNET, {"r_inner": 2}, "r_outer"),
        (MAGNET, {"z_max": 0}, "z_max"),
        (WIRE, {"wire_radius": 1}, "wire_radius"),
        (WIRE, {"wire_radius": 0}, "wire_radius"),
        (WIRE, {"turns": 2.5}, "turns"),
        (WIRE, {"pitch": 0.1}, "pitch"),
    ],
)
def test_an_impossible_part_names_itself_and_the_field(part, changes, field):
    with pytest.raises(InputError, match=f"{type(part).__name__} 'P': {field} = "):
        dataclasses.replace(part, **changes)


def test_any_real_number_is_stored_as_a_float():
    coil = Coil(np.float32(0.5), Fraction(3, 2), Decimal("0.25"), np.int64(1), 2.5, current=0)
    assert coil == Coil(0.5, 1.5, 0.25, 1.0, 2.5, 0.0)
    assert {type(value) for value in dataclasses.astuple(coil)[:6]} == {float}


def test_a_ring_magnet_is_two_opposed_sheets():
    faces = [(sign, sheet.r_outer, sheet.current) for sign, sheet in MAGNET.windings]
    assert faces == [(1, 2, 1e6), (-1, 1, 1e6)]
    assert len(Magnet(0, 2, 0, 1, 1e6).windings) == 1


@pytest.mark.parametrize("parts", [[], "system.csv", [COIL, 3], None])
def test_a_system_holds_only_parts(parts):
    with pytest.raises(InputError):
        as_system(parts)


def test_labels_are_distinct_whatever_the_names():
    parts = [Coil.loop(1, name=name) for name in ("part2", None, "A#4", "A", "A")]
    assert len(set(part_names(parts))) == len(parts)


def test_groups_name_the_parts_that_move_as_one():
    triangle = [(3, 0), (4, 0), (4, 1)]
    parts = (
        Coil.loop(9, group="rotor"),
        Body.sphere(1, group="stator"),
        Coil.loop(8),
        Body.polygon(triangle, 10, group="rotor"),
    )
    assert System(parts).groups == {"rotor": (0, 3), "stator": (1,)}
    assert "group='rotor'" in repr(parts[0])
    assert "group" not in repr(parts[2])
