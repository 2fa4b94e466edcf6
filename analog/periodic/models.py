"""A flat netlist's models, less the bins that no device can fall in.

A foundry's transistor has up to 200 bins, and each instance of its subcircuit has its own copy of
them. ngspice would read them all again for every period and every probe.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...common.errors import InputError
from ..spice import Deck
from ..spice.flat import flattened
from ..spice.unused import without_unused
from ..spice.user_deck.loading import Loading

NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(meg|mil|[tgkmunpf]?)[a-z]*")
_SCALES = {"t": 1e12, "g": 1e9, "meg": 1e6, "k": 1e3, "": 1.0, "m": 1e-3, "mil": 25.4e-6}
_SCALES |= {"u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SIZES = re.compile(r"[ (]([lw](?:min|max)?|nf)=([^\s),]+)")
_MARGIN_M = 2e-9  # wider than ngspice's own, so that the choice at an edge stays with it
_OUTLINE = re.compile(
    r"(?<=[\s(])(?:level|version|[lw]m(?:in|ax))\s*=\s*(?:\{[^}]*\}|'[^']*'|[^\s),]+)", re.I
)
_LONG_BIN, _MANY_BINS = 2000, 30  # in characters; fewer bins do not repay a second expansion


def flat_lines(
    deck: Deck, seed: int | None = None, loading: Callable[[Deck], Loading] | None = None
) -> list[str]:
    """The flattened deck. A first expansion, of the bins' outlines, shows which are needed."""
    deck = without_unused(deck)
    bins = {}
    for at, line in enumerate(deck.statements):
        if line.keyword == ".model" and len(line.text) > _LONG_BIN:
            heading = re.split(r"[\s(]+", line.text.lower(), maxsplit=3)[:3]
            if stem(heading[1]) != heading[1]:
                bins[at] = heading[1], " ".join([*heading, *_OUTLINE.findall(line.text)])

    def expanded(whole: set[str]) -> list[str]:
        statements = (
            line.rewritten(bins[at][1]) if at in bins and bins[at][0] not in whole else line
            for at, line in enumerate(deck.statements)
        )
        return flattened(replace(deck, statements=tuple(statements)), seed, loading)

    def needed(lines: list[str]) -> set[str]:
        used = (line for model in read_models(lines).values() for line in model)
        return {line.split()[1].rpartition(":")[2] for line in used}

    if len(bins) < _MANY_BINS:
        return flattened(deck, seed, loading)
    whole = needed(expanded(set()))
    # A size that is drawn at random can fall in another bin the second time.
    while not (names := needed(lines := expanded(whole))) <= whole:
        whole |= names
    return lines


def spice_number(text: str) -> float:
    """A number as SPICE reads it, in lower case."""
    if not (match := NUMBER.fullmatch(text)):
        raise InputError(f"{text[:40]!r} is not a number.")
    return float(match[1]) * _SCALES[match[2]]


def stem(model: str) -> str:
    """A model's name without the number of its bin."""
    return re.sub(r"\.\d+$", "", model)


def read_models(lines: Sequence[str]) -> dict[str, list[str]]:
    """The lines of each model that an element names."""
    lines = [re.sub(r" ?= ?", "=", line) for line in lines]
    options = " ".join(line for line in lines if line.startswith(".opt"))
    scale = spice_number(["1", *re.findall(r"\bscale=(\S+)", options)][-1])
    models: dict[str, list[str]] = {}
    for line in lines:
        if line.startswith(".model"):
            models.setdefault(stem(line.split(maxsplit=2)[1]), []).append(line)
    users: dict[str, list[str]] = {}
    for line in lines:
        for word in line.split()[1:] if line[0] != "." else ():
            if stem(word) in models:
                users.setdefault(stem(word), []).append(line)
    return {name: _bins_used(name, models[name], users[name], scale) for name in users}


def _bins_used(name: str, bins: list[str], devices: list[str], scale: float) -> list[str]:
    if len(bins) == 1 or any(name not in device.split() for device in devices):
        return bins
    try:
        sizes = list(map(_sizes, devices))
        return [b for b in bins if any(_fits(_sizes(b), size, scale) for size in sizes)] or bins
    except (KeyError, InputError):  # a size that is left to its default
        return bins


def _sizes(line: str) -> dict[str, float]:
    return {key: spice_number(value) for key, value in _SIZES.findall(line)}


def _fits(limits: dict[str, float], device: dict[str, float], scale: float) -> bool:
    """Whether ngspice bins by the whole width or by a finger's depends on its settings."""

    def within(key: str, size: float) -> bool:
        return limits[f"{key}min"] - _MARGIN_M <= size * scale <= limits[f"{key}max"] + _MARGIN_M

    widths = device["w"], device["w"] / device.get("nf", 1)
    return within("l", device["l"]) and any(within("w", width) for width in widths)
