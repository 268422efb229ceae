import gzip
import io
import subprocess
import sys
import unicodedata
import zipfile
from datetime import date, datetime

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

from study.errors import Problems, StudyError
from study.readers.tables import grid
from tests.study.readers.files import workbook

CLEAN = "participant,group,weight\n007,Contrôle,70.5\nP2,Zen,81\n"
ROWS = (("007", "Contrôle", "70.5"), ("P2", "Zen", "81"))


def converted(table, how, column="x"):
    problems = Problems(table.name)
    values = getattr(table, how)(column, problems)
    problems.raise_if_any()
    return values


def column_of(*cells):
    return "id;x\n" + "".join(f"P{number};{cell}\n" for number, cell in enumerate(cells))


SAME = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    **{f"separator {each!r}": CLEAN.replace(",", each) for each in (";", "\t", "|", ", ", " ")},
    **{f"line end {each!r}": CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n")},
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "My study, spring\n\n" + CLEAN,
    "export details": "Exported,2026-03-04,\nRows,2,\n,,\n" + CLEAN,
    "group names": "Who,,Body\n" + CLEAN,
    "units": CLEAN.replace("weight\n", "weight\n,,kg\n"),
    "dashes for units": CLEAN.replace("weight\n", "weight\n-,-,-\n"),
    "total": CLEAN + "Total,,151.5\n",
    "header again": CLEAN.replace("P2", "participant,group,weight\nP2"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "blank columns": CLEAN.replace(",", ",,"),
    "row counter": ",participant,group,weight\n0,007,Contrôle,70.5\n1,P2,Zen,81\n",
    "padding": CLEAN.replace("Zen", '"\xa0Zen\0 "'),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx named csv": workbook(
        {
            "a": [
                ["Title"],
                [],
                ["participant", "group", "weight"],
                ["007", "Contrôle", 70.5],
                ["P2", "Zen", 81.0],
            ]
        }
    ),
}


@pytest.mark.parametrize("expect", [(), ("participant", "group")])
@pytest.mark.parametrize("kind", SAME)
def test_a_resaved_file_reads_like_a_clean_one(table, kind, expect):
    found = table(SAME[kind], expect)
    assert (found.columns, found.rows) == (("participant", "group", "weight"), ROWS)


def test_rows_are_numbered_as_a_spreadsheet_shows_them(table):
    found = table('Title\n\nid,note\nP1,"two\nlines"\n\nP2,\n')
    assert found.row_numbers == (4, 6)
    assert found.texts("note") == ["two\nlines", ""]
    assert found.notes == ["Skipped row 1: above the header."]


def test_expected_names_find_a_header_under_details_of_its_own_width(table):
    assert table("Exported,today\nid,group\nP1,a\n", ["id"]).rows == (("P1", "a"),)


def test_a_participant_with_the_initials_sd_is_kept(table):
    assert table("id,x\nAB,1\nSD,2\n").texts("id") == ["AB", "SD"]


@pytest.mark.parametrize("codes", ['"{""ImportId"":""a""}","{""ImportId"":""b""}",{},{},{}\n', ""])
def test_qualtrics_rows(table, codes):
    wording = "Start Date,End Date,Response ID,Participant,I felt calm\n"
    found = table(f"StartDate,EndDate,ResponseId,Q1,Q2\n{wording}{codes}a,b,R_1,P1,2\n", ["participant"])
    assert found.rows == (("a", "b", "R_1", "P1", "2"),)
    assert found.labels["Q2"] == "I felt calm"


@pytest.mark.parametrize("name", ["禪坐組", "男", "陳美玲", "許功蓋", "張"])
def test_big5(table, name):
    found = table(f"id,name\nP1,{name}\n".encode("big5"))
    assert found.texts("name") == [name]
    assert "Big5" in found.notes[0]


