"""Judging by its values whether a column may identify people, whatever the language of its header."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from study.entry.identifying import headers as hints
from study.entry.identifying.texts import emails_in, handles, words_in
from study.entry.identifying.words import GIVEN_NAMES, is_usual_answer
from study.entry.names import fold
from study.readers.dates import parse_date
from study.readers.numbers import is_missing, is_number, number_text
from study.store.model import Participant

PRIVATE = "(private)"
_TRACE = re.compile(r"(\d{1,3}\.){3}\d{1,3}(?<!\.000)|@\w{3,}")
"""An IP address, or a name on a social network."""
_PARTICLES = {
    "van", "von", "de", "der", "den", "del", "della", "di", "da", "dos", "la", "le", "bin", "al", "y",
}  # fmt: skip
_LONG_NUMBER = re.compile(r"\d{7,}(?<!00)")
_SERIAL = re.compile(r"(?=(?:\D*\d){5})[^\W_]+(?:[ -][^\W_]+)*")
_ENOUGH = 5
"""From this many people, it tells that nearly each has a text of their own."""
_TELLING_SHARE = 0.4
_YOUNGEST_YEARS = 5
_SAMPLE = 500
"""The cells that are judged for their shape. Every cell is searched for addresses and phone numbers."""


def why_identifying(header: str, values: Iterable[float | str | None], year: int) -> str:
    """Return what is doubtful about a column with one value per person, or nothing if it seems harmless.

    `year` is when the study began. A date long before it is likely a birth date.
    """
    texts = (value if isinstance(value, str) else number_text(value) for value in values if value is not None)
    cells = [text for text in texts if not is_missing(text)]
    counts = Counter(cells)
    if any(map(handles, counts)):
        return "addresses or phone numbers"
    sample = cells[:_SAMPLE]
    traces = sum(bool(_TRACE.fullmatch(text)) for text in sample)
    if 2 * traces > len(sample) and not hints.names_an_amount(header):
        return "addresses on the internet"
    if hints.names_a_position(header) and any(re.fullmatch(r"-?\d{1,3}\.\d{3,}", text) for text in sample):
        return "a position"
    days = {text: day for text in set(sample) if (day := _year_of(text))}
    # A year of two digits may be read a century late.
    is_early = any(not year - _YOUNGEST_YEARS < day < year + 15 for day in days.values())
    # A study's own dates may be old too, but they lie close together.
    is_dated = is_early and hints.names_an_occasion(header) and max(days.values()) - min(days.values()) <= 10
    if is_early and not is_dated:
        return "dates that may be birth dates"
    if hints.says_nothing(header) and _are_days(sample, year):
        return "numbers that may be birth dates, as a spreadsheet counts days"
    if hints.names_a_person(header) and not _is_plain(counts):
        return "its header"
    own = [text for text in sample if counts[text] == 1 and text not in days]
    return _why_by_shape(header, sample, own, len(cells))


def _why_by_shape(header: str, sample: Sequence[str], own: Sequence[str], people: int) -> str:
    """`own` are the cells of the sample that one person alone has."""
    if any(len(text.split()) > 6 or (len(text) > 15 and _is_ideographic(text)) for text in own):
        return "free text"
    words = {fold(text) for text in sample if _is_wordy(text) and not is_usual_answer(text)}
    if sum(_starts_with_given_name(text) for text in words) > _TELLING_SHARE * len(words):
        return "texts like names"
    most = _TELLING_SHARE * len(sample)
    if sum(_is_serial(text, people) for text in own) > most and not _are_amounts(header, sample):
        return "numbers like an ID or a phone's"
    if hints.names_a_category(header):
        return ""
    own = [text for text in own if not is_usual_answer(text)]
    if sum(map(_is_full_name, own)) > most:
        return "texts like names"
    if sum(len(text.split()) > 2 and _is_wordy(text) for text in own) > most:
        return "free text"
    if len(sample) >= _ENOUGH and sum(map(_is_wordy, own)) >= 0.7 * len(sample):
        return "a different text for nearly each person"
    return "words that may be names" if _may_be_names(header, sample) else ""


def _may_be_names(header: str, cells: Sequence[str]) -> bool:
    """A name need not be one that we know. It is a few words, no usual answer, and seldom someone else's."""
    unusual = [text for text in cells if not is_usual_answer(text)]
    named = Counter(text for text in unusual if _are_letters(text) and len(text) > 1)
    own = [text for text, count in named.items() if count == 1]
    if hints.says_nothing(header):
        return bool(own) and 2 * len(named) > len(unusual)
    capitalised = [text for text in own if not text[0].islower()]
    return len(capitalised) > 1 and len(capitalised) >= 0.6 * len(cells)


