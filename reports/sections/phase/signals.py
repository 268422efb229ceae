"""One person's modes, phase difference and γ."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.findings.phase.signals import Excerpt, PhaseCourse
from reports.document import style
from reports.section import Context
from reports.sections.coupling.figures import (
    TIME,
    few_ticks,
    line,
    mark_stages,
    outlines,
    session_label,
    stack,
)
from reports.sections.coupling.phase_course import PSI_TICKS, SECONDS, draw_gamma, side_legend

MODES_SHOWN = 4


def draw_modes(excerpt: Excerpt, figure: Figure) -> None:
    trace, time_s = excerpt.trace, excerpt.time_s
    modes, breathing = trace.modes[:MODES_SHOWN], trace.resp_analytic.real
    panels = stack(figure, 1 + len(modes))
    line(panels[0], (time_s, trace.heart_rate), style.HEART)
    panels[0].set_ylabel("Heart rate")
    for count, (axes, mode) in enumerate(zip(panels[1:], modes, strict=True), 1):
        line(axes, (time_s, breathing * _reach(mode) / _reach(breathing)), "0.75", 0.6)
        line(axes, (time_s, mode), style.HEART)
        axes.set_ylabel(f"Mode {count}")
    for axes in panels:
        axes.set_xlim(time_s[0], time_s[-1])
    panels[-1].set_xlabel(SECONDS)
    figure.align_ylabels()
    style.legend(
        figure, [Line2D([], [], color=colour) for colour in (style.HEART, "0.75")], ["Heart", "Breathing"]
    )


def draw_course(context: Context, course: PhaseCourse, figure: Figure) -> None:
    *over_time, histograms = panels = list(figure.subplots(4, 1, height_ratios=(1, 1.1, 0.75, 1)))
    difference, gamma, rate = over_time
    line(difference, course.phase_difference, style.HEART)
    difference.set(ylabel="ψ (rad)", xticks=[])
    draw_gamma(gamma, course)
    gamma.set_xticks([])
    line(rate, course.breathing_rate, style.HEART)
    rate.set(ylabel="Breathing rate\n(breaths/min)", xlabel=TIME)
    names = mark_stages(context, over_time, course.stages, style.LINE_CHARACTERS - 25)

    lines = outlines(context, histograms, course.psi)
    histograms.set(xlim=(0, 2 * np.pi), ylim=(0, None), xlabel="ψ mod 2π (rad)", ylabel="Share of\ntime (%)")
    histograms.set_xticks(*PSI_TICKS)
    if len(lines) > 1:
        side_legend(histograms, lines, [session_label(context, cell) for cell in course.psi])
    for index, axes in enumerate(panels):
        style.panel_title(axes, index)
        if axes is not gamma:
            few_ticks(axes, y=3)
    difference.set_title(difference.get_title("left"), pad=4 + 10 * names)
    figure.align_ylabels()


def _reach(values: np.ndarray) -> float:
    return float(np.abs(np.nan_to_num(values)).max()) or 1.0
