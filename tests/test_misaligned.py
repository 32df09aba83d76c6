"""Shifted and tilted parts by both methods, against routes that share no code with either."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import analytic
import fem
from analytic import catalogue
from coils import (
    MU0,
    BHCurve,
    Body,
    Coil,
    Enclosure,
    InputError,
    Magnet,
    Notice,
    Outline,
    RoundWire,
    System,
    save_femm,
)
from meshes.triangles.generation import generate
from tests.reference_cases import MISALIGNED

METHODS = pytest.mark.parametrize("method", [analytic.evaluate, fem.solve])
KINDS = {
    "loop": Coil.loop(1, turns=3, current=2),
    "sheet": Coil.solenoid(1, -0.3, 0.3, turns=-5),
    "disk": Coil.disk(0.4, 1, current=-2),
    "Bitter disk": Coil.disk(0.2, 1, density="bitter"),
    "thick": Coil(0.5, 1, -0.2, 0.2, turns=7),
    "full": Coil(0, 1, -0.2, 0.2),
    "flat": Coil(0.3, 1, -1e-3, 1e-3),
    "Bitter": Coil(0.2, 1, -0.2, 0.2, density="bitter"),
    "magnet": Magnet(0, 1, -0.3, 0.3, 5),
    "ring magnet": Magnet(0.6, 1, -0.3, 0.3, 5, angle=-90),
}
PARTS = st.sampled_from(list(KINDS.values()))
AZIMUTHS = st.floats(0, 360)


@st.composite
def pairs(draw):
    """Two parts, the second above the first whatever its tilt."""
    aside = st.floats(-2, 2)
    motion = draw(aside), draw(aside), draw(st.floats(1.45, 4)), draw(st.floats(1, 179))
    return draw(PARTS), draw(PARTS).moved(*motion, draw(AZIMUTHS))


def holds(value, error, truth, slack=0.0):
    return np.all(abs(value - truth) <= error + slack)


def agree(first, second, names=("inductance", "forces", "torques")):
    """Whether two results differ by no more than their errors, wherever both are finite."""
    errors = {"forces": "force_errors", "torques": "torque_errors", "losses": "loss_errors"}
    errors |= {"mutual_forces": "mutual_force_errors", "mutual_torques": "mutual_torque_errors"}
    errors |= {"flux_linkage": "flux_linkage_errors"}
    for name in names:
        a, b = getattr(first, name), getattr(second, name)
        error = sum(getattr(each, errors.get(name, f"{name}_error")) for each in (first, second))
        assert np.array_equal(np.isfinite(a), np.isfinite(b)), name
        known = np.isfinite(a)
        assert holds(np.asarray(a)[known], np.asarray(error)[known], np.asarray(b)[known]), name
    return True


@pytest.mark.parametrize("name", MISALIGNED)
@pytest.mark.parametrize(
    ("method", "digits"), [(analytic.evaluate, (1e-11, 1e-10)), (fem.solve, (1e-8, 1e-7))]
)
def test_reference_values(name, method, digits):
    case = MISALIGNED[name]
    result, size = method(case["parts"]), case["parts"][1].r_outer
    assert result.forces.any()
    assert not result.notes
    force, torque = (np.linalg.norm(case[key]) for key in ("force", "torque"))
    for key, value, error, most in (
        ("mutual_inductance", result.inductance[0, 1], result.inductance_error[0, 1], None),
        ("force", result.forces[1], result.force_errors[1], force),
        ("torque", result.torques[1], result.torque_errors[1], max(torque, force * size)),
    ):
        assert holds(value, error, case[key], case[f"{key}_error"])
        assert np.all(error <= (digits[1] * most if most else digits[0] * abs(value)))


@pytest.mark.survey
@given(pairs())
@settings(max_examples=12)
def test_force_and_torque_on_both_parts_are_slopes_of_m(pair):
    """It holds action and reaction, and the balance of torques, as M has no other slopes."""
    result, product = analytic.evaluate(pair), pair[0].current * pair[1].current

    def slope(k, step, *motion):
        def at(times):
            *shift, tilt = np.multiply(motion[:4], times * step)
            moved = pair[k].moved(*shift, math.degrees(tilt), motion[4])
            return analytic.mutual_inductance(moved, pair[1 - k])

        return product * (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)

    scale = 1e-8 * (abs(result.forces).max() + abs(result.torques).max())
    for k in 0, 1:
        assert holds(result.forces[k], scale, [slope(k, 1e-3, *row, 0, 0) for row in np.eye(3)])
        turns = [slope(k, 1e-3, 0, 0, 0, 1, towards) for towards in (-90, 0)]
        assert holds(result.torques[k, :2], scale, turns)
        assert abs(result.torques[k] @ pair[k].axis) <= result.torque_errors[k].sum()


@given(pairs(), st.floats(0, 180), AZIMUTHS)
@settings(max_examples=15)
def test_a_common_motion_and_the_order_of_the_parts_change_nothing(pair, tilt, towards):
    hinge = np.array([-math.sin(math.radians(towards)), math.cos(math.radians(towards)), 0])
    turn = Rotation.from_rotvec(tilt * hinge, degrees=True)
    before = analytic.evaluate(pair)
    after = analytic.evaluate(System(pair[::-1]).moved(shift_y=3, tilt=tilt, tilt_towards=towards))
    assert holds(after.inductance[0, 1], 2 * after.inductance_error[0, 1], before.inductance[0, 1])
    assert holds(after.forces[::-1], 2 * after.force_errors[::-1], turn.apply(before.forces))
    assert holds(after.torques[::-1], 2 * after.torque_errors[::-1], turn.apply(before.torques))


@pytest.mark.parametrize("kind", KINDS)
def test_reciprocity(kind):
    """The smaller of two like parts is integrated over, so a trace of size swaps their roles."""
    a, b = KINDS[kind], KINDS[kind].moved(0.7, 0.2, 0.75, 5, 40)
    larger = {"r_outer": 1 + 1e-14} | ({} if a.width else {"r_inner": 1 + 1e-14})
    first, second = ([replace(a, **larger), b], [a, replace(b, **larger)])
    assert agree(analytic.evaluate(first), analytic.evaluate(second))


@METHODS
@pytest.mark.parametrize(
    "kind", ["loop", "ring magnet", pytest.param("Bitter", marks=pytest.mark.survey)]
)
def test_the_coaxial_limit(method, kind):
    a, b = KINDS["thick"], KINDS[kind].shifted(0.8)
    coaxial, nearly = method([a, b]), method([a, b.moved(1e-9, tilt=1e-8)])
    assert nearly.inductance == pytest.approx(coaxial.inductance, rel=2e-8, abs=0)
    assert holds(nearly.forces, 2e-7 * abs(coaxial.forces).max(), coaxial.forces)
    assert np.array_equal(coaxial.forces, np.outer(coaxial.axial_forces, [0, 0, 1]))
    assert np.array_equal(coaxial.force_errors[:, 2], coaxial.axial_force_errors)
    assert not coaxial.torques.any()


@METHODS
def test_a_system_that_moves_as_one_keeps_its_values(method):
    system = System([Coil(1, 2, 0, 1, 5), Magnet(0, 1, 2, 3, 1e3)])
    upright, leaning = method(system), method(system.moved(shift_x=1, tilt=90, tilt_towards=90))
    assert leaning.inductance == pytest.approx(upright.inductance, rel=1e-13, abs=0)
    assert leaning.forces == pytest.approx(upright.forces[:, [0, 2, 1]], rel=1e-9)
    assert leaning.radial_forces == pytest.approx(upright.radial_forces, rel=1e-9)


@METHODS
def test_a_part_turned_over_is_reversed(method):
    a, b = Coil(1, 2, 0, 1), Magnet(0, 1, 2, 3, 1e3)
    upright, over = method([a, b]), method([a, b.moved(tilt=180)])
    assert over.inductance == pytest.approx(upright.inductance * [[1, -1], [-1, 1]], abs=0)
    assert over.forces == pytest.approx(-upright.forces)


@pytest.mark.parametrize(
    ("method", "distance", "accuracy"),
    [(analytic.evaluate, 1e7, 1e-12), (analytic.evaluate, 1e40, 1e-12), (fem.solve, 1e5, 1e-7)],
)
def test_the_far_dipole(method, distance, accuracy):
    # At the greatest distance, a height would be lost in the rounding of z.
    direction = np.array([2, -3, 6]) / 7 if distance < 1e9 else np.array([3, 4, 0]) / 5
    a, b = KINDS["thick"], KINDS["magnet"].moved(*distance * direction, 50, 10)
    first = 7 * np.pi * (1 + 0.5 + 0.25) / 3 * np.array([0, 0, 1])
    second = np.pi * b.current * np.array(b.axis)
    along = first @ direction, second @ direction
    factor = MU0 / (4 * np.pi * distance**3)
    field = factor * (3 * along[0] * direction - first)
    force = along[0] * second + along[1] * first + (first @ second - 5 * np.prod(along)) * direction
    result = method([a, b])
    for value, truth in (
        (result.inductance[0, 1] * b.current, field @ second),
        (result.forces[1], 3 * factor / distance * force),
        (result.torques[1], np.cross(second, field)),
    ):
        assert holds(value, accuracy * abs(truth).max(), truth)


def test_multipoles_take_over_without_a_step():
    a, b = KINDS["Bitter"], KINDS["ring magnet"]
    limit = 8 * (math.hypot(1, 0.2) + math.hypot(1, 0.3))
    sides = [limit * (1 + step) * np.array([2, -3, 6]) / 7 for step in (-2e-15, 2e-15)]
    assert agree(*(analytic.evaluate([a, b.moved(*place, 50, 10)]) for place in sides))


@pytest.mark.parametrize("tilt", [0, 1])
def test_a_ring_beside_a_long_coil(tilt):
    """Far from the coil's corners, only its axis limits the rule."""
    ring, coil = Coil.loop(1, shift_x=1.3, tilt=tilt), Coil(0.1, 0.2, -9, 9)
    result = analytic.evaluate([coil, ring])
    assert result.inductance_error[0, 1] < 1e-9 * abs(result.inductance[0, 1])
    assert agree(result, fem.solve([coil, ring]), ["inductance"])


