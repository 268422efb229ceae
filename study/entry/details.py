"""A participant's details: which there are, what columns they come under, and what values they may take."""

import math
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real
from typing import Literal

from study.entry.identifying.headers import identifying_header
from study.entry.names import checked_name, fold
from study.errors import StudyError, suggest
from study.readers.headers import name_key
from study.readers.numbers import parse_number

DetailValue = str | float | date | None
ORDER, THEN = "order", " > "
"""The covariate that holds a person's order of conditions, and what stands between them."""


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


_DECLARED = (
    Detail("sex", "Sex", "text", ("gender", "性別")),
    Detail("age", "Age", "number", ("age years", "年齡"), highest=120),
    Detail("education", "Education", "text"),
    Detail("consent_date", "Consent date", "date", ("date of consent",)),
    Detail("meditation_years", "Meditation years", "number", ("years of meditation",), highest=110),
    Detail("minutes_per_sitting", "Minutes per sitting", "number", highest=24 * 60),
    Detail("sittings_per_week", "Sittings per week", "number", highest=100),
    Detail("name", "Name", "text", private=True),
    Detail("contact", "Contact", "text", private=True),
    Detail("notes", "Notes", "text", ("note", "comment", "comments")),
    Detail("excluded", "Reason for exclusion", "text", ("exclusion reason", "exclusion")),
)
DETAILS = {detail.key: detail for detail in _DECLARED}
_BY_COLUMN = {name_key(name): detail for detail in _DECLARED for name in (detail.key, *detail.aliases)}

_FEMALE = "f female w woman women fem weiblich frau femme féminin mujer femenino donna vrouw 女 女性"
_MALE = "m male man men männlich mann homme masculin hombre masculino uomo maschio 男 男性"
_SEXES = dict.fromkeys(_FEMALE.split(), "female") | dict.fromkeys(_MALE.split(), "male")
_NOT_EXCLUDED = (
    "no", "n", "false", "f", "0", "0.0", "-", "include", "included", "not excluded", "keep", "kept", "ok",
    "okay", "unchecked", "nein", "falsch", "non", "faux", "falso", "não", "nee", "onwaar", "nej", "nie",
    "нет", "否", "無", "无", "いいえ",
)  # fmt: skip
KEY_COLUMNS = ("participant", "group", "session")


def detail_for_column(column: str) -> Detail | None:
    """Return the detail that a header stands for, or None for a covariate."""
    squashed = name_key(column).removeprefix("whatis").removeprefix("your")
    return _BY_COLUMN.get(squashed) or DETAILS.get(identifying_header(column) or "")


def _as_text(value: object) -> str:
    """pandas gives an empty cell as NaN, NaT or NA."""
    text = "" if value is None else str(value).strip()
    return "" if not isinstance(value, str) and text in ("nan", "NaT", "<NA>") else text


def checked_detail(key: str, value: object) -> DetailValue:
    """Return a detail as it is stored, from typed text or a Python value. Blank clears it."""
    if key not in DETAILS:
        raise StudyError(f"A participant has no detail '{key}'. {suggest(key, DETAILS)}")
    detail = DETAILS[key]
    text = _as_text(value)
    if detail.kind == "number":
        return _number(detail, text) if text else None
    if detail.kind == "date":
        return checked_date(value, detail.label)
    if key == "sex":
        return _SEXES.get(fold(text).rstrip("."), text)
    return "" if key == "excluded" and fold(text).rstrip(".") in _NOT_EXCLUDED else text


def _number(detail: Detail, text: str) -> float:
    point, comma = parse_number(text, "."), parse_number(text, ",")
    if (number := comma if point is None else point) is None:
        raise StudyError(f"{detail.label} must be a number, not '{text}'.")
    if "," in text and comma not in (None, number):
        raise StudyError(f"{detail.label} '{text}' could be {number:g} or {comma:g}. Type one of those.")
    if not 0 <= number <= detail.highest:
        raise StudyError(f"{detail.label} must be from 0 to {detail.highest:g}, not {number:g}.")
    return number


def checked_date(value: object, label: str) -> date | None:
    """Return a date from a `date` or from typed text, which must be ISO so that it has one reading."""
    text = _as_text(value)
    if text and isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise StudyError(f"{label} must be a date such as 2026-03-31, not '{text}'.") from None


def checked_covariate(name: str, value: object) -> tuple[str, float | str | None]:
    """Return a further covariate's name and value as they are stored. None clears it."""
    name = checked_name(name, "covariate's name")
    if name_key(name) in KEY_COLUMNS or detail_for_column(name):
        raise StudyError(f"'{name}' is one of a participant's own fields. Give the covariate another name.")
    if isinstance(value, Real):
        return name, float(value) if math.isfinite(value) else None
    return name, _as_text(value) or None
