"""What the mains leaves at the ADC, from both electrodes at once and from the supply."""

from dataclasses import dataclass

import numpy as np

from ..lna.parameters import Electrode
from ..spice import Ac
from .chain import Contacts, SignalChain
from .small_signal import COMMON, SIGNAL, SUPPLY, small_signal

# Beyond this, what gets through is the simulator's rounding.
MOST_DB = 160.0


@dataclass(frozen=True)
class Rejection:
    """At the mains frequency, referred to the body."""

    cmrr_db: float
    psrr_db: float


def unequal(electrode: Electrode, imbalance: float) -> Contacts:
    """An electrode, and one whose impedance is higher by this share."""
    factor = 1 + imbalance
    worse = {
        "resistance": electrode.resistance * factor,
        "capacitance": electrode.capacitance / factor,
        "series_resistance": electrode.series_resistance * factor,
    }
    return electrode.model_copy(update=worse), electrode


def measure_rejection(chain: SignalChain, contacts: Contacts) -> Rejection:
    """Of a chip with mismatch, with the two electrodes whichever way round is worse."""
    both = [_measure(chain.mismatched, pair) for pair in (contacts, (contacts[1], contacts[0]))]
    return Rejection(min(each.cmrr_db for each in both), min(each.psrr_db for each in both))


def _measure(chip: SignalChain, contacts: Contacts) -> Rejection:
    deck, mains_hz = chip.deck("rest", contacts=contacts), chip.electrode.mains_frequency

    def measure() -> Rejection:
        found, at = small_signal(chip, deck), Ac(mains_hz, mains_hz)
        wanted, *leaks = np.abs([found.gains(s, ["out"], at) for s in (SIGNAL, COMMON, SUPPLY)])
        least = wanted * 10 ** (-MOST_DB / 20)
        return Rejection(*(20 * np.log10(wanted / np.maximum(leaks, least))).ravel().tolist())

    return chip.remembered(Rejection, measure, deck, mains_hz)
