import functools
import math
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coils import MU0, Coil, InputError, Magnet, RoundWire
from compare.subjects.families import get_family
from compare.usercode import Convention, Expression, bind, default_family, default_quantity

COIL = Coil(1, 3, 10, 14, turns=7, current=5)
OTHER = Coil(5, 6, 20, 21, turns=9, current=-2)
PARTS = {
    "thick": [COIL],
    "thick-pair": [COIL, OTHER],
    "loop-pair": [Coil.loop(1, 2, turns=3), Coil.loop(4, -5)],
    "magnet": [Magnet(0, 2, 0, 3, 1e6)],
    "round-wire": [RoundWire(1, 0.1, turns=4, pitch=0.5)],
}


def echo(arguments):
    """A function with this signature that returns what it gets."""
    return eval(f"lambda {arguments}: tuple(locals().values())")


def bound(function, family="thick", args=None, unit=None, **options):
    members = get_family(family).members
    return bind(function, Convention(args or {}, unit), members=members, **options)


@pytest.mark.parametrize(
    ("arguments", "family", "values"),
    [
        ("r, dr, dz, n", "thick", (2, 2, 4, 7)),
        ("r1, r2, z1, z2, N", "thick", (1, 3, 10, 14, 7)),
        ("r_in, outer_diameter, length_mm, *, turns=1", "thick", (1, 6, 4000, 7)),
        ("r, _dr, dz, terms=20, mu0=1, /", "thick", (2, 2, 4, 20, 1)),
        ("r, h, mu0, N, n=64", "thick", (2, 4, MU0, 7, 64)),
        ("r1, r2, d", "loop-pair", (1, 4, 7)),
        ("R1, R2, h, n1, n2", "loop-pair", (1, 4, 7, 3, 1)),
        ("radius_a, z_a, radius_b, z_b", "loop-pair", (1, 2, 4, -5)),
        ("r1_inner, dz1, nt1, r2, dr2, i2, gap", "thick-pair", (1, 4, 7, 5.5, 1, -2, 6)),
        ("r_tx, r_rx, z", "loop-pair", (1, 4, 7)),
        ("radius, height, Br", "magnet", (2, 3, MU0 * 1e6)),
        ("major_radius, minor_radius, length, n", "round-wire", (1, 0.1, 2, 4)),
    ],
)
def test_names_are_read_as_the_table_reader_reads_them(arguments, family, values):
    assert bound(echo(arguments), family)(PARTS[family]) == pytest.approx(values)


@pytest.mark.parametrize(
    ("arguments", "family", "unclear"),
    [
        ("a, l, n", "thick", "a and l"),
        ("r, d, n", "thick", "d"),
        ("R, r, h", "thick", "R and r"),
        ("r, n, l=1.0", "thick", "l"),
        ("r, h, M", "thick", "M"),
        ("diameter_in, length_in, n", "thick", "diameter_in"),
        ("r1, r2, r3, r4, distance", "thick-pair", "r1, r2, r3 and r4"),
        ("r1, r2, h", "thick-pair", "h"),
        ("d1, d2, z", "loop-pair", "d1 and d2"),
    ],
)
def test_an_ambiguous_name_is_never_guessed(arguments, family, unclear):
    with pytest.raises(InputError, match=f": {unclear} could mean"):
        bound(echo(arguments), family)


def test_the_command_to_copy_works():
    with pytest.raises(InputError) as error:
        bound(echo("a, l, n"), command="coilcheck check f.py:L")
    words = shlex.split(str(error.value).splitlines()[1])
    assert words[:3] == ["coilcheck", "check", "f.py:L"]
    args = Convention.parse(words[4::2]).args
    assert bound(echo("a, l, n"), args=args)([COIL]) == (2, 4, 7)


