import numpy as np
import pytest

from nanoafe.analysis.scoring import match

BEATS_S = 0.5 + np.cumsum(0.8 + 0.03 * np.sin(np.arange(60)))


def errors(truth_s, found_s):
    """The counts of missed and of false beats."""
    pairs = len(match(truth_s, found_s)[0])
    return len(truth_s) - pairs, len(found_s) - pairs


@pytest.mark.parametrize("rate", [128.0, 200.0, 360.0, 1000.0, 10000.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_r_peaks_are_found_at_any_rate_and_either_way_up(ecg, play, rate, sign):
    run = play(sign * ecg(BEATS_S, rate), rate=rate)
    assert run.beats_s == pytest.approx(BEATS_S, abs=0.003 if rate < 300 else 0.002)
    assert run.covers(BEATS_S).mean() > 0.95
    assert run.duty(20) < 0.3
    assert not run.found.warnings


@pytest.mark.parametrize("peak_v", [0.2e-3, 10e-3, 30e-3])
def test_small_large_and_clipped_beats_are_found(ecg, play, peak_v):
    assert errors(BEATS_S, play(ecg(BEATS_S) * peak_v / 1.1e-3).beats_s) == (0, 0)


@pytest.mark.parametrize("per_minute", [25, 40, 150, 220, 260, 300])
def test_slow_and_fast_hearts(ecg, play, per_minute):
    beats_s = 0.4 + np.arange(50) * 60 / per_minute
    squeeze = min(60 / per_minute / 0.8, 1) ** 0.5
    run = play(ecg(beats_s, p=(-0.15 * squeeze, 0.02, 1e-4), t=(0.24 * squeeze, 0.03, 3e-4)))
    assert errors(beats_s[beats_s > 2.5], run.beats_s[run.beats_s > 2.5]) == (0, 0)
    assert not run.found.noisy


def test_a_doubled_rate_is_not_taken_for_noise_between_beats(ecg, play):
    beats_s = np.cumsum([1.0] * 30 + [0.5] * 40 + [1.0] * 20)
    assert errors(beats_s, play(ecg(beats_s)).beats_s) == (0, 0)


def test_a_t_wave_as_tall_as_r_is_no_beat(ecg, play):
    assert errors(BEATS_S, play(ecg(BEATS_S, t=(0.26, 0.04, 1.1e-3))).beats_s) == (0, 0)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_and_wander_as_large_as_the_beats(ecg, play, mains_hz):
    signal = ecg(BEATS_S)
    phase = 2 * np.pi * np.arange(len(signal)) / 1000
    run = play(signal + 1e-3 * np.sin(mains_hz * phase) + 2e-3 * np.sin(0.3 * phase))
    assert sum(errors(BEATS_S, run.beats_s)) <= 1  # while it learns the first beats
    assert errors(BEATS_S[3:], run.beats_s[run.beats_s > 3.2]) == (0, 0)


@pytest.mark.parametrize("level_v", [0.0, 1e-3, 1.0])
@pytest.mark.parametrize("rate", [128.0, 1000.0])
def test_a_flat_line_has_no_beats_even_on_a_code_edge(play, level_v, rate):
    run = play(np.full(int(60 * rate), level_v), rate=rate)
    assert len(run.beats_s) == 0
    assert run.modes.all()
    assert "No beats" in run.found.warnings[0]


@pytest.mark.parametrize("noise_v", [3e-4, 3e-3])
def test_pure_noise_is_recognised_and_saves_nothing(play, noise_v):
    run = play(noise_v * np.random.default_rng(1).standard_normal(60_000))
    assert run.found.noisy
    assert "looks like noise" in run.found.warnings[0]
    assert run.duty() > 0.95


@pytest.mark.parametrize("fault", ["flat", "rail", "swings", "noise"])
def test_recovery_after_a_lead_off(ecg, play, fault):
    signal, time = ecg(BEATS_S), np.arange(12_000) / 1000
    signal[15_000:27_000] = {
        "flat": 0.0,
        "rail": 1.0,
        "swings": np.sign(np.sin(2 * np.pi * 1.3 * time)),
        "noise": 4e-4 * np.random.default_rng(2).standard_normal(len(time)),
    }[fault]
    found_s = play(signal).beats_s
    assert errors(BEATS_S[BEATS_S > 32.2], found_s[found_s > 32.2]) == (0, 0)


def test_recovery_after_the_amplitude_falls_tenfold(ecg, play):
    signal = 4 * ecg(BEATS_S)
    signal[20_400:] /= 10
    found_s = play(signal).beats_s
    assert errors(BEATS_S[BEATS_S > 25], found_s[found_s > 25]) == (0, 0)


def test_complexes_of_a_few_steps_stay_high_and_give_a_warning(ecg, play):
    faint, plain = (play(scale * ecg(BEATS_S)) for scale in (0.12, 0.4))
    assert any("barely larger than the ADC's step" in text for text in faint.found.warnings)
    assert faint.duty() > 0.95
    assert not plain.found.warnings
