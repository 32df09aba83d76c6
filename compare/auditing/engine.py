"""The audit of all the papers, or of some."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import get_args

from coils import InputError
from compare.auditing.disk_rule import DiskRuleErrors, disk_rule_errors
from compare.auditing.judging import AuditRow, AuditVerdict, Judge
from compare.auditing.papers import Paper, load_papers, printed_values
from compare.auditing.recipes import RECIPES
from compare.auditing.slips import Slip, slips_of
from compare.reporting import Reportable


@dataclass(frozen=True)
class Audit(Reportable):
    """A verdict on every value that `papers` print, in their order."""

    papers: tuple[Paper, ...]
    rows: tuple[AuditRow, ...]
    disk_rule: tuple[DiskRuleErrors, ...] = ()  # present with the paper that states that rule

    @property
    def complete(self) -> bool:
        """Whether our methods settled every value that the papers define."""
        return not any(row.undecided for row in self.rows)

    @property
    def slips(self) -> tuple[Slip, ...]:
        """The mistakes behind the discrepant values. An unexplained value counts as one."""
        return slips_of(self.rows)

    def counts(self, source: str | None = None) -> dict[AuditVerdict, int]:
        """How many values have each verdict, in one source or in all."""
        found = Counter(row.verdict for row in self.rows if source in (None, row.source))
        return {verdict: found[verdict] for verdict in get_args(AuditVerdict)}


def audit(
    sources: str | Iterable[str] = (), *, progress: Callable[[int, int], None] | None = None
) -> Audit:
    """Recompute the values that the papers print, and judge each.

    Args:
        sources: Words that select papers by name, such as "lundin" or "babic-2021". By default all
            are audited.
        progress: A function that is called with (done, total) as the work proceeds.

    Returns:
        An `Audit`, with one of its `rows` for each printed value.

    Examples:
        >>> result = audit("addendum")
        >>> len(result.rows), result.complete
        (5, True)
    """
    papers = _select([sources] if isinstance(sources, str) else list(sources))
    values = [value for paper in papers.values() for value in printed_values(paper)]
    judge = Judge(RECIPES)
    rows = []
    for value in values:
        rows.append(judge(value))
        if progress:
            progress(len(rows), len(values))
    disk_rule = disk_rule_errors() if "babic-2021-disks" in papers else ()
    return Audit(tuple(papers.values()), tuple(rows), disk_rule)


def _select(words: list[str]) -> dict[str, Paper]:
    papers = load_papers()
    chosen = set() if words else set(papers)
    for word in words:
        part = "-".join(str(word).lower().split())
        found = {name for name, paper in papers.items() if part in name or word == paper.source}
        if not found:
            raise InputError(f"no paper is called {word!r}; choose from {', '.join(papers)}")
        chosen |= found
    return {name: paper for name, paper in papers.items() if name in chosen}
