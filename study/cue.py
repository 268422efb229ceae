"""Writing a study's paced-breathing schedule as a WAV file."""

import wave
from dataclasses import dataclass
from pathlib import Path

from analysis.cue import AUDIO_RATE_HZ, CueSession, render_cue, schedule_cue
from analysis.layout import Layout
from study.entry.names import fold
from study.errors import StudyError, suggest
from study.files import replacing

_MAX_HOURS = 24
_RATE_RANGE = (0.5, 200)
"""Breaths/min: beyond any yogic practice at either end."""


@dataclass(frozen=True)
class Cue:
    """What was written: one group's sessions, end to end."""

    path: Path
    group: str
    sessions: tuple[CueSession, ...]

    @property
    def duration_s(self) -> float:
        return self.sessions[-1].end_s


def write_cue(layout: Layout, path: Path, group: str | None = None) -> Cue:
    """Write the group's sessions as inhale and exhale tones, with silence where breathing is natural.

    `group` is needed only when groups are paced differently.
    """
    if path.suffix.lower() != ".wav":
        raise StudyError(
            f"The cue is a WAV file, so '{path.name}' will not do. Give a name that ends in .wav."
        )
    group = _choose_group(layout, group)
    cue = Cue(path, group, _schedule(layout, group))
    if cue.duration_s > _MAX_HOURS * 3600:
        raise StudyError(f"The sessions of '{group}' last over {_MAX_HOURS} h. Check their planned lengths.")
    with replacing(path) as temporary, wave.open(str(temporary), "wb") as sound:
        sound.setparams((1, 2, AUDIO_RATE_HZ, 0, "NONE", "not compressed"))
        for samples in render_cue(cue.sessions):
            sound.writeframesraw(samples.tobytes())
    return cue


def _choose_group(layout: Layout, group: str | None) -> str:
    paced = [name for name in layout.groups if any(c.paced_breathing_rate for c in layout.cells_of(name))]
    if group is not None:
        named = {fold(name): name for name in layout.groups}
        if fold(group) not in named:
            raise StudyError(f"There is no group '{group}'. {suggest(group, layout.groups)}")
        group = named[fold(group)]
    if not paced:
        raise StudyError(
            "No session has a paced breathing rate, so there is no cue to write. Give a session one with "
            "`study schedule GROUP SESSION --minutes 10 --pace 6`, or start a study with "
            "`study init DIR --design paced-breathing`."
        )
    if group is None and len({_schedule(layout, name) for name in paced}) > 1:
        raise StudyError(f"The groups are paced differently. Name one with --group: {', '.join(paced)}.")
    if group is not None and group not in paced:
        raise StudyError(f"No session of '{group}' is paced. Name a group that has one: {', '.join(paced)}.")
    return group or paced[0]


def _schedule(layout: Layout, group: str) -> tuple[CueSession, ...]:
    cells = layout.cells_of(group)
    sessions = schedule_cue(cells)
    if any(cell.paced_breathing_rate for cell in cells[len(sessions) :]):
        raise StudyError(
            f"Session '{cells[len(sessions)].session}' of '{group}' has no planned length, so the cue cannot "
            "be timed. Give it one with `study schedule GROUP SESSION --minutes N`."
        )
    slowest, fastest = _RATE_RANGE
    for session in sessions:
        rate = session.breathing_rate
        if rate and not (slowest <= rate <= fastest and session.breaths):
            raise StudyError(
                f"Session '{session.session}' of '{group}' cannot be paced at {rate:g} breaths/min. The rate "
                f"must be from {slowest:g} to {fastest:g}, and a whole breath must fit the planned length. "
                "Change either with `study schedule GROUP SESSION --minutes N --pace N`."
            )
    return sessions
