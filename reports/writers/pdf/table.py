"""Sets a three-rule table as strips, one for each line of a row, so that even a row can be continued."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from reportlab.pdfgen.canvas import Canvas

from reports.document.blocks import Band, Row, Table
from reports.document.text import bold, italic, wrap
from reports.writers.canvas import draw_line
from reports.writers.grid import Panel, Span
from reports.writers.pages import CAPTION_SIZE, NOTE_SIZE, fit_to_page
from reports.writers.pdf.flow import Strip, height_of, kept, space
from reports.writers.pdf.prose import Typesetter

_LEADING = 1.2
_ROW_SPACE = 2.2
_HEAVY_RULE, _LIGHT_RULE = 0.9, 0.4
_WHOLE_TABLE_SHARE, _WHOLE_LISTING_SHARE = 0.5, 0.3
"""Of a page. A shorter table moves to the next page rather than being cut. One in bands is cut sooner."""
_WHOLE_ROW_LINES = 8

_Placed = tuple[float, str]
"""A line of a cell, and its x."""


def set_table(table: Table, setter: Typesetter) -> list[Strip]:
    size, panels = fit_to_page(table, setter.page, setter.fonts)
    continued = kept([*setter.lines(f"{bold(table.name)} {italic('(continued)')}", CAPTION_SIZE), space(2)])
    strips: list[Strip] = []
    for number, panel in enumerate(panels):
        rows = _Rows(panel, size, setter)
        heads = rows.heads()
        top = continued if number else kept([*setter.caption(table.name, table.caption), space(2)])
        part = [*top, *heads, *rows.body(table.rows, (*continued, *heads)), setter.rule(_HEAVY_RULE, 4)]
        if number == len(panels) - 1 and table.notes:
            part = [
                *part[:-1],
                *kept(part[-1:]),
                *setter.lines(" ".join(table.notes), NOTE_SIZE, justify=True),
            ]
        divisible = table.small or sum(isinstance(row, Band) for row in table.rows) > 1
        if (
            height_of(part)
            < (_WHOLE_LISTING_SHARE if divisible else _WHOLE_TABLE_SHARE) * setter.page.text_height
        ):
            part = [*kept(part[:-1]), part[-1]]
        strips += [*part, space(11)]
    return strips


@dataclass(frozen=True)
class _Rows:
    panel: Panel
    size: float
    setter: Typesetter

    def heads(self) -> list[Strip]:
        strips = [self.setter.rule(_HEAVY_RULE, 4)]
        for spans in self.panel.spans:
            cells = [self._centred(span) for span in spans]
            strips += self._lines(_bottom_aligned(cells))
            strips.append(Strip(4, partial(self._underline, spans)))
        cells = [
            self._flush_left(fitted.column.head, position)
            if fitted.column.align == "left"
            else self._centred(Span(fitted.column.head, position, position + 1))
            for position, fitted in enumerate(self.panel.columns)
        ]
        return kept([*strips, *self._lines(cells), self.setter.rule(_LIGHT_RULE, 5)])

    def body(self, rows: Sequence[Row], repeat: tuple[Strip, ...]) -> list[Strip]:
        width = self.setter.fonts.at(self.size)
        lefts = [self.panel.left(position) for position in range(len(self.panel.columns))]
        strips: list[Strip] = []
        band: tuple[Strip, ...] = ()
        for number, row in enumerate(rows):
            if isinstance(row, Band):
                lines = wrap(italic(row.text), self.panel.width, width)
                band = tuple(self._lines([[(0.0, line) for line in lines]], repeat, keep=True))
                strips += [Strip(_ROW_SPACE if strips else 0, keep=True, repeat=repeat), *band]
                continue
            cells = [
                [(left + x, line) for x, line in fitted.lines(row[fitted.index], width)]
                for left, fitted in zip(lefts, self.panel.columns, strict=True)
            ]
            strips += self._lines(cells, repeat + band, keep=_is_tied(rows, number))
        return strips

    def _lines(
        self, cells: Sequence[Sequence[_Placed]], repeat: tuple[Strip, ...] = (), *, keep: bool = False
    ) -> list[Strip]:
        lines = list(zip_longest(*cells, fillvalue=(0.0, "")))
        whole = len(lines) <= _WHOLE_ROW_LINES
        strips = [Strip(self.size * _LEADING, partial(self._draw, line), whole, repeat) for line in lines]
        strips[-1] = replace(strips[-1], height=strips[-1].height + _ROW_SPACE, keep=keep)
        return strips

    def _centred(self, span: Span) -> list[_Placed]:
        width = self.setter.fonts.at(self.size)
        left, room = self.panel.left(span.first), self.panel.width_of(span)
        return [(left + (room - width(line)) / 2, line) for line in wrap(span.text, room, width)]

    def _flush_left(self, text: str, position: int) -> list[_Placed]:
        lines = wrap(text, self.panel.columns[position].width, self.setter.fonts.at(self.size))
        return [(self.panel.left(position), line) for line in lines]

    def _draw(self, line: Sequence[_Placed], canvas: Canvas, top: float) -> None:
        for x, text in line:
            draw_line(canvas, self.setter.fonts, text, x, top - self.size, self.size)

    def _underline(self, spans: Sequence[Span], canvas: Canvas, top: float) -> None:
        canvas.setLineWidth(_LIGHT_RULE)
        for span in spans:
            if span.text:
                left = self.panel.left(span.first)
                canvas.line(left, top - 1, left + self.panel.width_of(span), top - 1)


def _is_tied(rows: Sequence[Row], index: int) -> bool:
    """Return whether a page break after this row would leave one row of the table, or of a band, alone."""

    def is_edge(at: int) -> bool:
        return not 0 <= at < len(rows) or isinstance(rows[at], Band)

    return index == len(rows) - 1 or (not is_edge(index + 1) and (is_edge(index - 1) or is_edge(index + 2)))


def _bottom_aligned(cells: Sequence[list[_Placed]]) -> list[list[_Placed]]:
    tallest = max(map(len, cells))
    return [[(0.0, "")] * (tallest - len(cell)) + cell for cell in cells]
