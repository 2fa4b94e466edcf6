"""Fast hearts, tall T waves, pacing spikes and motion, through the whole loop.

Records 100, 103, 113, 117, 123 and 212 are outside the fit of the detector's weights.
"""

import numpy as np
import pytest

import nanoafe as afe
from nanoafe.analysis.scoring import covered, match
from nanoafe.digital.findings import Episode, Span
from nanoafe.digital.quality import is_explained

FS = 360


def excerpt(data, record, seconds):
    recording = afe.read_recording(data / "mitdb" / record)
    marks_s = recording.annotations.time_s
    return recording.signal_v[: seconds * FS].astype(float), marks_s[marks_s < seconds]


def beats_of(result):
    return result.to_pandas("beats")["time_s"].to_numpy()


@pytest.mark.parametrize("speed", [3, 4])
def test_a_fast_heart_keeps_every_beat(data, speed):
    volts, marks_s = excerpt(data, "100", 60)
    result = afe.cosim(volts, fs=FS * speed, unit="V")
    assert beats_of(result) == pytest.approx(marks_s / speed, abs=0.02)
    assert len(marks_s) == 74
    assert not result.warnings


@pytest.mark.parametrize(("record", "speed"), [("117", 3.75), ("113", 3.25), ("123", 6)])
def test_a_narrow_complex_is_marked_and_captured_and_not_its_t_wave(data, record, speed):
    volts, marks_s = excerpt(data, record, 120)
    result = afe.cosim(volts, fs=FS * speed, unit="V")
    assert len(match(marks_s / speed, beats_of(result), 0.03)[0]) > 0.95 * len(marks_s)
    assert len(beats_of(result)) <= len(marks_s)
    modes = result.to_pandas("modes").query("mode == 'high'")
    assert covered(marks_s / speed, modes[["start_s", "end_s"]]).mean() > 0.8


def test_a_mouse_needs_its_key_and_a_warning_says_so(data):
    volts, marks_s = excerpt(data, "100", 75)
    (warning,) = [w for w in afe.cosim(volts, fs=FS * 8, unit="V").warnings if "usual_bpm" in w]
    assert float(warning.split()[4]) == pytest.approx(8 * 60 / np.diff(marks_s).mean(), rel=0.05)
    with pytest.warns(UserWarning, match="usual_bpm|noise") as caught:
        afe.detect_beats(volts, FS * 8)
    assert "usual_bpm" in str(caught[-1].message)

    mouse = afe.Design().set({"detector.usual_bpm": 600})
    result = afe.cosim(volts, mouse, fs=FS * 8, unit="V")
    assert beats_of(result) == pytest.approx(marks_s / 8, abs=0.005)
    assert not result.warnings
    assert afe.detect_beats(volts, FS * 8, usual_bpm=600) == pytest.approx(marks_s / 8, abs=0.002)


def test_a_mouse_needs_samples_fast_enough(ecg, play):
    signal = ecg(np.arange(1, 30, 0.8), rate=62.5)
    found = play(signal, {"detector.usual_bpm": 600}, rate=500.0).found
    assert any("adc.sample_rate to 800 Hz" in text for text in found.warnings)
    with pytest.raises(afe.InputError, match="800"):
        afe.detect_beats(signal, 500, usual_bpm=600)


@pytest.mark.parametrize("factor", [2, 3])
def test_tall_t_waves_are_no_beats(data, factor):
    volts, marks_s = excerpt(data, "113", 20)
    after_s = np.arange(len(volts))[:, None] / FS - marks_s
    window = np.interp(after_s, [0.08, 0.14, 0.46, 0.52], [0, 1, 1, 0]).sum(axis=1)
    volts += (factor - 1) * window * (volts - np.median(volts))
    assert beats_of(afe.cosim(volts, fs=FS, unit="V")) == pytest.approx(marks_s, abs=0.02)
    assert len(marks_s) == 19


