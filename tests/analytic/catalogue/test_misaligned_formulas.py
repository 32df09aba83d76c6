"""The formulas for shifted and tilted parts, against the reference values and `analytic`."""

import pytest

import analytic
from analytic.catalogue import get
from coils import Coil, InputError, Magnet
from tests.reference_cases import MISALIGNED


@pytest.mark.parametrize(
    ("name", "case"), [("grover-inclined", "loops"), ("grover-parallel", "loops side by side")]
)
def test_grovers_integrals_are_exact_either_way_round(name, case):
    (a, b), mutual = MISALIGNED[case]["parts"], MISALIGNED[case]["mutual_inductance"]
    assert [get(name)(a, b), get(name)(b, a)] == pytest.approx(2 * [mutual], rel=1e-12, abs=0)


def test_a_formula_refuses_the_pose_that_it_would_ignore():
    a, b = Coil.loop(1), Coil.loop(1, z=2)
    with pytest.raises(InputError, match="parallel axes"):
        get("grover-parallel")(a, b.moved(tilt=1))
    with pytest.raises(InputError, match="centre on the axis"):
        get("grover-cosine")(a, b.moved(0.1))


def test_the_cosine_rule_holds_for_a_small_loop_only():
    a = Coil.loop(1)
    small, large = (Coil.loop(radius, z=1, tilt=50) for radius in (1e-3, 0.9))
    errors = [
        get("grover-cosine")(a, b) / analytic.mutual_inductance(a, b) - 1 for b in (small, large)
    ]
    assert abs(errors[0]) < 1e-5
    assert abs(errors[1]) > 0.1


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("dipole-mutual", analytic.mutual_inductance),
        ("dipole-axial-force", analytic.axial_force),
        ("dipole-lateral-force", lambda *pair: analytic.forces(pair)[0, 0]),
        ("dipole-torque", lambda *pair: analytic.torques(pair)[0, 1]),
    ],
)
def test_a_dipoles_error_falls_as_the_square_of_the_distance(name, truth):
    on, source = Coil(0.3, 1, 0, 1, -4, 3, "bitter"), Magnet(0.2, 0.7, 0, 0.4, 9e5, angle=-90)
    pairs = [(on, source.moved(3 * step, step, 2 * step, 40, 20)) for step in (100, 1000)]
    near, far = (get(name)(*pair) / truth(*pair) - 1 for pair in pairs)
    assert near / far == pytest.approx(100, rel=0.02)


def test_filament_sums_converge_as_the_square_of_the_cells():
    case = MISALIGNED["Bitter coil and coil"]
    for pair in case["parts"], case["parts"][::-1]:
        coarse, fine = (
            get(f"filaments-misaligned-{n}x{n}")(*pair) / case["mutual_inductance"] - 1
            for n in (6, 12)
        )
        assert coarse / fine == pytest.approx(4, rel=0.05)
