"""The largest offset between the electrodes at which the front end still works."""

from dataclasses import dataclass

from ...common.errors import CutShort, SimulatorError
from ..lna.response import measure_response as measure_lna_response
from ..spice import Ac
from .chain import SignalChain
from .response import GAIN_HZ, Response
from .small_signal import SIGNAL, small_signal

_GAIN_CHANGE = 0.1
_SHIFT = 0.1  # of the ADC's range
_RESOLUTION, _LEAST_V = 0.05, 0.01


@dataclass(frozen=True)
class OffsetRange:
    """An offset at which both polarities were simulated and worked. It is at most the supply."""

    volts: float


def measure_offset_range(chain: SignalChain, response: Response, tested_v: float) -> float:
    """Bisect on the resting state. A range of `tested_v` or more was tried at that offset too."""

    def works(volts: float) -> bool:
        try:
            found = small_signal(chain, chain.deck("rest", {"rest": volts}))
        except CutShort:
            raise
        except SimulatorError:  # it saturates there, or never comes to rest
            return False
        gain = abs(found.gains(SIGNAL, ["out"], Ac(GAIN_HZ, GAIN_HZ))[0][0])
        shift = abs(found.rest["out"] - response.rest_v)
        return abs(gain / response.gain - 1) <= _GAIN_CHANGE and shift <= _SHIFT * chain.supply

    def measure() -> OffsetRange:
        # The amplifier's own bench says where to look, which saves most of the steps.
        expected = min(measure_lna_response(chain.amplifier).offset_range_v, chain.supply)
        guesses = [min(tested_v, expected), expected, expected * 1.045, expected / 1.045]
        held, lost = 0.0, chain.supply * (1 + _RESOLUTION / 2)
        while lost - held > _RESOLUTION * max(held, _LEAST_V) or held < tested_v < lost:
            volts = next((each for each in guesses if held < each < lost), (held + lost) / 2)
            held, lost = (volts, lost) if works(volts) and works(-volts) else (held, volts)
        return OffsetRange(held)

    return chain.remembered(OffsetRange, measure, chain.deck("rest"), tested_v).volts
