"""Each section prints in any design, and says in one line what it lacks."""

import re
from dataclasses import replace

import numpy as np
import pytest

from reports.document.blocks import Figure, Heading, Paragraph, Table
from reports.document.text import plain
from reports.writers.figures.render import as_pdf
from reports.writers.fonts import Fonts
from study import Study
from study.queries.dataset import load_snapshot
from study.store.folder import Store
from tests.analysis.coupling import constructed
from tests.reports.reading import COUPLING, Report, printed, text_of
from tests.reports.rhythms import Sections, analysed, driven, failed

LISTED = {
    "synchrogram": "sync-synchrograms sync-map sync-rates sync-epochs sync-chance sync-ratios sync-lengths "
    "sync-degrees sync-correlations",
    "rsa": "participants rsa-course rsa rsa-bars rsa-contrast-1 rsa-typical rsa-correlation-bars "
    "rsa-correlations rsa-pooled rsa-segments",
    "phase": "phase-modes phase-course phase phase-chance phase-sessions phase-bars phase-images "
    "phase-histograms phase-thirds phase-counts phase-bands phase-groups phase-by-band phase-band-histograms",
    "long-term": "long-phases long-people long-steady long-dominant long-adaptive long-adaptive-windows",
}


def check(report):
    """No key is used twice, every row is whole, and no text holds a missing value or an empty list."""
    assert len(set(report.keys)) == len(report.keys)
    texts = [report.text]
    for block in report.document.blocks:
        if isinstance(block, Table):
            assert all(len(row) == len(block.columns) for row in report.rows(block.key)), block.key
            texts += [report.notes(block.key), *(cell for row in report.rows(block.key) for cell in row)]
        texts += [plain(block.caption)] if isinstance(block, Table | Figure) else []
    assert not re.findall(r".{0,30}(?:\bnan\b|\bNone\b|\binf\b|\w [.,](?!\d)).{0,10}", "\n".join(texts))


def draw(report, folder, *keys):
    """Draw the figures, and return their text."""
    fonts, texts = Fonts(), []
    for figure in map(report.block, keys):
        (folder / "figure.pdf").write_bytes(as_pdf(figure, (475, 72 * figure.height_in), fonts))
        assert (folder / "figure.pdf").stat().st_size < 400_000, figure.key
        texts.append(text_of(folder / "figure.pdf"))
    return texts


def own_figures(report):
    figures = (block.key for block in report.document.blocks if isinstance(block, Figure))
    return [key for key in figures if "-people" not in key]


@pytest.fixture(scope="module")
def sessions():
    return [driven(seed, rate=(15, 7, 18, 12)[seed % 4], variation=0.05 + seed / 100) for seed in range(11)]


def test_three_groups_by_four_sessions_with_odd_names_and_failures(sessions, tmp_path):
    groups, names = ("R&D <b>", "Ελένη $x$", "_waiting"), ("Before", "Task <i>", "Rest", "After")
    places = [(f"P{g}{p}", groups[g], name) for g in range(3) for p in range(3) for name in names]
    every = {place: sessions[index % len(sessions)] for index, place in enumerate(places)}
    every[places[3]] = failed(every[places[3]])
    every[places[5]] = replace(every[places[5]], breaths=None)
    dataset = analysed(every)
    report = Report(dataset, *COUPLING, style="apa")
    check(report)
    assert set(" ".join(LISTED.values()).split()) <= set(report.keys)
    for text in draw(report, tmp_path, "sync-degrees", "rsa-bars", "phase-images", "phase-by-band"):
        assert all(printed(text, group) for group in groups)
    assert "drawn only where at least 3 people had an epoch" in report.text
    (ratios,) = draw(report, tmp_path, "sync-ratios")
    assert any(printed(ratios, group) for group in groups)
    check(Report(dataset, *COUPLING, participant="P00"))


@pytest.fixture(scope="module")
def one_person(sessions):
    dataset = analysed({("007", "all", "Only"): sessions[0]})
    return dataset, Report(dataset, *COUPLING)


def test_long_term_repeats_nothing_of_the_sections_beside_it(one_person):
    dataset, together = one_person
    alone = Sections(dataset, "long-term")
    assert {"long-gamma", "long-gamma-chance", "long-rates", "long-thirds"} <= set(alone.keys) - set(
        together.keys
    )
    assert [each.text.count("Hilbert–Huang transform") for each in (alone, together)] == [1, 1]


def test_one_person(one_person):
    dataset, report = one_person
    check(report)
    assert "Shown is participant 007" in plain(report.block("sync-synchrograms").caption)
    assert "fewer than 3 people are withheld" in report.notes("phase-chance")
    assert {cell for row in report.rows("phase-chance") for cell in row[2:5]} == {"—"}
    check(Report(dataset, *COUPLING, participant="007"))


