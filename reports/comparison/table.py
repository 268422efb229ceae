"""The group × session table: means ± SD per cell, beside the tests that the design allows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, zip_longest

from analysis.findings.compared import Compared
from analysis.stats.results import CONDITION, GROUP, SESSION, CellKey, StatTest
from reports.comparison.cells import Cells, cells_of
from reports.comparison.row_notes import notes_on_tests, notes_on_values
from reports.comparison.terms import term
from reports.document.blocks import Band, Column, Row, Table
from reports.document.footnotes import Footnotes, not_tested
from reports.document.names import with_unit
from reports.document.numbers import ETA_SQUARED, P, mean_sd, telling_decimals, withheld_note
from reports.document.text import INDENT, italic, listed, sub
from reports.section import Context

_MOST_CELLS_ACROSS = 4
"""With more cells than this, the groups of a crossed design go one under another."""
_MOST_SESSIONS_BESIDE_APA = 3
"""With more, p and the effect sizes have no room side by side."""
_MOST_PAIRS_BESIDE = 3
"""More pairs of cells than this get a table of their own."""
_G, _D = italic("g"), italic("d" + sub("z"))

_Pair = tuple[CellKey, CellKey]


@dataclass(frozen=True)
class _TestColumn:
    head: str
    symbol: str
    """Of its effect size."""
    pick: Callable[[Compared], StatTest | None]


def cell_tables(
    context: Context,
    found: Sequence[Compared],
    key: str,
    caption: str,
    notes: Sequence[str] = (),
    row_notes: Mapping[str, str] | None = None,
) -> list[Table]:
    """Return the table, and a second one of pairwise tests if they cannot stand beside it.

    That is so if the design has too many, or if they take the place of an ANOVA that could not run.
    `row_notes` are footnotes by measure key. One takes the place of the note on that row's doubtful values.
    """
    if not (keys := cells_of(context.dataset.layout, found)):
        return []
    cells, tested = Cells(context.names, found, keys), [each for each in found if each.tested]
    builder = _Builder(context, found, cells, row_notes or {})
    tables = [builder.table(key, caption, notes)]
    title = f"{caption.rstrip('.')}: tests between pairs."
    if not cells.crossed and cells.pair_count > _MOST_PAIRS_BESIDE and tested:
        tables.append(builder.pair_table(f"{key}-pairs", title, tested, list(combinations(keys, 2))))
    elif cells.crossed and (refused := [each for each in tested if each.anova_refused]):
        ran = {test.cells for each in refused for test in each.comparison.t_tests if test.ran}
        pairs = [pair for pair in combinations(keys, 2) if pair in ran]
        tables.append(builder.pair_table(f"{key}-pairs", title, refused, pairs))
    return tables


class _Builder:
    def __init__(
        self, context: Context, found: Sequence[Compared], cells: Cells, row_notes: Mapping[str, str]
    ) -> None:
        self._context, self._notation = context, context.notation
        self._found, self._cells, self._row_notes = found, cells, row_notes
        self._factors = list(dict.fromkeys(name for each in found for name in each.comparison.terms.factors))
        self._tests = self._test_columns() if any(each.tested for each in found) else []

    def table(self, key: str, caption: str, notes: Sequence[str]) -> Table:
        """Return the first layout that suits a page. Each has the next, narrower one to fall back on."""
        cells = self._cells
        can_stack = cells.crossed and len(cells.lines) > 1 and len(cells.columns) > 1
        layouts = [self._across] if not can_stack or len(cells.keys) <= _MOST_CELLS_ACROSS else []
        if can_stack:
            has_room = not self._notation.apa or len(cells.columns) <= _MOST_SESSIONS_BESIDE_APA
            layouts += [partial(self._stacked, beside=True)] * has_room
            layouts.append(partial(self._stacked, beside=False))
        layouts.append(self._long)

        def build(index: int) -> Table:
            footnotes = Footnotes()
            columns, rows, labels = layouts[index](footnotes)
            hidden = withheld_note(each.summary(cell).n for each in self._found for cell in each.withheld)
            if hidden and not any(any(each.values.values()) for each in self._found):
                hidden.append("A participant's own report, and the exports, give them.")
            every_note = [
                "Values are means ± SD.",
                *hidden,
                *labels,
                *self._test_note(),
                *notes,
                *footnotes.notes,
            ]
            narrower = partial(build, index + 1) if index + 1 < len(layouts) else None
            return Table(key, caption, columns, rows, every_note, narrower=narrower)

        return build(0)

    def pair_table(self, key: str, caption: str, found: Sequence[Compared], pairs: Sequence[_Pair]) -> Table:
        footnotes, notation = Footnotes(), self._notation
        rows = []
        pairs = [pair for pair in pairs if any(each.comparison.pair(*pair) for each in found)] or pairs
        for pair in pairs:
            tests = [each.comparison.pair(*pair) for each in found]
            reasons = footnotes.mark(*(not_tested(test) for test in tests))
            first, second = map(self._context.names.cell_head, pair)
            rows.append(
                [first, second + reasons, *(cell for test in tests for cell in notation.test_cells(test))]
            )
        columns = [Column("First", align="left"), Column("Second", align="left")]
        symbol = " or ".join(dict.fromkeys(map(_symbol, pairs)))
        columns += self._test_heads([(each.measure.label, symbol) for each in found])
        absent = ["Other pairs are not listed."] * (len(pairs) < self._cells.pair_count)
        return Table(key, caption, columns, rows, [*self._pair_note(), *absent, *footnotes.notes], stub=2)

    def _across(self, footnotes: Footnotes) -> tuple[list[Column], list[Row], list[str]]:
        cells = self._cells
        columns = [Column("", align="left"), *(cells.column(cell, bool(self._tests)) for cell in cells.keys)]
        rows: list[Row] = [
            [self._stub(each, footnotes), *self._means(each, cells.keys), *self._beside(each)]
            for each in self._found
        ]
        return columns + self._test_heads([(test.head, test.symbol) for test in self._tests]), rows, []

    def _stacked(self, footnotes: Footnotes, *, beside: bool) -> tuple[list[Column], list[Row], list[str]]:
        """Return a row per group, or per group and condition, and a column per session."""
        cells = self._cells

        def lines(each: Compared) -> list[list[str]]:
            means = dict(zip(cells.keys, self._means(each, cells.keys), strict=True))
            return [
                [INDENT + cells.line_head(each, own), *map(means.__getitem__, own)] for own in cells.lines
            ]

        columns = [Column("", align="left"), *map(Column, cells.columns)]
        return *self._in_bands(footnotes, columns, lines, beside), cells.label_notes()

    def _long(self, footnotes: Footnotes) -> tuple[list[Column], list[Row], list[str]]:
        """Return a row per cell."""
        cells = self._cells

        def lines(each: Compared) -> list[list[str]]:
            heads = (cells.row_head(each, cell, bool(self._tests)) for cell in cells.keys)
            return [
                [INDENT + head, mean] for head, mean in zip(heads, self._means(each, cells.keys), strict=True)
            ]

        return *self._in_bands(footnotes, [Column("", align="left"), Column("Mean ± SD")], lines, False), []

    def _in_bands(
        self,
        footnotes: Footnotes,
        columns: list[Column],
        lines: Callable[[Compared], list[list[str]]],
        beside: bool,
    ) -> tuple[list[Column], list[Row]]:
        """Put each measure's lines under its name, with its tests `beside` the first, or one to a line."""
        listed_tests = not beside and len(self._tests) > 1
        if listed_tests:
            symbol = " or ".join(dict.fromkeys(test.symbol for test in self._tests))
            heads = [Column("Test", align="left"), *map(Column, self._notation.test_heads(symbol))]
        else:
            heads = self._test_heads([(test.head, test.symbol) for test in self._tests])
        rows: list[Row] = []
        for each in self._found:
            rows.append(Band(self._stub(each, footnotes, with_sizes=not each.complete_only)))
            tests = [self._beside(each)]
            if listed_tests and each.tested:
                tests = [[test.head, *self._notation.test_cells(test.pick(each))] for test in self._tests]
            for left, right in zip_longest(lines(each), tests if each.tested else []):
                rows.append((left or [""] * len(columns)) + (right or [""] * len(heads)))
        return columns + heads, rows

    def _means(self, each: Compared, cells: Sequence[CellKey]) -> list[str]:
        decimals = telling_decimals(each.measure.decimals, (each.summary(cell).mean for cell in cells))
        return [mean_sd(each.summary(cell), decimals) for cell in cells]

    def _test_columns(self) -> list[_TestColumn]:
        cells = self._cells

        def anova(head: str, effect: str) -> _TestColumn:
            def pick(each: Compared) -> StatTest | None:
                # Where a measure lacks an occasion, its effect of session is not the one in the head.
                same = len(each.comparison.sessions) < 2 or each.comparison.terms.within == cells.within
                return each.comparison.find("anova", effect) if same else None

            return _TestColumn(head, ETA_SQUARED, pick)

        def pair(head: str, pair: _Pair) -> _TestColumn:
            return _TestColumn(head, _symbol(pair), lambda each: each.comparison.pair(*pair))

        if not cells.crossed:
            pairs = combinations(cells.keys, 2) if cells.pair_count <= _MOST_PAIRS_BESIDE else []
            return [pair(" vs ".join(map(cells.letter, each)), each) for each in pairs]
        if self._has_one_pair():
            return [pair("", (cells.keys[0], cells.keys[1]))]
        factors = cells.factors
        if len(factors) == 2:
            return [
                *(anova(name.capitalize(), name) for name in factors),
                anova("Interaction", ":".join(factors)),
            ]
        return [anova("", factors[0])] if len(factors) == 1 else []

    def _has_one_pair(self) -> bool:
        return self._cells.factors == (GROUP,) and len(self._cells.keys) == 2 and not self._factors

    def _test_heads(self, tests: Sequence[tuple[str, str]]) -> list[Column]:
        """Return the columns of tests, given each one's head and the symbol of its effect size."""
        if not self._notation.apa:
            return [Column(head, (P,)) if head else Column(P) for head, _ in tests]
        heads = self._notation.test_heads
        return [Column(each, (head,) if head else ()) for head, symbol in tests for each in heads(symbol)]

    def _beside(self, each: Compared) -> list[str]:
        cells = [cell for test in self._tests for cell in self._notation.test_cells(test.pick(each))]
        return cells if each.tested else [""] * len(cells)

    def _test_note(self) -> list[str]:
        factors = self._cells.factors
        if not self._tests:
            return []
        if not self._cells.crossed or self._has_one_pair():
            return self._pair_note()
        name = " × ".join(factors)
        if len(factors) == 1 and not self._factors:
            name = "repeated-measures" if factors[0] in (SESSION, CONDITION) else "one-way"
        further = listed(term(self._context, each) for each in self._factors)
        return [
            f"{P} is from the {name} ANOVA{f', which also holds {further}' if further else ''}.",
            self._notation.marks,
        ]

    def _pair_note(self) -> list[str]:
        paired = ", paired where the people are the same" if len(self._cells.sessions) > 1 else ""
        paired += f",{' and' if paired else ''} not adjusted" if self._cells.pair_count > 1 else ""
        names = f"Hedges' {_G}" + f", or {_D} for the same people," * (len(self._cells.sessions) > 1)
        names = names if len(self._cells.groups) > 1 else _D
        sizes = f" {names} is first minus second." * self._notation.apa
        return [f"{P} is from {italic('t')}-tests{paired}.{sizes}", self._notation.marks]

    def _stub(self, each: Compared, footnotes: Footnotes, *, with_sizes: bool = True) -> str:
        tests = [column.pick(each) for column in self._tests]
        if not tests and self._cells.crossed and each.tested and not each.has_anova:
            tests = [*each.comparison.of_kind("anova")[:1]] if self._cells.factors else []
        own = self._row_notes.get(each.measure.key)
        return with_unit(each.measure) + footnotes.mark(
            self._cells.size_note(each) if with_sizes else "",
            *notes_on_tests(each, tests),
            *(notes_on_values(each) if own is None else [own]),
        )


def _symbol(pair: _Pair) -> str:
    return _D if pair[0][0] == pair[1][0] else _G
