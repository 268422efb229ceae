"""What a section is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal

from analysis.claims.results import Claim
from analysis.dataset import Dataset
from analysis.findings.compared import Compared, has_values
from reports.document.blocks import Block, Heading
from reports.document.names import Names
from reports.document.numbers import Notation

_MOST_SECTIONS_WITH_PLOTS = 3
"""The two that every plan calls for, and one more."""


@dataclass(frozen=True)
class Context:
    dataset: Dataset
    style: Literal["paper", "apa"] = "paper"
    sections: tuple[str, ...] = ()
    """The keys of the sections that are turned on, so that one need not repeat another."""
    full: bool = False
    """Whether the appendix gives every test."""
    brief: bool = False
    """Whether each section keeps to its main tables, without the papers' further tables and figures."""
    claims: Sequence[Claim] = ()
    """Every claim of the study, so that a table's sentences can say where they go further."""

    def prints(self, section: str, *keys: str) -> bool:
        """Return whether that section is turned on, and has values of any of these measures."""
        return section in self.sections and has_values(self.dataset, *keys)

    @property
    def plots(self) -> bool:
        """Whether tables have their plots. A short report of many sections has room only for page one's."""
        return not self.brief or len(self.sections) <= _MOST_SECTIONS_WITH_PLOTS

    @property
    def notation(self) -> Notation:
        """Writes p-values and test results in the report's style."""
        stats = self.dataset.settings.stats
        return Notation(self.style == "apa", stats.alpha, stats.confidence)

    @property
    def names(self) -> Names:
        """Writes groups and sessions as they stand in heads and in sentences."""
        return Names(self.dataset.layout, capitalise=self.dataset.design != "custom")


@dataclass(frozen=True)
class Section:
    """A section, or a piece of one that `combine` joins to others. The report gives it its title."""

    blocks: Sequence[Block] = ()
    methods: Sequence[str] = ()
    """Paragraphs for Methods. Recording, beats, breaths and the general statistics are described already."""
    appendix: Sequence[Block] = ()
    """Its tests in full. A report that is not full prints only the tables that its body cites."""
    compared: Sequence[Compared] = ()
    """The rows of its group × session tables, from which the report lists who was left out of which test."""
    missing: str = ""
    """One sentence on the data that it lacks, in place of everything else. The report prints that if the
    section was asked for by name, and otherwise leaves the section out."""
    title: str = ""
    """In place of its usual title."""


def combine(*parts: Section | Block | None) -> Section:
    """Join pieces and single blocks in order, skipping None."""
    pieces = [part if isinstance(part, Section) else Section([part]) for part in parts if part is not None]
    names = [field.name for field in fields(Section) if field.name not in ("missing", "title")]
    joined = {name: tuple(item for piece in pieces for item in getattr(piece, name)) for name in names}
    return Section(**joined, missing="", title=next((each.title for each in pieces if each.title), ""))


def headed(title: str, *parts: Section | Block | None) -> Section:
    """Return the parts under a heading, or nothing of it if they print nothing."""
    piece = combine(*parts)
    return combine(Heading(title), piece) if piece.blocks else piece
