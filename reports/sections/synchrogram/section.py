"""The Synchrogram section: n:m locking of heartbeats to breaths."""

from collections.abc import Sequence
from functools import partial

from analysis.findings.compared import FEWEST_SHOWN, compare, has_values
from analysis.findings.coupling.chance import find_chance
from analysis.findings.synchrogram import (
    DEGREE,
    EPOCHS,
    LONGEST_SHOWN_S,
    SessionSynchrogram,
    SynchrogramFindings,
    find_sessions,
    find_synchrogram,
)
from reports.comparison.piece import comparison
from reports.document.blocks import Figure, Paragraph
from reports.document.numbers import duration
from reports.document.text import italic, ref
from reports.section import Context, Section, combine, headed
from reports.sections.coupling.chance import CHANCE_ROW, chance_piece, with_chance_caution
from reports.sections.coupling.correlations import window_correlations
from reports.sections.coupling.figures import by_group, panel_rows_in
from reports.sections.coupling.pieces import (
    defined,
    lacking,
    lacking_own,
    needs_recordings,
    own_session,
    rates_comparison,
    unmeasured,
    with_data,
)
from reports.sections.coupling.tables import GAMMA_MAX, N_TO_M
from reports.sections.synchrogram import figures as drawings
from reports.sections.synchrogram.tables import epoch_tables, length_words, ratio_words, threshold_words

_RATIO = "frequency_ratio"
_KEYS = (*EPOCHS[::-1], DEGREE, _RATIO)
_MEANING = (
    f"The frequency ratio is the number of heartbeats per breath. The synchronization degree, {GAMMA_MAX}, "
    "runs from 0 to 1, and is high while the beats fall at fixed points of the breathing cycle. An epoch is "
    "a stretch of such locking, and the total length is the time spent in epochs."
)
_NO_CHANCE = (
    "The degree, and the number and mean length of epochs, have no chance level. Unrelated rhythms also give "
    "more than 0."
)
_BY_ITSELF = "Slower or more regular breathing also raises the degree by chance alone."


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *_KEYS):
        return lacking(context, "a synchrogram", *_KEYS)
    opening = combine(defined(context, _KEYS), Paragraph(_MEANING, "lead"))
    if context.brief:
        caption = "Frequency ratio, synchronization degree and synchronized epochs."
        return combine(opening, _epochs(context, (_RATIO, DEGREE, *EPOCHS), caption, told_elsewhere=()))
    found = find_synchrogram(dataset)
    means = f"means over {duration(dataset.settings.synchrogram.average_s)}"
    degree, caption = with_data(compare(dataset, (DEGREE,))), f"Synchronization degree (mean {GAMMA_MAX})."
    return combine(
        opening,
        needs_recordings(context, _KEYS, "Synchrograms, histograms and correlations"),
        headed("A typical synchrogram", _example(context, found)),
        headed("Rates and frequency ratio", rates_comparison(context, "sync-rates")),
        headed("Synchronized epochs", _published_epochs(context), _ratios_and_lengths(context, found)),
        headed(
            "Degree of synchronization",
            _threshold(context, found),
            comparison(context, degree, "sync-degree", caption, notes=[_NO_CHANCE]),
            window_correlations(
                context, found.correlations, "sync-correlations", "synchronization degree", means, _BY_ITSELF
            ),
        ),
    )


def build_participant(context: Context, participant: str) -> Section:
    sessions = find_sessions(context.dataset, participant)
    if not sessions:
        return lacking_own(context, participant, "synchrogram", *_KEYS)
    pieces = []
    for index, each in enumerate(sessions, 1):
        whose = f"The session is {context.names.session(each.cell)}."
        figures = _session_figures(context, each, f"-{index}", whose)
        pieces.append(own_session(context, participant, each.cell, ["sync_total"], *figures))
    return combine(Paragraph(_MEANING, "lead"), *epoch_tables(context, sessions), *pieces)


def _epochs(context: Context, keys: Sequence[str], caption: str, told_elsewhere: Sequence[str]) -> Section:
    """Return a table that ends in the total length, and that length against chance."""
    level, found = "sync_total_chance", [find_chance(context.dataset, "sync_total")]
    table = comparison(
        context,
        with_data(compare(context.dataset, (*keys, level), untested=(level,))),
        "sync-epochs",
        caption,
        notes=[_NO_CHANCE],
        row_notes={level: CHANCE_ROW},
        told_elsewhere=told_elsewhere,
    )
    against = "Total length of the synchronized epochs against its chance level."
    return combine(
        with_chance_caution(context, table, found, "sync-chance"),
        chance_piece(context, found, "sync-chance", against),
    )


