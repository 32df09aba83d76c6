"""Match the row and column labels in a file of results to parts, circuits and groups."""

import re
from collections.abc import Iterable, Sequence

from coils import InputError, System
from coils.files.text.problems import listing, quote
from compare.claims.headings import expression_in, field_role_of, indexed, is_frequency, role_of
from compare.core.asking import ask, is_expression
from compare.core.frequencies import system_at
from compare.core.names import Names
from compare.core.quantities import QUANTITIES
from compare.core.questions import Question, Term
from compare.core.values import Where

_WHOLE = re.compile(r"\+?\d{1,8}(?:\.\d{0,20})?(?:e[-+]?0?\d)?", re.I)


def whole(label: str) -> str:
    """A row's number as digits, however it was printed.

    >>> whole("2.0e+00"), whole("2.5"), whole("F2")
    ('2', '2.5', 'F2')
    """
    is_whole = label.isascii() and _WHOLE.fullmatch(label) and float(label).is_integer()
    return str(int(float(label))) if is_whole else label


class Labels(Names):
    """The resolver of names, for files, which may also number the parts."""

    def __init__(self, system: System, named: Iterable[tuple[str, int]] | None = None) -> None:
        super().__init__(system, named)
        self._at_frequency: dict[float | None, Names] = {None: self}

    def matches(self, label: str) -> list[int]:
        return super().matches(label) or super().matches(whole(label))

    def is_name(self, label: str) -> bool:
        return bool(self.matches(label))

    def knows(self, name: str, unit: str | None) -> bool:
        """The vocabulary of a header."""
        is_title = role_of(name) or field_role_of(name) or indexed(name) or is_frequency(name, unit)
        is_part = self.is_name(name) or self.is_position(name)
        return bool(is_title or is_part or expression_in(name, self.is_name))

    @property
    def orders(self) -> list[list[int]]:
        """What a matrix may run over: all parts, those that carry current, or the circuits."""
        driven = [index for index, part in enumerate(self.system) if part.turns]
        return [list(each) for each in (range(len(self.system)), driven, self.circuits) if each]

    @property
    def matrix_sizes(self) -> list[int]:
        return list(dict.fromkeys(map(len, self.orders)))

    def is_position(self, label: str) -> bool:
        is_number = label.isascii() and label.isdigit() and len(label) < 9
        return is_number and int(label) <= len(self.system)

    def by_position(self, labels: Sequence[str]) -> "Labels | None":
        """Labels for a file that numbers the parts; None if it names them."""
        found = set(map(whole, labels))
        if not all(map(self.is_position, found)) or any(map(str.isdigit, self.names)):
            return None
        first, last = min(map(int, found)), max(map(int, found))
        for order in self.orders:
            # A shorter order is meant only if the file covers all of it.
            is_covered = len(found) == len(order) or order == self.orders[0]
            if (first == 0) != (last == len(order)) and last <= len(order) and is_covered:
                start = min(first, 1)
                return Labels(self.system, ((str(n), k) for n, k in enumerate(order, start)))
        raise InputError("the parts may be numbered from 0 or from 1; use their names")

    def question(
        self, quantity: str, owners: Sequence[int], frequency: float | None, at: Where | None = None
    ) -> Question:
        """A name in `QUANTITIES` or an expression, for the owners or the point of its row."""
        if frequency not in self._at_frequency:
            self._at_frequency[frequency] = Names(system_at(self.system, frequency))
        names, row = self._at_frequency[frequency], QUANTITIES.get(quantity)
        if row is None or (row.owner == "point") != (at is not None):
            return self._expression(quantity, names.system, [self.labels[k] for k in owners], at)
        if at is not None:
            return Term(names.system, row, at)
        if row.rank and not owners:
            alone = (order for order in self.orders if len(order) == 1)
            owners = next(alone, []) if row.combines == "series" else self.the_only(row)
            if not owners:
                raise InputError("name the one or two parts that this value belongs to")
        return Term(names.system, *names.place(row, owners))

    @staticmethod
    def _expression(text: str, system: System, owners: list[str], at: Where | None) -> Question:
        """One that names its own parts may stand in a row that names them too."""
        try:
            return ask(text, system, owners, at)
        except InputError:
            if not (owners and is_expression(text)):
                raise
        found, named = ask(text, system, None, at), set(owners)
        if named != set(found.owners[: len(named)]):
            raise InputError(f"this row is of {listing(map(quote, owners))}, but {text} is not")
        return found
