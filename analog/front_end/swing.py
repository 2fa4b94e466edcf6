"""The input range: how far a slow ramp goes before the output falls behind the linear one."""

from dataclasses import dataclass

import numpy as np

from ..lna.circuit import transient
from ..lna.waves import means
from ..spice import run
from .chain import SignalChain
from .response import Response

SHORTFALL = 0.05
_OVERDRIVE = 1.2  # of the ADC's range
_LEAD_LAGS, _RISE_LAGS, _BINS = 6, 40, 80


@dataclass(frozen=True, eq=False)
class Swing:
    """The change at the ADC's input under a falling ramp, then under a rising one."""

    linear_v: np.ndarray
    output_v: np.ndarray
    range_v: float  # the smaller of the two polarities, between the electrodes


def measure_swing(chain: SignalChain, response: Response) -> Swing:
    """The ramps, with any clock running."""
    width = chain.amplifier.whole_periods(_RISE_LAGS * response.lag_s / _BINS)
    lead, rise = (width * np.ceil(n * response.lag_s / width) for n in (_LEAD_LAGS, _RISE_LAGS))
    height = _OVERDRIVE * chain.supply / response.gain
    deck = chain.deck("ramp", {"lead": lead, "rise": rise})

    def measure() -> Swing:
        edges = lead + width * np.arange(-1, round(rise / width) + 1)
        middles = edges[1:-1] + width / 2 - lead
        linear = response.play([0, rise, 2 * rise], [0, height, 0], middles)
        outputs, reaches = [], []
        for sign in (-1, 1):
            ramp = chain.settled(deck.with_params({"height": sign * height}))
            levels = means(run(ramp, transient(edges[-1]), ["out"]), "out", edges)
            moved = sign * (levels[1:] - levels[0])
            # The clock's own settling would count as a shortfall of the first few millivolts.
            is_short = (moved < (1 - SHORTFALL) * linear) & (linear > 0.1 * chain.supply)
            reached = moved[is_short.argmax()] if is_short.any() else moved.max()
            reaches.append(min(reached, chain.supply - sign * levels[0]))
            outputs.append(sign * moved)
        return Swing(
            linear_v=np.r_[-linear[::-1], linear],
            output_v=np.r_[outputs[0][::-1], outputs[1]],
            range_v=max(float(min(reaches)), 0.0) / response.gain,
        )

    return chain.remembered(Swing, measure, deck)
