"""The amplifier of a design as decks, and the cache of what is measured on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...common.cache import Record, cache_key, cached_record, source_hash
from ...common.errors import InputError
from .. import periodic
from ..devices import Devices, load_devices
from ..devices.parameters import Process
from ..spice import NETLISTS, Deck, Transient, library_text, ngspice_version
from .parameters import LnaParameters, is_published, topology_of
from .topologies import Topology
from .user_amplifier import read_own_amplifier

_GAIN_SLOTS = 4  # gain1 to gain4 of netlists/lna/surroundings.cir
MAX_STEP_S = 50e-6
# Assumed standard deviations. The last two are the macro OTA's; transistors draw their own.
MISMATCH = {
    "cin_error": 1e-3,
    "cfb_error": 5e-3,
    "duty_error": 2e-3,
    "ota1_offset": 1e-3,
    "ota1_cm_error": 1e-3,
}
_NO_DEVICES = (
    "The macro LNA has no devices, so process.name and process.corner leave it unchanged. Use "
    "--level transistor, fast.source=transistor in the loop, or source='transistor' in simulate."
)
_LEAST_MACRO_SUPPLY_V = 0.7  # the published chip has 0.8 V
_NO_HEADROOM = (
    "The macro netlists have no transistors to run out of headroom, so they work on a supply that "
    "no real circuit would. Check so low a process.supply with --level transistor."
)


class Load(NamedTuple):
    """Deck text that joins `outp` and `outn` to the node `out`; none for the amplifier alone."""

    whole: str = ""
    # The same without the ADC's array, which moves nothing but the poles.
    without_array: str = ""


class LoadedLna(LnaParameters):
    """An amplifier's keys, with what it drives in every bench."""

    load: Any = Load()


@dataclass(frozen=True, eq=False)
class Circuit:
    """One amplifier at one current and gain, under one process's conditions."""

    libraries: tuple[str, ...]
    params: Mapping[str, float]
    current: float
    gain_db: float
    topology: Topology | None  # None for a user's amplifier
    is_published: bool  # the published chopper, whose netlists the benches know
    has_fixed_gain: bool
    devices: Devices | None  # of the built-in transistor level, whose bias can be checked
    warnings: tuple[str, ...]
    load: Load

    @property
    def supply(self) -> float:
        """The supply, in volts."""
        return self.params["vdd"]

    @property
    def chop_hz(self) -> float:
        """The chopping clock; zero if it is off, or if the amplifier does not use it."""
        return self.params["fchop"]

    @property
    def celsius(self) -> float:
        """The die's temperature."""
        return self.params["celsius"]

    @cached_property
    def without_array(self) -> "Circuit":
        """For the slow benches, which one amplifier then shares between ADCs of any size."""
        bare = self.load.without_array
        return self if bare == self.load.whole else replace(self, load=Load(bare, bare))

    def with_array(self, load: Load) -> "Circuit":
        """The same under a load that differs only in its array. The two share `without_array`."""
        circuit = replace(self, load=load)
        vars(circuit)["without_array"] = self.without_array
        return circuit

    @cached_property
    def bench(self) -> Deck:
        """The amplifier on an ideal source, with no stimulus yet."""
        tail = {"itail": self.current, "itail_step": self.current}
        return self.deck("lna/bench.cir", [self.gain_db]).with_params(tail)

    def deck(self, name: str, gains_db: Sequence[float]) -> Deck:
        """A deck round this amplifier, whose gain can switch between these values."""
        gains = sorted(set(gains_db), reverse=True)
        if self.topology and len(gains) > (most := self.topology.switched_gains):
            raise InputError(
                f"The amplifier's netlist switches between at most {most} gain{'s' * (most > 1)} "
                f"in one run, not {len(gains)}. Use fewer, or the fast level."
            )
        segments = {f"gain{n + 1}": gains[min(n, len(gains) - 1)] for n in range(_GAIN_SLOTS)}
        deck = Deck.load(name, {**self.params, **segments}, self.libraries)
        if self.load.whole:
            # After the amplifier, whose transistors then draw the same mismatch as without it.
            deck = deck.with_params({"loaded": 1}).followed_by(self.load.whole)
        return deck.with_temperature(self.celsius)

    def whole_periods(self, seconds: float) -> float:
        """At least this long, and a whole number of clock periods, over which ripple cancels."""
        if not self.chop_hz:
            return seconds
        return float(np.ceil(seconds * self.chop_hz - 1e-6)) / self.chop_hz

    def remembered(self, kind: type[Record], measure: Callable[[], Any], *given: object) -> Record:
        """A bench's dataclass of numbers and arrays, from the cache if it has been measured."""
        return cached_record(kind, cache_key(self._key, given), measure)

    @cached_property
    def _key(self) -> str:
        code = source_hash(Path(__file__).parent, Path(periodic.__file__).parent)
        resting = (NETLISTS / "lna" / "steady.cir").read_text(encoding="utf-8")
        return cache_key(self.bench.text(), resting, ngspice_version(), code)