def test_two_rules_that_agree_by_accident_do_not_hide_an_error():
    coil = Coil(0.4528589523166752, 0.5053591218953354, -0.0195129414597024, 0.0195129414597024)
    motion = 0.5416525303615535, -0.17933298801497563, 0.09046133470549368, 2.633274995012715
    pair = [coil, Coil.loop(0.7442352666003912).moved(*motion, 6.894813619801692)]
    assert agree(analytic.evaluate(pair), fem.solve(pair), ["inductance"])


def neumann(a, b, points=400):
    """Of two loops, the first on the z axis."""
    angle = 2 * np.pi * np.arange(points) / points
    ring, tangent = (
        np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
        for turn in (angle, angle + np.pi / 2)
    )
    turn = Rotation.from_euler("ZY", [b.tilt_towards, b.tilt], degrees=True)
    gaps = (turn.apply(b.r_outer * ring) + b.centre)[:, None] - (a.r_outer * ring + a.centre)
    terms = turn.apply(tangent) @ tangent.T / np.linalg.norm(gaps, axis=2)
    return MU0 * np.pi * a.r_outer * b.r_outer * terms.mean()


@METHODS
@pytest.mark.parametrize(("motion", "bracket"), [("shift_x", (1, 2)), ("tilt", (45, 135))])
def test_where_m_passes_through_zero(method, motion, bracket):
    a, b = Coil.loop(1), Coil.loop(0.5, z=0.7, shift_x=0.1)
    zero = brentq(lambda x: neumann(a, b.moved(**{motion: x})), *bracket, xtol=1e-14)
    result, scale = method([a, b.moved(**{motion: zero})]), neumann(a, b)
    assert holds(result.inductance[0, 1], result.inductance_error[0, 1], 0, 1e-15 * scale)
    assert result.inductance_error[0, 1] < 1e-8 * scale
    assert getattr(result, "converged", True)


