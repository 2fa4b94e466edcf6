"""What may be swept in a user's deck, and the deck rewritten so that `alterparam` turns it.

Parameters, element values and the temperature all become parameters of our own, so ngspice works
out all that depends on them just as it would in a deck written with those values.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from ....common.errors import InputError, unknown
from ....common.units import parse_quantity
from ..deck import Deck
from ..statements import Statement, assignments, top_level
from ..syntax import in_ascii
from .bench import UserDeck
from .script import named

_TEMPERATURE_NAMES = ("temp", "temperature")
_UNITS = {"r": "Ω", "c": "F", "l": "H", "v": "V", "i": "A", "g": "S", "h": "Ω"}
# How many words stand before an element's value.
_VALUE_PLACE = dict.fromkeys("rclvik", 3) | dict.fromkeys("fh", 4) | dict.fromkeys("eg", 5)
_WORD = re.compile(r"(?:\{[^{}]*\}|'[^']*'|[^\s{'])+")
_VALUE = re.compile(r"[-+]?\.?\d[\w.+\-]*|\{.*\}|'.*'")
RANDOM_FUNCTION = r"\b(sgauss|sunif|rnd|poisson|exponential)\s*\("  # of a control block
_RANDOM = re.compile(rf"\b(a?gauss|a?unif|limit)\s*\(|\btrrandom\b|{RANDOM_FUNCTION}", re.I)
_ALTERS = re.compile(r"alter @?([^\s\[=]+)[\s\[]*([a-z]\w*)?")
_LARGEST_SIZE_M = 0.01  # under `.option scale`, a larger number is in the deck's own units
_WAVEFORM = re.compile(r"\b(sine?|pulse|pwl|exp|sffm|am|trnoise|trrandom)\b", re.IGNORECASE)
_MAX_LISTED = 60


@dataclass(frozen=True)
class Knob:
    """Something to sweep. `span` is where the value stands in the statement numbered `index`."""

    name: str
    unit: str = ""
    index: int | None = None  # none for a .param and for the temperature
    span: tuple[int, int] = (0, 0)
    before: str = ""
    scale: float = 1.0  # by which ngspice multiplies a transistor's size

    def in_deck(self, value: float) -> float:
        """A value as the deck takes it."""
        is_in_metres = self.scale != 1 and abs(value) < _LARGEST_SIZE_M
        return float(f"{value / self.scale:.13g}") if is_in_metres else value


_TEMPERATURE = Knob("temp", "°C")


def parameter_name(position: int) -> str:
    """The parameter that turns a sweep's first, second... knob."""
    return f"nanoafe_{position}"


def find_knob(user_deck: UserDeck, name: str) -> Knob:
    """The knob of that name, in any letter case."""
    deck, name = user_deck.circuit, in_ascii(name).lower()
    params = deck.params()
    others = [line for bench in user_deck.benches for line in bench.analyses]
    others += [m.statement for bench in user_deck.benches for m in bench.measurements]
    elements = {knob.name: knob for knob in _element_knobs(deck)}
    elements = {
        knob.name: knob for knob in _default_knobs(deck, name.rpartition(".")[0])
    } | elements
    if name in params and _is_used(name, [*deck.statements, *others]):
        return Knob(name, _unit_of_use(deck, name, elements.values()))
    if name in _TEMPERATURE_NAMES:
        return _TEMPERATURE
    owners = [line for _, line in top_level(deck.statements) if line.keyword == name.split(".")[0]]
    if name in elements and len(owners) < 2:  # each branch of an .if may have its own
        return _scaled(deck, elements[name])
    if name in params:
        raise InputError(
            f"Nothing in the deck uses the .param {name}. Write {{{name}}} as a value."
        )
    if name in elements or (owners and "." not in name):
        parts = [knob for knob in elements if knob.startswith(f"{name}.")][:_MAX_LISTED]
        raise InputError(
            f"{name} has no single value to sweep. Write a .param in its line, as in {{size}}, "
            f"and sweep that{', or one of ' + ', '.join(parts) if parts else ''}."
        )
    known = [*params, _TEMPERATURE.name, *elements]
    message = str(unknown("name", name, known)).partition(" The choices")[0]
    more = f" and {len(known) - _MAX_LISTED} more" if len(known) > _MAX_LISTED else ""
    raise InputError(f"{message} The deck has: {', '.join(known[:_MAX_LISTED])}{more}.")


def with_knobs(deck: Deck, knobs: Sequence[Knob]) -> Deck:
    """The deck with each knob's value read from its `parameter_name`, which it must be given."""
    values = {knob: f"{{{parameter_name(position)}}}" for position, knob in enumerate(knobs)}
    if len(values) < len(knobs):
        raise InputError("The same thing is swept or set twice, under two spellings. Keep one.")
    statements = list(deck.statements)
    for knob in sorted(knobs, key=lambda knob: knob.span, reverse=True):
        if knob.index is not None:
            text, (start, end) = statements[knob.index].text, knob.span
            changed = f"{text[:start]}{knob.before}{values[knob]} {text[end:]}".strip()
            statements[knob.index] = statements[knob.index].rewritten(changed)
    deck = replace(deck, statements=tuple(statements))
    if temperature := values.pop(_TEMPERATURE, None):
        deck = without_option(deck, "temp").without(".temp").adding(f".temp {temperature}")
    return deck.with_expressions({k.name: v for k, v in values.items() if k.index is None})


def without_option(deck: Deck, name: str) -> Deck:
    """The deck with one setting taken out of its `.options`."""
    setting = re.compile(rf"\s{name}\b(\s*=\s*(\{{[^}}]*\}}|'[^']*'|\S+))?", re.IGNORECASE)
    statements = (
        line.rewritten(setting.sub("", line.text)) if line.keyword == ".options" else line
        for line in deck.statements
    )
    return replace(deck, statements=tuple(line for line in statements if line.text != ".options"))


