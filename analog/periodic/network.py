"""A flat netlist as modified nodal analysis sees it: unknowns, and the elements between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from ...common.errors import InputError
from .models import NUMBER, read_models, spice_number, stem

MAX_NODES = 1000
# A port is the difference of two unknowns, or a pair of equations. These two stand for none.
GROUND, TIME = -1, -2
Port = tuple[int, int]

# The options that change a device. Those of the solver are ours to set.
_PHYSICAL = re.compile(r"\b(gmin|temp|tnom|scal[em]|def(?:[lwm]|a[ds])|wnflag|[rc]shunt)=(\S+)")
_READS = re.compile(r"(?<![\w.])(?:([vi]) ?\(([^()]*)\)|time(?![\w.]))")
_HAS_STARTED = re.compile(r"(?<![\w.])(?:(?<==)|(?<=\( ))time > 0\.0*(?:e\+0+)? \?")
_STATIC_CODE_MODELS = ("spice2poly", "pwl")
_CODE_PORTS = re.compile(r"%(vd|id|vnam|v) ?[\[(]([^\])]*)[\])]")
_TERMINALS = {"d": (2, 2), "j": (3, 3), "z": (3, 3), "q": (3, 4), "m": (3, 4)}
_UNHANDLED = {
    **dict.fromkeys("toyp", "a transmission line"),
    "u": "a distributed RC line",
    "a": "an XSPICE code model",
    "n": "a Verilog-A device",
}


@dataclass(frozen=True)
class Element:
    """Something that ngspice must measure. It reads `inputs`, and adds to the equations `outputs`.

    `card` is its line without the name. There `{0}`, `{1}` and so on are nodes that carry the
    inputs, and a function leaves its value as the voltage of `{out}`. A switch's card is its own.
    """

    name: str
    kind: Literal["device", "function", "switch"]
    card: str
    inputs: tuple[Port, ...]
    outputs: tuple[Port, ...]
    model: str = ""
    is_linear: bool = False


@dataclass(frozen=True)
class IndependentSource:
    """An independent source. A signal in it enters the equations `port`."""

    name: str
    nodes: tuple[str, str]
    value: str
    port: Port


@dataclass
class Network:
    """A circuit's equations. A node's is the current that leaves it."""

    unknowns: dict[str, int] = field(default_factory=dict)  # by ngspice's names
    elements: list[Element] = field(default_factory=list)
    gains: list[tuple[Port, Port, float]] = field(default_factory=list)  # output, input, factor
    couplings: list[tuple[str, str, float]] = field(default_factory=list)
    sources: dict[str, IndependentSource] = field(default_factory=dict)
    cards: list[str] = field(default_factory=list)  # the lines of all elements but the sources
    models: dict[str, list[str]] = field(default_factory=dict)  # a binned model has several lines
    options: dict[str, str] = field(default_factory=dict)
    guesses: list[str] = field(default_factory=list)  # .ic and .nodeset

    @property
    def nodes(self) -> dict[str, int]:
        """The unknowns that are voltages."""
        return {name: at for name, at in self.unknowns.items() if not name.endswith("#branch")}

    @property
    def states(self) -> dict[str, int]:
        """The unknowns that can hold something: voltages, and the currents of inductors."""
        return self.nodes | {name: at for name, at in self.unknowns.items() if name[0] == "l"}

    @property
    def settings(self) -> str:
        """The `.options` line of every deck of this circuit."""
        return " ".join([".options", *(f"{key}={value}" for key, value in self.options.items())])

    def port(self, plus: str, minus: str = "0") -> Port:
        """The port between two unknowns, which are added if they are new."""
        first, second = (
            GROUND if name in ("0", "gnd") else self.unknowns.setdefault(name, len(self.unknowns))
            for name in (plus, minus)
        )
        return first, second

    def branch(self, element: str) -> Port:
        """The current through an element that sets a voltage."""
        return self.port(f"{element}#branch")


def instance(name: str) -> str:
    """`m.x1.m0`, as ngspice flattens it, as the path that a designer would look for: `x1.m0`."""
    return re.sub(r"^\w\.(?=x)|^a\$poly\$(\w\.(?=x))?", "", name)


def read_network(lines: Sequence[str]) -> Network:
    """The network of a flattened deck. Every element that cannot be handled is named."""
    network = Network()
    lines = [re.sub(r" ?= ?", "=", line) for line in lines]
    for line in lines:
        if line.startswith(".opt"):
            network.options |= _PHYSICAL.findall(line)
        elif line.startswith((".ic", ".nodeset")):
            network.guesses.append(line)
    network.models = read_models(lines)
    refused = []
    for line in lines:
        if line[0] != "." and (reason := _add(network, line)):
            refused.append(f"{instance(line.split()[0])} ({reason})")
    if refused:
        raise InputError(
            f"The periodic analysis cannot handle {', '.join(refused[:20])}. Model that with "
            "resistors, capacitors, inductors, transistors, switches or controlled sources."
        )
    if len(network.nodes) > MAX_NODES:
        raise InputError(
            f"The circuit has {len(network.nodes):,} nodes, and the periodic analysis takes at "
            f"most {MAX_NODES:,}. Analyse a part of it, or simplify its logic."
        )
    _add_shunts(network)
    return network


def _add_shunts(network: Network) -> None:
    """The options `rshunt` and `cshunt` as elements, so that they stay out of the probes."""
    for letter, rest in (("r", " noisy=0"), ("c", "")):
        if value := network.options.pop(f"{letter}shunt", None):
            for node, at in network.nodes.items():
                _add(network, f"{letter}nanoafe_shunt{at} {node} 0 {value}{rest}")


def _add(network: Network, line: str) -> str | None:
    """Enter one element, or give the reason why not."""
    letter = line[0]
    if letter in "vi":
        return _add_source(network, line)
    if letter == "r":  # a clocked circuit runs on the resistance that a transient sees
        line = re.sub(r" ac=\S+", "", line)
    network.cards.append(line)
    if letter == "b":
        return _add_behavioural(network, line)
    if letter == "a":
        return _add_code_model(network, line)
    name, *words = re.sub(r" ic=\S+|[(),]", " ", re.sub(r", ", ",", line)).split()
    if letter in _TERMINALS:
        return _add_semiconductor(network, name, words)
    if letter in "rcl":
        return _add_passive(network, name, words)
    if letter in "efgh":
        return _add_controlled(network, name, words)
    if letter in "sw":
        return _add_switch(network, name, words)
    if letter == "k" and len(words) == 3:
        return network.couplings.append((words[0], words[1], spice_number(words[2])))
    return _UNHANDLED.get(letter, "an unknown kind of element")


def _driven(network: Network, name: str, nodes: Sequence[str], sets_voltage: bool) -> Port:
    """The equations that a source's value is added to."""
    across = network.port(*nodes)
    if not sets_voltage:
        return across
    branch = network.branch(name)
    network.gains += [(across, branch, 1.0), (branch, across, 1.0)]
    return GROUND, branch[0]


