"""Adding a simulated pulse wave with its belt in a second file, and asking for derived breathing."""

import edfio
import numpy as np

from analysis.simulation.pulse import draw_pulse
from analysis.simulation.recording import simulate_recording
from tests.study.tui.driving import drive

MADE = simulate_recording(60, 100, seed=3)


def write(path, label, signal):
    edfio.Edf([edfio.EdfSignal(np.asarray(signal.samples, float), 100, label=label)]).write(path)
    return path


def test_a_pulse_wave_with_a_second_file(study, tmp_path):
    pulse = write(tmp_path / "finger.edf", "PPG", draw_pulse(MADE, 100))
    belt = write(tmp_path / "belt.edf", "Belt", MADE.resp)

    async def script(user):
        await user.type("ra")
        await user.paste(str(pulse))
        await user.press("enter")
        await user.sees("pulse wave in PPG")
        await user.type("\ti\n")
        await user.paste(str(belt))
        await user.type("\n\n")
        await user.sees("does not say when")
        await user.type("\n\t-1.5\n")
        await user.sees("belt.edf, offset -1.5 s")

    drive(study.path, script)
    (added,) = study.recordings.find()
    assert (added.ecg, added.pulse, added.resp) == (None, "PPG", "Belt (second file)")


def test_a_second_file_is_always_a_signal_and_a_file_named_after_another_is_doubted(study, tmp_path):
    heart = write(tmp_path / "p2_strap.edf", "ECG", MADE.ecg)
    np.savetxt(tmp_path / "belt.txt", 800 + 30 * MADE.resp.samples[::10], fmt="%.0f")

    async def script(user):
        await user.type(f"ra{heart}\n")
        await user.sees("named after P2, and you are adding it to P1")
        await user.type("\ti\nbelt\n")
        await user.sees("More is needed")
        assert list(user.app.screen.controls) == ["rate", "encoding", "decimal"]
        await user.type("10\n\t0\n")
        await user.sees("belt.txt, offset 0 s")

    drive(study.path, script)


def test_derived_breathing_and_beats_that_were_cleaned_already(study, tmp_path):
    study.add_recording(write(tmp_path / "strap.edf", "ECG", MADE.ecg), "P1")

    async def script(user):
        await user.type("rc\tf\nn\t\tc\n")
        await user.sees("cleaned already")

    drive(study.path, script)
    (changed,) = study.recordings.find()
    assert (changed.resp, changed.corrected) == ("from-ecg", True)