def is_random(deck: Deck, commands: Iterable[Statement] = ()) -> bool:
    """Whether the circuit or a control block's commands draw any value at random."""
    return any(_RANDOM.search(line.text) for line in (*deck.statements, *commands))


def overrides(deck: UserDeck, knobs: Mapping[str, Knob]) -> Iterator[str]:
    """A warning for each key that the control block changes too."""
    for key, knob in knobs.items():
        if lines := [line for line in deck.commands if _changes(line, knob, deck.circuit)]:
            yield (
                f"The control block changes what {key} sets, at {named(lines)}. "
                "From there on the block's value holds, not the sweep's."
            )


def _changes(command: Statement, knob: Knob, circuit: Deck) -> bool:
    text = command.text.lower()
    if knob is _TEMPERATURE:
        return bool(re.match(r"(set|options?) (.* )?temp\s*=|dc (.* )?temp ", text))
    if knob.index is None and re.match(rf"alterparam {re.escape(knob.name)}\s*=", text):
        return True
    if not (altered := _ALTERS.match(text)):
        return False
    element, value = altered[1], altered[2]
    is_main = value in (None, element[0], "dc", "resistance", "capacitance", "inductance", "gain")
    name = element if is_main else f"{element}.{value}"
    if knob.index is not None:
        return name == knob.name
    fed = (each for each in _element_knobs(circuit) if each.name == name)
    return any(knob.name in re.findall(r"\w+", _written(circuit, each)) for each in fed)


def _written(deck: Deck, knob: Knob) -> str:
    return deck.statements[knob.index or 0].text[slice(*knob.span)].strip("{' }").lower()


def _scaled(deck: Deck, knob: Knob) -> Knob:
    """A transistor's width or length knows the scale, also inside a PDK's subcircuit."""
    options = " ".join(line.text for line in deck.statements if line.keyword == ".options")
    scales = re.findall(r"\sscale\s*=\s*(\S+)", options, re.IGNORECASE)
    if not scales or not re.fullmatch(r"[mx].*\.[wl]", knob.name):
        return knob
    size = _written(deck, knob)
    with suppress(InputError):
        if knob.name[0] == "x" and parse_quantity(deck.params().get(size, size)) < _LARGEST_SIZE_M:
            return knob  # its subcircuit takes metres
    return replace(knob, unit="m", scale=parse_quantity(scales[-1].lower()))


def _default_knobs(deck: Deck, owner: str) -> Iterator[Knob]:
    """`x1.ra` for what the instance `owner` leaves at its default, or `pad.ra` for that default."""
    headers = {
        words[1]: (index, line)
        for index, line in enumerate(deck.statements)
        if line.keyword == ".subckt" and len(words := line.text.lower().split()) > 1
    }
    if owner in headers:
        index, header = headers[owner]
        yield from (Knob(f"{owner}.{x}", "", index, (a, b)) for x, a, b in assignments(header.text))
    for index, line in top_level(deck.statements):
        if line.keyword == owner and owner[0] == "x":
            called = [word for word in line.text.lower().split("=")[0].split() if word in headers]
            end = (len(line.text), len(line.text))
            for name, _, _ in assignments(headers[called[-1]][1].text) if called else ():
                yield Knob(f"{owner}.{name}", "", index, end, f" {name}=")


def _is_used(name: str, statements: Sequence[Statement]) -> bool:
    """Whether the name stands anywhere but left of an `=`."""
    mention = re.compile(rf"(?<![\w.]){re.escape(name)}(?![\w.])(?!\s*=(?!=))", re.IGNORECASE)
    return any(mention.search(line.text.partition(" ")[2]) for line in statements)


def _unit_of_use(deck: Deck, name: str, elements: Iterable[Knob]) -> str:
    """The unit of the elements whose whole value a parameter is, if they agree."""
    fed = (_scaled(deck, knob) for knob in elements if _written(deck, knob) == name)
    units = {knob.unit if knob.scale == 1 else "" for knob in fed}
    return units.pop() if len(units) == 1 else ""


def _element_knobs(deck: Deck) -> Iterator[Knob]:
    """`r1` for an element's own value, and `m1.w` for each value that it is given by name."""
    for index, statement in top_level(deck.statements):
        element = statement.keyword
        if element.startswith("."):
            continue
        if value := main_value(statement):
            yield Knob(element, _UNITS.get(element[0], ""), index, *value)
        for name, start, end in assignments(statement.text):
            word = _WORD.search(statement.text, start, end)
            if word is None or element[0] == "b":
                continue
            if name == element[0] and name in "rcl" and not value:
                yield Knob(element, _UNITS[name], index, word.span())
            else:
                unit = "m" if name in ("w", "l") and element[0] == "m" else ""
                yield Knob(f"{element}.{name}", unit, index, word.span())


def main_value(statement: Statement) -> tuple[tuple[int, int], str] | None:
    """Where the value stands, and the text that must go before a new one."""
    letter, words = statement.keyword[0], list(_WORD.finditer(statement.text))
    place = _VALUE_PLACE.get(letter)
    if place is None or len(words) < place:
        return None
    rest = words[place:]
    if rest and _VALUE.fullmatch(rest[0][0]):
        return rest[0].span(), ""
    if letter not in "vi":
        return None
    for keyword, value in pairwise(rest):
        if keyword[0].lower() == "dc" and _VALUE.fullmatch(value[0]):
            return value.span(), ""
    end = words[place - 1].end()
    if _WAVEFORM.search(statement.text, end) or "dc" in statement.text[end:].lower():
        return None
    return (end, end), " dc "
