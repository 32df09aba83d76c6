import pytest

import analytic
from coils import Coil, InputError, Notice
from compare import converge
from tests.reference_cases import EDDY

COIL = Coil(0.1, 0.2, 0, 0.1, turns=100, current=3)
H = (8, 5, 2, 1)


def values(limit=1.0):
    return [analytic.self_inductance(COIL) * (limit - 2e-3 * h**2) for h in H]


@pytest.fixture
def table(tmp_path):
    def write(header, *columns):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "t.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    ("header", "sizes", "scale"),
    [
        ("h,value", H, 1),
        ("Mesh size [mm],L (µH)", H, 1e6),
        ("Number of elements,Inductance [mH]", [1600 * 100 // h**2 for h in H], 1e3),
        ("nodes,anything", [1600 // h**2 for h in H], 1),
        ("hmax (m),Total magnetic energy (mJ)", H, 4.5e3),
        ("DOFs,Energy [J]", [1600 // h**2 for h in H], 4.5),
    ],
)
def test_a_second_order_table_agrees_in_any_form_and_order(table, header, sizes, scale):
    study = converge(COIL, table=table(header, sizes[::-1], [scale * v for v in values()][::-1]))
    assert (study.verdict, study.status) == ("agree", "asymptotic")
    assert study.order == pytest.approx(2)
    assert study.richardson == pytest.approx(study.reference, rel=1e-9)
    assert study.levels[-1].error == pytest.approx(-2e-3)
    assert study.levels[-1].gci_ratio == pytest.approx(1.25)


def test_a_tolerance_is_about_the_finest_value():
    lists = {"h": H, "value": values()}
    assert converge(COIL, table=lists, tol=3e-3).verdict == "agree"
    assert converge(COIL, table=lists, tol=1e-3).verdict == "inconclusive"


def test_clean_convergence_to_the_wrong_value_disagrees():
    study = converge(COIL, table={"h": H, "value": values(0.98)})
    assert (study.verdict, study.status, study.order) == ("disagree", "stalled_on_truncation", None)
    assert "outer boundary" in str(study)


def test_a_missing_unit_is_named():
    assert "millihenries" in str(
        converge(COIL, table={"h": H, "value": [1e3 * v for v in values()]})
    )


def test_a_heading_that_contradicts_the_quantity_is_refused(table):
    with pytest.raises(InputError, match="suggests inductance, not energy"):
        converge(COIL, quantity="energy", table=table("h,L", H, values()))


def test_cells_of_a_three_dimensional_mesh():
    lists = {"cells": [64000 // h**3 for h in H], "value": values()}
    assert converge(COIL, table=lists, dimension=3).order == pytest.approx(2)


def test_too_few_printed_digits_stall_on_rounding(table):
    study = converge(COIL, table=table("h,L [mH]", H, [f"{1e3 * v:.2f}" for v in values()]))
    assert (study.status, study.order) == ("stalled_on_rounding", None)


def test_without_a_system_there_is_an_order_but_no_verdict(table):
    study = converge(table=table("cells,x", (18000, 8000, 4500), (6.063, 5.972, 5.863)))
    assert (study.verdict, study.status) == ("not_applicable", "monotone")
    assert round(study.order, 2) == 1.53


def test_one_of_several_columns(table):
    path = table("level,h,time [s],coarse box,big box", range(4), H, H, values(0.9), values())
    assert converge(COIL, table=path, column="Big box").verdict == "agree"
    with pytest.raises(InputError, match="--column, from 'coarse box', 'big box'"):
        converge(COIL, table=path)


def test_meshes_too_alike_get_a_notice():
    with pytest.warns(Notice, match="1.3"):
        converge(table={"h": [1.2, 1.1, 1], "value": [3, 2, 1.5]})


@pytest.mark.parametrize(
    ("header", "sizes", "message"),
    [
        ("depth,L", H, "no column gives the meshes' sizes"),
        ("h,L", (8, 4, 4, 1), "4.*same size"),
        ("h,L", (8, 4, 2, 0), "5.*above zero"),
        ("cells,L", (1.5, 4, 16, 64), "whole number"),
        ("h,L [N]", H, "N"),
        ("h,cells", H, "whole number|no column of values"),
    ],
)
def test_bad_tables_are_refused(table, header, sizes, message):
    with pytest.raises(InputError, match=message):
        converge(COIL, table=table(header, sizes, values()))


@pytest.mark.parametrize(
    "lists",
    [{"h": H}, {"h": H, "value": [1]}, {"h": [1], "value": [1]}, {"h": [2, -1], "value": [1, 2]}],
)
def test_bad_lists_are_refused(lists):
    with pytest.raises(InputError):
        converge(table=lists)


@pytest.mark.parametrize(
    ("title", "dimension"),
    [
        ("# of elements", 2),
        ("Total number of triangles", 2),
        ("nelem", 2),
        ("numberofnodes", 2),
        ("Degrees of freedom", 2),
        ("cellCount", 2),
        ("# Tetrahedra", 3),
        ("Number of hexahedral elements", 3),
        ("tets", 3),
    ],
)
def test_counts_are_read_by_their_words(table, title, dimension, recwarn):
    counts = [40**dimension // h**dimension for h in H]
    assert converge(COIL, table=table(f"{title},L", counts, values())).order == pytest.approx(2)
    assert len(recwarn) == (dimension == 3)


def test_the_example_of_a_normalized_grid_spacing(table):
    path = table("Normalized Grid Spacing,value", (1, 2, 4), ("0.97050", "0.96854", "0.96178"))
    study = converge(table=path)
    assert (round(study.order, 2), round(study.richardson, 5)) == (1.79, 0.97130)


def test_a_column_that_changes_the_system_is_refused(table):
    with pytest.raises(InputError, match=r"'gap .mm.'.*could change the system"):
        converge(COIL, table=table("h,L,gap [mm]", H, values(), H))


@pytest.mark.parametrize(("factor", "verdict"), [(1, "agree"), (1.02, "disagree")])
def test_each_component_of_an_impedance_must_head_for_its_own_value(table, factor, verdict):
    plate = EDDY["coil over an endless aluminium plate"]
    true, shortfalls = plate["impedance"], [1 - 1e-3 * h**2 for h in H]
    columns = [factor * true[0] * s for s in shortfalls], [true[1] * s for s in shortfalls]
    study = converge(plate["parts"], table=table("h,Re(Z),Im(Z),f [Hz]", H, *columns, [900] * 4))
    assert [each.verdict for each in study.components] == [verdict, "agree"]
    assert (study.verdict, study.reference) == (verdict, pytest.approx(complex(*true)))
