"""The sentence on a set of paired tests accounts for each of them."""

import re
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from analysis.stats.results import StatTest
from reports.document.numbers import Notation
from reports.document.text import plain
from reports.sections.coupling.paired import verdict

CONTEXT = SimpleNamespace(notation=Notation(apa=False, alpha=0.05))


def result(kind):
    if kind == "untested":
        return StatTest("paired_t", n=0, note="nobody has both values")
    t, p = {"up": (5.0, 0.004), "down": (-5.0, 0.004), "quiet": (1.0, 0.4), "few": (50.0, 0.01)}[kind]
    n = 2 if kind == "few" else 6
    return StatTest("paired_t", statistic=t, statistic_name="t", df1=n - 1, p=p, estimate=t, n=n)


@given(st.lists(st.sampled_from(["up", "down", "quiet", "few", "untested"]), min_size=1, max_size=8))
def test_the_sentence_gives_back_how_many_rose_and_fell(kinds):
    tests = {f"in {kind}{index}": result(kind) for index, kind in enumerate(kinds)}
    text = plain(verdict(CONTEXT, tests, "rose", "fell", "stayed"))
    tested = sum(kind in ("up", "down", "quiet") for kind in kinds)
    assert "few" not in text and "untested" not in text
    assert text.startswith("stayed") == (0 < tested == kinds.count("quiet"))
    assert ("where it could be tested" in text) == (text.startswith("stayed") and tested < len(kinds))
    for verb, kind, sign in (("rose", "up", ""), ("fell", "down", "−")):
        clause = next((each for each in text.split("; ") if verb in each), "")
        if "wherever" in clause:
            assert 2 * kinds.count(kind) > min(len(kinds), 6)
            told = tested - clause.count("quiet")
        elif counted := re.search(rf"in (\d) of the {tested} tests", clause):
            told = int(counted[1])
        else:
            told = len(re.findall(rf"in {kind}\d, t\(5\) = {sign}5", clause))
        assert told == kinds.count(kind), text
