"""Read a system from a file of any format, which is told by its content."""

import os

from coils import limits
from coils.errors import InputError
from coils.files.machines import document_reader, read_machine, text_reader
from coils.files.system_tables import EXPECTED, read_system
from coils.files.system_tables.joining import join
from coils.files.text.decoding import check_size, read_start
from coils.files.text.formats import Document, parse_content, read_content, unpack
from coils.files.text.frames import TableSource, is_frame, source_name
from coils.files.text.problems import Problems, located, quote
from coils.files.text.signatures import femm_model_in, is_femm, refuse_foreign
from coils.files.text.table import check_length_unit
from coils.system import System


def load(
    path: TableSource,
    *,
    length_unit: str | None = None,
    max_parts: int = limits.MAX_PARTS,
) -> System:
    """The parts in a file, in SI units.

    It may be a table (CSV, TSV, aligned text, xlsx or a DataFrame), TOML or JSON, a FEMM model,
    or the machine file of a plasma code. `length_unit` is that of lengths for which it has none.
    Whatever is wrong or ambiguous is listed in one `InputError`; whatever is merely notable is a
    `Notice`, and an `Assumption` if the system depends on it. A job with a lower limit gives
    `max_parts`, to have a larger file refused before it is converted.
    """
    if not (isinstance(path, str | bytes | os.PathLike) or is_frame(path)):
        raise InputError(f"load needs the path of a file, not {quote(path)}")
    check_length_unit(length_unit)
    problems = Problems()
    source, max_parts = source_name(path), min(max_parts, limits.MAX_PARTS)
    if is_frame(path):
        table = read_content(path, EXPECTED, problems)
        system = read_system(source, table, length_unit, max_parts, problems)
    else:
        system = _read(source, length_unit, max_parts, problems)
    problems.settle()
    return system


def _read(source: str, length_unit: str | None, max_parts: int, problems: Problems) -> System:
    with located(source):
        data = read_start(source)
        if is_femm(data):
            from coils.files.femm.reading import read_model  # which loads NumPy and shapely

            text = femm_model_in(data, source, problems)
            _mind_unit(source, length_unit, problems)
            return read_model(source, text, problems, max_parts).system
        refuse_foreign(data)
        check_size(len(data), limits.MAX_FILE_BYTES, "the file")
        unpacked = unpack(data, source, problems)
        if not (machine := text_reader(unpacked) if isinstance(unpacked, str) else None):
            content = parse_content(source, unpacked, EXPECTED, problems)
            machine = document_reader(content.root) if isinstance(content, Document) else None
        parts = read_machine(source, machine, max_parts, problems) if machine else None
    if parts is None:
        return read_system(source, content, length_unit, max_parts, problems)
    _mind_unit(source, length_unit, problems)
    return join(source, parts, [""] * len(parts), problems)


def _mind_unit(source: str, length_unit: str | None, problems: Problems) -> None:
    if length_unit:
        problems.notice(source, "this format fixes its unit, so --length-unit is not applied")
