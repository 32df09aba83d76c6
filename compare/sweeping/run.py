"""A sweep from start to end, and the reading of one that has already run."""

import dataclasses
import hashlib
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from coils import InputError
from coils.files.text.problems import located
from compare.reporting.files import OutputFolder
from compare.sweeping import entries
from compare.sweeping.definition import Definition, define
from compare.sweeping.export import CSV_NAME, export_csv
from compare.sweeping.folder import StudyFolder
from compare.sweeping.result import SweepResult
from compare.sweeping.study import Study
from compare.sweeping.summary import summarise
from compare.usercode import Convention
from compare.usercode.workers.venues import Venue


def sweep(
    study: Definition,
    out: str | os.PathLike[str] | None = None,
    *,
    methods: Any = (),
    workers: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
    model: Callable[..., Any] | str | None = None,
    args: Mapping[str, str | float] | None = None,
    unit: str | None = None,
    quantity: str | None = None,
    command: str = "",
) -> SweepResult:
    """Run a parameter sweep that judges several methods over ranges of shapes, or resume one.

    Args:
        study: The path of a STUDY.toml, or a dictionary with the same keys, in whose `methods`
            functions may stand beside names.
        out: The study folder, by default one in coilcheck-out/.
        methods: More methods: names, functions or "FILE.py:FUNC", in a list or under labels in a
            dictionary. A function takes what it would for `compare.check`.
        workers: How many local processes to use; by default one for each core.
        timeout: The seconds after which a local or Dask worker gives a case up as failed.
        scheduler: The address of a Dask scheduler to run on instead.
        executor: Any `concurrent.futures` executor, or a Dask client, to run on instead.
        retry_failed: Whether to compute again the cases that are recorded as failed.
        progress: Called with (done, total) after each case.
        model: A function from the parameters in `ranges` to parts, in place of a `family`.
        args: What the arguments of your functions mean, as for `check`.
        unit: The unit of their results, if that is not SI.
        quantity: A name or an expression such as "k(a, b)", in place of the study's own.
        command: The command line, for advice that can be copied.

    Returns:
        A `SweepResult`, with the `verdict`, a summary for each of the `methods`, and `cases()`.

    Examples:
        >>> import concurrent.futures, tempfile
        >>> study = {"family": "sheet", "tol": 0.01, "ranges": {"height": 2}}
        >>> thread = concurrent.futures.ThreadPoolExecutor(1)
        >>> with thread, tempfile.TemporaryDirectory() as folder:
        ...     sweep(study, folder, methods=["wheeler-single-layer"], executor=thread).verdict
        'agree'
    """
    venue = Venue(executor, scheduler, workers, timeout)
    convention = Convention(args or {}, unit)
    defined, code = define(study, methods, model, convention, executor is not None, quantity)
    # Imported late, so that reading a folder or refusing a study does not load the solvers.
    from compare.sweeping.job import Job
    from compare.sweeping.runner import complete

    path = _default_folder(study, defined) if out is None else Path(out)
    try:
        with StudyFolder.claim(path, defined) as folder:
            OutputFolder(path).check([CSV_NAME])
            computed = complete(folder, Job.of(defined, code), venue, retry_failed, progress)
            with located("every case is saved, but not the export"):
                export_csv(folder)
            result = summarise(folder)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"cannot use {path}: {cause}; the same command resumes") from error
    if result.verdict == "disagree":
        from compare.sweeping.misreading import refuse_misread_methods

        refuse_misread_methods(result, code, command, timeout, here=executor is not None)
    return dataclasses.replace(result, study=defined, computed=computed)


def load_sweep(
    folder: str | os.PathLike[str], *, tol: float | None = None, export: bool = False
) -> SweepResult:
    """Read the results in a sweep's folder, even while it runs. No solver or user's code is run.

    Args:
        folder: The study folder.
        tol: A relative tolerance at which to judge the cases, in place of the study's.
        export: Whether to bring cases.csv in the folder up to date.

    Returns:
        A `SweepResult` of the cases so far.

    Examples:
        >>> import concurrent.futures, tempfile
        >>> study = {"family": "sheet", "tol": 0.01, "ranges": {"height": 2}}
        >>> thread = concurrent.futures.ThreadPoolExecutor(1)
        >>> with thread, tempfile.TemporaryDirectory() as folder:
        ...     _ = sweep(study, folder, methods=["wheeler-single-layer"], executor=thread)
        ...     load_sweep(folder, tol=1e-4).verdict
        'disagree'
    """
    opened = StudyFolder(folder)
    if export:
        export_csv(opened)
    if tol is not None:
        opened.study = replace(
            opened.study, tol=entries.field({"tol": tol}, "tol", entries.tolerance)
        )
    return summarise(opened)


def _default_folder(definition: Definition, study: Study) -> Path:
    if isinstance(definition, str | os.PathLike):
        return Path("coilcheck-out", Path(definition).stem)
    digest = hashlib.sha256(msgspec.json.encode(study)).hexdigest()
    return Path("coilcheck-out", f"sweep-{digest[:10]}")
