"""The coupling sections' paragraphs of Methods, from the settings that ran."""

from analysis.findings.coupling_pools import SHORTEST_ALONE_S
from analysis.settings import Settings
from reports.numbers import P, duration, number, quantity
from reports.tables.synchrogram import GAMMA_MAX, N_TO_M, ordinal
from reports.text import glued, italic, listed, sub

_N, _M, _T = italic("n"), italic("m"), italic("t")
_JOINED = (
    "For results per participant, a group's sessions were joined if one of them was paced or shorter than "
    f"{duration(SHORTEST_ALONE_S)}."
)


def describe_synchrogram(settings: Settings) -> list[str]:
    synchrogram = settings.synchrogram
    psi, gamma = f"ψ{sub(_M)}", f"γ{sub(_N + _M)}"
    orders = listed(map(str, range(1, synchrogram.max_breaths + 1)))
    return [
        "Locking of heartbeats to breaths was measured by the synchrogram (Wu and Lo, 2010). The breathing "
        "phase φ rose linearly by 2π from one end of inspiration to the next. At each beat, "
        f"{glued(f'{psi} = (φ mod 2π{_M})/2π')}, for {glued(f'{_M} = ')}{orders}. The degree {gamma} to "
        f"which {_N} beats were locked to {_M} breaths is {glued('⟨cos Ψ⟩² + ⟨sin Ψ⟩²')}, where "
        f"{glued(f'Ψ = (2π/{_M})({_N}{psi} mod {_M})')}, over {duration(synchrogram.window_s)} centred on "
        f"each beat whose window lay wholly in the session. {GAMMA_MAX} is its greatest value among the "
        f"reduced fractions {_N}/{_M} in the session's range of beats per breath, and the synchronization "
        f"degree is the mean of {GAMMA_MAX}. The frequency ratio is the mean number of beats per breath.",
        f"{_epoch_rule(settings)} It took the ratio {N_TO_M} that led it longest. The number and total "
        "length of epochs are given per 10 min of the time that whole windows covered. "
        f"{describe_surrogates(settings, 'the total length')} Means of {GAMMA_MAX} over "
        f"{duration(synchrogram.average_s)} were correlated with heart rate, breathing rate and their "
        "ratio: pooled as in the source, within participants by repeated-measures correlation (Bakdash and "
        "Marusich, 2017), and between participants with one mean each.",
    ]


def describe_rsa(settings: Settings) -> list[str]:
    breakpoints = listed(f"{rate:g}" for rate in settings.by_rate.rsa_breakpoints)
    pieces = f" The pooled fit was also made in segments that meet at {breakpoints} breaths/min."
    return [
        "Respiratory sinus arrhythmia (RSA) was measured on the linearly interpolated NN intervals, in "
        f"windows of {settings.rsa.window_breaths} breaths that moved one breath at a time. Each breath "
        "gave one maximum and one minimum. The RSA amplitude is the mean maximum less the mean minimum, "
        "and RSA is that as a percentage of the mean NN interval. A session's value is the mean of its "
        "windows.",
        "To relate RSA to breathing rate, the windows were sorted by heart rate into three classes of "
        f"equal count. In each, Pearson's {italic('r')} was computed, and a line was fitted to the mean RSA "
        "at each whole breathing rate, per participant and pooled per "
        f"group.{pieces if breakpoints else ''} {_JOINED} Since windows overlap, conclusions rest on tests "
        f"with one value per participant: the paired {_T}-test between sessions, and the {_T}-test of the "
        "participants' Fisher-transformed correlations against 0.",
    ]


def describe_phase(settings: Settings) -> list[str]:
    by_rate = settings.by_rate
    bands = listed(f"{low:g}–{high:g}" for low, high in by_rate.gamma_bands)
    edges = listed(f"{edge:g}" for edge in by_rate.gamma_group_edges)
    return [
        _gamma(settings),
        f"{describe_surrogates(settings, 'γ and matched γ')} The breathing rate was averaged over the same "
        "windows as γ. Each participant's windows were divided by it into thirds of equal count, and into "
        f"bands of {bands} breaths/min. Each group's windows were divided at {edges} breaths/min. A band "
        f"includes its lower edge. {_JOINED} Thirds and bands were tested with one mean per participant.",
    ]


