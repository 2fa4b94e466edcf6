"""The deck that prints the datasheet's figures in plain ngspice."""

import numpy as np

from ..spice import NETLISTS
from .circuit import Circuit
from .own import ROOM, own_deck, own_transient
from .weights import weighing


def exported_deck(circuit: Circuit) -> str:
    """The conversions that weigh the bits, and the script that works the figures out from them."""
    if circuit.own:
        ramp = circuit.full_scale_v * np.linspace(-1, 1, ROOM)
        script = (NETLISTS / "adc/own_figures.cir").read_text()
        deck = own_deck(circuit, circuit.own, ramp.tolist())
        return deck.text(own_transient(circuit, ROOM), script)
    inputs, dropping, keeping = weighing(circuit)
    settings, control, script = (NETLISTS / "adc/figures.cir").read_text().partition(".control")
    conditions = {
        "sample_rate": circuit.adc.sample_rate,
        "celsius": circuit.devices.temperature,
        "transistors": int(circuit.level == "transistor"),
    }
    deck = circuit.deck(inputs, dropping, keeping).with_library(settings).with_params(conditions)
    return deck.text(circuit.transient(len(inputs)), control + script)
