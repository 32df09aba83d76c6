import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "examples"
EXAMPLES = [
    pytest.param(script, id=script.stem, marks=[pytest.mark.survey] * (script.parent != FOLDER))
    for script in sorted([*FOLDER.glob("*.py"), *FOLDER.glob("gallery/*.py")])
]


@pytest.mark.parametrize("script", EXAMPLES)
def test_the_example_runs(script, tmp_path):
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()
    assert done.stdout.strip()
    assert {each.name for each in tmp_path.iterdir()} <= {"coilcheck-out"}
