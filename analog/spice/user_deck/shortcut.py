"""Going from one point to the next with `alter`, which spares ngspice from parsing the deck again.

It is only for the plain value of a source, resistor or capacitor. Some devices carry state from one
run into the next: in ngspice 39 a diode multiplies its area by `m` again. So the deck may hold only
devices that were seen not to, and in every batch `alter` must first give, bit for bit, what the
parsed deck gives.
"""

import re
from collections.abc import Sequence

from ..deck import Deck
from ..statements import Statement, top_level
from .commands import CHANGES, SETS
from .knobs import main_value, parameter_name
from .script import Script

Targets = tuple[tuple[str, ...], ...]  # for each knob, all that `alter` must set, if it can

_VALUE_NAMES = {"v": "dc", "i": "dc", "r": "resistance", "c": "capacitance"}
_FORGETFUL_ELEMENTS = "rcviefghbsxm"
_FORGETFUL_LEVELS = ("1", "2", "3", "8", "49", "14", "54")  # the classic MOSFETs, BSIM3 and BSIM4
_LEVEL = re.compile(r"\blevel\s*=?\s*([^\s)]+)")
_COMPUTED = re.compile(r"\b(param|expr)\b")  # such a .meas keeps its first value


def alter_targets(deck: Deck, script: Script, count: int) -> Targets:
    """What stands for each of the first `count` knobs of a deck that `with_knobs` has made."""
    if script.has(*CHANGES, *SETS, "resume") or not all(map(_is_forgetful, deck.statements)):
        return ()
    return tuple(_targets(deck, parameter_name(position)) for position in range(count))


def _is_forgetful(line: Statement) -> bool:
    text = line.text.lower()
    if line.keyword == ".model":
        return all(level in _FORGETFUL_LEVELS for level in _LEVEL.findall(text))
    if line.keyword == ".meas":
        return not _COMPUTED.search(text)
    return text[:1] in f".{_FORGETFUL_ELEMENTS}"


def _targets(deck: Deck, parameter: str) -> tuple[str, ...]:
    """The elements whose whole value is a parameter, unless anything else depends on it."""
    aliases = [name for name, value in deck.params().items() if value == f"{{{parameter}}}"]
    names = [parameter, *aliases]
    mention = re.compile(rf"(?<![\w.])({'|'.join(map(re.escape, names))})(?![\w.])", re.IGNORECASE)
    outer = [line for _, line in top_level(deck.statements)]
    elements = [
        line.keyword
        for line in outer
        if line.keyword[0] in _VALUE_NAMES
        and re.fullmatch(r"\w+", line.keyword, re.ASCII)
        and (line.keyword[0] in "vi" or len(line.text.split()) == 4)
        and (value := main_value(line))
        and line.text[slice(*value[0])].strip("{' }").lower() in names
    ]
    mentions = sum(len(mention.findall(line.text.partition(" ")[2])) for line in deck.statements)
    namesakes = sum(line.keyword in elements for line in outer)  # in the branches of an .if
    if mentions != len(elements) + 2 * len(aliases) or namesakes != len(elements):
        return ()
    return tuple(f"{element} {_VALUE_NAMES[element[0]]}" for element in elements)


class Shortcut:
    """Tells which points of a batch `alter` can reach, and whether that is known to be exact."""

    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._values: Sequence[float] | None = None
        self._turned: list[int] = []
        self._proven: set[int] = set()

    def commands(self, values: Sequence[float]) -> list[str]:
        """What takes the circuit from the last point to these values. Empty if nothing can."""
        if not self._targets or (before := self._values) is None:
            return []
        self._turned = turned = [at for at, value in enumerate(values) if value != before[at]]
        # ngspice replaces some values of zero as it parses them.
        if not all(self._targets[at] and values[at] and before[at] for at in turned):
            return []
        return [f"alter {x} = {_as_parsed(values[at])}" for at in turned for x in self._targets[at]]

    @property
    def is_proven(self) -> bool:
        """Whether the knobs that the last commands turn have all been tried."""
        return self._proven.issuperset(self._turned)

    def tried(self, agrees: bool) -> None:
        """Learn how the last commands compared with the parsed deck."""
        self._proven.update(self._turned)
        if not agrees:
            self._targets = ()

    def reached(self, values: Sequence[float] | None) -> None:
        """Note the circuit's values, or None if it is not fit to be altered."""
        self._values = values


def _as_parsed(value: float) -> str:
    """16 digits without a point, which a command rounds just as a deck rounds a parameter."""
    digits, exponent = f"{value:.15e}".split("e")
    return f"{digits.replace('.', '')}e{int(exponent) - 15}"
