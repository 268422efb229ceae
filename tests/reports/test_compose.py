"""Which sections a report holds, how long it is, and that its links lead somewhere."""

import zipfile
from dataclasses import replace

import docx
import pytest
from pypdf import PdfReader
from rich.console import Console

from analysis.layout import Cell, Layout
from analysis.settings.plan import PlanSettings
from reports.document.blocks import Column, Heading, Paragraph, Table
from reports.settings import ReportSettings
from reports.writers.terminal.render import renderables
from study import Study
from study.config import parse
from study.reporting import write_report
from tests.reports.datasets import cells_with_means, dataset_of, with_only
from tests.reports.reading import Report, pages_of
from tests.reports.rhythms import analysed, driven

HRV, RSA = "Heart rate variability", "Respiratory sinus arrhythmia"
PHASE, LOCKING = "Phase synchronization of heart rate and breathing", "Locking of heartbeats to breaths"
SECTIONS = {HRV, RSA, PHASE, LOCKING, "Long-term practice"}


@pytest.fixture(scope="module")
def dataset():
    sessions = [driven(seed, 130) for seed in range(3)]
    return analysed(
        {(f"P{i}", "all", s): sessions[(i + j) % 3] for i in range(3) for j, s in enumerate("ab")}
    )


def titles(report):
    return {block.text for block in report.document.blocks if isinstance(block, Heading)}


def planning(dataset, *primary):
    settings = dataset.settings.model_copy(update={"plan": PlanSettings(primary=primary)})
    return replace(dataset, settings=settings)


@pytest.mark.parametrize(
    ("primary", "expected", "table"),
    [
        ((), {HRV}, "hrv-time"),
        (("sd1",), {HRV}, "hrv-further"),
        (("rsa",), {HRV, RSA}, "rsa"),
        (("gamma_matched", "sync_total"), {HRV, PHASE, LOCKING}, "sync-chance"),
    ],
)
def test_the_short_report_has_what_the_plan_calls_for(dataset, primary, expected, table):
    report = Report(planning(dataset, *primary), "planned")
    assert titles(report) & SECTIONS == expected
    assert table in report.keys
    assert not {"hrv-steps", "rsa-course", "phase-modes", "hrv-time-tests"} & set(report.keys)
    assert "study report --full" in report.text
    assert ("hrv-time-people" in report.keys) == (len(expected) < 3)


def test_a_paced_session_calls_for_rsa(dataset):
    layout = Layout(("all",), ("a", "b"), (Cell("all", "a"), Cell("all", "b", paced_breathing_rate=14)))
    assert titles(Report(replace(dataset, layout=layout), "planned")) & SECTIONS == {HRV, RSA}


def test_a_primary_outcome_outside_the_named_sections_gets_a_table_and_methods(dataset):
    report = Report(planning(with_only(dataset, "rmssd", "gamma"), "rmssd", "gamma"), "survey")
    assert report.rows("imported-1")[0][0].startswith("RMSSD")
    assert "RMSSD the root mean square" in report.text and "Hilbert–Huang transform" in report.text


@pytest.fixture(scope="module")
def stored(dataset):
    return Report(dataset)


def test_no_sections_means_all_and_full_adds_the_tests(dataset, stored):
    full = Report(dataset, "planned", full=True)
    assert titles(stored) >= SECTIONS and titles(full) >= SECTIONS
    assert "hrv-steps" in stored.keys
    assert "hrv-time-tests" in set(full.keys) - set(stored.keys)


def test_only_a_new_custom_study_is_short_with_exact_p(tmp_path):
    text = (Study.create(tmp_path / "s").path / "study.toml").read_text(encoding="utf-8")
    assert parse(text, "").report == ReportSettings(sections=("planned",), style="apa")
    assert parse("", "").report == ReportSettings(sections=(), style="paper")


def test_what_methods_cites_is_listed(stored, imported):
    text = stored.text
    for words in ("Yang, H. J. (2009)", "doi:10.1038/tp.2016.73", "1043–1065", "no measure of sympathovagal"):
        assert words in text
    assert "Bakdash" in text and "Bakdash" not in Report(imported).text


@pytest.fixture(scope="module")
def imported():
    return dataset_of({"heart_rate": cells_with_means({("a", "S1"): 60, ("b", "S1"): 70})})


def test_each_line_of_the_contents_links_to_its_page(imported, tmp_path):
    write_report(imported, ReportSettings(sections=("planned",)), tmp_path / "r.pdf", full=True)
    reader, pages = PdfReader(tmp_path / "r.pdf"), pages_of(tmp_path / "r.pdf")
    links = [each.get_object() for page in reader.pages for each in page.get("/Annots", ())]
    targets = [reader.get_page_number(link["/Dest"][0].get_object()) + 1 for link in links]
    assert targets == sorted(targets)
    for title in ("Participants", "Methods", HRV, "Appendix"):
        entry = next(each for each in reader.outline if getattr(each, "title", "") == title)
        number = reader.get_destination_page_number(entry) + 1
        assert f"{title} {number}" in " ".join(pages[:2])
        assert number in targets


def test_word_links_its_contents_and_is_not_in_compatibility_mode(imported, tmp_path):
    write_report(imported, ReportSettings(sections=("planned",)), tmp_path / "r.docx")
    body = docx.Document(tmp_path / "r.docx").element.body
    links = body.xpath(".//w:hyperlink")
    assert "Methods" in [link.text for link in links]
    for link in links:
        (heading,) = body.xpath(f"./w:p[w:bookmarkStart/@w:name='{link.anchor}']")
        assert heading.text == link.text
    with zipfile.ZipFile(tmp_path / "r.docx") as file:
        settings = file.read("word/settings.xml").decode()
    assert 'w:val="15"' in settings.partition('"compatibilityMode"')[2].partition(">")[0]


def test_no_control_character_reaches_the_terminal():
    typed = "a\x1b]0;title\x07\x1b[2J\x9b31m\u202eb"
    table = Table("t", typed, [Column(typed, (typed,))], [[typed]], [typed])
    console = Console(width=80, color_system=None)
    with console.capture() as shown:
        console.print(*renderables([Heading(typed), Paragraph(typed), table]))
    assert shown.get().count("a]0;title[2J31mb") == 7
    assert shown.get().replace("\n", "").isprintable()
