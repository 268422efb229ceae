"""What column names say about items: their numbers, their scales, and the gist of their wording."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from analysis.questionnaires.instruments import Instrument
from study.readers.numbers import plain_digits

_SENTENCE_WORDS = 4
"""In a name of this many words, "a" is an article, so only a tag in brackets counts."""
_WORD = re.compile(r"[^\W\d_]+")


@dataclass(frozen=True)
class Numbered:
    """A column, and one number in its name."""

    column: str
    number: int
    scale: str
    """The scale that the name is tagged with, or empty."""


def stem(instrument: Instrument) -> str:
    """Return the word by which column names would call the questionnaire, such as `pss`."""
    return _WORD.findall(instrument.key.casefold())[0]


def _scale_tags(instrument: Instrument) -> dict[str, str]:
    """Return the facet that each tag stands for: any start of its name that no other facet shares."""
    owners: dict[str, set[str]] = defaultdict(set)
    for key in instrument.facets if len(instrument.facets) > 1 else ():
        for word in [word for word in _WORD.findall(key.casefold()) if word != stem(instrument)][:1]:
            for length in range(1, len(word) + 1):
                owners[word[:length]].add(key)
    return {tag: keys.pop() for tag, keys in owners.items() if len(keys) == 1 and tag != stem(instrument)}


def number_families(columns: Iterable[str], instrument: Instrument) -> list[list[Numbered]]:
    """Return each set of columns whose names share a pattern and differ in a number, sorted by that number.

    A column can be in several: `PSS10_3` has two numbers, and the A of `Q3A` may or may not be a scale.
    """
    families: dict[tuple[object, ...], list[Numbered]] = defaultdict(list)
    tags = _scale_tags(instrument)
    # `panasP1` has a tag. But a short stem would cut up ordinary words.
    own = stem(instrument) if len(stem(instrument)) > 2 else "[0-9]"
    token_pattern = re.compile(rf"[0-9]{{1,9}}|{own}|{_WORD.pattern}")
    for column in columns:
        tokens = token_pattern.findall(plain_digits(column).casefold())
        tag = _find_tag(column, tokens, tags)
        untagged = [token for token in tokens if token != tag]
        scale = tags.get(tag, "")
        for place in (place for place, token in enumerate(tokens) if token.isdecimal()):
            member = Numbered(column, int(tokens[place]), scale)
            families["exact", place, *tokens[:place], *tokens[place + 1 :]].append(member)
        shape = [token if not token.isdecimal() else "#" for token in untagged]
        for place in (place for place, token in enumerate(untagged) if token.isdecimal()):
            member = Numbered(column, int(untagged[place]), scale)
            families["any scale", place, *untagged[:place], *untagged[place + 1 :]].append(member)
            families["any ending", *untagged[:place]].append(member)
            if scale:
                families["any other number", place, *shape].append(member)
    return [sorted(family, key=lambda each: each.number) for family in families.values() if len(family) > 1]


def scale_of_wording(text: str, instrument: Instrument) -> str:
    """Return the scale whose cues an item's sentence holds, or "" if that is not plain."""
    folded = " ".join(text.casefold().split())
    scales = [key for key, scale in instrument.scales.items() if any(cue in folded for cue in scale.cues)]
    return scales[0] if len(scales) == 1 else ""


def _find_tag(column: str, tokens: list[str], known: Mapping[str, str]) -> str:
    if len(column.split()) >= _SENTENCE_WORDS:
        tokens = re.findall(r"[(\[](\w+)[)\]]", column.casefold())
    tags = [token for token in tokens if token in known]
    return tags[-1] if tags else ""