def describe_long_term(settings: Settings, *, gamma: bool, adaptive: bool) -> list[str]:
    """Without `gamma`, the Phase section describes how γ is measured."""
    phase = settings.phase
    lengths = listed(map(duration, (phase.steady_short_s, phase.steady_long_s)))
    steady = (
        "Steady breathing was a stretch in which the breathing rate, averaged over steps of "
        f"{duration(phase.steady_step_s)}, stayed within ±{quantity(phase.steady_tolerance, 'breath/min')}. "
        f"γ was averaged over the windows inside stretches of at least {lengths}, and over each "
        "participant's slow, medium and fast third of windows by breathing rate, and compared by paired "
        f"{_T}-tests. The dominant ratio is the {N_TO_M} with the greatest total length of synchronized "
        f"epochs in the synchrogram (Wu and Lo, 2010), for {_M} up to {settings.synchrogram.max_breaths}. "
        f"{_epoch_rule(settings)}"
    )
    measured = f"{_gamma(settings)} {describe_surrogates(settings, 'γ, matched γ and the length of epochs')}"
    return [*([measured] if gamma else []), steady, *([_adaptive(settings)] if adaptive else [])]


def describe_surrogates(settings: Settings, what: str) -> str:
    surrogates = settings.surrogates
    if not surrogates.count:
        return "No chance level was computed."
    return (
        f"The chance level of {what} is the mean over {surrogates.count} surrogates per session, in which "
        f"breathing was shifted circularly against the heart by at least {duration(surrogates.min_shift_s)}. "
        f"The session's rank among them gave a one-sided {P}."
    )


def _epoch_rule(settings: Settings) -> str:
    epochs = settings.epochs
    threshold = f"{epochs.threshold:g}"
    if epochs.rule == "percentile":
        threshold = (
            f"{number(epochs.threshold, 3)}, the {ordinal(epochs.percentile)} percentile of the study's "
            f"means over {duration(settings.synchrogram.average_s)},"
        )
    return (
        f"An epoch was a stretch in which the degree of locking, {GAMMA_MAX}, stayed above {threshold} for "
        f"more than {duration(epochs.min_length_s)}."
    )


def _gamma(settings: Settings) -> str:
    phase = settings.phase
    others = f", plus any other within {phase.match_octaves:g} octaves of it" if phase.match_octaves else ""
    return (
        "Phase synchronization was measured by the Hilbert–Huang transform (after S.-M. Huang, 2010). "
        "Heart rate, the reciprocal of a cubic spline of the NN intervals at "
        f"{quantity(phase.resample_hz, 'Hz')}, was split into modes by empirical mode decomposition, with "
        f"{phase.sifts} sifts per mode. Respiration was filtered to "
        f"{phase.resp_low_hz:g}–{quantity(phase.resp_high_hz, 'Hz')}. The phase difference ψ is the Hilbert "
        f"phase of respiration less that of the first mode, and {glued('γ = ⟨cos ψ⟩² + ⟨sin ψ⟩²')} over "
        f"windows of {duration(phase.window_s)} in steps of {duration(phase.step_s)}. A session's value is "
        f"the mean of its windows, and a window with γ of {phase.threshold:g} or less counts as not "
        "synchronized. In slow breathing the first mode is mostly noise, so matched γ was also computed, "
        f"with each window's mode nearest the breathing frequency{others}."
    )


def _adaptive(settings: Settings) -> str:
    adaptive, hrv, f = settings.adaptive, settings.hrv, italic("f")
    low, high = (glued(f"{factor:g} {f}") for factor in (adaptive.hf_low_factor, adaptive.hf_high_factor))
    return (
        "Adaptive LF/HF was computed from the spectrum of the NN intervals in windows of "
        f"{duration(hrv.window_s)}. With {f} the highest peak of the respiration's wavelet transform, HF "
        f"ran from {low} to {high}, and LF from {quantity(hrv.lf_low_hz, 'Hz')} to the lesser of "
        f"{quantity(hrv.hf_low_hz, 'Hz')} and {low}. The ratio is missing at "
        f"{quantity(adaptive.slow_breathing_rate, 'breaths/min')} or less."
    )
