"""The finished files: users' text, awkward sizes, fonts and page furniture."""

import re
from dataclasses import replace
from importlib.util import find_spec

import docx
import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from analysis.layout import Cell, Layout
from reports.settings import ReportSettings
from reports.writers import fonts
from study.errors import StudyError
from study.reporting import write_report
from tests.reports.datasets import cells_with_means, dataset_of, with_moments
from tests.reports.reading import pages_of, text_of

HRV = ReportSettings(sections=("hrv",))
LONG_NOTE = " ".join(f"word{i}" for i in range(5000))


def crossed(groups, sessions, n=6):
    means = {(g, s): 60 + 3 * i * j for i, g in enumerate(groups) for j, s in enumerate(sessions)}
    return dataset_of({"heart_rate": cells_with_means(means, n)})


def assert_inside_the_margins(path):
    for page in PdfReader(path).pages:
        starts = []

        def note(text, cm, tm, *_, starts=starts):
            if text.strip() and any(tm[4:]):
                starts.append((cm[0] * tm[4] + cm[4], cm[3] * tm[5] + cm[5]))

        page.extract_text(visitor_text=note)
        x, y = np.array(starts).T
        assert 55 < x.min() <= x.max() < page.mediabox.width - 55
        assert 30 < y.min() <= y.max() < page.mediabox.height - 30


def test_table_4_2_of_the_dissertation(tmp_path):
    published = {
        "sync_epoch_length": ["21.3 ± 10.7", "24.9 ± 9.5", "27.0 ± 16.6", "30.0 ± 16.5"],
        "sync_epochs": ["1.8 ± 1.1", "1.4 ± 0.5", "1.4 ± 1.1", "2.4 ± 1.0"],
        "sync_total": ["41.1 ± 25.2", "32.6 ± 10.5", "40.7 ± 26.1", "77.7 ± 69.5"],
    }
    cells = [
        (group, session) for group in ("control", "experimental") for session in ("Session 1", "Session 2")
    ]
    values = {
        key: {
            cell: with_moments(n, *map(float, text.split("±")), seed)
            for cell, n, seed, text in zip(cells, (9, 9, 7, 7), (1, 1, 2, 2), row, strict=True)
        }
        for key, row in published.items()
    }
    write_report(dataset_of(values), HRV, tmp_path / "r.pdf")
    text = text_of(tmp_path / "r.pdf")
    assert all(" ".join(row) in text for row in published.values())
    assert "control (n = 9) experimental (n = 7)" in text
    assert "F(1, 28) = 5.75, p = 0.023" in text


def test_names_print_as_typed_in_tables_and_figures(tmp_path):
    has_cjk = find_spec("paperang_p2_fonts_cjk") is not None
    names = ("R&D <b>", "$x$", "_a", "Жук Ελένη" + " 禪坐組" * has_cjk)
    dataset = crossed(names, ("S1", "S2"))
    assert write_report(dataset, HRV, tmp_path / "r.pdf", figures=tmp_path / "figures") == ()
    assert write_report(dataset, HRV, tmp_path / "r.docx") == ()
    cells = {cell.text for table in docx.Document(tmp_path / "r.docx").tables for cell in table.rows[0].cells}
    for name in names:
        assert f"{name} (n = 6)" in text_of(tmp_path / "r.pdf")
        assert name in text_of(tmp_path / "figures" / "figure-3-hrv-time-people.pdf")
        assert name in cells
    with Image.open(tmp_path / "figures" / "figure-3-hrv-time-people.png") as picture:
        assert picture.width > 1900
        assert np.ptp(np.asarray(picture)) > 200


