"""Turns the cells of item columns into answers as the form prints them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from analysis.questionnaires.instruments import Instrument
from study.errors import Problems
from study.readers.failures import shown
from study.readers.forms.coding import choose_coding, coding_name, other_codings, parse_coding
from study.readers.numbers import is_missing, plain_digits
from study.readers.tables import Table

Answers = tuple[int | None, ...]

_LEADING_DIGIT = re.compile(
    r"[(\[]?([+-]?[0-9]{1,9})(?:(?:[.,]0+)?[Ee][+-]?0+|[.,]0+|[.)\]]|\D*[^\W\d_]\D*)?"
)
"""A whole number, alone or before words. It takes neither 1.5 nor "1 or 2"."""
_SAMPLED_ROWS = 500
_SHARED_BY_COLUMNS = 7
"""A word that fills cells in as many columns as a short scale has items is an answer's label."""
_MOST_LISTED = 200
"""A wrong text in more cells than this has one cause, so a few of its cells stand for the rest."""
_EXAMPLES = 5
_MISSING_CODE = re.compile(r"-[0-9]+|9+|[6-9]{2,4}")


@dataclass(frozen=True)
class CodedAnswers:
    """`coding` is such as `1-4`, or `labels`, and `notes` say why."""

    answers: tuple[Answers, ...]
    coding: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class Cells:
    """A table's cells, read as answers."""

    def __init__(self, table: Table, instrument: Instrument, coding: str | None) -> None:
        self.table, self.instrument = table, instrument
        self.asked = None if coding is None else parse_coding(coding, instrument)
        self._labels = {_fold(label): score for label, score in instrument.labels.items()}
        codings = [self.asked or instrument.answers, instrument.answers, *other_codings(instrument)]
        self._plausible = {code for each in codings for code in each}

    def texts(self, column: str) -> list[str]:
        """Return the cells. An SPSS value label gives way to its code, unless that label has an answer."""
        texts = self.table.texts(column)
        if column not in self.table.value_codes:
            return texts
        mapped = {text for text in set(texts) if self.label_score(text) is not None}
        pairs = zip(texts, self.table.codes(column), strict=True)
        return [text if text in mapped else code for text, code in pairs]

    def label_score(self, text: str) -> int | None:
        return self._labels.get(_fold(text))

    def is_skipped(self, text: str) -> bool:
        # "None" is a common label of the lowest answer, so it must not pass for a skipped item.
        blank = is_missing(text) and text.casefold() != "none" and self.label_score(text) is None
        return blank or self.is_missing_code(text)

    def is_missing_code(self, text: str) -> bool:
        return _leading_digit(text) in self.table.options.missing

    def answer_columns(self, columns: Sequence[str]) -> set[str]:
        """Return the columns in which most filled cells look like answers, in any usual coding."""
        step = max(1, len(self.table.rows) // _SAMPLED_ROWS)
        counts = {column: Counter(self.texts(column)[::step]) for column in columns}
        spread = Counter(chain.from_iterable(counts.values()))
        skipped = {text for text in spread if self.is_skipped(text)}
        answers = {text for text in spread.keys() - skipped if self._is_answer(text, spread[text])}
        return {
            column
            for column, count in counts.items()
            if 2 * sum(count[text] for text in count.keys() & answers)
            > sum(count[text] for text in count.keys() - skipped)
        }

    def _is_answer(self, text: str, columns_holding: int) -> bool:
        if self.label_score(text) is not None:
            return True
        digit = _leading_digit(text)
        if digit is not None:
            return digit in self._plausible
        return columns_holding >= min(_SHARED_BY_COLUMNS, self.instrument.item_count // 2 + 1) and _is_words(
            text
        )


def read_answers(cells: Cells, columns: Sequence[str], problems: Problems) -> CodedAnswers:
    """Read the columns, in this order. A cell that is skipped, or was added to `problems`, is None."""
    texts = [cells.texts(column) for column in columns]
    counts = Counter(chain.from_iterable(texts))
    scores = {text: score for text in counts if (score := cells.label_score(text)) is not None}
    filled = [text for text in counts if text not in scores and not cells.is_skipped(text)]
    digits = {text: digit for text in filled if (digit := _leading_digit(text)) is not None}
    tally: Counter[int] = Counter()
    for text, digit in digits.items():
        tally[digit] += counts[text]

    used = ", ".join(f"'{shown(text)}' = {scores[text]}" for text in sorted(scores, key=scores.__getitem__))
    instrument = cells.instrument
    lines = [f"Labels: {used}."] if used else []
    if coded := {text: counts[text] for text in counts if cells.is_missing_code(text)}:
        lines.append(
            f"Skipped items, as --missing says: {', '.join(f'{n:,} of {t}' for t, n in coded.items())}."
        )
    if not filled and not scores:
        problems.add(None, None, "The item columns hold no answers.")
    warnings: list[str] = []
    chosen, doubted = choose_coding(instrument, tally, cells.asked, lines, warnings, problems)
    valid = chosen or {*instrument.answers, *(instrument.also_coded or ())}
    faults = {text: _fault(text, instrument, chosen) for text in filled if digits.get(text) not in valid}
    faults |= {text: f"'{shown(text)}' may be a slip." for text, digit in digits.items() if digit in doubted}
    _report(faults, counts, dict(zip(columns, texts, strict=True)), cells.table.row_numbers, problems)
    if chosen:
        printed = dict(zip(chosen, instrument.answers, strict=True))
        scores |= {text: printed[digit] for text, digit in digits.items() if text not in faults}
    answers = tuple(zip(*(map(scores.get, column) for column in texts), strict=True))
    coding = (coding_name(chosen) if chosen else "") if tally else "labels"
    return CodedAnswers(answers, coding, tuple(lines), tuple(warnings))


def _fault(text: str, instrument: Instrument, coding: range | None) -> str:
    if _is_words(text):
        return (
            f"'{shown(text)}' is not an answer. If it is a label, give its score in {instrument.labels_in}, "
            f'such as {{ "Never" = {instrument.answers[0]}, "Always" = {instrument.answers[-1]} }}.'
        )
    code, known = _leading_digit(text), [instrument.answers, *other_codings(instrument)]
    advice = ""
    if fitting := [coding_name(each) for each in known if code in each and each != coding]:
        advice = f" If the file is coded {fitting[0]}, give --coding {fitting[0]}."
    elif code == 0 or _MISSING_CODE.fullmatch(str(code)):
        advice = f" If {code} means a skipped item, give --missing={code}."
    coded = coding_name(coding) if coding else " or ".join(map(coding_name, known))
    return (
        f"'{shown(text)}' is out of range: answers are whole numbers, coded {coded}. "
        f"Correct it, or empty the cell if the item was skipped.{advice}"
    )


def _report(
    faults: Mapping[str, str],
    counts: Counter[str],
    texts: Mapping[str, Sequence[str]],
    row_numbers: Sequence[int],
    problems: Problems,
) -> None:
    if not faults:
        return
    listed: Counter[str] = Counter()
    for row_number, row in zip(row_numbers, zip(*texts.values(), strict=True), strict=True):
        for column, text in zip(texts, row, strict=True):
            if text not in faults:
                continue
            listed[text] += 1
            most = 1 if _is_words(text) else _EXAMPLES
            if counts[text] <= (_EXAMPLES if _is_words(text) else _MOST_LISTED) or listed[text] < most:
                problems.add(row_number, column, faults[text])
            elif listed[text] == most:
                rest = f" The same holds for {counts[text] - most:,} more cells."
                problems.add(row_number, column, faults[text] + rest)


def _leading_digit(text: str) -> int | None:
    found = _LEADING_DIGIT.fullmatch(plain_digits(text))
    return int(found[1]) if found else None


def _is_words(text: str) -> bool:
    return text[:1].isalpha()


def _fold(label: str) -> str:
    """Printings of one form differ in their commas, and in "half of the time" against "half the time"."""
    words = label.casefold().replace(",", " ").rstrip(" .。").split()
    return " ".join([word for word in words if word not in ("of", "the")] or words)
