"""What may be swept by name: a library's section, an instance's subcircuit, a device's model.

Each combination of names makes a deck of its own.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ....common.errors import InputError, unknown
from ..deck import Deck
from ..reader import Source
from ..statements import Statement, assignments, top_level
from ..syntax import in_ascii

_LIBRARY = "lib."
_TAKE_A_MODEL = "mqdjzswou"


@dataclass(frozen=True)
class Choice:
    """An element whose subcircuit or model is chosen, or else the place of a library."""

    element: str = ""
    library: int | None = None
    names: tuple[str, ...] = ()  # those that an element may take

    def checked(self, key: str, value: object) -> str:
        """One of its values."""
        name = str(value).strip().lower()
        if self.element and name not in self.names:
            what = "subcircuit" if self.element[0] == "x" else "model"
            raise InputError(f"{key}: {unknown(what, name, self.names)}")
        return name


def find_choice(source: Source, circuit: Deck, key: str) -> Choice | None:
    """The choice of that name, if it is one."""
    key = in_ascii(key).lower()
    if key in circuit.params():
        return None
    if key.startswith(_LIBRARY):
        return Choice(library=_library_place(source, key))
    element = key.removesuffix(".model")
    for _, line in top_level(circuit.statements):
        if line.keyword == element and _name_span(line, names := _defined(circuit, element)):
            return Choice(element, names=tuple(names))
    return None


def with_names(circuit: Deck, chosen: Mapping[Choice, str]) -> Deck:
    """The circuit with each element's subcircuit or model."""
    statements = list(circuit.statements)
    for choice, name in chosen.items():
        for index, line in top_level(statements if choice.element else ()):
            if line.keyword == choice.element and (span := _name_span(line, choice.names)):
                statements[index] = line.rewritten(
                    line.text[: span[0]] + name + line.text[span[1] :]
                )
    return replace(circuit, statements=tuple(statements))


def _library_place(source: Source, key: str) -> int:
    """`lib.sky130` or `lib.sky130.lib` for `sky130.lib.spice`; `_2` for its second section."""
    seen, keys, listed = Counter(), {}, []
    for place, (path, section) in enumerate(source.libraries):
        spellings = [_LIBRARY + stem for stem in _stems(in_ascii(path.name).lower())]
        seen.update(spellings)
        numbered = [f"{x}_{seen[x]}" if seen[x] > 1 else x for x in spellings]
        keys = dict.fromkeys(numbered, place) | keys
        listed.append(f"{numbered[0]} (now {section})")
    if not keys:
        raise InputError(f"{key} chooses a section, but the deck has no line `.lib FILE SECTION`.")
    if key not in keys:
        raise InputError(f"Unknown library {key!r}. The deck has: {', '.join(listed)}.")
    return keys[key]


def _stems(name: str) -> Iterator[str]:
    parts = name.split(".")
    return (".".join(parts[:count]) for count in range(1, len(parts) + 1))


def _defined(circuit: Deck, element: str) -> list[str]:
    if element[:1] == "x":
        keyword = ".subckt"
    elif element[:1] in tuple(_TAKE_A_MODEL):
        keyword = ".model"
    else:
        return []
    lines = (line.text.lower().split() for line in circuit.statements if line.keyword == keyword)
    names = (words[1] for words in lines if words[1:])
    bins = r"\.\d+$" if keyword == ".model" else "$^"
    return list(dict.fromkeys(re.sub(bins, "", name) for name in names))


def _name_span(line: Statement, names: list[str] | tuple[str, ...]) -> tuple[int, int] | None:
    """Where the name stands: it is the last word before the element's values that is one."""
    end = next((start for _, start, _ in assignments(line.text)), len(line.text))
    words = list(re.finditer(r"(?<!\S)[^\s=]+(?!\S| *=)", line.text[:end]))[1:]
    return next((word.span() for word in reversed(words) if word[0].lower() in names), None)
