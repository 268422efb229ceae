"""Giving codes to forms that have none, so that the same people never come in twice."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sqlmodel import select

from study.entry.names import fold
from study.errors import StudyError
from study.importers.aliases import free_numbers
from study.importers.keys import Keys
from study.importers.run import Import
from study.store.digest import digest
from study.store.model import NumberedSheet, Questionnaire

Answers = Sequence[Sequence[int | None]]
_FEWEST_TELLING_REPEATS = 5
"""Two people can give the same answers by chance, but most of a file cannot."""


def is_telling(answers: Sequence[int | None]) -> bool:
    """Whether a form is long and varied enough that two people would hardly give it."""
    return len(answers) >= 15 and len(answers) - max(Counter(answers).values()) >= 5


def _digest(keys: Keys, answers: Answers, rows: int, *, grouped: bool) -> str:
    groups = keys.groups[:rows] if grouped else [""] * rows
    names = [[fold(name) for name in column] for column in (groups, keys.sessions[:rows])]
    return digest([[list(each) for each in answers[:rows]], names])


def _earlier_ids(run: Import, keys: Keys, answers: Answers) -> list[int]:
    """Find the longest earlier file that this one starts with. It may have come in without its groups."""
    found: list[list[int]] = [[]]
    for sheet in run.db.exec(select(NumberedSheet)).all():
        rows = len(sheet.participant_ids)
        same = rows <= len(answers) and any(
            sheet.digest == _digest(keys, answers, rows, grouped=grouped) for grouped in (True, False)
        )
        found.append(
            sheet.participant_ids if same else _without_the_erased(run, sheet.participant_ids, answers)
        )
    return max(found, key=len)


def _without_the_erased(run: Import, ids: Sequence[int], answers: Answers) -> list[int]:
    """Return who remains of an earlier file, if this one starts with it but for the erased people's rows."""
    people = {person.id for person in run.roster.people.values()}
    remaining = [key for key in ids if key in people]
    rows = answers[: len(remaining)]
    if not len(rows) == len(remaining) < len(ids) or not any(map(is_telling, rows)):
        return []
    stored = {
        (key, tuple(form))
        for key, form in run.db.exec(select(Questionnaire.participant_id, Questionnaire.answers))
    }
    pairs = zip(remaining, map(tuple, rows), strict=True)
    return remaining if all(pair in stored or set(pair[1]) == {None} for pair in pairs) else []


def earlier_codes(run: Import, keys: Keys, answers: Answers) -> list[str]:
    """Return the codes of the leading rows that were numbered before. An erased person's is empty."""
    by_id = {person.id: person.code for person in run.roster.people.values()}
    return [by_id.get(key, "") for key in _earlier_ids(run, keys, answers)]


class Numbering:
    """The codes of one file's rows. The leading `known` rows were imported before.

    An erased person's row gets no code, wherever in the file it stands.
    """

    def __init__(self, run: Import, keys: Keys, answers: Answers) -> None:
        self._run, self._keys, self._answers = run, keys, answers
        codes = earlier_codes(run, keys, answers)
        self.known = len(codes)
        repeated, numbers = self._check_repeats(), free_numbers(run.roster, run.erasures)
        for index, row in enumerate(answers[self.known :], self.known):
            theirs = run.erasures.has_answers(row) and (repeated or is_telling(row))
            codes.append("" if theirs or index in keys.erased else next(numbers))
        self.new_codes = list(filter(None, codes[self.known :]))
        erased = frozenset(index for index, code in enumerate(codes) if not code)
        self.keys = replace(keys, codes=codes, erased=erased, newcomers=True)
        if self.known:
            run.notes.append(f"The first {self.known} rows were imported before, and keep their forms.")
        if new := self.new_codes:
            run.notes.append(f"With no --id, the rows are new participants {new[0]} to {new[-1]}.")

    def _check_repeats(self) -> bool:
        """Return whether most new rows repeat stored forms, and refuse where that cannot be chance.

        A file that was corrected, sorted or filtered would otherwise double the sample.
        """
        run, rows = self._run, range(self.known, len(self._answers))
        owners: dict[tuple[int | None, ...], set[str]] = {}
        groups = {person.id: run.roster.group_of(person) for person in run.roster.people.values()}
        for key, answers in run.db.exec(select(Questionnaire.participant_id, Questionnaire.answers)):
            group = groups[key]
            owners.setdefault(tuple(answers), set()).add("" if group.provisional else fold(group.name))
        repeats = Counter[tuple[int | None, ...]]()
        for index in rows:
            answers, group_name = tuple(self._answers[index]), fold(self._keys.groups[index])
            if answers in owners and (not group_name or owners[answers] & {"", group_name}):
                repeats[answers] += 1
        most = 2 * repeats.total() > sum(not run.erasures.has_answers(self._answers[i]) for i in rows)
        proven = len(repeats) >= _FEWEST_TELLING_REPEATS or sum(map(is_telling, repeats)) > 1
        if most and proven and not run.flags.create:
            raise StudyError(
                f"{run.problems.source}: {repeats.total()} of {len(rows)} rows have the very answers of "
                "stored forms, so they would count twice. To correct earlier forms, add a column of codes "
                "and give --id and --update. If they are other people, give --create.\nNothing was stored."
            )
        return most

    def remember(self) -> None:
        """Note who the rows became. Call it once they are all stored."""
        if self.known < len(self._answers):
            # Nobody has the id 0, so an erased person's row stays out the next time too.
            ids = [self._run.roster.people[fold(code)].id if code else 0 for code in self.keys.codes]
            whole = _digest(self._keys, self._answers, len(ids), grouped=True)
            self._run.db.add(NumberedSheet(digest=whole, participant_ids=ids))