@pytest.mark.parametrize(("spike_v", "lead_s"), [(5e-3, 0.2), (-2e-3, 0.16), (12e-3, 0.26)])
def test_atrial_pacing_spikes_are_no_beats(ecg, spike_v, lead_s):
    marks_s = 0.6 + np.arange(23) * 60 / 70
    volts = ecg(marks_s, rate=500.0)
    volts[np.round((marks_s - lead_s) * 500).astype(int)] += spike_v
    assert beats_of(afe.cosim(volts, fs=500, unit="V")) == pytest.approx(marks_s, abs=0.005)


@pytest.mark.parametrize(
    ("record", "spike_v", "leads_s"),
    [
        ("212", 5e-3, [0.2]),
        ("212", -3e-3, [0.24]),
        ("100", 10e-3, [0.04]),
        ("103", -5e-3, [0.2, 0.05]),
    ],
)
def test_spikes_in_real_records_neither_add_nor_hide_beats(data, record, spike_v, leads_s):
    volts, marks_s = excerpt(data, record, 40)
    for lead_s in leads_s:
        volts[np.round((marks_s[1:] - lead_s) * FS).astype(int)] += spike_v
    found_s = beats_of(afe.cosim(volts, fs=FS, unit="V"))
    assert found_s[found_s > 3] == pytest.approx(marks_s[marks_s > 3], abs=0.02)


def test_p_waves_that_were_taken_for_beats_give_way_to_their_complexes(ecg, play):
    marks_s = np.arange(1.0, 40)
    size_v = np.where(marks_s > 12, -0.6e-3, 0)  # a standstill, in which only P waves show
    absent = dict.fromkeys("qst", (0, 1, 0))
    found_s = play(ecg(marks_s, p=(-0.19, 0.014, 3e-4), r=(0, 0.02, size_v), **absent)).beats_s
    assert found_s[found_s > 19.5] == pytest.approx(marks_s[marks_s > 19.5], abs=0.01)


@pytest.mark.parametrize("record", ["119", "103"])
def test_heavy_motion_is_reported_and_is_no_anomaly(data, record, tmp_path):
    volts, marks_s = excerpt(data, record, 100)
    clean = afe.cosim(volts, fs=FS, unit="V")
    assert (clean.poor_signal_s, clean.warnings) == (0, ())

    motion = afe.read_recording(data / "nstdb" / "em").signal_v[1000 * FS : 1040 * FS]
    # 0 dB, where the noise stress test takes the signal's power to be that of a sine as tall as R.
    swing_v = np.median([np.ptp(volts[round(t * FS) - 18 :][:36]) for t in marks_s[1:]])
    volts[30 * FS : 70 * FS] += (motion - motion.mean()) / motion.std() * swing_v / 8**0.5
    result = afe.cosim(volts, fs=FS, unit="V")
    spans_s, beats = result.to_pandas("poor_signal").to_numpy(), result.to_pandas("beats")
    assert 26 < spans_s.min() < spans_s.max() < 74
    assert result.poor_signal_s == pytest.approx(np.diff(spans_s).sum(), abs=1e-4)
    assert any(f"{spans_s[0, 0]:.1f} to {spans_s[0, 1]:.1f} s" in w for w in result.warnings)
    inside = np.any([beats["time_s"].between(*span_s) for span_s in spans_s], axis=0)
    assert np.delete(~inside, match(marks_s, beats["time_s"])[1]).sum() <= 1  # of the false beats
    assert not beats["anomaly"][inside].any()
    assert result.anomalies <= clean.anomalies
    axes = result.plot("intervals").axes[0]
    assert "poor signal" in [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_long_arrhythmia_is_not_explained_by_a_burst_of_noise_in_it():
    burst = [Span(100.0, 110.0)]
    assert not is_explained(Episode(20.0, 300.0, "irregular"), burst)
    assert not is_explained(Episode(105.0, 300.0, "irregular"), burst)
    assert is_explained(Episode(105.0, 120.0, "irregular"), burst)