@pytest.mark.parametrize(
    "name", ["Müller", "São João", "Ärzte", "23 µm at 24 °C", "LF (ms²)", "O’Neil – “x”"]
)
def test_windows_1252(table, name):
    assert table(f"id,name\nP1,{name}\n".encode("cp1252")).texts("name") == [name]


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Иванов", "cp1251"),
        ("Ж", "cp1251"),
        ("价格", "gbk"),
        ("山田", "cp932"),
        ("김민", "cp949"),
        ("Lü Zürich", "gbk"),
        ("安（八）", "gbk"),
    ],
)
def test_another_code_page_must_be_named(table, name, codec):
    data = f"id,name\nP1,{name}\n".encode(codec)
    with pytest.raises(StudyError, match=f"(?s)line 2.*--encoding {codec} reads '{name}'"):
        table(data)
    assert table(data, encoding=codec).texts("name") == [name]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,x,y\nP1,1,2\nP2,1\n", "row 3: has 2 cells, but the header has 3"),
        ("id,x,note\nP1,1,\nP2,1,5,\n", "row 3: has 4 cells"),
        ("id,Age,age\nP1,1,2\n", "columns 2 and 3 are each named 'Age'"),
        ("1,2,1,0\n2,2,0,1\n", "Add a header row"),
        ('id,x,note\nP1,1,"open\nP2,2,b\nP3,3,c\n', "row 2: a quotation mark"),
        ('id,note\nP1,"open\nP2,b\n', "row 2: a quotation mark"),
        ("id,name\nP1,Bé".encode() + b"\xeb\n", "line 2: the text is not UTF-8"),
        ("", "is empty"),
        (",,\n\n", "blank rows"),
        (bytes(range(256)), "not a table"),
        (workbook({"a": [["x"], [1]]})[:-200], "damaged or cut short"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_refusals(table, content, message):
    with pytest.raises(StudyError, match=message):
        table(content)


def test_a_wrong_path_offers_the_nearest_file(table, write):
    with pytest.raises(StudyError, match=r"Did you mean 'people\.csv'"):
        table(write(CLEAN, "people.csv").with_name("peopel.csv"))


def test_find_ignores_case_spaces_and_punctuation_but_prefers_the_exact_name(table):
    found = table("Consent Date,LF %,LF\n1,2,3\n")
    assert (found.find("x", "consent_date"), found.find("lf"), found.find("%")) == (
        "Consent Date",
        "LF",
        None,
    )


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "-2e-3", "7", "", "NA", "n/a", "#NULL!"], [1.5, -0.002, 7, None, None, None, None]),
        (["1,5", "1,234", "0,125"], [1.5, 1.234, 0.125]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1\xa0234,5", "1'234.5"], [1234.5, 1234.5]),
        (["1.234"], [1.234]),
        (["７０．５", "−3"], [70.5, -3]),
    ],
)
def test_numbers(table, cells, values):
    found = table(column_of(*cells))
    assert converted(found, "numbers") == values
    assert found.is_numeric("x") and not found.is_numeric("id")


@pytest.mark.parametrize("cell", ["inf", "1e999", "1_000", "10²", "#DIV/0!", "about 7", "1,23,4", "5%"])
def test_what_is_not_a_number_is_listed_by_row_and_column(table, cell):
    with pytest.raises(StudyError, match=r"row 3, column 'x'.*is not a number"):
        converted(table(column_of("1", cell)), "numbers")


def test_an_ambiguous_comma_is_settled_by_the_option_or_by_another_column(table):
    with pytest.raises(StudyError, match=r"1234 or 1\.234.*--decimal"):
        converted(table(column_of("1,234")), "numbers")
    assert converted(table(column_of("1,234"), decimal="."), "numbers") == [1234]
    assert converted(table(column_of("1,234"), decimal=","), "numbers") == [1.234]
    assert converted(table("x;y\n1,234;70,5\n"), "numbers") == [1.234]


@pytest.mark.parametrize(
    "cell",
    [
        *["2026-03-25", "2026/3/25", "25/03/2026", "3/25/26", "25.03.2026", "25 Mar 2026", "25-Mar-26"],
        *[
            "March 25th, 2026",
            "Wed, 25 March 2026",
            "25. März 2026",
            "2026年3月25日",
            "115/03/25",
            "20260325",
        ],
        *["46106", "2026-03-25T23:30:00-05:00", "3/25/2026 9:05 PM"],
    ],
)
def test_dates(table, cell):
    assert converted(table(column_of(cell, "")), "dates") == [date(2026, 3, 25), None]


def test_day_and_month_order(table):
    with pytest.raises(StudyError, match=r"03 April 2026 or 04 March 2026.*--date-order"):
        converted(table(column_of("03/04/2026")), "dates")
    with pytest.raises(StudyError, match="--date-order"):
        converted(table(column_of("03/04/2026", "25/03/2026", "03/25/2026")), "dates")
    assert converted(table(column_of("03/04/2026", "25/03/2026")), "dates")[0] == date(2026, 4, 3)
    assert converted(table(column_of("03/04/2026"), date_order="mdy"), "dates") == [date(2026, 3, 4)]


@pytest.mark.parametrize("cell", ["2026", "2026-02-30", "soon", "March 2026"])
def test_what_is_not_a_date(table, cell):
    with pytest.raises(StudyError, match="is not a date"):
        converted(table(column_of(cell)), "dates")


