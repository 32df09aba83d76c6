"""A formula refuses what it would ignore, and follows the sign of a winding."""

from dataclasses import replace

import pytest

import analytic
from analytic.catalogue import FORMULAS, get
from coils import Body, Coil, InputError, Magnet, RoundWire

TRIANGLE = [(1, 0), (2, 0), (1, 1)]
FOREIGN = [
    Body(0, 1, 0, 1, permeability=100),
    Coil.polygon(TRIANGLE),
    Coil(1, 2, 0, 1, permeability=5),
    Magnet(0, 1, 0, 1, 1e6, permeability=1.05),
    Magnet(1, 2, 0, 1, 1e6, angle=0),
    Magnet.polygon(TRIANGLE, 1e6),
]
EXAMPLES = {
    "thick": Coil(1, 2, 0, 1, 3),
    "bitter": Coil(1, 2, 0, 1, 3, density="bitter"),
    "sheet": Coil.solenoid(1, 0, 1, 3),
    "disk": Coil.disk(0, 2, 0, 3),
    "bitter-disk": Coil.disk(1, 2, 0, 3, density="bitter"),
    "loop": Coil.loop(1, 0, 3),
    "round-wire": RoundWire(1, 0.01),
}
INDUCTANCES = [
    name for name, f in FORMULAS.items() if f.quantity.endswith("_inductance") and f.applies_to
]


def reversed_(part):
    return replace(part, turns=-part.turns)


@pytest.mark.parametrize("part", FOREIGN)
def test_no_formula_answers_for_iron_a_polygon_or_a_slanted_magnet(part):
    for formula in FORMULAS.values():
        with pytest.raises(InputError, match="the formula"):
            formula(part)


@pytest.mark.parametrize("name", sorted(set(INDUCTANCES) - {"babic-disk-normalized"}))
def test_reversing_a_winding_keeps_l_and_negates_m(name):
    formula = get(name)
    part = EXAMPLES[formula.applies_to[0]]
    if formula.quantity == "self_inductance":
        assert formula(reversed_(part)) == formula(part) != 0
    else:
        other = part if "disk" in name else part.shifted(0.125)
        assert formula(reversed_(part), other) == -formula(part, other) != 0


def test_a_layer_of_round_wire_may_be_reversed():
    wire = RoundWire(1, 0.01, turns=5, pitch=0.03)
    assert get("lundin-tori")(reversed_(wire)) == get("lundin-tori")(wire)


@pytest.mark.parametrize(
    ("part", "same"),
    [
        (Coil.solenoid(1, 0, 1, turns=-3), Coil.solenoid(1, 0, 1, current=-3)),
        (Magnet(0.5, 1, 0, 1, 1e6, angle=-90), Magnet(0.5, 1, 0, 1, -1e6)),
    ],
)
def test_the_field_of_a_reversed_cylinder(part, same):
    field = get("andreev-flux-density")(part, 0.7, 0.2)
    assert field == pytest.approx(analytic.flux_density(same, 0.7, 0.2), rel=1e-12)


@pytest.mark.parametrize("name", ["filaments", "babic-disk-rule"])
def test_a_solid_turn_has_a_bitter_coils_steady_current(name):
    solid = Coil(1, 2, 0, 1, density="solid", conductivity=5.8e7)
    assert get(name)(solid) == get(name)(Coil(1, 2, 0, 1, density="bitter"))
