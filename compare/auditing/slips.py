"""Group discrepant values by their common cause. One wrong label can spoil a whole row."""

from collections.abc import Iterable
from dataclasses import dataclass

from compare.auditing.judging import AuditRow


@dataclass(frozen=True)
class Slip:
    """One mistake of a paper, with the printed values that it spoils."""

    source: str
    cause: str  # "" where we have found none
    rows: tuple[AuditRow, ...]


def slips_of(rows: Iterable[AuditRow]) -> tuple[Slip, ...]:
    """Values share a slip if their causes name one, or if a line repeats one wrong number."""
    groups: dict[tuple[str, ...], list[AuditRow]] = {}
    for row in rows:
        if row.verdict == "discrepant":
            shared = (row.slip,) if row.slip else (row.line, row.printed, row.cause)
            groups.setdefault((row.source, *shared), []).append(row)
    return tuple(
        Slip(group[0].source, group[0].slip or group[0].cause, tuple(group))
        for group in groups.values()
    )
