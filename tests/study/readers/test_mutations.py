"""Whatever is done to a file, a reader gives a reading or a clear refusal, and prints nothing."""

import gzip
import io
import json
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import HealthCheck, example, given, note, settings
from hypothesis import strategies as st

from study.errors import Problems, StudyError
from study.readers.dates import parse_date
from study.readers.numbers import parse_number
from study.readers.recordings.inspection import describe
from study.readers.recordings.reading import read_recording
from study.readers.tables import read_table
from tests.study.readers import files
from tests.study.readers.files import ECG, RESP, RR_MS, lines, seconds

TOKENS = [
    b"",
    b"\n",
    b"\r",
    b"\t",
    b",",
    b";",
    b'"',
    b" ",
    b"#",
    b"=",
    b":",
    b"-",
    b".",
    b"\0",
    b"\xff",
    b"0",
]
TOKENS += [b"9" * 30, b"1e308", b"nan", b"inf", b"-1", b"\xff\xff\xff\x7f", "²禪".encode(), b"\n\n\n\n"]
PLACES = st.integers(0, 400) | st.integers(0, 100_000)
EDITS = st.lists(
    st.tuples(
        PLACES,
        st.sampled_from(TOKENS) | st.binary(max_size=4),
        st.sampled_from([None, None, 0, 1, 8, 100, 10**6]),
    ),
    min_size=1,
    max_size=4,
)
CLOCK = [f"2026-03-04 10:00:0{time}" for time in seconds(60)]
SIDECAR = json.dumps({"SamplingFrequency": 50, "StartTime": -1, "Columns": ["cardiac", "respiratory"]})
RECORDINGS = {
    "timed": {"a.csv": "time,ECG,Resp,event\n" + lines(seconds(60), ECG[:60], RESP[:60], ["a", "", ""] * 20)},
    "clock": {"a.csv": lines(CLOCK, ECG[:60], separator=";").replace(".", ",")},
    "stated rate": {"a.txt": "# fs = 250\n" + lines(ECG[:60], RESP[:60], separator=" ")},
    "gzip": {"a.gz": gzip.compress(lines(seconds(60), ECG[:60]).encode(), mtime=0)},
    "RR": {"a.txt": lines(RR_MS)},
    "timed RR": {"a.txt": "time,rr\n" + lines(np.cumsum(RR_MS).round(1), RR_MS)},
    "packets of RR": {"a.csv": "time,hr,rr\n" + lines(range(60), [60] * 60, ["990", '"500,510"'] * 30)},
    "beat times": {"a.txt": lines(np.cumsum(RR_MS).round() / 1000)},
    "stamped per packet": {
        "a.csv": "time_ms,ecg\n" + lines([at * 4 if at % 5 == 0 else "" for at in range(60)], ECG[:60])
    },
    "Empatica BVP": {"BVP.csv": "1772618400.0\n64.0\n" + lines(ECG[:60]), "tags.csv": "1772618400.5\n"},
    "Empatica IBI": {
        "IBI.csv": "1772618400.0, IBI\n" + lines(np.cumsum(RR_MS).round() / 1000 + 9, RR_MS / 1000)
    },
    "FIT": {"a.fit": files.fit(RR_MS[:20])},
    "ISHNE": {"a.ecg": files.ishne([range(20), range(20)])},
    "BrainVision": {
        **dict(zip(("a.vhdr", "a.vmrk"), files.brainvision(markers=["New Segment,,9,1,0"]), strict=True)),
        "a.eeg": bytes(80),
    },
    "plain MATLAB": {"a.mat": files.mat(data={"ecg": ECG[:20], "t": np.arange(20) / 250}, fs=250)},
    "LabChart blocks": {"a.mat": files.mat(data_block1=[ECG[:9]], ticktimes_block1=np.arange(9) / 100)},
    "XDF of RR": {"a.xdf": files.xdf([("RR", "RR", 0, np.cumsum(RR_MS[:20]) / 1000, RR_MS[:20])])},
    "EDF": {"a.edf": files.edf().replace(b"EDF+C", b"EDF+D")},
    "BDF": {"a.bdf": files.edf(bdf=True)},
    "WFDB": {
        "a.hea": "a 2 250 50 10:00:00 04/03/2026\na.dat 212x2:1+3 200(1)/mV 12 0 0 0 0 II\na.dat 212\n",
        "a.dat": bytes(range(256)),
    },
    "WFDB segments": {
        "a.hea": "a/2 1 250 9\nb 4\n~ 5\n",
        "b.hea": "b 1 250 4\nb.dat 16\n",
        "b.dat": bytes(8),
    },
    "LabChart": {"a.txt": files.labchart_text()},
    "LabChart MATLAB": {"a.mat": files.labchart_mat(data=np.zeros((1, 750), dtype=np.int16))},
    "MATLAB 5": {"a.mat": files.labchart_mat("5", data=np.zeros((1, 750), dtype=np.int16))},
    "BioTrace+": {"a.txt": files.biotrace()},
    "AcqKnowledge": {"a.txt": files.acqknowledge_text()},
    "OpenSignals": {"a.txt": files.opensignals()},
    "Polar": {"a.hrm": files.polar()},
    "BIDS": {"sub-1_physio.tsv": lines(ECG[:30], RESP[:30], separator="\t"), "sub-1_physio.json": SIDECAR},
    "XDF": {"a.xdf": files.xdf([("A", "ECG", 10, np.arange(30) / 10, ECG[:30]), ("B", "M", 0, [1], ["x"])])},
}
TABLE = (
    'Title\nid,day,x,start,note\n007,25/03/2026,"1,234.5",7:00,"a\nb"\nP2,2026-03-04,2,Rest,é\nTotal,,3,,\n'
)
MUTATING = settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])


