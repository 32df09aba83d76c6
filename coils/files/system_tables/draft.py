"""The fields of one row while its part is being built, and the reporting of its errors."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

from coils.errors import InputError
from coils.files.system_tables.entries import Entries
from coils.files.system_tables.roles import KINDS, Roles, kind_named
from coils.files.text.problems import Problems, listing, quote, suggest
from coils.files.text.quantities import to_float
from coils.files.text.table import InputTable
from coils.files.text.titles import InputColumn

BLANK = "the value is blank; fill it in"
# Fields that say the same twice must agree, up to the rounding of a spreadsheet's arithmetic.
CONSISTENT = Fraction(1, 10**13)
_MATTER = {"permeability", "absolute_permeability", "conductivity", "resistivity"}


class AlreadyReportedError(Exception):
    """The row cannot become a part, and the reason has been recorded."""


@dataclass
class Draft:
    """`given` are the fields that the row fills, and `numbers` those with a finite value."""

    table: InputTable
    roles: Roles
    entries: Entries
    problems: Problems

    def __post_init__(self) -> None:
        self.numbers = self.entries.numbers
        self.given = self.entries.columns.keys()
        self.name = self.entries.texts.get("name")
        text = self.entries.texts.get("kind")
        self.kind = kind_named(text) if text else None
        # People name matter freely ("steel", "plate"), and its numbers say what it is.
        is_matter = self.given & _MATTER and not self.numbers.keys() & {"turns", "current"}
        if text and not (self.kind or is_matter or text.lower() in ("winding", "windings")):
            hint = suggest(text, KINDS) or f"; use one of {listing(KINDS, len(KINDS))}"
            self.refuse(self.entries.columns["kind"], f"{quote(text)} is no kind of part{hint}")

    def assume_centred(self) -> None:
        alone = len(self.table.rows) == 1
        self.assume(("z", "z_min", "z_max"), "z", "" if alone else "centred on z = 0")

    def assume(self, blanks: tuple[str, ...], name: str, outcome: str) -> None:
        """Let a field default, unless the file suggests that it was meant to be given."""
        if column := self.blank(*blanks):
            self.refuse(column, f"{BLANK}, with 0 if that is meant")
        if self.roles.suspects:
            titles = listing(quote(column.title) for column in self.roles.suspects)
            self.lack(
                (),
                f"{name} is missing, unless it is among {titles}; rename that, or add {name}",
            )
        if outcome:
            self.problems.assume(
                self.table.where(self.entries.row),
                f"a part without {name} is taken to be {outcome}",
            )

    def note(self, name: str, text: str) -> None:
        """Say how the field `name` was taken, once for its whole column."""
        self.problems.assume(self.table.where(None, self.entries.columns[name]), text)

    def stop_at_a_frequency(self, name: str, cause: str) -> None:
        """The field `name` is left out, which changes nothing for steady currents."""
        place = self.table.where(self.entries.row, self.entries.columns[name])
        self.problems.stop_at_a_frequency(place, cause)

    def value(self, name: str, default: float = 0.0) -> float:
        return to_float(self.numbers[name]) if name in self.numbers else default

    def forbid(self, names: tuple[str, ...], cause: str) -> None:
        """Refuse any of the fields, but for the zeros of a spreadsheet where they do not apply."""
        for name in names:
            if name in self.given and self.numbers.get(name) != 0:
                self.refuse(self.entries.columns[name], cause)

    def lack(self, names: tuple[str, ...], cause: str) -> NoReturn:
        """A field is missing: from this row if it has a column, or else from the header."""
        if column := self.blank(*names):
            self.refuse(column, BLANK)
        if not self.roles.refused:
            self.problems.error(
                self.table.where(self.entries.row if self.table.is_document else None), cause
            )
        raise AlreadyReportedError

    def contradict(self, names: tuple[str, ...], remedy: str) -> NoReturn:
        columns = self.entries.columns
        titles = listing(quote(columns[name].title) for name in names if name in columns)
        raise InputError(f"{titles} contradict one another; {remedy}")

    def blank(self, *names: str) -> InputColumn | None:
        blanks = self.entries.blanks
        return next((blanks[n] for n in names if n in blanks and n not in self.given), None)

    def refuse(self, column: InputColumn, cause: str) -> NoReturn:
        self.problems.error(self.table.where(self.entries.row, column), cause)
        raise AlreadyReportedError
