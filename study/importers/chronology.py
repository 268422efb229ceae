"""The order of new sessions. The first person in a file may have missed one, so everyone's rows count."""

from collections import defaultdict
from collections.abc import Sequence

from study.entry.roster import Roster
from study.store.model import Participant, Session


def _name(session: Session) -> str:
    return session.own_name if session.condition else session.name


class Chronology:
    """Which session follows which in each person's rows, within a condition."""

    def __init__(self) -> None:
        self._last: dict[tuple[int, str], str] = {}
        self._earlier: dict[str, set[str]] = defaultdict(set)

    def note(self, person: Participant, session: Session) -> None:
        key, name = (person.id, session.condition), _name(session)
        if (last := self._last.get(key, name)) != name:
            self._earlier[name].add(last)
        self._last[key] = name

    def arrange(self, roster: Roster, new: Sequence[Session]) -> None:
        """Where people's orders contradict each other, that of first appearance stays."""
        waiting, rank = dict.fromkeys(map(_name, new)), dict[str, int]()
        while waiting:
            ready = (name for name in waiting if waiting.keys().isdisjoint(self._earlier[name]))
            if (first := next(ready, None)) is None:
                return
            rank[first] = len(rank)
            del waiting[first]
        for condition in {row.condition for row in new}:
            own = (row for row in new if row.condition == condition)
            roster.rearrange(sorted(own, key=lambda row: rank[_name(row)]))
