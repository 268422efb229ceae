"""Reads forms from a table, one per row, and says how it read them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from analysis.questionnaires.instruments import Instrument
from analysis.questionnaires.structure import contradicts_key, opposed_scales
from analysis.wording import some
from study.errors import Problems, StudyError
from study.readers.failures import shown
from study.readers.forms.answers import Answers, Cells, read_answers
from study.readers.forms.columns import find_item_columns, select_item_columns
from study.readers.forms.headers import scale_of_wording
from study.readers.forms.numbered import ItemColumns
from study.readers.tables import Table

_LONGEST_IN_A_LIST = 16
"""Longer column names are printed one to a line."""
_NO_FACET = "other"
_REORDER = (
    "If the columns are not in the standard order, start each name with its item number and import again."
)


@dataclass(frozen=True)
class FormSheet:
    """The forms of one table."""

    instrument: Instrument
    answers: tuple[Answers, ...]
    """Per row of the table, in item order: as printed on the form, or None where skipped."""
    item_columns: tuple[str, ...]
    """In item order."""
    coding: str
    """Such as `1-4`; `labels` if every answer is a label."""
    notes: tuple[str, ...]
    """The mapping and the coding, and why they were chosen."""
    warnings: tuple[str, ...]


def read_forms(
    table: Table,
    forms: Sequence[Instrument],
    problems: Problems,
    *,
    items: str | None = None,
    coding: str | None = None,
    reserved: Collection[str] = (),
) -> FormSheet:
    """Read whichever of `forms` the table holds. They are of one family, and differ in length.

    `reserved` names the columns that are known to be something else, such as the id.
    Bad cells, and a coding that cannot be told, go to `problems`; the sheet is then not fit to store.
    A `StudyError` is raised at once if the item columns cannot be told.
    """
    if not table.rows:
        raise StudyError(f"{table.name} has no rows below its header, so there is no form to import.")
    cells = Cells(table, forms[0], coding)
    columns = [column for column in table.columns if column not in reserved]
    answering = cells.answer_columns(columns)
    if items is None:
        found = find_item_columns(table, columns, answering, forms)
    else:
        found = select_item_columns(table, columns, answering, forms, items)
    # One stray key word can be a matter of phrasing. Columns out of order always make two or more.
    if items is None and len(_misplaced(table, found)) > 1:
        raise StudyError(
            f"{table.name}: {_wording_conflict(table, found)} If the order is right all the same, confirm it "
            "with --items FIRST:LAST."
        )
    coded = read_answers(Cells(table, found.instrument, coding), found.columns, problems)
    notes = (*_describe_mapping(found), *coded.notes)
    warnings = (*coded.warnings, *_warnings(table, found, coded.answers))
    return FormSheet(found.instrument, coded.answers, found.columns, coded.coding, notes, warnings)


def _describe_mapping(found: ItemColumns) -> list[str]:
    instrument, columns = found.instrument, found.columns
    lines = [f"{instrument.name}: items matched to columns {found.how}."]
    if instrument.reversed:
        lines.append(f"  reversed in scoring: {', '.join(map(str, sorted(instrument.reversed)))}")
    if max(map(len, columns)) > _LONGEST_IN_A_LIST:
        return lines + [
            f"  item {item:2} ({instrument.scale_of(item) or _NO_FACET}): {shown(column)}"
            for item, column in enumerate(columns, 1)
        ]
    rest = tuple(item for item in range(1, instrument.item_count + 1) if not instrument.scale_of(item))
    return lines + [
        f"  {scale}: {', '.join(f'{item} = {columns[item - 1]}' for item in numbers)}"
        for scale, numbers in (*instrument.facets.items(), (_NO_FACET, rest))
        if numbers
    ]


def _misplaced(table: Table, found: ItemColumns) -> list[str]:
    instrument = found.instrument
    return [
        f"'{shown(column)}' reads like {scale}, but is scored as item {item} ({instrument.scale_of(item)})"
        for item, column in enumerate(found.columns, 1)
        for scale in [
            scale_of_wording(column, instrument) or scale_of_wording(table.labels.get(column, ""), instrument)
        ]
        if scale not in ("", instrument.scale_of(item))
    ]


def _wording_conflict(table: Table, found: ItemColumns) -> str:
    if not (misplaced := _misplaced(table, found)):
        return ""
    return (
        f"The wording contradicts the {found.instrument.name} order, so the scale scores may be wrong: "
        f"{some(misplaced, 3, '; ')}. {_REORDER}"
    )


def _warnings(table: Table, found: ItemColumns, answers: tuple[Answers, ...]) -> list[str]:
    instrument = found.instrument
    warnings = [text for text in (found.conflict, _wording_conflict(table, found)) if text]
    if contradicts_key(instrument, answers):
        warnings.append(
            f"The answers cluster into other sets of items than the {instrument.name} scales, so the scale "
            f"scores may be wrong. {_REORDER}"
        )
    if opposed := opposed_scales(instrument, answers):
        warnings.append(
            f"The reversed items run against the other items of {some(opposed)}, so scores may be wrong. "
            "If the file has them reversed already, import the answers as they were given, or take "
            "'reversed' out of the definition."
        )
    return warnings
