"""Freezing the analysis plan in the audit trail, and reading what has changed since.

study.toml can be edited by hand. Before a setting is used or changed, `note_hand_edits` therefore compares it
with what the trail says, so that even an edit that is later taken back leaves its trace.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from sqlmodel import col, select

from analysis.settings import Settings
from study.config import Config, as_toml
from study.errors import StudyError
from study.store import audit
from study.store.database import Db
from study.store.folder import CONFIG_FILE, Store
from study.store.model import AuditEntry, OutsideValue, Participant, Questionnaire, Span

if TYPE_CHECKING:
    from analysis.claims.record import Change, Freeze

_FROZEN, _SET, _BY_HAND = "freeze plan", "change setting", "edit study.toml"
_EDITED, _ERASED, _REDEFINED = "edit participant", "erase participant", "edit questionnaire"
_SAVED = ", saved "
_OF_THE_DESIGN = {
    f"{verb} {what}": f"the {what} {{}} was {done}"
    for verb, done in (("add", "added"), ("remove", "removed"), ("move", "moved to another place"))
    for what in ("group", "session", "condition")
}
"""These change the question, and are listed if the frozen plan stated one."""


def analysis_settings(config: Config) -> dict[str, Any]:
    """Return the settings that can shape a result, by dotted key."""
    return {
        key: value
        for key, value in config.flat().items()
        if key.partition(".")[0] in Settings.model_fields and ".wording" not in key
    }


def freeze_plan(store: Store, config: Config, text: str, *, has_question: bool) -> None:
    """Put the plan's text and the settings in the audit trail."""
    with store.writing() as db:
        tables = (Span, Questionnaire, OutsideValue)
        people = {key for table in tables for key in db.exec(select(table.participant_id).distinct())}
        frozen = {"people_with_data": len(people), "plan": text, "settings": analysis_settings(config)}
        audit.record(db, _FROZEN, new=frozen | {"has_question": has_question})


def note_hand_edits(store: Store) -> None:
    """Record how study.toml differs from the trail, once the plan is frozen.

    A study that cannot be written to is still read, and `read_freeze` then lists the differences.
    """
    with suppress(StudyError):
        with store.reading() as db:
            if not _unrecorded(store, _since_freeze(db, _SET, _BY_HAND)):
                return
        with store.writing() as db:
            saved = _saved_at(store).isoformat(timespec="seconds")
            for key, old, new in _unrecorded(store, _since_freeze(db, _SET, _BY_HAND)):
                audit.record(db, _BY_HAND, f"{key}{_SAVED}{saved}", old=old, new=new)


def read_freeze(store: Store) -> "Freeze | None":
    """Return when the plan was first frozen, with each later change that can shape a claim."""
    from analysis.claims.record import Change, Freeze

    with store.reading() as db:
        entries = _since_freeze(db, _SET, _BY_HAND, _EDITED, _ERASED, _REDEFINED, *_OF_THE_DESIGN)
        if not entries:
            return None
        codes = dict(db.exec(select(Participant.id, Participant.code)).all())
        frozen, watched = json.loads(entries[0].new), analysis_settings(Config())
        changes = [
            change
            for entry in entries[1:]
            if entry.action != _SET or entry.subject in watched
            if entry.action not in _OF_THE_DESIGN or frozen.get("has_question")
            for change in _changes(entry, codes.get(entry.participant_id or 0, ""))
        ]
        changes += [
            Change(_saved_at(store).date(), _changed(*each), by_hand=True)
            for each in _unrecorded(store, entries)
        ]
        return Freeze(_day(entries[0].at), frozen["people_with_data"], tuple(changes))


def _since_freeze(db: Db, *actions: str) -> Sequence[AuditEntry]:
    """Return the first freeze, then the later freezes and entries of these kinds."""
    in_order = col(AuditEntry.id)
    first = db.exec(select(AuditEntry.id).where(AuditEntry.action == _FROZEN).order_by(in_order)).first()
    if first is None:
        return []
    query = select(AuditEntry).where(in_order >= first, col(AuditEntry.action).in_([_FROZEN, *actions]))
    return db.exec(query.order_by(in_order)).all()


def _unrecorded(store: Store, entries: Sequence[AuditEntry]) -> list[tuple[str, Any, Any]]:
    """Return each key whose value in the file is not that of the trail, with both values."""
    if not entries:
        return []
    # A setting that a later release added stood at its default.
    known = analysis_settings(Config()) | json.loads(entries[0].new)["settings"]
    for entry in entries:
        if entry.action in (_SET, _BY_HAND):
            known[entry.subject.partition(_SAVED)[0]] = json.loads(entry.new or "null")
    return [
        (key, known[key], now) for key, now in analysis_settings(store.config()).items() if known[key] != now
    ]


def _changes(entry: AuditEntry, code: str) -> Iterator["Change"]:
    from analysis.claims.record import Change

    old, new, on = json.loads(entry.old or "null"), json.loads(entry.new or "null"), _day(entry.at)
    if entry.action in (_SET, _BY_HAND):
        key, _, saved = entry.subject.partition(_SAVED)
        if old != new:
            yield Change(_day(saved) if saved else on, _changed(key, old, new), by_hand=bool(saved))
    elif entry.action == _FROZEN:
        yield Change(on, "the plan was frozen again")
    elif entry.action in _OF_THE_DESIGN:
        yield Change(on, _OF_THE_DESIGN[entry.action].format(entry.subject))
    elif entry.action == _ERASED:
        yield Change(on, "a participant was erased")
    elif entry.action == _REDEFINED:
        yield Change(on, f"the definition of {entry.subject} was changed")
    elif code:
        if "group" in new:
            yield Change(on, f"{code} was moved from the group {old['group']} to {new['group']}")
        if "excluded" in new and bool(old["excluded"]) != bool(new["excluded"]):
            yield Change(on, f"{code} was {'excluded' if new['excluded'] else 'included again'}")


def _changed(key: str, old: object, new: object) -> str:
    return f"{key} changed{'' if old is None else f' from {as_toml(old)}'} to {as_toml(new)}"


def _saved_at(store: Store) -> datetime:
    return datetime.fromtimestamp((store.root / CONFIG_FILE).stat().st_mtime).astimezone()


def _day(moment: str) -> date:
    return datetime.fromisoformat(moment).date()
