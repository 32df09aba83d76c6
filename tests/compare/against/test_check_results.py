import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import analytic
import coils
import fem
from coils import Coil
from compare import check_results
from compare.against.presentation import results_report

DATA = Path(__file__).parents[2] / "data"
PARTS = coils.load(DATA / "ldx.csv")
NAMES = ["F1", "F2", "F3", "L"]
KNOWN = json.loads((DATA / "ldx.json").read_text())
L, FZ = np.array(KNOWN["inductance"]), KNOWN["axial_force"]
PAIRS = [(i, j) for i in range(4) for j in range(i, 4)]


@pytest.fixture(scope="module")
def solved():
    return {}


@pytest.fixture
def check(tmp_path, monkeypatch, solved):
    """Judge a file for LDX. Returns the result, and the text of each notice."""

    def once(compute):
        def remembered(*arguments, **options):
            key = repr((compute, arguments, options))
            return solved.get(key) or solved.setdefault(key, compute(*arguments, **options))

        return remembered

    monkeypatch.setattr(fem, "solve", once(fem.solve))
    monkeypatch.setattr(analytic, "evaluate", once(analytic.evaluate))

    def judge(content, name="results.csv", parts=PARTS, **options):
        if content is not None:
            text = content if isinstance(content, str) else json.dumps(content)
            (tmp_path / name).write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = check_results(parts, tmp_path / name, **options)
        return result, [str(warning.message) for warning in caught]

    return judge


def matrix(values=L, form="{:.9e}", corner="", keep=lambda i, j: True, names=NAMES, order=range(4)):
    lines = [",".join([corner, *(names[j] for j in order)])]
    for i in order:
        cells = (form.format(values[i, j]) if keep(i, j) else "" for j in order)
        lines.append(",".join([names[i], *cells]))
    return "\n".join(lines) + "\n"


def long(header, form, scale=1):
    rows = (form.format(NAMES[i], NAMES[j], L[i, j] * scale, i=i + 1, j=j + 1) for i, j in PAIRS)
    return "\n".join([header, *rows]) + "\n"


def forces(header, scale=1):
    return header + "\n" + "".join(f"{n},{f * scale:.8e}\n" for n, f in zip(NAMES, FZ, strict=True))


def changed(i, j, value):
    values = L.copy()
    values[i, j] = value
    return values


TABLES = {
    "matrix": (matrix(), 16),
    "another order": (matrix(order=[3, 1, 0, 2]), 16),
    "unit in the corner": (matrix(L * 1e3, corner="L [mH]"), 16),
    "unit alone in the corner": (matrix(L * 1e6, corner="µH"), 16),
    "unit in the values": (matrix(L * 1e3, "{:.8g} mH"), 16),
    "unit in each title": (
        matrix(L * 1e3).replace(",F1,F2,F3,L", ",F1 [mH],F2 [mH],F3 [mH],L [mH]"),
        16,
    ),
    "names last": ("\n".join(",".join(line.split(",")[::-1]) for line in matrix().split()), 16),
    "upper triangle": (matrix(keep=lambda i, j: i <= j), 10),
    "lower triangle, aligned": (matrix(keep=lambda i, j: i >= j).replace(",", "  "), 10),
    "aligned": (matrix().replace(",", " "), 16),
    "decimal commas": (matrix().replace(",", ";").replace(".", ","), 16),
    "lower case": (matrix().lower(), 16),
    "four digits": (matrix(form="{:.3e}"), 16),
    "three decimals": (matrix(L * 1e3, "{:.3f}", "mH"), 16),
    "long": (long("part_a,part_b,inductance", "{},{},{:.9e}"), 10),
    "long, L": (long("i,j,L (uH)", "{1},{0},{2:.9e}", 1e6), 10),
    "long, own titles": (long("primary,secondary,Lps [mH]", "{},{},{:.9e}", 1e3), 10),
    "long, pairs": (long("pair,M", "{}-{},{:.9e}"), 10),
    "long, with quantities": (
        long("quantity,a,b,value,unit", "inductance,{},{},{:.9e},mH", 1e3)
        + f"axial_force,L,,{FZ[3] / 1e3:.7g},kN\n",
        11,
    ),
    "forces": (forces("name,axial_force"), 4),
    "forces in kN": (forces("Coil,Fz [kN]", 1e-3), 4),
    "self-inductance": ("name,L\n" + "".join(f"{NAMES[i]},{L[i, i]:.9e}\n" for i in range(4)), 4),
}


@pytest.mark.parametrize("way", TABLES)
def test_right_values_agree(check, way):
    content, count = TABLES[way]
    result, _ = check(content)
    assert [row.verdict for row in result] == ["agree"] * count
    assert bool(result.missing) == (way in ("self-inductance", "long, with quantities"))


