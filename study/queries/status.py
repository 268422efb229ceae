"""What is entered, missing, flagged or out of date, for each participant and session."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sqlmodel import col, select

from analysis.layout import Layout
from study.config import Config
from study.entry.roster import Roster
from study.entry.withheld import explain, withheld_covariates
from study.pipeline.plan import NOT_ANALYSED, RecordingPlan, effective_config, make_plan
from study.queries.forms import FormsAt, FormState, form_states
from study.queries.named import resolve_names
from study.store.database import Db
from study.store.folder import Store
from study.store.model import (
    Info,
    OutsideValue,
    Participant,
    Questionnaire,
    Recording,
    Result,
    ResultValue,
    Span,
)

RecordingState = Literal["", "excluded", "not analysed", "out of date", "failed", "flagged", "analysed"]


@dataclass(frozen=True)
class SessionStatus:
    """An empty state means that nothing is entered. `remarks` say why something is flagged or out of date."""

    recording: RecordingState = ""
    form: FormState = ""
    outside_values: bool = False
    remarks: tuple[str, ...] = ()
    forms: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The key of each stored questionnaire, with `agreed` or `settled` if it was entered twice."""
    reviewed: str = ""
    """The date on which a person reviewed the recording, if anyone has."""


@dataclass(frozen=True)
class ParticipantStatus:
    code: str
    group: str
    excluded: str
    sessions: Mapping[str, SessionStatus]
    """Only those with data. The key is empty for data that belong to no session."""
    name: str = field(default="", repr=False)
    sex: str = ""
    age: float | None = None
    notes: str = ""


@dataclass(frozen=True)
class Status:
    """A study at a glance."""

    title: str
    design: str
    simulated: bool
    layout: Layout
    participants: tuple[ParticipantStatus, ...]
    last_instrument: str = ""
    """The key of the questionnaire that was entered last, if any."""
    instruments: Mapping[str, str] = field(default_factory=dict)
    """The name of each questionnaire that the study uses, by key."""
    doubts: tuple[str, ...] = ()
    """Settings that name nothing, and columns that are withheld until the user has judged them."""

    def remarks(self) -> list[str]:
        """Return a line for each exclusion, and for each session that needs a look."""
        lines = list(self.doubts)
        for person in self.participants:
            if person.excluded:
                lines.append(f"{person.code} is excluded: {person.excluded}")
                continue
            for session, state in person.sessions.items():
                if state.remarks:
                    kind = f"{state.recording}: " if state.recording in ("out of date", "failed") else ""
                    lines.append(
                        f"{person.code}{', ' * bool(session)}{session}: {kind}{'; '.join(state.remarks)}"
                    )
        return lines

    def recording_counts(self) -> Counter[str]:
        """Count the recorded sessions by state."""
        return Counter(s.recording for p in self.participants for s in p.sessions.values() if s.recording)


_Place = tuple[int, int | None]


def read_status(store: Store) -> Status:
    config = store.config()
    with store.reading() as db:
        roster, info = Roster(db), db.exec(select(Info)).one()
        recordings, (forms, instruments) = _recording_states(db, config), form_states(db)
        outside = _places_with_outside_values(db, roster)
        dates = db.exec(select(Span.participant_id, Span.session_id, Recording.reviewed).join(Recording))
        reviewed: dict[_Place, str] = {(person, session): day for person, session, day in dates}
        sessions: dict[int, dict[str, SessionStatus]] = defaultdict(dict)
        for place in sorted({*recordings, *forms, *outside}, key=lambda place: place[1] or 0):
            recording, remarks = recordings.get(place, ("", ()))
            at = forms.get(place, FormsAt())
            status = SessionStatus(
                recording, at.state, place in outside, remarks + at.remarks, at.forms, reviewed.get(place, "")
            )
            sessions[place[0]][roster.session_name(place[1])] = status
        groups = {group.id: group.name for group in roster.groups}
        people = tuple(
            ParticipantStatus(
                p.code, groups[p.group_id], p.excluded, sessions.get(p.id, {}), p.name, p.sex, p.age, p.notes
            )
            for p in db.connection().execute(select(Participant).order_by(col(Participant.id)))
        )
        last = db.exec(select(Questionnaire.instrument).order_by(col(Questionnaire.id).desc()).limit(1))
        doubts = [*resolve_names(db, config).remarks(), explain(withheld_covariates(db, config.privacy))]
        return Status(
            config.title,
            info.design,
            info.simulated,
            roster.layout(),
            people,
            last.first() or "",
            instruments,
            tuple(filter(None, doubts)),
        )


def _places_with_outside_values(db: Db, roster: Roster) -> set[_Place]:
    """Look each place up in the index. DISTINCT would read every value."""
    places: set[_Place] = set()
    for session_id in (None, *(session.id for session in roster.sessions)):
        own = select(OutsideValue.id).filter_by(participant_id=Participant.id, session_id=session_id)
        places |= {(key, session_id) for key in db.exec(select(Participant.id).where(own.exists()))}
    return places


def _recording_states(db: Db, config: Config) -> dict[_Place, tuple[RecordingState, tuple[str, ...]]]:
    states: dict[_Place, tuple[RecordingState, tuple[str, ...]]] = dict.fromkeys(
        db.exec(select(Span.participant_id, Span.session_id)), ("excluded", ())
    )
    doubts = _doubts(db, config)
    for plan in make_plan(db, effective_config(db, config)):
        for span in plan.spans:
            states[span.participant_id, span.session_id] = _span_state(plan, span.id, doubts[span.id])
    return states


def _span_state(
    plan: RecordingPlan, span_id: int, doubts: list[str]
) -> tuple[RecordingState, tuple[str, ...]]:
    steps = [step for step in plan.steps if step.span_id in (None, span_id)]
    reasons = tuple(dict.fromkeys(reason for step in steps for reason in step.stale or step.aged))
    if NOT_ANALYSED in reasons:
        return "not analysed", ()
    if reasons:
        return "out of date", reasons
    if plan.failed:
        return "failed", tuple(plan.problems)
    remarks = (*plan.problems, *doubts)
    return ("flagged" if remarks else "analysed"), remarks


def _doubts(db: Db, config: Config) -> dict[int | None, list[str]]:
    doubts = defaultdict(list)
    query = select(Result.span_id, ResultValue.measure, ResultValue.value, ResultValue.note).join(Result)
    watched = col(ResultValue.measure).in_(["heart_rate", "usable_time", "corrected_beats"])
    for span_id, measure, value, note in db.exec(query.where(watched)):
        if measure == "heart_rate" and value is None:
            doubts[span_id].append(f"no heart rate: {note}")
        elif measure == "usable_time" and value is not None and value < config.quality.min_usable_percent:
            doubts[span_id].append(f"only {value:.0f} % of the time is usable")
        elif (
            measure == "corrected_beats"
            and value is not None
            and value > config.hrv.doubtful_corrected_percent
        ):
            doubts[span_id].append(f"{value:.1f} % of the beats were corrected or dropped")
    return doubts
