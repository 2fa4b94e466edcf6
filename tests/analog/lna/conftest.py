import numpy as np
import pytest

from nanoafe.analog.devices.parameters import Process
from nanoafe.analog.lna.circuit import load_circuit
from nanoafe.analog.lna.fast import OUTPUT, lna_step, measure_lna_model
from nanoafe.analog.lna.in_loop import prepare_loop
from nanoafe.analog.lna.parameters import Electrode, LnaParameters

LOW_AND_HIGH = ((100e-9, 35.0), (675e-9, 35.0))


@pytest.fixture(scope="session")
def circuit():
    def load(level="macro", process=None, **keys):
        return load_circuit(LnaParameters(**keys), process or Process(), level, 0)

    return load


@pytest.fixture(scope="session")
def beat():
    """A QRS complex and a T wave on a baseline, in volts, at 1 kHz."""
    time = np.arange(250) * 1e-3
    waves = ((0.05, 0.008, -0.15e-3), (0.075, 0.01, 1e-3), (0.1, 0.008, -0.3e-3), (0.2, 0.03, 3e-4))
    return 0.2e-3 + sum(size * np.exp(-(((time - at) / width) ** 2)) for at, width, size in waves)


@pytest.fixture(scope="session")
def both_levels():
    """The outputs of the fast model and of ngspice, as the setting changes every 37 samples."""

    def play(
        signal, lna, electrode=None, settings=LOW_AND_HIGH, level="macro", warm_up=0, step_s=1e-3
    ):
        front_end = (lna, electrode or Electrode(), Process(), level, settings)
        model, rng = measure_lna_model(*front_end, step_s, 0), np.random.default_rng(0)
        state = model.settled(signal[0], 0)
        for volts in signal[1 : warm_up + 1]:
            lna_step(model.table[0], state, volts, rng.standard_normal())
        signal, start, spice = signal[warm_up:], state.copy(), []

        def setting(k):
            return k // 37 % len(settings)

        def on_sample(k, volts):
            spice.append(volts)
            return setting(k)

        fast = [state[OUTPUT]]
        for k, volts in enumerate(signal[1:]):
            fast.append(lna_step(model.table[setting(k)], state, volts, rng.standard_normal()))
        prepare_loop(*front_end, signal, step_s, 0, start, 0).play(step_s, on_sample)
        return np.array(fast), np.array(spice)

    return play
