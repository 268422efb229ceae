"""Which covariates and imported measures stay out of exports, reports and the audit trail.

They are judged whenever they are read, so the rule holds for whatever an earlier release stored too.
"""

import json
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from sqlmodel import func, select

from analysis.measures import MEASURES
from study.config import PrivacySettings
from study.entry.details import DETAILS, ORDER, THEN, DetailValue
from study.entry.identifying.texts import handles
from study.entry.identifying.values import PRIVATE, public_text, why_identifying
from study.entry.names import fold
from study.entry.questionnaires import Catalog
from study.errors import StudyWarning
from study.store.audit import LogEntry
from study.store.database import Db
from study.store.model import AuditEntry, Info, Participant

CHOSEN = "privacy.private"
JUDGED_PEOPLE = 50
_ABOUT_PEOPLE = ("add participant", "edit participant", "set values")
_Values = Iterable[float | str | None]


def judge(db: Db, settings: PrivacySettings, columns: Mapping[str, _Values]) -> dict[str, str]:
    """Return the reason for each of the columns that is withheld. The user's word comes first."""
    public, private = set(map(fold, settings.public)), set(map(fold, settings.private))
    year = int(db.exec(select(Info.created_at)).one()[:4]) if columns else 0
    reasons = {
        name: CHOSEN if fold(name) in private else why_identifying(name, values, year)
        for name, values in columns.items()
        if fold(name) in private or not (fold(name) in public or _is_order(name, values))
    }
    return {name: reason for name, reason in reasons.items() if reason}


def _is_order(name: str, values: _Values) -> bool:
    """Among a few people, orders of conditions would pass for free text."""
    return fold(name) == ORDER and all(THEN in str(value) for value in values if value is not None)


def stored_covariates(db: Db) -> dict[str, dict[int, float | str]]:
    """Return each covariate's values, by participant id."""
    columns: dict[str, dict[int, float | str]] = {}
    for key, covariates in db.exec(select(Participant.id, Participant.covariates)):
        for name, value in covariates.items():
            columns.setdefault(name, {})[key] = value
    return columns


def withheld_covariates(db: Db, settings: PrivacySettings) -> dict[str, str]:
    return judge(db, settings, {name: own.values() for name, own in stored_covariates(db).items()})


def public_detail(person: Participant, key: str) -> DetailValue:
    """Return a detail as exports and reports have it."""
    value: DetailValue = getattr(person, key)
    return public_text(person, value) if isinstance(value, str) else value


def withheld_measures(
    db: Db, settings: PrivacySettings, among: Collection[str] | None = None
) -> dict[str, str]:
    """Judge the imported measures, each by the values of the first people who have it."""
    names = [name for name in Catalog(db).imported() if among is None or name in among]
    return judge(db, settings, {name: _first_values(db, name) for name in names if name not in MEASURES})


def _first_values(db: Db, measure: str) -> _Values:
    query = "SELECT participant_id, value FROM outside_value WHERE measure = ? AND value NOTNULL ORDER BY id"
    found: dict[int, float] = {}
    with db.connection().exec_driver_sql(query, (measure,)) as rows:
        for key, value in rows:
            found[key] = value
            if len(found) == JUDGED_PEOPLE:
                break
    return found.values()


def warn_of_newly_withheld(db: Db, withheld: Mapping[str, str]) -> None:
    """An import says what it withholds. What came in as harmless must not leave the exports in silence."""
    if said := explain(
        {name: why for name, why in withheld.items() if why != CHOSEN and _was_public(db, name)}
    ):
        warnings.warn(said, StudyWarning, stacklevel=2)


def explain(withheld: Mapping[str, str]) -> str:
    """Say which columns are doubted, and how to settle it. Empty if none is."""
    doubted = [f"'{name}' ({reason})" for name, reason in withheld.items() if reason != CHOSEN]
    if not doubted:
        return ""
    return (
        f"Kept out of exports, reports and the log, as they may identify people: {', '.join(doubted)}. To "
        "release one, list it in the setting privacy.public. To confirm it, list it in privacy.private."
    )


def _was_public(db: Db, name: str) -> bool:
    """Whether a covariate was taken as harmless when a value of it came in."""
    key = f"{json.dumps(name, ensure_ascii=False)}: "
    in_clear = func.instr(AuditEntry.new, key) > 0, func.instr(AuditEntry.new, f'{key}"{PRIVATE}"') == 0
    return db.exec(select(AuditEntry.id).where(*in_clear).limit(1)).first() is not None


def masked_log(db: Db, settings: PrivacySettings, entries: list[LogEntry]) -> list[LogEntry]:
    """Hide what is withheld in entries that were written before it was. The trail itself cannot change."""
    withheld = withheld_covariates(db, settings) | withheld_measures(db, settings)
    withheld |= judge(db, settings, _cleared_covariates(db, entries))
    names = {"notes", *map(fold, withheld), *map(fold, settings.private)}
    return [
        replace(entry, old=_masked(entry.old, names), new=_masked(entry.new, names))
        if entry.action in _ABOUT_PEOPLE
        else entry
        for entry in entries
    ]


def _cleared_covariates(db: Db, entries: list[LogEntry]) -> dict[str, set[float | str | None]]:
    """Return the logged values of covariates that nobody has any longer."""
    current, found = {*DETAILS, "code", "group", *stored_covariates(db)}, dict[str, set[float | str | None]]()
    for entry in entries:
        for text in (entry.old, entry.new) if entry.action in _ABOUT_PEOPLE[:2] else ():
            for name, value in json.loads(text or "{}").items():
                if name not in current:
                    found.setdefault(name, set()).add(value)
    return found


def _masked(text: str, names: Collection[str]) -> str:
    values = json.loads(text or "null")
    if not isinstance(values, dict):
        return text
    hidden = [key for key, v in values.items() if fold(key) in names or (isinstance(v, str) and handles(v))]
    return json.dumps(values | dict.fromkeys(hidden, PRIVATE), ensure_ascii=False) if hidden else text
