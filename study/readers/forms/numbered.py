"""Reads item numbers from sets of numbered columns."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from analysis.questionnaires.instruments import Instrument
from analysis.wording import some
from study.readers.failures import shown
from study.readers.forms.headers import Numbered, number_families

_MOST_STRAYS = 5
"""With more answer columns of the same pattern beside it, a short form's run may be a long one with a gap."""
_FEWEST_NUMBERS = 14
"""With this many numbers in one pattern, or two thirds of a short form, columns never go by position."""


@dataclass(frozen=True)
class ItemColumns:
    """The columns in item order."""

    instrument: Instrument
    columns: tuple[str, ...]
    how: str
    """How the order was found, as a phrase."""
    conflict: str = ""
    """How the scales in the names contradict that order, if they do."""
    tagged: bool = False
    """Whether the names carry scales."""
    from_one: bool = False
    """Whether the names themselves fix the item numbers, with no offset."""


@dataclass(frozen=True)
class Sought:
    """The forms of one family that the table may hold. They differ in length."""

    forms: Sequence[Instrument]

    def of_length(self, count: int) -> Instrument | None:
        return next((form for form in self.forms if form.item_count == count), None)

    def families(self, columns: Sequence[str]) -> list[list[Numbered]]:
        return number_families(columns, self.forms[0])

    @property
    def name(self) -> str:
        return self.forms[0].family if len(self.forms) > 1 else self.forms[0].name

    @property
    def counts(self) -> str:
        return " or ".join(map(str, sorted(form.item_count for form in self.forms)))

    @property
    def shortest(self) -> int:
        return min(form.item_count for form in self.forms)

    @property
    def fewest_numbers(self) -> int:
        return min(_FEWEST_NUMBERS, max(2 * self.shortest // 3, 2))


def numbered_readings(
    families: list[list[Numbered]], answering: Collection[str], sought: Sought
) -> list[ItemColumns]:
    """Return the best reading of each set of columns that could be a whole form."""
    found = [
        each
        for family in families
        for each in (*_within_scales(family, sought), *_runs(family, answering, sought))
    ]
    best: dict[frozenset[str], ItemColumns] = {}
    for each in sorted(found, key=lambda each: (bool(each.conflict), not each.from_one)):
        best.setdefault(frozenset(each.columns), each)
    return [each for columns, each in best.items() if not any(columns < other for other in best)]


def _within_scales(family: list[Numbered], sought: Sought) -> Iterator[ItemColumns]:
    """Read DEP1, ANX1, STR1: a scale's k-th column is its k-th item."""
    members = [member for member in family if member.scale]
    instrument = sought.of_length(len(members))
    if instrument is None:
        return
    by_name = {(member.scale, member.number): member.column for member in members}
    places = {
        item: (scale, k)
        for scale, items in instrument.facets.items()
        for k, item in enumerate(sorted(items), 1)
    }
    if len(places) == instrument.item_count and set(by_name) == set(places.values()):
        columns = tuple(by_name[places[item]] for item in sorted(places))
        how = "by the scale in each name, and the number within that scale"
        yield ItemColumns(instrument, columns, how, tagged=True, from_one=True)


def _runs(family: list[Numbered], answering: Collection[str], sought: Sought) -> Iterator[ItemColumns]:
    """Read consecutive numbers, leaving aside other questions that share the pattern, such as Q2 for age."""
    answered = [member for member in family if member.column in answering]
    for members in (family, answered):
        runs: list[list[Numbered]] = []
        for member in members:
            if not runs or member.number > runs[-1][-1].number + 1:
                runs.append([])
            runs[-1].append(member)
        for run in runs:
            distinct = len(run) == run[-1].number - run[0].number + 1
            instrument = sought.of_length(len(run))
            if instrument and distinct and len(set(answered) - set(run)) <= strays_allowed(instrument):
                yield _read_run(run, instrument)


def strays_allowed(instrument: Instrument) -> int:
    return min(_MOST_STRAYS, instrument.item_count // 4)


def _read_run(run: list[Numbered], instrument: Instrument) -> ItemColumns:
    start = run[0].number
    tagged = len({member.scale for member in run} - {""}) > 1
    wrong = [
        f"'{shown(member.column)}' would be item {item}, which belongs to "
        f"{instrument.scale_of(item) or 'no scale'}"
        for item, member in enumerate(run, 1)
        if tagged and member.scale and item not in instrument.facets[member.scale]
    ]
    how = "by the number in each name" + (f", where {start} is item 1" if start != 1 else "")
    conflict = ""
    if wrong:
        listed = some(wrong, 3, "; ")
        conflict = f"The scales in the column names contradict the {instrument.name} key: {listed}."
    elif tagged:
        how += "; the scales in the names agree with the key"
    return ItemColumns(instrument, tuple(member.column for member in run), how, conflict, tagged, start == 1)
