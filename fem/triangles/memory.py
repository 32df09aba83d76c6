"""The memory that a steady solve on triangles takes. Every source has a field of its own."""

from coils import memory
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import TriangleMesh

# Measured: the factors, for each unknown on the vertices and edges at the next order up; and the
# loads, both potentials and their work arrays, for each unknown and source.
_FACTOR_BYTES, _FIELD_BYTES = 4000, 80
# A finer mesh has a somewhat different share of its unknowns on the edges.
_RESERVE = 0.8


def affordable_dofs(mesh: TriangleMesh, order: int) -> int:
    """About the most unknowns that fit in memory, on meshes like this one."""
    return int(_RESERVE * count_dofs(mesh, order) * memory.usable_bytes() / _bytes(mesh, order))


def check_memory(mesh: TriangleMesh, order: int) -> None:
    most = int(float(f"{affordable_dofs(mesh, order):.2g}"))
    memory.check_memory(
        _bytes(mesh, order),
        f"{len(mesh.parts):,} parts on one mesh of {count_dofs(mesh, order):,} unknowns",
        f"merge neighbouring turns into one winding, or accept fewer digits with a larger rtol or "
        f"a max_dofs of {most:,}",
    )


def _bytes(mesh: TriangleMesh, order: int) -> int:
    sources = sum(bool(part.turns) for part in mesh.parts)
    fields = sources * count_dofs(mesh, order)
    return _FACTOR_BYTES * count_shared_dofs(mesh, order + 1) + _FIELD_BYTES * fields
