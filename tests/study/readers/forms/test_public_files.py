"""The four public DASS files, against their authors' scores and against sums taken here."""

import numpy as np
import pandas as pd
import pytest

from analysis.questionnaires.scoring import score_form
from study.errors import Problems
from study.readers.forms.reading import read_forms
from study.readers.forms.shipped import shipped
from study.readers.tables import read_table

SCALES = ["depression", "anxiety", "stress"]


def score_file(path):
    problems = Problems(path.name)
    sheet = read_forms(read_table(path), [shipped("dass42"), shipped("dass21")], problems)
    problems.raise_if_any()
    assert not sheet.warnings
    scored = [score_form(sheet.instrument, answers).scales for answers in sheet.answers]
    return sheet, scored, np.array([[form[scale].value for scale in SCALES] for form in scored])


def test_the_students_scores_agree_with_their_authors_but_for_one(shared):
    path = shared / "data" / "dass" / "students_dass42.csv"
    _, scored, values = score_file(path)
    theirs = pd.read_csv(path)
    differ = values != theirs[[f"{scale.title()}_Score" for scale in SCALES]].to_numpy()
    assert differ.sum(axis=0).tolist() == [0, 0, 1]
    for scale in SCALES[:2]:
        categories = theirs[f"{scale.title()}_Category"].str.lower().str.replace("ext ", "extremely ")
        assert [form[scale].severity for form in scored] == list(categories)


def test_the_online_file_is_coded_from_one(shared):
    sheet, _, values = score_file(shared / "data" / "dass" / "online_dass42_coded_1_to_4.csv")
    assert (sheet.coding, len(values)) == ("1-4", 5000)
    assert values.mean(axis=0) == pytest.approx([21.0412, 15.9900, 21.0758])


def test_columns_sorted_by_scale_go_by_number(shared):
    path = shared / "data" / "dass" / "dass21_sorted_by_scale.csv"
    sheet, _, values = score_file(path)
    assert sheet.coding == "1-4"
    assert np.array_equal(values, 2 * (pd.read_csv(path).to_numpy() - 1).reshape(411, 3, 7).sum(axis=2))


def test_sentences_as_headers_are_scored_by_their_meaning(shared):
    path = shared / "data" / "dass" / "dass21_wording_as_headers.xlsx"
    sheet, _, values = score_file(path)
    frame = pd.read_excel(path, engine="calamine")
    topics = [
        "positive|initiative|forward|blue|enthusiastic|worth|meaningless",
        "dryness|breathing|trembling|panic|my heart|scared",
        "wind down|over-react|nervous|agitated|relax|intolerant|touchy",
    ]
    assert (sheet.coding, len(values)) == ("0-3", 1641)
    assert np.array_equal(values.T, [2 * frame.filter(regex=topic).sum(axis=1) for topic in topics])
