"""Repeat a stored call on a copy of its inputs, with an empty cache."""

import contextlib
import hashlib
import inspect
import json
import os
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from coils import InputError
from coils.files.text.problems import located
from compare.core.cache import empty_cache
from compare.recording.restoring import reading_only_from, restored, stored_files
from compare.reporting import report_of
from compare.reporting.document import Report, StoredCall
from compare.reporting.storage import plain, read_report
from compare.reporting.text import file_stem
from compare.rerunning.matching import compared, reversal
from compare.rerunning.result import Rerun

# The only functions that a folder can name.
_JOBS = (
    *("solve_system", "cross_check", "check_results", "check_femm_solution"),
    *("check", "check_table", "converge"),
)


def rerun(
    folder: str | os.PathLike[str], *, progress: Callable[[int, int], None] | None = None
) -> Rerun:
    """Recompute a report from its folder, and check that each value is reproduced.

    It needs nothing but the folder, leaves that unchanged, and takes no answer from the cache. **It
    runs the formula or model stored in the folder, which may be any Python code.** While it lasts,
    the current directory is a copy of the folder's inputs.

    Args:
        folder: A folder that `--out` or `write_report` wrote, for `solve`, `compare`, `check` or
            `converge`.
        progress: Called with (done, total).

    Returns:
        Each stored value beside the new one. It is true only if all agree within their errors.

    Raises:
        InputError: If the folder has no inputs, or they are damaged or lead outside it.

    Examples:
        >>> import tempfile
        >>> from coils import Coil
        >>> from compare import solve_system
        >>> from compare.reporting import write_report
        >>> report = solve_system(Coil(1, 3, 0, 2)).report(pictures=False)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     page = write_report(report, folder)
        ...     rerun(folder).reproduced
        True
    """
    from compare.reporting.bundle import package_versions

    folder = Path(folder)
    with located(f"{folder} cannot be rerun"):
        report, call = _stored(folder)
        files = stored_files(folder, call)
        documents = _documents(folder, report)
        with _in_a_copy(files), empty_cache():
            job, arguments = _job(call, files, report, progress)
            try:
                new, problem = _report_of(job(**arguments)), ""
            except InputError as error:
                new, problem = Report("", "", "", "", ()), str(error)
        try:
            now = plain(new.data)
            rows = list(compared(documents[0], now))
            known = set(rows)
            rows += (row for x in documents[1:] for row in compared(x, now) if row not in known)
        except (TypeError, ValueError, AttributeError, KeyError) as error:
            raise InputError(f"its stored values are damaged: {error!r}") from None
    rows += reversal("the whole", report.verdict, new.verdict)
    changed = [x for x, data in files.items() if hashlib.sha256(data).hexdigest() != call.files[x]]
    versions = {
        name: (report.versions[name], version)
        for name, version in package_versions().items()
        if report.versions.get(name, version) != version
    }
    return Rerun(
        str(folder), tuple(rows), report.verdict, new.verdict, tuple(changed), versions, problem
    )


def _stored(folder: Path) -> tuple[Report, StoredCall]:
    if (folder / "study.json").is_file():
        raise InputError("it is a study folder; run its `sweep` again with another --out")
    if not (folder / "report.json").is_file():
        raise InputError("it has no report.json" if folder.is_dir() else "there is no such folder")
    report = read_report(folder / "report.json")
    if not report.call:
        raise InputError(
            "it holds no inputs. Only solve, compare, check and converge store them, and earlier "
            "versions of coilcheck did not; run the command again with --out"
        )
    if report.call.obstacle:
        raise InputError(f"its inputs were not stored: {report.call.obstacle}")
    return report, report.call


def _documents(folder: Path, report: Report) -> list[Any]:
    """The report's values and, if they differ, those in the JSON file that readers would use."""
    file = folder / f"{file_stem(report.command)}.json"
    if not file.is_file() or file.is_symlink():
        return [report.data]
    try:
        published = json.loads(file.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is damaged: {error}") from None
    return [report.data] if published == report.data else [report.data, published]


@contextlib.contextmanager
def _in_a_copy(files: Mapping[str, bytes]) -> Iterator[None]:
    with TemporaryDirectory(prefix="coilcheck-rerun-") as scratch:
        for name, content in files.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
        with contextlib.chdir(scratch), reading_only_from(Path(scratch)):
            yield


def _job(
    call: StoredCall, files: Mapping[str, bytes], report: Report, progress: Any
) -> tuple[Callable[..., Any], dict[str, Any]]:
    if call.function not in _JOBS:
        raise InputError(f"{call.function!r} is no job that this coilcheck can rerun")
    job = getattr(import_module("compare"), call.function)
    signature, arguments = inspect.signature(job), restored(call, files)
    if "progress" in signature.parameters:
        arguments["progress"] = progress
    try:
        if (
            "include" in signature.parameters
            and "screened" in report.data
            and not arguments.get("vary")
        ):
            # How far a search gets depends on the machine, so it is told the stored points.
            arguments["include"] = [x["shape"] | x["placement"] for x in report.data["rows"]]
        signature.bind(**arguments)
    except (TypeError, KeyError) as error:
        raise InputError(f"this coilcheck cannot make its call: {error}") from None
    return job, arguments


def _report_of(result: Any) -> Report:
    """Without the picture of a field, which can take longer than its solve."""
    draws = "pictures" in inspect.signature(report_of.dispatch(type(result))).parameters
    return result.report(pictures=False) if draws else result.report()