def test_many_parts_in_several_frames():
    rotor = [Coil(0.2, 0.4, 1, 1.2, 9, circuit="C"), Magnet(0, 0.1, 0.7, 1.5, 30)]
    rotor = System(rotor).moved(shift_x=0.3, tilt=25, tilt_towards=70)
    stator = [Coil(1, 1.2, 0, 0.3, -4, circuit="C"), Coil.solenoid(0.8, -1, 0, 3)]
    parts = [rotor[0], *stator, Body(0, 1, 3, 4, conductivity=1e7, tilt=9), rotor[1]]
    formulas, solution = analytic.evaluate(parts), fem.solve(parts)
    assert agree(formulas, solution, ("inductance", "forces", "torques", "energy", "flux_linkage"))
    assert agree(formulas, solution, ("circuit_inductance",))
    for i, j in zip(*np.triu_indices(5, 1), strict=True):
        alone = analytic.mutual_inductance(parts[i], parts[j])
        assert formulas.inductance[i, j] == pytest.approx(alone, rel=1e-12, abs=0)
    moments = formulas.torques + np.cross([part.centre for part in parts], formulas.forces)
    assert holds(np.array([formulas.forces, moments]).sum(axis=1), 1e-12 * abs(moments).max(), 0)
    assert formulas.pair_axial_forces.sum(axis=1) == pytest.approx(formulas.forces[:, 2])
    assert solution.pair_axial_forces == pytest.approx(formulas.pair_axial_forces, rel=1e-6)
    assert solution.is_bound[[0, 1, 0], [4, 2, 1]].tolist() == [True, True, False]
    assert solution.energy_lower is None
    assert not solution.axial_force_is_bound.any()
    assert np.array_equal(pickle.loads(pickle.dumps(solution)).forces, solution.forces)


