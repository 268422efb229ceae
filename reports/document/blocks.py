"""The one description of a report, which is rendered to PDF, to Word and to the terminal.

Every string may hold the styles and references of `reports.document.text`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from reports.document.text import glued, references_in, resolve_references

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True)
class Heading:
    """Level 1 names a part or a section; the report adds those. A section's own headings are level 2."""

    text: str
    level: Literal[1, 2] = 2
    appendix: bool = False
    """From here on, tables and figures are numbered A1, A2 and so on."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["body", "lead", "bullet", "note"] = "body"
    """A lead stays with what is under it. A note is set in small type."""


@dataclass(frozen=True)
class Column:
    head: str
    over: tuple[str, ...] = ()
    """Spanning heads, from the top down. Neighbours that have the same one share it."""
    align: Literal["decimal", "left", "center"] = "decimal"
    """`decimal` lines up the ± of "mean ± SD", or else the decimal points, and centres any other text."""


@dataclass(frozen=True)
class Band:
    """A subheading across a table, above the rows that belong to it."""

    text: str


Row = Sequence[str] | Band


@dataclass(frozen=True)
class Table:
    """A three-rule table. A wide one is cut into panels, and a long one continues, with heads repeated."""

    key: str
    """Unique in the report, for `ref`."""
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    """One string per column. A newline in a cell starts a new line."""
    notes: Sequence[str] = ()
    stub: int = 1
    """How many leading columns name the row. Each panel repeats them."""
    small: bool = False
    """Set in smaller type, for long listings."""
    name: str = ""
    """Such as "Table 3". `numbered` fills it in."""
    narrower: "Callable[[], Table] | None" = None
    """Makes the same table in a narrower layout, which a terminal prefers to panels."""


@dataclass(frozen=True)
class Figure:
    """A drawing as wide as the text."""

    key: str
    """Unique in the report, for `ref`. It also names the figure's file."""
    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]
    """Fills an empty figure that has our style and constrained layout. It may be called more than once."""
    height_in: float = 2.6
    """At most about 8. The PDF may make a figure a little lower, to fit it on a page."""
    name: str = ""


@dataclass(frozen=True)
class Contents:
    """Links to the headings that follow it."""

    depth: Literal[1, 2]


Block = Heading | Paragraph | Table | Figure | Contents


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    simulated: bool
    blocks: Sequence[Block]


SIMULATED_NOTICE = "Simulated data: no real participants"
CONTENTS_TITLE = "Contents"
_FEW_WORDS = 300
"""In characters. A longer paragraph may end a page without the table or figure that it cites."""


def listed_in(contents: Contents, blocks: Sequence[Block]) -> list[tuple[int, Heading]]:
    """Return the headings that a table of contents lists, each with its index among the blocks."""
    first = blocks.index(contents)
    return [
        (index, block)
        for index, block in enumerate(blocks)
        if index > first and isinstance(block, Heading) and block.level <= contents.depth
    ]


def cited_by(blocks: Iterable[Block]) -> set[str]:
    """Return the keys of the tables and figures that these blocks refer to."""
    return {key for block in blocks for text in running_text(block) for key in references_in(text)}


def running_text(block: Block) -> list[str]:
    if isinstance(block, Heading | Paragraph):
        return [block.text]
    if isinstance(block, Contents):
        return []
    return [block.caption, *(block.notes if isinstance(block, Table) else ())]


def stays_with(block: Block, following: Block | None) -> bool:
    """Return whether they belong on one page: a table and its sentences, or a few words and their subject."""
    if isinstance(block, Table):
        return isinstance(following, Paragraph) and following.kind == "body"
    if isinstance(block, Contents):
        return isinstance(following, Paragraph)
    if isinstance(block, Paragraph) and block.kind == "note":
        # A note under a section's title belongs to the section.
        return (
            isinstance(following, Table)
            or (isinstance(following, Heading) and following.level == 2)
            or (isinstance(following, Paragraph) and following.kind != "note")
        )
    is_short = isinstance(block, Paragraph) and len(block.text) <= _FEW_WORDS
    return (
        is_short and isinstance(following, Table | Figure) and glued(following.name) in running_text(block)[0]
    )


def numbered(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Number the tables and figures in order, and resolve the references to them."""
    counts: Counter[tuple[str, str]] = Counter()
    names: dict[str, str] = {}
    named: list[Block] = []
    prefix = ""
    for block in blocks:
        if isinstance(block, Heading) and block.appendix:
            prefix = "A"
        elif isinstance(block, Table | Figure):
            kind = type(block).__name__
            counts[kind, prefix] += 1
            block = replace(block, name=f"{kind} {prefix}{counts[kind, prefix]}")
            names.setdefault(block.key, glued(block.name))
        named.append(block)
    return tuple(with_references(block, names.__getitem__) for block in named)


def with_references(block: Block, name_of: Callable[[str], str]) -> Block:
    """Return the block with each reference in its running text replaced by `name_of(key)`."""
    if isinstance(block, Heading | Paragraph):
        return replace(block, text=resolve_references(block.text, name_of))
    if isinstance(block, Contents):
        return block
    block = replace(block, caption=resolve_references(block.caption, name_of))
    if isinstance(block, Table):
        return replace(block, notes=[resolve_references(note, name_of) for note in block.notes])
    return block
