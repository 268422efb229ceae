"""The paragraphs of Methods that define the coupling measures. A report prints each of them once."""

from collections.abc import Iterable

from analysis.findings.coupling.pools import SHORTEST_ALONE_S
from analysis.measures import MEASURES
from analysis.settings import Settings
from reports.document.numbers import P, duration, number, ordinal, quantity
from reports.document.text import glued, italic, listed, sub
from reports.sections.coupling.hrv_bands import describe_adaptive
from reports.sections.coupling.tables import GAMMA_MAX, N_TO_M

JOINED = (
    "For results per participant, a group's sessions were joined if one of them was paced or had a median "
    f"length under {duration(SHORTEST_ALONE_S)}."
)

_N, _M = italic("n"), italic("m")
_RATIO = "The frequency ratio is the mean number of heartbeats per breath."


def describe_measures(settings: Settings, keys: Iterable[str]) -> list[str]:
    """Return the paragraphs that define these measures. Any but the coupling measures are passed over."""
    keys = {key for key in keys if key in MEASURES}
    methods = {MEASURES[key].method for key in keys - {"frequency_ratio"}}
    needed = [
        ("frequency_ratio" in keys, _RATIO),
        (methods & {"sync_degree", "sync_epochs"}, _synchrogram(settings)),
        ("sync_epochs" in methods, _epochs(settings)),
        ("rsa" in methods, _rsa(settings)),
        ("phase" in methods, _gamma(settings)),
        (any(f"{key}_chance" in MEASURES for key in keys), _surrogates(settings)),
        (any("steady" in key for key in keys), _steady(settings)),
        *(("adaptive" in methods, text) for text in describe_adaptive(settings)),
    ]
    return [text for wanted, text in needed if wanted]


def _usable(settings: Settings) -> str:
    return f"at least {settings.quality.min_usable_percent:g}% usable"


def _synchrogram(settings: Settings) -> str:
    psi, gamma = f"ψ{sub(_M)}", f"γ{sub(_N + _M)}"
    orders = listed(map(str, range(1, settings.synchrogram.max_breaths + 1)))
    return (
        "Locking of heartbeats to breaths was measured by the synchrogram (Wu and Lo, 2010). The breathing "
        "phase φ rose linearly by 2π from one end of inspiration to the next. At each beat, "
        f"{glued(f'{psi} = (φ mod 2π{_M})/2π')}, for {glued(f'{_M} = ')}{orders}. The degree {gamma} to "
        f"which {_N} beats were locked to {_M} breaths is {glued('⟨cos Ψ⟩² + ⟨sin Ψ⟩²')}, where "
        f"{glued(f'Ψ = (2π/{_M})({_N}{psi} mod {_M})')}, over {duration(settings.synchrogram.window_s)} "
        f"centred on each beat whose window lay wholly in the session and was {_usable(settings)}. "
        f"{GAMMA_MAX} is its greatest value among the reduced fractions {_N}/{_M} in the session's range of "
        "beats per breath, which was taken from a running median so that a single missed breath added no "
        f"ratio. The synchronization degree is the mean of {GAMMA_MAX}."
    )


def _epochs(settings: Settings) -> str:
    epochs = settings.epochs
    threshold = f"{epochs.threshold:g}"
    if epochs.rule == "percentile":
        threshold = (
            f"{number(epochs.threshold, 3)}, the {ordinal(epochs.percentile)} percentile of the study's "
            f"means over {duration(settings.synchrogram.average_s)},"
        )
    return (
        f"An epoch was a stretch in which {GAMMA_MAX} stayed above {threshold} for more than "
        f"{duration(epochs.min_length_s)}. It took the ratio {N_TO_M} that led it longest. The number and "
        "total length of epochs are given per 10 min of the time that whole windows covered."
    )


def _rsa(settings: Settings) -> str:
    return (
        "Respiratory sinus arrhythmia (RSA) was measured after H. J. Yang (2009) on the linearly "
        f"interpolated NN intervals, in windows of {settings.rsa.window_breaths} breaths that moved one "
        "breath at a time and touched no excluded span. Each breath gave one maximum and one minimum. The "
        "RSA amplitude is the mean maximum less the mean minimum, and RSA is that as a percentage of the "
        "mean NN interval. A session's value is the mean of its windows."
    )


def _gamma(settings: Settings) -> str:
    phase = settings.phase
    matched = "the mode nearest the breathing frequency"
    if phase.match_octaves:
        matched = (
            f"the sum of {matched} and any other within {phase.match_octaves:g} octave of that frequency"
        )
    return (
        "Phase synchronization was measured by the Hilbert–Huang transform (N. E. Huang et al., 1998), after "
        "S.-M. Huang (2010). Heart rate, the reciprocal of a cubic spline of the NN intervals at "
        f"{quantity(phase.resample_hz, 'Hz')}, was split into modes by empirical mode decomposition, with a "
        f"fixed {phase.sifts} sifts per mode. Respiration was filtered to "
        f"{phase.resp_low_hz:g}–{quantity(phase.resp_high_hz, 'Hz')}. The phase difference ψ is the Hilbert "
        f"phase of respiration less that of the first mode, and {glued('γ = ⟨cos ψ⟩² + ⟨sin ψ⟩²')} over "
        f"windows of {duration(phase.window_s)} that were {_usable(settings)}, in steps of "
        f"{duration(phase.step_s)}. A session's value is the mean of its windows. In slow breathing the "
        f"first mode can be mostly noise, so matched γ was also computed, taking in each window {matched}."
    )


def _surrogates(settings: Settings) -> str:
    surrogates = settings.surrogates
    if not surrogates.count:
        return "No chance level was computed."
    return (
        f"A session's chance level is the mean over {surrogates.count} surrogates, in which breathing was "
        f"shifted circularly against the heart by at least {duration(surrogates.min_shift_s)}, without the "
        f"windows that held the join. The session's rank among them gave a one-sided {P}. The rank was taken "
        f"again with the shorter shifts included, and the larger {P} was kept."
    )


def _steady(settings: Settings) -> str:
    phase = settings.phase
    return (
        "Steady breathing (Chang and Lo, 2013) was a stretch in which the breathing rate, averaged over "
        f"steps of {duration(phase.steady_step_s)}, stayed within "
        f"±{quantity(phase.steady_tolerance, 'breath/min')}; of overlapping stretches the longest was taken. "
        "γ was averaged over the windows inside stretches of at least "
        f"{listed(map(duration, (phase.steady_short_s, phase.steady_long_s)))}."
    )
