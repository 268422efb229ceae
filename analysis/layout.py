"""A study's groups and sessions, and which group attends which session."""

from dataclasses import dataclass

NO_SESSION = ""
"""The session of a value that belongs to the person, such as a form filled in once at enrolment."""


@dataclass(frozen=True)
class Cell:
    """One group's attendance at one session."""

    group: str
    session: str
    label: str = ""
    """The group's own name for the session, such as "Rest" or "Meditation"."""
    planned_s: float | None = None
    paced_breathing_rate: float | None = None
    """Breaths per minute, where a cue sets the pace."""
    posture: str = ""


@dataclass(frozen=True)
class Layout:
    """Ordered groups and sessions. `cells` is ordered by group, then by session."""

    groups: tuple[str, ...]
    sessions: tuple[str, ...]
    cells: tuple[Cell, ...]

    @classmethod
    def crossed(cls, groups: tuple[str, ...], sessions: tuple[str, ...]) -> "Layout":
        """Return the layout in which every group attends every session."""
        return cls(groups, sessions, tuple(Cell(group, session) for group in groups for session in sessions))

    def cells_of(self, group: str) -> tuple[Cell, ...]:
        return tuple(cell for cell in self.cells if cell.group == group)

    def cell(self, group: str, session: str) -> Cell | None:
        return next((cell for cell in self.cells_of(group) if cell.session == session), None)
