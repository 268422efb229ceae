import contextlib
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.questionnaires.instruments import under_settings
from analysis.settings.statistics import DassSettings
from study.errors import Problems, StudyError
from study.readers.forms.reading import read_forms
from study.readers.forms.shipped import shipped
from study.readers.tables import Table

WORDS = ["None", "Some of the time", "Often", "Almost always"]
UNNUMBERED = [f"statement {letter * 2}" for letter in "abcdefghijklmnopqrstu"]


def forms(items=21, count=6):
    rng = random.Random(items)
    return tuple(tuple(rng.randrange(4) for _ in range(items)) for _ in range(count))


def numbered(pattern="Q{n}", items=21, spell=str):
    """Return the columns of `forms`. In the pattern, n is the item and k its number within the scale."""
    instrument, columns = shipped(f"dass{items}"), {}
    for n, answers in enumerate(zip(*forms(items), strict=True), 1):
        scale = instrument.scale_of(n)
        k = instrument.facets[scale].index(n) + 1
        block = list(instrument.facets).index(scale) * items // 3 + k
        names = {"scale": scale.title(), "s": scale[0].upper(), "tag": scale[:3].upper()}
        columns[pattern.format(n=n, k=k, later=n + 5, block=block, **names)] = [spell(a) for a in answers]
    return columns


def unnumbered(spell=str):
    return dict(zip(UNNUMBERED, numbered(spell=spell).values(), strict=True))


def read(columns, fields=None, labels=None, **options):
    rows = tuple(zip(*columns.values(), strict=True))
    table = Table("forms.csv", tuple(columns), rows, tuple(range(2, len(rows) + 2)), **(fields or {}))
    problems = Problems("forms.csv")
    dass = [under_settings(shipped(key), DassSettings(labels=labels or {})) for key in ("dass42", "dass21")]
    sheet = read_forms(table, dass, problems, **options)
    problems.raise_if_any()
    return sheet


def refusal(columns, **options):
    with pytest.raises(StudyError) as caught:
        read(columns, **options)
    return str(caught.value)


def warnings_of(sheet):
    return " ".join(sheet.warnings)


@pytest.mark.parametrize("items", [21, 42])
@pytest.mark.parametrize(
    "pattern",
    [
        *("Q{n}", "q{n}A", "Item_{n:02}", "DASS{n}", "dass{n}_{s}", "Q{later}_{scale}", "{tag}{k}", "{n}"),
        *("DASS21_{n}", "Q7_{n}", "{s}{n}", "{s}{k}", "DASS_{tag}_{k}", "dass{s}{k}", "Q3_{block}_{s}{k}"),
        *("{n}. I felt a thing called {tag}x", "{n} ({s}) I felt a thing", "第{n}題", "Q{n}_{s}{k}"),
    ],
)
def test_every_column_style_is_read_by_number_in_any_order(pattern, items):
    others = {"ID": list("abcdef"), "DASSscore": ["40"] * 6, "DASS_D": ["2"] * 6, "Q2": ["21"] * 6}
    columns = list((others | numbered(pattern, items)).items())
    random.Random(0).shuffle(columns)
    sheet = read(dict(columns))
    assert (sheet.answers, sheet.instrument.item_count, sheet.coding) == (forms(items), items, "0-3")
    assert sheet.item_columns == tuple(numbered(pattern, items))
    assert not warnings_of(sheet)


def test_answers_are_told_from_timings_of_the_same_items():
    columns = numbered("Q{n}E", 42, lambda a: str(900 + a)) | numbered("Q{n}A", 42, lambda a: str(a + 1))
    columns = dict(sorted(columns.items()))
    assert read(columns).answers == read(columns, items="Q1A:Q42A").answers == forms(42)


def test_other_questions_may_share_the_numbering():
    columns = {"Q4": ["23"] * 6, "Q5": ["male"] * 6} | numbered("Q{later}")
    sheet = read(columns)
    assert sheet.answers == forms()
    assert "where 6 is item 1" in sheet.notes[0]


def test_two_forms_in_one_row_must_be_told_apart():
    columns = numbered("pre_{n}", spell=lambda a: "0") | numbered("post_{n}")
    assert '--items "post_1:post_21"' in refusal(columns)
    assert read(columns, items="post_1:post_21").answers == forms()
    assert read(numbered("BDI{n}", spell=lambda a: "0") | numbered("DASS{n}")).answers == forms()


@pytest.mark.parametrize("absent", ["Q1", "Q21", "Q22", "Q42"])
def test_a_long_form_that_lacks_a_column_is_not_taken_for_anything_else(absent):
    columns = numbered(items=42) | {"smoker": ["0"] * 6}
    del columns[absent]
    assert "there are 41" in refusal(columns)


def test_scales_that_contradict_the_key_are_refused():
    columns = dict(sorted(numbered("Q{block}_{s}").items()))
    assert "'Q1_D' would be item 1, which belongs to stress" in refusal(columns)
    assert "contradict" in warnings_of(read(columns, items="1:21"))


def test_unnumbered_columns_go_by_position_and_the_mapping_is_printed():
    sheet = read({"arm": ["1"] * 6, "Your gender": ["2"] * 6} | unnumbered(), reserved=["arm"])
    assert sheet.answers == forms()
    assert "by position" in sheet.notes[0]
    assert "3 = statement cc" in sheet.notes[1]


def test_an_unnumbered_column_too_many_needs_items():
    columns = {"smoker": ["1"] * 6} | unnumbered()
    assert "22 columns hold answers" in refusal(columns)
    assert read(columns, items="statement aa:statement uu").answers == forms()
    assert "side by side" in refusal(columns | {"statement kk": [""] * 6})


