"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from study.readers.numbers import plain_digits
from study.readers.options import DateOrder

SERIAL_ZERO = datetime(1899, 12, 30)
"""Day 0 of a spreadsheet's date numbers."""
_SERIALS = range(10_000, 73_051)
"""1927 to 2099. A smaller number is more likely a year or a count than a date."""
_MONTH_NAMES = (
    "january januar janvier janv enero ene jän",
    "february februar février févr febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_CLOCK = re.compile(
    r"(?:t|,? +)(?:[上下]午 ?)?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r"(?: ?(?:z|utc|gmt)?(?:[+-]\d\d?:?(?:\d\d)?)?)$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_ROC_YEAR_ZERO = 1911
"""Taiwan counts years from 1912, so that 115 is 2026."""


def parse_date(text: str, order: DateOrder) -> date | None:
    """Return the date that `text` spells, if any. `order` matters only to spellings like 03/04/2026."""
    text = _WEEKDAY.sub("", _CLOCK.sub("", plain_digits(text).casefold()))
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        return (SERIAL_ZERO + timedelta(int(text[:5]))).date() if int(text[:5]) in _SERIALS else None
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|^民國|[年月日]", " ", text)
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(parts) != 3 or re.search(r"[^\w ./,-]", text) or any(len(part) > 12 for part in parts):
        return None
    fields = _year_month_day(parts, order)
    if fields is None or not all(re.fullmatch("[0-9]{1,4}", field) for field in fields):
        return None
    try:
        return date(_full_year(fields[0]), int(fields[1]), int(fields[2]))
    except ValueError:
        return None


def orders_shown(texts: Iterable[str]) -> set[DateOrder]:
    """Return the orders that these texts prove: 25/03/2026 proves that the day comes first."""
    orders: set[DateOrder] = set()
    for text in texts:
        day_first, month_first = parse_date(text, "dmy"), parse_date(text, "mdy")
        if (day_first is None) != (month_first is None):
            orders.add("dmy" if month_first is None else "mdy")
    return orders


def _year_month_day(parts: list[str], order: DateOrder) -> tuple[str, str, str] | None:
    words = [part for part in parts if not part.isdigit()]
    if words:
        months = [
            number
            for number, names in enumerate(_MONTH_NAMES, 1)
            if len(words[0]) >= 3 and any(name.startswith(words[0]) for name in names.split())
        ]
        if len(words) > 1 or len(months) != 1:
            return None
        first, last = (part for part in parts if part.isdigit())
        return (first, str(months[0]), last) if len(first) == 4 else (last, str(months[0]), first)
    if len(parts[0]) > 2:
        return parts[0], parts[1], parts[2]
    return (parts[2], parts[1], parts[0]) if order == "dmy" else (parts[2], parts[0], parts[1])


def _full_year(text: str) -> int:
    """Return 0, which no date has, for what is not a year."""
    year = int(text)
    if len(text) == 2:  # The POSIX rule.
        return year + (1900 if year >= 69 else 2000)
    if len(text) == 3 and 100 <= year < 150:
        return year + _ROC_YEAR_ZERO
    return year if 1800 <= year < 2200 else 0
