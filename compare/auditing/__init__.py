"""Recompute the numbers that the papers print, and judge each."""

from compare.auditing import presentation as _presentation  # noqa: F401
from compare.auditing.engine import Audit, audit
from compare.auditing.judging import AuditRow
from compare.auditing.slips import Slip

__all__ = ["Audit", "AuditRow", "Slip", "audit"]