@pytest.mark.parametrize(
    ("meaning", "value"),
    [
        ("radius [in]", 2 / 0.0254),
        ("inner diameter (cm)", 200),
        ("height/2 [mm]", 2000),
        ("pi*radius^2 [cm^2]", 4e4 * math.pi),
        ("current [kA]", 0.005),
        ("mu0", MU0),
        ("3", 3),
        ("2.5 mm", 0.0025),
        ("'round'", "round"),
        (None, None),
    ],
)
def test_meanings_with_units_arithmetic_and_constants(meaning, value):
    assert bound(echo("x, n, h"), args={"x": meaning})([COIL])[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("args", "unit", "cause"),
    [
        ({"a": "raduis"}, None, "did you mean 'radius'"),
        ({"a": "radius [kg]"}, None, "not a unit of length"),
        ({"a": "remanence"}, None, "no meaning here"),
        ({"a": "2*x"}, None, "'x' has no meaning"),
        ({"b": "radius"}, None, "no such argument"),
        ({"a": "radius"}, "mm", "--unit.*not a unit of inductance"),
    ],
)
def test_bad_options_are_refused(args, unit, cause):
    with pytest.raises(InputError, match=cause):
        bound(echo("a, n"), args=args, unit=unit)


@given(st.floats(1e-4, 1e2), st.floats(1e-4, 1e2), st.integers(1, 1000))
def test_wheeler_in_inches_is_the_catalogues(radius, height, turns):
    from analytic.catalogue import get

    args = {"a": "radius [in]", "l": "height [in]", "N": "turns"}
    wheeler = bound(Expression("a**2*N**2/(9*a+10*l)"), "sheet", args, "uH")
    coil = Coil.solenoid(radius, 0, height, turns)
    assert wheeler([coil]) == pytest.approx(get("wheeler-single-layer")(coil), rel=1e-13)


def test_a_normalized_value_says_what_it_is_per():
    formula = bound(Expression("h/r"), unit="turns^2 * radius [uH/m]")
    assert formula([COIL]) == pytest.approx(2 * 49 * 2e-6)
    assert "turns" not in formula.description.fixed


def passing_on(function):
    return functools.wraps(function)(lambda *args, **kwargs: function(*args, **kwargs))


def documented(*numbers):
    """l = documented(r, dz, [terms])"""
    return math.hypot(*numbers)


def with_numba(kind):
    import numba

    return getattr(numba, kind)(lambda r, dz: math.hypot(r, dz))


@pytest.mark.parametrize(
    ("make", "args"),
    [
        (lambda: np.hypot, {"a": "radius", "b": "height"}),
        (lambda: np.hypot, {"x2": "radius", "x1": "height"}),
        (lambda: math.hypot, {"a": "radius", "b": "height"}),
        (lambda: np.vectorize(lambda r, dz: math.hypot(r, dz)), {}),
        (lambda: passing_on(lambda r, dz: math.hypot(r, dz)), {}),
        (lambda: functools.partial(lambda k, r, dz: k * math.hypot(r, dz), 1), {}),
        (lambda: documented, {}),
        (lambda: lambda r, dz: np.hypot(r[0], dz[0]), {}),
        (lambda: lambda r, dz, n: sum(math.hypot(r, dz) / n for _ in range(n)), {}),
        (lambda: with_numba("njit"), {}),
        (lambda: with_numba("vectorize"), {}),
    ],
)
def test_any_kind_of_callable(make, args):
    assert bound(make(), args=args)([COIL]) == pytest.approx(math.hypot(2, 4))


def test_a_ufunc_needs_a_meaning_for_each_argument():
    with pytest.raises(InputError, match="x1 and x2 could mean"):
        bound(np.hypot)
    with pytest.raises(InputError, match="one --arg NAME=MEANING for each"):
        bound(np.hypot, args={"a": "radius"})


@pytest.mark.parametrize(
    ("arguments", "family"),
    [
        ("coil", "thick"),
        ("m", "magnet"),
        ("w, n=64", "round-wire"),
        ("a, b", "loop-pair"),
        ("m1, m2", "thick-pair"),
    ],
)
def test_a_function_of_parts_gets_parts(arguments, family):
    formula = bound(echo(arguments), family)
    assert formula(PARTS[family])[0] is PARTS[family][0]
    assert formula.description.lines == ()


