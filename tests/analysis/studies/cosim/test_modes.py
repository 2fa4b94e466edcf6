"""The decimator, and modes that differ in gain, bits or rate."""

import numpy as np
import pytest

from nanoafe import Design, InputError
from nanoafe.analysis.result import details
from nanoafe.analysis.studies.cosim import player
from nanoafe.analysis.studies.cosim.run import simulate, with_wave_error
from nanoafe.analysis.studies.cosim.user_controller import OwnController
from nanoafe.recordings.excerpt import open_excerpt
from nanoafe.recordings.synthetic import synthetic_ecg

ECG = open_excerpt(synthetic_ecg(40))
OVERSAMPLED = Design().set(
    {
        **{"lna.gain_db": 43, "adc.bits": 10, "decimator.rate": 500, "electrode.mains": 0},
        **{"modes.high.sample_rate": 5000, "modes.low.sample_rate": 250},
    }
)
STEADY = OVERSAMPLED.set({"controller.policy": "always_high"})


def sine(amplitude_v, hertz, seconds, start=0):
    volts = amplitude_v * np.sin(2 * np.pi * hertz * np.arange(seconds * 5000) / 5000)
    return open_excerpt(volts, start, fs=5000, unit="V")


def without_the_sine(result, hertz):
    """The sine's phasor, and what is left of the samples."""
    time_s, volts = result.samples()
    phase = 2 * np.pi * hertz * time_s
    terms = np.array([np.sin(phase), np.cos(phase), np.ones_like(phase)]).T
    weights = np.linalg.lstsq(terms, volts)[0]
    return complex(*weights[:2]), volts - terms @ weights


def test_a_sine_leaves_the_stated_noise_in_the_decimated_samples():
    result = simulate(sine(1e-3, 13.7, 15, start=5), STEADY, 0)
    phasor, rest = without_the_sine(result, 13.7)
    assert np.diff(result.samples()[0]) == pytest.approx(1 / 500)
    # With no buffer, the 10-bit array brings the LNA's pole down to 110 Hz.
    assert abs(phasor) == pytest.approx(1e-3 / np.hypot(1, 13.7 / 110), rel=0.01)
    direct = simulate(sine(1e-3, 13.7, 15, start=5), STEADY.set({"decimator.rate": None}), 0)
    # Uncorrected, the decimator would lag by 0.08 rad.
    assert np.angle(phasor / without_the_sine(direct, 13.7)[0]) == pytest.approx(0, abs=0.002)
    assert rest.std() == pytest.approx(result.noise_vrms["high"], rel=0.15)


def test_the_decimator_is_charged_by_its_operations_and_the_radio_by_its_words():
    result = simulate(ECG, STEADY, 0)
    power = result.power_w
    # 5,000 additions and 500 dumps of 1 pJ; two registers of 14 bits and a counter of 4, at 5 pW.
    assert result.afe_power_w - power.lna - power.adc == pytest.approx(5500e-12 + 32 * 5e-12)
    assert result.data_rate_bps == pytest.approx(14 * 500)
    assert result.afe_saving == pytest.approx(1)


class Alternating:
    def step(self, sample):
        return "high" if sample.time_s % 0.1 < 0.05 else "low"


@pytest.mark.parametrize("low", [{"gain_db": 35}, {"bits": 8}, {"sample_rate": 250}])
def test_a_change_of_mode_makes_no_step_and_no_beat(low):
    design = OVERSAMPLED.set({"modes.low": {"sample_rate": 5000} | low})
    result = simulate(sine(1e-3, 3.1, 9, 5), design, 0, own=OwnController(Alternating(), design))
    time_s, rest = result.samples()[0], without_the_sine(result, 3.1)[1]
    # The servo's corner follows the gain, which bends the samples; a step shows in differences.
    after_a_change = (time_s[1:] + 1e-6) % 0.05 < 0.008
    jumps = np.diff(rest)[after_a_change]
    assert np.sqrt(np.mean(jumps**2) / 2) < 1.2 * result.noise_vrms["low"]
    score = simulate(ECG, design, 0).score
    assert (score.sensitivity, score.precision) == (1, 1)


def test_the_snr_counts_noise_and_the_shape_error_bandwidth():
    noiseless = Design().set({"lna.noise": False, "electrode.mains": 0})
    high, low = (
        simulate(ECG, noiseless.set({"controller.policy": policy}), 0)
        for policy in ("always_high", "always_low")
    )
    assert low.snr_db.qrs == pytest.approx(high.snr_db.qrs, abs=0.2)
    assert high.shape_error.qrs == pytest.approx(0, abs=1e-9)
    assert low.shape_error.qrs > 0.003


def test_two_runs_that_are_always_high_differ_by_their_noise():
    design = Design.load("always_on").set({"dtw.enabled": True})
    errors = with_wave_error(ECG, design, 0, "fast").wave_error
    assert min(errors["p"], errors["t"]) > 1e-4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modes.high.sample_rate": 4750}, "no multiple of decimator.rate"),
        ({"decimator.rate": 8000}, "above the fastest mode"),
        ({"modes.low.sample_rate": 200}, "does not divide decimator.rate"),
        ({"band.high": 300}, "above half of the high mode's 500 S/s"),
    ],
)
def test_rates_that_do_not_fit_the_decimator_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        simulate(ECG, OVERSAMPLED.set(keys), 0)


def test_the_length_of_the_passes_changes_nothing(monkeypatch):
    excerpt, traces = open_excerpt(synthetic_ecg(20), start=12, duration=4), []
    for steps in (10**6, 4000, 777):  # one pass; passes that end with the span; and that do not
        monkeypatch.setattr(player, "_CHUNK_STEPS", steps)
        traces.append(details(simulate(excerpt, OVERSAMPLED, 0)).trace)
    for name in ("words", "modes", "errors", "tallies"):
        assert all(np.array_equal(getattr(t, name), getattr(traces[0], name)) for t in traces[1:])