def _add_source(network: Network, line: str) -> None:
    name, plus, minus, *value = line.split()
    port = _driven(network, name, (plus, minus), name[0] == "v")
    network.sources[name] = IndependentSource(name, (plus, minus), " ".join(value), port)


def _add_controlled(network: Network, name: str, words: list[str]) -> str | None:
    reads_voltage = name[0] in "eg"
    gain, *rest = [word.removeprefix("gain=") for word in words[4 if reads_voltage else 3 :]] or [
        ""
    ]
    copies = [word.removeprefix("m=") for word in rest] or ["1"]
    if len(copies) > 1 or not all(map(NUMBER.fullmatch, (gain, *copies))):
        return "a controlled source of this form"
    control = network.port(*words[2:4]) if reads_voltage else network.branch(words[2])
    output = _driven(network, name, words[:2], name[0] in "eh")
    network.gains.append((output, control, spice_number(gain) * spice_number(copies[0])))
    return None


def _add_passive(network: Network, name: str, words: list[str]) -> None:
    value = " ".join(words[2:])
    model = next((word for word in words[2:] if word in network.models), "")
    if name[0] == "l":
        ports = (network.branch(name),), (_driven(network, name, words[:2], True),)
        card = f"{{out}} 0 {value}\ng{{out}} 0 {{out}} {{0}} 0 1"
        network.elements.append(Element(name, "function", card, *ports, model, is_linear=True))
        return
    across = (network.port(*words[:2]),)
    # A resistor's flicker noise follows its current.
    is_linear = not any("kf=" in line for line in network.models.get(model, ()))
    card = f"{{0}} 0 {value}"
    network.elements.append(Element(name, "device", card, across, across, model, is_linear))


