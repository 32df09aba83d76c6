import pytest

import fem
from compare.subjects.families import Placement, get_family
from compare.subjects.scaling import closed_form, fem_reference

PLACEMENT = Placement(size=0.037, z=-0.2, turns=(12.5, 300), currents=(-4, 70), below=True)


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("bitter", "self_inductance"),
        ("ring-magnet", "self_inductance"),
        ("sheet+disk", "mutual_inductance"),
        ("magnet+thick", "axial_force"),
    ],
)
def test_the_unit_answer_scales_to_any_placement(name, quantity):
    family = get_family(name)
    reference = fem_reference(family, {}, quantity, 1e-6, PLACEMENT)
    assert reference.relative_error <= 1e-6
    assert reference.lower <= closed_form(family.build({}, PLACEMENT), quantity) <= reference.upper
    assert reference.is_bound or quantity == "axial_force"


def test_a_weak_coupling_is_refined_until_it_is_accurate_relative_to_itself():
    family, shape = get_family("sheet-pair"), {"distance": 60}
    reference = fem_reference(family, shape, "mutual_inductance", 1e-4)
    assert reference.relative_error <= 1e-4
    assert (
        reference.lower <= closed_form(family.build(shape), "mutual_inductance") <= reference.upper
    )


def test_the_cache_is_shared_by_sizes_but_not_by_solver_versions(monkeypatch):
    solves, solve = [], fem.solve
    monkeypatch.setattr(fem, "solve", lambda *a: solves.append(a) or solve(*a))
    request = (get_family("sheet"), {"height": 0.123}, "self_inductance", 1e-3)
    fem_reference(*request)
    fem_reference(*request, PLACEMENT)
    assert len(solves) == 1
    fem_reference(*request, cache=False)
    assert len(solves) == 2
    monkeypatch.setattr(fem, "SOLVER_VERSION", "another")
    fem_reference(*request)
    assert len(solves) == 3
