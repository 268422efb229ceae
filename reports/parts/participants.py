"""The participants per group, the exclusions, and who was left out of which test."""

from collections.abc import Iterator, Sequence

from analysis.findings.compared import Compared
from analysis.findings.participants import ParticipantFindings, find_left_out
from analysis.wording import some
from reports.document.blocks import Band, Block, Column, Paragraph, Table
from reports.document.numbers import WITHHELD, too_few
from reports.document.text import counted, listed, ref, sentence
from reports.parts.flow import flow_figures
from reports.parts.groups import groups_table
from reports.section import Context, Section

_MOST_ROWS_IN_BODY = 12
"""A longer list of people goes to the appendix."""
_MOST_CHARACTERS_IN_BODY = 1200
_MOST_NAMED = 30


def participants_part(context: Context, found: ParticipantFindings, compared: Sequence[Compared]) -> Section:
    if not found.n and not found.excluded:
        return Section([Paragraph("The study has no participants yet.")])
    lists = [table for table in (_excluded_table(context, found), _left_out_table(compared)) if table.rows]
    flow = flow_figures(context)
    opening = [f"{ref('flow')} follows them from enrolment to the analysis."] if flow else []
    sentences = _exclusion_sentences(found, {table.key for table in lists})
    caption = "Participants in each group." if len(found.groups) > 1 else "The participants."
    blocks: list[Block] = [
        Paragraph(" ".join([f"{ref('participants')} describes the participants.", *opening, *sentences])),
        groups_table(context, found.groups, "participants", caption),
        *flow,
    ]
    blocks += [table for table in lists if _is_short(table)]
    return Section(blocks, appendix=[table for table in lists if not _is_short(table)])


def _is_short(table: Table) -> bool:
    characters = sum(len(cell) for row in table.rows if not isinstance(row, Band) for cell in row)
    return len(table.rows) <= _MOST_ROWS_IN_BODY and characters <= _MOST_CHARACTERS_IN_BODY


def count_sentence(context: Context, found: ParticipantFindings) -> str:
    """Return the sentence that counts the participants in each group."""
    groups = listed(f"{group.n:,} in {context.names.group(group.group)}" for group in found.groups)
    text = f"The study has {counted(found.n, 'participant')}{f': {groups}' if len(found.groups) > 1 else ''}."
    if count := len(found.excluded):
        text += f" Another {count:,} {'was' if count == 1 else 'were'} excluded."
    return text


def _exclusion_sentences(found: ParticipantFindings, tables: set[str]) -> Iterator[str]:
    if count := len(found.excluded):
        verb = "was" if count == 1 else "were"
        yield f"{counted(count, 'participant')} {verb} excluded from every analysis ({ref('excluded')})."
    else:
        yield "No participant was excluded."
    if len(found.without_data) == found.n > 0:
        yield "Nobody has any data yet."
    elif found.without_data:
        yield f"There are no data for {some(found.without_data, _MOST_NAMED)}."
    if any(too_few(group.n) for group in found.groups):
        yield f"{WITHHELD}; a participant's own report (study report --participant CODE) has theirs."
    if "left-out" in tables:
        yield f"{ref('left-out')} names those whom a missing value left out of a test."


def _excluded_table(context: Context, found: ParticipantFindings) -> Table:
    columns = [Column(head, align="left") for head in ("Participants", "Group", "Reason")]
    sharing: dict[tuple[str, str], list[str]] = {}
    for each in found.excluded:
        sharing.setdefault((each.group, each.reason), []).append(each.participant)
    rows = [
        [", ".join(people), context.names.group_head(group), reason]
        for (group, reason), people in sharing.items()
    ]
    return Table("excluded", "Participants who were excluded, and why.", columns, rows)


def _left_out_table(compared: Sequence[Compared]) -> Table:
    every = {each.measure for each in compared if each.is_testable}
    rows = [
        [
            ", ".join(each.participants),
            "All"
            if len(every) > 1 and set(each.measures) == every
            else ", ".join(m.label for m in each.measures),
            sentence(each.reason),
        ]
        for each in find_left_out(compared)
    ]
    columns = [Column(head, align="left") for head in ("Participants", "Measures", "Reason")]
    note = "An ANOVA over sessions leaves them out. A test that needs only their other sessions keeps them."
    return Table("left-out", "Participants who were left out of a test.", columns, rows, [note])