def test_seconds(table):
    found = table(column_of("90", "1,5", "7:00", "75:30.5", "1:02:03", "Rest: start", ""))
    assert converted(found, "seconds") == [90, 1.5, 420, 4530.5, 3723, "Rest: start", None]
    with pytest.raises(StudyError, match="mm:ss"):
        converted(table(column_of("7:75")), "seconds")


def test_spreadsheet_cells_keep_their_values(table):
    cells = [7.0, "007", 1 / 3, 1.234, (datetime(2026, 3, 4), "d/m/yy"), True]
    found = table(workbook({"a": [list("abcxef"), cells]}), decimal=",")
    assert found.rows == (("7", "007", "0.3333333333333333", "1.234", "2026-03-04", "TRUE"),)
    assert converted(found, "numbers") == [1.234]


@pytest.mark.parametrize("cell", [(7 / 24, "h:mm"), (7 / 1440, "mm:ss"), (7 / 1440, "h:mm:ss")])
def test_a_time_cell_reads_as_it_shows(table, cell):
    assert converted(table(workbook({"a": [["id", "x"], ["P1", cell]]})), "seconds") == [420]


def test_time_cells_that_a_spreadsheet_may_have_changed_are_refused(table):
    typed_7_and_25_minutes = [["P1", (7 / 24, "h:mm")], ["P2", (25 / 24, "[h]:mm:ss")]]
    with pytest.raises(StudyError, match="2 problems"):
        converted(table(workbook({"a": [["id", "x"], *typed_7_and_25_minutes]})), "seconds")


def test_merged_cells_fill_down_and_what_a_spreadsheet_hides_is_noted(table, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["id", "group", "x"])
        sheet.write_column("A2", [7, 8], book.add_format({"num_format": "000"}))
        sheet.merge_range("B2:B3", "Zen")
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
    found = table(tmp_path / "a.xlsx")
    assert found.rows == (("7", "Zen", ""), ("8", "Zen", ""))
    assert "#DIV/0!" in found.notes[0] and "leading zeros" in found.notes[1]


@pytest.mark.parametrize("above", ["", "People of the spring study\n\n"])
def test_one_column(table, above):
    assert table(f"{above}Participant ID\nP 1\nP 2\n", ["participant id"]).rows == (("P 1",), ("P 2",))


def test_sheets(table):
    data = workbook({"Notes": [["Read me"]], "One": [["id", "x"], ["A", 1]], "Two": [["id", "x"], ["B", 2]]})
    found = table(data, ["id"])
    assert found.texts("id") == ["A"] and "--sheet" in found.notes[0]
    assert table(data, sheet="two").texts("id") == ["B"]
    with pytest.raises(StudyError, match="Did you mean 'Two'"):
        table(data, sheet="Twoo")


def test_spss(table, tmp_path):
    frame = pd.DataFrame({"id": ["007", "P2"], "sex": [1.0, 2], "Q1": [0.0, 3], "x": [1.234, 99]})
    frame["day"] = [date(2026, 3, 4), None]
    pyreadstat.write_sav(
        frame,
        tmp_path / "a.sav",
        column_labels={"Q1": "I felt calm"},
        variable_value_labels={
            "sex": {1: "男", 2: "女"},
            "Q1": {0: "Never", 3: "Always"},
            "x": {99: "Absent"},
        },
        missing_ranges={"x": [99]},
    )
    found = table(tmp_path / "a.sav")
    assert found.rows == (("007", "男", "Never", "1.234", "2026-03-04"), ("P2", "女", "Always", "", ""))
    assert found.codes("Q1") == ["0", "3"] and converted(found, "numbers", "Q1") == [0, 3]
    assert found.labels == {"Q1": "I felt calm"}


def test_a_table_past_the_row_limit_is_refused(table):
    with pytest.raises(StudyError, match="limit is 2,000,000"):
        table("x\n" + "1\n" * grid.MAX_TABLE_ROWS)


def test_archives_that_unpack_without_end_are_refused(table):
    data = io.BytesIO(workbook({"a": [["x"], [1]]}))
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 40_000_000)
    for packed in (data.getvalue(), gzip.compress(b"1\n" * 20_000_000)):
        with pytest.raises(StudyError, match="unpacks to"):
            table(packed)


def test_a_large_endless_archive_is_refused_from_its_start(table):
    with pytest.raises(StudyError, match=r"unpacks to \d\d MB"):
        table(gzip.compress(b"1\n" * 2_000_000) * 1000)


def test_a_stray_far_cell_is_refused_before_it_fills_memory(table):
    rows = [["x"], [1], *[[]] * 1_000_000, [None] * 16_000 + [1]]
    with pytest.raises(StudyError, match="stray cells"):
        table(workbook({"a": rows}))


def test_options_and_tables_load_no_scientific_library():
    code = "import sys, study.readers.tables; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
