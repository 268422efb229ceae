"""Giving a recording the respiration of a second file."""

from rich.text import Text

from study.errors import StudyError
from study.tui.dialogs.fields import Field, FieldsDialog, Values, named, number
from study.tui.dialogs.files import FilePicker
from study.tui.host import Host
from study.tui.recordings.contents import channels_and_markers, labelled
from study.tui.recordings.file import open_file
from study.tui.text import clock

_OFFSET = number("The offset", -1e6, 1e6)


async def add_second_file(app: Host, recording_id: int) -> None:
    """Ask for the file, its channel and its offset. If the user gives up, the recording stays as it is."""
    if not (path := await app.flows.ask(FilePicker("The file with the respiration"))):
        return
    if (file := await open_file(app, path, "signal")) is None:
        return
    block = file.blocks[0]
    if not block.channels:
        raise StudyError(f"{path.name} holds no channel. Pick the file of the belt or the airflow sensor.")

    def save(values: Values) -> list[str]:
        offset_s, resp = _OFFSET(values["offset"]), values["resp"]
        return app.study.recordings.set_resp_file(
            recording_id, path, resp=resp, offset=offset_s, rate=file.rate_hz, options=file.options
        )

    names = named([name for name, _ in block.channels])
    hint = "Seconds by which this file starts later. Blank: by the two files' clocks."
    fields = [
        Field("resp", "Respiration", block.usual.get("resp", ""), options=names),
        Field("offset", "Offset (s)", check=_OFFSET, hint=hint, placeholder="by the clocks"),
    ]
    about = labelled("File", f"{path.name}, {file.format}, {clock(block.duration_s)} long")
    intro = Text("\n").join([about, channels_and_markers(block.channels, block.events)])
    if said := await app.flows.ask(FieldsDialog("A second file", fields, save, intro=intro, verb="Add")):
        app.notify(said[0])
        for warning in said[1:]:
            app.warn(warning)
