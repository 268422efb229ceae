"""The HRV section's paragraphs of Methods, from the settings that ran."""

from analysis.hrv.windows import CORRECTED_POINTS
from analysis.settings import HrvSettings, Settings
from reports.document.numbers import duration, quantity
from reports.sections.coupling.hrv_bands import band_range

_EXTENDED = (
    "The least and greatest HR are those of single beats in the windows that counted. The triangular index "
    "and TINN come from a histogram with bins of 1/128 s, TINN as the base of its least-squares triangle. "
    "The stress index is the square root of Baevsky's, on the detrended intervals. Total power runs from "
    "0 Hz to the top of HF, and a band's peak is the frequency of its greatest density. Approximate entropy "
    "used the templates and tolerance of sample entropy, and DFA α2 boxes of 13 to 64 beats. SDANN is the SD "
    "of the 5-minute means of the intervals, and the SDNN index the mean of their 5-minute SDs. "
    "Porges–Bohrer RSA is the natural logarithm of the variance in 0.12–0.4 Hz, averaged over 30 s epochs."
)


def describe_hrv(settings: Settings) -> list[str]:
    hrv, usable = settings.hrv, settings.quality.min_usable_percent
    spared = "the heart rates, mean NN and Porges–Bohrer RSA" if hrv.extended else "heart rate"
    detrending = (
        "The slow trend was removed by smoothness priors (Tarvainen et al., 2002; λ = "
        f"{hrv.detrend_lambda:g}) for every measure but {spared}."
        if hrv.detrend
        else "The series was not detrended."
    )
    return [
        f"HRV was computed in windows of {duration(hrv.window_s)} without overlap, from the start of each "
        "session, and a session's value is the mean of its windows' values, ratios included. A window "
        f"counted if at least {usable:g}% of its full length was usable, and uncorrected intervals covered "
        f"at least {max(usable - CORRECTED_POINTS, 0):g}%. A session shorter than a window was one window, "
        f"of at least {duration(hrv.min_session_s)}, or {duration(hrv.min_lf_s)} for measures that use low "
        "frequencies. Mean heart rate (HR) is 60,000 divided by the mean NN interval in ms. SDNN is the "
        "standard deviation of the intervals, RMSSD the root mean square of their successive differences, "
        "and pNN50 the percentage of those differences above "
        f"{quantity(hrv.pnn_threshold_ms, 'ms')}. No difference was taken to or from a corrected "
        f"interval. {detrending}",
        f"{_spectrum(hrv)} Power was integrated over "
        f"{band_range(hrv.vlf_low_hz, hrv.lf_low_hz)} (very low frequency, VLF), "
        f"{band_range(hrv.lf_low_hz, hrv.hf_low_hz)} (low frequency, LF) and "
        f"{band_range(hrv.hf_low_hz, hrv.hf_high_hz)} (high frequency, HF). LF "
        "norm and HF norm are percentages of LF + HF. SD1 and SD2 describe the Poincaré plot. Sample "
        f"entropy used templates of {hrv.entropy_dimension} beats and a tolerance of "
        f"{hrv.entropy_tolerance:g} SDNN, and detrended fluctuation analysis (DFA α1) used boxes of "
        f"{hrv.dfa_min_beats} to {hrv.dfa_max_beats} beats.",
        *[_EXTENDED] * hrv.extended,
    ]


def _spectrum(hrv: HrvSettings) -> str:
    if hrv.spectrum == "lomb":
        return "The spectrum was the Lomb–Scargle periodogram of the intervals, with no resampling or taper."
    resampled = (
        f"For the spectrum, the intervals were resampled at {quantity(hrv.resample_hz, 'Hz')} by cubic "
        "spline, their mean was removed, and"
    )
    if hrv.spectrum == "ar":
        return (
            f"{resampled} an autoregressive model of order {hrv.ar_order} was fitted to the unbroken "
            "stretches by Burg's method."
        )
    method = (
        f"Welch's method was applied, with Hann windows of {duration(hrv.welch_s)} (or the whole series, if "
        "shorter) that overlapped by at least half."
        if hrv.spectrum == "welch"
        else "a Hann window and the fast Fourier transform were applied."
    )
    return (
        f"{resampled} {method} Across an excluded span, the series was modelled by autoregression instead of "
        "being interpolated."
    )
