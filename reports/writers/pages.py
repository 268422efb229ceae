"""The page and the type sizes, in points. The PDF and the Word file share them."""

from dataclasses import dataclass

from reports.document.blocks import Table
from reports.writers.fonts import Fonts
from reports.writers.grid import Panel, fit

POINTS_PER_INCH = 72.0

TITLE_SIZE = 19.0
HEADING_SIZES = {1: 13.0, 2: 10.5}
BODY_SIZE = 10.0
CAPTION_SIZE = 9.0
NOTE_SIZE = 8.0
_TABLE_SIZES = (9.0, 8.5, 8.0, 7.5)
_SMALL_TABLE_SIZES = (7.5,)


@dataclass(frozen=True)
class Page:
    width: float
    height: float
    side_margin: float = 60.0
    top_margin: float = 68.0
    bottom_margin: float = 62.0

    @property
    def text_width(self) -> float:
        return self.width - 2 * self.side_margin

    @property
    def text_height(self) -> float:
        return self.height - self.top_margin - self.bottom_margin


PAGES = {"a4": Page(595.276, 841.89), "letter": Page(612.0, 792.0, 57.0, 60.0, 54.0)}
"""Both have about the same area of text, so a report has about as many pages on either."""


def fit_to_page(table: Table, page: Page, fonts: Fonts) -> tuple[float, list[Panel]]:
    """Return the largest type size that gives the table its fewest panels, and those panels."""
    tried = []
    for size in _SMALL_TABLE_SIZES if table.small else _TABLE_SIZES:
        panels = fit(table, page.text_width, size, fonts.at(size), stretch=True)
        tried.append((size, panels))
        if len(panels) == 1:
            break
    return min(tried, key=lambda each: len(each[1]))
