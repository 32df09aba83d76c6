"""Compute a report's folder again from its stored inputs, behind `coilcheck report --rerun`."""

from compare.rerunning import presentation as presentation  # registers the report
from compare.rerunning.result import Rerun, RerunValue
from compare.rerunning.run import rerun

__all__ = ["Rerun", "RerunValue", "rerun"]
