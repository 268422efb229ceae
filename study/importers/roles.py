"""Finding the columns of participants and sessions, under the names that labs and survey tools give them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from study.entry.identifying.headers import header_words
from study.entry.identifying.texts import holds_email
from study.entry.names import fold
from study.importers.conditions import CONDITION
from study.readers.dates import parse_date
from study.readers.headers import name_key
from study.readers.numbers import is_number
from study.readers.tables import Table

PARTICIPANT_COLUMNS = (
    "participant", "participant code", "participant id", "subject", "subject id", "code", "id",
    "participant number", "participant no", "subject code", "subject number", "subject no", "study id",
    "patient id", "person id", "id number", "pid", "ppid", "subj", "subj id", "record id", "record",
    "proband", "probandencode", "teilnehmer", "vp", "vpn", "vp code", "participante", "sujet", "sujeto",
    "受試者編號", "受試者", "被试编号", "被试", "編號", "编号", "probandennummer", "teilnehmercode", "vp nr",
    "identifiant", "proefpersoon", "ppn", "partecipante", "soggetto", "被験者", "被験者ID", "参加者ID",
)  # fmt: skip
_WHO = r"participant|subject|respondent|patient|personal|unique|anonym\w+|study|proband|teilnehm|\bvp|sujet"
_WHAT = r"(?:\bid|code|c[oó]digo|number|nummer|num[eé]ro|n[uú]mero|\bno|\bnr|identifier)\b"
_MENTIONS_CODES = re.compile(
    rf"(?:{_WHO})\w* ?{_WHAT}|{_WHAT} (?:\w+ )?(?:{_WHO})|your (?:id|code)\b|pseudonym|kennung|編號|编号"
)
GROUP_LIKE = (
    "arm", "study arm", "treatment", "treatment group", "study group", "randomization group", "allocation",
    "gruppe", "groupe", "grupo", "gruppo", "groep", "組別", "组别", "分组", "群",
)  # fmt: skip
_ONLY_SESSIONS = ("redcap event name", "event name", "timepoint", "session name", "messzeitpunkt")
_MOSTLY_SESSIONS = (
    "time", "visit", "wave", "occasion", "session number", "session no", "session id", "visit number",
    "visit name", "pre post", "zeitpunkt", "mzp", "sitzung", "sesión", "sessão", "séance", "時間點", "时间点",
)  # fmt: skip
_SOMETIMES_SESSIONS = (
    "phase", "assessment", "measurement", "event", "stage", "week", "day", "month", "period", "round",
    "redcap repeat instance", "repeat instance", "zeit", "temps", "tiempo", "momento",
)  # fmt: skip
_REDCAP_ARM = re.compile(r"_arm_\d+[a-z]?$| \(Arm \d+:.*\)$")
_IN_TIME = re.compile(r"(?:pre|prä|post|base|follow|before|after|vor|nach).*")
_HIGHEST_LONE_NUMBER = 12
"""A `time` of 2 in every row is a session. One of 300 is a duration."""


def form_code_column(table: Table) -> str | None:
    """Return a survey's column of codes. In some tools' exports, `ID` only counts the responses."""
    counted = table.find("id") if table.find("completion time", "submitdate") or _is_timed(table) else None
    found = (table.find(name) for name in PARTICIPANT_COLUMNS)
    return next(
        (column for column in found if column and column != counted and _has_codes(table, column)), None
    )


def asks_for_codes(table: Table, column: str) -> bool:
    """Whether a column's header, or the question under it, is such as `What is your participant number?`."""
    wordings = (header_words(text) for text in (column, table.labels.get(column, "")))
    return any(map(_MENTIONS_CODES.search, wordings)) and len(set(table.texts(column))) > 1


def _has_codes(table: Table, column: str) -> bool:
    """A `code` that many rows all share is the study's, unless they are one person's sessions."""
    texts = table.texts(column)
    is_shared = len(texts) > 4 and len(set(texts)) == 1 and column != table.find("participant")
    return any(texts) and not (is_shared and not (table.find("session") or session_like_columns(table)))


def _is_timed(table: Table) -> bool:
    """In any language, Microsoft Forms starts with a rising `ID`, and when each response began and ended."""
    if len(table.columns) < 4 or table.columns[0] != table.find("id"):
        return False
    ids, *moments, senders = map(table.texts, table.columns[:4])
    if len(set(senders)) > 1 and not holds_email(senders):
        return False  # The fourth column has addresses, or one word for "anonymous".
    counts = all(map(str.isdecimal, ids)) and all(int(a) < int(b) for a, b in pairwise(ids))
    return counts and all(re.search(r"\d[./-].*\d:\d\d", text) for column in moments for text in column)


def session_texts(table: Table, column: str) -> list[str]:
    """REDCap ends an event's name with its arm, and one event in two arms is one session."""
    texts = table.texts(column)
    return texts if column == table.find("session") else [_REDCAP_ARM.sub("", text) for text in texts]


def session_like_columns(table: Table) -> list[str]:
    """Return the columns that are headed like sessions, and hold no dates or clock times."""
    found = dict.fromkeys(map(table.find, (*_ONLY_SESSIONS, *_MOSTLY_SESSIONS, *_SOMETIMES_SESSIONS)))
    return [
        column
        for column in found
        if column and any(texts := set(table.texts(column))) and not any(map(is_moment, texts))
    ]


def is_moment(text: str) -> bool:
    return bool(re.search(r"\d:\d\d", text) or (not is_number(text) and parse_date(text, "dmy")))


def separating_columns(table: Table, code: str, columns: Sequence[str]) -> list[str]:
    """Return those of the columns that tell a person's rows apart as sessions would, the best first."""
    condition = table.find(CONDITION)
    conditions = table.texts(condition) if condition else [""] * len(table.rows)
    people = list(zip(map(fold, table.texts(code)), conditions, strict=True))
    rows_each = Counter(person for person in people if person[0])
    most, apart = max(rows_each.values(), default=0), {}
    for column in columns if most > 1 else ():
        texts = table.texts(column)
        # Sessions are shared between people, and a measure's values are not.
        if len(set(texts)) <= max(most + 1, len(texts) / 2):
            apart[column] = len({pair for pair in zip(people, texts, strict=True) if pair[0][0]})
    return sorted((column for column in apart if apart[column] > len(rows_each)), key=lambda c: -apart[c])


def session_column(table: Table, code: str | None, *, only_for_repeats: bool = False) -> str | None:
    """Return the column of sessions. A name such as `time` needs the evidence of its values too."""
    if (named := table.find("session")) or code is None:
        return named
    candidates = [column for column in session_like_columns(table) if column != code]
    if separating := separating_columns(table, code, candidates):
        return separating[0]
    if only_for_repeats:
        return None
    if (found := table.find(*_ONLY_SESSIONS)) in candidates:
        return found
    if (found := table.find(*_MOSTLY_SESSIONS)) and found in candidates:
        text, *others = set(table.texts(found))
        small = text.isdecimal() and len(text) < 3 and int(text) <= _HIGHEST_LONE_NUMBER
        if not others and (small or not is_number(text)):
            return found
    return None


def continues(name: str, sessions: Sequence[str]) -> bool:
    """Whether a name goes on from one of the sessions, as `T3` does from `T1`, and `post` from `pre`."""

    def series(text: str) -> str:
        return _IN_TIME.sub("pre", re.sub(r"\d+|session", "", name_key(text)))

    return series(name) in map(series, sessions)
