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
_UNCONFIRMED = "but not on ranks"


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
    if _UNCONFIRMED in words:
        words += " A correlation that fails on ranks may rest on a few extreme values."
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
    heads = {
        "Windows pooled" + footnotes.mark(NOT_INDEPENDENT): r,
        "Within participants": r + sub("rm"),
        "Between participants": r,
    }
    columns = [Column("", align="left")]
    columns += [Column(head, (over,)) for over, symbol in heads.items() for head in (symbol, italic("df"), P)]
    rows = [
        [
            capital(name),
            *(
                cell
                for one in (each.pooled, each.within, each.between)
                for cell in _cells(context, one, footnotes)
            ),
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


def _cells(context: Context, found: Correlation, footnotes: Footnotes) -> list[str]:
    if not found.ran:
        return [MISSING, MISSING, MISSING + footnotes.mark(not_tested(found))]
    return [context.notation.bounded(found.r, 3), str(found.df), context.notation.starred_p(found.p)]


def _predicates(context: Context, name: str, found: WindowCorrelation) -> list[str]:
    """Tell of each significant test by person, on values or on ranks, and failing those of the pooled one."""
    notation = context.notation

    def told(where: str, values: Correlation, ranks: Correlation) -> str:
        on_values, on_ranks = (each.significant(notation.alpha) for each in (values, ranks))
        if not on_values and not on_ranks:
            return ""
        shown = values if on_values else ranks
        check = f"{notation.bounded(ranks.r, 2)} on ranks" if on_values else "on ranks only"
        if on_values and not (on_ranks and (values.r or 0.0) * (ranks.r or 0.0) > 0):
            check = _UNCONFIRMED
        level = "higher" if (shown.r or 0.0) > 0 else "lower"
        return f"was {level} at a higher {name} {where}, {notation.correlation(shown)} ({check})"

    sound = [
        told("within participants", found.within, found.within_ranks),
        told("between participants", found.between, found.between_ranks),
    ]
    if any(sound):
        return list(filter(None, sound))
    if not found.pooled.significant(notation.alpha):
        return []
    only = "only " if found.within.ran or found.between.ran else ""
    pooled = told(f"{only}when the windows were pooled", found.pooled, found.pooled_ranks)
    return [f"{pooled}, which is weak evidence"]
