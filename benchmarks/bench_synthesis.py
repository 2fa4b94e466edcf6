"""The switching model and the control logic's power, against gates from Yosys.

Its last rows need SKY130's cards.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from harness import Row, data_folder, print_table
from synthesis.cells import library
from synthesis.flow import Power, require_tools, settled_power
from synthesis.logic import ENERGY_SCALE, LEAKAGE_SCALE, Cells, logic_keys
from synthesis.sky130 import sky130_library

from nanoafe import Design, read_recording
from nanoafe.analysis.studies.approx.signals import digitise
from nanoafe.common.units import format_quantity as quantity
from nanoafe.digital.approximate.cells import ALL_EXACT, EXACT, PUBLISHED, Arithmetic, Choice
from nanoafe.digital.approximate.energy import Cost, StageCircuit
from nanoafe.digital.approximate.netlist import Netlist
from nanoafe.digital.approximate.stages import FORMS, RATE, run_stages
from nanoafe.digital.approximate.switching import SwitchingCosts, spending
from nanoafe.digital.approximate.verilog import bench_files, detector_verilog
from nanoafe.digital.synthesised import SKY130_LOGIC, SKY130_SUPPLY_V, SYNTHESISED_LOGIC
from nanoafe.recordings.excerpt import open_excerpt

RECORD, SPAN_S = "100", 60


def design(*lsbs: int, adder: str = "ApproxAdd5", multiplier: str = "AppMultV1") -> Choice:
    cells = PUBLISHED.adders[adder], PUBLISHED.multipliers[multiplier]
    return tuple(Arithmetic(bits, *cells) for bits in lsbs)


EXACT_DESIGN = design(0, 0, 0, 0, 0)
BEST = design(10, 10, 7, 16, 9)  # what bench_approx.py's Pareto search chooses at no loss
SMALL_LOSS = design(12, 10, 4, 8, 16)
DESIGNS = (
    design(4, 4, 2, 4, 8),
    design(8, 8, 4, 8, 16, adder="ApproxAdd1"),
    design(8, 8, 4, 8, 16, adder="ApproxAdd2", multiplier="AppMultV2"),
    design(8, 8, 4, 8, 16),
    SMALL_LOSS,
    BEST,
)


@cache
def samples() -> np.ndarray:
    excerpt = open_excerpt(data_folder() / "mitdb" / RECORD, 0, SPAN_S)
    signal = digitise(excerpt, Design().approx.full_scale)
    return signal.samples[signal.span]


@cache
def gates(choice: Choice) -> Power:
    return settled_power(detector_verilog(choice), bench_files(choice, samples())["vectors.txt"])


@cache
def model(choice: Choice) -> list[Cost]:
    inputs = [samples(), *run_stages(choice, samples())]
    return SwitchingCosts(lambda earlier: [inputs[len(earlier)]]).costs(choice)


def modelled(choice: Choice, measure: str = "energy_j") -> float:
    return sum(getattr(cost, measure) for cost in model(choice))


def named(choice: Choice) -> str:
    bits = " ".join(str(cells.lsbs) for cells in choice)
    return f"{bits} of {choice[0].adder.name} and {choice[0].multiplier.name}"


def agreement() -> Iterator[Row]:
    exact, savings = gates(EXACT_DESIGN), []
    for choice in DESIGNS:
        ours, theirs = modelled(ALL_EXACT) / modelled(choice), exact.logic_j / gates(choice).logic_j
        savings.append((ours, theirs))
        what, met = f"Switching saved by {named(choice)}: the model", abs(ours / theirs - 1) <= 0.25
        yield Row(what, f"{ours:.2f}×", f"{theirs:.2f}× synthesised, ± 25 %", met)
    alike = sorted(savings) == sorted(savings, key=lambda pair: pair[1])
    yield Row(f"The model ranks those {len(savings)} as synthesis does", str(alike), "True", alike)
    saving = exact.logic_j / gates(BEST).logic_j
    yield Row("Synthesised saving of the best at no loss", f"{saving:.2f}×", "4×", saving >= 4)


def powers() -> Iterator[Row]:
    for choice in (EXACT_DESIGN, SMALL_LOSS):
        found, per_joule = gates(choice), ENERGY_SCALE / SPAN_S
        watts = {
            "logic switching": found.logic_j * per_joule,
            "the model's": modelled(choice) * RATE,
            "logic leakage": found.logic_leakage_w * LEAKAGE_SCALE,
            "the model's leakage": modelled(choice, "leakage_w"),
            "register switching": found.registers_j * per_joule,
            "register leakage": found.registers_leakage_w * LEAKAGE_SCALE,
        }
        listed = ", ".join(f"{name} {quantity(value, 'W')}" for name, value in watts.items())
        yield Row(f"Power of {named(choice)} at 65 nm and 0.8 V", listed)


def full_multipliers_j() -> float:
    """By the model, the exact filters' energy in a whole 16×16 array for each of their taps."""
    netlist = Netlist()
    word = [netlist.input() for _ in range(32)]
    product = netlist.times(EXACT, word[:16], word[16:], 0)
    circuit, needed = StageCircuit(netlist, {0: word}, product), netlist.needed(product)
    inputs, energy_j = [samples(), *run_stages(ALL_EXACT, samples())], 0.0
    for form, taken in zip(FORMS[:3], inputs, strict=False):
        for tap in set(form.taps):
            operands = taken & 0xFFFF | tap << 16
            energy_j += form.taps.count(tap) * spending(circuit, needed, [operands])[0]
    return energy_j


def gap() -> Iterator[Row]:
    """Factors by which another measure would raise the best design's saving."""
    saving = gates(EXACT_DESIGN).logic_j / gates(BEST).logic_j
    yield Row("Gap from it to 19×", f"{19 / saving:.2f}×")
    baseline = 1 + full_multipliers_j() / modelled(ALL_EXACT)
    yield Row("Cause: a baseline with a full multiplier at every tap", f"{baseline:.2f}×")
    delay = modelled(ALL_EXACT, "delay_s") / modelled(BEST, "delay_s")
    yield Row("Cause: energy taken as power times the longest paths", f"{delay:.2f}×")


def control_logic() -> Iterator[Row]:
    return _key_rows("synthesised", SYNTHESISED_LOGIC, library(), ENERGY_SCALE, LEAKAGE_SCALE)


def sky130_logic() -> Iterator[Row]:
    return _key_rows("on SKY130", SKY130_LOGIC, sky130_library(SKY130_SUPPLY_V))


def _key_rows(how: str, kept: dict[str, float], cells: Cells, *scales: float) -> Iterator[Row]:
    found = logic_keys(read_recording(data_folder() / "mitdb" / RECORD), cells, *scales)
    for key, value in kept.items():
        unit, met = "J" if key.endswith("energy") else "W", abs(value / found[key] - 1) < 0.05
        yield Row(f"`{key}`, {how}", quantity(found[key], unit), quantity(value, unit), met)


def rows() -> Iterator[Row]:
    require_tools()
    for part in (agreement, powers, gap, control_logic, sky130_logic):
        yield from part()


if __name__ == "__main__":
    print_table(rows())
