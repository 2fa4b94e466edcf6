"""A user's array through the amplifier, by the same model and netlists as the closed loop."""

import numpy as np

from ...common.errors import warn
from ..devices.parameters import Process
from .circuit import load_circuit
from .fast import NEAR_LIMIT, lna_steps, measure_lna_model
from .in_loop import prepare_loop
from .parameters import IDEAL_SOURCE, Electrode, LnaParameters, topology_of
from .response import Poles
from .steps import chopped_poles

_REACH = 6  # samples on each side that the band-limited signal is drawn from
_FAITHFUL_TO = 0.4  # of the sample rate
_IMAGES = 200


def amplify(
    lna: LnaParameters,
    electrode: Electrode | None,
    process: Process,
    level: str,
    seed: int,
    signal_v: np.ndarray,
    step_s: float,
    in_spice: bool,
) -> np.ndarray:
    """The output at each sample, from the netlists of `level` or from their fast model."""
    amplifier = lna, electrode or IDEAL_SOURCE, process, level
    settings = [(topology_of(lna).nearest(lna.current), lna.gain_db)]
    model = measure_lna_model(*amplifier, settings, step_s, seed)
    warn(*model.warnings)
    taps = _band_limiting(chopped_poles(load_circuit(lna, process, level, seed)), step_s)
    corners = np.convolve(np.pad(signal_v, _REACH, "edge"), taps, "valid")
    state, output = model.settled(float(signal_v[0]), 0), np.empty(len(signal_v))

    def keep(sample: int, v_out: float) -> int:
        output[sample] = v_out
        return 0

    if in_spice:
        prepare_loop(*amplifier, settings, corners, step_s, 0, state, seed).play(step_s, keep)
    else:
        draws = np.random.default_rng(seed).standard_normal(len(corners))
        lna_steps(model.table[0], state, corners, draws, output)
    if clipped := np.count_nonzero(np.abs(output) >= NEAR_LIMIT * model.limit_v[0]):
        warn(
            f"The amplifier was at its limit for {100 * clipped / len(output):.3g} % of the time. "
            "Lower gain_db, or check the unit and the offset of volts."
        )
    return output


def _band_limiting(poles: Poles, step_s: float) -> np.ndarray:
    """Taps that undo the droop and the images of the straight lines that join the samples.

    Both levels draw those lines, which would take 3 % off a tone at a tenth of the sample rate.
    """
    share = np.linspace(1e-4, 0.5, 200)  # of the sample rate
    images = share + np.arange(-_IMAGES, _IMAGES + 1)[:, None]
    wanted = poles.at(share / step_s) / (poles.at(images / step_s) * np.sinc(images) ** 2).sum(0)
    weights = np.where(share <= _FAITHFUL_TO, 1.0, 1e-3)
    terms = np.exp(-2j * np.pi * np.outer(share, np.arange(-_REACH, _REACH + 1))) * weights[:, None]
    # Each frequency stands with its negative, which makes the taps real.
    target = np.r_[wanted * weights, wanted.conj() * weights]
    taps = np.linalg.lstsq(np.vstack([terms, terms.conj()]), target)[0].real
    return taps / taps.sum()