@pytest.mark.parametrize(
    ("arguments", "family", "options", "fixed"),
    [
        ("r, dr, dz, n", "thick", {}, {}),
        ("r, dr, dz", "thick", {}, {"turns": 1}),
        ("r, dr, dz, n", "thick", {"args": {"n": "100"}}, {"turns": 100}),
        ("r, d", "loop-pair", {}, {"turns": 1, "turns2": 1, "radius": 1}),
        ("r1, r2, d, n1, n2, i1", "loop-pair", {"unit": "N"}, {"current2": 1, "below": 0}),
        ("r1, r2, d, n", "loop-pair", {}, {"turns": 3, "turns2": 3}),
        ("r, wire_radius", "round-wire", {}, {"turns": 1, "pitch": 1}),
    ],
)
def test_what_it_is_not_told_is_held_fixed(arguments, family, options, fixed):
    members, convention = get_family(family).members, Convention(options.get("args", {}))
    formula = bind(echo(arguments), convention, members=members, unit=options.get("unit", "H"))
    assert formula.description.fixed == fixed


def test_a_unit_in_the_functions_name_is_that_of_its_value():
    assert bound(lambda r, h: 3, name="f.py:inductance_uH")([COIL]) == pytest.approx(3e-6)
    assert bound(lambda r, h: 3, name="f.py:L_ph")([COIL]) == 3


def test_a_cartesian_point_lies_in_the_plane_of_x_and_z():
    formula = bound(lambda x, y, z, radius: (x + y, 0, z), quantity="B", unit=None)
    point = {"point_r": 2, "point_z": 5}
    assert [formula([COIL], point | {"component": k}) for k in (0, 1)] == [2, 5]


def test_a_dimension_that_it_ignores_is_named():
    assert "not told the width" in bound(echo("r, h, n")).description.lines[-1]


@pytest.mark.parametrize(
    ("arguments", "quantity", "family"),
    [
        ("coil", None, None),
        ("r, dr, dz, n", None, "thick"),
        ("diameter, length, turns", None, "sheet"),
        ("r1, r2, n", None, "disk"),
        ("r, wire_radius", None, "round-wire"),
        ("r1, r2, d", None, "loop-pair"),
        ("r1, z1, r2, z2", "mutual_inductance", "loop-pair"),
        ("r1, z1, dr1, dz1, n1, r2, z2, dr2, dz2, n2", None, "thick-pair"),
        ("r1, h1, r2, distance", None, "sheet+loop"),
        ("r0, r, z, i0", "H", "loop"),
        ("R, h, Br, r, z", "B", "magnet"),
        ("r, _dr, dz, n", None, "sheet"),
        ("ifil, rfil, zfil, rprime, zprime, par=True, wire_radius=None", "B", "loop"),
    ],
)
def test_the_family_follows_from_the_arguments(arguments, quantity, family):
    assert default_family(echo(arguments), Convention(), quantity) == family


def test_one_coils_edges_and_two_loops_are_not_told_apart_by_chance():
    with pytest.raises(InputError, match="--family loop-pair"):
        default_family(echo("r1, r2, z1, z2"), Convention())


@pytest.mark.parametrize(
    ("name", "unit", "quantity"),
    [
        ("f.py:BzGreen", None, "Bz"),
        ("magpylib.core:current_circle_Hfield", None, "H"),
        ("flux_density_circular_filament", None, "B"),
        ("far_field_inductance", None, None),
        ("f", "mT", "B"),
        ("f", "kN", "force"),
        ("f", "uH", None),
    ],
)
def test_the_quantity_follows_from_the_name_or_the_unit(name, unit, quantity):
    assert default_quantity(echo("R, r, z"), Convention(unit=unit), name) == quantity


def test_a_models_parameters_are_mapped_too():
    convention = Convention({"g": "gap [mm]", "area": "pi*radius^2", "k": "0.5"}, "mH")
    parameters = {"gap": 0.002, "radius": 1, "turns": 30, "permeability": 2000}
    formula = bind(echo("g, area, N, k"), convention, parameters=list(parameters))
    assert formula([], parameters) == pytest.approx([2e-3, math.pi * 1e-3, 30e-3, 0.5e-3])
    whole = bind(lambda **given: given, Convention(), parameters=list(parameters))
    assert whole([], parameters) == parameters