def _add_semiconductor(network: Network, name: str, words: list[str]) -> str | None:
    """Its ports are from the source, emitter or cathode. Flicker noise flows in the first."""
    fewest, most = _TERMINALS[name[0]]
    stems = list(map(stem, words))
    count = next((at for at in range(fewest, len(words)) if stems[at] in network.models), most + 1)
    if count > most or ("vdmos" in network.models[stems[count]][0] and count > fewest):
        return "a device with a thermal or floating-body terminal"
    nodes, common = words[:count], min(2, count - 1)
    order = [at for at in range(count) if at != common]
    if name[0] == "q":  # the substrate is ground unless it is given
        nodes, order = [*nodes, "0"][:4], [1, 0, 3]
    ports = tuple(network.port(nodes[at], nodes[common]) for at in order)
    pins = ["0" if at == common else f"{{{order.index(at)}}}" for at in range(len(nodes))]
    card = " ".join([*pins, *(word for word in words[count:] if word != "off")])
    network.elements.append(Element(name, "device", card, ports, ports, stems[count]))
    return None


def _add_switch(network: Network, name: str, words: list[str]) -> None:
    control = network.port(*words[2:4]) if name[0] == "s" else network.branch(words[2])
    across = network.port(*words[:2])
    network.elements.append(Element(name, "switch", " ".join(words[2:]), (control,), (across,)))


def _add_behavioural(network: Network, line: str) -> str | None:
    name, plus, minus, formula = line.split(maxsplit=3)
    if word := re.search(r"(?<![\w.])(ddt|hertz)(?![\w.])", _READS.sub("", formula)):
        return f"a behavioural source that uses {word[1]}"
    inputs: dict[Port, int] = {}

    def clamped(match: re.Match[str]) -> str:
        names = (match[2] or "").replace(",", " ").split()
        if match[1]:
            port = network.port(*names) if match[1] == "v" else network.branch(*names)
        else:
            port = TIME, GROUND
        return f"v({{{inputs.setdefault(port, len(inputs))}}})"

    formula = _READS.sub(clamped, _HAS_STARTED.sub("1 ?", formula))
    sets_voltage = formula[0] == "v"
    card = f"{{out}} 0 {formula}" if sets_voltage else f"0 {{out}} {formula}\nr{{out}} {{out}} 0 1"
    output = _driven(network, name, (plus, minus), sets_voltage)
    if inputs:
        network.elements.append(Element(name, "function", card, tuple(inputs), (output,)))
    return None


def _add_code_model(network: Network, line: str) -> str | None:
    """The code models into which ngspice turns POLY and TABLE sources."""
    name, *_, model = line.split()
    kind = re.split(r"[ (]", network.models.get(model, [". . ."])[0])[2]
    ports = [(form, names.replace(",", " ").split()) for form, names in _CODE_PORTS.findall(line)]
    if kind not in _STATIC_CODE_MODELS or len(ports) != 2 or ports[0][0] == "id":
        return _UNHANDLED["a"]
    (reads, names), (drives, nodes) = ports
    if reads == "vd":
        inputs = tuple(map(network.port, names[::2], names[1::2]))
    else:
        inputs = tuple(map(network.branch if reads == "vnam" else network.port, names))
    pins = " ".join(f"{{{at}}} 0" for at in range(len(inputs)))
    card = f"%vd({pins})" if kind == "pwl" else f"%vd [ {pins} ]"
    output = _driven(network, name, nodes, drives != "id")
    network.elements.append(
        Element(name, "function", f"{card} %vd({{out}} 0) {model}", inputs, (output,), model)
    )
    return None
