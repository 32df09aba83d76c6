"""Results as numbered or bare matrices, as fields, for circuits, and at a frequency."""

import json
import random
import warnings

import numpy as np
import pytest

import analytic
from coils import Coil, InputError, Notice, System
from compare import check_results
from compare.claims.meshes import read_levels
from compare.claims.reading import read_claims
from tests.reference_cases import EDDY, IRON

PAIR = System([Coil(1, 2, 0, 1, 3, name="a", circuit="P"), Coil(1, 2, 2, 4, name="b", circuit="P")])
PLATE = EDDY["coil over an endless aluminium plate"]
R, X = PLATE["impedance"]


@pytest.fixture
def written(tmp_path):
    def write(text, name="theirs.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    with warnings.catch_warnings(action="ignore", category=Notice):
        yield write


def read(path, system=PAIR):
    return [(c.quantity, c.where, c.value) for c in read_claims(path, system, None)]


MATRICES = [
    "1.5 2.5\n3.5 4.5\n",
    "1.5,2.5\n3.5,4.5\n",
    "# henries\n1.5\t2.5\n3.5\t4.5\n",
    "Inductance matrix\n\n1.5, 2.5,\n3.5, 4.5,\n",
    "1,5;2,5\n3,5;4,5\n",
    "a,b\n1.5,2.5\n3.5,4.5\n",
    "0,1\n1.5,2.5\n3.5,4.5\n",
    "[[1.5, 2.5], [3.5, 4.5]]",
    "i, M[i][1] (H), M[i][2] (H)\n1.0e+00, +1.5, +2.5\n2.0e+00, +3.5, +4.5\n",
    ",1,2\n1,1.5,2.5\n2,3.5,4.5\n",
    ",0,1\n0,1.5,2.5\n1,3.5,4.5\n",
]


@pytest.mark.parametrize("text", MATRICES)
def test_a_matrix_without_names_is_in_the_order_of_the_parts(written, text):
    places = (0, 0), (0, 1), (1, 0), (1, 1)
    assert read(written(text)) == [("inductance", p, 1.5 + k) for k, p in enumerate(places)]


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("name,Total flux linkage [mWb]\na,2", ("flux_linkage", (0,), 2e-3)),
        ("coil,Self inductance (mH)\nb,2", ("inductance", (1, 1), 2e-3)),
        ("name,Net force z [kN]\nb,2", ("axial_force", (1,), 2e3)),
        ("circuit,L\nP,2", ("circuit_inductance", (0, 0), 2)),
        ("name,flux linkage\nP,2", ("circuit_flux_linkage", (0,), 2)),
        ("r [mm],z [mm],Bz [mT]\n5,-5,2", ("bz", (5e-3, -5e-3), 2e-3)),
        ("# r z Bz\n1 3 2", ("bz", (1, 3), 2)),
        ("r,z,|B|\n1,3,2", ("b", (1, 3), 2)),
    ],
)
def test_headings_are_read_by_their_words(written, text, claim):
    assert read(written(text)) == [claim]


def test_a_bare_matrix_may_be_complex_or_have_its_unit_in_a_caption(written):
    alternating = PAIR.replace(frequency=50)
    assert read(written("(1+2j) (3+4j)\n(3+4j) (5-6j)"), alternating)[3][::2] == (
        "impedance",
        5 - 6j,
    )
    assert read(written("Inductances in mH\n1 2\n2 4"))[3] == ("inductance", (1, 1), 4e-3)


COMPLEX = [
    "name,Z [Ω]\nprobe,{0}+{1}j",
    "name,impedance\nprobe,{0} + j{1} ohm",
    "name,Re(Z),Im(Z)\nprobe,{0},{1}",
    "name,Z real [Ω],Z imag [Ω]\nprobe,{0},{1}",
    "name,R [Ω],X [Ω]\nprobe,{0},{1}",
    '{{"rows": [{{"quantity": "impedance", "parts": ["probe", "probe"], "value": [{0}, {1}]}}]}}',
]


@pytest.mark.parametrize("form", COMPLEX)
def test_a_resistance_is_judged_at_its_own_size(written, form):
    def verdict(resistance):
        path = written(form.format(f"{resistance:.7f}", f"{X:.7f}"))
        return check_results(PLATE["parts"], path, tol=1e-3, frequency=900).verdict

    assert (verdict(R), verdict(1.003 * R)) == ("agree", "disagree")


