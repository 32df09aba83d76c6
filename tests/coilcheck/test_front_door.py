import subprocess
import sys
from collections import Counter

import pytest

import coilcheck


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


def test_every_public_name_is_there_and_has_one_home():
    assert [name for name, count in Counter(coilcheck.__all__).items() if count > 1] == []
    assert all(getattr(coilcheck, name) is not None for name in dir(coilcheck))
    assert coilcheck.solve is coilcheck.fem.solve
    assert coilcheck.check is coilcheck.compare.check
    with pytest.raises(AttributeError, match="no attribute 'nothing'"):
        coilcheck.nothing  # noqa: B018


def test_parts_need_no_numerics():
    code = "import sys, coilcheck; coilcheck.Coil(1, 2, 0, 1); print('numpy' in sys.modules)"
    assert python("-c", code).stdout.strip() == "False"


@pytest.mark.parametrize("module", ["coilcheck", "compare.cli"])
def test_the_command_line_runs_as_a_module(module):
    assert python("-m", module, "--version").stdout.strip() == f"coilcheck {coilcheck.__version__}"
