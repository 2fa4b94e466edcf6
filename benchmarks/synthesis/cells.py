"""Oklahoma State University's 180 nm standard cells, from their Liberty file: 1.8 V and 25 °C."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

LIBERTY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
CELL_MODELS = LIBERTY.with_suffix(".v")
FEATURE_M, SUPPLY_V = 180e-9, 1.8
_PICO, _NANO = 1e-12, 1e-9  # the file counts in pF, pJ and nW
_EDGE_NS = 0.18  # the transition time at every input


@dataclass(frozen=True)
class Cell:
    """What one kind of gate costs."""

    is_register: bool
    leakage_w: float
    functions: dict[str, str]  # of its outputs, in Liberty's notation
    input_f: dict[str, float]
    internal: dict[str, list[tuple[ArrayLike, ArrayLike]]]  # by pin: farads of load, and joules
    supply_v: float = SUPPLY_V

    def toggle_j(self, pin: str, load_f: float) -> float:
        """One change at a pin: half of CV² if it is an input, and the mean of its own tables."""
        inside = [np.interp(load_f, *curve) for curve in self.internal[pin]]
        charging_j = 0.5 * self.input_f.get(pin, 0) * self.supply_v**2
        return charging_j + sum(inside) / max(len(inside), 1)


@cache
def library() -> dict[str, Cell]:
    """The cells by name."""
    from liberty.parser import parse_liberty

    cells = {}
    for cell in parse_liberty(LIBERTY.read_text()).get_groups("cell"):
        pins = {str(pin.args[0]): pin for pin in cell.get_groups("pin")}
        cells[str(cell.args[0])] = Cell(
            is_register=bool(cell.get_groups("ff") or cell.get_groups("latch")),
            leakage_w=cell["cell_leakage_power"] * _NANO,
            functions={
                name: pin["function"].value for name, pin in pins.items() if "function" in pin
            },
            input_f={
                name: pin["capacitance"] * _PICO
                for name, pin in pins.items()
                if pin["direction"] == "input"
            },
            internal={
                name: [_curve(t) for arc in pin.get_groups("internal_power") for t in arc.groups]
                for name, pin in pins.items()
            },
        )
    return cells


def _curve(table: Any) -> tuple[np.ndarray, np.ndarray]:
    """A table's energy against the load. An input's own table does not depend on the load."""
    first, values = table.get_array("index_1")[0], table.get_array("values")
    loads, edges = (first, table.get_array("index_2")[0]) if "index_2" in table else ([0], first)
    energies = [np.interp(_EDGE_NS, edges, row) for row in values]
    return np.array(loads) * _PICO, np.array(energies) * _PICO
