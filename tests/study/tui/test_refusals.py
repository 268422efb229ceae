"""The study's messages name commands and flags. The interface must name its own keys and fields."""

import ast
import re
from pathlib import Path

import pytest

from study.tui.refusals import _PHRASES, explained

_ROOT = Path(__file__).parents[3]
_COMMAND_LINE = re.compile(r"`study [a-z]|study schedule|(?<![\w-])--(?!scheduler|reinstall)[a-z]{2}")
_NEVER_SHOWN = ("study/cli/", "study/tui/", "study/demo/", "study/config.py", "study/sharing/texts.py")


def _texts(node):
    """Yield each text of a module but its docstrings."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(each.value if isinstance(each, ast.Constant) else "X" for each in node.values)
    elif isinstance(node, ast.Constant):
        yield str(node.value)
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from _texts(child)


@pytest.fixture(scope="module")
def messages():
    files = [
        each for name in ("study", "analysis", "reports/claims") for each in (_ROOT / name).rglob("*.py")
    ]
    shown = [each for each in files if not each.relative_to(_ROOT).as_posix().startswith(_NEVER_SHOWN)]
    sources = filter(_COMMAND_LINE.search, (each.read_text(encoding="utf-8") for each in shown))
    return [text for source in sources for text in _texts(ast.parse(source))]


def test_no_message_sends_the_user_to_the_command_line(messages):
    assert [each for each in map(explained, messages) if _COMMAND_LINE.search(each)] == []


def test_each_reworded_phrase_is_still_said(messages):
    assert [phrase for phrase in _PHRASES if not any(phrase in each for each in messages)] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give --update to replace it.", "Set “Replace values” to yes to replace it."),
        ("If so, give --missing=-9.", "If so, give “Missing codes” -9."),
        ("Run `study robustness hf` first.", "Use Robustness (m, b) first."),
        ("If so, run `study erase CODE --release` first.", "If so, use Release code (p, u) first."),
        ("a--b.csv has no `code`", "a--b.csv has no `code`"),
    ],
)
def test_messages_name_fields_and_keys(message, shown):
    assert explained(message) == shown
