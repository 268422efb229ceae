"""The drawing of one person's γ over time, in the Phase and Long-term sections."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from analysis.findings.phase.signals import PhaseCourse
from analysis.measures import MEASURES
from reports.document import style
from reports.sections.coupling.figures import DASHED, line

SECONDS = "Time in session (s)"
PSI_TICKS = ((0, np.pi, 2 * np.pi), ("0", "π", "2π"))
_MATCHED = "#BDBDBD"
"""A wide, pale grey, so that γ still shows where the two coincide."""


def draw_gamma(axes: Axes, course: PhaseCourse) -> None:
    """γ and matched γ over time, each with its chance level."""
    handles = {}
    for key, colour, width in (("gamma_matched", _MATCHED, 2.2), ("gamma", style.HEART, 0.7)):
        line(axes, course.gamma[key], colour, width)
        handles[MEASURES[key].label] = Line2D([], [], color=colour, lw=width)
        if np.isfinite(course.chance[key][1]).any():
            level = axes.plot(*course.chance[key], color=colour, lw=0.7 * width, ls=DASHED["ls"])
            handles[MEASURES[f"{key}_chance"].label] = level[0]
    axes.set(ylabel="γ", ylim=(0, 1.04), yticks=(0, 0.5, 1))
    side_legend(axes, list(handles.values()), list(handles))


def side_legend(axes: Axes, handles: list[Line2D], labels: list[str]) -> None:
    box = axes.legend(
        handles,
        [" "] * len(labels),
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        fontsize=7.5,
        labelspacing=0.25,
        ncols=-(-len(labels) // 8),
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(style.wrapped(label, 20, 2 if len(labels) <= 4 else 1))
