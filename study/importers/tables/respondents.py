"""Whose form each row of a survey is, and of which session."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.wording import some
from study.entry.details import detail_for_column
from study.entry.identifying.texts import emails_in
from study.entry.names import fold
from study.errors import StudyError
from study.importers.keys import Keys, required_column, texts_or_blank
from study.importers.roles import form_code_column, separating_columns, session_column
from study.importers.run import Import
from study.importers.tables.codes import are_newcomers, doubt_numbering, refuse_unnamed_codes, why_no_codes
from study.importers.tables.details import DetailColumns
from study.importers.tables.numbering import Answers, Numbering, earlier_codes, is_telling
from study.readers.tables import Table
from study.store.model import Participant, Session

ALL_COLUMNS = "all"


def respondent_keys(
    table: Table, id_column: str | None, group_column: str | None, session: str | None
) -> Keys:
    """Find the key columns of a survey. The arguments are the options --id, --group and --session."""
    code = required_column(table, id_column) if id_column and not _is_none(table, id_column) else None
    code = code if id_column else form_code_column(table)
    group = required_column(table, group_column) if group_column else table.find("group")
    named = table.find(session) if session else None
    if code and named and separating_columns(table, code, [named]):
        return Keys.of(table, code, group, named)
    keys = Keys.of(table, code, group, session_column(table, code, only_for_repeats=bool(session)))
    keys = replace(keys, guessed=not id_column and (code is None or code != table.find("participant")))
    if not session:
        return keys
    if others := {text for text in keys.sessions if text and fold(text) != fold(session)}:
        raise StudyError(
            f"--session says '{session}', but the file's session column '{keys.columns[2]}' has "
            f"{some(sorted(others))}. Leave --session out to use the column."
        )
    return replace(keys, sessions=[session] * len(table.rows))


def _is_none(table: Table, id_column: str) -> bool:
    return fold(id_column) == "none" and not table.find(id_column)


class Respondents:
    """The people of one survey. `others` are its columns that are neither keys nor items.

    `codes` are those that the rows got with another questionnaire of the sheet. An erased person's is empty.
    """

    def __init__(
        self,
        run: Import,
        keys: Keys,
        answers: Answers,
        others: Sequence[str],
        covariates: Sequence[str],
        codes: Sequence[str] = (),
    ) -> None:
        table = self._table = keys.table
        self._run, self._answers = run, answers
        self._details = DetailColumns(run, table, _wanted_columns(run, table, others, covariates))
        blank = frozenset(i for i, row in enumerate(answers) if all(answer is None for answer in row))
        keys = replace(keys, erased=_with_erased_address(run, table, keys, others), empty=blank)
        self._numbering = None if codes else self._number(keys, others)
        if codes:
            keys = replace(keys, codes=list(codes), erased=frozenset(i for i, c in enumerate(codes) if not c))
        elif self._numbering:
            keys = self._numbering.keys
        else:
            keys = replace(self._without_erased(keys), newcomers=keys.guessed and are_newcomers(run, keys))
        self.keys = keys
        if (
            keys.newcomers
            and keys.columns[0]
            and run.roster.people
            and not (run.flags.create or all(keys.groups))
        ):
            run.warnings.append(f"None of the codes in '{keys.columns[0]}' was known, so all are new people.")
        _warn_of_shared_addresses(run, table, keys, others)
        _warn_of_trial_runs(run, table, keys)

    def rows(self) -> Iterator[tuple[int, Participant, Session | None]]:
        """Store each row's details, and yield those with a form to store. Run it to its end."""
        run, numbering, blank_rows = self._run, self._numbering, []
        for index, person, session in self.keys.resolve(run):
            self._details.store(index, person)
            if index in self.keys.empty:
                blank_rows.append(self._table.row_numbers[index])
            elif numbering and index < numbering.known:
                run.unchanged["form"] += 1
            else:
                yield index, person, session
        run.problems.raise_if_any()
        if numbering:
            numbering.remember()
        if blank_rows:
            run.warnings.append(f"No form was stored for rows with no answers: {some(blank_rows)}.")

    def _number(self, keys: Keys, others: Sequence[str]) -> Numbering | None:
        """Number the rows of a sheet with no codes, or whose column such as `ID` turns out to hold none."""
        run, table, code = self._run, self._table, keys.columns[0]
        if code is None:
            if keys.guessed and not earlier_codes(run, keys, self._answers):
                if not run.flags.create:
                    refuse_unnamed_codes(run, table, others)
                run.warnings += doubt_numbering(run, keys, others)
            return Numbering(run, keys, self._answers)
        if not keys.guessed:
            return None
        bare = replace(keys, columns=(None, *keys.columns[1:]))
        if keys.columns[2] not in (None, table.find("session")):
            # With no codes, only a column named `session` counts.
            bare = replace(bare, sessions=[""] * len(keys.codes), columns=(None, keys.columns[1], None))
        pairs = zip(earlier_codes(run, bare, self._answers), keys.codes, strict=False)
        was_numbered = any(fold(earlier) != fold(written) for earlier, written in pairs if earlier)
        if why := "this sheet first came in without it" if was_numbered else why_no_codes(run, keys):
            run.warnings.append(f"Column '{code}' was not used as the code, since {why}.")
            return Numbering(run, bare, self._answers)
        run.problems.remarks.append(
            f"If '{code}' holds no codes, give --id COLUMN, or --id none to number the rows."
        )
        return None

    def _without_erased(self, keys: Keys) -> Keys:
        """An erased person's form is known under another code too, and under theirs once it is reused."""
        run, erased = self._run, self._run.erasures
        theirs = [
            index
            for index, (code, answers) in enumerate(zip(keys.codes, self._answers, strict=True))
            if erased.has_answers(answers)
            and (erased.has_code(code) or (is_telling(answers) and not run.roster.find_participant(code)))
        ]
        return replace(keys, erased=keys.erased.union(theirs))


