"""The only module that loads pygmsh and gmsh, which are optional and under the GPL."""

import contextlib
import ctypes
import locale
import os
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coils import InputError

DEBIAN_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
FEDORA_PACKAGES = "mesa-libGLU libglvnd-glx libXrender libXcursor libXft libXinerama libgomp"

# gmsh keeps one state for the whole process.
_LOCK = threading.Lock()

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 0,  # an exception from inside the 2-D mesher would end the process
    "Geometry.AutoCoherence": 0,  # it would merge the ends of short edges
    "Geometry.Tolerance": 1e-20,
    "Mesh.Algorithm": 5,  # Delaunay, which follows steeply graded sizes best
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-2,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
}


class GmshMissingError(InputError):
    """gmsh cannot be loaded. The message says what to install."""


def gmsh_available() -> bool:
    """Return whether gmsh can be loaded.

    Only `fem.textbook` and `coilcheck mesh --mesh gmsh` need it.

    Returns:
        False if gmsh or one of its system libraries is missing.

    Examples:
        >>> isinstance(gmsh_available(), bool)
        True
    """
    try:
        _load()
    except GmshMissingError:
        return False
    return True


@contextlib.contextmanager
def gmsh_model(options: dict[str, float]) -> Iterator[tuple[Any, Any]]:
    """The modules gmsh and pygmsh, with an empty model that has these `options` besides ours."""
    gmsh, pygmsh = _load()
    with _LOCK, _own_model(gmsh, _OPTIONS | options):
        yield gmsh, pygmsh


def interior_points(
    points: NDArray[np.float64],
    edges: NDArray[np.intp],
    sizes: Sequence[tuple[float, NDArray[np.intp]]],
    growth: float,
) -> NDArray[np.float64]:
    """The points that gmsh adds to mesh a frame around `points`, keeping them and `edges`.

    Each entry of `sizes` asks for a cell size at some of the points; it rises by `growth` times the
    distance from them.
    """
    span = float(np.ptp(points, axis=0).max())
    (r0, z0), (r1, z1) = points.min(axis=0) - span / 8, points.max(axis=0) + span / 8
    with gmsh_model({}) as (gmsh, pygmsh):
        # Not `with Geometry()`: that installs a signal handler, which fails off the main thread.
        geometry = pygmsh.geo.Geometry()
        corners = [geometry.add_point(point) for point in points.tolist()]
        frame = geometry.add_polygon([(r0, z0), (r1, z0), (r1, z1), (r0, z1)])
        lines = [geometry.add_line(corners[a], corners[b]) for a, b in edges]
        for line in lines:
            geometry.set_transfinite_curve(line, 2, "Progression", 1.0)
        lone = np.setdiff1d(np.arange(len(points)), edges)
        for entity in [*lines, *(corners[index] for index in lone)]:
            geometry.in_surface(entity, frame.surface)
        geometry.synchronize()
        _set_sizes(gmsh.model.mesh.field, sizes, growth, 2 * span)
        mesh = geometry.generate_mesh(dim=2)
    return mesh.points[len(points) :, :2]


def _set_sizes(
    field: Any, sizes: Sequence[tuple[float, NDArray[np.intp]]], growth: float, reach: float
) -> None:
    cones = []
    for size, indices in sizes:
        distance, cone = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", (indices + 1).tolist())
        settings = {"InField": distance, "DistMin": 0, "DistMax": reach}
        for name, value in (settings | {"SizeMin": size, "SizeMax": size + growth * reach}).items():
            field.setNumber(cone, name, value)
        cones.append(cone)
    smallest = field.add("Min")
    field.setNumbers(smallest, "FieldsList", cones)
    field.setAsBackgroundMesh(smallest)


@contextlib.contextmanager
def _own_model(gmsh: Any, options: dict[str, float]) -> Iterator[None]:
    """A model and options of our own, leaving a caller's use of gmsh as it was."""
    with contextlib.ExitStack() as undo:
        if gmsh.isInitialized():
            undo.callback(gmsh.model.setCurrent, gmsh.model.getCurrent())
        else:
            undo.callback(_restore_environment, locale.setlocale(locale.LC_ALL))
            with _signal_handlers_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
            undo.enter_context(_signal_handlers_kept())
            undo.callback(gmsh.finalize)
        for name, value in options.items():
            undo.callback(gmsh.option.setNumber, name, gmsh.option.getNumber(name))
            gmsh.option.setNumber(name, value)
        gmsh.model.add("coilcheck")
        undo.callback(gmsh.model.remove)
        yield


def _restore_environment(own_locale: str) -> None:
    """Each start of gmsh sets the locale and lengthens two search paths, behind Python's back."""
    locale.setlocale(locale.LC_ALL, own_locale)
    for name in ("PATH", "PYTHONPATH"):
        if name in os.environ:
            os.putenv(name, os.environ[name])
        else:
            os.unsetenv(name)


@contextlib.contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """gmsh resets handlers in C, after which a closed pipe would end the process.

    Python's `signal` module neither sees that nor works off the main thread.
    """
    if os.name != "posix":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    # Opaque, and larger than `struct sigaction` on any platform.
    saved = {number: ctypes.create_string_buffer(512) for number in range(1, 32)}
    saved = {number: old for number, old in saved.items() if sigaction(number, None, old) == 0}
    try:
        yield
    finally:
        for number, old in saved.items():
            sigaction(number, old, None)


def _load() -> tuple[Any, Any]:
    try:
        import gmsh
        import pygmsh
    except (ImportError, OSError, AttributeError) as error:
        if isinstance(error, ModuleNotFoundError):
            remedy = (
                "Install it with `pip install pygmsh`. On Linux on ARM, where gmsh has no wheel, "
                "take gmsh from the system's packages (Debian: python3-gmsh)."
            )
        else:
            remedy = (
                f"Install its system libraries. Debian or Ubuntu: `sudo apt-get install "
                f"{DEBIAN_PACKAGES}`. Fedora: `sudo dnf install {FEDORA_PACKAGES}`."
            )
        raise GmshMissingError(
            f"gmsh could not be loaded ({error}). {remedy} "
            "Only the textbook solver and `coilcheck mesh --mesh gmsh` need it."
        ) from error
    return gmsh, pygmsh
