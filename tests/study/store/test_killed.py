import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")
def test_a_killed_command_ends_like_an_undisturbed_one(tmp_path):
    finished = subprocess.run(
        [sys.executable, "-m", "tests.study.store.killing", tmp_path],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    points = dict(map(str.split, finished.stdout.splitlines()))
    assert set(points) == {"import", "analyze", "migrate", "erase"}
    assert min(map(int, points.values())) >= 20
