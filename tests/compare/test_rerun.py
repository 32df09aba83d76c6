import json
import shutil
from pathlib import Path

import pandas
import pytest

import compare
import fem
from coils import Coil, InputError
from compare.reporting import bundle, write_report

PAIR = "name,r_inner,r_outer,z_min,z_max\na,1,2,0,1\nb,1,2,2,3\n"
SHEET = """from shapes.factor import fringing
def L(r, h, n):
    return 3.9478417604e-6 * n**2 * r**2 / (h + fringing() * r)
"""
FACTOR = """from pathlib import Path
def fringing():
    return float((Path(__file__).parent / "factor.txt").read_text())
"""
CORE = """format_version = 1.2
[parameters]
amperes = 1
[[coil]]
name = "coil"
r_inner = 1
r_outer = 2
z_min = 0
z_max = 1
current = "amperes"
[[body]]
r_inner = 0
r_outer = 0.5
z_min = 0
z_max = 1
permeability = "../steel.csv"
"""


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """They take longer than these computations, and a rerun never reads them."""
    monkeypatch.setattr(bundle, "render_figure", lambda *_: {"svg": b""})
    monkeypatch.setattr(bundle, "render_sketch", lambda *_: {"svg": b""})


@pytest.fixture
def moved(cli):
    """Runs a command on some files, and leaves nothing but its folder, under another name."""

    def run(files, *command):
        for name, text in files.items():
            Path("work", name).parent.mkdir(parents=True, exist_ok=True)
            Path("work", name).write_text(text)
        first = cli(*command, "--out", "work/out")
        assert first.status in (0, 1, 3), first.stderr
        shutil.move("work/out", "moved")
        shutil.rmtree("work")
        return Path("moved")

    return run


def edit(file, change):
    document = json.loads(file.read_text())
    change(document)
    file.write_text(json.dumps(document))


@pytest.fixture
def compared(moved):
    return moved({"pair.csv": PAIR}, "compare", "work/pair.csv", "--rtol", "1e-6")


def test_a_moved_folder_is_reproduced_and_left_as_it_is(cli, compared):
    before = {file: file.read_bytes() for file in compared.rglob("*") if file.is_file()}
    found = cli("report", compared, "--rerun", "--json")
    assert (found.status, found.json["stored_verdict"]) == (0, "agree")
    assert len(found.json["rows"]) == 2 * len(json.loads(before[compared / "compare.json"])["rows"])
    assert before == {file: file.read_bytes() for file in compared.rglob("*") if file.is_file()}
    assert cli("report", compared, "--rerun", "--out", compared).status == 2


@pytest.mark.parametrize(("key", "name"), [("fem", "compare.json"), ("analytic", "report.json")])
@pytest.mark.parametrize(("factor", "status"), [(1 + 1e-13, 0), (1 + 1e-4, 1)])
def test_a_value_is_held_to_its_error(cli, compared, key, name, factor, status):
    def scale(document):
        document.get("data", document)["rows"][0][key] *= factor

    edit(compared / name, scale)
    assert cli("report", compared, "--rerun").status == status


def test_a_rerun_does_not_answer_from_the_cache(cli, moved, monkeypatch):
    command = "solve", "work/pair.csv", "--quantity", "M(a, b)", "--vary", "b.shift_z=0,1,2"
    folder = moved({"pair.csv": PAIR}, *command, "--workers", 1)
    monkeypatch.setattr("compare.usercode.workers.sharing.available_cores", lambda: 1)
    assert compare.rerun(folder)
    solve = fem.solve
    monkeypatch.setattr(
        fem, "solve", lambda x, *a, **k: solve([x[0], x[1].moved(shift_z=0.01)], *a, **k)
    )
    assert [row.reproduced for row in compare.rerun(folder).rows] == [False] * 3


@pytest.mark.survey
def test_a_formula_is_stored_with_its_neighbours_and_runs_only_in_a_rerun(cli, moved, tmp_path):
    mark = tmp_path / "ran"
    files = {"mine.py": f"open({str(mark)!r}, 'w').close()\n{SHEET}", "unused.py": ""}
    files |= {"shapes/factor.py": FACTOR, "shapes/factor.txt": "0.9"}
    folder = moved(files, "check", "work/mine.py:L", "--samples", 4, "--range", "height=1:10")
    stored = {x.relative_to(folder / "inputs").as_posix() for x in folder.glob("inputs/**/*.*")}
    assert stored == files.keys() - {"unused.py"}
    assert "runs the formula stored in this folder" in (folder / "report.html").read_text()
    mark.unlink()
    assert cli("report", folder, "--out", "copy").status == 1  # the stored verdict
    assert not mark.exists()
    assert cli("report", "copy", "--rerun").status == 0
    assert mark.exists()
    (folder / "inputs/shapes/factor.txt").write_text("0.90001")
    found = cli("report", folder, "--rerun", "--json")
    assert (found.status, found.json["changed_inputs"]) == (1, ["shapes/factor.txt"])


