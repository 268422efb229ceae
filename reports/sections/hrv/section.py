"""The HRV section: breathing rate, and heart rate variability in the time and frequency domains."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from analysis.findings.compared import has_values, why_missing
from analysis.findings.hrv import (
    BREATHING,
    FREQUENCY_DOMAIN,
    FURTHER,
    TIME_DOMAIN,
    HrvFindings,
    WindowSignals,
    find_hrv,
    find_sessions,
    find_unequal_windows,
    find_windows,
)
from analysis.measures import MEASURES
from analysis.sensors import SENSORS
from reports.comparison.piece import comparison
from reports.document.blocks import Band, Block, Column, Figure, Heading, Paragraph, Row, Table
from reports.document.names import measures_caption
from reports.document.numbers import MISSING, duration, number, quantity
from reports.document.text import listed, ref
from reports.section import Context, Section, combine, headed
from reports.sections.coupling.hrv_bands import (
    NARROWS,
    band_range,
    describe_adaptive,
    describe_reading,
    outside_band_words,
    unknown_rate_words,
)
from reports.sections.hrv import figures as drawings
from reports.sections.hrv.methods import describe_hrv

_WINDOW_KEYS = ("usable_time", *TIME_DOMAIN, "lf", "hf", "lf_hf")


def build(context: Context) -> Section:
    dataset = context.dataset
    if not has_values(dataset, *BREATHING, *TIME_DOMAIN, *FREQUENCY_DOMAIN, *FURTHER):
        reason = why_missing(dataset, *TIME_DOMAIN) or "add ECG recordings or RR lists, and analyse them"
        return Section(missing=f"No session has heart rate variability: {reason}.")
    found = find_hrv(dataset, brief=context.brief)
    methods = describe_hrv(dataset.settings) + (describe_adaptive(dataset.settings) if found.adaptive else [])
    further = [
        comparison(context, rows, key, measures_caption(each.measure for each in rows))
        for key, rows in (("hrv-further", found.further), ("hrv-extended", found.extended))
    ]
    return combine(
        Section(methods=[*(methods if dataset.recorded else ()), describe_reading(context)]),
        _length_caution(context),
        headed("Breathing rate", comparison(context, found.breathing, "breathing", "Breathing rate.")),
        headed("Time domain", comparison(context, found.time_domain, "hrv-time", "Time-domain HRV.")),
        headed("Frequency domain", _frequency_domain(context, found)),
        headed("Further measures", *further),
        headed("Typical signals", _examples(context, found)),
    )


def build_participant(context: Context, participant: str) -> Section:
    sessions = find_sessions(context.dataset, participant)
    if not sessions:
        return Section(missing="No heartbeats were recorded or found for this participant.")
    blocks: list[Block] = _windows_table(context, participant)
    for index, session in enumerate(sessions, 1):
        name, during = context.names.session(session.cell), context.names.during(session.cell)
        caption = (
            f"All NN intervals of {during}. Crosses mark corrected intervals, and grey bars excluded spans."
        )
        blocks += [
            Heading(name),
            Figure(f"hrv-session-{index}", caption, partial(drawings.draw_session, session.tachogram), 1.7),
        ]
        if session.window:
            blocks += _steps_and_spectrum(
                context,
                session.window,
                (participant, session.cell[1]),
                f"-{index}",
                f"The window is from {during}.",
            )
            blocks.append(_rhythms(context, [(name, session.window)], f"-{index}", ""))
    return Section(blocks)


def _length_caution(context: Context) -> Paragraph | None:
    ends = find_unequal_windows(context.dataset)
    name = context.names.during if len({group for group, _ in ends}) == 1 else context.names.cell
    lengths = " to ".join(f"{duration(round(seconds))} in {name(cell)}" for cell, seconds in ends.items())
    caution = (
        f"The windows differ in length, from {lengths}. SDNN, spectral power, entropy and DFA depend on the "
        "length, which may itself make a difference in them."
    )
    return Paragraph(caution) if lengths else None


def _frequency_domain(context: Context, found: HrvFindings) -> Section:
    hrv = context.dataset.settings.hrv
    bands = (
        f"LF is {band_range(hrv.lf_low_hz, hrv.hf_low_hz)} and HF is "
        f"{band_range(hrv.hf_low_hz, hrv.hf_high_hz)}. LF norm and HF norm are percentages of LF + HF."
    )
    notes = [bands] if context.dataset.recorded else []
    piece = comparison(context, found.frequency_domain, "hrv-frequency", "Frequency-domain HRV.", notes=notes)
    if not any(each.count for each in found.frequency_domain):
        return piece
    in_long_term = ["lf_hf_afr"] if context.prints("long-term", "lf_hf_afr") and not context.brief else []
    adaptive = comparison(
        context,
        found.adaptive,
        "hrv-adaptive",
        "LF and HF power in bands that follow the breathing frequency.",
        notes=[
            NARROWS,
            *["The section on long-term practice describes adaptive LF/HF."] * bool(in_long_term),
        ],
        told_elsewhere=in_long_term,
    )
    table, *rest = piece.blocks
    return combine(table, _band_caution(context, found), replace(piece, blocks=rest), adaptive)


def _band_caution(context: Context, found: HrvFindings) -> Paragraph | None:
    """Say where the fixed bands mislead, or that it cannot be known."""
    if not found.breathing:
        return Paragraph(unknown_rate_words(context))
    pointer = (
        f" {ref('hrv-adaptive')} uses bands that follow each person's breathing." if found.adaptive else ""
    )
    return (
        Paragraph(outside_band_words(context, found.outside_band) + pointer) if found.outside_band else None
    )


def _examples(context: Context, found: HrvFindings) -> Section:
    if not found.examples:
        return Section()
    names = context.names
    typical, window = found.examples[0]
    rows = [
        (f"{names.cell_head((each.group, each.session))}: participant {each.participant}", signals)
        for each, signals in found.examples
    ]
    by = " or, failing that, ".join(dict.fromkeys(each.measure.label for each, _ in found.examples))
    rule = f"Each row is the participant whose {by} is nearest the median of that group and session."
    introduction = (
        f"{ref('hrv-steps')} follows one window from the heartbeats to an evenly sampled series, and "
        f"{ref('hrv-spectrum')} gives its spectrum. {ref('hrv-rhythms')} shows the heart's rhythm in typical "
        "participants. Each figure takes the middle one of the session's usable windows."
    )
    return combine(
        Paragraph(introduction),
        *_steps_and_spectrum(
            context, window, (typical.participant, typical.session), "", names.typical(typical)
        ),
        _rhythms(context, rows, "", rule),
    )


def _steps_and_spectrum(
    context: Context, window: WindowSignals, place: tuple[str, str], suffix: str, whose: str
) -> list[Figure]:
    """`place` is the window's participant and session."""
    recorded = next(each for each in context.dataset.recorded if (each.participant, each.session) == place)
    sensor = SENSORS[recorded.beat_sensor or "ecg"].label
    hrv = context.dataset.settings.hrv
    crosses = " Crosses mark corrected intervals." if len(window.corrected[0]) else ""
    powers = [] if window.lf_ms2 is None else [f"LF is {quantity(window.lf_ms2, 'ms²', 0)}"]
    powers.append(f"HF is {quantity(window.hf_ms2, 'ms²', 0)}")
    return [
        Figure(
            f"hrv-steps{suffix}",
            f"From the {sensor if window.ecg else 'beat intervals'} to an evenly sampled "
            f"series.{crosses} {whose}",
            partial(drawings.draw_steps, window, hrv, sensor),
            3.6 if window.ecg else 2.5,
        ),
        Figure(
            f"hrv-spectrum{suffix}",
            f"Power spectrum of the window in {ref(f'hrv-steps{suffix}')}, with the bands shaded. "
            f"{listed(powers)}.",
            partial(drawings.draw_spectrum, window, hrv),
            1.9,
        ),
    ]


