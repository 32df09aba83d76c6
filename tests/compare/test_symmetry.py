import math

import pytest

from coils import Body, Coil, Magnet, System
from compare.core.symmetry import EVEN, NEITHER, ODD, feels_no_axial_force, link_no_flux, parity


def currents(system):
    return [part.current for part in system]


def is_free(*parts):
    return feels_no_axial_force(System(parts), currents(parts), 0)


MIDDLE, ABOVE, BELOW = Coil(1, 2, -0.1, 0.1), Coil(1, 2, 0.3, 0.7), Coil(1, 2, -0.7, -0.3)


@pytest.mark.parametrize(
    "parts",
    [
        (ABOVE,),
        (MIDDLE, ABOVE, BELOW),
        (MIDDLE.shifted(0.1), ABOVE.shifted(0.1), BELOW.shifted(0.1)),
        (MIDDLE, Coil(1, 2, 3, 4, current=0)),
        (ABOVE, Body(0, 0.5, -math.inf, math.inf, 100.0)),
        (Body.sphere(0.5, permeability=9.0), ABOVE, Coil(1, 2, -0.7, -0.3, turns=-1)),
    ],
)
def test_a_part_in_a_mirror_plane_feels_no_force(parts):
    assert is_free(*parts)


@pytest.mark.parametrize(
    "parts",
    [
        (MIDDLE, ABOVE),
        (MIDDLE, ABOVE, BELOW.shifted(1e-12)),
        (MIDDLE, ABOVE, Coil(1, 2, -0.7, -0.3, current=-1)),
        (MIDDLE, ABOVE, Coil(1, 2, -0.7, -0.3, current=1 + 1e-12)),
        (MIDDLE, Body(0, 1, 1, 2, 100.0), Body(0, 1, -2, -1, 101.0)),
        (MIDDLE, Body(0, math.inf, -math.inf, -1, 100.0)),
        (Coil.polygon([(3, -1), (4, -1), (3, 1)]), MIDDLE),
        (MIDDLE, Magnet(3, 4, -1, 1, 1e5, angle=0)),
    ],
)
def test_any_asymmetry_leaves_a_force(parts):
    assert not is_free(*parts)


def test_a_radial_magnet_is_odd():
    found = [parity(System([Magnet(1, 2, -1, 1, 1e5, angle=a)]), [1], 0) for a in (90, 0, 45)]
    assert found == [EVEN, ODD, NEITHER]


def test_a_gradiometer_links_nothing_of_a_centred_coil():
    system = System([MIDDLE, ABOVE, BELOW])
    assert link_no_flux(system, [1, 0, 0], [0, 1, -1], [1, 0, 0])
    assert not link_no_flux(system, [1, 0, 0], [0, 1, 1], [1, 0, 0])
    assert not link_no_flux(system, [0, 1, 0], [1, 0, -1], [1, 0, 0])
