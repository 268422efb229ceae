"""A header can explain a column's values, or leave them to speak for themselves."""

import pytest

from study.entry.identifying.values import why_identifying

DAYS = [32898, 29311, 35007, 30554]
JOBS = ["Software Engineer", "Nurse", "Bus Driver", "Civil Servant", "Retired Teacher"]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Q3", ["Anna", None, "Ben"]),
        ("Q3", ["anna", "lukas", "anna", "lukas", "Xiu", "anna"]),
        ("Q3", ["Thandiwe"]),
        ("Q3", ["oisín", "kwabena"]),
        ("Q3", ["Thandiwe", "Oisín", "Thandiwe", "Kwabena", "Oisín", "Siddharth"]),
        ("Frage 4", [*["nein"] * 20, "Okonkwo", "Þórsdóttir"]),
        ("Hoe heet je?", ["Thandiwe", "Oisín", "Kwabena"]),
        ("ชื่อ", ["สมชาย", "มาลี"]),
        ("Q3", DAYS),
        ("Feld 2", DAYS),
        ("Q3", ["192.0.2.7", "192.0.2.19"]),
        ("LocationLatitude", [52.5163, 48.1372]),
        ("group leader", ["Quux Zzyzx", "Xylo Plugh"]),
        ("occupation", ["Anna Quux", "Ben Zzyzx"]),
        ("Q3", [51234567, 61234561, 91234562, 0]),
        ("test_date", ["1961-03-25", "1990-01-14"]),
    ],
)
def test_doubted(header, values):
    assert why_identifying(header, values, 2026)


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("What is your occupation?", JOBS),
        ("ethnicity", ["White British", "Black African", "Asian Indian"]),
        ("宗教", ["佛教", "道教", "基督教"]),
        ("month", ["April", "May", "June"]),
        ("Q3", ["Female", "Male", "Other"]),
        ("Q3", ["Strongly agree", "Somewhat disagree", "Neutral"]),
        ("Q3", ["Zen", "Vipassana", "Zen", "Vipassana", "Zen", "Metta"]),
        ("Q3", ["A1", "B2", "C"]),
        ("Study site", ["Taipei", "Tainan"]),
        ("ward", ["oncology", "cardiology", "maternity"]),
        ("illness", [*["no"] * 8, "Asthma", "Diabetes"]),
        ("salary", DAYS),
        ("BDNF", DAYS),
        ("Q3", [30000, 25000, 41000]),
        ("cell_count", [4512345, 5123411, 4876543]),
        ("Q3", [512345, 1123411, 1876543, 1234567]),
        ("income_band", ["10000-20000", "20000-30000", "100000-200000"]),
        ("test_date", ["2016-03-25", "2017-01-14"]),
    ],
)
def test_not_doubted(header, values):
    assert not why_identifying(header, values, 2026)
