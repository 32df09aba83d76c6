"""Judge the inductances, forces, impedances and fields that another code has computed."""

from compare.against.judging import judge_claims
from compare.against.presentation import results_report
from compare.against.result import ResultsCheck
from compare.against.run import check_results
from compare.claims.claim import Claim, Entry

__all__ = ["Claim", "Entry", "ResultsCheck", "check_results", "judge_claims", "results_report"]
