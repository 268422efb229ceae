"""The Long-term practice section: γ, steady breathing, locking ratios and adaptive LF/HF, cell by cell."""

from functools import partial

from analysis.findings.compared import compare, has_values
from analysis.findings.longterm import (
    ADAPTIVE,
    STEADY,
    AdaptiveWindows,
    LongTermFindings,
    SessionPhases,
    find_long_term,
    find_person,
    find_steady,
)
from analysis.findings.phase.rates import GAMMAS
from analysis.findings.phase.section import find_gamma
from reports.comparison.piece import comparison
from reports.document.blocks import Figure, Paragraph
from reports.document.numbers import duration
from reports.document.text import italic, ref
from reports.section import Context, Section, combine, headed
from reports.sections.coupling.correlations import window_correlations
from reports.sections.coupling.figures import in_parts
from reports.sections.coupling.hrv_bands import NARROWS, describe_reading, outside_band_words
from reports.sections.coupling.pieces import (
    GAMMA_MEANING,
    defined,
    gamma_piece,
    lacking,
    lacking_own,
    needs_recordings,
    own_session,
    rates_comparison,
    unmeasured,
    with_data,
)
from reports.sections.coupling.tables import N_TO_M, NOT_LESS_CHANCE, listing
from reports.sections.coupling.thirds import thirds_piece
from reports.sections.longterm import figures as drawings
from reports.sections.longterm.steady import steady_piece, stretches_table
from reports.sections.longterm.tables import dominant_table, rates_table

_KEYS = (*GAMMAS, *STEADY, ADAPTIVE)
_METHODS = (
    f"γ was compared by paired {italic('t')}-tests between steady breathing and the whole session, and "
    "between the slow, medium and fast third of each session's windows by breathing rate. A session's "
    f"dominant ratio is the {N_TO_M} with the greatest total length of epochs."
)
_MOST_ROWS = 6
"""Of panels in one figure."""


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *_KEYS):
        return lacking(context, "γ or adaptive LF/HF", *_KEYS)
    in_phase = context.prints("phase", *GAMMAS)
    explained = in_phase and context.sections.index("phase") < context.sections.index("long-term")
    meaning = None if explained else GAMMA_MEANING
    if context.brief:
        return combine(defined(context, STEADY), meaning, _steady(context))
    found = find_long_term(dataset)
    reading = [describe_reading(context)] if has_values(dataset, ADAPTIVE) else []
    return combine(
        defined(context, (*_KEYS, "frequency_ratio", "sync_total"), *reading, _METHODS),
        meaning,
        needs_recordings(context, _KEYS, "Time courses and results by breathing rate"),
        headed("A typical session", _example(context, found)),
        headed("Breathing rate and heart rate", _rates(context, found)),
        headed("Phase synchronization", _gamma(context, found, in_phase=in_phase)),
        headed("γ in steady breathing", _steady(context)),
        headed("Dominant ratio", _dominant(context, found)),
        headed("Adaptive LF/HF", _adaptive(context, found)),
    )


def build_participant(context: Context, participant: str) -> Section:
    sessions, adaptive = find_person(context.dataset, participant)
    if not sessions:
        return lacking_own(context, participant, "phases of heart rate and breathing", *GAMMAS)
    pieces = []
    for index, session in enumerate(sessions, 1):
        cell = session.excerpt.cell
        figure = _phases_figure(session, f"-{index}", f"The session is {context.names.session(cell)}.")
        pieces.append(own_session(context, participant, cell, ["gamma"], figure))
    return combine(
        stretches_table(context, sessions),
        _adaptive_figures(context, adaptive),
        *pieces,
    )


def _example(context: Context, found: LongTermFindings) -> Section | None:
    if found.example is None:
        return None
    typical, session = found.example
    words = f"{ref('long-phases')} follows the analysis from the two signals to γ."
    return combine(Paragraph(words), _phases_figure(session, "", context.names.typical(typical)))


def _phases_figure(session: SessionPhases, suffix: str, whose: str) -> Figure:
    caption = (
        "(a) The heart rate's first mode and (b) breathing, each as an analytic signal, whose angle is (c) "
        "its phase, and (d) the phase difference ψ, in an excerpt. (e) γ and matched γ over the whole "
        f"session, with that excerpt shaded. Red bars mark any steady breathing. {whose}"
    )
    return Figure(f"long-phases{suffix}", caption, partial(drawings.draw_phases, session), 5.2)