DOCUMENTS = {
    "names and matrix": ({"names": NAMES, "inductance": (L * 1e3).tolist(), "unit": "mH"}, 16),
    "unit in the key": ({"parts": NAMES, "inductance_uH": (L * 1e6).tolist(), "Fz": FZ}, 20),
    "units by quantity": (
        {
            "names": NAMES,
            "matrix": (L * 1e3).tolist(),
            "quantity": "inductance",
            "units": {"inductance": "mH"},
        },
        16,
    ),
    "in order": (KNOWN, 20),
    "nested": (
        {a: dict(zip(NAMES, row, strict=True)) for a, row in zip(NAMES, L.tolist(), strict=True)},
        16,
    ),
    "forces by name": ({"axial_force": dict(zip(NAMES, FZ, strict=True))}, 4),
    "records": ([{"name": n, "Fz": f"{f / 1e3} kN"} for n, f in zip(NAMES, FZ, strict=True)], 4),
    "columns": ({"name": NAMES, "axial_force": FZ}, 4),
    "rows": (
        {
            "rows": [
                {"quantity": "inductance", "parts": [NAMES[i], NAMES[j]], "value": L[i, j]}
                for i, j in PAIRS
            ]
        },
        10,
    ),
    "split": ({"index": NAMES, "columns": NAMES, "data": L.tolist()}, 16),
    "lists": ([["", *NAMES], *([n, *row] for n, row in zip(NAMES, L.tolist(), strict=True))], 16),
}


@pytest.mark.parametrize("way", DOCUMENTS)
def test_right_values_in_json_agree(check, way):
    document, count = DOCUMENTS[way]
    result, _ = check(document, "results.json")
    assert [row.verdict for row in result] == ["agree"] * count


@pytest.mark.parametrize("separator", ["\t", " ", ", "])
def test_neither_end_of_a_long_table_is_taken_for_prose(check, separator):
    result, _ = check(f"a,b,M\nF1,F2,nan\nF1,F3,{L[0, 2]}\nF1,L,1.5\n".replace(",", separator))
    assert [row.verdict for row in result] == ["disagree", "agree", "disagree"]


def test_toml_and_xlsx(check, tmp_path):
    result, _ = check(
        f'[[inductance]]\nparts = ["F1", "L"]\nvalue = "{L[0, 3] * 1e6} uH"', "a.toml"
    )
    assert (result.verdict, result[0].parts) == ("agree", ("F1", "L"))
    book = openpyxl.Workbook()
    for row in DOCUMENTS["lists"][0]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    result, notices = check(None, "a.xlsx")
    assert (result.verdict, len(result), notices) == ("agree", 16, [])


@pytest.mark.parametrize(
    ("form", "factor"), [("{:.9e}", 1 + 1e-6), ("{:.3e}", 1.001), ("{:.6g}", 0), ("{}", np.nan)]
)
def test_one_wrong_value_is_found(check, form, factor):
    result, _ = check(matrix(changed(2, 1, L[2, 1] * factor), form))
    assert [row.parts for row in result if row.verdict != "agree"] == [("F3", "F2")]
    assert result.verdict == "disagree"


@pytest.mark.parametrize(
    ("printed", "tol", "verdict"),
    [
        ("0.297", None, "agree"),
        ("0.298", None, "disagree"),
        ("0.2970", None, "disagree"),
        ("0.3", None, "inconclusive"),
        ("0.298", 1e-2, "agree"),
        ("0.297", 1e-5, "inconclusive"),
        ("0.298", 1e-5, "disagree"),
    ],
)
def test_printed_digits_excuse_only_rounding(check, printed, tol, verdict):
    assert check(f"name,inductance\nF3,{printed}\n", tol=tol)[0].verdict == verdict


def test_a_short_value_among_long_ones_is_not_confirmed(check):
    assert (
        check(matrix(changed(2, 2, 0.3), "{:.9g}").replace("0.3,", "0.30,"))[0].verdict
        == "inconclusive"
    )


def test_an_unconfirmed_formula_confirms_nothing(check):
    assert check(matrix(), tol=1e-9, max_dofs=300)[0].verdict == "inconclusive"


def test_pair_forces_act_on_the_first_part(check):
    force = analytic.axial_force(PARTS[2], PARTS[3])
    assert check(f"on,from,Fz\nF3,L,{force:.6g}\nL,F3,{-force:.6g}\n")[0].verdict == "agree"
    assert check(f"from,on,Fz\nF3,L,{force:.6g}\n")[0].verdict == "disagree"
    assert check(matrix(analytic.axial_force_matrix(PARTS), corner="Fz [N]"))[0].verdict == "agree"


