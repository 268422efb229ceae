"""Groups, sessions, and who attends what."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, Literal

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from analysis.layout import Cell, Layout
from study.entry.names import checked_name
from study.tui.dialogs.ask import Ask
from study.tui.dialogs.fields import Field, FieldsDialog, Values, named, number
from study.tui.flows import flow
from study.tui.text import FAINT, editable, plain
from study.tui.views import BACK, HELP, Page
from study.tui.widgets.rows import Rows, column

_Kind = Literal["group", "session", "condition"]
_MINUTES = number("The planned length", 0.01, 48 * 60)
_PACE = number("The pace", 1, 60)


class ScheduleScreen(Page):
    HEADING = "Groups and sessions"
    ABOUT = (
        "A row per group and session. A group may skip a session, or give it a label of its own, such as "
        "Rest or Meditation. The planned lengths are offered as the spans of a recording that covers several "
        "sessions. In a custom study, the first group and session that you add replace the stand-ins. "
        "In a crossover, add the conditions: the first takes the sessions that there are, and each later one "
        "repeats them."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e,enter", "attendance", "Edit row", tooltip="Set attendance, label, length, pace, posture"),
        Binding("g", "add('group')", "New group", tooltip="Add a group"),
        Binding("s", "add('session')", "New session", tooltip="Add a session"),
        Binding("c", "add('condition')", "New condition", tooltip="Add a condition of a crossover"),
        Binding("C", "rename_condition", "Edit condition", tooltip="Rename this row's condition"),
        Binding("G", "rename('group')", "Edit group", tooltip="Rename or reorder this row's group"),
        Binding("S", "rename('session')", "Edit session", tooltip="Rename or reorder this row's session"),
        Binding("delete", "remove", "Remove", tooltip="Remove this row's group or session, if it is unused"),
        HELP,
        BACK,
    ]

    def __init__(self) -> None:
        super().__init__()
        self._plan = Layout((), (), ())
        self._rows: Rows[tuple[str, str]] = Rows(self._cells)

    def contents(self) -> ComposeResult:
        yield self._rows

    @flow
    async def on_mount(self) -> None:
        await self._reload()

    async def _reload(self) -> None:
        self._plan = plan = await self.app.flows.call(self.app.study.schedule.layout)
        columns = [column("Group", plan.groups), column("Session", plan.sessions), ("Attends", 7)]
        columns.append(column("Label", [cell.label for cell in plan.cells]))
        columns += [column(each, []) for each in ("Minutes", "Pace", "Posture")]
        pairs = [(group, session) for group in plan.groups for session in plan.sessions]
        self._rows.show(columns, pairs, self._rows.cursor, "")

    def _cells(self, pair: tuple[str, str]) -> list[Text | str]:
        if (cell := self._plan.cell(*pair)) is None:
            return [*pair, plain("no", FAINT), "", "", "", ""]
        return [*pair, "yes", cell.label, _minutes(cell), editable(cell.paced_breathing_rate), cell.posture]

    async def _edit(self, title: str, fields: list[Field], save: Callable[[Values], None]) -> None:
        await self.app.flows.ask(FieldsDialog(title, fields, save))
        await self._reload()

    @on(Rows.Opened)
    @flow
    async def action_attendance(self) -> None:
        pair = self._rows.chosen
        schedule, found = self.app.study.schedule, self._plan.cell(*pair)
        cell = found or Cell(*pair)

        def save(values: Values) -> None:
            if values["attends"] == "no":
                schedule.skip(*pair)
                return
            minutes = _MINUTES(values["minutes"])
            schedule.attend(
                *pair,
                label=values["label"].strip(),
                planned_s=cell.planned_s if values["minutes"] == _minutes(cell) else minutes and minutes * 60,
                paced_breathing_rate=_PACE(values["pace"]),
                posture=values["posture"].strip(),
            )

        fields = [
            Field("attends", "Attends", "yes" if found else "no", options=named(["yes", "no"])),
            Field("label", "Label", cell.label, hint="This group's own name for the session, if any."),
            Field("minutes", "Planned minutes", _minutes(cell), _MINUTES),
            Field("pace", "Paced breaths/min", editable(cell.paced_breathing_rate), _PACE, "Blank if free."),
            Field("posture", "Posture", cell.posture),
        ]
        await self._edit(", ".join(pair), fields, save)

    @flow
    async def action_add(self, kind: _Kind) -> None:
        schedule = self.app.study.schedule
        add = {"group": schedule.add_group, "session": schedule.add_session}.get(kind, schedule.add_condition)
        await self._edit(f"New {kind}", [_name_field(kind, "")], lambda values: add(values["name"]))

    @flow
    async def action_rename(self, kind: _Kind) -> None:
        pair = self._rows.chosen
        schedule = self.app.study.schedule
        name, names = (pair[0], self._plan.groups) if kind == "group" else (pair[1], self._plan.sessions)
        edit = schedule.edit_group if kind == "group" else schedule.edit_session
        places = named([str(place) for place in range(1, len(names) + 1)])
        fields = [
            _name_field(kind, name if kind == "group" else self._plan.occasion(name).session or name),
            Field("at", "Position", str(names.index(name) + 1), options=places),
        ]
        await self._edit(
            f"Edit {kind} {name}", fields, lambda v: edit(name, new_name=v["name"], position=int(v["at"]))
        )

    @flow
    async def action_rename_condition(self) -> None:
        if not (name := self._plan.occasion(self._rows.chosen[1]).condition):
            self.notify("This row has no condition. Press c to add one.")
            return
        rename = partial(self.app.study.schedule.rename_condition, name)
        await self._edit(
            f"Edit condition {name}", [_name_field("condition", name)], lambda v: rename(v["name"])
        )

    @flow
    async def action_remove(self) -> None:
        schedule, (group, session) = self.app.study.schedule, self._rows.chosen
        message = f"The group '{group}' can go if it has no members, and the session '{session}' if no data."
        options = {"g": "Remove the group", "s": "Remove the session"}
        if key := await self.app.flows.ask(Ask("Remove which?", message, options)):
            removal = {
                "g": partial(schedule.remove_group, group),
                "s": partial(schedule.remove_session, session),
            }
            await self.app.flows.call(removal[key])
            await self._reload()


def _name_field(kind: _Kind, name: str) -> Field:
    return Field("name", "Name", name, partial(checked_name, what=f"{kind}'s name"))


def _minutes(cell: Cell) -> str:
    return f"{cell.planned_s / 60:.4g}" if cell.planned_s else ""