@METHODS
def test_in_air_at_a_frequency(method):
    a, b = Coil(0.5, 1, 0, 0.3, 5, 2), Coil(0.2, 0.5, 1, 1.2, 3, 4, phase=60, shift_x=0.4, tilt=10)
    steady, result = analytic.evaluate([a, b]), method([a, b], frequency=50)
    assert result.impedance == pytest.approx(100j * np.pi * steady.inductance, rel=2e-6, abs=0)
    assert result.forces == pytest.approx(steady.forces / 4, rel=1e-5, abs=1e-14)
    assert result.flux_linkage == pytest.approx(steady.inductance @ [2, b.phasor], rel=2e-6, abs=0)


@pytest.mark.parametrize(
    "method", [analytic.evaluate, pytest.param(fem.solve, marks=pytest.mark.survey)]
)
def test_a_tilted_coil_above_iron_meets_the_image(method):
    a, b = (
        Coil(0.5, 1, 0.1, 0.4, 5, name="tx"),
        Coil(0.2, 0.5, 1, 1.2, 3, name="rx").moved(0.4, tilt=20),
    )
    image = analytic.evaluate([a, b, replace(a.mirrored(0), current=0.8)])
    result = method([a, b, Body(0, math.inf, -math.inf, 0, 9, name="iron")])
    mutual = image.inductance[1] @ [1, 0, 0.8]
    assert holds(result.inductance[0, 1], result.inductance_error[0, 1], mutual)
    assert result.inductance_error[0, 1] < 1e-6 * mutual
    assert holds(result.mutual_forces[1], result.mutual_force_errors[1], image.forces[1])
    assert holds(result.mutual_torques[1], result.mutual_torque_errors[1], image.torques[1])
    # The coil's own image is not known, nor is anything that it would change.
    assert np.isnan([result.inductance[1, 1], result.energy]).all()
    assert "'iron' to the field of 'rx', off its axis, needs a 3-D solution" in result.notes[-1]
    with pytest.warns(Notice, match="own pull on 'iron' is left out"):
        assert np.isnan(result.forces[[0, 2]]).all()
    assert np.isinf([result.force_errors[1], result.torque_errors[1]]).all()


