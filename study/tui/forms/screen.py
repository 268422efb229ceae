"""The screen on which forms are typed, one key per item."""

import unicodedata
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.events import Paste
from textual.widgets import Static

from reports.document.text import counted
from study.entry.roster import UnknownNameError
from study.errors import StudyError
from study.tui.dialogs.ask import Ask
from study.tui.flows import flow
from study.tui.forms.form import OpenForm, offer_more, save_form
from study.tui.forms.items import Items, scores
from study.tui.forms.pasted import keys_for_paste
from study.tui.forms.pile import Pile, Place
from study.tui.forms.turning import Turning
from study.tui.text import BAD, FAINT, WARN, one_line, plain
from study.tui.typeahead import Typed, has_digits, typed_text
from study.tui.views import HELP

_POLL_S = 0.25
_NOTICEABLE_S = 0.5


class FormScreen(Turning):
    HEADING = "Form entry"
    ABOUT = (
        "Type one key per item, then Enter: the form is saved and the next participant opens. After the "
        "last one you are asked for a code, and a new code adds the person. Each key is stored at once, so "
        "you can leave a form half done. You can also paste a row or a column of answers.\n\n"
        "For someone who has a form, this is a second entry. The first stays hidden, and any differences are "
        "listed to be settled. Answers typed while a question is open are held back, and go into no form "
        "until you say so."
    )
    AUTO_FOCUS = ""
    interruptible = False
    takes_answers = True
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("0", "digits", "Answer", key_display="0-9", tooltip="Answer, and move on"),
        Binding(
            "minus", "skip", "Skip", key_display="-", tooltip="Skip an item that was left blank (also .)"
        ),
        Binding("backspace", "rub_out", "Back", tooltip="Go back an item"),
        Binding("enter,ctrl+j", "save", "Save, next", tooltip="Save, and open the next participant"),
        Binding("up,left", "move(-1)", show=False, key_display="↑ ↓", tooltip="Move, to type over an answer"),
        Binding("down,right", "move(1)", show=False),
        Binding("home", "move(-999)", show=False, tooltip="Go to the first item"),
        Binding("end", "move(999)", show=False, tooltip="Go to where the typing ends"),
        Binding("ctrl+g", "who", "Who", tooltip="Choose or add a participant; set session, form and date"),
        Binding("pageup", "turn(-1)", show=False, tooltip="Open the participant before"),
        Binding("pagedown", "turn(1)", "Next person", tooltip="Open the next participant, without saving"),
        Binding("ctrl+t", "instrument", "Form", tooltip="Switch to the study's next questionnaire"),
        Binding(
            "ctrl+o", "more", "More", tooltip="Clear; correct or remove the stored form; set the wording"
        ),
        Binding("ctrl+r", "held_back", show=False, tooltip="Enter or discard answers that were held back"),
        HELP,
        Binding("escape", "back", "Leave", tooltip="Leave. A half-entered form is kept"),
    ]

    def __init__(self, pile: Pile, code: str, resume: Place | None) -> None:
        super().__init__(pile, code, resume)
        self._items = Items()

    def contents(self) -> ComposeResult:
        yield Static(id="whose")
        yield self._items
        yield Static(id="scores")
        yield Static(id="said")

    @flow
    async def on_mount(self) -> None:
        self.set_interval(_POLL_S, self._poll)
        await self._leave_unless(self._open_first())

    def _show(self, said: Text | None = None) -> None:
        self._said = said or Text()
        if form := self.form:
            self.query_one("#whose", Static).update(self._whose(form))
            self._items.show(form.sheet, form.wording)
            self.query_one("#scores", Static).update(scores(form.sheet, self.app.size.width - 4))
            self._show_state(form)

    def _whose(self, form: OpenForm) -> Text:
        place, person = form.place, self._pile.find(form.place.participant)
        facts = [person.name, person.group] if person else []
        facts += [place.session or "no session", form.sheet.instrument.name, str(form.filled_on or "")]
        again = "CORRECTION" if form.sheet.copied else "SECOND ENTRY"
        marks = [again] * bool(form.stored) + ["EXCLUDED"] * bool(person and person.excluded)
        code, warned = (
            one_line(f" {place.participant} ", "bold reverse"),
            plain(" ".join(marks), f"bold {WARN}"),
        )
        return Text("  ").join(filter(None, [code, warned, one_line(" · ".join(filter(None, facts)))]))

    def _show_state(self, form: OpenForm) -> None:
        sheet = form.sheet
        place = (
            f"Item {sheet.cursor + 1} of {len(sheet.answers)}: {sheet.instrument.span}. {sheet.keypad.hint}"
        )
        prompt = "Enter saves." if sheet.complete else place.strip()
        if isinstance(self._keeper.problem, UnknownNameError):
            trouble = plain("NOT stored: the person or session has gone. Enter asks whose form it is.", BAD)
        elif self._keeper.problem:
            trouble = plain(f"The keys so far are NOT stored: {self._keeper.problem}", BAD)
        elif held := sum(map(str.isdigit, self.app.typeahead.held_back)):
            trouble = plain(f"{counted(held, 'digit')} held back: ^r enters or discards them.", WARN)
        elif self._keeper.behind_s > _NOTICEABLE_S:
            trouble = plain("The database is busy. Type on: the keys are stored as soon as it is free.", WARN)
        else:
            trouble = plain(form.wording_problem, WARN)
        line = Text(" ").join(filter(None, [self._said, plain(prompt, FAINT), trouble]))
        self.query_one("#said", Static).update(line, layout=False)

    def _poll(self) -> None:
        if self.form:
            self._show_state(self.form)

    def take(self, event: Typed) -> bool:
        text = typed_text(event)
        if (form := self.form) is None:
            return False
        if isinstance(event, Paste):
            self._paste(text, form)
        elif (key := unicodedata.normalize("NFKC", text)) == "\n" and form.sheet.keypad.typed:
            return not self._press(" ", form)
        elif key in ("", "\n", "?"):
            return False
        else:
            self._press(key, form)
        return True

    def _press(self, key: str, form: OpenForm) -> bool:
        """Return whether the key was taken."""
        sheet = form.sheet
        try:
            answers = sheet.keypad.press(key)
        except ValueError as error:
            self._refuse(error.args[0], form)
            return False
        if answers and not sheet.room:
            advice = "If one was typed twice, those after it are on the wrong items. Check against the paper."
            message = f"The form has {len(sheet.answers)} items. {advice}"
            self._stop("One answer too many", message, sheet.keypad.keys_of(answers[0]))
            return False
        if answers:
            sheet.put(answers[0])
            self._changed(form)
        elif sheet.keypad.typed:
            self._show()
        return True

    def _refuse(self, key: str, form: OpenForm) -> None:
        form.refused = f"{key!r} at item {form.sheet.cursor + 1} was no answer."
        message = f"{form.refused} {form.sheet.keypad.rule}"
        if any(map(has_digits, self.app.typeahead.waiting)):
            self._stop("That is no answer", message, key)
        else:
            self.app.bell()
            self._show(plain(message, BAD))

    def _paste(self, text: str, form: OpenForm) -> None:
        try:
            self.app.typeahead.put_first(keys_for_paste(text, form.sheet))
        except StudyError as error:
            self._stop("The paste does not fit", f"{error} None of it was entered.", text)

    @flow
    async def _stop(self, title: str, message: str, unentered: str) -> None:
        """Halt the typing, where going on would put answers on the wrong items."""
        self.app.bell()
        self.app.typeahead.held_back += unentered
        await self.app.flows.ask(Ask(title, message, escape="Back to the form"))
        self._show()

    def action_digits(self) -> None:
        self._show(plain("Type the number that is marked on the paper."))

    def action_skip(self) -> None:
        self.app.typeahead.put_first(".")

    def action_rub_out(self) -> None:
        if self.form:
            self.form.sheet.back()
            self._changed(self.form)

    def action_move(self, step: int) -> None:
        if self.form:
            self.form.sheet.move_to(self.form.sheet.cursor + step)
            self._changed(self.form)

    def on_items_clicked(self, clicked: Items.Clicked) -> None:
        if self.form:
            self.action_move(clicked.index - self.form.sheet.cursor)

    @flow
    async def action_save(self) -> None:
        if (form := self.form) is None or not form.sheet.reached:
            return
        if isinstance(self._keeper.problem, UnknownNameError) and await self._was_stranded(form):
            return
        try:
            said = await save_form(self.app, form)
        except StudyError:
            if await self._was_stranded(form):
                return
            raise
        if said is None:
            self._show()
            return
        self._pile.note(form.place, stored=True)
        await self._leave_unless(self._open_next(form, said))

    @flow
    async def action_held_back(self) -> None:
        typeahead = self.app.typeahead
        if not (self.form and (text := typeahead.held_back)):
            return
        options = {"y": f"Enter them for {self.code}", "d": "Discard them"}
        if key := await self.app.flows.ask(Ask("Answers that were held back", text, options, "Later")):
            typeahead.held_back = typeahead.held_back.removeprefix(text)
            if key == "y":
                self._paste(text.replace(".", self.form.sheet.keypad.skip), self.form)

    @flow
    async def action_more(self) -> None:
        if (form := self.form) is None:
            return
        key = await offer_more(self.app, form)
        if key == "c":
            self._keeper.keep(form.place, form.sheet)
        elif key == "r" and form.stored is None:
            self._pile.note(form.place, stored=False)
        self._show()
