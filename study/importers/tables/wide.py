"""Reading `rmssd_pre` and `rmssd_post` as one measure in two sessions."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby

from analysis.measures import MEASURES
from analysis.wording import some
from study.entry.names import fold, unspaced
from study.entry.questionnaires import Catalog
from study.importers.conditions import occasion_names
from study.importers.run import Import
from study.readers.headers import name_key
from study.readers.tables import Table

_USUAL = re.compile(
    r"(?:pre|post|mid|prä|prae)(?:test|intervention|treatment|training)?\d*|(?:baseline|followup|fu|rest)\d*"
    r"|base|bl|before|during|after|recovery|task|stress|meditation|supine|standing|vorher|nachher|前測|後測|前测|后测"
    r"|(?:t|s|v|w|wk|time|tp|session|visit|wave|week|day|month)\d+|\d+(?:weeks?|wks?|months?|mo)"
)
_ALSO_A_THING = re.compile(r"rest|base|recovery|task|stress|meditation|supine|standing|[svw]\d+|t[34]")
"""Sessions whose names end ordinary measures too, as in `perceived_stress`, `ecg_v1` and `free_T3`."""
_FORM_OF_VALUE = re.compile(
    r"nu|norm|power|ms2?|log|ln|peak|hz|abs|rel|pct|percent|ratio|mean|median|sd|min|max|fft|ar|raw|z|"
    r"score|level|total|sum"
)
_CUT = re.compile(
    r"(?<=[^\s_.-])(?:[\s_.]+|-)(?=[^\s_.(-])"
    # With no separator: `hfPre`, `HFpost`, `cortisolT1`, `HF前測`, `PreHF`.
    r"|(?<=[a-zA-Z])(?=Pre|Post|(?i:pre|post|[前後后][測测])$)|(?<=[a-z])(?=T\d+$)"
    r"|(?:(?<=^[Pp]re)|(?<=^[Pp]ost))(?=[A-Z])"
)
_UNDER_CONDITION = re.compile(r"(.+?)[ _]\((.+)\)")
_EXPORTED_DETAILS = ("sex", "age", "education", "consent_date", "meditation_years", "minutes_per_sitting")


@dataclass(frozen=True)
class Placed:
    """What a column holds. The session is empty where the column's name gives none."""

    measure: str
    session: str = ""


def exported_covariates(table: Table) -> tuple[str, ...] | None:
    """Return the columns after the measures, if the table is laid out as our own wide export."""
    columns = table.columns
    start = columns.index("sex") if "sex" in columns else 0
    ours = (
        columns[:2] == ("participant", "group")
        and columns[start:][: len(_EXPORTED_DETAILS)] == _EXPORTED_DETAILS
    )
    return columns[start:] if ours else None


def place_columns(
    run: Import, table: Table, columns: Sequence[str], known: Collection[str]
) -> dict[str, Placed]:
    """Split the names that hold a session. `known` has the unspaced names of the study's measures."""
    # SPSS has no brackets in its names, so `rmssd_pre_(A)` comes back as `rmssd_pre__A`.
    ours = exported_covariates(table) is not None
    written = {re.sub(r"(?<=[^_])__([^_].*)", r"_(\1)", c) if ours else c: c for c in columns}
    found = _place(run, list(written), known, ours)
    return {column: found.get(name, Placed(column)) for name, column in written.items()}


def _place(run: Import, columns: Sequence[str], known: Collection[str], ours: bool) -> dict[str, Placed]:
    spell = cache(partial(_spelling, run))
    free = [column for column in columns if unspaced(column) not in known]
    found = _by_usual_sessions(spell, free, known)
    if ours:
        found |= _as_exported(free, known, only_known=len(free) < len(columns))
    if not run.sessions_open:
        # Sessions that this study lacks are part of the name, unless the measure is one of ours.
        lacking = {p.measure for p in found.values() if not spell(p.session)}
        own = {*MEASURES, *Catalog(run.db).measures()}
        found = {c: p for c, p in found.items() if p.measure not in lacking or fold(p.measure) in own}
    _doubt_the_rest(run, [column for column in free if column not in found], known, found.values())
    names = _session_names(run, {placed.session: spell(placed.session) for placed in found.values()})
    if found:
        listed = [f"'{column}' is {p.measure} at '{names[p.session]}'" for column, p in found.items()]
        said = f"Sessions were read from the columns' names: {some(listed, 6)}."
        run.note(f"{said} To keep the names whole, add an empty column 'session'.")
    return {column: Placed(p.measure, names[p.session]) for column, p in found.items()}


def _splits(column: str) -> Iterator[Placed]:
    """Yield each way to cut a name in two: with the session last, and then with it first."""
    if bracketed := re.fullmatch(r"(.+?) ?[(\[]([^()]+)[)\]]", column):
        yield Placed(bracketed[1].rstrip("_"), bracketed[2])
    cuts = list(_CUT.finditer(column))
    yield from (Placed(column[: cut.start()], column[cut.end() :]) for cut in cuts)
    yield from (Placed(column[cut.end() :], column[: cut.start()]) for cut in reversed(cuts))


