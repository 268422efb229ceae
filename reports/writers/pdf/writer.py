"""Writes a document as a PDF with embedded fonts, bookmarks and vector figures."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from reports.document.blocks import (
    SIMULATED_NOTICE,
    Contents,
    Document,
    Figure,
    Heading,
    Paragraph,
    Table,
    listed_in,
    stays_with,
)
from reports.document.text import bold, italic, plain, shortened
from reports.writers.canvas import draw_line, new_canvas
from reports.writers.figures.render import draw_on_canvas, height_on_page
from reports.writers.fonts import Fonts
from reports.writers.pages import BODY_SIZE, HEADING_SIZES, NOTE_SIZE, TITLE_SIZE, Page
from reports.writers.pdf.contents import set_contents
from reports.writers.pdf.flow import Strip, kept, paginate, space
from reports.writers.pdf.prose import Typesetter, bookmarked
from reports.writers.pdf.table import set_table

_BULLET_INDENT = 13.0
_NOTICE_COLOUR = (0.64, 0.2, 0.0)
_MOST_LINES_CARRIED = 7
"""So much of a block goes to the next page with what follows it."""
_FIGURE_SLACK = 0.15
"""The share of its height that a figure can lose and stay legible."""


def write_pdf(document: Document, page: Page, fonts: Fonts, path: Path) -> None:
    setter = Typesetter(page, fonts)
    page_of: dict[str, int] = {}
    pages = paginate(_strips(document, setter, page_of), page.text_height)
    page_of.update((strip.anchor, number) for number, strips in enumerate(pages, 1) for strip in strips)
    canvas = new_canvas(str(path), (page.width, page.height), fonts)
    canvas.setTitle(plain(document.title))
    canvas.setSubject(plain(document.subtitle))
    canvas.setAuthor("")
    canvas.setCreator("cardio-study")
    canvas.showOutline()
    for number, strips in enumerate(pages, 1):
        canvas.translate(page.side_margin, 0)
        _draw_running_head(canvas, document, setter, with_title=number > 1)
        top = page.height - page.top_margin
        for strip in strips:
            if strip.anchor:
                canvas.bookmarkHorizontalAbsolute(strip.anchor, top + page.top_margin / 4)
            if strip.draw:
                strip.draw(canvas, top)
            top -= strip.height
        foot = f"Page {number} of {len(pages)}"
        middle = (page.text_width - fonts.width(foot, NOTE_SIZE)) / 2
        draw_line(canvas, fonts, foot, middle, page.bottom_margin - 22, NOTE_SIZE)
        canvas.showPage()
    canvas.save()


def _draw_running_head(canvas: Canvas, document: Document, setter: Typesetter, *, with_title: bool) -> None:
    page, width = setter.page, setter.fonts.at(NOTE_SIZE)
    baseline = page.height - page.top_margin + 22
    notice = bold(SIMULATED_NOTICE) if document.simulated else ""
    if with_title:
        title = shortened(italic(document.title), page.text_width - width(notice) - 20, width)
        draw_line(canvas, setter.fonts, title, 0, baseline, NOTE_SIZE)
    canvas.setFillColorRGB(*_NOTICE_COLOUR)
    draw_line(canvas, setter.fonts, notice, page.text_width - width(notice), baseline, NOTE_SIZE)
    canvas.setFillGray(0)


def _strips(document: Document, setter: Typesetter, page_of: Mapping[str, int]) -> Iterator[Strip]:
    yield from setter.lines(bold(document.title), TITLE_SIZE)
    yield space(3)
    yield from setter.lines(italic(document.subtitle), BODY_SIZE)
    yield setter.rule(0.9, 12)
    depth = 0
    for index, (block, following) in enumerate(zip_longest(document.blocks, document.blocks[1:])):
        if isinstance(block, Heading):
            level = min(block.level - 1, depth)
            depth = level + 1
            strips = _heading(block, level, f"block-{index}", setter)
        elif isinstance(block, Contents):
            entries = [(f"block-{at}", heading) for at, heading in listed_in(block, document.blocks)]
            strips = set_contents(entries, page_of, setter)
        elif isinstance(block, Paragraph):
            strips = _paragraph(block, setter)
        elif isinstance(block, Table):
            first, *rest = set_table(block, setter)
            title = f"{block.name}. {block.caption}"
            strips = [space(4, keep=True), bookmarked(first, title, depth, setter.page), *rest]
        else:
            strips = _figure(block, depth, setter)
        if stays_with(block, following):
            strips[-_MOST_LINES_CARRIED:] = kept(strips[-_MOST_LINES_CARRIED:])
        yield from strips


def _heading(heading: Heading, level: int, anchor: str, setter: Typesetter) -> list[Strip]:
    main = heading.level == 1
    first, *rest = kept(setter.lines(bold(heading.text), HEADING_SIZES[heading.level]))
    return [
        Strip(11 if main else 5, keep=True),
        bookmarked(replace(first, anchor=anchor), heading.text, level, setter.page),
        *rest,
        space(4 if main else 2, keep=True),
    ]


def _paragraph(paragraph: Paragraph, setter: Typesetter) -> list[Strip]:
    if paragraph.kind == "lead":
        return kept([space(2), *setter.lines(paragraph.text, BODY_SIZE), space(1)])
    if paragraph.kind == "bullet":
        lines = setter.lines(paragraph.text, BODY_SIZE, justify=True, indent=_BULLET_INDENT, bullet="•")
        return [*lines, space(2)]
    size = NOTE_SIZE if paragraph.kind == "note" else BODY_SIZE
    return [*setter.lines(paragraph.text, size, justify=True), space(0.6 * size)]


def _figure(figure: Figure, depth: int, setter: Typesetter) -> list[Strip]:
    page = setter.page

    def drawing(height: float) -> Strip:
        def draw(canvas: Canvas, top: float) -> None:
            canvas.saveState()
            canvas.translate(0, top - height)
            draw_on_canvas(figure, (page.text_width, height), setter.fonts, canvas)
            canvas.restoreState()

        return bookmarked(Strip(height, draw), f"{figure.name}. {figure.caption}", depth, page)

    full = height_on_page(figure, page)
    elastic = replace(drawing(full), slack=_FIGURE_SLACK * full, resized=drawing)
    *lines, last = setter.caption(figure.name, figure.caption)
    return [*kept([space(4), elastic, space(3), *lines]), last, space(12)]
