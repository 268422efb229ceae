from dataclasses import dataclass

import pytest

from study import Study
from study.cli import run


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run a `study` command in this process, at one width whatever the terminal's."""
    monkeypatch.setenv("COLUMNS", "160")

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return call


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path / "study")
