"""Writes a study's report, and its figures, to files."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from analysis.claims.record import Record
from analysis.dataset import Dataset
from reports.compose import NO_RECORD, participant_report, study_report
from reports.document.blocks import Document, Figure
from reports.settings import ReportSettings
from reports.writers.figures.render import as_pdf, as_png, height_on_page
from reports.writers.fonts import Fonts
from reports.writers.pages import PAGES, Page
from study.errors import StudyError, suggest
from study.files import replacing

_FORMATS = (".pdf", ".docx")
_FIGURE_DPI = 300
"""What journals ask of a picture."""


def write_report(
    dataset: Dataset,
    settings: ReportSettings,
    path: Path,
    *,
    participant: str | None = None,
    figures: Path | None = None,
    full: bool = False,
    record: Record = NO_RECORD,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[str, ...]:
    """Write the report as a PDF or a Word file, by the extension of `path`, and return any warnings.

    With `participant`, it is that person's full set. `figures` is a folder that also gets each figure, as a
    vector PDF and as a PNG. `full` gives every section that the data can fill, and every test. `progress`
    gets the drawings done and their number. If it raises before the last of the report's, no file is written.
    """
    _check(dataset, path, participant, figures)
    if progress:
        progress(0, 1)
    if participant is None:
        document = study_report(dataset, settings, date.today(), full=full, record=record)
    else:
        document = participant_report(dataset, settings, date.today(), participant, full=full)
    if progress:
        document = _with_progress(document, progress, 1 if figures is None else 3)
    page, fonts = PAGES[settings.paper], Fonts()
    with replacing(path) as temporary:
        if path.suffix.lower() == ".pdf":
            from reports.writers.pdf.writer import write_pdf as write
        else:
            from reports.writers.word.writer import write_word as write
        write(document, page, fonts, temporary)
    if figures is None:
        return fonts.warnings()
    saved = _save_figures(document, page, fonts, figures)
    return fonts.warnings() + (() if saved else (f"The report has no figure to save in {figures}.",))


def _with_progress(document: Document, progress: Callable[[int, int], None], drawings_each: int) -> Document:
    total, done = drawings_each * sum(isinstance(block, Figure) for block in document.blocks), count(1)

    def draw(figure: Figure, drawing: Any) -> None:
        figure.draw(drawing)
        progress(next(done), total)

    blocks = [replace(b, draw=partial(draw, b)) if isinstance(b, Figure) else b for b in document.blocks]
    return replace(document, blocks=blocks)


def _check(dataset: Dataset, path: Path, participant: str | None, figures: Path | None) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise StudyError(f"Cannot write a report to {path}. End the name in .pdf, or in .docx for Word.")
    codes = dataset.participants["participant"].tolist()
    if participant is not None and participant not in codes:
        raise StudyError(f"There is no participant '{participant}'. {suggest(participant, codes)}")
    if figures is not None and figures.exists() and not figures.is_dir():
        raise StudyError(f"{figures} is a file. Give a folder for the figures.")


def _save_figures(document: Document, page: Page, fonts: Fonts, folder: Path) -> int:
    figures = [block for block in document.blocks if isinstance(block, Figure)]
    for figure in figures:
        size = (page.text_width, height_on_page(figure, page))
        stem = re.sub(r"[^a-z0-9]+", "-", f"{figure.name} {figure.key}".lower()).strip("-")
        with replacing(folder / f"{stem}.pdf") as temporary:
            temporary.write_bytes(as_pdf(figure, size, fonts, simulated=document.simulated))
        with replacing(folder / f"{stem}.png") as temporary:
            temporary.write_bytes(as_png(figure, size, fonts, _FIGURE_DPI, simulated=document.simulated))
    return len(figures)
