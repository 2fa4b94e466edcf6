import numpy as np
import pytest

from nanoafe import Design, InputError

RNG = np.random.default_rng(3)
SINUS = 0.85 + 0.015 * np.sin(np.arange(90)) + RNG.normal(0, 0.004, 90)
FIBRILLATION = 0.36 + RNG.gamma(3, 0.13, 300)
PLAIN = {"controller.wake_on_slope": False, "controller.wake_on_p": False}
NO_P = (0, 1, 0)


def test_a_steady_rhythm_is_captured_in_narrow_windows(ecg, play):
    beats_s = np.cumsum(SINUS)
    run = play(ecg(beats_s))
    assert run.covers(beats_s).all()
    assert 0.08 / 0.85 < run.duty(15) < 0.2
    assert run.found.beats.predicted_s[10:] == pytest.approx(beats_s[10:], abs=0.035)
    assert not run.found.episodes
    assert not run.found.beats.anomaly.any()


def test_too_short_to_learn_from_stays_high(ecg, play):
    run = play(ecg(np.cumsum(SINUS[:6])))
    assert len(run.beats_s) == 6
    assert run.modes.all()
    assert run.found.learned_s is None


def test_fibrillation_costs_the_saving_and_not_the_coverage(ecg, play):
    beats_s = np.cumsum(FIBRILLATION)
    run = play(ecg(beats_s, p=NO_P))
    assert run.covers(beats_s).mean() > 0.93
    assert run.duty() > 0.6
    assert "irregular" in {episode.cause for episode in run.found.episodes}


def test_irregularity_short_of_an_episode_widens_the_guard(ecg, play):
    steady_s = np.cumsum(SINUS)
    uneven_s = np.cumsum(np.random.default_rng(5).normal(0.8, 0.13, 300))
    steady, uneven = (play(ecg(beats_s, p=NO_P)) for beats_s in (steady_s, uneven_s))
    assert uneven.duty() < 0.6
    assert uneven.covers(uneven_s).mean() > 0.9
    assert steady.covers(steady_s + 0.03).mean() < 0.2
    assert uneven.covers(uneven_s + 0.03).mean() > 0.7


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("s_wave_v", [-0.7e-3, -1.1e-3, -1.9e-3])
def test_both_lobes_of_a_complex_are_captured(ecg, play, sign, s_wave_v):
    beats_s = np.cumsum(SINUS)
    run = play(sign * ecg(beats_s, s=(0.04, 0.01, s_wave_v)))
    assert run.covers(beats_s).mean() > 0.95
    assert run.covers(beats_s + 0.04).mean() > 0.95


def test_the_deep_late_lobe_of_an_occasional_wide_beat_is_captured(ecg, play):
    beats_s, is_wide = np.cumsum(SINUS), np.arange(90) % 10 == 9
    run = play(ecg(beats_s, s=(0.04, 0.02, np.where(is_wide, -2.5e-3, -1e-4))))
    assert run.covers(beats_s[is_wide] + 0.04).all()


@pytest.mark.parametrize(
    ("cause", "middle"), [("fast", [0.45] * 8), ("slow", [1.4] * 8), ("pause", [5])]
)
def test_an_episode_has_its_cause_and_is_held_high(ecg, play, cause, middle):
    beats_s = np.cumsum([*SINUS[:30], *middle, *SINUS[:30]])
    run = play(ecg(beats_s))
    first = run.found.episodes[0]
    assert first.cause == cause
    assert beats_s[29] < first.start_s < first.end_s < beats_s[30 + len(middle)]
    assert all(run.duty(episode.start_s, episode.end_s) == 1 for episode in run.found.episodes)
    assert run.duty(beats_s[-8]) < 0.35


def test_a_premature_beat_is_flagged_but_not_its_pause(ecg, play):
    run = play(ecg(np.cumsum([*SINUS[:30], 0.55, 1.15, *SINUS[:10]])))
    assert np.flatnonzero(run.found.beats.anomaly).tolist() == [30]
    assert not run.found.episodes


def test_patterns_learn_bigeminy(ecg, play):
    beats_s = np.cumsum([*SINUS[:12], *[0.55, 1.1] * 40])
    learned, unaided = (play(ecg(beats_s), {"controller.patterns": on}) for on in (True, False))
    assert learned.covers(beats_s[40:]).all()
    assert learned.duty(40) < 0.5 * unaided.duty(40)


