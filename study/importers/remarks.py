"""What any import warns of when it ends. Each function yields a sentence, or none."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from analysis.wording import some
from study.entry.identifying.texts import emails_in
from study.entry.roster import Roster, holds_waiting
from study.importers.resemblance import resembling, resembling_codes
from study.store.model import Group, Participant, Session

CODES_IDENTIFY = (
    "Some codes of this study are names or addresses, and are exported. Change them in `study tui`."
)
ALIASES_USED = (
    "Names and addresses are not used as codes. Each was matched to the participant who has it. A newcomer "
    "gets the next number, and keeps it as a private detail."
)
_NAMED_AT_MOST = 200


def without_group(roster: Roster, people: Iterable[Participant]) -> Iterator[str]:
    waiting = [person.code for person in people if holds_waiting(roster.group_of(person))]
    if waiting and len(roster.groups) > 1:
        yield (
            f"These have no group, and are left out of the statistics until they get one: {some(waiting)}. "
            "Import a participants file with a 'group' column, or use `study randomize` or `study tui`."
        )


def look_alikes(kind: str, rows: Sequence[Group | Session], before: Collection[str]) -> Iterator[str]:
    names = [row.name for row in rows if not row.provisional]
    if pairs := [f"'{new}' like '{old}'" for new, old in resembling(names, set(names).difference(before))]:
        mend = " Correct a slip in the file, and import it with --update." if kind == "group" else ""
        yield (
            f"New {kind}s that resemble another: {some(pairs, _NAMED_AT_MOST)}. Each is analysed as a {kind} "
            f"of its own.{mend}"
        )


def doubles(known: Iterable[str], new: Iterable[str]) -> Iterator[str]:
    if pairs := [f"'{code}' like '{other}'" for code, other in resembling_codes(known, new)]:
        yield f"New participants whose codes resemble another's: {some(pairs)}. Each counts as a person."


def varying(columns: Mapping[str, str]) -> Iterator[str]:
    if named := [f"'{column}'" for column in columns]:
        yield (
            f"{some(named)} differ{'s' * (len(named) == 1)} between a participant's rows, as for "
            f"{next(iter(columns.values()))}. Each keeps their first. What changes by session belongs in a "
            "measures file, under a name of its own."
        )


def excluded(people: Sequence[str]) -> Iterator[str]:
    if people:
        yield (
            f"Excluded from all results: {some(people, _NAMED_AT_MOST)}. `study exclude CODE --undo` takes "
            "one back."
        )


def left_out(rows: Sequence[tuple[int | None, str]]) -> Iterator[str]:
    """Name erased people by the code in the file, or by their row where it has none that may be shown."""
    if named := dict.fromkeys(code if code and not emails_in(code) else f"row {row}" for row, code in rows):
        yield f"Left out, because they were erased: {some(list(named), _NAMED_AT_MOST)}."
