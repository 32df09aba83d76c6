"""How the formulas decline a system."""

from coils import InputError


class NoFormulaError(InputError):
    """The system is valid, but only the finite elements can solve it. The message says why."""