def test_sex_does_not_stand_in_for_a_lost_item():
    assert "20 columns" in refusal({"sex": ["1"] * 6} | dict(list(unnumbered().items())[1:]))


def test_wording_out_of_order_is_warned_of():
    names = ["It all seemed meaningless", *UNNUMBERED[1:]]
    assert "reads like depression" in warnings_of(read(dict(zip(names, numbered().values(), strict=True))))
    assert "reads like anxiety" in warnings_of(read(numbered(), {"labels": {"Q3": "Close to panic"}}))


def test_swapped_wording_is_refused_until_the_order_is_confirmed():
    names = ["It all seemed meaningless", UNNUMBERED[1], "Hard to wind down", *UNNUMBERED[3:]]
    columns = dict(zip(names, numbered().values(), strict=True))
    assert "--items" in refusal(columns)
    assert "reads like stress" in warnings_of(read(columns, items="1:21"))


def test_items_does_not_undo_the_numbers_in_the_names():
    columns = dict(sorted(numbered("{tag}{k}").items()))
    assert read(columns, items="ANX1:STR7").answers == forms()


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ("Q1", "FIRST:LAST"),
        ("Q1:Q99", "no column 'Q99'"),
        ("Q1:Q20", "20 columns"),
        ("Q21:Q1", "stands before"),
    ],
)
def test_a_wrong_range_is_refused(items, message):
    assert message in refusal(numbered(), items=items)


@pytest.mark.parametrize(
    "spell",
    ["{}.0", "{},0", "{}.0E+00", "{} - Applied to me", "{}=often", "{}. Often", "({}) often", "{}有時"],
)
def test_text_that_starts_with_the_digit(spell):
    assert read(unnumbered(spell.format)).answers == forms()


def test_labels_come_from_the_setting():
    columns = unnumbered(WORDS.__getitem__)
    sheet = read(columns, labels={word.upper(): score for score, word in enumerate(WORDS)})
    assert (sheet.answers, sheet.coding) == (forms(), "labels")
    message = refusal(columns)
    assert message.count("dass.labels") == 4
    assert "'None' is not an answer" in message


def test_spss_value_labels_give_way_to_their_codes():
    codes = numbered(spell=lambda a: str(a + 1))
    assert read(numbered(spell=WORDS.__getitem__), {"value_codes": codes}).answers == forms()


def test_blank_cells_are_skipped_items():
    columns = numbered()
    columns["Q2"][0], columns["Q21"] = "NA", [""] * 6
    assert read(columns).answers[0] == (forms()[0][0], None, *forms()[0][2:20], None)


@pytest.mark.parametrize(
    ("lowest", "cell"),
    [(0, "4"), (1, "0"), (1, "5"), (0, "-1"), (0, "99"), (0, "1.5"), (0, "1 or 2"), (0, "2,3"), (0, "x")],
)
def test_a_bad_answer_is_refused_by_row_and_column(lowest, cell):
    columns = numbered(spell=lambda a: str(a + lowest))
    columns["Q7"][2] = cell
    assert refusal(columns).startswith(f"forms.csv: row 4, column 'Q7': '{cell}' is ")


def test_only_1_2_and_3_asks_for_the_coding():
    columns = numbered(spell=lambda a: str(a or 1))
    assert "--coding" in refusal(columns)
    low, high = read(columns, coding="0-3"), read(columns, coding="1–4")
    assert low.answers == tuple(tuple(answer + 1 for answer in form) for form in high.answers)
    assert "no coding '1-5'" in refusal(columns, coding="1-5")


def test_a_lone_4_or_0_does_not_settle_the_coding_in_silence():
    columns = numbered(spell=lambda a: str(a or 1))
    columns["Q7"][2] = "4"
    assert "--coding" in refusal(columns)
    assert "row 4, column 'Q7'" in refusal(columns)
    assert read(columns, coding="1-4").answers[2][6] == 3
    columns["Q7"][2] = "0"
    assert "single 0" in warnings_of(read(columns))
    assert "--coding" in refusal({name: cells + ["2"] * 100 for name, cells in columns.items()})


def test_a_wrong_coding_is_refused_in_a_few_lines():
    columns = {name: cells * 50 for name, cells in numbered().items()}
    message = refusal(columns, coding="1-4")
    assert "give --coding 0-3" in message
    assert len(message.splitlines()) < 10


def test_a_table_with_no_answers_is_refused():
    assert "no rows" in refusal({name: [] for name in numbered()})
    assert "no answers" in refusal(numbered(spell=lambda a: ""))
    assert "not found" in refusal({"name": ["a"], "town": ["b"]})


@given(st.data(), st.sampled_from(["Q{n}", "{tag}{k}", "Q{later}_{s}"]))
def test_a_mutated_table_gives_a_reading_or_a_refusal(data, pattern):
    columns, text = numbered(pattern), st.text("QADS_:. 0124²٣", max_size=4) | st.text(max_size=4)
    for _ in range(data.draw(st.integers(1, 3))):
        name = data.draw(st.sampled_from(list(columns)))
        columns[name][0] = data.draw(text)
        if data.draw(st.booleans()):
            columns[data.draw(text)] = columns.pop(name)
    with contextlib.suppress(StudyError):
        sheet = read(columns, items=data.draw(st.none() | text))
        assert {answer for form in sheet.answers for answer in form} <= {None, 0, 1, 2, 3}
        assert len(set(sheet.item_columns)) == 21
