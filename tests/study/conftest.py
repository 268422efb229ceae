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
def cli(capsys):
    """Run a `study` command in this process."""

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return call


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path / "study")
