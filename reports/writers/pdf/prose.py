"""Sets running text as strips."""

from dataclasses import dataclass, replace
from functools import partial

from reportlab.pdfgen.canvas import Canvas

from reports.document.text import bold, plain, printable, shortened, wrap
from reports.writers.canvas import draw_line
from reports.writers.fonts import Fonts
from reports.writers.pages import CAPTION_SIZE, Page
from reports.writers.pdf.flow import Strip

_LEADING = 1.25
_MAX_STRETCH = 0.45
"""Of the type size, per space. A line that would need more is left ragged."""
_BOOKMARK_CHARACTERS = 90


@dataclass(frozen=True)
class Typesetter:
    page: Page
    fonts: Fonts

    def lines(
        self, text: str, size: float, *, justify: bool = False, indent: float = 0.0, bullet: str = ""
    ) -> list[Strip]:
        """Return a strip for each line. No first or last line is left alone on a page."""
        limit, width = self.page.text_width - indent, self.fonts.at(size)
        strips: list[Strip] = []
        for given in printable(text).split("\n"):
            lines = wrap(given, limit, width)
            for number, line in enumerate(lines, 1):
                stretch = (limit - width(line)) / max(1, plain(line).count(" "))
                if not justify or number == len(lines) or stretch > _MAX_STRETCH * size:
                    stretch = 0.0
                draw = partial(self._draw, line, size, indent, stretch, "" if strips else bullet)
                alone = number < len(lines) and number in (1, len(lines) - 1)
                strips.append(Strip(size * _LEADING, draw, keep=alone))
        return strips

    def caption(self, name: str, text: str) -> list[Strip]:
        return self.lines(f"{bold(name + '.')} {text}", CAPTION_SIZE, justify=True)

    def rule(self, thickness: float, height: float) -> Strip:
        """Return a line across the text, in the middle of a strip."""

        def draw(canvas: Canvas, top: float) -> None:
            canvas.setLineWidth(thickness)
            canvas.line(0, top - height / 2, self.page.text_width, top - height / 2)

        return Strip(height, draw)

    def _draw(
        self, line: str, size: float, indent: float, stretch: float, bullet: str, canvas: Canvas, top: float
    ) -> None:
        draw_line(canvas, self.fonts, bullet, indent / 4, top - size, size)
        draw_line(canvas, self.fonts, line, indent, top - size, size, stretch)


def bookmarked(strip: Strip, title: str, level: int, page: Page) -> Strip:
    """Return the strip with an entry in the PDF's outline."""

    def draw(canvas: Canvas, top: float) -> None:
        key = f"{canvas.getPageNumber()}-{top:.0f}-{level}"
        canvas.bookmarkHorizontalAbsolute(key, top + page.top_margin / 4)
        canvas.addOutlineEntry(shortened(plain(title), _BOOKMARK_CHARACTERS, len), key, level)
        if strip.draw:
            strip.draw(canvas, top)

    return replace(strip, draw=draw)
