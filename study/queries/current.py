"""Stored signal results, given out only when they are current."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sqlmodel import col, select

from analysis.dataset import RecordedSession, Traces
from analysis.results import SessionSignals, Windows
from analysis.sensors import sensor_for
from analysis.signals import Beats, Breaths, Exclusion, Signal
from analysis.wording import some
from study.entry.recordings.edits import EDIT_STEPS
from study.entry.recordings.rows import public_name
from study.entry.roster import Roster
from study.errors import StudyError, StudyWarning
from study.pipeline import recipes
from study.pipeline.plan import RecordingPlan
from study.pipeline.results import ResultsChangedError, load_signal_result
from study.store.arrays import unpack_windows
from study.store.database import Db
from study.store.folder import Store
from study.store.model import Recipe, Result, ResultEpoch, ResultSignal, ResultValue, ResultWindows, Span
from study.store.sources import channel_of

_NAMED_AT_MOST = 5
Place = tuple[str, str, str]
"""A participant, their group and a session."""


def is_current(plans: Sequence[RecordingPlan]) -> bool:
    return not any(step.stale for plan in plans for step in plan.steps)


def require_current(plans: Sequence[RecordingPlan]) -> None:
    """Refuse if any result is out of date, and warn of those that other software made."""
    stale = {p.label: reasons for p in plans if (reasons := [r for step in p.steps for r in step.stale])}
    if stale:
        lines = [f"  {label}: {'; '.join(dict.fromkeys(reasons))}" for label, reasons in stale.items()]
        if len(lines) > _NAMED_AT_MOST:
            lines[_NAMED_AT_MOST:] = [f"  and {len(lines) - _NAMED_AT_MOST} more"]
        count = "1 recording" if len(stale) == 1 else f"{len(stale)} recordings"
        raise StudyError(
            "\n".join([f"The results of {count} are out of date:", *lines, "Run `study analyze` first."])
        )
    if aged := dict.fromkeys(reason for plan in plans for step in plan.steps for reason in step.aged):
        message = (
            f"These results predate the installed software ({'; '.join(aged)}). `study analyze` redoes them."
        )
        warnings.warn(message, StudyWarning, stacklevel=2)
    if failed := [plan.label for plan in plans if plan.failed]:
        names = some(failed, _NAMED_AT_MOST)
        warnings.warn(
            f"Values are missing for failed recordings: {names}. See `study status`.", StudyWarning, 2
        )


class SignalResults:
    """The results of a set of plans. Later reads fetch the very same rows, or say that they have changed."""

    def __init__(self, store: Store, roster: Roster, plans: Sequence[RecordingPlan]) -> None:
        self._store = store
        self.plans = plans
        self._spans: dict[Place, tuple[RecordingPlan, Span]] = {}
        self._places: dict[int | None, Place] = {}
        self._last: tuple[RecordingPlan, tuple[Beats | None, Breaths | None], Any, Any] | None = None
        order = {session.id: session.position for session in roster.sessions}
        pairs = [(plan, span) for plan in plans for span in plan.spans]
        for plan, span in sorted(pairs, key=lambda pair: (pair[1].participant_id, order[pair[1].session_id])):
            group = roster.group_of(roster.participant(plan.participant)).name
            place = plan.participant, group, roster.session_name(span.session_id)
            self._spans[place] = plan, span
            self._places |= {step.result_id: place for step in plan.steps if step.span_id == span.id}
        self._by_session = {(place[0], place[2]): found for place, found in self._spans.items()}
        self._names = {
            p.recording.id: public_name(p.recording, roster.participant(p.participant)) for p in plans
        }

    def name_of(self, plan: RecordingPlan) -> str:
        """Return the name under which a recording is exported."""
        return self._names[plan.recording.id]

    def _rows(self, db: Db, query: Any) -> Iterator[tuple[Place, Any]]:
        for row in db.connection().execute(query):
            if place := self._places.get(row.result_id):
                yield place, row

    def values(self, db: Db) -> Iterator[tuple[Place, str, float | None, str]]:
        return ((place, r.measure, r.value, r.note) for place, r in self._rows(db, select(ResultValue)))

    def epochs(self, db: Db) -> list[tuple[Any, ...]]:
        order = {place: index for index, place in enumerate(self._spans)}
        rows = sorted(self._rows(db, select(ResultEpoch)), key=lambda pair: (order[pair[0]], pair[1].start_s))
        return [(*place, row.start_s, row.end_s, row.n, row.m) for place, row in rows]

    def versions(self, db: Db) -> dict[str, str]:
        """Return the software behind the results. Several versions of one name are listed together."""
        used = {
            recipe_id
            for key, recipe_id in db.exec(select(Result.id, Result.recipe_id))
            if key in self._places
        }
        found: dict[str, dict[str, None]] = {}
        for recipe in db.exec(select(Recipe).order_by(col(Recipe.id))):
            for name, version in recipe.software.items() if recipe.id in used else ():
                found.setdefault(name, {})[version] = None
        return {name: " and ".join(each) for name, each in found.items() if name != recipes.CODE}

    def recorded(self, db: Db) -> Iterator[RecordedSession]:
        excluded = dict(db.exec(select(ResultSignal.result_id, ResultSignal.excluded)).all())
        for place, (plan, span) in self._spans.items():
            recording = plan.recording
            spans = {
                Exclusion(max(start_s, span.start_s), min(end_s, span.end_s), reason)
                for step in plan.steps
                for start_s, end_s, reason in excluded.get(step.result_id or 0, ())
                if start_s < span.end_s and end_s > span.start_s
            }
            edits = [
                e for e in plan.edits if e.time_s <= span.end_s and (e.end_s or e.time_s) >= span.start_s
            ]
            heart, lungs = (sensor_for(step, recording.sources) for step in recipes.SIGNAL_STEPS)
            yield RecordedSession(
                *place,
                recording=self.name_of(plan),
                format=recording.format,
                device=recording.device,
                ecg_rate_hz=recording.sources.get("ecg", {}).get("rate_hz"),
                resp_rate_hz=recording.sources.get("resp", {}).get("rate_hz"),
                start_s=span.start_s,
                end_s=span.end_s,
                edit_count=sum(bool(EDIT_STEPS[edit.kind]) for edit in edits),
                excluded=tuple(sorted(spans)),
                failure="; ".join(plan.problems),
                notes=recording.notes,
                beat_sensor=heart.key if heart else "",
                breath_sensor=lungs.key if lungs else "",
                pulse_rate_hz=recording.sources.get("pulse", {}).get("rate_hz"),
                resp_offset_s=recording.sources.get("resp", {}).get("second", {}).get("offset_s"),
                corrected=recording.corrected,
                reviewed=bool(recording.reviewed),
            )

    def windows(self, measure: str) -> Mapping[tuple[str, str], Windows]:
        with self._store.reading() as db:
            if not set(db.exec(select(Result.id))) >= set(self._places):
                raise ResultsChangedError
            found = dict(self._rows(db, select(ResultWindows).where(ResultWindows.measure == measure)))
        return {(p[0], p[2]): unpack_windows(found[p].arrays) for p in self._spans if p in found}

    def found(self, plan: RecordingPlan) -> tuple[Beats | None, Breaths | None]:
        """Return a recording's beats and breaths, where it has them."""
        with self._store.reading() as db:
            beats, breaths = (
                step and load_signal_result(db, step) for step in map(plan.signal, recipes.SIGNAL_STEPS)
            )
        return beats if isinstance(beats, Beats) else None, breaths if isinstance(breaths, Breaths) else None

    def traces(self, participant: str, session: str) -> Traces:
        plan, span = self._by_session[participant, session]
        # A recording's sessions are asked for in a row, so the last one read is kept.
        if self._last is None or self._last[0] is not plan:
            self._last = plan, self.found(plan), self._raw(plan, "beats"), self._raw(plan, "breaths")
        _, found, heart, lungs = self._last
        return Traces(SessionSignals(span.start_s, span.end_s, *found), heart, lungs)

    def _raw(self, plan: RecordingPlan, step: str) -> Signal | None:
        try:
            return channel_of(step, self._store.root, plan.recording)
        except StudyError as error:
            warnings.warn(f"The signal of {plan.label} cannot be drawn: {error}.", StudyWarning, stacklevel=2)
            return None
