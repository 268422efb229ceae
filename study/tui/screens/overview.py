"""The first screen: participants by sessions, and the way to every other screen."""

from collections.abc import Mapping
from functools import partial
from textwrap import wrap
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from analysis.layout import NO_SESSION, Layout
from reports.document.text import counted
from study.queries.status import ParticipantStatus, SessionStatus, Status
from study.tui.dialogs.ask import Ask
from study.tui.flows import flow
from study.tui.forms.pile import Place
from study.tui.screens import people
from study.tui.screens.menu import take_step
from study.tui.screens.participants import ParticipantsScreen
from study.tui.screens.results import REPORT, ResultsScreen
from study.tui.text import BAD, FAINT, GOOD, INFO, WARN, one_line, plain
from study.tui.views import HELP
from study.tui.widgets.rows import GAP, Column, column

_MARKS = {
    "": ("·", FAINT),
    "entered": ("✓", GOOD),
    "twice": ("2", GOOD),
    "analysed": ("✓", GOOD),
    "reviewed": ("◉", GOOD),
    "excluded": ("✓", FAINT),
    "draft": ("½", WARN),
    "flagged": ("!", WARN),
    "not analysed": ("○", INFO),
    "out of date": ("*", INFO),
    "failed": ("✗", BAD),
}
_LEGEND = {
    "Form": {"entered": "entered", "twice": "entered twice", "draft": "half entered", "": "missing"},
    "Recording": {
        "analysed": "done", "not analysed": "new", "out of date": "outdated", "flagged": "flagged",
        "reviewed": "reviewed", "failed": "failed",
    },
}  # fmt: skip
_WIDE_CELL, _NARROW_CELL = len("Form ✓ Rec ✓"), len("F✓ R✓")
_ENTRIES = {"": "entered", "agreed": "entered twice and agreed", "settled": "entered twice and settled"}
_NOTHING = SessionStatus()


def _recorded_sessions(status: Status) -> frozenset[str]:
    """Return those in which a recording is missed: someone has one, or a length is planned."""
    found = {name for p in status.participants for name, state in p.sessions.items() if state.recording}
    return frozenset(found | {cell.session for cell in status.layout.cells if cell.planned_s})


def _formless_sessions(status: Status) -> frozenset[str]:
    """Return those in which no form is missed: people were given theirs once, and nobody has one there."""
    found = {name for p in status.participants for name, state in p.sessions.items() if state.form}
    return frozenset(status.layout.sessions if NO_SESSION in found else ()) - found


def _further_marks(state: SessionStatus) -> Text:
    """A review lifts no flag, so it stands beside any mark but that of a plain result."""
    seen = bool(state.reviewed) and state.recording != "analysed"
    return plain(_MARKS["reviewed"][0] * seen + "+" * state.outside_values, GOOD)


def _heading(layout: Layout, session: str, room: int) -> str:
    """Put a condition under its session, and break a name that lacks room. The list scrolls if it must."""
    occasion = layout.occasion(session)
    if occasion.session and occasion.condition:
        return f"{occasion.session}\n{occasion.condition}"
    first, *rest = wrap(session or "No session", max(room, 1), break_long_words=False)
    return f"{first}\n{' '.join(rest)}".strip()


def _legend(kind: str, words: Mapping[str, str]) -> Text:
    marks = (Text.assemble(_MARKS[key], (f" {word}", FAINT)) for key, word in words.items())
    return Text("  ").join([plain(kind.ljust(max(map(len, _LEGEND))), FAINT), *marks])


