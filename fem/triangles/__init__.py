"""The solver on unstructured triangles. docs/methods/triangles.md explains the method."""

from fem.triangles.solver import mesh_of, solve
from fem.triangles.studies import refinements

__all__ = ["mesh_of", "refinements", "solve"]