def _rates(context: Context, found: LongTermFindings) -> Section | None:
    if not found.person_rates:
        return None
    elsewhere = context.prints("synchrogram", "frequency_ratio")
    compared = ref("sync-rates" if elsewhere else "long-rates")
    words = f"{ref('long-people')} lists each participant's rates, and {compared} compares them."
    return combine(
        Paragraph(words),
        listing(rates_table(context, found.person_rates, "long-people")),
        None if elsewhere else rates_comparison(context, "long-rates"),
    )


def _gamma(context: Context, found: LongTermFindings, *, in_phase: bool) -> Section:
    thirds = thirds_piece(context, found.thirds, "long-thirds")
    if not in_phase:
        gamma = gamma_piece(context, find_gamma(context.dataset), "long-gamma")
        return combine(gamma, headed("γ by breathing rate", thirds))
    pointer = f"{ref('phase')} gives γ and matched γ in each session, with their tests."
    if thirds.blocks:
        table = ref("phase-third-means" if found.thirds_as_in_phase else "long-thirds")
        pointer += f" {table} divides each session by breathing rate."
    return combine(Paragraph(pointer), None if found.thirds_as_in_phase else thirds)


def _steady(context: Context) -> Section | None:
    rows = with_data(compare(context.dataset, STEADY))
    if not rows:
        return unmeasured(context, "γ in steady breathing", STEADY[0])
    found = find_steady(context.dataset)
    # A comparison of the few who happened to breathe steadily would say little about their groups.
    sessions = sum(each.whole.gamma.n for each in found.values())
    primary = context.dataset.settings.plan.primary
    rows = [each for each in rows if 2 * each.count >= sessions or each.measure.key in primary]
    caption = "γ in steady breathing, compared between groups and sessions."
    return combine(
        steady_piece(context, found, "long-steady"),
        comparison(context, rows, "long-steady-gamma", caption, notes=[NOT_LESS_CHANCE]),
    )


def _dominant(context: Context, found: LongTermFindings) -> Section | None:
    if not any(each.pairs for each in found.dominant.values()):
        return unmeasured(context, "a dominant ratio", "sync_dominant_n")
    words = (
        f"In an epoch, {italic('n')} heartbeats fall at the same points of every {italic('m')} breaths. A "
        f"participant's dominant {N_TO_M} is the ratio with the greatest total length of such epochs "
        f"({ref('long-dominant')})."
    )
    return combine(Paragraph(words), dominant_table(context, found.dominant, "long-dominant"))


def _adaptive(context: Context, found: LongTermFindings) -> Section | None:
    dataset = context.dataset
    if not has_values(dataset, ADAPTIVE):
        return unmeasured(context, "adaptive LF/HF", ADAPTIVE)
    notes = ["The adaptive bands follow each window's breathing frequency.", NARROWS]
    caption = "LF/HF in adaptive and in fixed bands."
    in_hrv = ["lf_hf"] if context.prints("hrv", "lf_hf") else []
    piece = comparison(context, found.adaptive, "long-adaptive", caption, notes=notes, told_elsewhere=in_hrv)
    windows = f"windows of up to {duration(dataset.settings.hrv.window_s)}"
    outside = "" if in_hrv else outside_band_words(context, found.outside_band)
    return combine(
        piece,
        Paragraph(outside) if outside else None,
        _adaptive_figures(context, found.adaptive_windows),
        window_correlations(
            context, found.adaptive_correlations, "long-correlations", "adaptive LF/HF", windows, NARROWS
        ),
    )


def _adaptive_figures(context: Context, found: AdaptiveWindows | None) -> Section | None:
    if found is None:
        return None
    caption = (
        "Adaptive LF/HF, on a logarithmic scale, by breathing rate (the wavelet's) and its SD. Each column "
        "is a range of the rate, and within it the SD rises from left to right. A dot is one window of up to "
        f"{duration(context.dataset.settings.hrv.window_s)}."
    )
    figures = [
        Figure(key, caption, partial(drawings.draw_adaptive, context, found, cells), 1.15 * len(cells) + 0.7)
        for key, cells in in_parts("long-adaptive-windows", list(found.cells), _MOST_ROWS).items()
    ]
    words = f"{ref(figures[0].key)} sorts the windows by breathing rate and by how much it varied."
    return combine(Paragraph(words), *figures)