def test_a_pickup_without_current_leaves_the_rest_as_it_is():
    pad = [Coil(0.5, 1, 0.1, 0.4, 5), Body(0, math.inf, -1, 0, 9)]
    result = analytic.evaluate([*pad, Coil(0.2, 0.5, 1, 1.2, current=0, tilt=20)])
    assert result.energy == analytic.energy(pad)
    assert np.array_equal(result.forces, [*analytic.forces(pad), [0, 0, 0]])
    with pytest.warns(Notice, match="no self-inductance here"):
        analytic.inductance_matrix(result.parts)


@METHODS
def test_no_force_is_given_where_the_field_jumps(method):
    magnet, disk = Magnet(0.5, 1, -1, 0, 9, angle=0, name="ring"), Coil.disk(0.1, 0.3, name="disk")
    result = method([magnet, disk.moved(0.5)])
    assert np.isfinite(result.inductance).all()
    assert np.isnan(result.forces).all()
    assert "have currents in one plane" in result.notes[-1]
    assert np.isfinite(analytic.forces([magnet, disk.moved(0.1)])).all()


@pytest.mark.survey
def test_a_thick_coil_that_lies_on_iron_has_the_field_above_it():
    a, b = Coil(0.5, 1, 0.1, 0.4, 5), Coil(0.2, 0.5, 0, 0.2, 3, shift_x=1.7)
    image = analytic.forces([a, b, replace(a.mirrored(0), current=0.8)])[1]
    result = analytic.evaluate([a, b, Body(0, math.inf, -math.inf, 0, 9)])
    assert holds(result.mutual_forces[1], result.mutual_force_errors[1], image)
    assert result.mutual_force_errors[1, 0] < 1e-7 * abs(image).max()


def test_an_endless_plate_is_on_every_upright_axis():
    a, b = Coil(0.5, 1, 0.1, 0.4, 5), Magnet(0, 0.3, 0.2, 0.5, 40, shift_x=2)
    images = [replace(a.mirrored(0), current=0.8), replace(b.mirrored(0), magnetization=32)]
    truth = analytic.evaluate([a, b, *images])
    result = analytic.evaluate([a, b, Body(0, math.inf, -math.inf, 0, 9)])
    expected = truth.inductance[:2, :2] + 0.8 * truth.inductance[:2, 2:]
    assert result.inductance[:2, :2] == pytest.approx(expected, rel=1e-9, abs=0)
    assert result.forces[:2] == pytest.approx(truth.forces[:2], rel=1e-8, abs=1e-20)
    assert np.isnan(result.forces[2]).all()


@pytest.mark.survey
@pytest.mark.parametrize(
    ("matter", "frequency"),
    [
        (Body(0, 1.2, -0.2, 0, 2000), None),
        (Body(0, math.inf, -0.2, 0, 3, 1e6), 30),
        (Body.sphere(0.4, -0.5, 1, 1e6), 30),
    ],
)
def test_both_methods_beside_matter(matter, frequency):
    a, b = Coil(0.5, 1, 0.1, 0.4, 5), Coil(0.2, 0.5, 1, 1.2, 3, phase=30)
    names = ["inductance", "mutual_forces", "mutual_torques"] + ["impedance"] * bool(frequency)
    system = System([a, matter, b.moved(0.4, tilt=20)], frequency=frequency).moved(tilt=15)
    assert agree(analytic.evaluate(system), fem.solve(system), names)
    coaxial = analytic.evaluate([a, matter, b], frequency)
    nearly = analytic.evaluate([a, matter, b.moved(tilt=1e-7)], frequency)
    for name in "inductance", "impedance":
        assert getattr(nearly, name)[0, 2] == pytest.approx(getattr(coaxial, name)[0, 2], rel=1e-6)


