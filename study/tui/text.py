"""Colours and wording. Text reaches the screen as `Text` objects, so nothing typed is read as markup."""

import re

from rich.text import Text

GOOD = "#7ad49a"
WARN = "#ffc45e"
BAD = "#ff7b8b"
INFO = "#7cc4ff"
FAINT = "#9097a1"
CURSOR = "bold #ffffff on #0b62ad"

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def plain(text: object, style: str = "") -> Text:
    """Return text as typed, less the control characters that a terminal would obey."""
    return Text(_CONTROLS.sub(" ", str(text)), style)


def one_line(text: object, style: str = "") -> Text:
    return plain(str(text).replace("\n", " "), style)


def fitted(text: Text, width: int) -> Text:
    """Return a copy that is cut or padded to `width` terminal cells."""
    copy = text.copy()
    copy.truncate(max(width, 1), overflow="ellipsis", pad=True)
    return copy


def clock(time_s: float, decimals: int = 0) -> str:
    """Return `m:ss`, or `h:mm:ss` from an hour on."""
    minutes, seconds = divmod(round(max(float(time_s), 0.0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{seconds:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02}:{tail}" if hours else f"{minutes}:{tail}"


def editable(value: object) -> str:
    """Return a stored value as a field shows it."""
    if value is None:
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value)