def mutated(content, edits):
    """An edit overwrites, or else replaces so many bytes."""
    data = content.encode() if isinstance(content, str) else content
    for place, token, removed in edits:
        at = place % (len(data) + 1)
        data = data[:at] + token + data[at + (len(token) if removed is None else removed) :]
    return data


def check_recording(contents, edits, which, rate_hz=None):
    with tempfile.TemporaryDirectory() as folder, suppress(StudyError):
        paths = [Path(folder, name) for name in contents]
        for number, (path, content) in enumerate(zip(paths, contents.values(), strict=True)):
            path.write_bytes(mutated(content, edits if number == which % len(paths) else []))
        found = read_recording(paths[0], Path(folder, "scratch"), rate_hz=rate_hz)
        json.dumps(describe(found), allow_nan=False)
        for block in found.blocks:
            assert block.intervals_ms is None or (abs(block.intervals_ms) > 0).all()
            for channel in block.channels:
                assert len(channel.samples[:5000]) == min(len(channel.samples), 5000)


def check_table(data):
    with tempfile.TemporaryDirectory() as folder, suppress(StudyError):
        Path(folder, "a").write_bytes(data)
        table = read_table(Path(folder, "a"), expect=["id"])
        assert {len(row) for row in table.rows} <= {len(table.columns)}
        for column in table.columns:
            for read in (table.numbers, table.dates, table.seconds):
                assert len(read(column, Problems("a"))) == len(table.row_numbers)


@MUTATING
@given(edits=EDITS, which=st.integers(0, 2), rate_hz=st.sampled_from([None, None, 250]))
def test_recordings(capfd, edits, which, rate_hz):
    """Drawing the edits costs as much as reading a file, so each draw serves every kind."""
    for kind, contents in RECORDINGS.items():
        note(kind)
        check_recording(contents, edits, which, rate_hz)
        assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@given(edits=EDITS)
def test_delimited_tables(encoding, edits):
    check_table(mutated(TABLE.encode(encoding), edits))


@MUTATING
@given(edits=EDITS, part=st.sampled_from(["", "sheet1", "styles", "sharedStrings", "workbook.xml"]))
def test_workbooks(capfd, edits, part):
    whole = files.workbook(
        {"a": [["id", "x", "start"], ["P1", 1.5, (0.3, "h:mm")], ["P2", 2, (9e4, "d/m/y")]]}
    )
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(whole)) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), edits if part and part in name else []))
    check_table(data.getvalue() if part else mutated(whole, edits))
    assert capfd.readouterr() == ("", "")


@pytest.fixture(scope="module")
def spss(tmp_path_factory):
    path = tmp_path_factory.mktemp("spss") / "a.sav"
    frame = pd.DataFrame({"id": ["P1", "P2"], "sex": [1.0, 2]})
    pyreadstat.write_sav(frame, path, variable_value_labels={"sex": {1: "f", 2: "m"}})
    return path.read_bytes()


@settings(max_examples=6)  # Each starts a process.
@given(edits=EDITS)
@example(edits=[(289, b"\r", None)])  # This one crashes pyreadstat.
def test_spss_files(spss, edits):
    check_table(mutated(spss, edits))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_survives_either_decimal_mark(value):
    assert parse_number(repr(value), ".") == parse_number(repr(value).replace(".", ","), ",") == value


@given(st.dates(pd.Timestamp("1900").date(), pd.Timestamp("2100").date()))
def test_any_date_survives_its_spellings(day):
    spellings = [(day.isoformat(), "mdy"), (f"{day:%d.%m.%Y}", "dmy"), (f"{day:%m/%d/%Y}", "mdy")]
    assert {parse_date(*spelling) for spelling in spellings} == {day}