def why_codes_identify(header: str, codes: Iterable[str]) -> str:
    """Codes differ for everyone and may be long, so only plain signs count. An address never becomes one."""
    sample = [code for code in dict.fromkeys(codes) if code and not emails_in(code)][:_SAMPLE]
    if any(map(handles, sample)):
        return "phone numbers"
    # `Subject A` and `Subject B` are no names.
    if 2 * sum(map(_is_full_name, sample)) > len(sample) and len({code[:2] for code in sample}) > 1:
        return "texts like names"
    return "its header" if sample and re.search(r"student|matri[ck]|passport|學號|学号", fold(header)) else ""


def names_of(person: Participant) -> str:
    """Return each text of a person's that may be their name, for `mentions`."""
    texts = ((header, value) for header, value in person.covariates.items() if isinstance(value, str))
    return " ".join(
        [
            person.name,
            *(text for header, text in texts if hints.names_a_person(header) or _is_full_name(text)),
        ]
    ).strip()


def public_text(person: Participant, text: str) -> str:
    """Return a detail that is exported, such as a reason for exclusion, unless it tells who they are."""
    if not text:
        return text
    asked = (str(value) for header, value in person.covariates.items() if hints.names_a_person(header))
    name = " ".join([person.name, *filter(_is_full_name, asked)])
    own = {word for word in words_in(name) if len(word) > 2} - _PARTICLES
    return PRIVATE if handles(text) or not own.isdisjoint(words_in(text)) else text


def _starts_with_given_name(text: str) -> bool:
    words = text.replace("-", " ").split()
    return 0 < len(words) <= 3 and words[0] in GIVEN_NAMES


def _are_days(cells: Sequence[str], year: int) -> bool:
    """Whether numbers could all be the birth dates of people aged 5 to 95, in days since 1900."""
    if len(cells) < 3 or not all(re.fullmatch(r"\d{5}", text) for text in cells):
        return False
    is_aged = all(_YOUNGEST_YEARS < year - 1900 - int(text) / 365.25 < 95 for text in cells)
    return is_aged and 2 * len({text for text in cells if not text.endswith("0")}) > len(cells)


def _are_amounts(header: str, cells: Sequence[str]) -> bool:
    """IDs and phone numbers have one length, or nearly so, and amounts do not."""
    is_spread = 5 * sum(3 < len(text) < 7 for text in cells) >= len(cells) and max(map(len, cells)) < 9
    return all(map(is_number, cells)) and (hints.names_an_amount(header) or is_spread)


def _is_plain(counts: Counter[str]) -> bool:
    """Whether the values are amounts, as under `Phone use`, or a few categories."""
    if all(
        is_usual_answer(text) or (is_number(text) and not re.fullmatch(r"\d{5,}", text)) for text in counts
    ):
        return True
    return counts.total() >= _ENOUGH and 3 * len(counts) <= counts.total() + 1


def _year_of(text: str) -> int | None:
    if is_number(text) and not re.fullmatch(r"(19|20)\d{6}", text):
        return None
    day = parse_date(text, "dmy") or parse_date(text, "mdy")
    return day.year if day else None


def _is_ideographic(text: str) -> bool:
    return unicodedata.east_asian_width(text[0]) == "W"


def _are_letters(text: str) -> bool:
    return all(unicodedata.category(c)[0] in "LMZ" or c in "-'’,." for c in text)


def _is_full_name(text: str) -> bool:
    """Two to five words with a capital each, where the script has any, or a Chinese name's length."""
    words: Sequence[str] = [word for word in re.split(r"[\s,.]+", text) if word and word not in _PARTICLES]
    if not (words and _are_letters(text)):
        return False
    if len(words) == 1:
        return _is_ideographic(text) and 2 <= len(text) <= 4
    return len(words) <= 5 and not any(word[0].islower() for word in words)


def _is_serial(text: str, people: int) -> bool:
    if is_number(text):
        return bool(_LONG_NUMBER.fullmatch(text)) and (people > 2 or len(text) > 8)
    return bool(_SERIAL.fullmatch(text)) and not re.fullmatch(r"\d+0 ?- ?\d+(00|99)", text)


def _is_wordy(text: str) -> bool:
    """Not a number, a clock time, or an amount with its unit."""
    return not re.fullmatch(r"[<>~+-]?[\d.,:\s-]+\s*\S{0,7}", text) and not is_number(text)
