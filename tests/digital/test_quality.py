"""The warnings that the recording itself gives cause for."""

import numpy as np

from nanoafe.digital.parameters import Detector
from nanoafe.digital.quality import doubt_warnings, pacing_warnings, rate_warnings

FS, BEAT_S = 500, np.arange(0.5, 40, 0.8)


def spikes(*times_s):
    signal_v = np.zeros(41 * FS)
    signal_v[np.round(np.concatenate(times_s) * FS).astype(int)] = 4e-3
    return signal_v


def test_pacing_spikes_with_no_beat_are_counted():
    signal_v = spikes(BEAT_S - 0.05)
    assert pacing_warnings(signal_v, FS, BEAT_S) == []
    (told,) = pacing_warnings(signal_v, FS, np.delete(BEAT_S, [10, 20, 30]))
    assert "3 of 50 spikes" in told


def test_beats_that_lie_on_spikes_are_counted_unless_the_heart_is_fast():
    (told,) = pacing_warnings(spikes(BEAT_S), FS, BEAT_S)
    assert "50 beats lie on spikes" in told
    assert pacing_warnings(spikes(BEAT_S / 4), FS, BEAT_S / 4) == []


def test_many_doubtful_beats_give_a_warning():
    assert doubt_warnings(np.full(200, 0.01)) == doubt_warnings(np.full(3, 0.5)) == []
    (told,) = doubt_warnings(np.full(200, 0.2))
    assert "unsure" in told
    assert not any(map(str.isdigit, told))  # the doubt is not calibrated as a count


def test_two_spikes_to_a_beat_are_no_fast_heart():
    assert rate_warnings(spikes(BEAT_S - 0.17, BEAT_S), FS, Detector(), "key") == []
    (told,) = rate_warnings(spikes(np.arange(0.5, 40, 0.17)), FS, Detector(), "key")
    assert "353 times a minute" in told