def _with_erased_address(run: Import, table: Table, keys: Keys, others: Sequence[str]) -> frozenset[int]:
    return frozenset(
        index
        for column in (others if run.erasures else ())
        for index, text in enumerate(table.texts(column))
        if any(map(run.aliases.is_erased, emails_in(text))) and not run.find(keys.codes[index])
    )


def _warn_of_shared_addresses(run: Import, table: Table, keys: Keys, others: Sequence[str]) -> None:
    """Someone who sends a form twice would count as two people."""
    rows: dict[str, dict[str, int]] = {}
    for column in others:
        for index, text in enumerate(table.texts(column)):
            for address in emails_in(text) if index not in keys.erased else ():
                rows.setdefault(address, {}).setdefault(fold(keys.codes[index]), index)
    shared = [
        " and ".join(f"row {table.row_numbers[i]} (participant {keys.codes[i]})" for i in found.values())
        for found in rows.values()
        if 1 < len(found) <= max(2, len(table.rows) // 2)  # An address in most rows is the lab's.
    ]
    if shared:
        run.warnings.append(
            f"These rows share an e-mail address, and may be one person twice: {some(shared, 8, '; ')}. "
            "Both are stored. If it is a duplicate, set one aside with `study exclude`."
        )


def _warn_of_trial_runs(run: Import, table: Table, keys: Keys) -> None:
    """Qualtrics exports the researcher's own previews among the responses."""
    channels = texts_or_blank(table, table.find("DistributionChannel"))
    if codes := [
        code for code, text in zip(keys.codes, channels, strict=True) if text in ("preview", "test")
    ]:
        run.warnings.append(
            f"These participants are previews or tests of the survey: {some(codes)}. Set them aside with "
            "`study exclude`."
        )


def _wanted_columns(run: Import, table: Table, others: Sequence[str], asked: Sequence[str]) -> list[str]:
    """Known details always come in. Other columns may identify people, so they come only when asked for."""
    if ALL_COLUMNS in asked and not table.find(ALL_COLUMNS):
        return list(others)
    named = {required_column(table, name) for name in asked}
    public = {column for column in others if (detail := detail_for_column(column)) and not detail.private}
    if details := [column for column in others if column in public]:
        run.notes.append(f"Participant details: {', '.join(details)}.")
    if unused := [column for column in others if column not in named | public]:
        run.notes.append(f"Not imported: {some(unused)}. --covariate COLUMN brings one in.")
    return [column for column in others if column in named | public]
