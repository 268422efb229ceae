"""A searchable list of the participants, on which the overview and the participants screen both stand."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Input, Static

from study.entry.allocation.randomize import DrawOffer
from study.entry.names import fold
from study.entry.participants import Person
from study.queries.status import ParticipantStatus, Status
from study.store.folder import CONFIG_FILE, DATABASE_FILE
from study.tui.dialogs.ask import Ask, told
from study.tui.flows import flow
from study.tui.forms.pile import Place, read_pile
from study.tui.forms.screen import FormScreen
from study.tui.screens.person import erase_dialog, exclude_dialog, person_dialog
from study.tui.tasks.preparing import draw_one
from study.tui.tasks.task import perform
from study.tui.text import FAINT, WARN, plain
from study.tui.typeahead import Typed, key_of
from study.tui.views import Dialog, Page
from study.tui.widgets.bars import TitleBar
from study.tui.widgets.rows import Column, Rows

_WATCH_S = 2.0
_DOUBTFUL = {"flagged", "draft", "failed", "out of date", "not analysed"}
_NOTHING_TO_DRAW = (
    "A group is drawn for someone in 'unassigned', once the study has two groups. An order of conditions is "
    "drawn for someone who has no order and no data under any condition."
)
_FILTERS: dict[str, Callable[[ParticipantStatus, Sequence[str]], bool]] = {
    "everyone": lambda person, sessions: True,
    "to look at": lambda person, _: any(
        state.remarks or {state.form, state.recording} & _DOUBTFUL for state in person.sessions.values()
    ),
    "no form": lambda person, _: not any(s.forms for s in person.sessions.values()),
    "recording missing": lambda person, sessions: (
        not all(name in person.sessions and person.sessions[name].recording for name in sessions)
    ),
    "excluded": lambda person, _: bool(person.excluded),
}

FORMS = Binding("d", "forms", "Forms", tooltip="Type in questionnaires, starting with this participant")
RECORDINGS = Binding("r", "recordings", "Recordings", tooltip="Add and review this participant's recordings")
NEW = Binding("n", "new", "New", tooltip="Add a participant")
EDIT = Binding("e,enter", "edit", "Edit", tooltip="Edit this participant (also Enter)")
EXCLUDE = Binding("x", "exclude", "Exclude", tooltip="Exclude with a reason, or take an exclusion back")
ERASE = Binding("delete", "erase", "Erase", tooltip="Erase this participant for good, on withdrawal")
ALLOCATE = Binding("l", "allocate", show=False, tooltip="Draw this participant's group or order by lot")
SEARCH = Binding("slash", "search", "Search", tooltip="Search codes, names, groups and notes")
FILTER = Binding("f", "filter", "Filter", tooltip=f"List in turn: {', '.join(_FILTERS)}")


class PeopleScreen(Page):
    """It follows changes that other commands make to the study."""

    AUTO_FOCUS = "Rows"
    LEGEND: ClassVar[Text] = Text()

    def __init__(self, code: str = "") -> None:
        super().__init__()
        self.status: Status | None = None
        self.rows: Rows[ParticipantStatus] = Rows(self.cells)
        self._search = Input(placeholder="/ to search", compact=True, classes="control")
        self._first_code = code
        self._filter = next(iter(_FILTERS))
        self._searched: list[str] = []
        self._columns: list[Column] = []
        self._stamp: list[tuple[int, int]] = []
        self._watching = False

    @abstractmethod
    def columns(self, status: Status) -> list[Column]:
        """Return the list's columns."""

    @abstractmethod
    def cells(self, person: ParticipantStatus) -> list[Text | str]:
        """Return a participant's row."""

    @abstractmethod
    def describe(self, person: ParticipantStatus) -> Text:
        """Return the lines under the list, for the chosen participant."""

    @abstractmethod
    def summarise(self, status: Status) -> Text:
        """Return the line above the list."""

    def contents(self) -> ComposeResult:
        yield Static(id="summary")
        yield Horizontal(self._search, Static(id="listed"), id="search")
        yield self.rows
        if self.LEGEND:
            yield Static(self.LEGEND, id="legend")
        yield VerticalScroll(Static(id="about"), id="details")

    @flow
    async def on_mount(self) -> None:
        self.set_interval(_WATCH_S, self._watch)
        await self.reload(self._first_code)
        await self.opened()

    async def opened(self) -> None:
        """Called once the list first shows."""

    def on_resize(self) -> None:
        if self.status:
            self._columns = self.columns(self.status)
            self._list(self.code)

    @property
    def code(self) -> str:
        return self.rows.current.code if self.rows.current else ""

    def _read(self) -> tuple[Status, list[str]]:
        self._stamp = _stamp(self.app.study.path)
        status = self.app.study.status()
        return status, [
            fold(f"{p.code} {p.name} {p.group} {p.notes} {p.excluded}") for p in status.participants
        ]

    async def reload(self, code: str = "") -> Status:
        """Read the study again, and put the cursor on `code`, if given."""
        return self._show(*await self.app.flows.call(self._read, "Reading the study"), code)

    def _watch(self) -> None:
        if self.is_active and not self._watching and _stamp(self.app.study.path) != self._stamp:
            self._watching = True
            self.app.flows.start(self._catch_up)

    async def _catch_up(self) -> None:
        flows = self.app.flows
        try:
            self._show(*await flows.background(self._read, "", flows.in_order), "")
        finally:
            self._watching = False

    def _show(self, status: Status, searched: list[str], code: str) -> Status:
        self.status, self._searched, self._columns = status, searched, self.columns(status)
        unsaid = status.simulated and "simulated" not in status.title.casefold()
        self.app.study_title = status.title + " (simulated)" * unsaid
        self.query_one(TitleBar).poll()
        self.query_one("#summary", Static).update(self.summarise(status))
        self._list(code or self.code)
        if code and self.code != code and any(person.code == code for person in status.participants):
            self._clear_search(code)
        return status

    def _list(self, code: str) -> None:
        """List those who fit the search and the filter. With no `code`, the best match gets the cursor."""
        if (status := self.status) is None:
            return
        wanted, keep = fold(self._search.value), _FILTERS[self._filter]
        words, layout = wanted.split(), status.layout
        sessions = {group: [cell.session for cell in layout.cells_of(group)] for group in layout.groups}
        found = [
            person
            for person, text in zip(status.participants, self._searched, strict=True)
            if all(word in text for word in words) and keep(person, sessions[person.group])
        ]
        target = (code or wanted).casefold()
        cursor = next((i for i, p in enumerate(found) if p.code.casefold() == target), None)
        empty = (
            "Nobody fits." if status.participants else "Nobody yet. Press m to import, or n to add someone."
        )
        self.rows.show(
            self._columns, found, self.rows.cursor * bool(code) if cursor is None else cursor, empty
        )
        narrowed = len(found) < len(status.participants)
        listed = f"{self._filter}: {len(found):,} of {len(status.participants):,}"
        self.query_one("#listed", Static).update(plain(listed, WARN if narrowed else FAINT))

    @on(Rows.Moved)
    def _describe_current(self) -> None:
        person = self.rows.current
        self.query_one("#about", Static).update(self.describe(person) if person else "")

    def on_input_changed(self) -> None:
        self._list("")

    def take(self, event: Typed) -> bool:
        key = key_of(event)
        searching = self.focused is self._search
        if key == "escape" and (searching or self._search.value or self._filter != "everyone"):
            self._clear_search(self.code)
        elif searching and key in ("up", "down"):
            self.rows.action_move(1 if key == "down" else -1)
        elif searching and key == "enter":
            self.set_focus(self.rows)
        else:
            return False
        return True

    def _clear_search(self, code: str) -> None:
        with self._search.prevent(Input.Changed):
            self._search.value, self._filter = "", "everyone"
        self._list(code)
        self.set_focus(self.rows)

    def action_search(self) -> None:
        self.set_focus(self._search)

    def action_filter(self) -> None:
        names = list(_FILTERS)
        self._filter = names[(names.index(self._filter) + 1) % len(names)]
        self._list(self.code)

    async def _change(self, dialog: Dialog[str]) -> None:
        if code := await self.app.flows.ask(dialog):
            await self.reload(code)

    async def _edit(self, person: Person) -> None:
        status = self.status or await self.reload()
        codes = [each.code for each in status.participants]
        dialog = person_dialog(self.app.study, person, status.layout.groups, codes, await self._offer())
        if code := await self.app.flows.ask(dialog):
            await self.reload(code)
            if not person.code and (offer := await self._offer(code)).lacks:
                await self._allocate(code, offer)

    async def _offer(self, code: str = "") -> DrawOffer:
        return await self.app.flows.call(partial(self.app.study._draw_offer, code))

    async def _allocate(self, code: str, offer: DrawOffer) -> None:
        await perform(self.app, draw_one(self.app.study, code, offer))
        await self.reload(code)

    @flow
    async def action_allocate(self) -> None:
        if not (code := self.code):
            return
        if (offer := await self._offer(code)).lacks:
            await self._allocate(code, offer)
        else:
            await self.app.flows.ask(told(f"Nothing to draw for {code}", _NOTHING_TO_DRAW))

    @flow
    async def action_new(self) -> None:
        await self._edit(Person("", self.rows.current.group if self.rows.current else "", {}, {}))

    @on(Rows.Opened)
    @flow
    async def action_edit(self) -> None:
        if self.code:
            await self._edit(await self.app.flows.call(partial(self.app.study.participants.get, self.code)))

    @flow
    async def action_exclude(self) -> None:
        if (person := self.rows.current) is None:
            return
        if not person.excluded:
            await self._change(exclude_dialog(self.app.study, person.code))
        elif await self.app.flows.ask(
            Ask(f"Include {person.code} again?", f"Excluded for: {person.excluded}", {"y": "Include"})
        ):
            await self.app.flows.call(partial(self.app.study.participants.include, person.code))
            await self.reload()

    @flow
    async def action_erase(self) -> None:
        if self.code:
            await self._change(erase_dialog(self.app.study, self.code))

    @flow
    async def action_forms(self) -> None:
        await self.enter_forms(None)

    async def enter_forms(self, resume: Place | None) -> None:
        code = self.code
        pile = await self.app.flows.call(partial(read_pile, self.app.study, await self.reload()))
        screen = FormScreen(pile, code, resume)
        await self.app.flows.ask(screen)
        await self.reload(screen.code)

    @flow
    async def action_recordings(self) -> None:
        from study.tui.recordings.screen import RecordingsScreen

        if self.status is None or not self.rows.items:
            await self.app.flows.ask(told("Whose recording?", "Add the participant first."))
            return
        screen = RecordingsScreen(self.rows.items, self.rows.cursor, self.status)
        await self.app.flows.ask(screen)
        await self.reload(screen.person.code)


def _stamp(root: Path) -> list[tuple[int, int]]:
    """Return what changes whenever the study does. An empty log, which any reader makes, does not count."""
    found = []
    for name in (CONFIG_FILE, DATABASE_FILE, f"{DATABASE_FILE}-wal"):
        with suppress(OSError):
            stat = (root / name).stat()
            found += [(stat.st_mtime_ns, stat.st_size)] if stat.st_size else []
    return found
