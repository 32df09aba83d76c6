"""Print a command's result, write its report, and set the exit status from its verdict."""

import logging
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from coils import Assumption, Notice

if TYPE_CHECKING:
    from compare.reporting.document import Report

_EXIT_STATUS = {"disagree": 1, "inconclusive": 3, "not reproduced": 1}


@dataclass
class _Invocation:
    command_line: str
    notices: list[str] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)
    style: list[str] = field(default_factory=list)


_current: ContextVar[_Invocation] = ContextVar("invocation")


@contextmanager
def invocation(arguments: Sequence[str]) -> Iterator[None]:
    """The span of one command. Its warnings are shown as notices, and kept for its report."""
    _current.set(_Invocation(shlex.join(["coilcheck", *arguments])))
    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = _show_warning
        yield


def command_line() -> str:
    """The command that is running, as it could be typed."""
    return _current.get().command_line


def set_style(style: list[str]) -> None:
    """Choose the Matplotlib style of this command's figures."""
    from compare.reporting.styles import check_style

    check_style(style)
    _current.get().style = style


def say(message: str) -> None:
    """Print on stderr."""
    from compare.reporting.text import printable

    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def notice(message: str) -> None:
    """Tell the user something, once."""
    seen = _current.get(_Invocation("")).notices
    if message not in seen:
        seen.append(message)
        say(f"notice: {message}")


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    notice(str(message))
    if isinstance(message, Assumption):
        _current.get().assumptions[str(message)] = None


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on stderr if that is a terminal. Move it by calling the result with (done, total)."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress, TextColumn, TimeElapsedColumn

    columns = (
        *Progress.get_default_columns(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[step]}"),
    )
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(description, total=None, step="")
        with _solver_steps(lambda step: bar.update(task, step=step)):
            yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _solver_steps(show: Callable[[str], None]) -> Iterator[None]:
    """The finite elements log each mesh that they start on."""

    class Steps(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    logger, handler = logging.getLogger("fem"), Steps()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def case_progress(description: str, resumes: bool) -> Iterator[Callable[[int, int], None]]:
    """`progress` over cases. If it is interrupted, the user is told that the work is not lost."""
    try:
        with progress(description) as advance:
            yield advance
    except KeyboardInterrupt:
        if resumes:
            say("Stopped. The finished cases are saved, and the same command resumes.")
        raise


def prepare(out: Path | None) -> None:
    """Refuse an unusable --out before the work, not after it."""
    if out is not None:
        from compare.reporting.files import OutputFolder

        OutputFolder(out).check(["report.html", "report.json", "report.md"])


def finish(report: "Report", *, json: bool, out: Path | None) -> NoReturn:
    """Print the report or its JSON, write it to `out`, and exit by its verdict.

    With no verdict, the status is that of an inconclusive one if a solve fell short of its rtol.
    """
    from compare.reporting import write_report
    from compare.reporting.storage import strict_json
    from compare.reporting.terminal import print_report

    current = _current.get()
    report.reproduce = report.reproduce or current.command_line
    report.notices = report.notices or current.notices
    if current.assumptions:
        _repeat(list(current.assumptions), report)
    # Printed first, so that a failure to write loses nothing.
    if json:
        print(strict_json(report.data), flush=True)
    else:
        print_report(report)
    if out is not None:
        say(f"Report: {write_report(report, out, style=current.style)}")
    fell_short = not report.verdict and report.data.get("converged") is False
    raise typer.Exit(_EXIT_STATUS.get("inconclusive" if fell_short else report.verdict, 0))


def _repeat(assumptions: list[str], report: "Report") -> None:
    """A verdict holds only for the system as it was read, so the two are never shown apart."""
    sentences = (each.rstrip(".") + "." for each in assumptions)
    report.summary = " ".join([report.summary, "Assumed in reading:", *sentences])
    if report.data:
        report.data = report.data | {"assumptions": assumptions}
