"""A table for a model: its parameters in some columns, and the value in one more."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from coils import InputError, as_system
from coils.files.text import InputTable
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems, listing, located
from compare.claims.shapes.cells import ShapeCell, ShapeTable, filled, open_shapes, unit_in_cells
from compare.claims.shapes.columns import (
    by_key,
    is_known,
    is_own,
    is_remark,
    key_for,
    titled_quantity,
)
from compare.subjects.models import ModelSubject, device_named, device_subject, model_subject
from compare.usercode.calling import UserCode
from compare.usercode.convention import Convention, constant_in, unit_size
from compare.usercode.meanings import Lexicon

# From the ranges of the parameters, and the quantity that the values' title names.
SubjectFor = Callable[[Mapping[str, Any], str | None], ModelSubject]


def read_model_table(
    source: TableSource,
    family: Any,
    model: Any,
    quantity: str | None,
    part: Any,
    convention: Convention,
) -> ShapeTable | None:
    """For a user's `model`, or a ready one that `family` names. None if there is neither."""
    if model is not None and family is not None:
        raise InputError("give a family or a model, not both")
    if model is not None:
        with UserCode(model, model) as code:
            _, signature = code.load()
            assert signature

            def own(ranges: Any, titled: str | None) -> ModelSubject:
                return model_subject(signature, code.build, ranges, quantity or titled, part)

            return _read(source, signature.defaults, own, convention, bool(quantity))
    if device := device_named(family):

        def ready(ranges: Any, titled: str | None) -> ModelSubject:
            asked = quantity or (None if device.quantity.endswith(titled or "") else titled)
            return device_subject(device, ranges, asked, part)

        return _read(source, device.ranges, ready, convention, bool(quantity))
    if part is not None:
        raise InputError("--part chooses among the parts of a model; give one with --model")
    return None


def _read(
    source: TableSource,
    names: Collection[str],
    subject_for: SubjectFor,
    convention: Convention,
    is_asked: bool,
) -> ShapeTable:
    """A parameter without a column is a constant in `convention`, or keeps its default."""
    problems, lexicon = Problems(), Lexicon(parameters=dict.fromkeys([*names, "frequency"]))

    def is_a_title(name: str, unit: str | None) -> bool:
        return bool(lexicon.symbol(name)) or is_known(name, unit)

    cells = open_shapes(source, is_a_title, ",".join([*names, "value"]), problems)
    table = cells.table
    numbers, meanings, column = _columns(table, lexicon, convention, problems)
    ranges = {name: (min(values), max(values)) for name, values in numbers.items()}
    titled = titled_quantity(cells, column)
    subject = subject_for(ranges, titled or None)
    usual = {n: each.default for n, each in subject.parameters.items() if n not in numbers}
    if missing := [name for name, (low, high) in usual.items() if low < high]:
        raise InputError(f"{table.where()}: add a column or an --arg for {listing(missing)}")
    cells.begin([column])
    found = []
    for index, row in enumerate(table.rows):
        with problems.at(table.where(index)):
            point = {name: low for name, (low, _) in usual.items()}
            point |= {n: subject.parameters[n].checked(x[index]) for n, x in numbers.items()}
            if not (parts := subject.parts(point)):
                raise InputError("the model has no such shape")
            asked = subject.quantity, subject.question(point, parts)
            cell = ShapeCell(row.place, column.title, as_system(parts), point, *asked)
            found.append(filled(cell, cells, index, column, lexicon, convention.unit))
    cells.end()
    problems.settle()
    unit = convention.unit or column.unit or subject.unit
    meanings[column.name] = subject.what + f" [{unit}]" * bool(unit)
    held = ", ".join(f"{name} = {low:g}" for name, (low, _) in usual.items())
    return ShapeTable(
        subject.name,
        meanings,
        [f"The model keeps {held}."] * bool(held),
        found,
        is_assumed=not (is_asked or is_own(titled)),
        has_unit=bool(convention.unit or unit_in_cells(table, column)),
        is_of_a_family=False,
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
                unit = unit_in_cells(table, column) or supply.unit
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
