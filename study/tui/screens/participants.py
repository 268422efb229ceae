"""The participants with their details."""

from collections import Counter
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from study.entry.details import DETAILS
from study.errors import StudyError
from study.queries.status import ParticipantStatus, Status
from study.tui.flows import flow
from study.tui.screens import people
from study.tui.tasks.preparing import release
from study.tui.tasks.task import perform
from study.tui.text import BAD, FAINT, WARN, editable, one_line, plain
from study.tui.views import BACK, HELP
from study.tui.widgets.rows import Column, column


class ParticipantsScreen(people.PeopleScreen):
    HEADING = "Participants"
    ABOUT = (
        "Excluding someone keeps their data but leaves them out of all results, and the report prints the "
        "reason. Erasing removes their details, forms and recordings for good. Names and contacts never "
        "reach an export or a report."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        people.NEW,
        people.EDIT,
        people.EXCLUDE,
        people.ERASE,
        Binding("u", "release", "Release code", tooltip="Let imports bring back someone who was erased"),
        people.ALLOCATE,
        people.SEARCH,
        people.FILTER,
        people.FORMS,
        people.RECORDINGS,
        HELP,
        BACK,
    ]

    def columns(self, status: Status) -> list[Column]:
        everyone = status.participants
        return [
            column("Code", [person.code for person in everyone], 20),
            column("Group", status.layout.groups, 16),
            column("Sex", [person.sex for person in everyone], 8),
            ("Age", 4),
            column("Name", [person.name for person in everyone], self.app.size.width // 5),
            ("Notes", 8),
        ]

    def cells(self, person: ParticipantStatus) -> list[Text | str]:
        last = one_line(f"excluded: {person.excluded}", WARN) if person.excluded else person.notes
        return [person.code, person.group, person.sex, editable(person.age), person.name, last]

    def describe(self, person: ParticipantStatus) -> Text:
        try:
            found = self.app.study.participants.get(person.code)
        except StudyError as error:
            return plain(error, BAD)
        values = [*((DETAILS[key].label, v) for key, v in found.details.items()), *found.covariates.items()]
        given = [Text.assemble(plain(f"{k}: ", FAINT), plain(editable(v))) for k, v in values if editable(v)]
        return Text("   ").join(given) or plain("No details yet. Press e to add them.", FAINT)

    @flow
    async def action_release(self) -> None:
        await perform(self.app, release(self.app.study))

    def summarise(self, status: Status) -> Text:
        included = Counter(person.group for person in status.participants if not person.excluded)
        parts = [f"{group}: {included[group]:,}" for group in status.layout.groups]
        return plain(", ".join([*parts, f"excluded: {len(status.participants) - included.total():,}"]))