class OverviewScreen(people.PeopleScreen):
    HEADING = "Overview"
    ABOUT = (
        "A row per participant and a column per session. Each cell marks the forms (F) and the recording "
        "(R); + means imported measures. Forms that were given once stand under No session. A flag stays "
        "after a review (!◉). The lines below the list say why something is flagged or out of date. "
        "Everything is stored as you enter it."
    )
    LEGEND = Text("\n").join(_legend(kind, words) for kind, words in _LEGEND.items())
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("m", "step", "Menu of all steps", tooltip="Imports, the plan, settings, exports, backup…"),
        people.FORMS,
        people.RECORDINGS,
        people.NEW,
        people.EDIT,
        Binding("p", "participants", "People", tooltip="See details; exclude or erase someone"),
        Binding("g", "step('g')", "Groups", tooltip="Edit the groups and sessions"),
        people.SEARCH,
        people.FILTER,
        Binding("a", "step('a')", "Analyse", tooltip="Analyse what is new or changed, in the background"),
        Binding("s", "results", "Statistics", tooltip="Read the statistics"),
        REPORT,
        people.ALLOCATE,
        Binding("x", "exclude", show=False, tooltip=people.EXCLUDE.tooltip),
        Binding("delete", "erase", show=False, tooltip=people.ERASE.tooltip),
        HELP,
        Binding("q", "app.quit", "Quit", tooltip="Quit"),
    ]

    _sessions: tuple[str, ...] = ()
    _attended: frozenset[tuple[str, str]] = frozenset()
    _recorded: frozenset[str] = frozenset()
    _formless: frozenset[str] = frozenset()
    _wide = True
    _names: Mapping[str, str] = {}

    def columns(self, status: Status) -> list[Column]:
        everyone, layout = status.participants, status.layout
        self._names = status.instruments
        loose = any(NO_SESSION in person.sessions for person in everyone)
        self._sessions = (NO_SESSION,) * loose + layout.sessions
        self._attended = frozenset((cell.group, cell.session) for cell in layout.cells)
        self._recorded = _recorded_sessions(status)
        self._formless = _formless_sessions(status) & self._recorded
        further = max([1, *(len(_further_marks(s)) for p in everyone for s in p.sessions.values())])
        fixed = [column("Code", [p.code for p in everyone], 20), column("Group", layout.groups, 16)]
        spare = self.app.size.width - 3 - sum(width + GAP for _, width in fixed)
        room = spare // len(self._sessions) - GAP
        self._wide = room >= _WIDE_CELL + further
        least = (_WIDE_CELL if self._wide else _NARROW_CELL) + further
        return [*fixed, *(column(_heading(layout, name, room), [" " * least]) for name in self._sessions)]

    def cells(self, person: ParticipantStatus) -> list[Text | str]:
        if person.excluded:
            rest = [plain("excluded" * (not index), FAINT) for index in range(len(self._sessions))]
            return [one_line(person.code, f"strike {FAINT}"), one_line(person.group, FAINT), *rest]
        return [person.code, person.group, *(self._cell(person, session) for session in self._sessions)]

    def _cell(self, person: ParticipantStatus, session: str) -> Text:
        if session not in person.sessions and (person.group, session) not in self._attended:
            return Text()
        state = person.sessions.get(session, _NOTHING)
        form, recording = ("Form ", "Rec ") if self._wide else ("F", "R")
        twice = state.form == "entered" and all(state.forms.values())
        parts = [Text.assemble((form, FAINT), _MARKS["twice" if twice else state.form])]
        parts *= session not in self._formless
        if session in self._recorded:
            seen = state.reviewed and state.recording == "analysed"
            parts.append(Text.assemble((recording, FAINT), _MARKS["reviewed" if seen else state.recording]))
        return Text(" ").join(parts) + _further_marks(state)

    def describe(self, person: ParticipantStatus) -> Text:
        lines = [plain(f"Excluded: {person.excluded}", WARN)] if person.excluded else []
        for session, state in person.sessions.items():
            parts = [f"{self._names[key]} {_ENTRIES[again]}" for key, again in state.forms.items()]
            parts += [f"recording {state.recording}"] * bool(state.recording)
            stays = " (the flag stays)" * (state.recording == "flagged")
            parts += [f"reviewed on {state.reviewed}{stays}"] * bool(state.reviewed)
            parts += ["imported measures"] * state.outside_values
            remarks = plain("; ".join(state.remarks), WARN)
            said = Text(" · ").join(part for part in (plain(", ".join(parts)), remarks) if part)
            lines.append(Text.assemble(one_line(session or "No session", "bold"), "  ", said))
        lines += [Text.assemble(("Notes  ", "bold"), plain(person.notes))] if person.notes else []
        return Text("\n").join(lines) or plain(f"Nothing is entered for {person.code} yet.", FAINT)

    def summarise(self, status: Status) -> Text:
        states = [state for person in status.participants for state in person.sessions.values()]
        recordings = status.recording_counts()
        forms = sum(len(state.forms) for state in states)
        twice = sum(bool(again) for state in states for again in state.forms.values())
        seen = sum(bool(state.reviewed) for state in states)
        parts = [
            plain(counted(len(status.participants), "participant")),
            plain(counted(forms, "form") + f" ({twice:,} entered twice)" * bool(twice)),
            plain(counted(recordings.total(), "recorded session") + f" ({seen:,} reviewed ◉)" * bool(seen)),
        ]
        waiting = recordings["not analysed"] + recordings["out of date"]
        flagged = sum("flagged" in (state.form, state.recording) for state in states)
        notable = (
            (waiting, "to analyse", INFO),
            (flagged, "flagged", WARN),
            (recordings["failed"], "failed", BAD),
        )
        parts += [plain(f"{count:,} {word}", style) for count, word, style in notable if count]
        return Text(", ").join(parts)

    async def opened(self) -> None:
        """Offer the form that was left half entered."""
        drafts = await self.app.flows.call(self.app.study.forms.drafts)
        if not drafts:
            return
        draft = drafts[0]
        instrument = await self.app.flows.call(partial(self.app.study.questionnaires.get, draft.instrument))
        given = sum(answer is not None for answer in draft.answers)
        others = f" There are {len(drafts)} such forms; f lists them." if len(drafts) > 1 else ""
        message = f"The {instrument.name} of {draft.participant} has {given} of {len(draft.answers)} answers."
        offer = Ask("A form is half entered", message + others, {"enter": "Go on with it"}, "Later")
        offer.takes_answers = True
        if await self.app.flows.ask(offer):
            await self.enter_forms(Place(draft.participant, draft.session, draft.instrument))

    @flow
    async def action_step(self, key: str = "") -> None:
        await take_step(self.app, key)
        await self.reload()

    @flow
    async def action_participants(self) -> None:
        screen = ParticipantsScreen(self.code)
        await self.app.flows.ask(screen)
        await self.reload(screen.code)

    @flow
    async def action_results(self) -> None:
        await self.app.flows.ask(ResultsScreen())
        await self.reload()

    @flow
    async def action_report(self) -> None:
        await take_step(self.app, "w")
