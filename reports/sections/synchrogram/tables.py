"""The Synchrogram section's own sentences and listings."""

from collections.abc import Mapping, Sequence

from analysis.coupling.ratios import RatioMean
from analysis.findings.synchrogram import PUBLISHED_THRESHOLD, EpochLengths, SessionSynchrogram, Threshold
from analysis.stats.results import CellKey
from reports.document.blocks import Band, Column, Row, Table
from reports.document.numbers import duration, number, ordinal, quantity
from reports.document.text import counted, listed
from reports.section import Context
from reports.sections.coupling.tables import GAMMA_MAX, N_TO_M

_MOST_CELLS_IN_WORDS = 6


def threshold_words(context: Context, found: Threshold) -> str:
    """Say where the threshold falls in this study, and where the source's does."""
    settings = context.dataset.settings.epochs
    percentile = f"{ordinal(settings.percentile)} percentile"
    means = f"this study's {counted(found.means, 'mean')} of {GAMMA_MAX} over "
    means += duration(context.dataset.settings.synchrogram.average_s)
    if settings.rule == "percentile":
        own = f"The threshold, {number(settings.threshold, 3)}, is the {percentile} of {means}."
    else:
        own = (
            f"Of {means}, {number(found.percent_below, 1)}% lie at or below the threshold of "
            f"{settings.threshold:g}. Their {percentile} is {number(found.at_percentile, 3)}."
        )
    source = f"In the study from which {PUBLISHED_THRESHOLD:g} is taken, 90% lay below that value"
    if settings.threshold != PUBLISHED_THRESHOLD:
        source += f"; here {number(found.percent_below_published, 1)}% do"
    return f"{own} {source}."


def ratio_words(context: Context, ratios: Mapping[CellKey, Sequence[RatioMean]]) -> str:
    leaders = {cell: max(own, key=lambda each: each.s_per_10_min) for cell, own in ratios.items()}
    if len(leaders) > _MOST_CELLS_IN_WORDS:
        leaders = dict([max(leaders.items(), key=lambda item: item[1].s_per_10_min)])
    named = (f"{each.n}:{each.m} in {context.names.cell(cell)}" for cell, each in leaders.items())
    return f"The ratio with the greatest total length was {listed(named)}."


def length_words(found: EpochLengths) -> str:
    median, longest = (quantity(each, "s", 0) for each in (found.median_s, found.longest_s))
    if found.count == 1:
        return f"The only epoch lasted {longest}."
    return f"The median length of the {found.count:,} epochs was {median}, and the longest lasted {longest}."


def epoch_tables(context: Context, sessions: Sequence[SessionSynchrogram]) -> list[Table]:
    """Return one person's time at each n:m, and their epochs, if they have any."""
    by_ratio: list[Row] = []
    epochs: list[Row] = []
    for session in (each for each in sessions if each.epochs):
        band = Band(context.names.session(session.cell))
        by_ratio += [band, *([f"{r.n}:{r.m}", str(r.count), number(r.total_s, 1)] for r in session.ratios)]
        epochs.append(band)
        epochs += [
            [
                f"{each.n}:{each.m}",
                *(number(s, 1) for s in (each.start_s, each.end_s, each.end_s - each.start_s)),
            ]
            for each in session.epochs
        ]
    ratio = Column(N_TO_M, align="left")
    totals = [ratio, Column("Epochs"), Column("Total length (s)")]
    times = [ratio, Column("From (s)"), Column("To (s)"), Column("Length (s)")]
    tables = [
        Table("sync-own-ratios", f"Synchronized time at each ratio {N_TO_M}, per session.", totals, by_ratio),
        Table("sync-own-epochs", "Each epoch, from the start of its session.", times, epochs, small=True),
    ]
    return tables if epochs else []
