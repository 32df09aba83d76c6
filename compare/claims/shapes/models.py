"""A table for a model: its parameters in some columns, and the value in one more."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from coils import Assumption, InputError, as_system
from coils.arithmetic import Expression
from coils.files.text import InputTable
from coils.files.text.frames import TableSource
from coils.files.text.problems import Problems, listing, located, quote
from compare.claims.headings import is_frequency, role_of
from compare.claims.shapes.cells import ShapeCell, ShapeTable, filled, open_shapes, unit_in_cells
from compare.claims.shapes.columns import (
    by_key,
    is_known,
    is_own,
    is_remark,
    key_for,
    titled_quantity,
)
from compare.claims.shapes.notation import (
    as_arithmetic,
    parameter_named,
    solved_for,
    with_whole_ratio,
)
from compare.subjects.models import ModelSubject, device_named, device_subject, model_subject
from compare.usercode.calling import UserCode
from compare.usercode.convention import Convention, constant_in, split_unit, unit_size
from compare.usercode.meanings import ArgumentMeaning, Lexicon
from compare.usercode.system_models import SystemModel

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

            return _read(source, signature.defaults, own, convention, quantity, signature.system)
    if device := device_named(family):

        def ready(ranges: Any, titled: str | None) -> ModelSubject:
            asked = quantity or (None if device.quantity.endswith(titled or "") else titled)
            return device_subject(device, ranges, asked, part)

        return _read(source, dict.fromkeys(device.ranges), ready, convention, quantity)
    if part is not None:
        raise InputError("--part chooses among the parts of a model; give one with --model")
    return None


def _read(
    source: TableSource,
    defaults: Mapping[str, float | None],
    subject_for: SubjectFor,
    convention: Convention,
    asked: str | None,
    system: SystemModel | None = None,
) -> ShapeTable:
    """A parameter without a column is a constant in `convention`, or keeps its default."""
    known: dict[str, str | None] = {**dict.fromkeys(defaults), "frequency": "Hz"}
    known |= {name: x.unit or "1" for name, x in system.parameters.items()} if system else {}
    problems, lexicon = Problems(), Lexicon(parameters=known)

    def is_a_title(name: str, unit: str | None) -> bool:
        return bool(lexicon.symbol(name) or parameter_named(name, known)) or is_known(name, unit)

    cells = open_shapes(source, is_a_title, ",".join([*defaults, "value"]), problems)
    table = cells.table
    table.columns = [x if cells.expression(x) else with_whole_ratio(x) for x in table.columns]
    stated = [*convention.args, *(split_unit(str(each))[0] for each in convention.args.values())]
    for name in (*(each.name for each in table.columns), *stated) if system else ():
        with suppress(InputError):  # PART.KEY
            known[name] = system.setting(name).unit or "1"  # type: ignore[union-attr]
    numbers, meanings, column = _columns(table, lexicon, defaults, convention, problems)
    ranges = {name: (min(values), max(values)) for name, values in numbers.items()}
    titled = titled_quantity(cells, column)
    if asked or cells.expression(column) or not (normalized := _normalized(column.name, known)):
        subject = subject_for(ranges, titled or None)
    else:
        try:
            subject = subject_for(ranges, titled := normalized)
        except InputError as error:
            subject_for(ranges, None)  # which raises if the fault is not the heading's
            raise InputError(
                f"{table.where(None, column)}: {str(error).rstrip('.')}. Say what the column holds "
                "with --quantity, in the model's parameters"
            ) from None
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
                raise InputError(subject.why_none(point))
            question = subject.quantity, subject.question(point, parts)
            cell = ShapeCell(row.place, column.title, as_system(parts), point, *question)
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
        is_assumed=not (asked or is_own(titled)),
        has_unit=bool(convention.unit or unit_in_cells(table, column)),
        is_of_a_family=False,
        is_unexplained=not (asked or titled or role_of(column.name) == "value"),
    )


def _normalized(heading: str, names: Mapping[str, Any]) -> str | None:
    """A heading such as L/(N²R) as a quantity. Of "self-inductance" the sign is only a hyphen."""
    return as_arithmetic(heading, names) if any(sign in heading for sign in "/*·^²") else None


def _columns(
    table: InputTable,
    lexicon: Lexicon,
    defaults: Mapping[str, float | None],
    convention: Convention,
    problems: Problems,
) -> tuple[dict[str, list[float]], dict[str, str], Any]:
    """Each parameter's numbers in SI units, the columns' meanings, and the column of values."""
    columns, args = by_key(table), {key_for(name): text for name, text in convention.args.items()}
    numbers, meanings, others, ratios = {}, {}, [], []
    for key in {**columns, **args}:
        column, text = columns.get(key), args.get(key)
        if text == "ignore" or (column and not text and is_remark(key, column)):
            continue
        with located(f"--arg {key}" if text else table.where(None, column)):
            supply = _meaning(key, column, lexicon) if text != "value" else None
            if column is None:
                if not (supply and (constant := constant_in(text))):
                    raise InputError(f"expected a column, or a number for one of {lexicon.choices}")
                name, values = supply.symbols[0], [constant.value] * len(table.rows)
                meanings[key] = f"{text} in every row"
            elif supply := lexicon.read_meaning(text) if text and text != "value" else supply:
                unit = unit_in_cells(table, column) or supply.unit
                (readings,) = table.gather([column], None, None, problems)
                size = unit_size(unit, None if supply.arithmetic else _si_unit(supply, lexicon))
                name, values = supply.symbols[0], [each.value * size for each in readings]
                words = supply.arithmetic.text if supply.arithmetic else f"{name}"
                meanings[column.name] = words + f" [{unit}]" * bool(unit)
                if supply.arithmetic:
                    ratios.append((column, supply, values))
                    continue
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
    held = {name: [x] * len(table.rows) for name, x in defaults.items() if x is not None}
    for column, supply, values in ratios:
        with located(table.where(None, column)):
            numbers |= _from_a_ratio(supply, values, numbers, held)
    return numbers, meanings, others[0]


def _si_unit(meant: ArgumentMeaning, lexicon: Lexicon) -> str | None:
    return lexicon.parameters[str(meant.symbols[0])]


def _meaning(key: str, column: Any, lexicon: Lexicon) -> ArgumentMeaning | None:
    """What a heading says by itself: a parameter in any spelling, or arithmetic on parameters."""
    if column and (name := parameter_named(column.name, lexicon.parameters)):
        return ArgumentMeaning((name,), is_stated=False)
    if (
        column
        and column.unit
        and is_frequency(column.name, column.unit)
        and not lexicon.symbol(key)
    ):
        return ArgumentMeaning(("frequency",), is_stated=False)
    if column and (text := as_arithmetic(column.name, lexicon.parameters)):
        with suppress(InputError):
            arithmetic = Expression(text)
            if arithmetic.variables and set(arithmetic.variables) <= lexicon.parameters.keys():
                return ArgumentMeaning(tuple(arithmetic.variables), arithmetic=arithmetic)
        if not all(map(str.isalpha, text.split("-"))):  # more than words with hyphens
            return None
    return lexicon.read_name(key)


def _from_a_ratio(
    meant: ArgumentMeaning,
    values: list[float],
    given: Mapping[str, list[float]],
    held: Mapping[str, list[float]],
) -> dict[str, list[float]]:
    """A column such as D/l sets the first of its parameters that nothing else does."""
    arithmetic, names = meant.arithmetic, [str(each) for each in meant.symbols]
    assert arithmetic
    free = sorted((name for name in names if name not in given), key=lambda name: name in held)
    if not free:
        raise InputError(f"other columns give {listing(names)} already; use --arg COLUMN=ignore")
    if missing := [name for name in free[1:] if name not in held]:
        raise InputError(f"it does not tell the size: add a column or an --arg for {missing[0]}")
    others = {name: given.get(name) or held[name] for name in names if name != free[0]}
    if kept := ", ".join(f"{name} = {held[name][0]:g}" for name in free[1:]):
        warnings.warn(
            f"the column {quote(arithmetic.text)} sets {free[0]}, while the model keeps {kept}; "
            f"to keep {free[0]} instead, give it with --arg",
            Assumption,
            stacklevel=2,
        )
    variables = dict(zip(names, arithmetic.variables, strict=True))
    found = [
        solved_for(
            variables[free[0]], arithmetic, x, {variables[n]: y[k] for n, y in others.items()}
        )
        for k, x in enumerate(values)
    ]
    return {**others, free[0]: found}
