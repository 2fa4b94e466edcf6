"""The bench as one deck that prints the datasheet's figures in plain ngspice."""

from ..band import Band, width_hz
from ..spice import NETLISTS
from ..spice.statements import number
from .circuit import Circuit
from .tones import passband_stimulus, rejection_stimulus


def export_deck(circuit: Circuit, chip: Circuit, band: Band) -> str:
    """The bench with its two tones, and the commands of netlists/lna/figures.cir.

    `chip` is the same amplifier with mismatch, which the deck turns on for its last figures.
    """
    drawn, matched = chip.bench.params(), circuit.bench.params()
    names = [name for name in drawn if drawn[name] != matched[name]]
    first = {name: float(matched[name]) for name in names} | passband_stimulus(circuit)
    last = {name: float(drawn[name]) for name in names} | rejection_stimulus(circuit)
    commands = (NETLISTS / "lna" / "figures.cir").read_text(encoding="utf-8")
    changes = (f"alterparam {name} = {number(value)}" for name, value in last.items())
    commands = commands.replace("CHIP_AND_COMMON_TONE", "\n".join(changes))
    commands = commands.replace("BAND_EDGES", f"{number(band.low)} {number(band.high)}")
    commands = commands.replace("BAND_WIDTH", number(width_hz(band)))
    # The chip's deck is the one that carries the seed.
    return chip.bench.with_params(first).text(script=commands)
