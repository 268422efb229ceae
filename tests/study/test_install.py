"""The built wheel, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.build import build_wheel
from pypdf import PdfReader


def test_the_wheel_alone_runs_the_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    site = tmp_path / "site"
    with zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {
        "study",
        "analysis",
        "reports",
    }
    script = (
        "import study.store.migrate as m, sys; from study.cli import main; "
        "assert m.SCRIPTS.is_relative_to(sys.argv.pop()); main()"
    )
    command = [sys.executable, "-c", script, "demo", site.resolve()]
    environment = os.environ | {"PYTHONPATH": str(site)}
    finished = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert "Warning" not in finished.stderr
    pages = [page.extract_text().lower() for page in PdfReader(tmp_path / "demo" / "report.pdf").pages]
    assert len(pages) > 5
    assert all("simulated" in page for page in pages)
