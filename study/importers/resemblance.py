"""Telling which new groups, sessions or codes may be another spelling of one that the study has."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import SequenceMatcher

from study.entry.names import fold
from study.readers.headers import name_key

_FILLERS = {"group", "grp", "gruppe", "groupe", "grupo", "arm", "condition", "cohort", "the"}
_NEIGHBOURS = 20
"""A name is compared with this many that start or end like it, so the time grows as the names do."""
_SLIP = 0.82
"""The share of common letters from which two words may be one. `experienced` has 0.70 of `experimental`."""


def resembling(names: Sequence[str], new: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each new name that resembles an earlier one, with that one."""
    earlier: dict[tuple[object, ...], list[tuple[str, str]]] = defaultdict(list)
    for name in names:
        tokens = re.findall(r"\d+|[^\W\d_]+|[+<>]|-(?=\d|$)", fold(name))
        # `Group A` and `Group B`, or `week 1` and `week 2`, differ on purpose.
        marks = tuple(token.lstrip("0") for token in tokens if _is_mark(token))
        word = "".join(token for token in tokens if not _is_mark(token) and token not in _FILLERS)
        word = re.sub("(?<=...)(?:group|gruppe)$", "", word)
        shelves = earlier[marks, "start", word[:1]], earlier[marks, "end", word[-3:]]
        if name in new:
            near = (pair for shelf in shelves for pair in shelf[:_NEIGHBOURS])
            if other := next((other for other, its_word in near if _alike(word, its_word)), None):
                yield name, other
        for shelf in shelves:
            shelf.append((name, word))


def resembling_codes(known: Iterable[str], new: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield each new code that is a known one but for zeros, signs or a lost prefix, as `7` is `P-07`."""

    def key(code: str) -> str:
        return re.sub(r"(?<!\d)0+(?=\d)", "", name_key(code))

    whole = {key(code): code for code in known}
    spellings = {re.sub(r"^\D+(?=\d+$)", "", each): code for each, code in whole.items()} | whole
    for code in new if whole else ():
        if other := spellings.get(key(code)):
            yield code, other


def _is_mark(token: str) -> bool:
    return token.isdigit() or (len(token) == 1 and token.isascii()) or token in ("ii", "iii", "iv")


def _alike(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    if short == long or (len(short) > 3 and sorted(short) == sorted(long)):
        return True
    if len(short) < 3 or long.removesuffix(short) in ("non", "no", "un", "in", "not", "ex", "fe", "wo"):
        return False
    letters = iter(long)
    if short[0] == long[0] and len(short) <= 5 and all(letter in letters for letter in short):
        return True  # An abbreviation, such as `ctrl`.
    at_most = 2 * sum(map(long.__contains__, short)) / len(short + long)
    return at_most >= _SLIP and SequenceMatcher(None, short, long).ratio() >= _SLIP