def _rhythms(context: Context, rows: Sequence[tuple[str, WindowSignals]], suffix: str, rule: str) -> Figure:
    if any(window.breathing for _, window in rows):
        shows = (
            "Heart rate and breathing (left), and the spectra of the NN intervals and of breathing "
            "(right), scaled to the same peak."
        )
    else:
        shows = "Heart rate (left) and the spectrum of the NN intervals (right)."
    draw = partial(drawings.draw_rhythms, rows, context.dataset.settings.hrv)
    return Figure(
        f"hrv-rhythms{suffix}",
        f"{shows} LF and HF are shaded, a taller VLF peak is cut off, and LF/HF is that of the window "
        f"shown. {rule}".rstrip(),
        draw,
        1.15 * len(rows) + 0.55,
    )


def _windows_table(context: Context, participant: str) -> list[Block]:
    measures = [MEASURES[key] for key in _WINDOW_KEYS]
    rows: list[Row] = []
    session = None
    for window in find_windows(context.dataset, participant, _WINDOW_KEYS):
        if window.session != session:
            rows.append(Band(session := window.session))
        values = (number(value, each.decimals) for value, each in zip(window.values, measures, strict=True))
        rows.append([f"{number(window.start_s, 0)}–{number(window.end_s, 0)}", *values])
    columns = [Column("Time in session\n(s)", align="left")]
    columns += [Column(f"{each.label}\n({each.unit})" if each.unit else each.label) for each in measures]
    note = f"{MISSING} = the window is too short, or too little of it is usable."
    return [Table("hrv-windows", "HRV in each window.", columns, rows, [note])] if rows else []
