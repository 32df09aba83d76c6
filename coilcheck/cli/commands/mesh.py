from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.options import Json, LengthUnit, Order, Rtol, SystemFile
from coilcheck.cli.output import finish, prepare, progress


def command(
    file: SystemFile,
    mesh: Annotated[
        str | None,
        typer.Option("--mesh", metavar="MESH", help="triangles (default), grid, gmsh or a file."),
    ] = None,
    rtol: Rtol = None,
    order: Order = None,
    length_unit: LengthUnit = None,
    json: Json = False,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Write the files and the picture here.")
    ] = Path("coilcheck-out/mesh"),
) -> None:
    """Write a mesh as .msh, .vtu and .xdmf, with a picture.

    The mesh is refined for --rtol (1e-6) at --order (4). Each file reads back with --mesh.
    """
    from coils import limits, load
    from compare.reporting.files import OutputFolder

    parts = load(file, length_unit=length_unit, max_parts=limits.MAX_FEM_PARTS)
    prepare(out)

    from compare.meshing.choice import solved_mesh
    from compare.meshing.presentation import mesh_report
    from meshes.triangles.writing import SUFFIXES, write_mesh

    folder, names = OutputFolder(out), [f"mesh{suffix}" for suffix in SUFFIXES]
    folder.check(names)
    with progress("Meshing"):
        triangles, solution = solved_mesh(parts, mesh, rtol, order)
    with folder.staging() as stage:
        for name in names:
            write_mesh(stage / name, triangles)
    finish(mesh_report(f"Mesh of {file.name}", triangles, solution, names), json=json, out=out)