def test_radial_force_and_energy(check):
    text = f"quantity,part,value\nradial force,F3,{analytic.radial_forces(PARTS)[2]:.7e}\n"
    text += f"energy,,{analytic.energy(PARTS):.7e}\n"
    result, _ = check(text)
    assert [(row.quantity, row.verdict) for row in result] == [
        ("radial_force", "agree"),
        ("energy", "agree"),
    ]


def test_a_loop_has_no_self_inductance_to_judge(check):
    parts = (Coil.loop(1, name="A"), Coil(1, 2, 1, 2, name="B"))
    mutual = analytic.mutual_inductance(*parts)
    result, _ = check(f"a,b,M\nA,A,1e-5\nA,B,{mutual:.6e}\n", parts=parts)
    assert [row.verdict for row in result] == ["not_applicable", "agree"]


def test_missing_entries_are_reported(check):
    result, notices = check(matrix(keep=lambda i, j: {i, j} != {0, 3}))
    assert result.missing == (("inductance", ("F1", "L")),)
    assert "inductance(F1, L)" in notices[0]
    assert "Missing from the file: 1" in results_report(result).summary


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (long("i,j,M", "{i},{j},{2:.9e}"), "by position, from 1"),
        (matrix(names=list("0123")), "by position, from 0"),
        ("Inductance matrix in mH\n" + matrix(L * 1e3), "read in mH"),
        (forces("name,Fz").replace("\n", ",x\n"), "not judged: 'x'"),
    ],
)
def test_what_is_assumed_is_said(check, content, words):
    result, notices = check(content)
    assert result.verdict == "agree"
    assert [words in notice for notice in notices] == [True]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (matrix().replace("F3", "F33"), "did you mean 'F3'"),
        (matrix(names=list("WXYZ")), "no part, circuit or group is named 'W'"),
        (forces("name,Fz") + "Q,1\n", "row 6: no part, circuit or group is named 'Q'"),
        (forces("name,Fz [mH]"), "not a unit of force"),
        (forces("name,value"), "quantity is not named"),
        (matrix(corner="L [kg]"), "not a unit of inductance"),
        (matrix().replace(",F2,", ",F2 [mH],", 1), "without a unit"),
        ("i,j,M\n1,2,0.001\n", "from 0 or from 1"),
        ("quantity,a,b,value\ncoupling,F1,F2,0.9\n", "'coupling'"),
        ("a,b,Fr\nF1,F2,1\n", "takes one part"),
        ("name,Fz\nF1,abc\n", "row 2, column 'Fz'"),
        ("name,Fz\nF1,\n", "no "),
        ('{"names": ["F1"], "inductance": [[1, 2]]}', "an entry for each"),
    ],
)
def test_is_refused_with_the_cause(check, content, words):
    with pytest.raises(coils.InputError, match=r"results\.txt") as caught:
        check(content, "results.txt")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (matrix(L * 1e3), "in mH"),
        (forces("name,Fz", -1), "opposite sign"),
        (matrix(L / np.outer(*[[part.turns for part in PARTS]] * 2)), "one turn"),
    ],
)
def test_usual_slips_are_named(check, content, words):
    result, _ = check(content)
    assert result.verdict == "disagree"
    assert words in results_report(result).summary


def test_parts_without_names_go_by_their_labels(check):
    parts = tuple(replace(part, name=None) for part in PARTS[:2])
    assert check(f"a,b,M\npart1,part2,{L[0, 1]:.7e}\n", parts=parts)[0].verdict == "agree"


WORDS = st.sampled_from(
    [
        *NAMES,
        "name",
        "names",
        "Fz",
        "inductance",
        "unit",
        "mH",
        "value",
        "quantity",
        "energy",
        "parts",
        "index",
        "columns",
        "data",
        "1",
        "0",
        "1e999",
        "nan",
        "",
    ]
)
TREES = st.recursive(
    WORDS | st.floats() | st.integers(0, 4) | st.none(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=12,
)
GRIDS = st.lists(st.lists(WORDS, min_size=1, max_size=4).map(",".join), max_size=4).map("\n".join)


@settings(max_examples=400, suppress_health_check=list(HealthCheck))
@given(st.tuples(TREES.map(json.dumps), st.just("a.json")) | st.tuples(GRIDS, st.just("a.csv")))
def test_anything_gives_a_report_or_an_input_error(check, file):
    try:
        result, _ = check(*file)
    except coils.InputError:
        return
    assert len(results_report(result).data["rows"]) == len(result) > 0
