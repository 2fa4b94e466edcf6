"""Synthesise a design, run its testbench on the gates, and price each toggle from the library.

Every step's files are kept in `build/synthesis`, under a hash of what went in.
"""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .cells import CELL_MODELS, LIBERTY, Cell, library
from .settled import settled_toggles

_HERE = Path(__file__).parent
_KEPT = _HERE.parents[1] / "build" / "synthesis"
_PACKAGES = {"yosys": "yosys", "iverilog": "iverilog", "vvp": "iverilog"}
_FLAGS = "-gspecify -Ttyp"
_LIMIT_S = 3600


class Power(NamedTuple):
    """A design's gates over one run of its testbench."""

    logic_j: float
    registers_j: float  # with their clock pins
    logic_leakage_w: float
    registers_leakage_w: float
    gates: int
    registers: int

    @property
    def energy_j(self) -> float:
        """All the switching."""
        return self.logic_j + self.registers_j

    @property
    def leakage_w(self) -> float:
        """All the leakage."""
        return self.logic_leakage_w + self.registers_leakage_w


def require_tools() -> None:
    """Stop, with the command that installs whatever is missing."""
    missing = {package for tool, package in _PACKAGES.items() if not shutil.which(tool)}
    missing |= set() if LIBERTY.exists() else {"qflow-tech-osu018"}
    if missing:
        sys.exit(
            "This benchmark needs Yosys, Icarus Verilog and the OSU 180 nm cells. Run "
            f"./dev bench synthesis, or as root: apt-get install {' '.join(sorted(missing))}"
        )


def timed_power(
    design: str, bench: Mapping[str, str], start_s: float, cells: Mapping[str, Cell]
) -> Power:
    """The power from `start_s` on, in Icarus with the cells' delays, so that glitches count.

    `bench` holds the files of `testbench.v`, which calls the design `dut` and prints PASS. The
    delays are always those of the OSU cells, and `cells` gives the prices.
    """
    folder, module = _synthesised(design)
    toggles = _timed_toggles(folder, module["netnames"], bench, start_s)
    return _priced(module, {int(net): count for net, count in toggles.items()}, cells)


def settled_power(design: str, vectors: str) -> Power:
    """The detector's power over its vectors, from the values at which its gates settle."""
    module = _synthesised(design)[1]
    return _priced(module, settled_toggles(module, vectors), library())


def _priced(
    module: Mapping[str, Any], toggles: Mapping[int, int], kinds: Mapping[str, Cell]
) -> Power:
    cells = [(kinds[cell["type"]], cell["connections"]) for cell in module["cells"].values()]
    load_f = Counter()
    for cell, nets in cells:
        for pin, farads in cell.input_f.items():
            load_f[nets[pin][0]] += farads
    energy_j, leakage_w, count = Counter(), Counter(), Counter()
    for cell, nets in cells:
        for pin, (net,) in nets.items():
            energy_j[cell.is_register] += toggles.get(net, 0) * cell.toggle_j(pin, load_f[net])
        leakage_w[cell.is_register] += cell.leakage_w
        count[cell.is_register] += 1
    return Power(*(sums[kind] for sums in (energy_j, leakage_w, count) for kind in (False, True)))


def _synthesised(design: str) -> tuple[Path, dict[str, Any]]:
    """The folder of a design's gates, and Yosys's description of them."""
    require_tools()
    files = {name: (_HERE / name).read_text() for name in ("gates.ys", "ripple.v")}
    files["design.v"] = re.sub(r"\s*//.*", "", design)  # a new comment needs no new synthesis
    folder = _folder(_KEPT, files | {"cells.lib": LIBERTY.read_text()})
    if not (folder / "done").exists():
        _run(folder, "yosys", "-q", "gates.ys")
        (folder / "done").touch()
    (module,) = json.loads((folder / "gates.json").read_text())["modules"].values()
    return folder, module


def _timed_toggles(
    gates: Path, names: Mapping[str, Any], bench: Mapping[str, str], start_s: float
) -> dict[str, int]:
    """How often each net changes, by Yosys's number for it."""
    nets = {
        net: f"{name}[{at}]" if len(wire["bits"]) > 1 else name
        for name, wire in names.items()
        for at, net in enumerate(wire["bits"])
        if isinstance(net, int)
    }
    wires = "".join(f"wire n{net} = testbench.dut.{name};\n" for net, name in nets.items())
    probe = (
        f"`timescale 1us / 1ps\nmodule probe;\n{wires}"
        f"initial #{round(start_s * 1e6)} $dumpvars(1, probe);\nendmodule\n"
    )
    folder = _folder(gates, {**bench, "probe.v": probe, "flags": _FLAGS})
    kept = folder / "toggles.json"
    if not kept.exists():
        sources = ("testbench.v", "probe.v", "../gates.v", str(CELL_MODELS))
        _run(folder, "iverilog", *_FLAGS.split(), "-s", "testbench", "-s", "probe", *sources)
        if "PASS" not in (printed := _run(folder, "vvp", "-n", "a.out")):
            sys.exit(f"The gates in {gates} fail their testbench:\n{printed}")
        kept.write_text(json.dumps(_count_changes(folder / "dump.vcd")))
        for name in ("dump.vcd", "a.out"):
            (folder / name).unlink()
    return json.loads(kept.read_text())


def _count_changes(dump: Path) -> dict[str, int]:
    """Changes between 0 and 1 in a value change dump of single bits named `n` and a number."""
    with dump.open() as lines:
        codes = {}
        for line in lines:
            if line.startswith("$var"):
                code, name = line.split()[3:5]
                codes[name[1:]] = f"{code}\n"
            elif line.startswith("$enddefinitions"):
                break
        last, changes = {}, dict.fromkeys(codes.values(), -1)
        for line in lines:
            value, code = line[0], line[1:]
            if value in "01" and last.get(code) != value:
                last[code] = value
                changes[code] += 1
    return {net: max(changes[code], 0) for net, code in codes.items()}


def _folder(parent: Path, files: Mapping[str, str]) -> Path:
    folder = parent / hashlib.sha256(json.dumps(files, sort_keys=True).encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def _run(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=_LIMIT_S)
    if done.returncode:
        sys.exit(f"{command[0]} failed in {folder}:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout
