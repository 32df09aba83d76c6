"""Meshes of the (r, z) half plane: graded grids, triangles, and mesh files."""

from meshes.field_files import write_field_vtu
from meshes.mesher import GmshMissingError, gmsh_available

__all__ = ["GmshMissingError", "gmsh_available", "write_field_vtu"]
