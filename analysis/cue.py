"""The sound that paces breathing: a high tone to breathe in, and a low one to breathe out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.layout import Cell

AUDIO_RATE_HZ = 8000
"""Ample for two pure tones, and half an hour stays under 30 MB."""
INHALE_HZ = 660.0
EXHALE_HZ = 440.0

_SOUNDING_SHARE = 0.9
"""Of a half cycle. The silence after each tone makes the start of the next one plain."""
_ATTACK_S = 0.02
_RELEASE_SHARE = 0.4
_PEAK = 0.5 * 32767
_SILENCE_CHUNK = 1 << 18


@dataclass(frozen=True)
class CueSession:
    """One session's place in the sound. With no `breathing_rate` it is silent."""

    session: str
    start_s: float
    end_s: float
    breathing_rate: float | None

    @property
    def breaths(self) -> int:
        """The whole breaths that fit. Any time left over is silent."""
        return math.floor(round((self.end_s - self.start_s) * (self.breathing_rate or 0) / 60, 9))


def schedule_cue(cells: Sequence[Cell]) -> tuple[CueSession, ...]:
    """Lay one group's sessions end to end, up to the first that has no planned length."""
    sessions, start_s = [], 0.0
    for cell in cells:
        if not cell.planned_s:
            break
        sessions.append(
            CueSession(cell.session, start_s, start_s + cell.planned_s, cell.paced_breathing_rate)
        )
        start_s += cell.planned_s
    return tuple(sessions)


def render_cue(sessions: Sequence[CueSession]) -> Iterator[NDArray[np.int16]]:
    """Yield the samples in pieces. Each tone is placed from its session's start, so no error adds up."""
    written = 0
    for session in sessions:
        for half in range(2 * session.breaths):
            half_s = 30 / (session.breathing_rate or math.inf)
            onset = round((session.start_s + half * half_s) * AUDIO_RATE_HZ)
            tone = _tone(EXHALE_HZ if half % 2 else INHALE_HZ, _SOUNDING_SHARE * half_s)
            yield from _silence(onset - written)
            yield tone
            written = onset + len(tone)
    if sessions:
        yield from _silence(round(sessions[-1].end_s * AUDIO_RATE_HZ) - written)


def _tone(pitch_hz: float, duration_s: float) -> NDArray[np.int16]:
    """Return a sine that fades in and out along raised cosines, so that it makes no click."""
    time_s = np.arange(int(duration_s * AUDIO_RATE_HZ)) / AUDIO_RATE_HZ
    ramp = np.minimum(time_s / _ATTACK_S, (duration_s - time_s) / (_RELEASE_SHARE * duration_s))
    envelope = np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2
    return np.rint(_PEAK * envelope * np.sin(2 * np.pi * pitch_hz * time_s)).astype(np.int16)


def _silence(count: int) -> Iterator[NDArray[np.int16]]:
    for first in range(0, count, _SILENCE_CHUNK):
        yield np.zeros(min(_SILENCE_CHUNK, count - first), dtype=np.int16)
