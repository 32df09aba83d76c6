"""The suite's systems with iron or eddy currents."""

from math import inf

from coils import MU0, AppliedField, Body, Coil, Magnet, Part, System
from compare.against import Claim
from compare.validation.case import SuiteCase

MM = 1e-3


def with_iron() -> list[SuiteCase]:
    half = [(0, 0.25), (5.5, 0.25), (5.5, 5.5), (10.8, 5.5), (10.8, 0), (13, 0), (13, 8), (0, 8)]
    pot_core: list[Part] = [
        _coil("primary", 6, 8, -5, 5, turns=100),
        _coil("secondary", 8.2, 10, -5, 5, turns=20),
        Body.polygon([(r * MM, z * MM) for r, z in half], 2000, name="top"),
        Body.polygon([(r * MM, -z * MM) for r, z in half], 2000, name="bottom"),
    ]
    return [
        SuiteCase("gapped pot core", pot_core),
        SuiteCase("coil over ferrite", [_probe(), Body(0, inf, -0.5 * MM, 0, 200, name="plate")]),
        SuiteCase("iron sphere", [_ring(), Body.sphere(8 * MM, 6 * MM, 100, name="sphere")]),
        SuiteCase(
            "magnet over steel",
            [
                Magnet(0, 6 * MM, 1 * MM, 6 * MM, 1e6, "magnet", permeability=1.05),
                Body(0, 15 * MM, -3 * MM, 0, 500, name="disk"),
            ],
            quantity="axial_force",
        ),
        SuiteCase(
            "ferrite antenna",
            [_ring(), Body(0, 11 * MM, -50 * MM, 50 * MM, 125, name="rod"), AppliedField(0.01)],
            quantity="flux_linkage",
        ),
        _team_23(),
    ]


def with_eddy_currents() -> list[SuiteCase]:
    plate = Body(0, inf, -12.22 * MM, 0, conductivity=30.6e6, name="plate")
    sphere = Body.sphere(8 * MM, 6 * MM, conductivity=58e6, name="sphere")
    levitation: list[Part] = [
        _coil("inner", 27, 55, -52, 0, turns=960, current=20),
        _coil("outer", 80, 95, -52, 0, turns=576, current=-20),
        Body(0, 65 * MM, 11.3 * MM, 14.3 * MM, conductivity=34e6, name="disk"),
    ]
    return [
        SuiteCase("TEAM 15, 900 Hz", System([_probe(), plate], frequency=900), "impedance"),
        SuiteCase("copper sphere, 20 kHz", System([_ring(), sphere], frequency=2e4), "impedance"),
        SuiteCase(
            "TEAM 28, 50 Hz",
            System(levitation, frequency=50),
            quantity="axial_force",
            of=("disk",),
            measured="1.050",
            stored=[
                Claim("impedance", (0, 0), 0.7813324626 + 15.0824631347j, 1e-10 + 1e-10j),
                Claim("axial_force", (2,), 1.006862618, 1e-9),
            ],
            source="the disk's weight, at its measured rest height of 11.3 mm",
        ),
    ]


def _team_23() -> SuiteCase:
    """The magnet lies below the winding, and is pulled up towards it."""
    remanence, coercivity = 1.02, 720e3
    magnet = Magnet(
        0, 1.4986 * MM, -1.6 * MM, 0, remanence / MU0, "magnet",
        permeability=remanence / (MU0 * coercivity),
    )  # fmt: skip
    coil = _coil("coil", 1.524, 1.9812, 0.361, 0.361 + 1.524, turns=280, current=0.05)
    source = "configuration A at a gap of 0.361 mm, as quoted in ANSYS's test VM270"
    return SuiteCase("TEAM 23", [magnet, coil], "axial_force", measured="11.28e-3", source=source)


def _probe() -> Coil:
    return _coil("probe", 6.15, 12.4, 0.88, 7.03, turns=3790)


def _ring() -> Coil:
    return _coil("coil", 12, 16, -4, 4, turns=150)


def _coil(name: str, *millimetres: float, turns: float, current: float = 1.0) -> Coil:
    r_inner, r_outer, z_min, z_max = (length * MM for length in millimetres)
    return Coil(r_inner, r_outer, z_min, z_max, turns, current, name=name)
