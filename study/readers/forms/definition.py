"""Reads a questionnaire's definition, and refuses a bad one by line."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analysis.questionnaires.instruments import Instrument, Scale
from analysis.wording import some
from study.errors import StudyError, suggest
from study.readers.encoding import decode, find_encoding
from study.readers.failures import check_file, file_access

_LARGEST_BYTES = 200_000
_MOST_ITEMS, _MOST_ANSWERS = 1000, 1001
_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")
_KEY_RULE = "Use up to 40 letters, digits and underscores, and start with a letter."
_SHARE = re.compile(r"([0-9]{1,3}) in ([0-9]{1,3})")
_Place = tuple[str, ...]
_Fault = tuple[_Place, str]
_Pair = Annotated[list[Annotated[int, Field(ge=-9999, le=9999)]], Field(min_length=2, max_length=2)]
_Name = Annotated[str, Field(pattern=r"^[^\p{Cc}]+$", max_length=80)]


class _Strict(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, str_strip_whitespace=True, defer_build=True
    )


class _ScaleTable(_Strict):
    """Each description completes "must be"."""

    items: list[int] = Field([], description="a list of item numbers, such as [1, 2, 3]")
    score: Literal["sum", "mean"] | None = Field(None, description='"sum" or "mean"')
    sum_of: list[str] = Field([], description='a list of earlier scales, such as ["worry", "tension"]')
    label: _Name = Field("", description="a short text in quotes")
    cues: list[_Name] = Field([], description='a list of words, such as ["calm", "at ease"]')
    multiplier: float = Field(1, gt=0, le=1000, description="a number above 0, up to 1000")
    cutoffs: list[float] = Field([], description="a list of scores, such as [5, 10]")
    severities: list[_Name] = Field([], description='a list of words, such as ["low", "middle", "high"]')


class _File(_Strict):
    key: str = Field(description='a word in quotes, such as "calm6"')
    name: _Name = Field(description='a short text in quotes, such as "Calm scale"')
    items: int = Field(ge=1, le=_MOST_ITEMS, description=f"the number of items, from 1 to {_MOST_ITEMS}")
    answers: _Pair = Field(description="the lowest and highest answer, as whole numbers, such as [1, 5]")
    scales: dict[str, _ScaleTable] = Field(
        min_length=1, description="a table for each scale, such as [scales.calm]"
    )
    reversed: list[int] = Field([], description="a list of item numbers, such as [2, 5]")
    may_skip: int | str = Field(0, description='a number of items per scale, or a share such as "1 in 7"')
    family: _Name = Field("", description="a short text in quotes")
    also_coded: _Pair | None = Field(None, description="the lowest and highest code, such as [1, 4]")
    labels: dict[_Name, int] = Field({}, description='each word\'s answer, such as { "Never" = 1 }')
    columns: list[str] = Field([], description='a list of names, such as ["calm_1", "calm_2"]')
    wording: list[str] = Field([], description="a list of sentences in quotes")
    about: str = Field("", description="a text in quotes")
    reference: str = Field("", description="a text in quotes")


@dataclass(frozen=True)
class DefinitionText:
    """A definition as written. `source` names it in a refusal."""

    source: str
    text: str

    def instrument(self) -> Instrument:
        found = _parse(self.text)
        if isinstance(found, Instrument):
            return found
        raise self.refusal(found)

    def refusal(self, faults: Sequence[_Fault]) -> StudyError:
        """Return the error for faults, each given with the keys that lead to it."""
        starts = _first_lines(self.text, {place[:n] for place, _ in faults for n in range(1, len(place) + 1)})
        found = sorted(
            (next((starts[place[:n]] for n in range(len(place), 0, -1) if place[:n] in starts), 0), message)
            for place, message in dict.fromkeys(faults)
        )
        lines = [f"line {line}: {message}" if line else message for line, message in found]
        if len(lines) == 1:
            return StudyError(f"{self.source}: {lines[0]}")
        return StudyError("\n  ".join([f"{self.source} has {len(lines)} problems:", *lines]))


def read_definition(path: Path) -> DefinitionText:
    check_file(path)
    with file_access(path.name), path.open("rb") as file:
        data = file.read(_LARGEST_BYTES + 1)
    if len(data) > _LARGEST_BYTES:
        raise StudyError(f"{path.name} is too large to be a questionnaire's definition. Check the path.")
    try:
        text = decode(data, path.name, find_encoding(data, path.name, None))
    except StudyError:
        raise StudyError(f"{path.name} is not text in a known encoding. Save it as UTF-8 text.") from None
    return DefinitionText(path.name, re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff").replace("\xa0", " ")))


@lru_cache(maxsize=64)
def _parse(text: str) -> Instrument | tuple[_Fault, ...]:
    try:
        file = _File.model_validate(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        found = re.fullmatch(r"(.*) \(at (?:line (\d+).*|end of document)\)", str(error), re.DOTALL)
        line = found[2] if found and found[2] else len(text.splitlines())
        advice = 'Write key = value, with text in "straight quotes" and lists in [brackets].'
        return (((), f"line {line}: this is not TOML ({found[1] if found else 'too deep'}). {advice}"),)
    except ValidationError as error:
        return tuple(_type_fault(each["loc"], each["type"]) for each in error.errors())
    faults = [*_form_faults(file), *_import_faults(file)]
    faults += [
        (("scales", key, field), message)
        for key in file.scales
        for field, message in (*_scale_faults(file, key), *_cutoff_faults(file.scales[key]))
    ]
    if faults:
        return tuple(faults)
    instrument = _build(file)
    return tuple(_unreachable_cutoffs(instrument)) or instrument


def _type_fault(location: Sequence[str | int], kind: str) -> _Fault:
    in_scale = location[0] == "scales" and len(location) > 2
    place = tuple(map(str, location[: 3 if in_scale else 2 if location[0] == "scales" else 1]))
    name, fields = place[-1] if in_scale else place[0], (_ScaleTable if in_scale else _File).model_fields
    if kind == "extra_forbidden":
        if in_scale and name in _File.model_fields:
            return place, f"'{name}' belongs to the whole questionnaire. Move it above the first [scales.…]."
        return place, f"There is no key '{name}'. {suggest(name, fields, 20)}"
    if kind == "missing":
        return (), f"'{name}' is missing. Give {fields[name].description}."
    return place, f"'{name}' must be {fields[name].description}."


def _item_faults(items: Sequence[int], count: int) -> Iterator[str]:
    if outside := [item for item in items if not 1 <= item <= count]:
        yield f"There is no item {some(outside)}: the items are numbered from 1 to {count}."
    if twice := [item for item, times in Counter(items).items() if times > 1]:
        yield f"Item {some(twice)} is listed twice."


def _form_faults(file: _File) -> Iterator[_Fault]:
    lowest, highest = file.answers
    if not _KEY.fullmatch(file.key):
        yield ("key",), f"'{file.key}' cannot be a key. {_KEY_RULE}"
    if not lowest < highest < lowest + _MOST_ANSWERS:
        yield ("answers",), f"Give the lowest answer, then the highest, at most {_MOST_ANSWERS - 1} apart."
    yield from ((("reversed",), fault) for fault in _item_faults(file.reversed, file.items))
    if _skips(file.may_skip) is None:
        yield ("may_skip",), f"'may_skip' must be {_File.model_fields['may_skip'].description}."
    for name, given in (("columns", file.columns), ("wording", file.wording)):
        if given and len(given) != file.items:
            yield (name,), f"'{name}' has {len(given)} entries, but there are {file.items} items."


def _import_faults(file: _File) -> Iterator[_Fault]:
    lowest, highest = file.answers
    if file.also_coded and file.also_coded not in ([lowest + 1, highest + 1], [lowest - 1, highest - 1]):
        yield ("also_coded",), "'also_coded' must lie one above or one below 'answers'."
    for label, answer in file.labels.items():
        if not lowest <= answer <= highest:
            yield ("labels", label), f"'{label}' is {answer}, but answers run from {lowest} to {highest}."
    if twice := [name for name, times in Counter(map(str.casefold, file.columns)).items() if times > 1]:
        yield ("columns",), f"The column '{twice[0]}' is listed twice."


def _scale_faults(file: _File, key: str) -> Iterator[tuple[str, str]]:
    table, earlier = file.scales[key], list(file.scales)[: list(file.scales).index(key)]
    if not _KEY.fullmatch(key):
        yield "", f"'{key}' cannot be a scale's key. {_KEY_RULE} Put other text in 'label'."
    if any(key.casefold().replace("_", "") == other.casefold().replace("_", "") for other in earlier):
        yield "", f"The scale '{key}' is spelt almost like an earlier one. Rename it."
    if bool(table.items) == bool(table.sum_of):
        yield "items", f"The scale '{key}' needs either 'items', or 'sum_of' with the scales that it adds up."
    elif table.items and table.score is None:
        yield "", f'The scale \'{key}\' needs score = "sum" or score = "mean".'
    elif table.sum_of and table.score == "mean":
        yield "score", "'sum_of' adds scales up. For a mean, list the 'items'."
    yield from (("items", fault) for fault in _item_faults(table.items, file.items))
    if not set(table.sum_of) <= set(earlier) or len(set(table.sum_of)) < len(table.sum_of):
        yield (
            "sum_of",
            f"'sum_of' must name scales that stand above it, each once: {some(earlier) or 'none'}.",
        )


def _cutoff_faults(table: _ScaleTable) -> Iterator[tuple[str, str]]:
    if any(low >= high for low, high in pairwise(table.cutoffs)):
        yield "cutoffs", "Each cut-off must be greater than the one before."
    if table.severities and not table.cutoffs:
        yield "severities", "'severities' needs 'cutoffs': the score at which each after the first begins."
    elif table.cutoffs and not len(set(table.severities)) == len(table.severities) == len(table.cutoffs) + 1:
        yield (
            "severities" if table.severities else "cutoffs",
            f"These cut-offs need {len(table.cutoffs) + 1} different 'severities', from the lowest score up.",
        )


def _unreachable_cutoffs(instrument: Instrument) -> Iterator[_Fault]:
    """These mostly come from cut-offs for a sum, beside a mean."""
    ends: dict[str, list[float]] = {}
    for key, scale in instrument.scales.items():
        count = len(scale.items) if scale.score == "sum" else 1
        low, high = ends[key] = [
            scale.multiplier
            * (
                sum(ends[part][end] for part in scale.sum_of)
                if scale.sum_of
                else instrument.answers[end] * count
            )
            for end in (0, -1)
        ]
        if not all(low < cutoff <= high for cutoff in scale.cutoffs):
            yield (
                ("scales", key, "cutoffs"),
                f"The scores run from {low:g} to {high:g}. Put each cut-off inside.",
            )


def _skips(given: int | str) -> tuple[int, int] | None:
    if isinstance(given, int):
        return (given, 0) if given >= 0 else None
    found = _SHARE.fullmatch(given)
    return (int(found[1]), int(found[2])) if found and int(found[1]) < int(found[2]) else None


def _build(file: _File) -> Instrument:
    scales: dict[str, Scale] = {}
    for key, table in file.scales.items():
        scales[key] = Scale(
            key=key,
            label=table.label or key[0].upper() + key[1:].replace("_", " "),
            items=tuple(table.items or dict.fromkeys(i for part in table.sum_of for i in scales[part].items)),
            score=table.score or "sum",
            multiplier=table.multiplier,
            sum_of=tuple(table.sum_of),
            cutoffs=tuple(table.cutoffs),
            severities=tuple(table.severities),
            cues=tuple(map(str.casefold, table.cues)),
        )
    return Instrument(
        key=file.key,
        name=file.name,
        family=file.family or file.name,
        item_count=file.items,
        answers=range(file.answers[0], file.answers[1] + 1),
        scales=scales,
        reversed=frozenset(file.reversed),
        may_skip=_skips(file.may_skip) or (0, 0),
        also_coded=range(file.also_coded[0], file.also_coded[1] + 1) if file.also_coded else None,
        labels=file.labels,
        columns=tuple(file.columns),
        wording=tuple(file.wording),
        about=file.about,
        reference=file.reference,
    )


def _first_lines(text: str, places: set[_Place]) -> dict[_Place, int]:
    """Return the line at which each place is given. tomllib keeps none, so ever more lines are parsed."""
    lines, start, found = text.split("\n"), 1, dict[_Place, int]()
    for end in range(1, len(lines) + 1 if places else 0):
        try:
            so_far = tomllib.loads("\n".join(lines[:end]))
        except tomllib.TOMLDecodeError:
            continue
        found |= {place: start for place in places - found.keys() if _holds(so_far, place)}
        start = end + 1
    return found


def _holds(table: Any, place: _Place) -> bool:
    return not place or (
        isinstance(table, Mapping) and place[0] in table and _holds(table[place[0]], place[1:])
    )
