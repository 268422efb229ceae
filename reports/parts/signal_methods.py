"""The paragraphs of Methods on the recordings, and on how beats and breaths were found."""

from collections.abc import Iterable, Iterator

from analysis.dataset import Dataset
from analysis.findings.quality import Quality, QualityFindings
from analysis.settings import BeatSettings, BreathSettings
from reports.document.numbers import duration, mean_sd, number, quantity
from reports.document.text import counted, listed

_PULSES = (
    "The pulse wave was band-passed at 0.8–8 Hz. Pulses were chosen by the steepness of their rise and by "
    "the rhythm, and timed between samples by matching the slope of the median pulse. Those whose shape or "
    "size showed movement or poor contact were excluded with both their intervals."
)
_PULSE_RATE = (
    "Measures from a pulse sensor are pulse-rate variability, which includes changes in the pulse's travel "
    "time, and tends to exceed heart rate variability at high frequencies."
)
_DERIVED = (
    "breathing was derived from the ECG, by fusing the principal components of the QRS complexes and their "
    "baseline with the changes in heart rate. No rate was given where the complexes showed no clear rhythm, "
    "or the heart rate had a different one. Synchronization was not computed from derived breathing, as it "
    "would compare the heart with itself."
)
_SOURCES = {
    "pulse": "a pulse wave",
    "intervals": "a list of RR intervals",
    "pulse_intervals": "a device's list of pulse intervals",
}


def describe_signals(dataset: Dataset, quality: QualityFindings) -> list[str]:
    recorded, settings = dataset.recorded, dataset.settings
    if not recorded:
        return []
    has_ecg = any(each.ecg_rate_hz for each in recorded)
    beats = (
        [_beat_detection(settings.beats), "Missing, flat and noisy stretches were excluded."]
        if has_ecg
        else []
    )
    beats += [_PULSES] if any(each.beat_sensor == "pulse" for each in recorded) else []
    beats += [_PULSE_RATE] if any(each.beat_sensor.startswith("pulse") for each in recorded) else []
    if quality.overall.usable_percent.n:
        beats += _cleaning(dataset, quality.overall, has_ecg=has_ecg)
    measured = any(each.resp_rate_hz and each.breath_sensor != "ecg_resp" for each in recorded)
    breaths = [_breaths(settings.breaths)] if measured else []
    if derived := sum(each.breath_sensor == "ecg_resp" for each in recorded):
        breaths.append(f"For {_sessions(derived, dataset)}, {_DERIVED}")
    return [" ".join([*_acquisition(dataset), *beats, _review(dataset), _edits(quality.overall)]), *breaths]


def _sessions(count: int, dataset: Dataset) -> str:
    return "every session" if count == len(dataset.recorded) else counted(count, "session")


def _rates(rates_hz: Iterable[float | None]) -> str:
    known = sorted({rate for rate in rates_hz if rate})
    return listed((quantity(rate, "Hz") for rate in known), "or") if known else ""


def _acquisition(dataset: Dataset) -> Iterator[str]:
    recorded = dataset.recorded
    if devices := sorted({each.device for each in recorded if each.device}):
        yield f"Signals were recorded with {listed(devices)}."
    if rates := _rates(each.ecg_rate_hz for each in recorded):
        yield f"The ECG was sampled at {rates}."
    if rates := _rates(each.resp_rate_hz for each in recorded if each.breath_sensor != "ecg_resp"):
        yield f"Respiration was sampled at {rates}."
    if rates := _rates(each.pulse_rate_hz for each in recorded if each.beat_sensor == "pulse"):
        yield f"The pulse wave was sampled at {rates}."
    for sensor, source in _SOURCES.items():
        if count := sum(each.beat_sensor == sensor for each in recorded):
            yield f"For {_sessions(count, dataset)}, the beats came from {source}."
    if count := sum(each.corrected for each in recorded):
        yield f"For {_sessions(count, dataset)}, the beats came cleaned, and were not corrected again."
    if count := sum(each.resp_offset_s is not None for each in recorded):
        yield (
            f"For {_sessions(count, dataset)}, respiration came from a second file, aligned by the files' "
            "clocks or by a given offset."
        )


