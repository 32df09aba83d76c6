"""The result of `check_femm_solution`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from coils.files.femm import StoredSolution
from compare.claims.claim import Entry
from compare.claims.femm.stored_field import StoredField
from compare.core.rows import JudgedRows
from compare.core.verdicts import Scalar
from fem import Solution
from meshes.triangles.mesh import Array


@dataclass(frozen=True)
class FemmEntry(Entry):
    """A row of `--against`. What is judged is FEMM's `value` less its `strands`.

    The shares are relative, like `difference`, and None where they cannot be told apart. Together
    they are the difference from open space, which within walls is not the one that is judged.
    """

    strands: Scalar = field(kw_only=True)  # what FEMM's model of stranded wire adds to `value`
    mesh_share: Scalar | None = field(kw_only=True)
    boundary_share: Scalar | None = field(kw_only=True)


@dataclass(frozen=True)
class FemmCheck(JudgedRows[FemmEntry]):
    """A sequence of entries, with our `solution` and the error of each of FEMM's cells."""

    source: str
    rows: tuple[FemmEntry, ...]
    tol: float
    shown: dict[str, Any]  # FEMM's circuit properties and integrals over its whole mesh
    stored_field: StoredField = field(repr=False)
    solution: Solution = field(repr=False)
    as_posed: Solution = field(repr=False)  # with FEMM's own boundary, where we can solve that

    @property
    def stored(self) -> StoredSolution:
        return self.stored_field.stored

    @cached_property
    def cell_errors(self) -> Array:
        """For each of FEMM's triangles, the energy in J of its field's difference from ours."""
        return self.stored_field.cell_errors(self.as_posed)