def test_a_missing_glyph_is_a_warning_that_names_the_fix(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_installed_fonts", lambda: iter(()))
    (warning,) = write_report(dataset_of({}, title="禪"), HRV, tmp_path / "r.pdf")
    assert "U+79AA" in warning
    assert "[cjk]" in warning


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_three_groups_by_four_sessions_fit_the_page(tmp_path, paper, size):
    dataset = crossed(
        ("Waiting list", "Relaxation", "Meditation"), ("Week 0", "Week 4", "Week 8", "Follow-up")
    )
    settings = ReportSettings(sections=("hrv",), paper=paper, style="apa")
    write_report(replace(dataset, simulated=True), settings, tmp_path / "r.pdf")
    reader, pages = PdfReader(tmp_path / "r.pdf"), pages_of(tmp_path / "r.pdf")
    assert "Meditation (n = 6) 60.0 ± 1.0 66.0 ± 1.0 72.0 ± 1.0 78.0 ± 1.0" in " ".join(pages)
    assert_inside_the_margins(tmp_path / "r.pdf")
    assert tuple(round(side) for side in reader.pages[0].mediabox[2:]) == size
    for number, page in enumerate(pages, 1):
        assert "Simulated data" in page
        assert f"Page {number} of {len(pages)}" in page
    titles = [entry.title for entry in reader.outline if not isinstance(entry, list)]
    assert titles == ["Summary", "Participants", "Methods", "Heart rate variability", "References"]
    for font in reader.pages[0]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font.get_object()["/FontDescriptor"]


def test_a_table_too_wide_for_the_page_continues_in_panels(tmp_path):
    write_report(crossed(["all"], [f"Visit {i}" for i in range(1, 13)], n=3), HRV, tmp_path / "r.pdf")
    text = text_of(tmp_path / "r.pdf")
    assert "Table 3 (continued)" in text
    assert text.count("60.0 ± 1.0") == 12
    assert_inside_the_margins(tmp_path / "r.pdf")


def test_500_participants_and_a_reason_of_5000_words(tmp_path):
    dataset = crossed(("a", "b"), ("S1", "S2"), n=250)
    people = dataset.participants.copy()
    people.loc[len(people)] = {"participant": "X1", "group": "a", "excluded": LONG_NOTE}
    write_report(replace(dataset, participants=people), HRV, tmp_path / "r.pdf")
    pages = pages_of(tmp_path / "r.pdf")
    assert re.findall(r"word\d+", " ".join(pages)) == LONG_NOTE.split()
    assert all("Participants Group Reason" in page for page in pages if "word" in page)
    assert "a (n = 250)" in " ".join(pages)
    assert_inside_the_margins(tmp_path / "r.pdf")
    assert (tmp_path / "r.pdf").stat().st_size < 1_000_000


def test_a_note_of_5000_words_is_only_in_that_persons_report(tmp_path):
    dataset = replace(crossed(["a"], ["S1"]), notes={"P01": f"{LONG_NOTE}\x00\x1b {'x' * 500}"})
    for name in ("person.pdf", "person.docx"):
        write_report(dataset, HRV, tmp_path / name, participant="P01")
    write_report(dataset, HRV, tmp_path / "all.pdf")
    assert re.findall(r"word\d+", text_of(tmp_path / "person.pdf")) == LONG_NOTE.split()
    assert any(LONG_NOTE in each.text for each in docx.Document(tmp_path / "person.docx").paragraphs)
    assert "word0" not in text_of(tmp_path / "all.pdf")
    assert_inside_the_margins(tmp_path / "person.pdf")


def test_groups_that_share_no_session_are_compared_in_pairs(tmp_path):
    cells = [*(("control", f"C{i}") for i in range(4)), *(("zen", f"Z{i}") for i in range(2))]
    layout = Layout(("control", "zen"), tuple(s for _, s in cells), tuple(Cell(*cell) for cell in cells))
    values = cells_with_means({cell: 60 + 5 * i for i, cell in enumerate(cells)})
    write_report(dataset_of({"heart_rate": values}, layout), HRV, tmp_path / "r.pdf")
    text = text_of(tmp_path / "r.pdf")
    assert "control, C0 zen, Z1 < 0.001*" in text
    assert "highest mean in the zen group in Z1 and its lowest in the control group in C0" in text


def test_an_empty_study_says_what_is_missing(tmp_path):
    settings = ReportSettings(sections=("survey", "hrv"))
    (warning,) = write_report(dataset_of({}), settings, tmp_path / "r.pdf", figures=tmp_path / "figures")
    text = text_of(tmp_path / "r.pdf")
    assert "no figure" in warning
    assert "There are no forms" in text
    assert "add ECG recordings or RR lists" in text


def test_the_word_file_has_real_tables_with_repeating_heads(tmp_path):
    write_report(replace(crossed(("a", "b"), ("S1", "S2")), simulated=True), HRV, tmp_path / "r.docx")
    file = docx.Document(tmp_path / "r.docx")
    spans, heads, row = ([cell.text for cell in row.cells] for row in file.tables[-1].rows)
    assert spans[1:5] == ["a (n = 6)", "a (n = 6)", "b (n = 6)", "b (n = 6)"]
    assert heads[-3:] == ["Group", "Session", "Interaction"]
    assert row[:5] == ["Mean HR (beats/min)", *["60.0 ± 1.0"] * 3, "63.0 ± 1.0"]
    assert len(file.tables[-1]._element.xpath(".//w:tblHeader")) == 2
    assert len(file.inline_shapes) == 3
    assert "Simulated data" in file.sections[0].header.paragraphs[0].text


def test_progress_counts_the_figures_and_can_stop_the_report(tmp_path):
    dataset, seen = crossed(["a"], ["S1", "S2"], n=3), []

    def stop_at_the_end(done, total):
        seen.append((done, total))
        if done == total:
            raise RuntimeError

    with pytest.raises(RuntimeError):
        write_report(dataset, HRV, tmp_path / "r.pdf", progress=stop_at_the_end)
    assert seen == [(0, 1), (1, 3), (2, 3), (3, 3)]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [("r.html", {}, r"\.pdf, or in \.docx"), ("r.pdf", {"participant": "P1"}, "Did you mean 'P01'")],
)
def test_refusals_write_nothing(tmp_path, name, options, message):
    with pytest.raises(StudyError, match=message):
        write_report(crossed(["a"], ["S1"]), HRV, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
