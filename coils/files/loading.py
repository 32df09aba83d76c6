"""Read a system from a file of any format. The format is detected from the content."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from coils import limits
from coils.errors import InputError
from coils.files.machines import document_reader, read_machine, text_reader
from coils.files.stored import is_saved, read_saved
from coils.files.system_tables import EXPECTED, read_system
from coils.files.system_tables.documents import parameter_table
from coils.files.system_tables.joining import join
from coils.files.text.decoding import check_size, read_start
from coils.files.text.formats import Document, parse_content, read_content, unpack
from coils.files.text.frames import TableSource, is_frame, source_name
from coils.files.text.problems import Problems, located, quote
from coils.files.text.signatures import femm_model_in, is_femm, refuse_foreign
from coils.files.text.table import InputTable, check_length_unit
from coils.system import FileOrigin, System

if TYPE_CHECKING:
    from coils.files.system_tables.parameters import FileParameter


def load(
    path: TableSource,
    *,
    length_unit: str | None = None,
    max_parts: int = limits.MAX_PARTS,
    parameters: Mapping[str, float | str] | None = None,
) -> System:
    """Read a system from a file.

    Everything that is wrong or ambiguous is listed in one `InputError`. Input that is legal but
    notable gives a `Notice` warning, or an `Assumption` if the system depends on how it was read.

    Args:
        path: A table (CSV, TSV, aligned text, xlsx or a DataFrame), TOML or JSON, a FEMM model, or
            the machine file of a plasma code.
        length_unit: The unit of the lengths that have none in the file, such as "mm".
        max_parts: The most parts to accept. A larger file is refused before it is converted.
        parameters: Values in place of those in the file's `[parameters]`: numbers in the units that
            `load_parameters` lists, or text such as "60 mm".

    Returns:
        The `System`, in SI units.

    Examples:
        >>> load("examples/systems/thick-coil.toml", parameters={"alpha": 3})[0].r_outer
        0.15
    """
    if not (isinstance(path, str | bytes | os.PathLike) or is_frame(path)):
        raise InputError(f"load needs the path of a file, not {quote(path)}")
    check_length_unit(length_unit)
    problems, given = Problems(), _checked(parameters)
    source, max_parts = source_name(path), min(max_parts, limits.MAX_PARTS)
    found = (
        read_content(path, EXPECTED, problems)
        if is_frame(path)
        else _read(source, max_parts, problems)
    )
    if not isinstance(found, System):
        table = parameter_table(source, getattr(found, "root", None), given)
        found = read_system(source, found, length_unit, max_parts, problems, given)
        if table and table.parameters:
            found.origin = FileOrigin(source, length_unit, dict(given), table.parameters)
    else:
        parameter_table(source, None, given)  # which refuses any
        _mind_unit(source, length_unit, problems)
    problems.settle()
    return found


def load_parameters(
    path: TableSource, *, parameters: Mapping[str, float | str] | None = None
) -> "dict[str, FileParameter]":
    """Read the `[parameters]` table of a TOML or JSON system.

    Args:
        path: The file.
        parameters: Values in place of the file's own, as for `load`.

    Returns:
        Each parameter by name, with its `value` in SI units, its `unit`, and whether it
        `is_derived` from others. Any other kind of file has none.

    Examples:
        >>> load_parameters("examples/systems/thick-coil.toml")["radius"]
        FileParameter(value=0.05, unit='m', is_derived=False)
    """
    source = source_name(path)
    content = None if is_frame(path) else _read(source, limits.MAX_PARTS, Problems())
    table = parameter_table(source, getattr(content, "root", None), _checked(parameters))
    return table.parameters if table else {}


def _checked(parameters: Mapping[str, Any] | None) -> Mapping[str, Any]:
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must be a dict of names and values, not {quote(parameters)}")
    return parameters or {}


def _read(source: str, max_parts: int, problems: Problems) -> System | InputTable | Document:
    """The system of a format with fixed units, or else the table or document that describes one."""
    with located(source):
        data = read_start(source)
        if is_femm(data):
            from coils.files.femm.reading import read_model  # which loads NumPy and shapely

            text = femm_model_in(data, source, problems)
            return read_model(source, text, problems, max_parts).system
        refuse_foreign(data)
        check_size(len(data), limits.MAX_FILE_BYTES, "the file")
        unpacked = unpack(data, source, problems)
        if not (machine := text_reader(unpacked) if isinstance(unpacked, str) else None):
            content = parse_content(source, unpacked, EXPECTED, problems)
            if isinstance(content, Document) and is_saved(content.root):
                return read_saved(content.root, max_parts)
            machine = document_reader(content.root) if isinstance(content, Document) else None
        if not machine:
            return content
        parts = read_machine(source, machine, max_parts, problems)
    return join(source, parts, [""] * len(parts), problems)


def _mind_unit(source: str, length_unit: str | None, problems: Problems) -> None:
    if length_unit:
        problems.notice(source, "this format fixes its unit, so --length-unit is not applied")