@pytest.mark.survey
def test_a_check_judges_the_points_that_it_is_told_to_include():
    options = {"ranges": {"height": (1, 10)}, "samples": 1, "tol": 0.01}
    point = {"height": 3.21, "size": 0.5, "offset": 0.0, "turns": 7.0, "current": 1.0}
    found = compare.check("wheeler-single-layer", include=[point], **options)
    assert point in [sample.point for sample in found.samples]


@pytest.mark.survey
def test_a_model_brings_its_parameters_and_its_curve_from_another_folder(cli, moved):
    files = {"device/core.toml": CORE, "steel.csv": "H,B\n0,0\n100,0.5\n1000,1.4\n10000,1.8\n"}
    options = "--vary", "amperes=1,1000", "--quantity", "coenergy", "--rtol", 1e-2
    folder = moved(files, "solve", "work/device/core.toml", *options)
    assert cli("report", folder, "--rerun").status == 0
    shutil.copy(folder / "inputs/curve-1.csv", "outside.csv")
    model = folder / "inputs/core.toml"
    model.write_text(model.read_text().replace("curve-1.csv", str(Path("outside.csv").resolve())))
    found = cli("report", folder, "--rerun")
    assert found.status == 2
    assert "outside the folder" in found.stderr


@pytest.mark.parametrize(
    ("table", "command"),
    [
        ("part_a,part_b,inductance\na,a,2.7e-6\n", "compare work/pair.csv --against work/t.csv"),
        ("r_inner,r_outer,height,L [uH]\n1,3,2,2.533\n", "check --table work/t.csv"),
        ("h,value\n1,1.16\n0.5,1.04\n0.25,1.01\n", "converge --table work/t.csv"),
        ("", "converge work/pair.csv --levels 3"),
    ],
)
def test_every_job_is_rerun_from_both_sides(cli, moved, table, command):
    folder = moved({"pair.csv": PAIR, "t.csv": table}, *command.split())
    assert cli("report", folder, "--rerun").status == 0
    edit(folder / "report.json", lambda report: report["data"]["rows"][-1].update(value=1e-3))
    assert cli("report", folder, "--rerun").status == 1


def test_a_result_from_python_is_rerun_with_its_data_frame(tmp_path):
    frame = pandas.DataFrame({"h": [1, 0.5, 0.25], "value": [1.16, 1.04, 1.01]})
    write_report(compare.converge(table=frame).report(), tmp_path)
    assert compare.rerun(tmp_path)


@pytest.mark.survey
def test_a_function_that_cannot_be_stored_is_the_reason(tmp_path):
    ranges = {"height": 200}
    result = compare.check(
        lambda r, h, n: 3.948e-6 * n**2 * r**2 / h, tol=0.01, ranges=ranges, samples=1
    )
    write_report(result.report(), tmp_path)
    with pytest.raises(InputError, match="a file of its own"):
        compare.rerun(tmp_path)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda report: report.pop("call"), "holds no inputs"),
        (lambda report: report["call"].update(format=99), "newer"),
        (lambda report: report["call"].update(function="sweep"), "no job"),
        (lambda report: report["call"]["files"].update({"../report.md": ""}), "outside"),
        (lambda report: report["call"]["files"].update({"lost.csv": ""}), "missing"),
        (lambda report: report["call"]["arguments"].update(mesh="../a.msh"), "not among"),
        (lambda report: report["call"]["arguments"].update(parts={"system": "/a"}), "not among"),
        (lambda report: report["call"]["arguments"].update(colour=1), "cannot make its call"),
    ],
)
def test_a_folder_that_cannot_be_rerun_says_why_and_still_opens(cli, tmp_path, change, reason):
    write_report(compare.solve_system(Coil(1, 3, 0, 2), 1e-4).report(pictures=False), "out")
    edit(Path("out/report.json"), change)
    found = cli("report", "out", "--rerun")
    assert found.status == 2
    assert reason in found.stderr
    assert cli("report", "out", "--out", "copy").status == 0


def test_inputs_are_neither_written_nor_read_through_a_link(cli, compared):
    shutil.move(compared / "inputs", "elsewhere")
    (compared / "inputs").symlink_to(Path("elsewhere").resolve())
    assert "outside the folder" in cli("report", compared, "--rerun").stderr
    with pytest.raises(InputError, match="will not overwrite"):
        write_report(compare.solve_system(Coil(1, 3, 0, 2), 1e-4).report(pictures=False), compared)
