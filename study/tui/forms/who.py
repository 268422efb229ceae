"""The dialog that asks whose form comes next, and adds them if they are new."""

from dataclasses import dataclass
from datetime import date

from textual.events import Paste
from textual.widgets import Input

from analysis.layout import NO_SESSION
from analysis.wording import some
from study.api import Study
from study.entry.details import checked_date
from study.entry.names import checked_name, fold
from study.errors import StudyError
from study.tui.dialogs.fields import Field, FieldsDialog, Hint, Values, named
from study.tui.forms.pasted import holds_a_form
from study.tui.forms.pile import Pile, Place
from study.tui.text import WARN, plain
from study.tui.typeahead import Typed, typed_text


@dataclass(frozen=True)
class Chosen:
    place: Place
    filled_on: date | None
    is_new: bool


class WhoDialog(FieldsDialog[Chosen]):
    """A whole form typed in place of a code is held back, and never becomes a participant."""

    def __init__(self, study: Study, pile: Pile, offer: Place, group: str, intro: str = "") -> None:
        self._study, self._pile, self._offer = study, pile, offer
        layout = pile.layout
        sessions = named(layout.sessions)
        if len(sessions) > 1:
            sessions[NO_SESSION] = "No session (such as at enrolment)"
        fields = [
            Field(
                "code", "Participant", offer.participant, self._about, "A code. A new one adds the person."
            ),
            Field("group", "Group, if new", group, options=named(layout.groups)),
            Field("session", "Session", offer.session, options=sessions),
            Field("form", "Form", offer.instrument, options={k: v.name for k, v in pile.instruments.items()}),
            Field("date", "Filled in on", check=_checked_date, hint="Optional.", placeholder="YYYY-MM-DD"),
        ]
        super().__init__("Whose form?", fields, self._choose, intro=intro, verb="Open")

    def _about(self, text: str) -> Hint:
        code, values = checked_name(text, "participant's code"), self.values
        person, session = self._pile.find(code), values["session"]
        group = person.group if person else values["group"]
        if not self._pile.attends(group, session):
            raise StudyError(f"Group '{group}' does not attend '{session}'. Choose another session.")
        if self._is_form(code):
            raise StudyError(
                "These look like answers. Type the code and Enter first. To add such a code, use n."
            )
        if person is None:
            alike = [each.code for key, each in self._pile.people.items() if fold(code) in key]
            known = f" Known: {some(alike, 4)}" if alike else ""
            return Hint(f"{code} is new, and will be added to {group}.{known}")
        has = "has a form, so this is a second entry" * self._pile.has(
            Place(person.code, session, values["form"])
        )
        facts = (f"{person.code} {person.name}".strip(), group, "excluded" * bool(person.excluded), has)
        return Hint(", ".join(filter(None, facts)))

    def take(self, event: Typed) -> bool:
        code, text = self.controls["code"], typed_text(event)
        assert isinstance(code, Input)
        if isinstance(event, Paste) and self._is_form(text):
            self._hold_back(text)
        elif text == "\n" and self._is_form(code.value):
            self._hold_back(f"{code.value}\n")
            with code.prevent(Input.Changed):
                code.value = self._offer.participant
                code.select_all()
        else:
            return super().take(event)
        return True

    def _is_form(self, text: str) -> bool:
        """A short form can look like a code. It is taken for one where the study has such codes already."""
        alike = text.isdigit() and any(
            code.isdigit() and len(code) == len(text) for code in self._pile.people
        )
        return not (alike or self._pile.find(text)) and holds_a_form(
            text, self._pile.instruments[self.values["form"]]
        )

    def _hold_back(self, text: str) -> None:
        self.app.typeahead.held_back += text
        self.app.bell()
        self.say(plain("Those were answers, and are held back. First say whose they are.", WARN))

    def action_cancel(self) -> None:
        if self._is_form(typed := self.values["code"]):
            self.app.typeahead.held_back += typed
        super().action_cancel()

    def _choose(self, values: Values) -> Chosen:
        code = checked_name(values["code"], "participant's code")
        if (person := self._pile.find(code)) is None:
            self._add(code, values["group"])
        place = Place(self._pile.people[fold(code)].code, values["session"], values["form"])
        if place.instrument == self._offer.instrument:
            place = self._pile.as_stored(place)
        return Chosen(place, _checked_date(values["date"]), person is None)

    def _add(self, code: str, group: str) -> None:
        """Add a participant, unless someone at another terminal has just done so."""
        try:
            found = self._study.participants.get(code)
            code, group = found.code, found.group
        except StudyError:
            self._study.participants.add(code, group)
        self._pile.add(code, group)


def _checked_date(text: str) -> date | None:
    return checked_date(text, "The form's date")