def _published_epochs(context: Context) -> Section | None:
    """The table also repeats the frequency ratio, as the source's paper does. Its tests are given once."""
    if not has_values(context.dataset, *EPOCHS):
        return unmeasured(context, "a total length of epochs", "sync_total")
    if has_values(context.dataset, _RATIO):
        return _epochs(context, (_RATIO, *EPOCHS), "Frequency ratio and synchronized epochs.", [_RATIO])
    return _epochs(context, EPOCHS, "Synchronized epochs.", ())


def _example(context: Context, found: SynchrogramFindings) -> Section | None:
    if found.example is None:
        return None
    typical, session = found.example
    n, m = italic("n"), italic("m")
    words = (
        f"A synchrogram marks each heartbeat at its phase in a cycle of {m} breaths. While {n} beats are "
        f"locked to {m} breaths, the marks form {n} level lines ({ref('sync-synchrograms')})."
    )
    if session.has_degree:
        words += f" {ref('sync-map')} measures how level they are."
    return combine(Paragraph(words), *_session_figures(context, session, "", context.names.typical(typical)))


def _session_figures(context: Context, session: SessionSynchrogram, suffix: str, whose: str) -> list[Figure]:
    settings, key = context.dataset.settings, f"sync-synchrograms{suffix}"
    excerpt = f" An excerpt of {duration(LONGEST_SHOWN_S)} is drawn." if session.is_excerpt else ""
    synchrograms = Figure(
        key,
        f"Synchrograms: the breathing phase at each heartbeat, in cycles of {italic('m')} breaths. "
        f"{whose}{excerpt}",
        partial(drawings.draw_synchrograms, session),
        1.1 * len(session.psi) + 0.35,
    )
    degree = Figure(
        f"sync-map{suffix}",
        f"Degree of locking in the session of {ref(key)}: (a) for each candidate ratio {N_TO_M}, and (b) the "
        f"greatest of them, {GAMMA_MAX}. The dashed line is the threshold, and red bars mark any epochs.",
        partial(drawings.draw_degree, session, settings.epochs.threshold),
        3.3,
    )
    return [synchrograms, degree] if session.has_degree else [synchrograms]


def _ratios_and_lengths(context: Context, found: SynchrogramFindings) -> Section | None:
    if found.lengths is None:
        return combine(Paragraph("No session had a synchronized epoch.")) if found.degree_histograms else None
    words = [length_words(found.lengths), "Epochs that arose by chance are counted like any other."]
    if not found.all_cells_shown:
        words.append(f"Ratios and lengths are drawn only where at least {FEWEST_SHOWN} people had an epoch.")
    if not found.ratios:
        return combine(Paragraph(" ".join(words)))
    groups = len(by_group(found.ratios))
    pointer = (
        f"{ref('sync-ratios')} divides the total length by ratio. {ratio_words(context, found.ratios)} "
        f"{ref('sync-lengths')} counts the epochs by length."
    )
    return combine(
        Paragraph(" ".join([pointer, *words])),
        Figure(
            "sync-ratios",
            f"Mean total length of the epochs at each ratio {N_TO_M}. A session with no epoch counts as 0.",
            partial(drawings.draw_ratios, context, found.ratios),
            min(1.35 * groups + 0.5, 8),
        ),
        Figure(
            "sync-lengths",
            "Histograms of the length of the epochs. Longer sessions and larger groups hold more epochs.",
            partial(drawings.draw_lengths, context, found.length_histograms),
            panel_rows_in(groups),
        ),
    )


def _threshold(context: Context, found: SynchrogramFindings) -> Section | None:
    if found.threshold is None:
        return None
    settings, threshold = context.dataset.settings, threshold_words(context, found.threshold)
    return combine(
        Paragraph(f"{ref('sync-degrees')} shows how the degree is distributed. {threshold}"),
        Figure(
            "sync-degrees",
            f"Histograms of the means of {GAMMA_MAX} over {duration(settings.synchrogram.average_s)}. The "
            "vertical line is the threshold of an epoch.",
            partial(drawings.draw_degrees, context, found.degree_histograms, settings.epochs.threshold),
            panel_rows_in(len(by_group(found.degree_histograms))),
        ),
    )