def load_circuit(lna: LnaParameters, process: Process, level: str, seed: int) -> Circuit:
    """The amplifier at `lna.gain_db` and the step nearest to `lna.current`."""
    own = read_own_amplifier(Path(lna.netlist_file)) if lna.netlist_file else None
    warnings = own.warnings if own else ()
    topology, published = topology_of(lna), is_published(lna)
    is_macro = level == "macro" and published
    if is_macro:
        if process.name not in (None, topology.process) or process.corner != "tt":
            warnings = (_NO_DEVICES,)
        if (process.supply or np.inf) < _LEAST_MACRO_SUPPLY_V:
            warnings += (_NO_HEADROOM,)
        process = process.model_copy(update={"name": None, "corner": "tt"})
    devices = load_devices(process, topology.process, seed)
    params = {
        "vdd": own.supply if own and own.supply else devices.supply,
        "celsius": devices.temperature,
        "fchop": lna.chop_frequency if published or (own and own.uses("clk")) else 0.0,
        "boost": float(lna.impedance_boost),
    }
    if process.mismatch:
        draws = np.random.default_rng(seed).standard_normal(len(MISMATCH))
        params |= {name: MISMATCH[name] * draw for name, draw in zip(MISMATCH, draws, strict=True)}
    if own:
        libraries = (devices.cards, own.text) if own.needs_devices else (own.text,)
    elif not published:
        libraries = (
            devices.library(topology.folder),
            library_text(f"{topology.folder}/amplifier.cir"),
        )
        params["assumed_current"] = 0.0
    elif is_macro:
        libraries = library_text("lna/amplifier.cir"), library_text("lna/macro.cir")
    else:
        parts = library_text("lna/amplifier.cir"), library_text("lna/transistor.cir")
        libraries = devices.library("lna"), *parts
        params["assumed_current"] = devices.sizes("lna")["i_allowance"]
    return Circuit(
        libraries=(devices.high_z, *libraries),
        params=params,
        current=topology.nearest(lna.current),
        gain_db=lna.gain_db,
        topology=None if own else topology,
        is_published=published,
        has_fixed_gain=lna.fixed_gain and bool(own),
        devices=None if is_macro or own else devices,
        warnings=warnings,
        load=lna.load if isinstance(lna, LoadedLna) else Load(),
    )


def at_setting(lna: LnaParameters, current: float, gain_db: float) -> LnaParameters:
    """The same amplifier in one of the loop's modes."""
    return lna.model_copy(update={"current": current, "gain_db": gain_db})


def transient(stop_s: float, start_s: float = 0.0) -> Transient:
    """A transient with steps short enough for the signal band; the clock adds its own."""
    return Transient(MAX_STEP_S, stop_s, start_s)
