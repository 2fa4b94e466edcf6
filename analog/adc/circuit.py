"""One ADC as built: its level, resolution, process and drawn capacitors, and its decks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.units import parse_quantity
from ..devices import Devices, load_devices
from ..devices.parameters import Process
from ..own_block import OwnBlock, read_own_block
from ..spice import Deck, Transient, library_text
from .parameters import CHIP_BITS, MAX_BITS, MISMATCH_CAPACITANCE, AdcParameters

PROCESS = "generic65"
OWN_SUBCIRCUIT, OWN_PINS = "converter", ("inp", "inn", "track", "code", "cm", "vdd")
# A conversion takes the same time at any rate, and the rest of the period only tracks. Once the
# input has settled, more tracking adds nothing but leakage, which the operating point gives.
LONGEST_PERIOD_S = 200e-6
_MAX_STEP_S = 5e-6
# Keeps the capacitors' draws apart from everything else that the same seed drives.
_STREAM = 0xADC


@dataclass(frozen=True)
class Circuit:
    """The SAR ADC at one level. `adc.bits` is the resolution in use."""

    adc: AdcParameters
    devices: Devices
    level: str
    seed: int
    period_s: float
    own: OwnBlock | None = None  # a user's converter, which takes the place of either level

    @property
    def full_scale_v(self) -> float:
        """The largest differential input, either way: the supply, unless a user's file says."""
        return (self.own and self.own.volts("full_scale")) or self.devices.supply

    @property
    def lsb_v(self) -> float:
        """One nominal step of the differential range."""
        return 2 * self.full_scale_v / 2**self.adc.bits

    @property
    def values_v(self) -> np.ndarray:
        """The nominal input of each code. 0 V is the middle of the code just below half scale."""
        codes = np.arange(2**self.adc.bits)
        return (codes - (codes.size // 2 - 1)) * self.lsb_v

    def constant(self, name: str) -> float:
        """A number that the netlist sets."""
        return parse_quantity(self._deck.params()[name])

    @property
    def hold_s(self) -> float:
        """When, in each period, tracking ends and the first bit goes on trial."""
        return self.period_s - self.adc.bits * self.constant("t_bit") - self.constant("t_recover")

    @property
    def converting_s(self) -> float:
        """The rest of each period, in which it does not track. It is the same at any rate."""
        return self.period_s - self.hold_s

    def deck(self, inputs_v: Sequence[float] = (), dropping: int = 0, keeping: int = 0) -> Deck:
        """A deck that converts these inputs, the first few with their decisions forced."""
        inputs = {f"in{index}": volts for index, volts in enumerate(inputs_v)}
        return self._deck.with_params(inputs | {"dropping": dropping, "keeping": keeping})

    def transient(self, conversions: int) -> Transient:
        """The analysis for so many conversions."""
        step = self.constant("t_edge")
        return Transient(step, conversions * self.period_s, max_step_s=_MAX_STEP_S)

    def sampler(self) -> Deck:
        """One side of the array with its sampling switches, and nothing else."""
        deck = self._deck_of("adc/sampler.cir", {})
        timing = ("t_bit", "t_edge", "t_recover", "boost")
        return deck.with_params({name: self.constant(name) for name in timing})

    @cached_property
    def _deck(self) -> Deck:
        own = capacitors(self.adc, self.seed)
        own |= {"logic_energy": self.adc.logic_energy, "logic_leakage": self.adc.logic_leakage}
        if self.level == "macro":
            own["comparator_noise"] = self.adc.comparator_noise
        return self._deck_of("adc/conversions.cir", own)

    def _deck_of(self, name: str, own: dict[str, float]) -> Deck:
        libraries: list[str] = [self.devices.high_z, library_text(f"adc/{self.level}.lib")]
        params = {
            "supply": self.devices.supply,
            "bits": self.adc.bits,
            "unit_capacitance": self.adc.unit_capacitance,
            "period": self.period_s,
            **own,
        }
        if self.level == "transistor":
            libraries.insert(0, self.devices.cards)
            params |= self.devices.sizes("adc")
            params["unit_capacitance"] *= self.devices.passives.capacitors
        deck = Deck.load(name, params, libraries)
        return deck.with_temperature(self.devices.temperature)


def build_circuit(adc: AdcParameters, process: Process, level: str, seed: int) -> Circuit:
    """The ADC of a design. The seed draws the same chip at every level and resolution."""
    period_s = min(1 / adc.sample_rate, LONGEST_PERIOD_S)
    own = read_own_block(adc.netlist_file, OWN_SUBCIRCUIT, OWN_PINS) if adc.netlist_file else None
    return Circuit(adc, load_devices(process, PROCESS, seed), level, seed, period_s, own)


def capacitors(adc: AdcParameters, seed: int) -> dict[str, float]:
    """Each side's capacitors in units, by their names in the netlist, drawn by Pelgrom's law."""
    of_chip = {"_end": 1} | {str(bit): 2**bit for bit in range(CHIP_BITS)}
    added = {str(bit): 2**bit for bit in range(CHIP_BITS, MAX_BITS)}
    unit_spread = adc.capacitor_mismatch * np.sqrt(MISMATCH_CAPACITANCE / adc.unit_capacitance)
    rng = np.random.default_rng([_STREAM, seed])
    return {
        f"c{side}{name}": float(units * rng.lognormal(0, unit_spread / np.sqrt(units)))
        for nominal in (of_chip, added)
        for side in "pn"
        for name, units in nominal.items()
    }
