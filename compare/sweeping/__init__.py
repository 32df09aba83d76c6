"""Sweeps: which method is accurate where, in runs that can be stopped and resumed."""

from compare.sweeping import presentation as presentation  # registers the report
from compare.sweeping.records import Case
from compare.sweeping.result import MethodSummary, Region, SweepResult
from compare.sweeping.run import load_sweep, sweep

__all__ = ["Case", "MethodSummary", "Region", "SweepResult", "load_sweep", "sweep"]
