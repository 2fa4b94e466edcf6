"""SKY130's smallest high-density cells at 27 °C, measured in ngspice from the PDK's netlists."""

import re
from functools import cache

import numpy as np
from scipy.optimize import nnls

from nanoafe.analog.devices.kept import kept_lines
from nanoafe.analog.devices.process_file import read_process
from nanoafe.analog.spice import Deck, Transient, run
from nanoafe.analog.spice.deck import statements_in
from nanoafe.analog.spice.reader import parse_source

from .cells import Cell, library

# Each of the OSU cells that our designs are mapped to, and SKY130's of the same function.
_TWINS = {
    **{"INVX1": "inv", "AND2X1": "and2", "OR2X1": "or2", "XOR2X1": "xor2", "DFFPOSX1": "dfxtp"},
    **{"NAND2X1": "nand2", "NAND3X1": "nand3", "NOR2X1": "nor2", "NOR3X1": "nor3"},
    **{"AOI21X1": "a21oi", "AOI22X1": "a22oi", "OAI21X1": "o21ai", "OAI22X1": "o22ai"},
}
_DEVICES = "sky130_fd_pr__nfet_01v8", "sky130_fd_pr__pfet_01v8_hvt"
# The netlists leave them out. These are as in netlists/devices/sky130_wrappers.lib.
_WITH_DIFFUSIONS = r" w=\1 ad={\1*0.29} as={\1*0.29} pd={\1+0.58} ps={\1+0.58}"
_WIRE_F = 2e-15  # assumed at each input, since the cells' own are as small as a short wire's
# The cards leak far less than this, which is what the preset assumes at an analog node.
_JUNCTION_A = 1e-13  # added for each transistor
_STEPS, _STEP_S, _EDGE_S = 120, 100e-6, 20e-9


@cache
def sky130_library(supply_v: float) -> dict[str, Cell]:
    """The cells under the names of their OSU twins."""
    cards = read_process("sky130").cards_file()
    source = parse_source(f'.lib "{cards.name}" tt\n', cards, titled=False)
    models = "\n".join(kept_lines(source.statements, _DEVICES, ""))
    folder = next(each for each in cards.parents if each.name == "src") / "sky130_fd_sc_hd/cells"
    cells = {}
    for name, twin in _TWINS.items():
        netlist = (folder / twin / f"sky130_fd_sc_hd__{twin}_1.spice").read_text()
        # These cards have no model for the flip-flop's narrow NMOS, so it is the least plain one.
        netlist = netlist.replace("special_nfet_01v8 w=360000u", "nfet_01v8 w=420000u")
        netlist = re.sub(r" w=(\S+)", _WITH_DIFFUSIONS, netlist)
        cells[name] = _measured(library()[name], models, netlist, supply_v)
    return cells


def _measured(twin: Cell, models: str, netlist: str, supply_v: float) -> Cell:
    """Toggle one input at a time, at random, and share the supply's charge among the pins."""
    pins = [*twin.input_f, *twin.functions]
    inputs = len(twin.input_f)
    toggled = np.eye(inputs, dtype=int)[np.random.default_rng(0).integers(inputs, size=_STEPS)]
    levels = supply_v * (np.vstack([0 * toggled[0], toggled]).cumsum(axis=0) % 2)
    times = _STEP_S * np.arange(1, _STEPS + 2)
    corners = np.add.outer(times[:-1], [0, _EDGE_S]).ravel()
    subcircuit = re.findall(r"^\.subckt (\S+)", netlist, re.MULTILINE)[0]
    lines = [f"xcell {' '.join(pins[:-1])} 0 0 vdd vdd out {subcircuit}", f"vdd vdd 0 {supply_v}"]
    for pin, volts in zip(pins, levels.T, strict=False):
        points = np.column_stack([corners, np.repeat(volts, 2)[1:-1]]).ravel()
        lines.append(f"v{pin} {pin} 0 pwl({' '.join(map(str, points))})")
    for source in ("dd", *pins[:-1]):  # its charge, at one volt a picocoulomb
        lines.append(f"b{source} 0 q{source} i=time > 0 ? -i(v{source}) : -v(q{source})")
        lines.append(f"c{source} q{source} 0 1p")
    lines.append(".options gmin=1e-15 abstol=1e-15 chgtol=1e-17 method=gear")
    deck = Deck(subcircuit, tuple(statements_in(models, netlist, *lines)))
    waves = run(deck, Transient(_STEP_S / 10, times[-1]))

    def before_each(node: str, early_s: float = 0.0) -> np.ndarray:
        return np.interp(times - early_s, waves.axis, waves[node.lower()])

    charges = 1e-12 * before_each("qdd")
    leaked = 2 * (charges - 1e-12 * before_each("qdd", _STEP_S / 2))[1:]
    toggles = np.column_stack([toggled, np.abs(np.diff(before_each("out") > supply_v / 2))])
    energies_j = nnls(toggles, supply_v * (np.diff(charges) - leaked))[0]
    input_f = {
        pin: _WIRE_F + 1e-12 * np.abs(np.diff(before_each(f"q{pin}")))[moved].mean() / supply_v
        for pin, moved in zip(pins, toggled.T == 1, strict=False)
    }
    internal = {pin: [([0.0], [joules])] for pin, joules in zip(pins, energies_j, strict=True)}
    leakage_w = supply_v * (leaked.mean() / _STEP_S + _JUNCTION_A * netlist.count(" w="))
    return Cell(twin.is_register, leakage_w, twin.functions, input_f, internal, supply_v)
