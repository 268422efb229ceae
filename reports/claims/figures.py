"""The figure of page one, and that of a claim's estimates under other choices."""

from collections.abc import Sequence
from functools import partial

import matplotlib.figure
from matplotlib.axes import Axes

from analysis.claims.record import Repeat, Robustness, gives_scores_away
from analysis.claims.results import Claim
from reports.claims import wording
from reports.comparison.people import Panel, legend_sentence, people_figure
from reports.document import style
from reports.document.blocks import Figure
from reports.document.numbers import too_few
from reports.document.text import capital, listed
from reports.section import Context

_MOST_PANELS = 4
_ROW_IN, _AXIS_IN = 0.135, 0.45


def means_figure(context: Context, claims: Sequence[Claim]) -> Figure | None:
    """Return a panel for each of the first claims, with every person's values and the cells' means."""
    shown = [
        claim for claim in claims if claim.means and not all(too_few(each.n) for each in claim.means.values())
    ]
    shown = list({claim.measure.key: claim for claim in reversed(shown)}.values())[::-1][:_MOST_PANELS]
    if not shown:
        return None
    panels = [_panel(context, claim) for claim in shown]
    is_plain = not any(claim.adjusted_for or (claim.question and claim.question.baseline) for claim in shown)
    how = "" if is_plain else ", as measured: the estimates are adjusted, and these values are not"
    caption = f"{capital(listed(map(wording.subject, shown)))}{how}. {legend_sentence(panels)}"
    return people_figure(context.names, "claims-means", caption, panels, _MOST_PANELS)


def _panel(context: Context, claim: Claim) -> Panel:
    """A session that lies between those compared keeps its place, so that no line runs through it."""
    layout, values = context.dataset.layout, claim.values or {}
    means = {cell: each for cell, each in (claim.means or {}).items() if not too_few(each.n)}
    cells = []
    for group in dict.fromkeys(group for group, _ in values):
        own = [session for each, session in values if each == group]
        planned = [cell.session for cell in layout.cells_of(group)]
        if set(own) <= set(planned) and claim.question and not claim.question.baseline:
            own = planned[min(map(planned.index, own)) : max(map(planned.index, own)) + 1]
        cells += [(group, session) for session in own]
    unit = f" ({claim.measure.unit})" if claim.measure.unit else ""
    return Panel(wording.title(claim) + unit, cells, {cell: values[cell] for cell in means}, means)


def variants_figure(context: Context, found: Robustness, key: str) -> Figure:
    """Return the estimate and its interval under each choice, and the estimates without each person."""
    claim, turn = found.claim, partial(wording.printed_repeat, found.claim)
    people = () if gives_scores_away(claim) else tuple(map(turn, found.people))
    found = Robustness(claim, turn(found.planned), tuple(map(turn, found.choices)), people)
    rows = [found.planned, *(each for each in found.choices if each.transform == claim.transform)]
    other_scale = [each for each in found.choices if each.transform != claim.transform]
    caption = (
        f"{wording.title(claim)} ({wording.comparison(context, claim)}) under other choices: estimates with "
        f"{context.notation.interval_name}. An open red marker is a variant that changes the conclusion."
    )
    caption += f" {wording.OTHER_DIFFERENCE_NOTE}" * _has_other(found.variants)
    caption += "" if people else f" {wording.SCORES_WITHHELD}"
    height_in = (len(rows) + bool(people) + len(other_scale)) * _ROW_IN + _AXIS_IN * (1 + bool(other_scale))
    return Figure(key, caption, partial(_draw_variants, found, rows, other_scale), height_in)


def _draw_variants(
    found: Robustness, rows: Sequence[Repeat], other_scale: Sequence[Repeat], figure: matplotlib.figure.Figure
) -> None:
    claim = found.claim
    heights = [len(rows) + bool(found.people), *([len(other_scale)] if other_scale else [])]
    panels = figure.subplots(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    for axes, own, height in zip(panels, (rows, other_scale), heights, strict=False):
        axes.axvline(0, color=style.GREY, lw=0.6)
        labels = [capital(each.words) + (" (no test)" if each.p is None else "") for each in own]
        for y, each in enumerate(own):
            _mark(axes, each, y, with_interval=True)
        if own is rows:
            axes.axvline(found.planned.estimate or 0.0, color=style.GREY, lw=0.6, ls=":")
        if own is rows and found.people:
            labels.append(
                "Each person left out" + f" ({wording.OTHER_DIFFERENCE} for some)" * _has_other(found.people)
            )
            for each in sorted(found.people, key=lambda each: not each.agrees):
                _mark(axes, each, len(rows), with_interval=False)
        axes.set_yticks(range(height), labels)
        axes.set_ylim(height - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        unit = own[0].transform or claim.measure.unit
        axes.set_xlabel(f"Difference in {wording.subject(claim)}{f' ({unit})' if unit else ''}")


def _has_other(repeats: Sequence[Repeat]) -> bool:
    return any(each.words.endswith(wording.OTHER_DIFFERENCE) for each in repeats)


def _mark(axes: Axes, repeat: Repeat, y: int, *, with_interval: bool) -> None:
    if repeat.estimate is None or repeat.low is None or repeat.high is None:
        return
    colour = style.INK if repeat.agrees else style.MARK
    if with_interval:
        axes.plot([repeat.low, repeat.high], [y, y], color=colour, lw=0.8)
    face, size = colour if repeat.agrees else "white", 3.5 if with_interval else 2.5
    axes.plot(repeat.estimate, y, "o", color=colour, mfc=face, ms=size, mew=0.7)
