"""The loop at the fast level, on signals whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest

from nanoafe import Design, InputError, cosim
from nanoafe.recordings.synthetic import synthetic_ecg

ECG = synthetic_ecg(60)
QUIET = Design.load("always_on").set({"lna.noise": False, "electrode.mains": 0})


def with_keys(**changes):
    return Design().set({key.replace("__", "."): value for key, value in changes.items()})


@pytest.fixture(scope="module")
def result():
    return cosim(ECG)


def test_each_beat_is_found_at_its_r_peak(result):
    found = result.to_pandas("beats")["time_s"].to_numpy()
    truth = ECG.annotations.time_s[ECG.annotations.time_s < 59.5]
    assert np.abs(found[: len(truth)] - truth).max() < 0.008
    assert np.median(np.abs(found[: len(truth)] - truth)) < 0.002


def test_the_figures_follow_from_the_tables_and_the_papers_powers(result):
    modes = result.to_pandas("modes")
    assert (modes["start_s"].iloc[0], modes["end_s"].iloc[-1]) == (0, 60)
    assert modes["start_s"].iloc[1:].tolist() == modes["end_s"].iloc[:-1].tolist()
    high = modes[modes["mode"] == "high"]
    duty = (high["end_s"] - high["start_s"]).sum() / 60
    assert result.duty == pytest.approx(duty)
    assert result.power_w.lna == pytest.approx(duty * 734e-9 + (1 - duty) * 272e-9, rel=0.03)
    bound = 769 / (duty * 769 + (1 - duty) * 307 + 10)
    assert 0.93 * bound < result.afe_saving < 1.01 * bound
    assert result.afe_saving > 1.4
    inside = [
        ((high["start_s"] <= time - 0.04) & (high["end_s"] >= min(time + 0.04, 60))).any()
        for time in ECG.annotations.time_s
    ]
    assert result.score.coverage == pytest.approx(np.mean(inside))


def test_the_blocks_add_up_to_the_battery(result):
    power = result.power_w
    assert power.radio == pytest.approx(9 * 1000 * 3.7e-9)
    assert 118e-6 < power.mcu < 123e-6
    assert power.total == pytest.approx(power.lna + power.adc + power.dsp + power.mcu + power.radio)
    assert result.battery_days == pytest.approx(0.225 * 3 * 0.85 / power.total / 24, rel=0.01)


def test_the_two_extremes():
    high = cosim(ECG, with_keys(controller__policy="always_high"))
    low = cosim(ECG, with_keys(controller__policy="always_low"))
    assert (high.duty, high.score.coverage, high.afe_saving) == (1, 1, pytest.approx(1))
    assert (low.duty, low.score.coverage) == (0, 0)
    assert low.afe_saving == pytest.approx(769 / 307, rel=0.03)


def test_a_sine_comes_back_in_size_and_in_time():
    time = np.arange(20_000) / 2000
    sine = cosim(5e-3 * np.sin(2 * np.pi * 20 * time), QUIET, fs=2000, unit="V", start=5)
    time_s, volts = sine.samples()
    phasor = 2j * np.mean(volts * np.exp(-2j * np.pi * 20 * time_s))
    assert abs(phasor) == pytest.approx(5e-3, rel=0.02)
    # Only the servo's lead is left; uncorrected, the poles would lag by 0.08 rad.
    assert np.angle(phasor) == pytest.approx(0.5 / 20, abs=0.015)
    step = 1.6 / 512 / 10 ** (35 / 20)
    ideal_db = 20 * np.log10((5e-3 / 2**0.5) / (step / 12**0.5))
    assert sine.snr_db.rest == pytest.approx(ideal_db - 1, abs=1.5)


def test_fewer_samples_cost_less_everywhere(result):
    sparse = cosim(ECG, with_keys(modes__low__sample_rate=250))
    taken = len(sparse.samples()[0])
    assert taken == pytest.approx(60 * (1000 * sparse.duty + 250 * (1 - sparse.duty)), rel=0.01)
    assert sparse.power_w.radio == pytest.approx(9 * taken / 60 * 3.7e-9, rel=0.02)
    assert sparse.power_w.adc < 0.7 * result.power_w.adc
    assert sparse.power_w.mcu < result.power_w.mcu


def test_the_threshold_policy_takes_fewer_samples(result):
    adaptive = cosim(ECG, with_keys(controller__policy="threshold"))
    assert adaptive.data_rate_bps < 0.5 * result.data_rate_bps
    assert adaptive.power_w.mcu < result.power_w.mcu


def test_a_seed_repeats_and_annotations_change_nothing(result):
    blind = cosim(replace(ECG, annotations=None))
    assert blind.score is None
    assert np.array_equal(blind.samples(), result.samples())
    assert blind.to_pandas("modes").equals(result.to_pandas("modes"))
    assert not np.array_equal(cosim(ECG, seed=1).samples(), result.samples())


def test_what_precedes_the_start_only_warms_up(result):
    part = cosim(ECG, start=20, duration=10)
    beats = result.to_pandas("beats").query("20 <= time_s < 30").reset_index(drop=True)
    assert part.to_pandas("beats").equals(beats)
    assert np.array_equal(part.samples()[1], result.samples()[1][20_000:30_000])
    assert part.to_dict()["recording"]["duration_s"] == 10
    assert part.power_w.radio == pytest.approx(result.power_w.radio)


@pytest.mark.parametrize("cut_s", [12.3, 34.05, 47.9])
def test_cutting_a_record_short_changes_nothing_earlier(result, cut_s):
    short = cosim(ECG.signal_v[: round(cut_s * ECG.fs_hz)], fs=ECG.fs_hz, unit="V")
    latency_s = result.to_dict()["timing"]["detector_latency_s"]
    for table, earlier in (
        ("beats", f"time_s < {cut_s - latency_s}"),
        ("modes", f"end_s < {cut_s - 0.01}"),
    ):
        assert short.to_pandas(table).query(earlier).equals(result.to_pandas(table).query(earlier))


@pytest.mark.parametrize("rate", [128, 4000])
def test_other_adc_rates(rate):
    score = cosim(ECG, with_keys(adc__sample_rate=rate), duration=50).score
    assert (score.sensitivity, score.precision) == (1, 1)


def test_an_inverted_recording_at_100_hz():
    inverted = replace(ECG, signal_v=-ECG.signal_v[::5], fs_hz=100.0)
    score = cosim(inverted, duration=50).score
    assert (score.sensitivity, score.precision) == (1, 1)


def test_a_flat_line_has_no_beats_and_says_so(tmp_path):
    flat = cosim(np.zeros(10_000), fs=500, unit="V")
    assert flat.beats == 0
    assert any("beat" in warning for warning in flat.warnings)
    report = (flat.save(tmp_path) / "report.html").read_text()
    assert "means nothing" in report
    assert "not worth having" not in report


def test_pure_noise_warns():
    noise = cosim(np.random.default_rng(0).normal(0, 2e-4, 30_000), fs=500, unit="V")
    assert any("noise" in warning for warning in noise.warnings)


@pytest.mark.parametrize("filling", [np.nan, 0.0, 0.1])
def test_the_detector_recovers_from_a_gap_or_a_lead_off(filling):
    signal = ECG.signal_v.copy()
    signal[5000:10_000] = filling
    score = cosim(replace(ECG, signal_v=signal), start=30, duration=25).score
    assert (score.sensitivity, score.precision) == (1, 1)


def test_clipping_is_reported_with_its_share(result):
    time = np.arange(20_000) / 2000
    loud = cosim(0.04 * np.sin(2 * np.pi * 7 * time), fs=2000, unit="V")
    reach = np.abs(loud.samples()[1]).max()
    assert loud.clipped == pytest.approx(1 - 2 / np.pi * np.arcsin(reach / 0.04), abs=0.06)
    assert any("Clipping" in warning and "%" in warning for warning in loud.warnings)
    assert result.clipped == 0


def test_dtw_adds_the_waves_and_their_error():
    waves = cosim(ECG, with_keys(dtw__enabled=True), start=20)
    beats = waves.to_pandas("beats")
    assert (beats["p_s"] - beats["time_s"]).median() == pytest.approx(-0.17, abs=0.02)
    assert (beats["t_s"] - beats["time_s"]).median() == pytest.approx(0.27, abs=0.03)
    assert waves.wave_error["r"] < waves.wave_error["t"] < 0.05


def test_no_windowed_policy_beats_perfect_knowledge():
    points = cosim(ECG, policies=True).to_pandas("policies")
    limit = points[points["policy"] == "perfect knowledge"]
    ours = points[points["policy"].isin(["qrs", "pqrst"])]
    ceiling = np.interp(ours["coverage"], limit["coverage"], limit["afe_saving"])
    assert (ours["afe_saving"] < ceiling).all()
    assert limit["afe_saving"].iloc[-1] == pytest.approx(2.14, abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 100}, "outside the recording"),
        ({"duration": "1ms"}, "under 10 samples"),
        ({"level": "makro"}, "macro"),
        ({"level": "macro", "spice": 1}, "Drop --spice"),
        ({"seed": -1}, "seed"),
        ({"design": with_keys(modes__low__sample_rate=300)}, "333.33 Hz"),
    ],
)
def test_bad_options_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        cosim(ECG, **options)


def test_a_designs_corner_is_not_dropped_in_silence(result):
    cornered = cosim(ECG, with_keys(process__corner="ss"), duration=20)
    assert any("process.corner" in warning for warning in cornered.warnings)
    assert not result.warnings


def test_a_coarse_adc_is_named_before_the_recording_is_blamed():
    # 1.6 V over 32 steps, through 35 dB.
    assert "step of the ADC is 89" in cosim(ECG, with_keys(adc__bits=5), duration=20).warnings[0]


def test_the_documented_figures_are_attributes(result):
    assert result.noise_vrms["low"] > result.noise_vrms["high"]
    assert result.recording["duration_s"] == 60
    assert result.timing["loop_s"] > 0


def test_a_run_spent_on_learning_blames_what_is_short():
    (short_span,) = cosim(ECG, duration=5).warnings
    assert "The span is too short" in short_span
    assert "--duration" in short_span
    (short_record,) = cosim(ECG.signal_v[: round(5 * ECG.fs_hz)], fs=ECG.fs_hz, unit="V").warnings
    assert "The recording is too short" in short_record
    assert not cosim(ECG, start=10, duration=2).warnings


def test_the_report_has_no_markup_and_rounds_no_share_to_nothing(tmp_path):
    report = (cosim(duration=20).save(tmp_path) / "report.html").read_text()
    assert "`" not in report
    assert " 0 %" not in report
