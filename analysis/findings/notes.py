"""The notes on values, gathered by kind. Notes of one kind differ only in numbers, or after a colon."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analysis.claims.flags import DISAGREES, OUTLIER
from analysis.dataset import Dataset
from analysis.measures import Measure
from analysis.sensors import without_labels

_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")


@dataclass(frozen=True)
class Doubt:
    """One kind of note, on `count` values of these people."""

    note: str
    count: int
    participants: tuple[str, ...]


@dataclass(frozen=True)
class ValueNote:
    """One note, on these measures of these people in one session."""

    session: str
    participants: tuple[str, ...]
    measures: tuple[Measure, ...]
    missing: bool
    note: str


def find_doubts(noted: Iterable[tuple[str, str]]) -> tuple[Doubt, ...]:
    """Take each value's participant and note. Flags come first, and then the most common kinds."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for participant, note in noted:
        for part in _parts(note):
            kinds.setdefault(_kind(part), []).append((participant, part))
    found = (
        Doubt(_summed_up(note for _, note in own), len(own), tuple(dict.fromkeys(code for code, _ in own)))
        for own in kinds.values()
    )
    return tuple(sorted(found, key=lambda d: (not d.note.startswith((OUTLIER, DISAGREES)), -d.count)))


def find_value_notes(dataset: Dataset, keys: Sequence[str], *, by_kind: bool) -> tuple[ValueNote, ...]:
    """Gather the notes on these measures' values, so that each note, or kind, is given once per session."""
    values = dataset.values[dataset.values["measure"].isin(keys)]
    notes_of: dict[tuple[str, str, bool, str], dict[str, str]] = {}
    columns = (values[name].tolist() for name in ("participant", "session", "measure", "note"))
    for participant, session, key, note, missing in zip(*columns, values["value"].isna(), strict=True):
        for part in filter(None, [without_labels(note)] if missing else _parts(note)):
            place = (participant, session, missing, _kind(part) if by_kind else part)
            notes_of.setdefault(place, {})[key] = part
    people_of: dict[tuple[str, tuple[str, ...], bool, str], dict[str, Iterable[str]]] = {}
    for (participant, session, missing, kind), own in notes_of.items():
        people_of.setdefault((session, tuple(own), missing, kind), {})[participant] = own.values()
    return tuple(
        ValueNote(
            session,
            tuple(people),
            tuple(dataset.measures[key] for key in held),
            missing,
            _summed_up(note for own in people.values() for note in own),
        )
        for (session, held, missing, _), people in people_of.items()
    )


def _parts(note: str) -> list[str]:
    return [part for part in without_labels(note).split("; ") if part]


def _kind(note: str) -> str:
    return repr(_NUMBER.split(note.partition(":")[0]))


def _summed_up(notes: Iterable[str]) -> str:
    """Return one note for all of a kind, with the range of each number, so that none stands for the rest."""
    different = list(dict.fromkeys(notes))
    if len(different) == 1:
        return different[0]
    heads = [note.partition(":")[0] for note in different]
    ends = (
        (min(own, key=float), max(own, key=float)) for own in zip(*map(_NUMBER.findall, heads), strict=True)
    )
    return _NUMBER.sub(lambda _: "–".join(dict.fromkeys(next(ends))), heads[0])