def test_waking_on_the_slope_catches_wide_premature_beats(ecg, play):
    early = np.arange(19, 200, 20)
    intervals, width, p_height = np.full(200, 0.85), np.full(200, 0.01), np.full(200, 1.5e-4)
    intervals[early], width[early], p_height[early] = np.linspace(0.72, 0.5, 10), 0.03, 0
    beats_s = np.cumsum(intervals)
    signal = ecg(beats_s, r=(0, width, 1.5e-3), p=(-0.17, 0.022, p_height))
    assert play(signal, PLAIN).covers(beats_s[early]).mean() < 0.3
    assert play(signal, {"controller.wake_on_p": False}).covers(beats_s[early]).mean() > 0.8


def test_waking_on_p_catches_the_early_beats_of_sinus_arrhythmia(ecg, play):
    beats_s = np.cumsum(np.random.default_rng(6).normal(1.1, 0.06, 300))
    signal = ecg(beats_s, p=(-0.17, 0.022, 2e-4))
    missed = [1 - play(signal, keys).covers(beats_s).mean() for keys in (PLAIN, {})]
    assert missed[1] < 0.7 * missed[0]


def test_miss_cost_trades_saving_for_coverage(ecg, play):
    beats_s = np.cumsum(np.random.default_rng(4).normal(0.9, 0.04, 300))
    runs = [play(ecg(beats_s), PLAIN | {"controller.miss_cost": cost}) for cost in (0.1, 0.5, 10)]
    assert np.all(np.diff([run.duty() for run in runs]) > 0.01)
    assert np.all(np.diff([run.covers(beats_s).mean() for run in runs]) > 0)


def test_closing_early_and_quantiles_each_shorten_the_window(ecg, play):
    signal = ecg(np.cumsum([*SINUS[:20], 0.5, 1.2] * 4))
    for key in ("controller.close_early", "controller.quantiles"):
        assert play(signal, {key: False}).duty(15) > play(signal).duty(15) + 0.005


def test_a_wide_guard_is_kept_on_both_sides(ecg, play):
    beats_s = np.cumsum(SINUS)
    run = play(ecg(beats_s), {"controller.guard": 0.2})
    assert run.covers(beats_s - 0.16).mean() > 0.97
    assert run.covers(beats_s + 0.16).all()


@pytest.mark.parametrize("waves", ["pqrst", "p", "t", "rt"])
def test_the_chosen_waves_are_captured_and_no_others(ecg, play, waves):
    beats_s = np.cumsum(SINUS)
    run = play(ecg(beats_s), {"controller.waves": waves})
    for wave, offset_s in {"p": -0.17, "r": 0, "t": 0.26}.items():
        share = run.covers(beats_s[25:] + offset_s).mean()
        assert share > 0.95 if wave in waves else share < 0.1
    assert run.duty(20) < 0.65
    assert set(run.found.beats.waves_s) == set("pqst")


def test_an_absent_wave_falls_back_to_its_whole_range(ecg, play):
    beats_s = np.cumsum(SINUS)
    run = play(ecg(beats_s, p=NO_P), {"controller.policy": "pqrst"})
    for offset_s in (-0.3, -0.2, -0.1, 0, 0.26):
        assert run.covers(beats_s[10:] + offset_s).mean() > 0.95
    assert "The P wave was absent" in run.found.warnings[0]


def test_unknown_waves_are_refused():
    assert Design().set({"controller.waves": "T, P"}).controller.waves == "pt"
    with pytest.raises(InputError, match="letters of 'pqrst'"):
        Design().set({"controller.waves": "u"})


def test_each_piece_of_logic_is_charged(ecg, play):
    signal = ecg(np.cumsum(SINUS[:20]))
    full = play(signal).found.power
    assert full.control["predictors"] == pytest.approx(10e-9)
    for option in ("quantiles", "patterns", "wake_on_slope", "wake_on_p", "close_early"):
        without = play(signal, {f"controller.{option}": False}).found.power
        assert sum(without.control.values()) < sum(full.control.values())
    waves = play(signal, {"controller.policy": "pqrst"}).found.power
    assert waves.control["predictors"] == pytest.approx(50e-9)
    assert "dtw" in waves.features
    assert play(signal, {"controller.policy": "always_high"}).found.power.control == {}
