"""What the peers do with one recording. Run as `python peers.py PEER TIMINGS FILE...`."""

import sys
import time
import warnings
from pathlib import Path

import edfio


def lean_neurokit(ecg, resp, rate_hz):
    import neurokit2 as nk

    peaks = nk.ecg_peaks(nk.ecg_clean(ecg, rate_hz), rate_hz, correct_artifacts=True)[1]["ECG_R_Peaks"]
    nk.rsp_peaks(nk.rsp_clean(resp, rate_hz), rate_hz)
    for start in range(0, len(ecg), 300 * rate_hz):
        window = peaks[(peaks >= start) & (peaks < start + 300 * rate_hz)]
        nk.hrv_time(window, rate_hz)
        nk.hrv_frequency(window, rate_hz)


def full_neurokit(ecg, resp, rate_hz):
    import neurokit2 as nk

    nk.bio_analyze(nk.bio_process(ecg=ecg, rsp=resp, sampling_rate=rate_hz)[0], sampling_rate=rate_hz)


def physio_toolbox(ecg, resp, rate_hz):
    import physio

    _, cycles = physio.compute_respiration(resp, rate_hz, parameter_preset="human_belt")
    _, peaks = physio.compute_ecg(ecg, rate_hz, parameter_preset="human_ecg")
    physio.compute_ecg_metrics(peaks)
    physio.compute_resphrv(cycles, peaks)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    peer, timings, *files = sys.argv[1:]
    with Path(timings).open("w") as out:
        for file in files:
            ecg, resp = edfio.read_edf(file).signals
            arguments = ecg.data, resp.data, int(ecg.sampling_frequency)
            started = time.process_time()
            globals()[peer](*arguments)
            print(time.process_time() - started, file=out)
