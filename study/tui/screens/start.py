"""Choosing the study to work on: one that exists, a new one, or a backup."""

from functools import partial
from pathlib import Path

from study.api import Study
from study.designs import CUSTOM, DESIGNS
from study.store.folder import DATABASE_FILE
from study.tui.dialogs.ask import error_dialog
from study.tui.dialogs.fields import Field, FieldsDialog, Hint, Values, named, required
from study.tui.dialogs.files import FilePicker, typed_path
from study.tui.dialogs.menu import Item, Menu
from study.tui.host import Host

_NEW, _OPEN, _RESTORE = "n", "o", "r"
_NEARBY_KEYS = "123456789"
_FOLDER_NEEDED = required("Name the folder that will hold the study.")


async def choose_study(app: Host, folder: Path, heading: str) -> Study | None:
    """Return the study, or None if the user would rather not. Those just below `folder` are listed."""
    nearby = sorted(each.parent for each in folder.glob(f"*/{DATABASE_FILE}"))
    items: list[Item[str | Path]] = [
        Item("", _NEW, "Create a study", "From a design, in a new folder", _NEW),
        Item("", _OPEN, "Open a study", "Pick its folder", _OPEN),
        Item("", _RESTORE, "Restore a backup", "Pick its .zip file", _RESTORE),
        *(
            Item[str | Path]("", key, f"Open {path.name}", "", path)
            for key, path in zip(_NEARBY_KEYS, nearby, strict=False)
        ),
    ]
    while choice := await app.flows.ask(Menu(heading, items)):
        try:
            if study := await _chosen(app, choice, folder.absolute()):
                app.notify(f"The open study is in {study.path}")
                return study
        except Exception as error:
            await app.flows.ask(error_dialog(error))
    return None


async def _chosen(app: Host, choice: str | Path, folder: Path) -> Study | None:
    flows = app.flows
    if choice == _NEW:
        return await flows.ask(_create_dialog(folder))
    if choice == _RESTORE:
        archive = await flows.ask(FilePicker("Which backup? A .zip file", likely=[".zip"]))
        return await flows.ask(_restore_dialog(archive)) if archive else None
    path = choice if isinstance(choice, Path) else await flows.ask(FilePicker("Which study?", folders=True))
    if path is None:
        return None
    return await flows.call(partial(Study.open, path if path.is_dir() else path.parent), "Opening")


def _create_dialog(folder: Path) -> FieldsDialog[Study]:
    def create(values: Values) -> Study:
        path = folder / typed_path(values["folder"])
        return Study.create(path, values["design"], title=values["title"].strip() or None)

    def where(text: str) -> Hint:
        _FOLDER_NEEDED(text)
        return Hint(f"The study will be in {folder / typed_path(text)}")

    fields = [
        Field("design", "Design", CUSTOM, _about, options=named(list(DESIGNS))),
        Field("title", "Title", hint="The report's title. If blank, the folder's name."),
        Field("folder", "Folder", "my-study" if any(folder.glob("*")) else str(folder), where),
    ]
    intro = "Pick a design with ← and →. You can change all of it later."
    return FieldsDialog("Create a study", fields, create, intro=intro, verb="Create")


def _about(design: str) -> Hint:
    return Hint(f"{DESIGNS[design].summary}.")


def _restore_dialog(archive: Path) -> FieldsDialog[Study]:
    def restore(values: Values) -> Study:
        return Study.restore(archive, archive.parent / typed_path(values["folder"]))

    hint = "A new or empty one. A plain name goes beside the backup."
    field = Field("folder", "Into the folder", archive.stem, _FOLDER_NEEDED, hint)
    return FieldsDialog(f"Restore {archive.name}", [field], restore, verb="Restore")
