"""Warnings of beats that do not fit the signal, or do not fit a heart."""

import numpy as np
import pytest
import wfdb
from scipy.signal import resample_poly

import nanoafe as afe
from nanoafe.digital.findings import Span
from nanoafe.digital.quality import span_warnings
from nanoafe.digital.rhythms import beatless_spans, crowded_spans, repeat_rate

FS = 500
TIME_S = np.arange(40 * FS) / FS
SINUS_S = np.arange(0.4, 40, 0.8)


def bumps(times_s, height_v=1e-3, width_s=0.01):
    return height_v * np.exp(-0.5 * ((TIME_S[:, None] - times_s) / width_s) ** 2).sum(axis=1)


def wide(bpm, start_s=0.4, width_s=0.025):
    times_s = np.arange(start_s, 40, 60 / bpm)
    waves = (0, 2e-3, width_s), (2.5 * width_s, -0.5e-3, width_s), (0.13, -0.6e-3, 0.02)
    return sum(bumps(times_s + after_s, *shape) for after_s, *shape in waves)


@pytest.mark.parametrize("bpm", [200, 240, 280])
@pytest.mark.parametrize("width_s", [0.02, 0.035])
def test_a_wide_complex_counts_once_in_the_rate(bpm, width_s):
    assert repeat_rate(wide(bpm, width_s=width_s)[: 4 * FS], FS) == pytest.approx(bpm, rel=0.02)


def test_a_sudden_wide_tachycardia_is_not_blamed_on_motion():
    volts = bumps(SINUS_S[SINUS_S < 20]) + wide(200, 20.2)
    (told,) = afe.cosim(volts, fs=FS, unit="V").warnings
    assert "about 200 a minute" in told
    assert "to 40.0 s. This may be a fast rhythm" in told


def test_noise_is_no_fast_rhythm():
    volts = 1e-3 * np.random.default_rng(0).standard_normal(len(TIME_S))
    (told,) = span_warnings(volts, FS, SINUS_S, Span(0, 40), [Span(5, 35)], 1)
    assert "motion or noise" in told


@pytest.mark.parametrize("speed", [1, 8])
def test_a_span_without_beats_is_named_unless_it_is_a_pause(speed):
    beat_s = SINUS_S[(SINUS_S < 10.5) | (SINUS_S > 20)]
    rest = FS * speed, beat_s / speed, Span(0, 40 / speed), speed
    (span,) = beatless_spans(bumps(SINUS_S), *rest)
    assert span == pytest.approx((10 / speed, 20.4 / speed))
    p_waves, wander = bumps(SINUS_S - 0.16, 0.15e-3, 0.02), 0.5e-3 * np.sin(2 * TIME_S)
    assert beatless_spans(bumps(beat_s) + p_waves + wander, *rest) == []


def test_a_wide_tachycardia_without_beats_is_named_to_its_end():
    fast, beatless = span_warnings(wide(240), FS, np.array([0.4, 0.9]), Span(0, 40), [], 1)
    assert "about 240 a minute: 0.9 to 40.0 s" in fast
    assert "No beat was found for 39.1 s" in beatless


def test_pacing_spikes_that_double_the_count_at_130_hz_give_a_warning():
    beat_s = np.arange(0.4, 40, 0.6)
    volts = bumps(beat_s)
    volts[np.round((beat_s - 0.25) * FS).astype(int)] += 10e-3
    with pytest.warns(UserWarning, match="Pacing spikes|pacing spikes") as caught:
        afe.detect_beats(resample_poly(volts, 130, FS), 130)
    assert any("count may be too high" in str(each.message) for each in caught)


def test_footsteps_among_the_beats_give_a_warning(data):
    volts = afe.read_recording(data / "mitdb" / "100").signal_v[60 * 360 : 100 * 360]
    volts = resample_poly(volts - np.median(volts), FS, 360)
    with pytest.warns(UserWarning, match=r"count may be too high: 1\d\.\d to 3\d\.\d s"):
        afe.detect_beats(volts + bumps(np.arange(10, 35, 1 / 2.7), width_s=0.012), FS)


def test_fast_fibrillation_and_bigeminy_are_not_too_many_beats():
    beat_s = np.cumsum(np.random.default_rng(0).uniform(0.22, 0.5, 100))
    assert crowded_spans(bumps(beat_s), FS, beat_s, 1) == []
    normal_s = np.arange(0.4, 39, 1.6)
    volts = bumps(normal_s) + bumps(normal_s + 0.45, -2e-3, 0.03)
    assert crowded_spans(volts, FS, np.sort(np.r_[normal_s, normal_s + 0.45]), 1) == []


@pytest.mark.parametrize(
    ("kept", "bare"), [(slice(25), "19.6 to 40.0 s"), (slice(25, None), "0.0 to 20.4 s")]
)
def test_annotations_of_half_the_span_give_a_warning(tmp_path, kept, bare):
    signal = 1e3 * bumps(SINUS_S)[:, None]
    wfdb.wrsamp("half", FS, ["mV"], ["II"], p_signal=signal, fmt=["16"], write_dir=str(tmp_path))
    marks = np.round(SINUS_S[kept] * FS).astype(int)
    wfdb.wrann("half", "atr", marks, symbol=["N"] * 25, write_dir=str(tmp_path))
    result = afe.cosim(tmp_path / "half")
    assert result.score.precision == 0.5
    assert any(f"No beat is annotated from {bare}" in text for text in result.warnings)
