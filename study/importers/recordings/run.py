"""Importing recordings: the files are prepared first, then all rows are stored in one transaction."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from sqlmodel import select

from analysis.sensors import SENSORS
from study.entry.conditions import condition_names, crossed_names
from study.entry.names import fold, printable
from study.entry.recordings.channels import contradictions, set_sources
from study.entry.recordings.edits import has_edits
from study.entry.recordings.rows import public_name, set_texts, unique_name
from study.entry.recordings.spans import put_span
from study.errors import StudyError
from study.importers.conditions import CONDITION, is_factor, occasion_names
from study.importers.recordings.channels import agrees, channels_used, keeping_blanks
from study.importers.recordings.manifest import Manifest, Request
from study.importers.recordings.prepare import Prepared, prepare
from study.importers.recordings.spans import Piece, cut, span_notes
from study.importers.recordings.withdrawn import without_erased
from study.importers.run import UPDATE_HINT, Import, ImportFlags, ImportSummary, blaming, importing
from study.readers.options import TableOptions
from study.readers.recordings.channels import lone_unnamed_signal
from study.readers.recordings.contents import Block
from study.readers.recordings.inspection import shape_note
from study.store import audit
from study.store.folder import Store, stored_paths
from study.store.model import Participant, Recording, Session, Span
from study.store.sources import second_files, sources_of
from study.store.vault import staging

_JOIN_HINT = "For respiration in a file of its own, give the heart's file with `resp_file`, or --resp-file."
_REUSE_LOOKS = 20


def import_recordings(
    store: Store,
    manifest: Manifest,
    flags: ImportFlags,
    options: TableOptions,
    progress: Callable[[int, int], None] | None = None,
) -> ImportSummary:
    """Copy the files into the study, and give each participant's sessions their spans."""
    manifest = without_erased(store, manifest)
    problems = manifest.problems
    with staging(store.root, store.discard) as stage:
        items = prepare(stage, manifest.requests, options, problems, progress or (lambda done, total: None))
        with importing(store, "import recordings", problems, flags) as run:
            run.notes += manifest.notes
            run.warnings += manifest.warnings
            requests = _under_conditions(run, [i if isinstance(i, Request) else i.request for i in items])
            writer = _Writer(run, any(request.session for request in requests))
            for item, request in zip(items, requests, strict=True):
                with blaming(problems, request.row, None):
                    person = run.participant(request.participant, request.group)
                    run.change(person, {}, {})  # A newcomer's arrival is audited before their recording.
                    session = run.session(request.session, person) if request.session else None
                    if isinstance(item, Prepared):
                        writer.add(replace(item, request=request), person, session)
            problems.raise_if_any()
            run.notes += [*shape_note(writer.blocks), *span_notes(writer.spans)]
            writer.check_other_sessions()
            problems.raise_if_any()
            if not flags.dry_run:
                stage.move_in(
                    [path for recording in writer.touched.values() for path in stored_paths(recording)]
                )
    store.finish_removals()
    return run.summary()


def _under_conditions(run: Import, requests: list[Request]) -> list[Request]:
    """Name each session under its condition. Only a manifest's column can mean something else."""
    rows = [each.row for each in requests]
    codes = [each.participant for each in requests]
    sessions, conditions = [each.session for each in requests], [each.condition for each in requests]
    if not any(conditions):
        return requests
    if any(rows) and not is_factor(run, codes, sessions, conditions):
        run.warnings.append(f"These columns are not used: {CONDITION}.")
        return [replace(request, condition="") for request in requests]
    if len(crossed_names(run.roster)) > 1:  # With no session, a file is cut into those of its condition.
        known = condition_names(run.roster)
        conditions = ["" if not r.session and fold(r.condition) in known else r.condition for r in requests]
    names = occasion_names(run, rows, sessions, conditions)
    return [replace(request, session=name) for request, name in zip(requests, names, strict=True)]


