"""Correlations over windows: the pooled test as published, beside the tests by person."""

from collections.abc import Mapping

from analysis.findings.coupling.correlations import WindowCorrelation
from analysis.stats.results import Correlation
from reports.comparison.tests import correlations_table
from reports.document.blocks import Band, Column, Paragraph, Table
from reports.document.footnotes import Footnotes, not_tested
from reports.document.numbers import MISSING, P
from reports.document.text import capital, italic, listed, ref, sub
from reports.section import Context, Section
from reports.sections.coupling.tables import NOT_INDEPENDENT

_Found = Mapping[str, WindowCorrelation]
_METHODS = (
    "Windows were correlated in three ways: with all participants pooled, between participants with one mean "
    "each, and within participants by repeated-measures correlation (Bakdash and Marusich, 2017). For that, "
    "the windows were centred on the means of each participant's session, so that no difference between "
    "sessions enters. Since neighbouring windows are not independent, its test and interval came from a "
    "jackknife over participants. Each correlation was repeated on ranks."
)


def window_correlations(
    context: Context, found: _Found, key: str, subject: str, windows: str, caveat: str
) -> Section:
    """Return the table, its sentences and its tests in full.

    `found` is by the other variable's name. `subject` and `windows` are phrases such as "adaptive LF/HF" and
    "windows of 5 min". `caveat` says what would correlate them by itself.
    """
    if not any(each.pooled.ran for each in found.values()):
        return Section()
    caption = f"Correlations of {subject} with {listed(found)} ({windows})."
    entries: list[tuple[str, list[Correlation]] | Band] = []
    for name, each in found.items():
        entries += [
            Band(capital(name)),
            ("Windows pooled", [each.pooled, each.pooled_ranks]),
            ("Within participants", [each.within]),
            ("Within participants, on ranks", [each.within_ranks]),
            ("One mean per participant", [each.between, each.between_ranks]),
        ]
    title, note = f"Tests of {ref(key)}. {caption}", "Pooled windows are not independent."
    of_name = {name: _predicates(context, name, each) for name, each in found.items() if each.pooled.ran}
    said = [text for own in of_name.values() for text in own]
    unrelated = [f"the {name}" for name, own in of_name.items() if not own]
    quiet = (
        [f"was not significantly correlated with {listed(unrelated, 'or')} in the table's tests"]
        if unrelated
        else []
    )
    words = f"{capital(subject)} {'. It '.join(said + quiet)}."
    if "between participants" in words and len(context.dataset.layout.groups) > 1:
        words += " A correlation between participants includes any difference between the groups."
    words += f" {caveat}" if said else ""
    return Section(
        blocks=[_table(context, found, key, caption), Paragraph(words)],
        methods=[_METHODS],
        appendix=[correlations_table(context, entries, f"{key}-tests", title, [note])],
    )


def _table(context: Context, found: _Found, key: str, caption: str) -> Table:
    footnotes, r = Footnotes(), italic("r")
    pooled = "Windows pooled" + footnotes.mark(NOT_INDEPENDENT)
    columns = [Column("", align="left"), *(Column(head, (pooled,)) for head in (r, italic("df"), P))]
    for over, symbol in (("Within participants", r + sub("rm")), ("Between participants", r)):
        columns += [Column(head, (over,)) for head in (symbol, italic("df"), P, "On ranks")]
    rows = [
        [
            capital(name),
            *_cells(context, footnotes, each.pooled),
            *_cells(context, footnotes, each.within, each.within_ranks),
            *_cells(context, footnotes, each.between, each.between_ranks),
        ]
        for name, each in found.items()
    ]
    notes = [
        f"{r} is Pearson's coefficient, and {r}{sub('rm')} the correlation about the means of each "
        "participant's session. Its test counts participants, and not windows. Between participants, each "
        "gives one mean.",
        context.notation.star_note,
        *footnotes.notes,
    ]
    return Table(key, caption, columns, rows, notes)


def _cells(context: Context, footnotes: Footnotes, found: Correlation, *ranks: Correlation) -> list[str]:
    notation = context.notation
    p = notation.starred_p(found.p) + footnotes.mark(not_tested(found))
    on_ranks = (notation.bounded(each.r, 2) + notation.star(each.p) for each in ranks)
    return [notation.bounded(found.r, 3), str(found.df) if found.ran else MISSING, p, *on_ranks]


def _level(found: Correlation) -> str:
    return "higher" if (found.r or 0.0) > 0 else "lower"


def _predicates(context: Context, name: str, found: WindowCorrelation) -> list[str]:
    """Tell of each significant test by person, on values or on ranks, and of a pooled one that differs."""
    notation, told, levels = context.notation, [], set()
    sound = {"within": (found.within, found.within_ranks), "between": (found.between, found.between_ranks)}
    for where, (values, ranks) in sound.items():
        on_values, on_ranks = (each.significant(notation.alpha) for each in (values, ranks))
        if on_values or on_ranks:
            shown, check = (values, " (but not on ranks)") if on_values else (ranks, " (on ranks only)")
            check = "" if on_values and on_ranks and _level(values) == _level(ranks) else check
            levels.add(level := _level(shown))
            told.append(
                f"was {level} at a higher {name} {where} participants, {notation.correlation(shown)}{check}"
            )
    if found.pooled.significant(notation.alpha) and _level(found.pooled) not in levels:
        only = "only " if found.within.ran or found.between.ran else ""
        told.append(
            f"was {_level(found.pooled)} at a higher {name} {only}when the windows were pooled, "
            f"{notation.correlation(found.pooled)}, which is weak evidence"
        )
    return told