def test_a_group_of_two_is_listed_by_person_and_never_summed_up(sessions):
    places = [(f"P{i}", "pair" if i < 2 else "many", name) for i in range(5) for name in ("A", "B")]
    report = Sections(analysed(dict(zip(places, sessions, strict=False))), *COUPLING)
    check(report)
    assert {cell for row in report.rows("rsa-correlations")[:3] for cell in row[1:-1]} == {"—"}
    assert {cell for row in report.rows("rsa-segments") for cell in row[1:4]} == {"—"}
    assert set(report.rows("phase-groups")[0][1:]) == set(report.rows("long-people")[2][1:]) == {"—"}
    assert [row[0] for row in report.rows("rsa-contrast-1")] == ["P0", "P1"]
    assert {cell for row in report.rows("long-dominant")[:2] for cell in row[2:]} == {"—"}
    for key in ("rsa-correlations", "rsa-segments", "phase-groups", "long-people", "long-dominant"):
        assert "fewer than 3 people are withheld" in report.notes(key), key
    assert not re.search(r"greatest total length was[^.]*pair group", report.text)


def test_500_people_get_dots_and_their_listings_go_to_the_appendix(sessions, tmp_path):
    dataset = analysed({(f"P{i}", f"g{i % 2}", "Only"): sessions[i % len(sessions)] for i in range(500)})
    report = Sections(dataset, "rsa", "phase")
    assert report.block("phase-counts").name.startswith("Table A")
    assert len(report.rows("phase-counts")) == 500
    assert "A dot is one participant" in report.block("rsa-correlation-bars").caption
    texts = draw(report, tmp_path, "rsa-correlation-bars", "rsa-pooled", "phase-images")
    assert not any("P498" in text for text in texts)


def test_a_session_of_hours_is_drawn_small_or_in_part(tmp_path):
    breath = constructed.breathing(2 * 3600, variation=0.15)
    night = constructed.session(constructed.free_beats(2 * 3600, rhythm=breath), breath)
    report = Sections(analysed({("P", "all", "Night"): night}, settings=constructed.NO_SURROGATES), *COUPLING)
    check(report)
    assert "An excerpt of 30 min" in plain(report.block("sync-synchrograms").caption)
    assert "There is no chance level: surrogates are turned off" in report.text
    draw(report, tmp_path, "sync-synchrograms", "rsa-course", "phase-course", "phase-images")


@pytest.mark.parametrize("duration_s", [8, 25, 45, 61])
def test_short_sessions(duration_s, tmp_path):
    dataset = analysed({(f"P{i}", "all", "Only"): driven(i, duration_s) for i in range(2)})
    check(report := Sections(dataset, *COUPLING))
    check(Report(dataset, *COUPLING, participant="P0"))
    draw(report, tmp_path, *own_figures(report))


def test_a_heart_that_never_varies(tmp_path):
    breath = constructed.breathing(200, 12, variation=0)
    fixed = constructed.session(np.arange(0.1, 200), breath)
    report = Report(
        analysed({(f"P{i}", "all", session): fixed for i in range(2) for session in "ab"}), *COUPLING
    )
    check(report)
    assert "the heart rate does not oscillate" in report.text
    draw(report, tmp_path, *own_figures(report))


@pytest.mark.parametrize(
    ("lose", "reason"),
    [
        (lambda signals: replace(signals, breaths=None), "no recording has a respiration channel"),
        (failed, "no beats found"),
    ],
)
def test_a_section_without_data_is_one_line(sessions, lose, reason):
    dataset = analysed({("P", "all", "Only"): lose(sessions[0])})
    for section in COUPLING:
        blocks = list(Report(dataset, section).document.blocks)
        line = max(
            i for i, each in enumerate(blocks) if plain(getattr(each, "text", "")).startswith("No session")
        )
        assert isinstance(blocks[line], Paragraph) and reason in blocks[line].text
        assert isinstance(blocks[line - 1], Heading) and all(
            isinstance(b, Heading) for b in blocks[line + 1 :][:1]
        )
        assert "This participant has no " in Report(dataset, section, participant="P").text


def test_marsh_with_its_one_minute_session(shared, tmp_path):
    study = Study.create(tmp_path / "marsh")
    study.import_recordings(shared / "data" / "marsh" / "recordings.csv")
    study.configure("surrogates.count", 19)
    study.analyze(jobs=1)
    report = Sections(load_snapshot(Store(study.path), needs_signals=True, for_tests=True).dataset, *COUPLING)
    check(report)
    assert "RSA was lower in the baseline session than in the slow session in 9 of 9" in report.text
    assert "too short for surrogates" in report.notes("phase-chance")
