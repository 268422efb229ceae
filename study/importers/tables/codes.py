"""Whether a survey's column holds codes, where the user named none and none is headed `participant`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from study.entry.details import detail_for_column
from study.entry.names import fold
from study.entry.roster import holds_waiting
from study.errors import StudyError
from study.importers.keys import Keys
from study.importers.resemblance import resembling_codes
from study.importers.roles import asks_for_codes, separating_columns, session_like_columns
from study.importers.run import Import
from study.readers.numbers import is_number
from study.readers.tables import Table


def are_newcomers(run: Import, keys: Keys) -> bool:
    """Whether each row is a person of their own, whom the study has under no spelling."""
    codes = [fold(code) for code in keys.codes if code]
    is_known = any(map(run.find, codes)) or any(resembling_codes(run.roster.people, codes))
    return len(set(codes)) == len(codes) and not is_known


def why_no_codes(run: Import, keys: Keys) -> str:
    """Say why a column such as `ID` cannot tell who is who, where numbering would count nobody twice."""
    if any(not code and i not in keys.empty for i, code in enumerate(keys.codes)):
        return "some of its cells are blank" if are_newcomers(run, keys) else ""
    if run.flags.update or not all(map(str.isdecimal, keys.codes)) or not all(keys.groups):
        return ""
    stored = ((code, run.roster.group_of(person)) for code, person in run.roster.people.items())
    first = {code: "" if holds_waiting(group) else fold(group.name) for code, group in stored}
    elsewhere = []
    for code, group in zip(keys.codes, map(fold, keys.groups), strict=True):
        if code in first:
            elsewhere.append(first[code] not in ("", group))
        first.setdefault(code, group)
    restarts = {"1", "2"} <= set(keys.codes) and len(elsewhere) > 1 and all(elsewhere)
    return "its numbers start again in each group" if restarts else ""


def refuse_unnamed_codes(run: Import, table: Table, others: Sequence[str]) -> None:
    """Numbering would make new people of those whom the study has, or several people of each."""
    sessions = [column for column in (table.find("session"), *session_like_columns(table)) if column]
    for column in others:
        cells = [fold(text) for text in table.texts(column) if text]
        # Any column of small numbers is like the codes 1, 2, 3.
        telling = cells if asks_for_codes(table, column) else [cell for cell in cells if not is_number(cell)]
        if 2 * len(list(resembling_codes(run.roster.people, telling))) > len(cells):
            found = f"column '{column}' holds this study's codes"
        elif 2 * len({person.id for cell in telling for person in run.aliases.find(cell)}) > len(set(cells)):
            found = f"column '{column}' holds its participants' names or addresses"
        elif not detail_for_column(column) and (session := _repeats_once_in(table, column, sessions)):
            found = f"column '{column}' has each value once for each '{session}'"
        else:
            continue
        raise StudyError(
            f"{table.name} has no column 'participant', but {found}. Give --id '{column}' to use it, or "
            "--id none if every row is a new person.\nNothing was stored."
        )


def _repeats_once_in(table: Table, column: str, sessions: Sequence[str]) -> str | None:
    cells = table.texts(column)
    counts = Counter(cells)
    if "" in counts or 2 * sum(count > 1 for count in counts.values()) <= max(len(counts), 4):
        return None
    apart = (s for s in separating_columns(table, column, sessions) if s != column)
    return next((s for s in apart if len(set(zip(cells, table.texts(s), strict=True))) == len(cells)), None)


def doubt_numbering(run: Import, keys: Keys, others: Sequence[str]) -> Iterator[str]:
    """Warn where numbered rows may lose their codes, or be people whom the study has."""
    if column := next((column for column in others if asks_for_codes(keys.table, column)), None):
        yield f"Column '{column}' was not used as the code. --id '{column}' would use it."
    if run.roster.people and (any(keys.sessions) or not all(map(str.isdecimal, run.roster.people))):
        yield (
            "The rows have no codes, so each is a new participant beside those that the study has. If they "
            "are the same people, the file needs a column 'participant' with their codes."
        )