@pytest.mark.survey
@pytest.mark.parametrize(
    "part",
    [
        RoundWire(0.5, 0.1, 0.8, -2, 0.25, conductivity=1e7),
        Coil.polygon([(0.2, 0.5), (0.7, 0.6, 60), (0.5, 1.1)], density="bitter"),
        Coil.polygon([(0, 0.5), (1, 0.5), (0, 1.5)], holes=[[(0.1, 0.6), (0.4, 0.6), (0.1, 0.9)]]),
        Magnet(0.3, 0.6, 0.5, 0.7, 9, angle=20),
    ],
)
def test_other_sections(part):
    a = KINDS["thick"]
    assert agree(
        *(method([a, part.moved(0.3, 0, 0, 8, 45)]) for method in (analytic.evaluate, fem.solve))
    )
    # Two of one kind, so that one is integrated over.
    twins = [part.moved(shift_z=-1.5), part]
    nearly = [twins[0], part.moved(1e-9)]
    assert agree(analytic.evaluate(twins), analytic.evaluate(nearly), ["inductance"])
    assert agree(analytic.evaluate(twins), fem.solve(nearly, 1e-4), ["inductance"])


@pytest.mark.survey
@pytest.mark.parametrize(
    ("first", "second"),
    [("loop", "loop"), ("disk", "sheet"), ("magnet", "ring magnet"), ("Bitter", "thick")],
)
def test_a_gap_of_a_thousandth(first, second):
    a, b = KINDS[first], KINDS[second]
    pair = [a, b.moved(0.6, 0.1, a.z_max - b.z_min + 1e-3)]
    formulas, solution = analytic.evaluate(pair), fem.solve(pair)
    assert agree(formulas, solution)
    force = np.linalg.norm(formulas.forces[1])
    for result, digits in (formulas, (1e-11, 1e-10)), (solution, (1e-8, 1e-7)):
        assert result.inductance_error[0, 1] < digits[0] * abs(formulas.inductance[0, 1])
        assert max(result.force_errors[1, 0], result.torque_errors[1, 0]) < digits[1] * force


ON, OFF = Coil(1, 2, 0, 1, name="tx"), Coil(1, 2, 3, 4, name="rx", shift_x=0.5)
IRON = Body(0, 2, -1, 0, 100, name="iron")
WALLS = Enclosure(Outline.rectangle(0, 9, -9, 9), 4 * ("flux-tight",))


@METHODS
@pytest.mark.parametrize(
    ("system", "words"),
    [
        ([ON, IRON, Body(0, 2, 5, 6, 50, name="back", tilt=3)], "'iron' and 'back' .* 3-D"),
        ([OFF, IRON], "'rx' is off the axis of 'iron'"),
        ([ON, OFF, replace(IRON, permeability=BHCurve([100, 1e3], [1, 1.5]))], "'iron' saturates"),
        (System([ON, OFF], enclosure=WALLS), "'rx' is shifted or tilted, .* enclosure"),
        (
            System([replace(p, circuit="P") for p in (ON, OFF)], frequency=50, parallel=["P"]),
            "circuit 'P' is in parallel",
        ),
        (
            System([ON, IRON, replace(OFF, density="solid", conductivity=1e7)], frequency=50),
            "'iron' and 'rx' .* 3-D",
        ),
    ],
)
def test_what_needs_three_dimensions_is_refused(method, system, words):
    with pytest.raises(InputError, match=words):
        method(system)


@pytest.mark.parametrize(
    "call",
    [
        lambda parts: analytic.flux_density(parts, 0, 0),
        lambda parts: analytic.evaluate(parts).vector_potential_error(0, 0),
        analytic.radial_forces,
        lambda parts: fem.solve(parts).field_strength(0, 0),
        lambda parts: fem.solve(parts).flux(1, 0),
        lambda parts: fem.solve(parts).force_above(0, 0.5),
        lambda parts: fem.solve(parts, mesh="coils.msh"),
        lambda parts: fem.refinements(parts, "uniform"),
        lambda parts: generate(parts, 1e-3),
        lambda parts: save_femm(parts, "never-written.fem"),
        lambda parts: catalogue.get("filaments-3x3")(*parts),
    ],
)
def test_what_lives_in_one_half_plane_refuses_a_pose(call):
    with pytest.raises(InputError, match="needs all parts on the z axis, but 'rx' is shifted"):
        call((ON, OFF))


def test_the_released_module_of_forces_still_has_its_functions():
    import analytic.forces as module

    assert module.axial_force(OFF, ON) == analytic.forces([OFF, ON])[0, 2]
