"""A participant's details: which there are, what columns they come under, and what values they may take."""

import math
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from study.entry.names import checked_name, fold, squash
from study.errors import StudyError, suggest

DetailValue = str | float | date | None


@dataclass(frozen=True)
class Detail:
    """One field of a participant."""

    key: str
    label: str
    kind: Literal["text", "number", "date"]
    aliases: tuple[str, ...] = ()
    highest: float = math.inf
    private: bool = False
    """It identifies the person, and stays out of exports, reports and the audit trail."""


_NAME_COLUMNS = (
    "full name", "first name", "last name", "given name", "family name", "surname", "participant name",
    "recipient first name", "recipient last name", "vorname", "nachname", "姓名",
)  # fmt: skip
_CONTACT_COLUMNS = (
    "email", "email address", "recipient email", "phone", "phone number", "telephone", "mobile", "address",
    "ip address", "date of birth", "birth date", "birthday", "dob", "電話", "地址",
)  # fmt: skip

_DECLARED = (
    Detail("sex", "Sex", "text", ("gender", "性別")),
    Detail("age", "Age", "number", ("age years", "年齡"), highest=120),
    Detail("education", "Education", "text"),
    Detail("consent_date", "Consent date", "date", ("date of consent",)),
    Detail("meditation_years", "Meditation years", "number", ("years of meditation",), highest=110),
    Detail("minutes_per_sitting", "Minutes per sitting", "number", highest=24 * 60),
    Detail("sittings_per_week", "Sittings per week", "number", highest=100),
    Detail("name", "Name", "text", _NAME_COLUMNS, private=True),
    Detail("contact", "Contact", "text", _CONTACT_COLUMNS, private=True),
    Detail("notes", "Notes", "text", ("note", "comment", "comments")),
    Detail("excluded", "Reason for exclusion", "text", ("exclusion reason", "exclusion")),
)
DETAILS = {detail.key: detail for detail in _DECLARED}
_BY_COLUMN = {squash(name): detail for detail in _DECLARED for name in (detail.key, *detail.aliases)}
_PRIVATE_WORDS = {"email": "contact", "phone": "contact", "surname": "name"}

_SEXES = {
    **dict.fromkeys(("f", "female", "w", "woman", "女"), "female"),
    **dict.fromkeys(("m", "male", "man", "男"), "male"),
}
_NOT_EXCLUDED = ("no", "n", "false", "0", "-")
_RESERVED = ("participant", "group", "session")


def detail_for_column(column: str) -> Detail | None:
    """Return the detail that a header stands for, or None for a covariate."""
    squashed = squash(column)
    private = (DETAILS[key] for word, key in _PRIVATE_WORDS.items() if squashed.endswith(word))
    return _BY_COLUMN.get(squashed) or next(private, None)


def checked_detail(key: str, value: object) -> DetailValue:
    """Return a detail as it is stored, from typed text or a Python value. Blank clears it."""
    if key not in DETAILS:
        raise StudyError(f"A participant has no detail '{key}'. {suggest(key, DETAILS)}")
    detail = DETAILS[key]
    text = "" if value is None else str(value).strip()
    if detail.kind == "number":
        return _number(detail, text) if text else None
    if detail.kind == "date":
        return checked_date(value, detail.label)
    if key == "sex":
        return _SEXES.get(fold(text), text)
    return "" if key == "excluded" and fold(text) in _NOT_EXCLUDED else text


def _number(detail: Detail, text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise StudyError(f"{detail.label} must be a number, not '{text}'.") from None
    if not 0 <= number <= detail.highest:
        raise StudyError(f"{detail.label} must be from 0 to {detail.highest:g}, not {number:g}.")
    return number


def checked_date(value: object, label: str) -> date | None:
    """Return a date from a `date` or from typed text, which must be ISO so that it has one reading."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = "" if value is None else str(value).strip()
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise StudyError(f"{label} must be a date such as 2026-03-31, not '{text}'.") from None


def checked_covariate(name: str, value: object) -> tuple[str, float | str | None]:
    """Return a further covariate's name and value as they are stored. None clears it."""
    name = checked_name(name, "covariate's name")
    if squash(name) in _RESERVED or detail_for_column(name):
        raise StudyError(f"'{name}' is one of a participant's own fields. Give the covariate another name.")
    if isinstance(value, int | float):
        return name, float(value) if math.isfinite(value) else None
    return name, ("" if value is None else str(value).strip()) or None
