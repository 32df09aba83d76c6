"""A mutated or cut file of any of the richer formats gives parts or an InputError, nothing else."""

import contextlib
import re
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import coils
from coils import InputError
from coils.files.femm import read_solution
from tests.coils import test_devices, test_machines
from tests.coils.femm import test_models
from tests.coils.test_properties import damaged, parts_or_refusal

EXAMPLES = Path(__file__).parents[2] / "examples" / "systems"
often = settings(max_examples=150, suppress_health_check=list(HealthCheck))

FEMM = [
    str(sketch)
    for sketch in (
        test_models.with_kelvin(),
        test_models.with_shells(("u1", 2.4), ("u2", 0.1)),
        test_models.with_box(H_c=9, BHPoints=test_models.TABLE),
        test_models.with_box(50, circuit=1, LamType=3, Sigma=58, WireD=1),
    )
]
MACHINES = [
    *test_machines.FILES.values(),
    test_machines.BLUEMIRA,
    test_machines.imas(
        test_machines.element(1, annulus={"r": 5, "z": 1, "radius_inner": 1, "radius_outer": 2})
    ),
]
DEVICES = [
    (EXAMPLES / "pot-core.csv").read_text("utf-8"),
    test_devices.CORE + "permeability = {h = [100, 1000], b = [0.8, 1.5]}",
    '[{"points": [[5, -2, 180], [5, 2, 180]], "holes": [[[4, 0], [5, 0], [5, 1]]], "mu": 7},'
    '{"r_outer": "inf", "z_max": -5, "dz": 1, "sigma": 5e7}, {"ball": [9, 1], "mu": [[1, 900]]}]',
    "diameter,length,turns,AWG,pitch,J [A/mm2],layers\n1,1,10,24,0.1,3,1\n",
    "R,Z,W,H,AF,AF2,J [A/mm2],I,resistivity,x\n3,0,2,1,45,0,9,2,1e-8,0\n",
]
CURVES = [test_devices.CURVE_TABLE, "B [T],mu_r\n1,900\n1.5,300\n", "0 0\n1 100\n1.5 900\n"]
_VALUE = re.compile(r"-?\d[\d.]*(?:e-?\d+)?")
_ODD = (
    "0 -1 1 2 3 4 0.5 90 180 359.999 1e-320 1e-99 1e39 1e99 1e300 1e399 "
    'inf -Infinity NaN null [] {} [[]] "x" true'
)


@st.composite
def mutated(draw, seeds):
    """Other values in place of numbers, which gets further than other bytes do, and then a cut."""
    text = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 3))):
        found = draw(st.sampled_from(list(_VALUE.finditer(text))))
        text = text[: found.start()] + draw(st.sampled_from(_ODD.split())) + text[found.end() :]
    return text[: draw(st.none() | st.none() | st.integers(0, len(text)))].encode()


def spoilt(seeds):
    return mutated(seeds) | mutated(seeds) | damaged([seed.encode() for seed in seeds])


@pytest.mark.parametrize("seeds", [FEMM, MACHINES, DEVICES], ids=["femm", "machines", "devices"])
@often
@given(data=st.data())
def test_a_system(read, seeds, data):
    parts_or_refusal(read, data.draw(spoilt(seeds)), "system.txt")


@pytest.mark.parametrize(
    ("reader", "seeds", "size"),
    [
        (coils.load_bh_curve, CURVES, lambda curve: len(curve.h)),
        (read_solution, [test_models.SOLVED], lambda stored: len(stored.flux)),
    ],
    ids=["curve", "solution"],
)
@often
@given(data=st.data())
def test_a_curve_or_a_solution(save, reader, seeds, size, data):
    with warnings.catch_warnings(), contextlib.suppress(InputError):
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", coils.Notice)
        assert size(reader(save(data.draw(spoilt(seeds)), "a.txt")))
