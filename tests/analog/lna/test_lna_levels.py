"""The fast model against the netlists in the closed loop."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch

from nanoafe.analog.devices.parameters import Process
from nanoafe.analog.lna.fast import lna_step, measure_lna_model
from nanoafe.analog.lna.in_loop import prepare_loop
from nanoafe.analog.lna.noise import measure_noise
from nanoafe.analog.lna.parameters import Electrode, LnaParameters
from nanoafe.analog.lna.table import noise_filter
from nanoafe.analog.spice import run_loop
from nanoafe.common.errors import InputError

QUIET = LnaParameters(noise=False)
DRY = Electrode(resistance=1e6, capacitance=10e-9)
HIGH = [(675e-9, 35.0)]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def model_of(lna, electrode, settings=HIGH, step_s=1e-3):
    return measure_lna_model(lna, electrode, Process(), "macro", settings, step_s, 0)


def played(model, signal, table=None, seed=0):
    state, rng = model.settled(signal[0], 0), np.random.default_rng(seed)
    table = model.table if table is None else table
    return np.array([lna_step(table[0], state, volts, rng.standard_normal()) for volts in signal])


@pytest.mark.parametrize(
    ("changes", "tolerance"),
    [
        pytest.param({}, 0.003, id="the current switches"),
        pytest.param({"settings": [(1e-7, 22), (675e-9, 43), (1e-7, 35)]}, 0.01, id="the gain too"),
        pytest.param({"electrode": Electrode(offset=-0.06), "warm_up": 70}, 0.005, id="mid-beat"),
        pytest.param({"electrode": DRY}, 0.01, id="dry electrodes"),
        pytest.param({"electrode": Electrode(mains=1e-3)}, 0.015, id="mains"),
        pytest.param(
            {"lna": LnaParameters(noise=False, chop_frequency=0)}, 0.003, id="no chopping"
        ),
        pytest.param({"step_s": 1 / 3200}, 0.01, id="samples on the clock's edges"),
    ],
)
def test_without_noise_the_macro_level_agrees(both_levels, beat, changes, tolerance):
    fast, spice = both_levels(beat, **{"lna": QUIET} | changes)
    assert rms(fast - spice) < tolerance * rms(spice)


def test_without_the_boost_dry_electrodes_lose_signal(both_levels, beat):
    fast, spice = both_levels(beat, LnaParameters(noise=False, impedance_boost=False), DRY)
    assert rms(fast - spice) < 0.02 * rms(spice)
    assert spice.max() < 0.9 * played(model_of(QUIET, DRY), beat).max()


def test_both_levels_clip_alike(both_levels, beat):
    fast, spice = both_levels(30 * beat, QUIET)
    assert spice.max() == pytest.approx(0.7, rel=0.02)
    assert rms(fast - spice) < 0.04 * rms(spice)


@pytest.mark.parametrize("offset", [0.06, -0.06])
def test_a_run_starts_settled_on_a_large_offset(both_levels, offset):
    _, spice = both_levels(np.zeros(30), QUIET, Electrode(offset=offset, mains=0))
    assert abs(spice).max() < 0.05e-3


def test_an_offset_beyond_the_servo_saturates_with_a_warning(both_levels):
    electrode = Electrode(offset=0.15)
    fast, spice = both_levels(np.zeros(20), QUIET, electrode)
    assert min(fast.min(), spice.min()) > 0.6
    assert "beyond" in model_of(QUIET, electrode).warnings[0]


@pytest.mark.parametrize(("chop_hz", "seconds"), [(4e3, 1.5), (0, 20)])
def test_with_noise_the_macro_level_agrees(both_levels, chop_hz, seconds):
    """Differences of samples take out the few slow cycles that would decide a short run's rms."""
    silence = np.zeros(int(1000 * seconds))
    fast, spice = both_levels(silence, LnaParameters(chop_frequency=chop_hz), Electrode(mains=0))
    assert np.diff(spice).std() == pytest.approx(np.diff(fast).std(), rel=0.07)
    assert spice.std() == pytest.approx(fast.std(), rel=0.1 if chop_hz else 0.2)


