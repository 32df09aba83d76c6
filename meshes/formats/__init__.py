"""Mesh files of other programs, as nodes, blocks of cells and named groups. None needs gmsh."""

from pathlib import Path

from coils import InputError
from coils.files.text.decoding import check_size
from meshes.formats import abaqus, medit, msh, through_meshio
from meshes.formats.contents import MAX_MESH_BYTES, MeshContents

_READERS = {".msh": msh.read, ".inp": abaqus.read, ".mesh": medit.read}


def read_contents(path: Path) -> MeshContents:
    """Raises InputError with a message that lacks only the file's name."""
    suffix = path.suffix.lower()
    try:
        if not path.is_file():
            raise InputError("no such file; a mesh is 'grid', 'triangles' or the path of a file")
        if suffix not in _READERS and suffix not in through_meshio.FORMATS:
            known = ", ".join([*_READERS, *through_meshio.FORMATS])
            raise InputError(f"not a mesh format that can be read; use {known}")
        check_size(path.stat().st_size, MAX_MESH_BYTES, "the file")
        if suffix not in _READERS:
            return through_meshio.read(path)
        return _READERS[suffix](path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from error
    except MemoryError:
        raise InputError("damaged, or too large for the memory that is free") from None
