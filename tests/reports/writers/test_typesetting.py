from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from analysis.stats.results import StatTest
from reports.document.blocks import Band, Column, Table
from reports.document.numbers import Notation, interval, number
from reports.document.text import Run, bold, italic, plain, runs, sub, wrap
from reports.writers.grid import fit
from reports.writers.pdf.flow import Strip, height_of, paginate

TEXT = st.text("ab -_/禪坐。<&$\n", max_size=60)


def width(line):
    return cell_len(plain(line))


def test_styles_nest_and_leave_markup_alone():
    assert runs(f"<b>{italic('d' + sub('z'))}") == (Run("<b>"), Run("d", True), Run("z", True, sub=True))


@given(TEXT, st.integers(2, 30))
def test_wrapping_keeps_every_character_and_its_style_within_the_limit(text, limit):
    lines = wrap(bold(text), limit, width)
    assert all(width(line) <= limit for line in lines)
    kept = "".join(run.text for line in lines for run in runs(line) if run.bold)
    assert kept == "".join(text.split())


@given(
    st.lists(st.tuples(TEXT, TEXT, st.sampled_from(["left", "decimal", "center"])), min_size=1, max_size=14),
    st.lists(TEXT | st.floats(-1e9, 1e9).map("{:.2f}".format), min_size=14, max_size=14),
    st.integers(40, 120),
)
def test_any_table_fits_and_loses_no_column(heads, row, limit):
    columns = [Column(head, (over,), align) for head, over, align in heads]
    panels = fit(Table("t", "", columns, [Band("b"), row]), limit, 2, width, stretch=False)
    assert [each.index for panel in panels for each in panel.columns[1:]] == list(range(1, len(columns)))
    for panel in panels:
        assert panel.columns[0].index == 0
        assert panel.width <= limit + 1e-6
        for column in panel.columns:
            for x, line in column.lines(row[column.index], width):
                assert x >= -1e-6
                assert x + width(line) <= max(column.width, 2) + 1e-6


@pytest.mark.parametrize(
    ("cells", "mark"), [(["1.5", "−120.25", "< 0.001*"], "."), (["451 ± 264", "1.37 ± 0.58"], "±")]
)
def test_numbers_line_up(cells, mark):
    (panel,) = fit(
        Table("t", "", [Column("A long head")], [[cell] for cell in cells]), 80, 2, len, stretch=True
    )
    assert len({x + line.index(mark) for cell in cells for x, line in panel.columns[0].lines(cell, len)}) == 1


@given(st.lists(st.tuples(st.integers(1, 60), st.booleans(), st.booleans()), max_size=60))
def test_pages_hold_every_strip_in_order_and_never_overflow(kinds):
    strips = [drawing(height, keep=keep, slack=elastic * height / 5) for height, keep, elastic in kinds]
    pages = paginate(strips, 100)
    assert all(height_of(page) <= 100.001 for page in pages)
    assert [strip.draw for page in pages for strip in page] == [strip.draw for strip in strips]


def drawing(height, **options):
    strip = Strip(height, lambda *_: None, **options)
    return replace(strip, resized=lambda lower: replace(strip, height=lower))


def test_figures_share_the_squeeze_that_lets_one_more_fit():
    def heights(*strips):
        return [[strip.height for strip in page] for page in paginate(strips, 100)]

    assert heights(drawing(60, slack=12), drawing(48, slack=4)) == [[54, 46]]
    assert heights(drawing(60, slack=12), drawing(60, slack=4), drawing(30)) == [[60], [60, 30]]


@pytest.mark.parametrize(
    ("p", "paper", "apa"),
    [
        (0.0142, "0.014*", ".014*"),
        (0.0004, "< 0.001*", "< .001*"),
        (0.04996, "0.04996*", ".04996*"),
        (0.05, "NS", ".050"),
        (0.9999, "NS", "> .999"),
        (None, "—", "—"),
    ],
)
def test_p_never_rounds_across_the_level(p, paper, apa):
    assert [plain(Notation(style, 0.05).p_cell(p)) for style in (False, True)] == [paper, apa]


def test_a_corrected_test_prints_its_corrected_degrees_of_freedom():
    test = StatTest(
        "anova",
        statistic=6.03,
        df1=3,
        df2=54,
        p=0.001,
        p_gg=0.007,
        epsilon=0.6,
        use_gg=True,
        statistic_name="F",
    )
    assert plain(Notation(False, 0.05).result(test)) == "F(1.8, 32.4) = 6.03, p = 0.007"


def test_no_minus_zero_and_no_nan():
    assert [number(value, 1) for value in (-0.01, -1.26, float("nan"), None)] == ["0.0", "−1.3", "—", "—"]


def test_no_limit_of_an_interval_rounds_to_zero():
    limits = [(-0.417, -0.004), (0.0, 0.26), (None, None)]
    assert [plain(interval(*each, 2)) for each in limits] == ["[−0.417, −0.004]", "[0.00, 0.26]", ""]


def test_apa_drops_only_a_leading_zero():
    apa = Notation(apa=True, alpha=0.05)
    assert [apa.bounded(value, 2) for value in (0.52, -0.52, -10.52)] == [".52", "−.52", "−10.52"]
