"""What the LNA drives, as deck text: the buffer and filter, then the ADC or its array alone."""

import re
from collections.abc import Mapping
from dataclasses import replace

from ..adc.circuit import Circuit as AdcCircuit
from ..adc.parameters import CHIP_BITS
from ..devices import Devices
from ..devices.process_file import Passives
from ..lna.circuit import Circuit, Load
from ..spice import Deck, library_text
from ..spice.deck import Library, statements_in
from ..spice.statements import top_level
from .parameters import FrontEndParameters

LEAST_OHMS = 1.0
_HAS_CARDS = re.compile(r"^\.subckt\s+nch\s", re.IGNORECASE | re.MULTILINE)
_DEFINITIONS = (".param", ".func", ".model", ".if", ".elseif", ".else", ".endif")


def array_load(keys: FrontEndParameters, amplifier: Circuit, adc: AdcCircuit) -> Load:
    """The load of every bench that does not convert. That of a user's ADC is unknown."""
    drive = _drive(keys, amplifier, adc)
    # A bit above the resolution is never tried, but its capacitor still tracks the input.
    farads = 2 ** max(adc.adc.bits, CHIP_BITS) * adc.adc.unit_capacitance
    farads *= _passives(adc).capacitors
    array = _part("array", {"array_capacitance": 0 if adc.own else farads})
    is_wired = not (keys.buffer_current or keys.filter_resistance or keys.filter_capacitance)
    return Load(Library.of(statements_in(drive, array)), "" if is_wired else drive)


def converter_load(keys: FrontEndParameters, amplifier: Circuit, adc: AdcCircuit) -> Load:
    """The same with the whole ADC, converting at its own rate."""
    deck = replace(adc, period_s=1 / adc.adc.sample_rate).deck()
    cards = [adc.devices.cards] if adc.level != "macro" else []
    shared = set(statements_in(adc.devices.high_z, *cards))
    bench = {at for at, line in top_level(deck.statements) if line.keyword not in _DEFINITIONS}
    parts = [
        line
        for at, line in enumerate(deck.statements)
        if line.text and at not in bench and line not in shared
    ]
    lines = list(library_text("front_end/converter.lib").statements)
    inside = 1 + next(at for at, line in enumerate(lines) if line.keyword == ".subckt")
    drive = statements_in(_drive(keys, amplifier, adc, needs_cards=True))
    whole = Library.of([*drive, *lines[:inside], *parts, *lines[inside:]])
    return Load(whole, whole)


def _drive(
    keys: FrontEndParameters, amplifier: Circuit, adc: AdcCircuit, needs_cards: bool = False
) -> Library:
    parts = [_buffer(keys.buffer_current, adc.devices, adc.level)]
    has_cards = any(map(_HAS_CARDS.search, amplifier.libraries))
    if adc.level == "transistor" and (keys.buffer_current or needs_cards) and not has_cards:
        parts.insert(0, adc.devices.cards)
    passives = _passives(adc)
    values = {
        "filter_resistance": max(keys.filter_resistance * passives.resistors, LEAST_OHMS),
        "filter_capacitance": keys.filter_capacitance * passives.capacitors,
    }
    return Library.of(statements_in(*parts, _part("drive", values)))


def _passives(adc: AdcCircuit) -> Passives:
    return adc.devices.passives if adc.level == "transistor" else Passives()


def _buffer(current: float, devices: Devices, level: str) -> str:
    if not current:
        return _part("buffer_none", {})
    values = {"buffer_current": current}
    if level == "transistor":
        values |= {"buffer_resistors": devices.passives.resistors, **devices.sizes("front_end")}
    return _part(f"buffer_{level}", values)


def _part(name: str, params: Mapping[str, float]) -> Library:
    """A library in netlists/front_end, with its `.param` values changed."""
    statements = library_text(f"front_end/{name}.lib").statements
    return Library.of(Deck(name, statements).with_params(params).statements)
