"""Conversions by a user's own converter, of which only the pins are known."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..own_block import OwnBlock, read_own_block
from ..spice import Deck, Transient, run
from .circuit import OWN_PINS, OWN_SUBCIRCUIT, Circuit
from .conversions import METER_F, Outputs
from .parameters import AdcParameters

ROOM = 12  # conversions in own.cir
_STEPS_IN_A_PERIOD = 20
_WHOLE = 0.25  # how far a code may lie from a whole number


def own_deck(circuit: Circuit, own: OwnBlock, inputs_v: Sequence[float] = ()) -> Deck:
    """A deck in which it converts these inputs."""
    devices = circuit.devices
    own.refuse_parameters(Deck.load("adc/own.cir").params())
    params = {
        "supply": devices.supply,
        "bits": circuit.adc.bits,
        "unit_capacitance": circuit.adc.unit_capacitance * devices.passives.capacitors,
        "period": 1 / circuit.adc.sample_rate,
        **{f"in{index}": volts for index, volts in enumerate(inputs_v)},
    }
    cards = [devices.cards] if own.needs_devices else []
    deck = Deck.load("adc/own.cir", params, [*cards, devices.high_z, own.text])
    return deck.with_temperature(devices.temperature)


def own_transient(circuit: Circuit, conversions: int) -> Transient:
    """The analysis for so many conversions, after the one that is not read."""
    period = 1 / circuit.adc.sample_rate
    return Transient(period / _STEPS_IN_A_PERIOD, (conversions + 1) * period)


def convert_own(circuit: Circuit, own: OwnBlock, inputs_v: Sequence[float]) -> Outputs:
    """Convert up to `ROOM` inputs in a row. Each code is read as its period ends."""
    span = own_transient(circuit, len(inputs_v))
    waves = run(own_deck(circuit, own, inputs_v), span, ["code", "charge", "i(vdd)"])
    period, supply = 1 / circuit.adc.sample_rate, circuit.devices.supply
    ends = np.arange(1, len(inputs_v) + 2) * period
    read = np.interp(ends[1:], waves.axis, waves["code"])
    codes, top = np.rint(read).astype(int), 2**circuit.adc.bits - 1
    if (wrong := (np.abs(read - codes) > _WHOLE) | (codes < 0) | (codes > top)).any():
        first = int(wrong.argmax())
        raise SimulatorError(
            f"The converter in {own.name!r} makes no conversion of "
            f"{format_quantity(inputs_v[first], 'V')}: as the period ends, its code pin is at "
            f"{read[first]:.4g} V, which is no whole number from 0 to {top}. Check the order of "
            "its pins, adc.bits, and that it finishes in half a period of adc.sample_rate."
        )
    static_w = max(-supply * float(waves["i(vdd)"][0]), 0.0)
    charge = METER_F * np.diff(np.interp(ends, waves.axis, waves["charge"]))
    return Outputs(codes, supply * charge - static_w * period, static_w)


def noise_warnings(adc: AdcParameters) -> list[str]:
    """Say that the noise of a user's converter, if there is one, is assumed."""
    if not adc.netlist_file:
        return []
    return [
        f"The noise of {Path(adc.netlist_file).name!r} is not simulated: it is taken as "
        f"adc.comparator_noise, {format_quantity(adc.comparator_noise, 'V')} rms at the input."
    ]


def ignored_keys(adc: AdcParameters) -> dict[str, str]:
    """The design keys that cannot reach a user's converter, each with the reason."""
    if not adc.netlist_file:
        return {}
    own = read_own_block(adc.netlist_file, OWN_SUBCIRCUIT, OWN_PINS)
    keys = own.ignored_keys("adc", {"adc.unit_capacitance": "unit_capacitance"})
    keys["adc.capacitor_mismatch"] = "The circuit in adc.netlist has its own capacitors."
    logic = "adc.logic_energy", "adc.logic_leakage"
    return keys | dict.fromkeys(logic, "The circuit in adc.netlist has its own logic.")
