import pytest

SYSTEM = "name,r_inner,r_outer,z_min,z_max\ncoil,0.1,0.2,0,0.1\nsheet,0.3,0.3,0,0.2\n"


@pytest.fixture
def system(tmp_path):
    (tmp_path / "system.csv").write_text(SYSTEM)
    return tmp_path / "system.csv"


@pytest.mark.parametrize(
    "mesh", ["triangles", "grid", pytest.param("gmsh", marks=pytest.mark.gmsh)]
)
def test_what_it_writes_reads_back_and_agrees(cli, system, tmp_path, mesh):
    made = cli("mesh", system, "--mesh", mesh, "--rtol", "1e-3", "--out", "out", "--json")
    assert made.status == 0
    assert made.json["relative_error"] < 1e-3
    assert made.json["files"] == ["mesh.msh", "mesh.vtu", "mesh.xdmf"]
    assert (tmp_path / "out/mesh-picture.png").stat().st_size > 10_000
    values = set()
    for name in made.json["files"]:
        back = cli("compare", system, "--mesh", f"out/{name}", "--rtol", "1e-3", "--json")
        assert back.status == 0
        values.add(f"{back.json['rows'][0]['fem']:.9e}")
    assert len(values) == 1


IRON = """name,kind,r_inner,r_outer,z_min,z_max,turns,permeability
coil,coil,0.1,0.2,0.05,0.1,10,
plate,body,0,inf,-0.02,0,,100
"""


def test_a_mesh_with_iron_reads_back(cli, tmp_path):
    (tmp_path / "iron.csv").write_text(IRON)
    made = cli("mesh", "iron.csv", "--rtol", "1e-3", "--out", "out", "--json")
    back = cli("mesh", "iron.csv", "--mesh", "out/mesh.msh", "--order", "4", "--json")
    assert made.status == back.status == 0
    assert back.json["triangles"] == made.json["triangles"]
    assert back.json["relative_error"] < 1e-3
    assert "only for rectangular parts in air" in cli("mesh", "iron.csv", "--mesh", "grid").stderr


def test_a_users_own_file_is_never_overwritten(cli, system, tmp_path):
    (tmp_path / "mesh.msh").write_text("mine")
    refused = cli("mesh", system, "--out", ".")
    assert refused.status == 2
    assert "will not overwrite mesh.msh" in refused.stderr
    assert (tmp_path / "mesh.msh").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--mesh", "triangels"], "no such file"),
        (["--mesh", "grid", "--order", "1", "--rtol", "1e-12"], "too many grid cells"),
        (["--mesh", "grid", "--order", "99"], "above the grid's highest"),
    ],
)
def test_bad_options(cli, system, options, message):
    refused = cli("mesh", system, *options)
    assert refused.status == 2
    assert message in refused.stderr
