"""RSA per person at a faster and a slower breathing rate."""

from dataclasses import replace

from analysis.findings.compared import FEWEST_SHOWN
from analysis.findings.rsa.section import PersonRsa, RateContrast
from analysis.stats.results import Summary
from reports.document.blocks import Column, Paragraph, Row, Table
from reports.document.footnotes import Footnotes
from reports.document.names import size
from reports.document.numbers import mean_sd, number, quantity
from reports.document.text import counted, italic, ref
from reports.section import Context, Section, combine
from reports.sections.coupling.paired import D_Z, describable, in_full, tested_cells
from reports.sections.coupling.tables import NOT_INDEPENDENT, PARTICIPANT, listing

_DECIMALS = 2
_T = italic("t")


def contrast_piece(context: Context, found: RateContrast, key: str) -> Section:
    """Return the table, its sentences and each person's test in full."""
    first, second = (_when(context, found, index) for index in (0, 1))
    whose = f" of {context.names.group(found.group)}" if len(context.dataset.layout.groups) > 1 else ""
    caption = f"RSA (%) of each participant{whose}, {first} and {second}."
    tests = [
        replace(each.preferred, effect=person)
        for person, each in found.people.items()
        if _both(each.first, each.second)
    ]
    band = (f"RSA (%) {first} vs {second}", _DECIMALS, tests)
    return combine(
        listing(_table(context, found, key, caption)),
        Paragraph(_words(context, found, key)),
        Section(appendix=in_full(context, [band], key, caption, [f"{NOT_INDEPENDENT}."])),
    )


def sessions_table(context: Context, found: PersonRsa) -> Table:
    """Return one person's windows in each session."""
    columns = [Column("Session", align="left"), Column("Windows"), Column("RSA\n(%)")]
    columns += [Column("Breathing rate\n(breaths/min)"), Column("Heart rate\n(beats/min)")]
    rows = [
        [context.names.session(stage.cell), str(summaries[0].n), *(mean_sd(each, 1) for each in summaries)]
        for stage, *summaries in found.sessions
    ]
    return Table(
        "rsa-own", "RSA in each session.", columns, rows, ["Values are means ± SD over the windows."]
    )


def _both(first: Summary, second: Summary) -> bool:
    return bool(first.n and second.n)


def _rate(found: RateContrast, index: int) -> str:
    return quantity(found.rates[index], "breaths/min", None if found.paced[index] else 1)


def _table(context: Context, found: RateContrast, key: str, caption: str) -> Table:
    footnotes = Footnotes()
    columns = [PARTICIPANT]
    for index, session in enumerate(found.sessions):
        over = f"{_rate(found, index)}\n{context.names.session((found.group, session))}"
        columns += [Column("Mean", (over,)), Column("SD", (over,))]
    p, *size_head = context.notation.test_heads("Effect size")
    columns.append(Column(p + footnotes.mark(f"{_T}-test between one person's windows. {NOT_INDEPENDENT}")))
    columns += map(Column, size_head)

    def cells(*summaries: Summary) -> list[str]:
        return [number(value, _DECIMALS) for each in summaries for value in (each.mean, each.sd)]

    rows: list[Row] = [
        [person, *cells(each.first, each.second), *context.notation.test_cells(each.preferred)]
        for person, each in found.people.items()
    ]
    if found.means[0].n >= FEWEST_SHOWN:
        mark = footnotes.mark(f"One mean per participant, with the paired {_T}-test")
        test = tested_cells(context, found.test, footnotes, found.means[0].n)
        rows.append([f"All ({size(found.means[0].n)}){mark}", *cells(*found.means), *test])
    measured = (
        "These are the sessions of fastest and slowest breathing, with the mean rate where none was paced."
    )
    sizes = f"The effect size is Hedges' {italic('g')}, or {D_Z} in the paired test, first minus second."
    notes = [
        "Means and SDs are over each participant's windows.",
        *([] if all(found.paced) else [measured]),
        *([sizes] if context.notation.apa else []),
        context.notation.marks,
        *footnotes.notes,
    ]
    return Table(key, caption, columns, rows, notes)


def _when(context: Context, found: RateContrast, index: int) -> str:
    """Name a paced session by its pace. A free one differs in more than its rate, so it keeps its name."""
    if found.paced[index]:
        return f"at {_rate(found, index)}"
    return f"in {context.names.during((found.group, found.sessions[index]))}"


def _words(context: Context, found: RateContrast, key: str) -> str:
    changes = [
        (each.first.mean or 0.0) - (each.second.mean or 0.0)
        for each in found.people.values()
        if _both(each.first, each.second)
    ]
    if not changes:
        return f"Nobody has RSA in both sessions of {ref(key)}."
    counts = {"higher": sum(each > 0 for each in changes), "lower": sum(each < 0 for each in changes)}
    level = max(counts, key=counts.__getitem__)
    people = counted(len(changes), "participant")
    sessions = f"{_when(context, found, 0)} than {_when(context, found, 1)}"
    words = f"RSA was {level} {sessions} in {counts[level]} of {people} ({ref(key)})."
    if not all(found.paced):
        apart = quantity(abs(found.rates[0] - found.rates[1]), "breaths/min", 1)
        words += f" The sessions' rates lie {apart} apart, and they may differ in more than the rate."
    if not found.test or not describable(found.test):
        return words
    verdict = "did not differ significantly"
    if found.test.significant(context.notation.alpha):
        level = "higher" if (found.test.difference or 0.0) > 0 else "lower"
        verdict = f"was significantly {level} {_when(context, found, 0)}"
    return f"{words} With one mean per participant, RSA {verdict}, {context.notation.result(found.test)}."
