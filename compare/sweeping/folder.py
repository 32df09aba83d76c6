"""The study folder: its definition, its lock and its logs (docs/reference/study-format.md)."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import filelock
import msgspec

from coils import InputError, Notice
from coils.files.text.problems import located
from coils.limits import MAX_SWEEP_CASES, check_limit
from compare.reporting.files import OutputFolder
from compare.sweeping import entries
from compare.sweeping.records import Case, Log, Run
from compare.sweeping.study import Study
from compare.usercode.methods import NeverRanError

FORMAT = "coilcheck-study"
FORMAT_VERSION = 3
DEFINITION = "study.json"

MISSING, DONE, FAILED = 0, 1, 2

_CASES, _RUNS = "cases.jsonl", "runs.jsonl"
_LOCK, _DRAFT = ".study.lock", ".study.draft"
# What a run that died at its very start leaves, and what file managers drop into an empty folder.
_HARMLESS = {_LOCK, _DRAFT, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}
_ELSEWHERE = "choose another folder with --out"


class StudyFolder:
    """A folder that holds a study. Reading needs no lock; `claim` gives the right to write."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.study = _read_definition(self.path)
        self.case_log = Log(self.path / _CASES, Case)
        self.run_log = Log(self.path / _RUNS, Run)

    @classmethod
    @contextmanager
    def claim(cls, path: Path, study: Study) -> Iterator[Self]:
        """Lock the folder for `study`, which it must either hold already or be empty for."""
        _check_usable(path, study)  # before the lock, to leave no trace in somebody else's folder
        OutputFolder(path)
        # The system's own lock, which dies with the process that holds it.
        lock = filelock.FileLock(path / _LOCK)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"{path}: another sweep is running in this folder; wait for it, or {_ELSEWHERE}"
            ) from None
        try:
            if not _check_usable(path, study):
                _write_definition(path, study)
            folder = cls(path)
            with closing(folder.case_log), closing(folder.run_log):
                yield folder
        except NeverRanError:
            if not (path / _CASES).exists():  # so that the mended function is no different study
                for name in (DEFINITION, _RUNS):
                    (path / name).unlink(missing_ok=True)
            raise
        finally:
            lock.release()

    def cases(self) -> Iterator[Case]:
        """Each recorded case once, in no set order. A success outranks a failure."""
        states = bytearray(self.study.total)
        for case in filter(None, self._records()):
            if states[case.number] != DONE:
                states[case.number] = FAILED if case.failure else DONE
                if not case.failure:
                    yield case
        for case in filter(None, self._records() if FAILED in states else ()):
            if states[case.number] == FAILED:
                states[case.number] = DONE
                yield case

    def states(self) -> bytearray:
        """MISSING, DONE or FAILED for every case."""
        states, damaged = bytearray(self.study.total), 0
        for case in self._records():
            if case is None:
                damaged += 1
            elif states[case.number] != DONE:
                states[case.number] = FAILED if case.failure else DONE
        if damaged and MISSING in states:
            warnings.warn(
                f"{self.case_log.path}: ignored {damaged:,} torn or damaged line(s); "
                "cases without a whole record are computed again",
                Notice,
                stacklevel=2,
            )
        return states

    def runs(self) -> list[Run]:
        return [run for run in self.run_log if run]

    def begin_run(self, versions: dict[str, str], missing: int) -> None:
        started = datetime.now(UTC).isoformat(timespec="seconds")
        self.run_log.append(Run(started, versions, missing))

    def _records(self) -> Iterator[Case | None]:
        total, names, methods = self.study.total, self.study.ranges.keys(), len(self.study.methods)
        for case in self.case_log:
            fits = case and case.number < total and case.point.keys() == names
            yield case if case and fits and (case.failure or len(case.results) == methods) else None


def _check_usable(path: Path, study: Study) -> bool:
    """Whether `path` holds `study` already. Refuses it if it holds anything else."""
    names = {entry.name for entry in path.iterdir()} if path.is_dir() else set()
    if DEFINITION in names:
        if difference := _difference(_read_definition(path), study):
            raise InputError(f"{path} holds a different study ({difference}); {_ELSEWHERE}")
        return True
    if foreign := sorted(names - _HARMLESS):
        raise InputError(
            f"{path} is not a study folder and is not empty (it holds {foreign[0]}); {_ELSEWHERE}"
        )
    return False


def _difference(stored: Study, wanted: Study) -> str:
    """The first difference that bears on the results, in words, or nothing."""
    labels = [", ".join(method.label for method in each.methods) for each in (stored, wanted)]
    if labels[0] != labels[1]:
        return f"its methods are {labels[0]}, not {labels[1]}"
    for field in ("family", "quantity", "reference", "tol", "rtol", "samples"):
        if getattr(stored, field) != getattr(wanted, field):
            return f"its {field} is {getattr(stored, field)}, not {getattr(wanted, field)}"
    for name in stored.ranges | wanted.ranges:
        if stored.ranges.get(name) != wanted.ranges.get(name):
            return f"its range of {name} differs"
    if stored.model != wanted.model:
        return "its model, or the part that it asks about, has changed"
    for old, new in zip(stored.methods, wanted.methods, strict=False):
        if old.fingerprint != new.fingerprint and old.kind == new.kind == "function":
            return f"the code or data of {old.label} has changed, or the version of Python"
    return "" if stored.methods == wanted.methods else "the settings of a method differ"


def _write_definition(path: Path, study: Study) -> None:
    stored = {"format": FORMAT, "version": study.format_version, "study": study}
    with open(path / _DRAFT, "wb") as draft:
        draft.write(msgspec.json.format(msgspec.json.encode(stored), indent=1) + b"\n")
        draft.flush()
        os.fsync(draft.fileno())
    os.replace(path / _DRAFT, path / DEFINITION)


def _read_definition(path: Path) -> Study:
    file = path / DEFINITION
    if not file.is_file():
        raise InputError(f"{path} is not a study folder: it has no {DEFINITION}")
    try:
        stored = json.loads(file.read_bytes())
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(f"{file} is damaged, or was not written by coilcheck; {_ELSEWHERE}")
    version = stored.get("version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{file} has format version {entries.shown(version)}, and this coilcheck reads up to "
            f"{FORMAT_VERSION}; upgrade coilcheck"
        )
    try:
        study = msgspec.convert(stored.get("study"), Study)
    except msgspec.ValidationError as error:
        raise InputError(f"{file} is damaged: {error}") from None
    with located(str(file)):
        check_limit(study.total, MAX_SWEEP_CASES, "sweep cases")
    return study