def _beat_detection(settings: BeatSettings) -> str:
    if settings.detector == "neurokit2":
        return "R peaks were found with NeuroKit2's default cleaning and detector."
    if settings.detector == "published":
        return (
            f"To find R peaks, the ECG was resampled to {quantity(settings.published_rate_hz, 'Hz')}, "
            f"band-passed at {settings.published_low_hz:g}–{quantity(settings.published_high_hz, 'Hz')} and "
            "multiplied by its own magnitude. A beat was the maximum of each run above "
            f"{settings.published_threshold:g} of the greatest value in its frame of "
            f"{duration(settings.published_frame_s)}."
        )
    return (
        "QRS complexes were found as peaks in the envelope of the band-passed ECG, and chosen by their "
        "size, shape and rhythm, whatever their polarity. Each was timed on the original signal, between "
        "samples."
    )


def _cleaning(dataset: Dataset, overall: Quality, *, has_ecg: bool) -> Iterator[str]:
    settings = dataset.settings.beats
    yield (
        f"Intervals shorter than {quantity(settings.min_interval_ms, 'ms')} or longer than "
        f"{quantity(settings.max_interval_ms, 'ms')} were excluded."
    )
    if not settings.correct:
        yield "Beats were not corrected."
    elif not all(each.corrected for each in dataset.recorded):
        yield (
            "Isolated missed, extra and ectopic beats were corrected (after Lipponen and Tarvainen, 2019), "
            "the last by shape-preserving cubic interpolation. A beat was early enough to be ectopic if its "
            f"interval was over {settings.min_change_percent:g}% shorter than both neighbours. Runs of such "
            f"beats{', and of large changes with no pattern,' * settings.exclude_fibrillation} were "
            "excluded. A slowing that built or recovered over several beats was kept."
        )
        if has_ecg:
            yield (
                "In the ECG, a beat also counted as ectopic if its shape differed from the participant's own "
                "template, and rhythms of wide complexes with no P wave were excluded."
            )
        if overall.most_corrected_percent == 0:
            yield "No beat needed such a correction."
        elif overall.corrected_percent.n:
            yield (
                f"Correction changed or dropped {mean_sd(overall.corrected_percent, 2)}% of beats (mean ± "
                f"SD over the sessions), and at most {number(overall.most_corrected_percent, 2)}%."
            )
    yield "No normal-to-normal (NN) interval or successive difference crosses an excluded span."


def _breaths(settings: BreathSettings) -> str:
    sensor = "The airflow signal was integrated to lung volume. " if settings.sensor == "airflow" else ""
    inverted = (
        "The respiration signal, which falls on inhaling, was inverted. "
        if settings.polarity == "inhale-down"
        else ""
    )
    if settings.detector == "published":
        detection = (
            f"Respiration was resampled to {quantity(settings.published_rate_hz, 'Hz')}, band-passed at "
            f"{settings.published_low_hz:g}–{quantity(settings.published_high_hz, 'Hz')} and normalised. "
            f"Each peak above {settings.published_min_peak:g} whose rise and fall both exceeded "
            f"{settings.published_min_swing:g} was taken as an end of inspiration."
        )
    else:
        detection = (
            f"Respiration was low-passed to keep rates up to {quantity(settings.max_rate, 'breaths/min')}. "
            f"A peak was taken as an end of inspiration if it was at least {settings.min_depth * 100:g}% as "
            "deep as the breaths around it."
        )
    return (
        f"{inverted}{sensor}{detection} Gaps, flat signal, noise, jolts and stretches with no breath for "
        f"over {quantity(settings.max_cycle_s, 's')} were excluded. The breathing rate is the number of "
        "complete cycles per minute that they fill."
    )


def _review(dataset: Dataset) -> str:
    reviewed = sum(each.reviewed for each in dataset.recorded)
    if not reviewed:
        return "No recording was marked as reviewed by eye."
    return (
        f"The recording was reviewed by eye for {reviewed:,} of {counted(len(dataset.recorded), 'session')}."
    )


def _edits(overall: Quality) -> str:
    if not overall.edited:
        return "No beat, breath or span was edited by hand."
    return (
        f"Beats, breaths or spans were edited by hand in {overall.edited:,} of "
        f"{counted(overall.count, 'session')}."
    )