def test_the_fast_noise_is_the_density_through_the_bandwidth():
    ideal = Electrode(resistance=0, series_resistance=0, mains=0)
    output = played(model_of(LnaParameters(), ideal), np.zeros(100_000))
    # Poles at 253 Hz and 7 kHz have a noise bandwidth of π/2 · f1·f2 / (f1 + f2).
    assert output.std() == pytest.approx(125e-9 * 56 * np.sqrt(np.pi / 2 * 244), rel=0.03)


def test_the_fast_noise_has_the_colour_of_the_netlist(circuit):
    model = model_of(LnaParameters(chop_frequency=0), Electrode(mains=0))
    frequency, density = welch(played(model, np.zeros(200_000)), 1000, nperseg=4000)
    for low in (1, 5, 30):
        band = (frequency >= low) & (frequency < 2 * low)
        wanted = measure_noise(circuit(chop_frequency=0)).density(frequency[band]) * 56.2**2
        assert np.mean(density[band] / wanted) == pytest.approx(1, abs=0.15)


def test_the_clean_table_has_no_noise_mains_or_limit(beat):
    model = model_of(LnaParameters(), Electrode())
    small, large = (played(model, size * beat, model.clean_table, seed=size) for size in (1, 100))
    assert large == pytest.approx(100 * small, abs=1e-6)
    assert large.max() > 5


def test_the_seed_decides_the_injected_noise():
    def noise(seed):
        samples = []
        front_end = (LnaParameters(), Electrode(), Process(), "macro", HIGH)
        loop = prepare_loop(*front_end, np.zeros(21), 1e-3, 0, None, seed)
        loop.play(2e-3, lambda _, v: samples.append(v) or 0)
        return samples

    assert len(noise(1)) == 11
    assert noise(1) == noise(1) != noise(2)


def test_more_gains_than_the_netlist_has_are_refused(circuit):
    with pytest.raises(InputError, match="at most 4 gains"):
        circuit().deck("lna/loop.cir", [22, 25, 30, 35, 40])


def test_the_model_from_transistors_follows_them_through_a_qrs(both_levels, beat):
    fast, spice = both_levels(beat[30:130], QUIET, level="transistor")
    assert rms(fast - spice) < 0.02 * rms(spice)


def test_the_noise_filter_keeps_the_power_of_a_resonant_amplifier():
    s = 1j * np.fft.rfftfreq(2**17, 1e-4) / 150
    decays, weights = noise_filter(abs(1 / (1 + s / 1.2 + s**2)) ** 2, 1e-4)
    impulse = weights[1:] @ decays[:, None] ** np.arange(200_000)
    impulse[0] += weights[0]
    # A second-order low-pass has a noise bandwidth of π/2 · f0 · Q.
    assert np.sum(impulse**2) == pytest.approx(np.pi / 2 * 150 * 1.2, rel=0.01)


def test_the_macro_level_s_square_clock_gives_what_sloped_edges_give():
    signal = 1e-3 * np.sin(np.arange(21) / 3)
    amplifier = QUIET, Electrode(), Process(mismatch=True), "macro"
    square = prepare_loop(*amplifier, HIGH, signal, 1e-3, 0, None, 0)
    sloped = replace(square, deck=square.deck.with_params({"square_clock": 0}))
    sampling = {"period_s": 1e-3, "probes": ["out"], "keep": ["out"]}
    quick, slow = (run_loop(x.deck, x.transient, x.sources, **sampling) for x in (square, sloped))
    assert quick.samples["out"] == pytest.approx(slow.samples["out"], abs=30e-6)  # of 56 mV
    assert len(quick.kept.axis) < len(slow.kept.axis) / 2
