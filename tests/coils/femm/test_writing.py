"""What is written for FEMM reads back equal."""

import math
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import coils
from coilcheck.cli.app import main
from coils import BHCurve, Body, Coil, Enclosure, InputError, Magnet, Outline, RoundWire, System
from coils.files.femm.records import parse_records
from tests.reference_cases import EDDY, IRON

pytestmark = pytest.mark.filterwarnings("ignore::coils.Notice")

COIL = Coil(1, 2, 0, 1, 10, 3)
CURVE = BHCurve([100, 1000, 10_000], [1, 1.5, 1.8], interpolation="femm")
SOLID = {"density": "solid", "conductivity": 5.8e7}
HOLLOW = Body.polygon([(5, -2, 180), (5, 2, 180)], 9, holes=[[(4, 0), (4, 1), (5, 1), (5, 0)]])
SYSTEMS = {
    name: System(case["parts"], frequency=case.get("frequency") or None)
    for name, case in (IRON | EDDY).items()
    if not any(part.is_endless or part.material.curve for part in case["parts"])
} | {
    "names": System([replace(COIL, name='Air "ü" 线圈'), Body(0, 1, 0, 1, CURVE, name="Air")]),
    "circuits": System(
        [replace(COIL, circuit="P", phase=30), Coil(2, 3, 0.5, 2, -4, 3, circuit="P", phase=30)],
        frequency=50,
    ),
    "parallel": System(
        [Coil(1, 2, z, z + h, 1, h, circuit="P", **SOLID) for z, h in ((0, 1), (2, 3))],
        parallel="P",
    ),
    "wires": System(
        [RoundWire(0.1, 0.001, 0.3, -5, 0.003, 2), RoundWire(0.2, 0.01, conductivity=5e7, name="B")]
    ),
    "close wound": System([RoundWire(0.1, 0.001, 0, 3, 0.002), Body(0, 0.099, -1, 1, 50)]),
    "radial magnet": System([Magnet(1, 2, 0, 1, -9e5, permeability=1.05, angle=0)]),
    "a hole with air in it": System([COIL, HOLLOW]),
    "a hole with a coil in it": System([Coil(4, 5, 0, 1, 7), HOLLOW]),
    "enclosed": System(
        [COIL],
        enclosure=Enclosure(
            Outline.polygon([(0, 0), (9, 0), (9, 9), (0, 9)], [[(4, 4), (4, 5), (5, 5)]]),
            ("permeable", *["flux-tight"] * 6),
        ),
    ),
}


def read_back(system, folder):
    coils.save_femm(system, folder / "a.fem")
    return coils.load(folder / "a.fem")


@pytest.mark.parametrize("name", SYSTEMS)
def test_reads_back_equal(tmp_path, name):
    system = SYSTEMS[name]
    again = read_back(system, tmp_path)
    assert again == system
    assert vars(again) == vars(system)


@st.composite
def tilings(draw):
    """Rectangles and triangles on a lattice, so that they touch in every way."""
    parts = [Coil(9, 10, 0, 1, draw(st.integers(1, 99)))]
    for r, z in draw(st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=12)):
        corners = [(r, z), (r + 1, z), (r + 1, z + draw(st.sampled_from([0.3, 1]))), (r, z + 1)]
        if (dropped := draw(st.integers(0, 7))) < 4:
            del corners[dropped]
        parts.append(Body.polygon(corners, draw(st.integers(2, 999))))
    return parts


@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(tilings())
def test_parts_that_touch_in_any_way_keep_their_sections(tmp_path, parts):
    for part, again in zip(parts, read_back(parts, tmp_path), strict=True):
        assert again.material == part.material
        assert set(again.outlines[0].rings[0]) == set(part.outlines[0].rings[0])


@st.composite
def stacks(draw):
    """Parts of every sort one above the other, with numbers of any number of digits."""
    size = draw(st.sampled_from([1e-4, 0.0254, 1, 30]))
    share = st.floats(0.05, 0.45) | st.sampled_from([0.1, 0.25])
    frequency = draw(st.sampled_from([None, 50, 1e6 / 3]))
    current, strength = (
        draw(st.floats(-1e5, 1e5).filter(lambda i: abs(i) > 1e-6)),
        st.floats(2, 1e6),
    )
    parts = []
    for k in range(draw(st.integers(1, 4))):
        r, z = size * draw(share), size * (k + draw(share))
        box = r, r + size * draw(share), z, z + size * draw(share)
        turns, circuit = draw(st.integers(2, 9999)), draw(st.sampled_from([None, "P", "Q"]))
        sources = [
            Coil(*box, -turns, current, circuit=circuit),
            Coil(*box, 1, current, circuit=circuit, **SOLID),
            Coil(*box, turns / 7, current, "uniform" if frequency else "bitter", circuit=circuit),
            Coil(*box, -turns / 7, current, circuit=circuit),
            Coil.polygon([(r, z), (box[1], z, 40), (r, box[3])], turns, current, circuit=circuit),
            Magnet(*box, draw(strength), angle=draw(st.floats(-180, 180))),
        ]
        bodies = [Body(*box, draw(strength), draw(strength)), Body.sphere(r / 9, z, draw(strength))]
        parts.append(draw(st.sampled_from(sources + bodies if k else sources)))
    return System(parts, frequency=frequency)


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(stacks())
def test_any_system_reads_back_equal(tmp_path, system):
    again = read_back(system, tmp_path)
    assert (again, vars(again)) == (system, vars(system))