class _Writer:
    def __init__(self, run: Import, names_sessions: bool) -> None:
        self._run, self._names_sessions = run, names_sessions
        self.touched: dict[int, Recording] = {}
        self.spans: list[tuple[str, str, Piece]] = []
        self.blocks: list[tuple[str, Block]] = []
        """Those that are new or were read anew, by the name of their file."""
        self._given: dict[tuple[int, int], Request] = {}
        self._reread_ids: list[int] = []
        self._retimed: set[int] = set()

    def add(self, item: Prepared, person: Participant, session: Session | None) -> None:
        run, request = self._run, item.request
        layout = run.roster.layout()
        cells = layout.cells_of(run.roster.group_of(person).name)
        if session is None and (condition := fold(request.condition)):
            cells = tuple(
                cell for cell in cells if fold(layout.occasion(cell.session).condition) == condition
            )
        placeholders = {each.name for each in run.roster.sessions if each.provisional}
        if session is None and placeholders and self._names_sessions:
            raise StudyError("The session is blank, though other rows have one. Fill it in.")
        # Once the first file's blocks have named the sessions, the placeholder no longer counts.
        cells = tuple(cell for cell in cells if cell.session not in placeholders) or cells
        may_add_sessions = len(placeholders) == len(run.roster.sessions)
        if len(run.roster.sessions) - len(placeholders) <= 1:
            cells = tuple(replace(cell, planned_s=None) for cell in cells)  # The only session takes it whole.
        for piece in cut(request, item.contents.blocks, cells, may_add_sessions):
            self._add_piece(item, person, session or self._session(piece, person), piece)
        name = request.file.name
        run.warnings += [text if name in text else f"{name}: {text}" for text in item.contents.warnings]

    def _session(self, piece: Piece, person: Participant) -> Session:
        """Return the session that a cut gave. Taking the placeholder does not make it a real one."""
        return self._run.roster.find_session(piece.session) or self._run.session(piece.session, person)

    def _add_piece(self, item: Prepared, person: Participant, session: Session, piece: Piece) -> None:
        run, request = self._run, item.request
        first = self._given.setdefault((person.id, session.id), request)
        if first is not request:
            place = f"row {first.row}" if first.row else first.file.name
            raise StudyError(
                f"{person.code} at '{session.name}' is a duplicate of {place}. A participant has one "
                "recording per session: give this one its own session."
                + f" {_JOIN_HINT}"
                * (len(_steps(item.sources[piece.block])) == 1)
            )
        span = run.db.exec(select(Span).filter_by(participant_id=person.id, session_id=session.id)).first()
        recording = self._recording(item, person, piece.block, span)
        bounds = piece.start_s, piece.end_s
        hint = run.overwrite_hint
        if span is not None and (lost := self._lost_with(span, recording)):
            hint = (
                hint and f"--update would put {request.file.name} in its place, with no {lost}. {_JOIN_HINT}"
            )
            run.warnings.append(f"{person.code} at '{session.name}' is left with no {lost}. {_JOIN_HINT}")
        changed = put_span(run.db, person, session, recording, bounds, hint)
        run.count("recorded session", span is not None, changed)
        self._describe(recording, person, request)
        if changed:
            self.spans.append((person.code, session.name, piece))
            self._warn_of_channels(item, piece, recording)
        run.warnings += [piece.warning] if piece.warning else []
        if changed:
            self._warn_of_reuse(recording, person, session, piece)

    def _lost_with(self, span: Span, recording: Recording) -> str:
        """Name the sensors that a session would lose, if the new recording holds only what it lacks."""
        old = self._run.db.get_one(Recording, span.recording_id)
        if _steps(old.sources) & _steps(recording.sources):
            return ""
        return " or ".join(SENSORS[key].label for key in old.sources)

    def _recording(self, item: Prepared, person: Participant, number: int, span: Span | None) -> Recording:
        """Return the stored recording that a request means, after adding it if need be."""
        run, request, sources = self._run, item.request, item.sources[number]
        query = select(Recording).filter_by(participant_id=person.id, file_hash=item.file_hash, block=number)
        copies = sorted(run.db.exec(query), key=lambda each: span is None or each.id != span.recording_id)
        found = next((each for each in copies if agrees(each, item, sources)), None)
        current = next((each for each in copies if span and each.id == span.recording_id), None)
        if current is not None and found is not current and not run.flags.update:
            raise StudyError(
                f"{person.code} already has {request.file.name}, with other channels, another rate or other "
                f"options. {UPDATE_HINT}"
            )
        # An earlier row that settled on this recording must keep the channels that it named.
        if found is None and current and current.id not in self.touched and not self._is_kept(item, current):
            found = self._reread(item, person, current)
        elif found is None:
            found = self._new_recording(item, person, number)
        if current is not None and found is not current and has_edits(run.db, current):
            run.warnings.append(f"{person.code}'s manual edits stay with {current.name}, not {found.name}.")
        self.touched[found.id] = found
        return found

    def _is_kept(self, item: Prepared, recording: Recording) -> bool:
        """Whether a file that an earlier release timed otherwise must stay as it is, for its edits' sake."""
        length_s = item.contents.blocks[recording.block - 1].duration_s
        is_retimed = not math.isclose(recording.duration_s, length_s)
        is_same_request = item.read_options.get("rate_hz") == recording.read_options.get("rate_hz")
        return is_retimed and is_same_request and has_edits(self._run.db, recording)

    def _reread(self, item: Prepared, person: Participant, recording: Recording) -> Recording:
        """Give a stored recording other channels or another rate. A blank channel stays as it is."""
        run, sources = self._run, dict(item.sources[recording.block])
        if math.isclose(recording.duration_s, item.contents.blocks[recording.block - 1].duration_s):
            if dict(item.read_options) == recording.read_options:
                sources = keeping_blanks(item.request.setup, sources, sources_of(recording))
        elif has_edits(run.db, recording):
            raise StudyError(
                f"{recording.name} has manual edits, whose times would be wrong at another rate. Undo them, "
                "or delete the recording with `study remove`, first."
            )
        else:
            self._retimed.add(recording.id)
        if (
            second_files(sources_of(recording))
            and not item.request.setup.names("breaths")
            and not second_files(sources)
        ):
            raise StudyError(
                f"{recording.name} has its respiration in a second file. Give `resp_file` again, or make "
                "`resp` 'none'."
            )
        set_texts(run.db, person, recording, {"corrected": item.request.setup.corrected})
        recording.sqlmodel_update(_facts(item, recording.block))
        set_sources(run.db, person, recording, sources)
        run.updated["recording"] += 1
        self._tell(item, recording)
        self._reread_ids.append(recording.id)
        return recording

    def check_other_sessions(self) -> None:
        """A recording that was read anew may hold sessions that no row named."""
        run = self._run
        for key in self._reread_ids:
            recording = self.touched[key]
            code = run.db.get_one(Participant, recording.participant_id).code
            for span in run.db.exec(select(Span).filter_by(recording_id=key)):
                if (span.participant_id, span.session_id) in self._given:
                    continue
                which = f"{code} at '{run.roster.session_name(span.session_id)}' is in {recording.name} too"
                if key in self._retimed:
                    advice = "Give its times at the new rate in the same import, or remove it first."
                    run.problems.add(None, None, f"{which}. {advice}")
                else:
                    run.warnings.append(f"{which}, and has the new channels.")

    def _new_recording(self, item: Prepared, person: Participant, number: int) -> Recording:
        run, sources = self._run, item.sources[number]
        name = printable(item.request.file.name) + f"#{number}" * (len(item.contents.blocks) > 1)
        recording = Recording(
            participant_id=person.id,
            name=unique_name(run.db, person, name),
            file_hash=item.file_hash,
            path=next(iter(item.files)),
            files={**item.files, **second_files(sources)},
            sources={role: source.stored() for role, source in sources.items()},
            device=item.request.device or item.contents.device,
            corrected=bool(item.request.setup.corrected),
            **_facts(item, number),
        )
        run.db.add(recording)
        run.db.flush()
        run.added["recording"] += 1
        audit.record(
            run.db, "add recording", public_name(recording, person), person=person, new=item.file_hash
        )
        self._tell(item, recording)
        return recording

    def _tell(self, item: Prepared, recording: Recording) -> None:
        """Say what was made of a file that is new, or was read anew."""
        run, block = self._run, item.contents.blocks[recording.block - 1]
        self.blocks.append((item.request.file.name, block))
        run.notes.append(channels_used(recording))
        run.warnings += contradictions(block, item.sources[recording.block])
        if joined := item.joined.get(recording.block):
            run.notes.append(joined.note)
            run.warnings += joined.warnings

    def _describe(self, recording: Recording, person: Participant, request: Request) -> None:
        """Add the row's notes to the recording's, and set its device."""
        texts = {}
        if request.notes and request.notes not in recording.notes:
            texts["notes"] = f"{recording.notes}\n{request.notes}"
        if request.device and (self._run.flags.update or not recording.device):
            texts["device"] = request.device
        set_texts(self._run.db, person, recording, texts)

    def _warn_of_channels(self, item: Prepared, piece: Piece, recording: Recording) -> None:
        guessed = "ecg" in recording.sources and not item.request.setup.channels.get("ecg")
        if guessed and lone_unnamed_signal(item.contents.blocks[piece.block - 1]):
            self._run.warnings.append(
                "A file's only signal was taken as the ECG, though its name does not say so. "
                "If it is a pulse wave or breathing, import it again with --pulse or --resp, and --update."
            )

    def _warn_of_reuse(
        self, recording: Recording, person: Participant, session: Session, piece: Piece
    ) -> None:
        """The same signal twice is most often a slip in the manifest."""
        query = (
            select(Span, Recording)
            .join(Recording)
            .filter_by(file_hash=recording.file_hash, block=piece.block)
        )
        query = query.where(Span.start_s < piece.end_s, Span.end_s > piece.start_s)
        for span, other in self._run.db.exec(query.limit(_REUSE_LOOKS)):
            shared = any(source in other.sources.values() for source in recording.sources.values())
            if shared and (span.participant_id, span.session_id) != (person.id, session.id):
                code = self._run.db.get_one(Participant, span.participant_id).code
                self._run.warnings.append(
                    f"{person.code} at '{session.name}' uses the same signal as {code} at "
                    f"'{self._run.roster.session_name(span.session_id)}'. Check that this is meant."
                )
                return


def _steps(sensors: Iterable[str]) -> set[str]:
    return {SENSORS[key].gives for key in sensors}


def _facts(item: Prepared, number: int) -> dict[str, Any]:
    block = item.contents.blocks[number - 1]
    return {
        "read_options": dict(item.read_options),
        "block": number,
        "format": item.contents.format,
        "started": block.started.isoformat(timespec="seconds") if block.started else "",
        "duration_s": float(block.duration_s),
        "channels": [
            {"name": c.name, "rate": float(c.rate_hz), "samples": len(c.samples), "unit": c.unit}
            for c in block.channels
        ],
        "events": [{"time_s": float(event.time_s), "text": event.text} for event in block.events],
    }
