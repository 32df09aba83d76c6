"""Formulas of the catalogue as a report."""

import inspect
import math
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

from analytic.catalogue import Formula
from compare.reporting.document import Column, Report, Section, Table

_OVERVIEW = ("Name", "Source", "Equation", "Quantity", "Applies to", "Type")
_CLAIMS = ("Claim", "Claimed accuracy", "Claimed range", "Note")


def catalogue_report(formulas: Sequence[Formula]) -> Report:
    exact = sum(formula.exact for formula in formulas)
    return Report(
        command="formulas",
        title="The catalogue of formulas",
        verdict="",
        summary=f"{exact} exact and {len(formulas) - exact} approximate. `coilcheck formulas NAME` "
        "describes one, and `coilcheck check NAME` judges it.",
        sections=[_details(*formulas) if len(formulas) == 1 else _overview(formulas)],
        data={"schema": 1, "formulas": list(map(_record, formulas))},
    )


def _overview(formulas: Sequence[Formula]) -> Section:
    claims = [[formula.name, *_claims(formula)] for formula in formulas]
    short = [[formula.name, formula.claim] for formula in formulas if not formula.exact]
    tables = [
        Table("formulas", "Formulas", _columns(*_OVERVIEW), list(map(_facts, formulas))),
        Table("approximate", "Claims for the approximate ones", _columns("Name", "Claim"), short),
        Table("claims", "Claims and notes", _columns("Name", *_CLAIMS), claims, terminal=False),
    ]
    return Section("Formulas", tables=[table for table in tables if table.rows])


def _details(formula: Formula) -> Section:
    entries = zip(_OVERVIEW + _CLAIMS, _facts(formula) + _claims(formula), strict=True)
    function = formula.function.func if isinstance(formula.function, partial) else formula.function
    arguments = ", ".join(inspect.signature(formula.function).parameters)
    manual = f"get({formula.name!r})({arguments})\n{inspect.getdoc(function) or ''}"
    facts = (
        textwrap.fill(f"{title + ':':18}{text}", 100, subsequent_indent=" " * 18)
        for title, text in entries
        if text
    )
    return Section(formula.name, ["\n".join(facts), manual])


def _columns(*titles: str) -> list[Column]:
    return list(map(Column, titles))


def _facts(formula: Formula) -> list[str]:
    return [
        formula.name,
        formula.credit,
        formula.equation,
        formula.quantity,
        ", ".join(formula.applies_to) or formula.device,
        "exact" if formula.exact else "approximate",
    ]


def _claims(formula: Formula) -> list[str]:
    accuracy = f"{formula.claimed_accuracy:g}" if formula.claimed_accuracy else ""
    ranges = (_interval(name, *ends) for name, ends in formula.claimed_range.items())
    return [formula.claim, accuracy, ", ".join(ranges), formula.note]


def _interval(name: str, low: float, high: float) -> str:
    if low == high:
        return f"{name} = {low:g}"
    return f"{name} from {low:g}" + (f" to {high:g}" if high < math.inf else "")


def _record(formula: Formula) -> dict[str, Any]:
    record = {key: value for key, value in vars(formula).items() if key != "function"}
    return record | {"claimed_range": dict(formula.claimed_range)}
