"""The footnotes on one row of a group × session table."""

import re
from collections.abc import Sequence

from analysis.findings.compared import Compared
from analysis.stats.results import StatTest
from analysis.wording import some
from reports.document.footnotes import not_tested
from reports.document.text import counted

_MOST_NAMED, _MOST_KINDS = 4, 4


def notes_on_tests(each: Compared, tests: Sequence[StatTest | None]) -> list[str]:
    """Return how the tests beside a row were made, and why any did not run."""
    comparison = each.comparison
    return [
        f"Tested as {comparison.transform}" if comparison.transform and each.tested else "",
        "With the Greenhouse–Geisser correction" if any(test and test.use_gg for test in tests) else "",
        # Sentence by sentence, so that rows share a footnote where they can.
        *re.split(r"(?<=\.) (?=The |This )", comparison.note),
        # The note on an absent group or session may say already why a test did not run.
        *(
            not_tested(test)
            for test in tests
            if test and test.note not in comparison.note and not test.note.startswith("only the ")
        ),
    ]


def notes_on_values(each: Compared) -> list[str]:
    """Return each kind of note on the row's values, with how many carry it, and whose they are."""
    notes = [
        f"Note on {counted(doubt.count, 'value')} ({some(doubt.participants, _MOST_NAMED)}): {doubt.note}"
        for doubt in each.doubts[:_MOST_KINDS]
    ]
    return notes + ["Further values carry other notes"] * (len(each.doubts) > _MOST_KINDS)
