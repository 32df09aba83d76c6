"""The printed values of the papers, from data/*.toml. docs/methods/audit.md gives the format."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from typing import Literal

import msgspec
from msgspec import Struct
from msgspec.structs import replace

Arguments = dict[str, float | int | str]

_BLANK = "-"
_SYMBOLS = {"alpha": "α", "alpha_minus_one": "α − 1"}


class PrintedColumn(Struct, frozen=True, forbid_unknown_fields=True):
    """One column of a table, or one value of an example. What it leaves out is its block's."""

    label: str = ""
    printed: str = ""  # the value itself, in a block without rows
    recipe: str = ""  # computes the true value
    given: Arguments = {}
    unit: str | None = None
    scale: float | None = None  # the unit in SI
    method: str = ""  # the recipe that repeats the approximate method behind these values
    approximate: bool = False  # from an approximate method that cannot be repeated exactly
    unchecked: str = ""  # why these values cannot be recomputed
    remark: str = ""


class Cause(Struct, frozen=True, forbid_unknown_fields=True):
    """A guess at how wrong values came about, shown only beside values found discrepant.

    With a `recipe` or `given` it is a hypothesis, shown only if that reproduces the printed value.
    """

    text: str
    row: tuple[str, ...] = ()  # the leading cells of the rows that it is about; all if empty
    column: str | None = None  # a label; all if absent
    recipe: str = ""
    given: Arguments = {}
    slip: str = ""  # the one slip behind all of a paper's values that name it


class PrintedBlock(Struct, frozen=True, forbid_unknown_fields=True):
    """A table or an example. Each row holds a cell for each key, then one for each column."""

    location: str
    columns: tuple[PrintedColumn, ...]
    recipe: str = ""
    given: Arguments = {}
    unit: str = ""
    scale: float = 1.0
    keys: tuple[str, ...] = ()  # the arguments that vary by row
    rows: tuple[tuple[str, ...], ...] = ()
    causes: tuple[Cause, ...] = ()


class Paper(Struct, frozen=True, forbid_unknown_fields=True):
    format: Literal[1]
    source: str  # authors and year
    citation: str
    blocks: tuple[PrintedBlock, ...]
    errata: tuple[str, ...] = ()  # how the equations must be read to give the values


@dataclass(frozen=True)
class PrintedValue:
    """One number of a paper, with all that is needed to recompute it."""

    source: str
    block: str  # "Table 2"
    row: str  # "α = 3.0, b = 2.0"
    label: str  # the column
    printed: str
    unit: str
    scale: float
    recipe: str
    arguments: Arguments
    method: str = ""
    approximate: bool = False
    unchecked: str = ""
    remark: str = ""
    causes: tuple[Cause, ...] = ()

    @property
    def line(self) -> str:
        return ", ".join(filter(None, (self.block, self.row)))

    @property
    def location(self) -> str:
        return ", ".join(filter(None, (self.line, self.label)))


def load_papers() -> dict[str, Paper]:
    """Every paper, by the stem of its file."""
    stored = sorted(files(__package__).joinpath("data").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".toml"): msgspec.toml.decode(file.read_bytes(), type=Paper)
        for file in stored
        if file.name.endswith(".toml")
    }


def printed_values(paper: Paper) -> Iterator[PrintedValue]:
    for block in paper.blocks:
        for row in block.rows or (tuple(column.printed for column in block.columns),):
            keys = dict(zip(block.keys, row, strict=False))
            for column, printed in zip(block.columns, row[len(keys) :], strict=True):
                if printed != _BLANK:
                    yield _value(paper.source, block, keys, replace(column, printed=printed))


def _value(
    source: str, block: PrintedBlock, keys: dict[str, str], column: PrintedColumn
) -> PrintedValue:
    return PrintedValue(
        source=source,
        block=block.location,
        row=", ".join(f"{_SYMBOLS.get(key, key)} = {cell}" for key, cell in keys.items()),
        label=column.label,
        printed=column.printed,
        unit=block.unit if column.unit is None else column.unit,
        scale=block.scale if column.scale is None else column.scale,
        recipe=column.recipe or block.recipe,
        arguments=block.given | {key: _argument(cell) for key, cell in keys.items()} | column.given,
        method=column.method,
        approximate=column.approximate,
        unchecked=column.unchecked,
        remark=column.remark,
        causes=tuple(
            cause
            for cause in block.causes
            if cause.column in (None, column.label)
            and cause.row == tuple(keys.values())[: len(cause.row)]
        ),
    )


def _argument(cell: str) -> float | int | str:
    for number in (int, float):
        try:
            return number(cell)
        except ValueError:
            continue
    return cell
