"""Stored recordings: their notes, session spans and manual edits."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import count
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

from sqlmodel import col, select

from study.arguments import checked
from study.entry.participants import queue_removal
from study.entry.privacy import mentions
from study.entry.roster import Roster
from study.errors import StudyError
from study.store import audit
from study.store.database import Db
from study.store.folder import Store
from study.store.model import ManualEdit, Participant, Recording, Session, Span

if TYPE_CHECKING:
    from analysis.signals import Edit, EditKind

END_TOLERANCE_S = 1.0
"""A span may end this far past the file's end, since people round a file's length."""
EDIT_ROLES = {
    "add_beat": ("ecg", "intervals"),
    "remove_beat": ("ecg", "intervals"),
    "add_breath": ("resp",),
    "remove_breath": ("resp",),
    "exclude": ("ecg", "intervals", "resp"),
}
"""The signals that each kind of edit applies to."""


@dataclass(frozen=True)
class StoredRecording:
    """One block of one file, as the study holds it."""

    id: int
    participant: str
    name: str
    format: str
    device: str
    started: str
    duration_s: float
    channels: tuple[Mapping[str, Any], ...]
    """Each with `name`, `rate`, `samples` and `unit`."""
    events: tuple[Mapping[str, Any], ...]
    """Each with `time_s` and `text`."""
    ecg: str | None
    resp: str | None
    spans: Mapping[str, tuple[float, float]]
    """Start and end in seconds, by session."""
    notes: str


def checked_span(start_s: float, end_s: float, duration_s: float, name: str) -> tuple[float, float]:
    """Return a span that lies within the recording `name`, or refuse."""
    if not (math.isfinite(start_s) and math.isfinite(end_s)) or start_s < 0:
        raise StudyError(f"{start_s:g} to {end_s:g} s is not a span of time. Times count up from 0.")
    if start_s >= duration_s or end_s > duration_s + END_TOLERANCE_S:
        edge, time_s = ("starts", start_s) if start_s >= duration_s else ("ends", end_s)
        raise StudyError(
            f"The span {edge} at {time_s:g} s, beyond the end of {name}, which lasts {duration_s:g} s. "
            "Correct the time, or leave the end blank to run to the end of the file."
        )
    if end_s <= start_s:
        raise StudyError(f"The span ends at {end_s:g} s, which is not after its start at {start_s:g} s.")
    return start_s, min(end_s, duration_s)


def put_span(
    db: Db,
    person: Participant,
    session: Session,
    recording: Recording,
    bounds: tuple[float, float],
    overwrite_hint: str | None,
) -> bool:
    """Make part of a recording a participant's session, and return whether anything changed.

    If the session is already something else, the refusal ends in `overwrite_hint`; None overwrites.
    """
    span = db.exec(select(Span).filter_by(participant_id=person.id, session_id=session.id)).first()
    old = None
    if span is not None:
        if (span.recording_id, span.start_s, span.end_s) == (recording.id, *bounds):
            return False
        old = _describe(db, span)
        if overwrite_hint is not None:
            raise StudyError(
                f"{person.code} already has a recording for '{session.name}': {old}. {overwrite_hint}"
            )
        db.delete(span)
        db.flush()
    start_s, end_s = bounds
    span = Span(
        recording_id=recording.id,
        participant_id=person.id,
        session_id=session.id,
        start_s=start_s,
        end_s=end_s,
    )
    db.add(span)
    audit.record(db, "set session span", session.name, person=person, old=old, new=_describe(db, span))
    return True


def _describe(db: Db, span: Span) -> str:
    name = public_name(*find_recording(db, span.recording_id))
    return f"{name}, {span.start_s:g} to {span.end_s:g} s"


def channel_name(recording: Recording, role: str) -> str | None:
    """Return the name of the channel that serves as `ecg` or `resp`."""
    source = recording.sources.get(role)
    return recording.channels[source["channel"]]["name"] if source else None


def find_recording(db: Db, recording_id: int) -> tuple[Recording, Participant]:
    recording = db.get(Recording, recording_id)
    if recording is None:
        raise StudyError(f"There is no recording {recording_id}. It may have just been removed.")
    return recording, db.get_one(Participant, recording.participant_id)


def has_edits(db: Db, recording: Recording) -> bool:
    return db.exec(select(ManualEdit.id).filter_by(recording_id=recording.id)).first() is not None


def public_name(recording: Recording, person: Participant) -> str:
    """Labs name files after people. In exports and the audit trail, such a file goes by its number."""
    return f"recording {recording.id}" if mentions(recording.name, person.name) else recording.name


def unique_name(db: Db, person: Participant, name: str) -> str:
    """Tell `pre/ecg.edf` from `post/ecg.edf`, in exports and in `study remove`."""
    taken = set(db.exec(select(Recording.name).filter_by(participant_id=person.id)))
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in names if each not in taken)


def as_edit(row: ManualEdit) -> "Edit":
    from analysis.signals import Edit

    return Edit(cast("EditKind", row.kind), row.time_s, row.end_s, row.reason)


@checked
class Recordings:
    """A study's recordings. A change here marks the results that depend on it as out of date."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def find(self, participant: str | None = None) -> list[StoredRecording]:
        """Return the recordings of one participant, or of everyone."""
        with self._store.reading() as db:
            roster = Roster(db)
            only = {} if participant is None else {"participant_id": roster.participant(participant).id}
            order = {session.id: session.position for session in roster.sessions}
            spans: dict[int, dict[str, tuple[float, float]]] = {}
            for span in sorted(db.exec(select(Span).filter_by(**only)), key=lambda s: order[s.session_id]):
                name = roster.session_name(span.session_id)
                spans.setdefault(span.recording_id, {})[name] = (span.start_s, span.end_s)
            query = select(Recording, Participant.code).filter_by(**only).join(Participant)
            return [
                StoredRecording(
                    r.id, code, r.name, r.format, r.device, r.started, r.duration_s, tuple(r.channels),
                    tuple(r.events), channel_name(r, "ecg"), channel_name(r, "resp"), spans.get(r.id, {}),
                    r.notes,
                )
                for r, code in db.exec(query.order_by(col(Recording.id)))
            ]  # fmt: skip

    def describe(self, recording_id: int, *, notes: str | None = None, device: str | None = None) -> None:
        """Set the interview notes or the device's name."""
        with self._store.writing() as db:
            recording, person = find_recording(db, recording_id)
            set_texts(db, person, recording, {"notes": notes, "device": device})

    def set_channels(self, recording_id: int, *, ecg: str | None, resp: str | None) -> None:
        """Choose the ECG and respiration channels, by name or number. None means that there is none."""
        from study.importers.channels import reassign_channels

        reassign_channels(self._store, recording_id, {"ecg": ecg, "resp": resp})

    def set_span(self, recording_id: int, session: str, start_s: float, end_s: float) -> None:
        """Make part of the recording its participant's session, in place of what was there."""
        with self._store.writing() as db:
            recording, person = find_recording(db, recording_id)
            bounds = checked_span(start_s, end_s, recording.duration_s, recording.name)
            put_span(db, person, Roster(db).attended_session(session, person), recording, bounds, None)

    def remove_span(self, participant: str, session: str) -> None:
        """Take a session's span away. The recording and its edits stay."""
        with self._store.writing() as db:
            roster = Roster(db)
            person = roster.participant(participant)
            when = roster.attended_session(session, person)
            span = db.exec(select(Span).filter_by(participant_id=person.id, session_id=when.id)).first()
            if span is None:
                raise StudyError(f"{person.code} has no recording for '{when.name}'.")
            audit.record(db, "remove session span", when.name, person=person, old=_describe(db, span))
            db.delete(span)

    def remove(self, recording_id: int) -> None:
        """Delete a recording with its spans, edits and results, and the study's copy of its file."""
        with self._store.writing() as db:
            recording, person = find_recording(db, recording_id)
            audit.record(
                db, "remove recording", public_name(recording, person), person=person, old=recording.file_hash
            )
            queue_removal(db, recording)
        self._store.finish_removals()

    def edits(self, recording_id: int) -> list["Edit"]:
        """Return the manual edits, oldest first."""
        with self._store.reading() as db:
            query = select(ManualEdit).filter_by(recording_id=recording_id).order_by(col(ManualEdit.id))
            return [as_edit(row) for row in db.exec(query)]

    def add_edit(self, recording_id: int, edit: "Edit") -> None:
        """Add or remove a beat or breath, or exclude a span."""
        with self._store.writing() as db:
            recording, person = find_recording(db, recording_id)
            row = _checked_edit(edit, recording)
            db.add(row)
            audit.record(
                db, "add edit", public_name(recording, person), person=person, new=asdict(as_edit(row))
            )

    def undo_edit(self, recording_id: int) -> "Edit | None":
        """Take back the latest edit and return it, or None when there is none."""
        with self._store.writing() as db:
            recording, person = find_recording(db, recording_id)
            query = (
                select(ManualEdit).filter_by(recording_id=recording_id).order_by(col(ManualEdit.id).desc())
            )
            if (row := db.exec(query).first()) is None:
                return None
            db.delete(row)
            audit.record(
                db, "undo edit", public_name(recording, person), person=person, old=asdict(as_edit(row))
            )
            return as_edit(row)


