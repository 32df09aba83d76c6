"""The turns and current of a winding, from turns, current, ampere-turns or current density."""

import math
from dataclasses import dataclass
from fractions import Fraction

from coils.errors import InputError
from coils.files.system_tables.draft import BLANK, CONSISTENT, AlreadyReportedError, Draft
from coils.files.system_tables.entries import Entries
from coils.files.text.quantities import to_float

TURNS = ("turns", "turns_per_layer")
CURRENTS = ("current", "ampere_turns", "current_density")
EXCITATIONS = TURNS + CURRENTS


@dataclass(frozen=True)
class OtherWindings:
    """The fields that any winding of a file fills, and a row with each circuit's current."""

    filled: set[str]
    feeds: dict[str, Entries]

    @classmethod
    def of(cls, windings: list[Entries]) -> "OtherWindings":
        fed = (row for row in reversed(windings) if "current" in row.numbers)
        return cls(
            {name for row in windings for name in row.numbers},
            {row.texts["circuit"]: row for row in fed if "circuit" in row.texts},
        )


def count_turns(draft: Draft) -> None:
    """Put the turns among the numbers where the row gives them by layers."""
    numbers = draft.numbers
    if "turns" in numbers:
        each, layers = abs(numbers.get("turns_per_layer", Fraction(0))), numbers.get("layers")
        # The last layer may be short, and every other one may have a turn less.
        if (
            each
            and layers
            and not (layers - 1) * (each - 1) < abs(numbers["turns"]) <= layers * (each + 1)
        ):
            draft.contradict((*TURNS, "layers"), "the turns are those of all layers")
        return
    if "turns_per_layer" in numbers and "layers" in numbers:
        numbers["turns"] = numbers["turns_per_layer"] * numbers["layers"]
    elif "turns_per_layer" in numbers:
        draft.lack(("layers",), "turns per layer are not all the turns; add the number of 'layers'")
    elif "layers" in numbers and not numbers.keys() & {"ampere_turns", "current_density"}:
        draft.lack(TURNS, "layers are not the turns; add 'turns per layer', or the total 'turns'")


def excitation(draft: Draft, others: OtherWindings, area: float) -> tuple[float, float]:
    """Turns, and the current in each. A current density is that over the `area`."""
    numbers = draft.numbers
    feed = others.feeds.get(draft.entries.texts.get("circuit", ""))
    if feed and not numbers.keys() & CURRENTS:
        numbers |= {
            n: feed.numbers[n] for n in {"current", "phase"} & feed.numbers.keys() - {*numbers}
        }
    if "current_density" in numbers:
        _use_density(draft, area)
    _check_blanks(draft, others.filled)
    turns = numbers.get("turns", Fraction(1))
    current = numbers.get("current", Fraction(1))
    if (total := numbers.get("ampere_turns")) is not None and turns:
        if "current" not in numbers:
            current = total / turns
        elif abs(turns * current - total) > CONSISTENT * abs(total):
            draft.contradict(EXCITATIONS, "keep the current or the ampere-turns")
    return to_float(turns), to_float(current)


def _use_density(draft: Draft, area: float) -> None:
    numbers = draft.numbers
    if "ampere_turns" in numbers or numbers.keys() >= {"turns", "current"}:
        # It may well be that of the bare conductor.
        draft.note("current_density", "ignored where the ampere-turns are given without it")
        return
    if not 0 < area < math.inf:
        raise InputError("a current density needs a section with an area; give the current")
    total = numbers["current_density"] * Fraction(area)
    if "current" not in numbers:
        numbers["ampere_turns"] = total
        draft.note("current_density", "taken over the whole section, insulation included")
    elif numbers["current"] and total:
        numbers["turns"] = total / numbers["current"]
        draft.note("current_density", "the turns are taken as this × the section ÷ the current")
    else:
        draft.lack(TURNS, "the turns do not follow from a current of 0; give them")


def _check_blanks(draft: Draft, filled: set[str]) -> None:
    unsafe = []
    for names in (TURNS, CURRENTS):
        if draft.numbers.keys() & names or not (column := draft.blank(*names)):
            continue
        if filled & {*names} or draft.table.rows[draft.entries.row].short:
            unsafe.append(column)
        else:
            draft.problems.assume(
                draft.table.where(None, column), f"{names[0]} is blank throughout, and taken as 1"
            )
    for column in unsafe:
        draft.problems.error(draft.table.where(draft.entries.row, column), BLANK)
    if unsafe:
        raise AlreadyReportedError
