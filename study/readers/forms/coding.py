"""Settles a file's coding: a `range` of its numbers for the answers, from the lowest answer's."""

import re
from collections import Counter

from analysis.questionnaires.instruments import Instrument
from study.errors import Problems, StudyError
from study.readers.numbers import plain_digits

_RAREST_EVIDENCE = 0.001
"""A telling code in a smaller share of the answers is more likely a slip than a sign of the coding."""
_MOST_CHOICES = 11
"""With more answers than this, people write a number, and no survey tool numbers the choices anew."""
_CODING = re.compile(r"([+-]?[0-9]{1,5})\s*(?:[-–—:]|\.\.|to)\s*([+-]?[0-9]{1,5})")


def coding_name(coding: range) -> str:
    return f"{coding[0]}{'-' if min(coding) >= 0 else ':'}{coding[-1]}"


def other_codings(instrument: Instrument) -> list[range]:
    """Return the codings, besides the printed one, that a file may well have."""
    count = len(instrument.answers)
    if instrument.also_coded or count > _MOST_CHOICES:
        return [instrument.also_coded] if instrument.also_coded else []
    return [each for each in (range(count), range(1, count + 1)) if each != instrument.answers]


def parse_coding(asked: str, instrument: Instrument) -> range:
    """Read `1-4`, or `4-1` for codes that run the other way."""
    if found := _CODING.fullmatch(plain_digits(asked).strip()):
        first, last = int(found[1]), int(found[2])
        if abs(last - first) + 1 == len(instrument.answers):
            return range(first, last + 1) if first < last else range(first, last - 1, -1)
    raise StudyError(f"There is no coding '{asked}' for answers from {instrument.span}. {_ask(instrument)}")


def choose_coding(
    instrument: Instrument,
    tally: Counter[int],
    asked: range | None,
    lines: list[str],
    warnings: list[str],
    problems: Problems,
) -> tuple[range | None, tuple[int, ...]]:
    """Return the coding, or None if it cannot be told, and the codes whose cells leave it in doubt."""
    printed, other, total = instrument.answers, instrument.also_coded, tally.total()
    if asked or not other:
        if total:
            lines.append(_line(asked or printed, "as --coding says" if asked else "as on the form", printed))
        fitting = [each for each in other_codings(instrument) if all(code in each for code in tally)]
        if total and fitting and not asked:
            name = coding_name(fitting[0])
            warnings.append(
                f"The answers would fit the coding {name} as well, since none is "
                f"{' or '.join(str(code) for code in printed if code not in fitting[0])}. If the file "
                f"is coded so, import it with --coding {name} and --update."
            )
        return asked or printed, ()
    low, high = sorted((printed, other), key=min)
    bottom, top = low[0], high[-1]
    if not any(tally[code] for code in range(bottom, top + 1)):
        return None, ()
    if doubt := _doubt(tally, bottom, top):
        problems.add(None, None, f"{doubt}, so the coding cannot be told. {_ask(instrument)}")
        return None, (bottom, top)
    coding, code, rival = (low, bottom, top) if tally[bottom] > tally[top] else (high, top, bottom)
    why = f"because {tally[code]:,} of {total:,} answers are {code} and {tally[rival] or 'none'} are {rival}"
    lines.append(_line(coding, why, printed))
    if tally[bottom] == 1 and not tally[top]:
        warnings.append(
            f"The coding rests on a single {bottom}. If that is a slip, correct it and import again."
        )
    return coding, ()


def _line(coding: range, why: str, printed: range) -> str:
    shift, effect = coding[0] - printed[0], ""
    if coding.step < 0:
        effect = f" {coding[0]} is read as {printed[0]}, and {coding[-1]} as {printed[-1]}."
    elif shift:
        effect = f" Each answer is {'lowered' if shift > 0 else 'raised'} by {abs(shift)}."
    return f"Coding: {coding_name(coding)}, {why}.{effect}"


def _doubt(tally: Counter[int], bottom: int, top: int) -> str:
    if not tally[bottom] and not tally[top]:
        return f"No answer is {bottom} or {top}"
    if tally[bottom] == tally[top]:
        return f"As many answers are {bottom} as are {top}"
    code = max(bottom, top, key=tally.__getitem__)
    count, total = tally[code], tally.total()
    if count < _RAREST_EVIDENCE * total or (code, count) == (top, 1):
        return f"Only {count} of {total:,} answers {'is' if count == 1 else 'are'} {code}"
    return ""


def _ask(instrument: Instrument) -> str:
    codings = (instrument.answers, *other_codings(instrument))
    return f"Give {' or '.join(f'--coding {coding_name(each)}' for each in codings)}."
