"""How groups, sessions and measures are named in heads and in sentences."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from analysis.findings.typical import Typical
from analysis.layout import Layout
from analysis.measures import MEASURES, Measure
from analysis.stats.results import CellKey
from reports.document.text import counted, glued, italic, listed, stopped

_UNNAMED = "all"
"""The one group that a custom study has until an import names others."""
_MOST_CELLS_NAMED = 4
_PREPOSITIONS = ("before", "during", "after")
_KEY = re.compile(r"\b[a-z0-9]+(?:_[a-z0-9]+)+\b")


@dataclass(frozen=True)
class Names:
    layout: Layout
    capitalise: bool
    """A design's own group names, such as `control`, take a capital in heads. A user's stay as typed."""

    def group_head(self, group: str) -> str:
        """Return "Control"."""
        if self.layout.groups == (group,) == (_UNNAMED,):
            return "All participants"
        plain_word = group.isascii() and group.isalpha() and group.islower()
        return group.capitalize() if self.capitalise and plain_word else group

    def group(self, group: str) -> str:
        """Return "the control group"."""
        if self.layout.groups == (group,) == (_UNNAMED,):
            return "the sample"
        if group.casefold().startswith("group"):
            return group
        return f"the {group}" if group.casefold().endswith("group") else f"the {group} group"

    def label(self, cell: CellKey) -> str:
        """Return the group's own name for the session, such as "Rest", or ""."""
        found = self.layout.cell(*cell)
        return found.label if found and found.label != found.session else ""

    def session(self, cell: CellKey, separator: str = " ") -> str:
        """Return "Session 2 (Rest)"."""
        name = unbroken(cell[1])
        return f"{name}{separator}({label})" if (label := self.label(cell)) else name

    def during(self, cell: CellKey) -> str:
        """Return a session for a sentence: as `session` does, but "the baseline session" for a bare word."""
        if self.label(cell):
            return self.session(cell)
        occasion = self.layout.occasion(cell[1])
        name, condition = occasion.session, occasion.condition
        word = f"“{name}”" if name in _PREPOSITIONS else name
        session = f"the {word} session" if name.isalpha() and name.islower() else unbroken(name)
        if not condition:
            return session
        return f"{session} under {condition}" if name else f"the {condition} condition"

    def cell_head(self, cell: CellKey) -> str:
        """Return "Control, Session 2 (Rest)", without the group or session if the study has only one."""
        if len(self.layout.sessions) == 1 or not cell[1]:
            return self.group_head(cell[0])
        if len(self.layout.groups) == 1:
            return self.session(cell)
        return f"{self.group_head(cell[0])}, {self.session(cell)}"

    def cell(self, cell: CellKey) -> str:
        """Return "the control group in Session 2 (Rest)", shortened as `cell_head` is."""
        if len(self.layout.sessions) == 1 or not cell[1]:
            return self.group(cell[0])
        if len(self.layout.groups) == 1:
            return self.during(cell)
        return f"{self.group(cell[0])} in {self.during(cell)}"

    def counts(self, counts: Mapping[CellKey, tuple[int, int]]) -> str:
        """Return "5 of 6 participants in Paced 6 and 1 of 6 in Paced 10", naming only the greatest shares."""
        worst = sorted(counts, key=lambda cell: -counts[cell][0] / counts[cell][1])[:_MOST_CELLS_NAMED]
        shown = [(cell, *count) for cell, count in counts.items() if cell in worst]
        named = [
            f"{some} of {of if index else counted(of, 'participant')} in {self.cell(cell)}"
            for index, (cell, some, of) in enumerate(shown)
        ]
        others = sum(some for cell, (some, _) in counts.items() if cell not in worst)
        return listed([*named, *([f"{others} elsewhere"] if others else [])])

    def typical(self, typical: Typical) -> str:
        """Return the caption's sentence that says who is shown, and why."""
        return (
            f"Shown is participant {typical.participant}, whose {in_sentence(typical.measure)} is nearest "
            f"the median of {self.cell((typical.group, typical.session))}."
        )


def unbroken(name: str) -> str:
    """Return a name so that a number at its end, as in "Session 2", does not start a line."""
    return re.sub(r" \d{1,3}$", lambda found: glued(found[0]), name)


def with_unit(measure: Measure) -> str:
    """Return "Mean HR (beats/min)"."""
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def in_sentence(measure: Measure) -> str:
    """Return the label for the middle of a sentence: "mean HR", but "SDNN", and a user's label as typed."""
    first = measure.label.split(" ")[0]
    ordinary = measure.method and first.isascii() and first.isalpha() and first.istitle()
    return measure.label[0].lower() + measure.label[1:] if ordinary else measure.label


def measures_caption(measures: Iterable[Measure]) -> str:
    """Return "Mean HR, SDNN and sample entropy."."""
    labels = (in_sentence(each) if i else each.label for i, each in enumerate(dict.fromkeys(measures)))
    return stopped(listed(labels))


def with_labels(note: str) -> str:
    """Return a value's note with "matched γ" in place of a key such as `gamma_matched`."""
    return _KEY.sub(lambda key: in_sentence(MEASURES[key[0]]) if key[0] in MEASURES else key[0], note)


def size(n: int) -> str:
    """Return "n = 10"."""
    return glued(f"{italic('n')} = {n}")
