"""Showing what a recording holds, and the fields that choose its channels."""

from collections.abc import Mapping, Sequence

from rich.text import Text

from analysis.sensors import CHANNEL_SENSORS, SENSORS
from analysis.wording import some
from study.entry.recordings.channels import NO_CHANNEL
from study.entry.recordings.editor import StoredRecording
from study.errors import StudyError
from study.readers.recordings.contents import Event
from study.tui.dialogs.fields import Field, Values, named
from study.tui.text import FAINT, clock, one_line, plain

SECOND_FILE = "\0second file"
"""The choice of respiration that leads on to picking a file. No channel has this name."""
_MARKERS_LISTED = 300
_HEART_SENSORS = [sensor for sensor in CHANNEL_SENSORS.values() if sensor.gives == "beats"]


def labelled(label: str, text: str) -> Text:
    return Text.assemble((f"{label}: ", FAINT), plain(text))


def markers(recording: StoredRecording) -> list[Event]:
    return [Event(each["time_s"], each["text"]) for each in recording.events]


def channels_and_markers(channels: Sequence[tuple[str, float]], events: Sequence[Event]) -> Text:
    """`channels` gives each one's name and rate. An RR list has none."""
    listed = ", ".join(f"{name} ({rate_hz:g} Hz)" for name, rate_hz in channels)
    times = [f"{clock(each.time_s, 1)} {one_line(each.text)}" for each in events]
    lines = (
        labelled("Channels", listed or "none; a list of RR intervals"),
        labelled("Markers", some(times, _MARKERS_LISTED) or "none"),
    )
    return Text("\n").join(lines)


def channel_fields(names: Sequence[str], chosen: Mapping[str, str | None]) -> list[Field]:
    """`chosen` gives each sensor's channel. An RR list has no names, and can only be given a second file."""
    resp = chosen.get("resp") or NO_CHANNEL
    derived = {
        each.request: f"from the {SENSORS[each.derived_from].label}"
        for each in SENSORS.values()
        if each.request and names
    }
    breathing = {**named(names), NO_CHANNEL: "(none)", **derived, SECOND_FILE: "in a second file…"}
    options = breathing if resp in breathing else {resp: resp} | breathing
    fields = [Field("resp", "Respiration", resp, options=options)]
    if not names:
        return fields
    usual, *others = _HEART_SENSORS
    hearts = {f"{usual.key}:{name}": f"{name}, as {usual.label}" for name in names} | {NO_CHANNEL: "(none)"}
    hearts |= {f"{each.key}:{name}": f"{each.label} in {name}" for each in others for name in names}
    heart = next(
        (f"{each.key}:{chosen[each.key]}" for each in _HEART_SENSORS if chosen.get(each.key)), NO_CHANNEL
    )
    return [Field("heart", "Heartbeats", heart, options=hearts), *fields]


def chosen_channels(values: Values) -> dict[str, str]:
    """Return what the `channel_fields` hold, by sensor. A second file is chosen afterwards."""
    chosen = dict.fromkeys(CHANNEL_SENSORS, NO_CHANNEL)
    key, _, name = values.get("heart", NO_CHANNEL).partition(":")
    if name:
        chosen[key] = name
    if values["resp"] != SECOND_FILE:
        chosen["resp"] = values["resp"]
    if "heart" in values and set(chosen.values()) == {NO_CHANNEL}:
        raise StudyError("No channel is chosen. Go to Heartbeats or Respiration, and choose with ← and →.")
    return chosen


def corrected_field(corrected: bool) -> Field:
    options = {"": "to be cleaned", "yes": "cleaned already, and taken as they are"}
    return Field("corrected", "Beats are", "yes" * corrected, options=options)
