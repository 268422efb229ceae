"""Against the breath marks that come with the BIDMC and MARSH sets."""

import numpy as np
import pytest

from tests.analysis.breaths.signals import count_matches, detect


@pytest.fixture(scope="module")
def marsh(shared):
    import edfio

    return {
        path.name: (
            edfio.read_edf(path).get_signal("Resp").data,
            250,
            np.loadtxt(f"{path.with_suffix('')}_breaths.txt"),
        )
        for path in (shared / "data/marsh").glob("*.edf")
    }


@pytest.fixture(scope="module")
def bidmc(shared):
    import wfdb

    records = {}
    for path in (shared / "data/bidmc").glob("*.hea"):
        name = str(path.with_suffix(""))
        record, marks = wfdb.rdrecord(name, channel_names=["RESP,"]), wfdb.rdann(name, "breath")
        first_s = marks.sample[np.array(marks.aux_note) == "ann1"] / record.fs
        records[name] = (record.p_signal[:, 0], record.fs, first_s)
    return records


def f1(records, detector):
    matches = total = 0
    for samples, rate_hz, true_s in records.values():
        found_s = detect(samples, rate_hz, detector=detector).time_s
        matches += count_matches(found_s, true_s)
        total += len(found_s) + len(true_s)
    return 2 * matches / total


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # wfdb's own use of pandas
@pytest.mark.parametrize(("name", "least"), [("bidmc", 0.975), ("marsh", 0.99)])
def test_the_robust_detector_beats_the_published_one(name, least, request):
    records = request.getfixturevalue(name)
    assert f1(records, "robust") > max(least, f1(records, "published"))
