"""How good the recordings were, and why values are missing or doubtful."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.dataset import Dataset, RecordedSession
from analysis.stats.describe import drop_missing, summarize
from analysis.stats.results import CellKey, Summary

_NAN = float("nan")


@dataclass(frozen=True)
class SessionQuality:
    """A percentage that could not be computed is NaN."""

    recorded: RecordedSession
    usable_percent: float
    corrected_percent: float
    windows: int
    """The HRV windows that counted."""
    heart_period_ms: float
    """The mean of those windows' mean NN intervals."""

    @property
    def minutes(self) -> float:
        return (self.recorded.end_s - self.recorded.start_s) / 60


@dataclass(frozen=True)
class Quality:
    """A summary of some recorded sessions."""

    count: int
    failed: int
    edited: int
    minutes: Summary
    usable_percent: Summary
    corrected_percent: Summary
    windows: int
    heart_period_ms: Summary
    least_usable_percent: float | None
    most_corrected_percent: float | None


@dataclass(frozen=True)
class QualityFindings:
    sessions: tuple[SessionQuality, ...]
    cells: tuple[tuple[CellKey, Quality], ...]
    overall: Quality


def find_quality(dataset: Dataset) -> QualityFindings:
    usable, corrected = (_by_session(dataset, key) for key in ("usable_time", "corrected_beats"))
    stored = dataset.windows("heart_rate") if dataset.recorded else {}
    periods_ms = {place: summarize(60_000 / each.value) for place, each in stored.items()}
    sessions = tuple(
        SessionQuality(
            each, usable.get(place, _NAN), corrected.get(place, _NAN), period.n, period.mean or _NAN
        )
        for each in dataset.recorded
        for place in [(each.participant, each.session)]
        for period in [periods_ms.get(place) or summarize(())]
    )
    cells = []
    for cell in ((cell.group, cell.session) for cell in dataset.layout.cells):
        if own := [each for each in sessions if (each.recorded.group, each.recorded.session) == cell]:
            cells.append((cell, _quality(own)))
    return QualityFindings(sessions, tuple(cells), _quality(sessions))


def without_file_names(dataset: Dataset) -> Dataset:
    """Take the recordings' file names out of every reason, because labs put people's names in them."""
    names = {(each.participant, each.session): each.recording for each in dataset.recorded}

    def cleaned(text: str, name: str) -> str:
        if not name or name not in text:
            return text
        return re.sub(rf"(?:\S*[/\\])?(?<!\w){re.escape(name)}(?!\w)", "the recording", text)

    values = dataset.values
    places = zip(values["participant"].tolist(), values["session"].tolist(), strict=True)
    notes = [
        cleaned(note, names.get(place, ""))
        for note, place in zip(values["note"].fillna("").tolist(), places, strict=True)
    ]
    recorded = tuple(
        replace(each, failure=cleaned(each.failure, each.recording)) for each in dataset.recorded
    )
    return replace(dataset, recorded=recorded, values=values.assign(note=notes) if names else values)


def _by_session(dataset: Dataset, key: str) -> dict[tuple[str, str], float]:
    rows = dataset.values[dataset.values["measure"] == key]
    return dict(zip(zip(rows["participant"], rows["session"], strict=True), rows["value"], strict=True))


def _quality(sessions: Sequence[SessionQuality]) -> Quality:
    usable = drop_missing([each.usable_percent for each in sessions])
    corrected = drop_missing([each.corrected_percent for each in sessions])
    return Quality(
        count=len(sessions),
        failed=sum(bool(each.recorded.failure) for each in sessions),
        edited=sum(each.recorded.edit_count > 0 for each in sessions),
        minutes=summarize([each.minutes for each in sessions]),
        usable_percent=summarize(usable),
        corrected_percent=summarize(corrected),
        windows=sum(each.windows for each in sessions),
        heart_period_ms=summarize([each.heart_period_ms for each in sessions]),
        least_usable_percent=min(usable.tolist(), default=None),
        most_corrected_percent=max(corrected.tolist(), default=None),
    )
