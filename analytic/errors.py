"""The error that is raised for a system that no formula covers."""

from coils import InputError


class NoFormulaError(InputError):
    """The system is valid, but only the finite elements can solve it. The message says why."""
