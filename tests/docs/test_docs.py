import inspect
import re

import pytest
import typer

import study
from study.cli import run
from study.cli.root import app
from study.exports.catalog import EXPORTS
from tests.docs.generate import DOCS, PAGES

README = DOCS.parent / "README.md"


def text(name):
    return (DOCS / name).read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def commands(group, prefix="study"):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert text(name) == PAGES[name](), "run `make docs`"


def test_every_command_and_option_is_documented_and_has_an_example():
    page = text("reference/commands.md")
    for name, command in commands(typer.main.get_command(app)):
        assert f"`{name}" in page
        assert command.epilog.startswith("Example: study ")
        for parameter in command.params:
            assert parameter.param_type_name == "argument" or any(flag in page for flag in parameter.opts), (
                name
            )


def test_help_fits_80_columns_with_each_example_on_one_line(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    names = [name.split()[1:] for name, _ in commands(typer.main.get_command(app))]
    for words in [[], ["import"], ["questionnaire"], *names]:
        assert run([*words, "--help"]) == 0
        lines = capsys.readouterr().out.splitlines()
        assert [line for line in lines if len(line) > 80 or re.search(r"[a-z,]\.\.\.$", line)] == []
        assert "Example: study " in lines[-1]


def test_every_export_and_public_method_is_documented(tmp_path):
    assert [name for name in EXPORTS if f"| `{name}` |" not in text("reference/exports.md")] == []
    made = study.Study.create(tmp_path)
    for owner in (made, made.participants, made.schedule, made.questionnaires, made.forms, made.recordings):
        names = [name for name, _ in inspect.getmembers(owner) if not name.startswith("_")]
        assert [name for name in names if not re.search(rf"[`.]{name}\b", text("reference/api.md"))] == []
    assert [name for name in study.__all__ if f"`{name}" not in text("reference/api.md")] == []


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in (README, *DOCS.rglob("*.md")):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
    listed = README.read_text(encoding="utf-8")
    assert [
        page.name for page in DOCS.rglob("*.md") if f"{page.relative_to(DOCS).as_posix()})" not in listed
    ] == []
