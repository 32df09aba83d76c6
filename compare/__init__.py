"""Compare formulas with finite elements: checks, convergence studies, sweeps and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coils.released import keep_importable
from compare.released import MOVES

if TYPE_CHECKING:
    from compare.against import check_results
    from compare.auditing import audit
    from compare.checking import assert_agrees, check
    from compare.convergence import converge
    from compare.crosscheck import cross_check
    from compare.femm import check_femm_solution
    from compare.fitting import fit
    from compare.rerunning import rerun
    from compare.solving import solve_system
    from compare.sweeping import sweep
    from compare.table_checking import check_table, write_shapes

__all__ = [
    "assert_agrees",
    "audit",
    "check",
    "check_femm_solution",
    "check_results",
    "check_table",
    "converge",
    "cross_check",
    "fit",
    "rerun",
    "solve_system",
    "sweep",
    "write_shapes",
]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "assert_agrees": "checking",
    "audit": "auditing",
    "check": "checking",
    "check_femm_solution": "femm",
    "check_results": "against",
    "check_table": "table_checking",
    "converge": "convergence",
    "cross_check": "crosscheck",
    "fit": "fitting",
    "rerun": "rerunning",
    "solve_system": "solving",
    "sweep": "sweeping",
    "write_shapes": "table_checking",
}

keep_importable(MOVES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"compare.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