def test_femm_is_given_the_ampere_turns_of_turns_that_are_not_whole(tmp_path):
    coils.save_femm(replace(COIL, turns=2.5), path := tmp_path / "a.fem")
    text = path.read_text("utf-8")
    assert "<TotalAmps_re> = 7.5" in text
    path.write_text(text.replace("= 7.5", "= 9"), "utf-8")
    assert [(part.turns, part.current) for part in coils.load(path)] == [(1, 9)]


def test_a_curve_keeps_its_points_and_gets_a_notice(tmp_path):
    magnet = Magnet(0, 1, 0, 1, 1e6, permeability=BHCurve(CURVE.h, CURVE.b))
    with pytest.warns(coils.Notice, match="spline of its own"):
        (again,) = read_back([magnet], tmp_path)
    assert again == replace(magnet, permeability=CURVE)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([Coil.solenoid(1, 0, 1)], "no volume"),
        ([COIL, Body(0, math.inf, -1, 0, 9)], "endless"),
        (System([replace(COIL, density="bitter")], frequency=50), "1/r"),
        ([replace(COIL, turns=26.5, conductivity=1e7)], "whole turns"),
        ([replace(COIL, turns=1, conductivity=1e7)], "solid"),
        ([COIL, Coil(1.5, 3, 0, 1)], "overlaps"),
        ([COIL, COIL], "overlaps"),
        ([COIL, Coil(1.2, 1.3, 0.2, 0.3)], "overlaps"),
        (System([Coil(1, 2, z, z + 1, 1, z, circuit="P") for z in (1, 3)], parallel="P"), "divide"),
    ],
)
def test_what_femm_cannot_express_is_refused(tmp_path, parts, words):
    with pytest.raises(InputError, match=words):
        coils.save_femm(parts, tmp_path / "a.fem")
    assert not list(tmp_path.iterdir())


def test_the_command_replaces_nothing_unasked(save, tmp_path, capsys):
    table, model = save("R1,R2,Z1,Z2,N,I\n1,2,0,1,10,3\n"), tmp_path / "a.fem"
    arguments = ["export", str(table), str(model)]
    assert main([*arguments, "--frequency", "2 kHz"]) == 0
    assert main(arguments) == 2
    assert "--force" in capsys.readouterr().err
    assert (coils.load(model), coils.load(model).frequency) == ((COIL,), 2000)
    assert main([*arguments, "--force"]) == 0
    assert coils.load(model).frequency is None
    assert main(["export", str(table), str(table), "--force"]) == 2


def test_groups_are_femms_groups(tmp_path):
    system = System(
        [
            COIL,
            Body(0, 1, 0, 1, 50, group="group 1"),
            RoundWire(3, 0.1, 0, 2, 0.3, group='rotor; "ü"'),
            Magnet(0, 1, 1, 2, 1e6, group='rotor; "ü"'),
        ]
    )
    assert read_back(system, tmp_path) == system
    # Without our comment it is anybody's model, in which every number but 0 is a group.
    path = tmp_path / "a.fem"
    path.write_text(path.read_text().replace("Written by", "Drawn with").replace("groups:", ""))
    assert coils.load(path).groups == {"group 2": (0,), "group 1": (1,), "group 3": (2, 3, 4)}


def test_the_mesh_is_graded_from_the_parts_and_resolves_the_skin(tmp_path):
    """benchmarks/femm_meshes.py measures what these sizes achieve."""
    plate = Body(0, 2, -0.2, -0.1, conductivity=1e6)
    coils.save_femm(System([COIL, plate], frequency=100), tmp_path / "a.fem")
    labels = parse_records((tmp_path / "a.fem").read_text()).tables["numblocklabels"]
    sizes = [row.number(3) for row in labels]
    assert min(sizes) > 0
    assert sizes[1] < 0.0503 / 5  # of the skin depth
    assert max(sizes[2:]) > 2 * min(sizes[2:])
    with pytest.warns(coils.Notice, match="times those that FEMM needs"):
        coils.save_femm(System([COIL, plate], frequency=1e6), tmp_path / "a.fem")
