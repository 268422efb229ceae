"""Reading a report's PDF as text."""

import re

from pypdf import PdfReader


def text_of(path):
    """The whole PDF on one line, with single spaces."""
    return re.sub(r"\s+", " ", " ".join(page.extract_text() for page in PdfReader(path).pages))


def printed(text, *pieces):
    """Whether the pieces stand in the text one right after another. Spaces are not compared."""
    return "".join("".join(pieces).split()) in "".join(text.split())


def mean_sd(values, decimals):
    return f"{values.mean():.{decimals}f} ± {values.std(ddof=1):.{decimals}f}"


def signed(value, decimals):
    return f"{value:z.{decimals}f}".replace("-", "−")


def p_cell(p):
    return "NS" if p >= 0.05 else "< 0.001*" if p < 0.001 else f"{p:.3f}*"
