"""Every inductance, force and the energy of one system, by formulas and by finite elements."""

from compare.core.rows import CrossCheck, Row
from compare.crosscheck.presentation import cross_check_report
from compare.crosscheck.run import cross_check

__all__ = ["CrossCheck", "Row", "cross_check", "cross_check_report"]
