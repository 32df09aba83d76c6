"""Restore a stored call's arguments from a folder. No path in them may lead outside it."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import coils
from coils import InputError
from coils.files.text.decoding import watching_reads
from compare.recording.companions import heavy_data, stays_inside
from compare.recording.values import decoded, decoded_frame
from compare.reporting.document import CALL_VERSION, INPUTS, StoredCall
from compare.reporting.files import is_linked

# The jobs' arguments that may name files.
ROLES = {"parts": "system", "func": "code", "model": "code"}
ROLES |= dict.fromkeys(("path", "table", "mesh"), "file")


def stored_files(folder: Path, call: StoredCall) -> dict[str, bytes]:
    """The inputs in a report's folder, by name."""
    if call.format > CALL_VERSION:
        raise InputError(f"the format of its inputs, {call.format}, needs a newer coilcheck")
    files = {}
    for name in call.files:
        if not stays_inside(name) or is_linked(folder, f"{INPUTS}/{name}"):
            raise InputError(f"its input {name!r} leads outside the folder")
        if not (file := folder / INPUTS / name).is_file():
            raise InputError(f"its input {INPUTS}/{name} is missing")
        files[name] = file.read_bytes()
    return files


@contextmanager
def reading_only_from(folder: Path) -> Iterator[None]:
    """Refuse any file that a stored one names elsewhere, such as a B-H curve."""

    def check(path: str) -> None:
        if not Path(path).resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{path} is outside the folder of inputs")

    with watching_reads(check):
        yield


def restored(call: StoredCall, files: Mapping[str, bytes]) -> dict[str, Any]:
    """The arguments. The `files` must be in the current folder."""
    try:
        return {name: _argument(name, item, files) for name, item in call.arguments.items()}
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"its stored arguments are damaged: {error}") from None


def is_module(place: str) -> bool:
    """Whether the text before ":FUNC" names a module, and no file."""
    return not place.endswith(".py") and all(map(str.isidentifier, place.split(".")))


def _argument(name: str, item: Any, files: Mapping[str, bytes]) -> Any:
    def stored(file: str) -> str:
        if file not in files:
            raise InputError(f"{name} = {file!r} is not among the files in the folder")
        return file

    match item:
        case {"system": str(file)}:
            options = decoded(item.get("options")) or {}
            system = coils.load(stored(file), **options)
            if item.get("by_name"):
                return file
            return system.replace(frequency=item["frequency"]) if "frequency" in item else system
        case {"frame": str(file)}:
            return decoded_frame(json.loads(files[stored(file)]))
        case {"file": str(file), "function": str(function)} if ":" not in function:
            return f"{'./' * (file.startswith('~') or is_module(file))}{stored(file)}:{function}"
        case {"file": str(file)}:
            for each in heavy_data(files[stored(file)]):
                stored((Path(file).parent / each).as_posix())
            return f"./{file}" if file.startswith("~") else file
    value = decoded(item)
    if name in ROLES and isinstance(value, str):
        place, colon, _ = value.rpartition(":")
        # What is left is the name of a mesh, of a formula or model of ours, or of a module.
        if not (is_module(place) if colon else value.replace("-", "_").isidentifier()):
            raise InputError(f"{name} = {value!r} is not among the files in the folder")
    return value
