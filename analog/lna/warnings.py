"""What a user should know about an amplifier that was measured all the same."""

import math
from collections.abc import Sequence

from ...common.units import format_quantity
from .circuit import Circuit
from .parameters import Electrode
from .response import measure_response
from .steady import is_shot, measure_clocked
from .steps import SMALL_OUTPUT_V, measure_steps
from .switching import measure_current_step

OPTIMISTIC_NOISE = (
    "The transistor LNA's noise is optimistic: the published chip has about 1.6 times that of "
    "these netlists on generic65."
)
_POOR_FIT = 0.03
_HALF_STEP = 1 / 512  # of a 9-bit ADC, as a share of the supply


def amplifier_warnings(circuit: Circuit, electrode: Electrode) -> list[str]:
    """Those of its circuit, of a gain other than the one asked for, its supply and the offset."""
    steps, reach = measure_steps(circuit), measure_response(circuit).offset_range_v
    warnings = list(circuit.warnings)
    if is_shot(circuit) and (warning := measure_clocked(circuit).warning):
        warnings.append(warning)
    measured_db = 20 * math.log10(steps.gain)
    if abs(measured_db - circuit.gain_db) > 1 and not circuit.has_fixed_gain:
        hint = "" if circuit.topology else " If it is fixed, set lna.fixed_gain=true."
        warnings.append(
            f"The amplifier gives {measured_db:.1f} dB when asked for {circuit.gain_db:g} dB. "
            f"The measured gain is used.{hint}"
        )
    if steps.power_w <= 0:
        warnings.append(
            "The amplifier draws nothing from its vdd pin, so its power, NEF and PEF mean nothing. "
            "Take its current from that pin."
        )
    if (abs(electrode.offset) - reach) * steps.gain > steps.limit_v / 10:
        warnings.append(
            f"The electrodes' offset of {format_quantity(electrode.offset, 'V')} is beyond the "
            f"{format_quantity(reach, 'V')} that the amplifier cancels, so it takes up the "
            "output's range. Lower electrode.offset."
        )
    return warnings


def fit_warnings(circuit: Circuit) -> list[str]:
    """A warning if the fast model cannot follow this amplifier's response."""
    if (error := measure_response(circuit.without_array).fit_error) <= _POOR_FIT:
        return []
    return [
        f"The fast level's three poles miss this amplifier's response by up to {error:.0%} of "
        "its gain. Check the result with --level macro."
    ]


def switching_warnings(circuits: Sequence[Circuit], step_s: float) -> list[str]:
    """A warning if an amplifier is upset by a change of mode, which the fast model is not."""
    low, high = (end(circuits, key=lambda circuit: circuit.current) for end in (min, max))
    if low.is_published or low.current == high.current:
        return []
    moved = measure_current_step(low, high.current, 1 / step_s).next_sample_v
    gains = [measure_steps(each).gain / 10 ** (each.gain_db / 20) for each in (low, high)]
    modelled = SMALL_OUTPUT_V * abs(gains[1] / gains[0] - 1)
    if moved - modelled < _HALF_STEP * low.supply:
        return []
    return [
        f"A change of mode moves this amplifier's output by {format_quantity(moved, 'V')} at the "
        "next sample, which the fast level leaves out. Check the result with --level macro."
    ]
