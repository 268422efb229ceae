"""Conditions, the second within-person factor. Each session under each condition is a row of its own."""

from sqlmodel import select

from analysis.layout import Occasion
from study.entry.details import ORDER, THEN
from study.entry.names import checked_name, fold
from study.entry.roster import ATTENDANCE_FIELDS, Roster
from study.errors import StudyError, suggest
from study.store import audit
from study.store.model import Allocation, Session


def condition_names(roster: Roster) -> dict[str, str]:
    """Return each condition's spelling, by its folded name."""
    return {fold(row.condition): row.condition for row in roster.sessions if row.condition}


def crossed_names(roster: Roster) -> dict[str, str]:
    """Return the spelling of each session that lies under a condition, by its folded name."""
    return {fold(row.own_name): row.own_name for row in roster.sessions if row.condition}


def find_occasion(roster: Roster, session: str, condition: str) -> Session | None:
    wanted = fold(session), fold(condition)
    return next((row for row in roster.sessions if (fold(row.own_name), fold(row.condition)) == wanted), None)


def add_occasion(roster: Roster, session: str, condition: str) -> Session:
    """Add a session under a condition, attended as that session is under the others."""
    occasion = Occasion(
        crossed_names(roster).get(fold(session)) or (session and checked_name(session, "session's name")),
        condition_names(roster).get(fold(condition)) or checked_name(condition, "condition's name"),
    )
    model = next((s for s in roster.sessions if s.condition and s.own_name == occasion.session), None)
    row = roster.add_session(occasion.name)
    row.own_name, row.condition = occasion.session, occasion.condition
    for group in roster.groups if model else ():
        if model and (attended := roster.attendance.get((group.id, model.id))):
            roster.attend(group, row).sqlmodel_update(
                {key: getattr(attended, key) for key in ATTENDANCE_FIELDS}
            )
        else:
            roster.db.flush()
            roster.db.delete(roster.attendance.pop((group.id, row.id)))
    _keep_conditions_together(roster)
    return row


def place_under(roster: Roster, row: Session, session: str, condition: str) -> None:
    """Make a row, with its data, that session under that condition."""
    name = checked_name(Occasion(session, condition).name, "session's name")
    if any(other is not row and fold(other.name) == fold(name) for other in roster.sessions):
        raise StudyError(f"There is already a session '{name}'. Choose another name.")
    if name != row.name:
        audit.record(roster.db, "rename session", name, old=row.name, new=name)
    row.name, row.own_name, row.condition, row.provisional = name, session, condition, False


def add_condition(roster: Roster, name: str) -> None:
    """The first condition takes the sessions that there are. Each later one repeats them."""
    name = checked_name(name, "condition's name")
    if known := condition_names(roster).get(fold(name)):
        raise StudyError(f"There is already a condition '{known}'. Choose another name.")
    audit.record(roster.db, "add condition", name)
    if sessions := crossed_names(roster):
        for session in sessions.values():
            add_occasion(roster, session, name)
    else:
        for row in roster.sessions:
            place_under(roster, row, "" if row.provisional else row.name, name)


def add_crossed_session(roster: Roster, name: str) -> None:
    """Add a session under every condition. The first to be named replaces an unnamed one with no data."""
    name, sessions = checked_name(name, "session's name"), crossed_names(roster)
    if fold(name) in sessions:
        raise StudyError(f"There is already a session '{sessions[fold(name)]}'. Choose another name.")
    unnamed = [row for row in roster.sessions if row.condition and not row.own_name]
    if roster.sessions_with_data() & {row.id for row in unnamed}:
        raise StudyError(f"The session of '{unnamed[0].name}' has data but no name. Rename it first.")
    for row in unnamed:
        place_under(roster, row, name, row.condition)
    for condition in () if unnamed else condition_names(roster).values():
        add_occasion(roster, name, condition)


def rename_crossed_session(roster: Roster, old: str, new: str) -> None:
    """Rename a session under every condition."""
    new = checked_name(new, "session's name")
    for row in [row for row in roster.sessions if row.condition and row.own_name == old]:
        place_under(roster, row, new, row.condition)


def rename_condition(roster: Roster, old: str, new: str) -> None:
    known, new = condition_names(roster), checked_name(new, "condition's name")
    if fold(old) not in known:
        raise StudyError(f"There is no condition '{old}'. {suggest(old, known.values())}")
    if fold(new) != fold(old) and fold(new) in known:
        raise StudyError(f"There is already a condition '{known[fold(new)]}'. Choose another name.")
    for row in [row for row in roster.sessions if fold(row.condition) == fold(old)]:
        place_under(roster, row, row.own_name, new)

    def renamed(order: str) -> str:
        return THEN.join(new if fold(each) == fold(old) else each for each in order.split(THEN))

    column = roster.covariate_names().get(ORDER, ORDER)
    for person in roster.people.values():
        if isinstance(order := person.covariates.get(column), str):
            person.covariates = {**person.covariates, column: renamed(order)}
    for drawn in roster.db.exec(select(Allocation)):
        drawn.order = renamed(drawn.order)


def _keep_conditions_together(roster: Roster) -> None:
    """Order by condition, then by session. One under no condition stays after the condition before it."""
    conditions, sessions = (
        {name: at for at, name in enumerate(names(roster).values())}
        for names in (condition_names, crossed_names)
    )
    places, last = {}, -1
    for row in roster.sessions:
        last = conditions.get(row.condition, last)
        places[row.id] = last, sessions[row.own_name] if row.condition else len(sessions)
    roster.rearrange(sorted(roster.sessions, key=lambda row: places[row.id]))
