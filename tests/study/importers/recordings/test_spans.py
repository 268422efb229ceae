import pytest

from study import StudyError
from tests.study.lab import write
from tests.study.readers.files import RR_MS, lines


@pytest.fixture
def long_list(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text(lines([*RR_MS] * 8))
    return path


def test_each_spans_length_is_printed_and_minutes_with_a_dot_are_doubted(study, tmp_path, long_list):
    rows = "A,one,a.txt,0.00,5:00", "A,two,a.txt,10.00,12.30", "A,three,a.txt,400.50,460.5"
    summary = study.import_recordings(write(tmp_path / "m.csv", "participant,session,file,start,end", *rows))
    assert "A at 'one' lasts 300 s (5:00), from 0:00 to 5:00." in summary.notes
    assert "A at 'two' lasts 2 s (0:02), from 0:10 to 0:12." in summary.notes
    assert [each for each in summary.warnings if "minutes" in each] == [
        "Row 3: 12.30 was read as 12.3 s. If it means minutes and seconds, write 12:30."
    ]


def test_a_cohorts_usual_spans_share_a_line_and_odd_ones_keep_theirs(study, tmp_path, long_list):
    rows = [f"P{n},one,a.txt,0,{300 + n}" for n in range(8)] + ["Q,one,a.txt,0,30"]
    summary = study.import_recordings(write(tmp_path / "m.csv", "participant,session,file,start,end", *rows))
    assert [note for note in summary.notes if "lasts" in note] == [
        "'one' lasts 300 s (5:00) to 307 s (5:07) for 8 participants.",
        "Q at 'one' lasts 30 s (0:30), from 0:00 to 0:30.",
    ]


@pytest.mark.parametrize(("start", "is_doubted"), [("10.00", True), ("10", False), ("45.00", False)])
def test_a_typed_start_is_doubted_if_the_file_has_so_many_minutes(study, long_list, start, is_doubted):
    summary = study.add_recording(long_list, "A", "one", start=start)
    assert any("minutes" in each for each in summary.warnings) == is_doubted


def test_lists_with_no_header_share_one_note_that_names_the_extremes(study, tmp_path):
    for number in range(6):
        listed = (str(600 + 80 * number + beat % 7 * 9) for beat in range(150))
        write(tmp_path / f"raw/P{number}.txt", *listed)
    summary = study.import_recordings(tmp_path / "raw", pattern="{participant}.txt", create=True)
    (note,) = (each for each in summary.notes if "by shape alone" in each)
    assert "6 files" in note and "P5.txt, 154 s at 58 a minute; P0.txt, 94 s at 96 a minute." in note


def test_a_heart_rate_for_each_second_is_refused_as_one(study, tmp_path):
    file = write(tmp_path / "hr.csv", "time_s,HR", *(f"{second},{70 + second % 4}" for second in range(60)))
    with pytest.raises(StudyError, match="A heart rate is an average"):
        study.add_recording(file, "A")
