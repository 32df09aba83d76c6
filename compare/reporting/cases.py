"""The cases of `--vary` as a table, as sentences and as data."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from compare.core.cases import CaseRecord, Variation, case_in_words
from compare.reporting.document import Cell, Column, Table
from compare.reporting.rows import row_tables, shortened

_MAX_LISTED = 20


def case_tables(
    empty: Table,
    result: Any,
    rows: Iterable[Any],
    cells: Callable[[Any], Iterable[list[Cell]]],
    rank: Callable[[Any], Any],
    which: str = "worst",
) -> list[Table]:
    """`row_tables` for a result that may be varied: each line begins with the varied values."""
    if not result.varied:
        return row_tables(empty, list(rows), cells, rank, which)
    failed = [each.parameters for each in result.cases if each.problem and each.exists]

    def marked(row: Any) -> list[list[Cell]]:
        mark = "not solved" if row.parameters in failed else "no such case"
        return [[*[None] * (len(empty.columns) - 1), mark]]

    lines = [(row, line) for row in rows for line in (marked if row.problem else cells)(row)]
    columns = [*(Column(x.name, x.shown_unit, 12) for x in result.varied), *empty.columns]
    table: list[list[Cell]] = [
        [*(x.shown(row.parameters[x.name]) for x in result.varied), *line] for row, line in lines
    ]
    order = [(rank(row), -number) for number, (row, _) in enumerate(lines)]
    return shortened(replace(empty, columns=columns, rows=table), order, which)


def varies_only_frequency(result: Any) -> bool:
    """Whether rows that differ in no more than their frequency lie on one curve."""
    return all(each.name == "frequency" for each in result.varied)


def parts_title(result: Any) -> str:
    return "Geometry of the last case" if result.varied else "Geometry as read"


def case_count(records: Sequence[CaseRecord]) -> str:
    """Such as "13 cases, of which 2 cannot exist."."""
    counts = {
        "cannot exist": sum(not each.exists for each in records),
        "could not be solved": sum(each.exists and bool(each.problem) for each in records),
    }
    some = " and ".join(f"{count:,} {words}" for words, count in counts.items() if count)
    return f"{len(records):,} case{'s' * (len(records) > 1)}{some and ', of which '}{some}."


def case_problems(varied: Sequence[Variation], records: Sequence[CaseRecord]) -> list[str]:
    """Why each marked case has no values."""
    sentences = [
        f"{'Not solved' if each.exists else 'No such case'} at "
        f"{case_in_words(varied, each.parameters)}: {' '.join(each.problem.split()).rstrip('.')}."
        for each in records
        if each.problem
    ]
    return at_most(sentences)


def at_most(sentences: Sequence[str]) -> list[str]:
    """The first few, since each of a thousand cases may have one."""
    rest = len(sentences) - _MAX_LISTED
    return [*sentences[:_MAX_LISTED], *[f"And {rest:,} more, which --json gives."] * (rest > 0)]


def meshes_in_words(records: Sequence[CaseRecord]) -> str:
    """What the cases' meshes span, or "" if there were none."""
    if not (meshes := [each.fem for each in records if each.fem]):
        return ""

    def span(key: str, form: str) -> str:
        ends = (pick(mesh[key] for mesh in meshes) for pick in (min, max))
        return " to ".join(dict.fromkeys(format(end, form) for end in ends))

    kinds = " or ".join(dict.fromkeys(mesh["mesh"] for mesh in meshes))
    return (
        f"Each case has its own mesh: {kinds}, order {span('order', 'd')}, {span('dofs', ',')} "
        f"degrees of freedom, rtol = {span('rtol', '.3g')}."
    )


def cases_data(varied: Sequence[Variation], records: Sequence[CaseRecord]) -> dict[str, Any]:
    """The keys that `--vary` adds to a JSON document."""
    data = {"varied": [vars(each) for each in varied], "cases": [vars(each) for each in records]}
    return data if varied else {}