def test_a_column_of_frequencies_is_followed(written):
    low = analytic.impedance_matrix(PLATE["parts"], 100)[0, 0]
    rows = f"0.1,{low.real:.6g},{low.imag / 0.2 / np.pi:.6g}\n0.9,{R:.6g},{X / 1.8 / np.pi:.6g}"
    result = check_results(PLATE["parts"], written("f [kHz],R [Ω],L [mH]\n" + rows))
    assert [(row.frequency, row.verdict) for row in result][1:3] == [(100, "agree"), (900, "agree")]
    assert result.verdict == "agree"


def test_the_other_sign_of_time_is_named(written):
    result = check_results(PLATE["parts"], written(f"name,Z\nprobe,{R}-{X}j"), frequency=900)
    assert result.verdict == "disagree"
    assert "exp(−jωt)" in result.hints[0]


def test_a_system_with_iron(written):
    rod = IRON["ferrite rod"]
    ((true,),) = rod["inductance"]
    path = written(f"name,L\ncoil,{true:.9e}\ncoil,{1.0003 * true:.9e}")
    rows = [(row.verdict, row.interval) for row in check_results(rod["parts"], path, 1e-5, 1e-4)]
    assert rows == [("agree", "bound"), ("disagree", "bound")]


@pytest.mark.parametrize("method", ["fem", "formulas"])
def test_what_solve_prints_can_be_judged(cli, written, method):
    parts = written("name,r,z,dr,dz,circuit\na,1,0,.1,.1,P\nb,1,1,.1,.2,P\n", "parts.csv")
    path = written(cli("solve", parts, "--method", method, "--json").stdout, "theirs.json")
    outcome = cli("compare", parts, "--against", path, "--tol", 1e-5, "--json")
    assert (outcome.status, len(outcome.json["rows"])) == (0, 13)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,M,offset [mm]\na,b,1,5", "could change the system"),
        ("name,L,permeability\na,1,200", "could change the system"),
        ("name,Z\na,1+2j", "needs its frequency"),
        ("name,Z,frequency\na,5,50", "is complex"),
        ("name,Re(Z),frequency\na,5,50", "both the real and the imaginary"),
        ("name,Re(Z),Im(Z),frequency\na,,5,50", "blank"),
        ("x,y,z,Bx,By,Bz\n1,0,0,1,0,1", "columns r and z"),
        ("r,z,Bz\n-1,0,1", "not be negative"),
        ("1 3\n3 4\n5 6", "2 rows of 2"),
        ("name,L\n" + "".join(f"c{k},1\n" for k in range(300)), "likewise in row 3"),
    ],
)
def test_one_cause_gives_one_message(written, text, words):
    with pytest.raises(InputError, match=words) as caught:
        read(written(text))
    assert "\n" not in str(caught.value)


SAMPLES = [
    *MATRICES,
    *(form.format(1.5, 2.5).replace("probe", "a") for form in COMPLEX),
    "r [mm],z [mm],Re(Br),Im(Br),f [Hz]\n1,2,3,4,50\n5,6,7,8,50\n",
    json.dumps({"names": ["a", "b"], "inductance": [[1, 2], [2, 3]], "frequency": 50}),
    "Pass|# Tetrahedra|Total Energy (J)|time\n1|228|0.0010310|1\n2|912|0.0011938|2\n3|3648|0.5|3\n",
    "h [mm],Re(Z),Im(Z),frequency\n4,1,2,50\n2,1.5,2.5,50\n1,1.6,2.6,50\n",
]
PIECES = [*',;|\n\t"[]{}-+.j0\0é', "1e999", "nan", "9" * 30, "mm", "Im", "null"]


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_or_cut_file_is_read_or_refused(written, seed):
    chance, outcomes = random.Random(seed), set()
    readers = read, lambda path: read_levels(path, None, None, lambda _: "energy", 2, False)
    for _ in range(120):
        text = chance.choice(SAMPLES)
        for _ in range(chance.randint(1, 3)):
            at, cut = chance.randint(0, len(text)), chance.choice([0, 0, 1, 1, 4, 999])
            text = text[:at] + chance.choice(["", *PIECES]) + text[at + cut :]
        for reader in readers:
            try:
                outcomes.add(bool(reader(written(text))))
            except InputError:
                outcomes.add(False)
    assert outcomes == {True, False}
