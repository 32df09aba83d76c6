"""A table for a model: its parameters in some columns, and the value in one more."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from coils import InputError, as_system
from coils.files.text import InputTable
from coils.files.text.problems import Problems, listing, located
from compare.subjects.models import ModelSubject
from compare.table_checking import cells
from compare.table_checking.columns import by_key, is_known, is_remark, key_for, titled_quantity
from compare.usercode.convention import Convention, constant_in, unit_size
from compare.usercode.meanings import Lexicon

# From the ranges of the parameters, and the quantity that the values' title names.
SubjectFor = Callable[[Mapping[str, Any], str | None], ModelSubject]


def read_model_table(
    source: str, names: Collection[str], subject_for: SubjectFor, convention: Convention
) -> cells.ShapeTable:
    """A parameter without a column is a constant in `convention`, or keeps its default."""
    problems, lexicon = Problems(), Lexicon(parameters=dict.fromkeys([*names, "frequency"]))

    def is_a_title(name: str, unit: str | None) -> bool:
        return bool(lexicon.symbol(name)) or is_known(name, unit)

    table = cells.open_table(source, is_a_title, ",".join([*names, "value"]), problems)
    numbers, meanings, column = _columns(table, lexicon, convention, problems)
    ranges = {name: (min(values), max(values)) for name, values in numbers.items()}
    subject = subject_for(ranges, titled_quantity(column) or None)
    if subject.is_complex:
        raise InputError("a column holds one number; choose --quantity resistance or reactance")
    usual = {n: each.default for n, each in subject.parameters.items() if n not in numbers}
    if missing := [name for name, (low, high) in usual.items() if low < high]:
        raise InputError(f"{table.where()}: add a column or an --arg for {listing(missing)}")
    found = []
    for index in range(len(table.rows)):
        with problems.at(table.where(index)):
            point = {name: low for name, (low, _) in usual.items()}
            point |= {n: subject.parameters[n].checked(x[index]) for n, x in numbers.items()}
            if not (parts := subject.parts(point)):
                raise InputError("the model has no such shape")
            references = partial(subject.references, point, parts)
            asked = cells.RowQuestion(
                as_system(parts), point, subject.quantity, subject.unit, references
            )
            found.append(
                cells.printed_cell(table, index, column, asked, lexicon, convention.unit, problems)
            )
    problems.settle()
    unit = convention.unit or column.unit or subject.unit
    meanings[column.name] = subject.what + f" [{unit}]" * bool(unit)
    held = ", ".join(f"{name} = {low:g}" for name, (low, _) in usual.items())
    return cells.ShapeTable(
        subject.name, meanings, [f"The model keeps {held}."] * bool(held), found
    )


def _columns(
    table: InputTable, lexicon: Lexicon, convention: Convention, problems: Problems
) -> tuple[dict[str, list[float]], dict[str, str], Any]:
    """Each parameter's numbers in SI units, the columns' meanings, and the column of values."""
    columns, args = by_key(table), {key_for(name): text for name, text in convention.args.items()}
    numbers, meanings, others = {}, {}, []
    for key in {**columns, **args}:
        column, text = columns.get(key), args.get(key)
        if text == "ignore" or (column and not text and is_remark(key, column)):
            continue
        with located(f"--arg {key}" if text else table.where(None, column)):
            supply = lexicon.read_name(key) if text != "value" else None
            if column is None:
                if not (supply and (constant := constant_in(text))):
                    raise InputError(f"expected a column, or a number for one of {lexicon.choices}")
                name, values = supply.symbols[0], [constant.value] * len(table.rows)
                meanings[key] = f"{text} in every row"
            elif supply := lexicon.read_meaning(text) if text and text != "value" else supply:
                if supply.arithmetic:
                    raise InputError("a column's meaning is one parameter, not arithmetic")
                unit = cells.unit_in_cells(table, column) or supply.unit
                (readings,) = table.gather([column], None, None, problems)
                size = unit_size(unit)
                name, values = supply.symbols[0], [each.value * size for each in readings]
                meanings[column.name] = f"{name}" + f" [{unit}]" * bool(unit)
            else:
                others.append(column)
                continue
            if name in numbers:
                raise InputError(f"{name} is given twice")
            numbers[str(name)] = values
    problems.settle()
    if len(others) != 1:
        titles = listing(each.title for each in others) or "none"
        raise InputError(
            f"{table.where()}: one column must hold the values, and beside the parameters there "
            f"are {titles}. With --arg, give a column the meaning ignore, or one of "
            + lexicon.choices
        )
    return numbers, meanings, others[0]
