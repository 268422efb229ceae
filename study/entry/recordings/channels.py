"""Choosing which channel of a recording serves which sensor, at import or later."""

from collections.abc import Iterator, Mapping

from analysis.sensors import CHANNEL_SENSORS, SENSORS, Sensor, sensor_for
from study.entry.recordings.rows import channel_names, find_recording, public_name
from study.errors import StudyError
from study.readers.recordings.channels import NO_HRV_FROM_RATES, choose_channel, contradiction, says_otherwise
from study.readers.recordings.contents import Block, Channel
from study.readers.recordings.labels import Label
from study.store import audit
from study.store.database import Db
from study.store.folder import Store, stored_paths
from study.store.model import Participant, PendingRemoval, Recording
from study.store.sources import Original, Source, reread, second_files, sources_of, stage_source
from study.store.vault import staging

NO_CHANNEL = "none"
"""Given as a channel's name, it says that the recording has no such signal."""


def choose_channels(block: Block, names: Mapping[str, str], file_name: str) -> dict[str, int | None]:
    """Return the channel index of each sensor in use. A blank name finds the channel by its usual names."""
    named = {key: name for key, name in names.items() if name and name.casefold() != NO_CHANNEL}
    asked = [each for each in SENSORS.values() if each.request in map(str.casefold, named.values())]
    if block.intervals_ms is not None:
        if asked:
            raise StudyError(f"{file_name} is an RR list, and {_needs(asked[0])}. Leave `resp` blank.")
        if named:
            raise StudyError(
                f"{file_name} is an RR list, so it has no channel '{next(iter(named.values()))}'. "
                "Leave that blank."
            )
        return {"pulse_intervals" if block.optical else "intervals": None}
    chosen: dict[str, int | None] = {}
    # What is named comes first, so that nothing found by its usual name takes its place or its channel.
    for sensor in sorted(CHANNEL_SENSORS.values(), key=lambda each: each.key not in named):
        name = names.get(sensor.key, "")
        if name.casefold() == NO_CHANNEL or any(each.gives == sensor.gives for each in asked):
            continue
        index = channel_index(block, sensor, name, file_name)
        rival = sensor_for(sensor.gives, chosen)
        sharing = next((SENSORS[key] for key, taken in chosen.items() if taken == index), None)
        if name and sharing:
            raise StudyError(
                f"One channel of {file_name} cannot be both the {sharing.label} and the {sensor.label}."
            )
        if name and rival:
            raise StudyError(
                f"The {sensor.gives} of {file_name} come from the {rival.label} or from the {sensor.label}, "
                f"and both are named. Make one of them '{NO_CHANNEL}'."
            )
        if index is not None and not (rival or sharing):
            chosen[sensor.key] = index
    for sensor in asked:
        chosen[sensor.key] = _origin(block, sensor, names, chosen, file_name)
    if not chosen:
        listed = ", ".join(map(_with_what_it_is, block.channels)) or "none"
        labels, keys = [each.label for each in CHANNEL_SENSORS.values()], list(CHANNEL_SENSORS)
        raise StudyError(
            f"{file_name} has no channel with a usual name for {_either(labels)}. Its channels are: "
            f"{listed}. If one is such a signal, name it with the {_either([repr(key) for key in keys])} "
            f"column, or {_either([f'--{key}' for key in keys])}."
            + f" {NO_HRV_FROM_RATES}"
            * any(Label(each.name).is_heart_rate for each in block.channels)
        )
    return chosen


def channel_index(block: Block, sensor: Sensor, name: str, file_name: str) -> int | None:
    """Return the place of the channel with this name, or with a blank one, of the sensor's usual channel."""
    try:
        channel = choose_channel(block, sensor.key, name or None)
    except StudyError as error:
        raise StudyError(f"{file_name}: {error}") from None
    return next((index for index, each in enumerate(block.channels) if each is channel), None)


def _origin(
    block: Block, sensor: Sensor, names: Mapping[str, str], chosen: Mapping[str, int | None], file_name: str
) -> int:
    """Return the channel that a signal is derived from. The beats may come from another."""
    origin = SENSORS[sensor.derived_from]
    index = chosen.get(origin.key)
    if index is None and sensor_for(origin.gives, chosen):
        index = channel_index(block, origin, "", file_name)
        index = None if index in chosen.values() else index
    if index is None:
        raise StudyError(
            f"{file_name} has no {origin.label} channel, and {_needs(sensor)}. Name one with --{origin.key}, "
            f"or do without '{sensor.request}'."
        )
    return index


def _with_what_it_is(channel: Channel) -> str:
    said = says_otherwise(channel, "ecg")
    return f"{channel.name} (which says it is {said})" if said else channel.name


def _needs(sensor: Sensor) -> str:
    return f"{sensor.label} needs the {SENSORS[sensor.derived_from].label} itself"


def _either(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"


def contradictions(block: Block, sources: Mapping[str, Source]) -> Iterator[str]:
    """Yield a warning for each channel that a user assigned against what the file says of it."""
    for key, source in sources.items():
        if key in CHANNEL_SENSORS and source.channel is not None and not source.second:
            yield from contradiction(block.channels[source.channel], key)


def set_sources(db: Db, person: Participant, recording: Recording, sources: Mapping[str, Source]) -> None:
    """Point a stored recording at other decoded signals. Its edits stay."""
    old, before = _audited(recording), stored_paths(recording)
    recording.files = {**Original.of(recording).files, **second_files(sources)}
    if sources != sources_of(recording):
        recording.reviewed = ""
    recording.sources = {role: source.stored() for role, source in sources.items()}
    db.add_all(PendingRemoval(path=path) for path in set(before) - set(stored_paths(recording)))
    if (new := _audited(recording)) != old:
        audit.record(db, "set channels", public_name(recording, person), person=person, old=old, new=new)


def _audited(recording: Recording) -> dict[str, object]:
    said: dict[str, object] = dict(channel_names(recording))
    for key, source in sources_of(recording).items():
        if second := source.second:
            said |= {
                f"{key}_file": next(iter(second.original.files.values())),
                f"{key}_offset": second.offset_s,
            }
    return said


def reassign_channels(store: Store, recording_id: int, names: Mapping[str, str | None]) -> None:
    """Decode other channels of a stored recording. A second file stays if its channel is named as it is."""
    with store.reading() as db:
        recording, _ = find_recording(db, recording_id)
    stored, current = sources_of(recording), channel_names(recording)
    kept = {key: each for key, each in stored.items() if each.second and names.get(key) == current[key]}
    wanted = {key: NO_CHANNEL if key in kept else names.get(key) or NO_CHANNEL for key in CHANNEL_SENSORS}
    with staging(store.root, store.discard) as stage, reread(store.root, Original.of(recording)) as block:
        sources = {
            role: stage_source(stage, recording.file_hash, block, recording.block, channel)
            for role, channel in choose_channels(block, wanted, recording.name).items()
        }
        with store.writing() as db:
            recording, person = find_recording(db, recording_id)
            kept = {key: each for key, each in sources_of(recording).items() if key in kept and each.second}
            set_sources(db, person, recording, sources | kept)
            stage.move_in(stored_paths(recording))
    store.finish_removals()
