"""The menu: every step of a study, in the order in which it is taken."""

from collections.abc import Awaitable, Callable, Collection
from functools import partial
from pathlib import Path
from string import ascii_letters

from study.api import Study
from study.tui.dialogs.files import FilePicker
from study.tui.dialogs.menu import Item, Menu
from study.tui.host import Host
from study.tui.screens.results import ResultsScreen
from study.tui.screens.schedule import ScheduleScreen
from study.tui.screens.start import choose_study
from study.tui.tasks import imports, outputs, preparing, results, settings
from study.tui.tasks.task import Task, perform

_Step = Callable[[Host], Awaitable[object]]
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".sav")


def _task(make: Callable[[Study], Task]) -> _Step:
    async def step(app: Host) -> None:
        await perform(app, await app.flows.call(partial(make, app.study)))

    return step


def _with_file(
    make: Callable[[Study, Path], Task],
    question: str,
    likely: Collection[str] = _TABLES,
    *,
    folders: bool = False,
) -> _Step:
    async def step(app: Host) -> None:
        if path := await app.flows.ask(FilePicker(question, folders=folders, likely=likely)):
            await _task(lambda study: make(study, path))(app)

    return step


def _menu(heading: str, *items: Item[_Step]) -> _Step:
    async def step(app: Host) -> None:
        if chosen := await app.flows.ask(Menu(heading, items)):
            await chosen(app)

    return step


async def _schedule(app: Host) -> None:
    await app.flows.ask(ScheduleScreen())


async def _settings(app: Host) -> None:
    keyed = zip(ascii_letters, settings.sections().items(), strict=False)
    items = [Item("", key, name, about, name) for key, (name, about) in keyed]
    if name := await app.flows.ask(Menu("Settings", items)):
        await _task(lambda study: settings.section(study, name))(app)


async def _analyse(app: Host) -> None:
    app.analysis.start(app.study)
    await app.flows.ask(ResultsScreen())


async def _another(app: Host) -> None:
    if app.analysis.progress is not None:
        app.notify("The analysis is running. Wait for it, or press s and then c to cancel it.")
    elif study := await choose_study(app, app.study.path.parent, "Another study"):
        app.study, app.analysis.summary = study, None


_PEOPLE = _with_file(imports.participants, "Which table of participants? Excel, SPSS or CSV")
_FORMS = _with_file(imports.forms, "Which table of forms? Excel, SPSS or CSV")
_RECORDINGS = _with_file(imports.recordings, "Which manifest, or which folder of recordings?", folders=True)
_MEASURES = _with_file(imports.measures, "Which table of measures? Excel, SPSS or CSV")
_DEFINITION = _with_file(
    preparing.add_questionnaire, "Which definition of a questionnaire?", (".toml", ".txt")
)
_QUESTIONNAIRES = _menu(
    "Questionnaires",
    Item("", "a", "Add your own", "From its definition, a text file", _DEFINITION),
    Item(
        "",
        "w",
        "Write a definition",
        "To read, or to start your own from",
        _task(preparing.copy_questionnaire),
    ),
    Item("", "r", "Remove one", "If it has no forms", _task(preparing.remove_questionnaire)),
)
_ALLOCATION = _menu(
    "Allocate by lot",
    Item("", "d", "Draw", "For everyone who waits for a group or an order", _task(preparing.randomize)),
    Item("", "s", "Reveal the seed", "For Methods, once enrolment is over", _task(preparing.reveal_seed)),
)
_POWER = _menu(
    "Sample size",
    Item("", "e", "From an effect size", "Before there are any data", _task(results.power_of_effect)),
    Item("", "p", "From this study", "As the pilot of the next", _task(results.power_of_pilot)),
)
STEPS: list[Item[_Step]] = [
    Item("Set up", "g", "Groups and sessions", "And a crossover's conditions", _schedule),
    Item("", "p", "Plan", "Name the primary outcomes; freeze it", _task(settings.plan)),
    Item("", "o", "Settings", "Cleaning, spectra, statistics, report", _settings),
    Item("", "q", "Questionnaires", "Add your own", _QUESTIONNAIRES),
    Item("", "l", "Allocate by lot", "Groups, and a crossover's orders", _ALLOCATION),
    Item("", "u", "Breathing cue", "A sound file for paced breathing", _task(preparing.cue)),
    Item("Import", "i", "Participants", "A row each: code, group, details", _PEOPLE),
    Item("", "f", "Forms", "A row per form, of any questionnaire", _FORMS),
    Item("", "r", "Recordings", "A folder, or a table that lists them", _RECORDINGS),
    Item("", "v", "Other measures", "Values from elsewhere, such as cortisol", _MEASURES),
    Item("Results", "a", "Analyse", "Then read the claims and statistics", _analyse),
    Item("", "b", "Robustness", "Do the claims hold under other choices?", _task(results.robustness)),
    Item("", "x", "Correlation", "Of two measures or details", _task(results.correlate)),
    Item("", "n", "Sample size", "From an effect size, or from a pilot", _POWER),
    Item("", "w", "Report", "Short or full, as PDF or Word", _task(outputs.report)),
    Item("", "e", "Export a table", "For Excel, SPSS or R", _task(outputs.export)),
    Item("", "h", "Share", "A folder for a journal, under new codes", _task(outputs.share)),
    Item("Keep", "c", "Check", "Is everything intact?", _task(outputs.check)),
    Item("", "k", "Back up", "The whole study in one .zip", _task(outputs.backup)),
    Item("", "t", "Audit trail", "Who changed what, and when", _task(outputs.log)),
    Item("", "z", "Another study", "Open, create, or restore a backup", _another),
]


async def take_step(app: Host, key: str) -> None:
    """Do what a key of the menu stands for. With none, show the menu."""
    app.clear_notifications()
    await next((each.value for each in STEPS if each.key == key), _menu("Menu", *STEPS))(app)
