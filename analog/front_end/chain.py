"""One front end under one process's conditions: its decks, and the cache of their figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...common.cache import Record, cache_key, source_hash
from .. import periodic
from ..adc.bench import measure_noise
from ..adc.circuit import Circuit as AdcCircuit
from ..adc.circuit import build_circuit
from ..adc.parameters import AdcParameters
from ..devices.parameters import Process
from ..lna.circuit import Circuit, LoadedLna, load_circuit
from ..lna.parameters import Electrode, LnaParameters, shared_process
from ..lna.steady import settled
from ..spice import Deck
from .load import LEAST_OHMS, array_load, converter_load
from .parameters import FrontEndParameters

Contacts = tuple[Electrode, Electrode]


@dataclass(frozen=True, eq=False)
class SignalChain:
    """The parts of a design that lie between the body and the codes."""

    keys: FrontEndParameters
    lna: LnaParameters
    adc: AdcParameters
    electrode: Electrode
    process: Process
    level: str
    seed: int

    @cached_property
    def amplifier(self) -> Circuit:
        """The LNA alone."""
        return load_circuit(self.lna, self.process, self.level, self.seed)

    @cached_property
    def converter(self) -> AdcCircuit:
        """The ADC alone, on the LNA's process and supply."""
        process = shared_process(self.lna, self.process)
        circuit = build_circuit(self.adc, process, self.level, self.seed)
        if circuit.devices.supply == self.supply:
            return circuit
        return build_circuit(self.adc, process.set({"supply": self.supply}), self.level, self.seed)

    @cached_property
    def loaded(self) -> Circuit:
        """The LNA with the buffer, the filter and the ADC's array."""
        return replace(self.amplifier, load=array_load(self.keys, self.amplifier, self.converter))

    @property
    def loaded_lna(self) -> LoadedLna:
        """The same as keys, for the fast level at any current and gain."""
        keys = {name: getattr(self.lna, name) for name in LnaParameters.model_fields}
        return LoadedLna.model_construct(**keys, load=self.loaded.load)

    @cached_property
    def whole(self) -> Circuit:
        """The same with the ADC itself."""
        load = converter_load(self.keys, self.amplifier, self.converter)
        return replace(self.amplifier, load=load)

    @cached_property
    def adc_noise_vrms(self) -> float:
        """The ADC's own noise, at its input."""
        return measure_noise(self.converter)

    @cached_property
    def mismatched(self) -> "SignalChain":
        """The chip that the seed draws, even where the design asks for none."""
        return replace(self, process=self.process.set({"mismatch": True}))

    @property
    def supply(self) -> float:
        """The supply of every part, in volts."""
        return self.amplifier.supply

    def deck(
        self,
        name: str,
        params: Mapping[str, float] = {},
        contacts: Contacts | None = None,
        converts: bool = False,
    ) -> Deck:
        """A deck in netlists/front_end; by default on the design's electrodes and their offset."""
        circuit = self.whole if converts else self.loaded
        values = {"itail": circuit.current, "rest": self.electrode.offset}
        for side, contact in zip("pn", contacts or (self.electrode,) * 2, strict=True):
            values[f"rcontact{side}"] = max(contact.resistance, LEAST_OHMS)
            values[f"ccontact{side}"] = contact.capacitance
            values[f"rseries{side}"] = max(contact.series_resistance, LEAST_OHMS)
        deck = circuit.deck(f"front_end/{name}.cir", [circuit.gain_db])
        return deck.with_params({**values, **params})

    def settled(self, deck: Deck) -> Deck:
        """A deck whose transient starts at rest, even if the LNA's operating point is not that."""
        return settled(self.loaded, deck, lambda: self.deck("rest"))

    def remembered(
        self, kind: type[Record], measure: Callable[[], Any], deck: Deck, *given: object
    ) -> Record:
        """A bench's record, from the cache if this deck has been measured."""
        code = source_hash(Path(__file__).parent, Path(periodic.__file__).parent)
        return self.amplifier.remembered(kind, measure, cache_key(deck.text(), code, given))