def _spelling(run: Import, text: str) -> str | None:
    """Return the study's session that a text means."""
    settled = [session for session in run.roster.sessions if not session.provisional]
    if (found := run.roster.find_session(text)) and not found.provisional:
        return found.name
    alike = [s.name for s in settled if s.condition and name_key(s.name) == name_key(text)]
    labelled = any(fold(cell.label) == fold(text) for cell in run.roster.attendance.values())
    return alike[0] if len(alike) == 1 else text if labelled else None


def _by_usual_sessions(
    spell: Callable[[str], str | None], columns: Sequence[str], known: Collection[str]
) -> dict[str, Placed]:
    def names_session(placed: Placed) -> bool:
        if placed.session.isdecimal():
            return unspaced(placed.measure) in known  # Not `item_1`.
        crossed = _UNDER_CONDITION.fullmatch(placed.session)
        own = crossed[1] if crossed else placed.session
        return bool(_USUAL.fullmatch(name_key(own)) or spell(placed.session))

    def doubt(placed: Placed) -> tuple[bool, ...]:
        """`rmssd_pre_(rest)` is cut after `rmssd`, and `pre_stress` is a measure of stress."""
        session = placed.session
        return (
            unspaced(placed.measure) not in known,
            not spell(session),
            "(" not in session,
            fold(session) == "stress",
        )

    readings = {column: list(filter(names_session, _splits(column))) for column in columns}
    found = {column: min(each, key=doubt) for column, each in readings.items() if each}
    sessions_each = Counter(unspaced(placed.measure) for placed in found.values())
    sure = {
        unspaced(p.measure)
        for p in found.values()
        if unspaced(p.measure) in known
        or spell(p.session)
        or not _ALSO_A_THING.fullmatch(name_key(p.session))
    }
    repeated = {measure for measure in sure if sessions_each[measure] > 1}
    shared = {fold(p.session) for p in found.values() if unspaced(p.measure) in repeated}
    # A lone `heart_rate_rest` is a name, unless the study or the file has that session.
    return {
        column: p
        for column, p in found.items()
        if fold(p.session) in shared or (unspaced(p.measure) in known and spell(p.session))
    }


def _as_exported(columns: Sequence[str], known: Collection[str], *, only_known: bool) -> dict[str, Placed]:
    """Our export writes `<measure>_<session>`, whatever the sessions are called.

    Beside a measure with no session, the study may have had just one. Then `only_known` measures are proof.
    """
    options = {
        c: [Placed(c[: m.start()], c[m.end() :]) for m in re.finditer("(?<=.)_(?=[^(])", c)] for c in columns
    }
    stems = Counter(placed.measure for each in options.values() for placed in each)
    ends = Counter(placed.session for each in options.values() for placed in each)

    def fit(placed: Placed) -> tuple[bool, bool, int, int]:
        """The best cut fills a grid of measures by sessions. Of `lf` and `lf_hf`, the longer is meant."""
        count, ours = stems[placed.measure], unspaced(placed.measure) in known
        return (
            count > 1,
            ours,
            len(placed.measure) * ours,
            min(count, ends[placed.session]) + bool(_USUAL.fullmatch(name_key(placed.session))),
        )

    found = {column: max(each, key=fit) for column, each in options.items() if each}
    proof = (
        p for p in found.values() if stems[p.measure] > 1 and (unspaced(p.measure) in known or not only_known)
    )
    sessions = {placed.session for placed in proof}
    return {column: placed for column, placed in found.items() if placed.session in sessions}


def _session_names(run: Import, spelt: Mapping[str, str | None]) -> dict[str, str]:
    """Return each session's name, after adding those that are new and lie under a condition."""
    names = {text: name or _spaced(text) for text, name in spelt.items()}
    crossed = {t: found for t, name in spelt.items() if not name and (found := _UNDER_CONDITION.fullmatch(t))}
    if crossed:
        sessions, conditions = ([_spaced(found[part]) for found in crossed.values()] for part in (1, 2))
        names |= zip(crossed, occasion_names(run, [None] * len(crossed), sessions, conditions), strict=True)
    return names


def _spaced(text: str) -> str:
    """An export writes `Week 8` as `Week_8`."""
    return text.replace("_", " ") if text[0].isupper() else text


def _doubt_the_rest(
    run: Import, columns: Sequence[str], known: Collection[str], placed: Iterable[Placed]
) -> None:
    split = {each.measure for each in placed}

    def stem(column: str) -> str:
        splits = [p for p in _splits(column) if column.startswith(p.measure)]
        splits = [p for p in splits if not _FORM_OF_VALUE.fullmatch(name_key(p.session))]
        likely = (
            p
            for p in reversed(splits)
            if unspaced(p.measure) in known or p.measure in split or _USUAL.fullmatch(name_key(p.session))
        )
        numbered = column.rstrip("0123456789")
        return next((p.measure for p in likely), numbered if unspaced(numbered) in known else "")

    for measure, same in groupby(sorted(columns, key=stem), stem):
        if (len(names := list(same)) > 1 and measure) or measure in split:
            run.warnings.append(
                f"Taken as separate measures: {some(names)}. If they are '{measure}' in several "
                "sessions, end each name in a session of the study, or give the file one row per session."
            )
