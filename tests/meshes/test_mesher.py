import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import meshio
import numpy as np
import pytest

import meshes
from coils import Coil, RoundWire
from meshes.triangles import generation
from meshes.triangles.writing import write_mesh
from tests.meshes.triangles.random_systems import assert_fits
from tests.meshes.triangles.samples import plain_mesh

PARTS = (Coil(1, 2, 0, 1), RoundWire(3, 0.2))
generate = partial(generation.generate, by_gmsh=True)

WITHOUT_LIBRARIES = """
import ctypes, sys
real = ctypes.CDLL
class Library(real):
    def __init__(self, name, *args, **kwargs):
        if "gmsh" in str(name):
            raise OSError("libGLU.so.1: cannot open shared object file")
        super().__init__(name, *args, **kwargs)
ctypes.CDLL = Library

import fem, meshes
from coils import Coil
coil = Coil(0.1, 0.2, -0.05, 0.05, name="coil")
assert not meshes.gmsh_available()
assert fem.solve(coil).converged
assert fem.solve(coil, 1e-2, mesh=sys.argv[1]).converged
assert fem.solve(coil, 1e-2, mesh="triangles").converged
from meshes.triangles.generation import generate
try:
    generate([coil], 1e-2, by_gmsh=True)
except meshes.GmshMissingError as error:
    print(error)
"""


@pytest.mark.gmsh
def test_without_its_libraries_only_gmshs_own_mesh_fails_and_names_them(tmp_path):
    write_mesh(tmp_path / "own.msh", plain_mesh())
    command = [sys.executable, "-c", WITHOUT_LIBRARIES, tmp_path / "own.msh"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    packages = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
    assert f"apt-get install {packages}" in printed


def test_without_the_package_the_message_says_pip(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(meshes.GmshMissingError, match="pip install pygmsh"):
        generate(PARTS, 1e-3)


@pytest.mark.gmsh
def test_threads_and_processes_make_the_same_mesh_in_silence(capfd):
    first = generate(PARTS, 1e-6)
    assert_fits(first, PARTS)
    assert len(first) > 2 * len(generation.generate(PARTS, 1e-6))
    with ThreadPoolExecutor(3) as pool:
        others = list(pool.map(generate, [PARTS] * 6, [1e-6] * 6))
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        others.append(pool.submit(generate, PARTS, 1e-6).result())
    for other in others:
        assert np.array_equal(other.points, first.points)
        assert np.array_equal(other.triangles, first.triangles)
    assert capfd.readouterr() == ("", "")


SIGNALLED = """
import locale, os, signal, threading
from coils import Coil
from meshes.triangles.generation import generate
state = lambda: (locale.setlocale(locale.LC_ALL), os.popen("echo $PATH $PYTHONPATH").read())
caught, before = [], state()
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    signal.signal(number, lambda number, frame: caught.append(number))
thread = threading.Thread(target=lambda: generate((Coil(1, 2, 0, 1),), 1e-3, by_gmsh=True))
thread.start()
thread.join()
for number in (signal.SIGPIPE, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    os.kill(os.getpid(), number)
assert state() == before
print(len(caught))
"""


@pytest.mark.gmsh
@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_signal_handlers_locale_and_paths_are_left_as_they_were():
    done = subprocess.run([sys.executable, "-c", SIGNALLED], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "3\n")


@pytest.mark.gmsh
def test_a_callers_own_gmsh_model_and_options_survive():
    import gmsh

    expected = generate(PARTS, 1e-3)
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.geo.addPoint(1, 2, 3)
        gmsh.model.geo.synchronize()
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        assert np.array_equal(generate(PARTS, 1e-3).triangles, expected.triangles)
        assert gmsh.model.getCurrent() == "mine"
        assert gmsh.model.getEntities() == [(0, 1)]
        assert gmsh.option.getNumber("Mesh.ElementOrder") == 2
    finally:
        gmsh.finalize()


def test_fields_on_a_grid_read_back_at_their_points(tmp_path):
    r, z = np.meshgrid([0.0, 1, 3], [5.0, 7], indexing="ij")
    meshes.write_field_vtu(tmp_path / "f.vtu", r[:, 0], z[0], {"A": r * z, "B": [z, r]})
    back = meshio.read(tmp_path / "f.vtu")
    x, y, _ = back.points.T
    assert np.array_equal(back.point_data["A"], x * y)
    assert np.array_equal(back.point_data["B"], np.column_stack([y, x, 0 * x]))
    assert len(back.cells_dict["quad"]) == 2
    with pytest.raises(ValueError, match="shape"):
        meshes.write_field_vtu(tmp_path / "f.vtu", r[:, 0], z[0], {"A": r.T})
