import ctypes
import math
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from coils import InputError
from compare.usercode.methods import resolve, silenced


def outcome_of(function):
    return resolve(function).evaluate(())


@pytest.mark.parametrize(
    "number",
    [
        2,
        np.float32(2),
        np.array(2.0),
        np.array([[2.0]]),
        [2],
        2 + 0j,
        mpmath.mpf(2),
        Decimal(2),
        Fraction(2),
    ],
)
def test_one_real_number_is_accepted_in_any_wrapping(number):
    outcome = outcome_of(lambda: number)
    assert (outcome.value, outcome.problem) == (2, "")


def test_a_pint_quantity_is_converted_to_si():
    import pint

    assert outcome_of(lambda: pint.Quantity(2, "mH")).value == pytest.approx(2e-3)


@pytest.mark.parametrize(
    ("returned", "problem"),
    [
        (math.nan, "returned NaN"),
        (-math.inf, "returned infinity"),
        (None, "returned None"),
        ("2", "not a number"),
        (True, "not a number"),
        (np.ma.masked, "not a number"),
        (1 + 1j, "complex"),
        (np.ones(3), "3 values"),
        ([], "0 values"),
        (10**400, "OverflowError"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_anything_else_is_a_problem(returned, problem):
    outcome = outcome_of(lambda: returned)
    assert math.isnan(outcome.value)
    assert problem in outcome.problem


def test_exceptions_and_exits_are_problems_but_ctrl_c_is_not():
    def interrupted():
        raise KeyboardInterrupt

    assert outcome_of(lambda: 1 / 0).problem == "raised ZeroDivisionError: division by zero"
    assert outcome_of(lambda: sys.exit(4)).problem == "raised SystemExit: 4"
    with pytest.raises(KeyboardInterrupt):
        outcome_of(interrupted)


def test_a_file_can_import_its_neighbours_and_keeps_its_main_block_to_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "neighbour_of_a_formula.py").write_text("FACTOR = 3")
    (tmp_path / "fem.py").write_text(
        "import dataclasses, fem\n"
        "from neighbour_of_a_formula import FACTOR\n"
        "@dataclasses.dataclass\n"
        "class Model:\n"
        "    x: 'float'\n"
        "def f(): return FACTOR * callable(fem.solve)\n"
        "if __name__ == '__main__': raise RuntimeError\n"
    )
    assert resolve("fem.py:f", tmp_path).function() == 3


def test_a_file_may_keep_the_stdout_that_it_saw_on_loading(tmp_path, capsys):
    (tmp_path / "f.py").write_text("from sys import stdout\ndef f(): return stdout.write('abc')")
    assert outcome_of(resolve("f.py:f", tmp_path)).value == 3
    assert capsys.readouterr().out == ""


def test_catalogue_names_keep_their_entry():
    assert resolve("lundin-handbook").formula.claimed_accuracy == 3e-6


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("", "g.py:f", "no such file"),
        ("", "f.py", "name the function too"),
        ("def lorenz(): ...", "f.py:lorentz", "did you mean 'lorenz'"),
        ("f = 3", "f.py:f", "not a function"),
        ("\ndef f(:", "f.py:f", "SyntaxError.*line 2"),
        ("\n\nimport not_installed", "f.py:f", "line 3.*ModuleNotFoundError"),
        ("raise SystemExit", "f.py:f", "SystemExit"),
        ("", "no_module:f", "ModuleNotFoundError"),
        ("", "lundin-handbok", "lundin-handbook"),
        ("", 3, "neither a function"),
    ],
)
def test_what_cannot_be_loaded_is_refused(tmp_path, source, name, message):
    (tmp_path / "f.py").write_text(source)
    with pytest.raises(InputError, match=message):
        resolve(name, tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="calls the C library")
def test_silence_covers_python_c_and_child_processes(capfd):
    print("before")
    with silenced():
        print("python")
        ctypes.CDLL(None).puts(b"c")
        subprocess.run(["echo", "child"], check=True)
        assert np.isnan(np.sqrt(-1.0))  # its warning would be an error here
    print("after")
    assert capfd.readouterr().out == "before\nafter\n"


def test_a_file_sees_no_command_line_of_ours(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["coilcheck", "check"])
    (tmp_path / "parsing.py").write_text(
        "import argparse\nargparse.ArgumentParser().parse_args()\nf = abs"
    )
    assert resolve("parsing.py:f", tmp_path).function is abs
    assert sys.argv == ["coilcheck", "check"]


def test_a_package_in_the_current_folder_is_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    (tmp_path / "lab_formulas").mkdir()
    (tmp_path / "lab_formulas" / "a.py").write_text("from .b import f")
    (tmp_path / "lab_formulas" / "b.py").write_text("f = abs")
    assert resolve("lab_formulas.a:f").function is abs