def set_texts(db: Db, person: Participant, recording: Recording, texts: Mapping[str, str | None]) -> bool:
    """Set a recording's notes, device or start time, where given. Return whether anything changed."""
    new = {key: text.strip() for key, text in texts.items() if text is not None}
    new = {key: text for key, text in new.items() if text != getattr(recording, key)}
    if new:
        old = {key: getattr(recording, key) for key in new}
        audit.record(db, "edit recording", public_name(recording, person), person=person, old=old, new=new)
        recording.sqlmodel_update(new)
    return bool(new)


def _checked_edit(edit: "Edit", recording: Recording) -> ManualEdit:
    from analysis.signals import Edit

    if not (isinstance(edit, Edit) and isinstance(edit.time_s, Real) and isinstance(edit.end_s or 0, Real)):
        raise StudyError(f"{edit!r} is not an edit. Give one such as Edit('remove_beat', 12.3).")
    if edit.kind not in EDIT_ROLES:
        raise StudyError(f"'{edit.kind}' is not a kind of edit. Kinds: {', '.join(EDIT_ROLES)}.")
    if not any(role in recording.sources for role in EDIT_ROLES[edit.kind]):
        raise StudyError(f"{recording.name} has no channel for that edit. Assign its channels first.")
    row = ManualEdit(recording_id=recording.id, kind=edit.kind, time_s=float(edit.time_s))
    if edit.kind == "exclude":
        if edit.end_s is None or not str(edit.reason or "").strip():
            raise StudyError("An excluded span needs its end and a reason.")
        _, row.end_s = checked_span(row.time_s, float(edit.end_s), recording.duration_s, recording.name)
        row.reason = str(edit.reason).strip()
    elif not 0 <= edit.time_s <= recording.duration_s + END_TOLERANCE_S:
        raise StudyError(
            f"{edit.time_s:g} s is outside {recording.name}, which lasts {recording.duration_s:g} s."
        )
    return row
