"""Pieces that the four coupling sections share."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.findings.compared import Compared, compare, why_missing
from analysis.findings.coupling.pools import from_recordings
from analysis.findings.phase.section import GammaFindings
from analysis.stats.results import CellKey
from reports.comparison.piece import comparison
from reports.document.blocks import Figure, Heading, Paragraph
from reports.section import Context, Section, combine
from reports.sections.coupling.chance import CHANCE_ROW, chance_piece, own_chance, with_chance_caution
from reports.sections.coupling.methods import describe_measures

GAMMA_MEANING = Paragraph(
    "γ measures how closely the rise and fall of the heart rate keeps step with breathing. It is 1 if their "
    "phases keep a constant difference, and near 0 if they drift. It takes the heart rate's first mode, "
    "which is its fastest oscillation; matched γ takes the mode that follows the breathing.",
    "lead",
)


def lacking(context: Context, what: str, *keys: str) -> Section:
    """Return the line that stands in for a section without data."""
    dataset = context.dataset
    if dataset.recorded and not any(
        each.resp_rate_hz or each.breath_sensor or each.failure for each in dataset.recorded
    ):
        reason = "it needs respiration beside the heartbeats, and no recording has a respiration channel"
    else:
        reason = why_missing(dataset, *keys) or "add recordings of ECG and respiration, and analyse them"
    return Section(missing=f"No session has {what}: {reason}.")


def lacking_own(context: Context, participant: str, what: str, *keys: str) -> Section:
    """Return the line that stands in for one person's section."""
    values = context.dataset.values
    own = replace(context.dataset, values=values[values["participant"] == participant])
    reason = why_missing(own, *keys) or "that needs a recording of ECG and respiration"
    return Section(missing=f"This participant has no {what}: {reason}.")


def unmeasured(context: Context, what: str, key: str) -> Section | None:
    """Return the line that stands in for one part of a section, if there is a reason to give."""
    reason = why_missing(context.dataset, key)
    return combine(Paragraph(f"No session has {what}: {reason}.")) if reason else None


def defined(context: Context, keys: Sequence[str], *further: str) -> Section:
    """Return the Methods of these measures and the `further` paragraphs, unless the values were imported."""
    recorded = from_recordings(context.dataset, *keys)
    return Section(methods=[*describe_measures(context.dataset.settings, keys), *further] if recorded else ())


def needs_recordings(context: Context, keys: Sequence[str], what: str) -> Paragraph | None:
    text = f"{what} need recordings of ECG and respiration, and these values were imported."
    return None if from_recordings(context.dataset, *keys) else Paragraph(text)


def own_session(
    context: Context, participant: str, cell: CellKey, keys: Sequence[str], *figures: Figure
) -> Section:
    """Return one session of a participant's report: its values against chance, and its figures."""
    words = " ".join(filter(None, (own_chance(context, participant, cell[1], key) for key in keys)))
    return combine(
        Heading(context.names.session(cell)), Paragraph(words, "lead") if words else None, *figures
    )


def with_data(found: Sequence[Compared]) -> list[Compared]:
    """Return a table's rows without the empty chance levels, or none if nothing tested has a value."""
    rows = [each for each in found if each.tested or each.count]
    return rows if any(each.tested and each.count for each in rows) else []


def rates_comparison(context: Context, key: str) -> Section:
    """Return the table of both rates and their ratio. Only one section describes and tests each rate."""
    in_hrv = [rate for rate in ("heart_rate", "respiration_rate") if context.prints("hrv", rate)]
    notes = ["The frequency ratio is heart frequency over breathing frequency, in beats per breath."]
    notes += ["The section on heart rate variability describes the rates."] if in_hrv else []
    caption = "Heart rate, breathing rate and frequency ratio."
    rows = with_data(compare(context.dataset, ("heart_rate", "respiration_rate", "frequency_ratio")))
    return comparison(context, rows, key, caption, notes=notes, told_elsewhere=in_hrv)


def gamma_piece(context: Context, found: GammaFindings, key: str) -> Section:
    """Return γ and matched γ in each cell and against chance, and a warning on the first mode."""
    # A short report leaves the chance levels to their own table.
    rows = [each for each in with_data(found.compared) if each.tested or not context.brief]
    notes = ["γ takes the first mode of the heart rate, and matched γ the mode that follows the breathing."]
    chance_rows = {each.measure.key: CHANCE_ROW for each in rows if not each.tested}
    caption = "Degree of phase synchronization, γ, in each session."
    piece = comparison(context, rows, key, caption, notes=notes, row_notes=chance_rows)
    piece = with_chance_caution(context, piece, found.chances, f"{key}-chance")
    against = "γ and matched γ against their chance levels."
    chance = chance_piece(context, found.chances, f"{key}-chance", against)
    return combine(piece, _first_mode_caution(context, found) if rows else None, chance)


def _first_mode_caution(context: Context, found: GammaFindings) -> Section:
    why = (
        "In slow breathing the first mode of the heart rate can be mostly beat-to-beat noise, so γ can fall "
        "even if the coupling does not."
    )
    if not found.first_mode_misses:
        unknown = f"{why} Imported values do not show where that happened."
        return Section([] if from_recordings(context.dataset, "gamma") else [Paragraph(unknown)])
    text = (
        f"{why} The first mode missed some or all of the breathing rhythm for "
        f"{context.names.counts(found.first_mode_misses)}. Where γ and matched γ disagree, matched γ is "
        "the better guide to coupling."
    )
    return Section([Paragraph(text)])
