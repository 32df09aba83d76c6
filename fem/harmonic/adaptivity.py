"""Adaptive refinement at a frequency, with its own error measure and size limits."""

from dataclasses import replace

from coils import System
from coils.limits import check_limit
from fem.harmonic.impedance import Comparison, compared
from fem.triangles.adaptivity import adapt, first_within
from fem.triangles.contacts import contacts
from fem.triangles.corners import singular_vertices
from fem.triangles.design import STEP, Plan
from fem.triangles.elements import MAX_ORDER
from fem.triangles.linear import MAX_FACTORED_DOFS
from fem.triangles.space import count_dofs, count_shared_dofs
from meshes.triangles.mesh import TriangleMesh

# Complex factors take twice the room of real ones, and every part's field is held at once.
_MAX_SHARED_DOFS, _MAX_COEFFICIENTS, _MAX_DOFS = MAX_FACTORED_DOFS // 2, 60_000_000, 900_000


def fits(mesh: TriangleMesh, degree: int, max_dofs: int = _MAX_DOFS) -> bool:
    dofs = count_dofs(mesh, degree)
    return (
        dofs <= min(max_dofs, _MAX_DOFS, _MAX_COEFFICIENTS / len(mesh.parts))
        and count_shared_dofs(mesh, degree) <= _MAX_SHARED_DOFS
    )


def check_fit(mesh: TriangleMesh, degree: int) -> None:
    what = f"at a frequency and order {degree}"
    shared, dofs = count_shared_dofs(mesh, degree), count_dofs(mesh, degree)
    check_limit(shared, _MAX_SHARED_DOFS, f"degrees of freedom on the triangles' edges {what}")
    check_limit(dofs * len(mesh.parts), _MAX_COEFFICIENTS, f"parts × degrees of freedom {what}")


def adapted(
    system: System, rtol: float, order: int | None, max_dofs: int | None, for_forces: bool = False
) -> Comparison:
    """The answer has the higher of two degrees, unless its `order` is given."""

    def affordable(mesh: TriangleMesh, degree: int, budget: int) -> bool:
        return fits(mesh, degree + STEP) and count_dofs(mesh, order or degree + STEP) <= budget

    def measure(plan: Plan) -> Comparison:
        if order:
            other = order + STEP if order + STEP <= MAX_ORDER else order - STEP
            return compared(plan.mesh, order, other, plan.margins + (other > order))
        return compared(plan.mesh, plan.degree + STEP, plan.degree, plan.margins)

    plan, budget = first_within(system, rtol, order, max_dofs, affordable, 0 if order else STEP)
    if for_forces:
        corners, exponents = singular_vertices(plan.mesh)
        mesh = contacts(plan.mesh, corners, exponents).layered(plan.mesh, corners, rtol)
        plan = replace(plan, mesh=mesh) if affordable(mesh, plan.degree, budget) else plan
    check_fit(plan.mesh, plan.degree + STEP)
    return adapt(plan, measure, rtol, budget, order or MAX_ORDER - STEP, affordable)[1]
