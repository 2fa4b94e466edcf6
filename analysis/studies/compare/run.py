"""`compare`: every architecture on one recording, then what would lengthen the best ones' lives."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache, partial
from os import PathLike

from ....analog.spice import ngspice_version
from ....common.errors import suggests_keywords
from ....common.keys import KeysRead
from ....common.progress import progress
from ....recordings.excerpt import open_excerpt
from ....recordings.read import Source
from ...design import Design, checked_design
from ...result import span_keys
from ..cosim import keys as loop_keys
from ..cosim.run import with_own_beats
from .architectures import Architecture, architectures, improvements
from .nodes import SNR_MARGIN_DB, Node, evaluate
from .platforms import on_platforms
from .result import Change, CompareResult

_CHOSEN_HERE: tuple[str, ...] = ("mcu.strategy", "approx.enabled")
_OF_TRAINING: tuple[str, ...] = ("a2f.neurons", "a2f.candidates", "a2f.energy_weight")
# A node cannot be the best by losing beats.
_DETECTION_MARGIN = 0.01
_LEAST_FOUND = 0.5


@suggests_keywords
def compare(
    recording: Source | None = None,
    design: Design | None = None,
    *,
    converter: str | PathLike[str] | None = None,
    start: float | str = 0.0,
    duration: float | str | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    annotations: str | None = None,
    seed: int = 0,
) -> CompareResult:
    """Run node architectures side by side at the fast level, with one MCU, radio and battery.

    Parameters
    ----------
    recording : path, array_like of shape (n,) or Recording, optional
        One lead of an ECG. By default, a synthetic one.
    design : Design, optional
        The node. By default, the published front end.
    converter : str or path, optional
        A converter that `a2f` saved. Without it, A2F has the energy that its paper gives.
    start, duration : float or str, optional
        The span that the figures cover, in seconds; by default, all. What precedes it warms up.
    channel : str or int, optional
        A name, or an index from 0. By default lead II, or else the first ECG channel.
    fs : float or str, optional
        The sample rate in Hz. It overrides any that the recording gives.
    unit : str or float, optional
        The unit of its values (``"mV"``), or the size of one count (``"2.9uV"``).
    annotations : str, optional
        The annotator of the reference beats (``"qrs"``), as for `read_recording`.
    seed : int, optional
        The seed of the noise, the mismatch and a synthetic ECG.

    Returns
    -------
    CompareResult
        What each architecture costs and keeps, and what would lengthen the best ones' lives.

    Examples
    --------
    >>> nodes = afe.compare(duration=10).architectures
    >>> nodes[0].name, nodes[0].dominant
    ('always_on', 'mcu')
    """
    design = checked_design(design)
    excerpt = open_excerpt(recording, start, duration, channel, fs, unit, seed, annotations)
    candidates = {each.name: each for each in architectures(design)}
    is_annotated = excerpt.recording.annotations is not None
    if not is_annotated:
        excerpt = with_own_beats(excerpt, candidates["always_on"].design, seed)
    run = cache(partial(evaluate, excerpt=excerpt, seed=seed, converter=converter))
    nodes, warnings = _evaluate_all(candidates.values(), run)
    # A node that keeps no samples and misses the beats lasts long by sending nothing.
    best = _longest_lived([n for n in nodes if n.sends == "samples" or _found(n) >= _LEAST_FOUND])
    with_waveform = _longest_lived([node for node in nodes if _keeps_waveform(node, nodes[0])])
    if _found(best) < _LEAST_FOUND:
        warnings.append(
            "No node finds even half of the beats, so those that send only beats, features or "
            "classes were not ranked. Mend the front end or the recording first."
        )
    changes = []
    with progress("Trying changes to the best"):
        for node in dict.fromkeys([with_waveform, best]):
            base = candidates[node.name]
            for words, key, value in improvements(base.design):
                changed = replace(base, design=base.design.set({key: value}))
                days = run(changed)[0].battery_days
                changes.append(Change(node.name, words, key, value, days - node.battery_days))
    with progress("Trying other MCUs and radios"):
        platforms = tuple(on_platforms(design, lambda architecture: run(architecture)[0]))
    return CompareResult(
        design=design,
        seed=seed,
        warnings=tuple(warnings),
        ngspice=ngspice_version(),
        recording=span_keys(excerpt.recording, excerpt.start_s, excerpt.end_s - excerpt.start_s),
        reference="annotations" if is_annotated else "always_on",
        best=best.name,
        best_with_waveform=with_waveform.name,
        architectures=tuple(nodes),
        changes=tuple(sorted(changes, key=lambda change: -change.days_gained)),
        platforms=platforms,
    )


def keys_read(design: Design, has_converter: bool) -> KeysRead:
    """The keys that some architecture reads, less those that each sets for itself."""
    hints = dict.fromkeys(_CHOSEN_HERE, "Each architecture sets its own: use it with cosim.")
    if design.controller.policy not in ("qrs", "pqrst"):
        hints["controller.policy"] = "It tries that policy anyway: choose qrs or pqrst."
    hints |= dict.fromkeys(_OF_TRAINING, "It only applies to training: use it with a2f.")
    if has_converter:
        hints["a2f.bits"] = "A saved converter fixes it: train a new one."
    hints |= loop_keys.circuit_hints(design, "fast") | loop_keys.logic_hints(design)
    return KeysRead("compare", (*loop_keys.USED, "a2f"), hints)


def _evaluate_all(
    candidates: Collection[Architecture], run: Callable[[Architecture], tuple[Node, Sequence[str]]]
) -> tuple[list[Node], list[str]]:
    """The nodes, and their warnings. One that the first node does not share says whose it is.

    Of warnings that differ only in their numbers, the first stands for all.
    """
    nodes, wording, whose = [], {}, {}
    with progress("Comparing architectures", len(candidates)) as advance:
        for architecture in candidates:
            node, warnings = run(architecture)
            nodes.append(node)
            for warning in warnings:
                first = wording.setdefault(re.sub(r"\d[\d.,]*", "", warning), warning)
                whose.setdefault(first, []).append(node.name)
            advance(1)
    return nodes, [
        warning if nodes[0].name in names else f"In {', '.join(names)}: {warning}"
        for warning, names in whose.items()
    ]


def _keeps_waveform(node: Node, always_on: Node) -> bool:
    if node.kept_db is None or always_on.kept_db is None:
        return node is always_on
    return node.kept_db >= always_on.kept_db - SNR_MARGIN_DB


def _found(node: Node) -> float:
    return min(node.sensitivity or 0.0, node.precision or 0.0)


def _longest_lived(nodes: list[Node]) -> Node:
    """Of the nodes that find the beats nearly as well as any does, the one that lasts longest."""
    least = max(map(_found, nodes)) - _DETECTION_MARGIN
    return max((n for n in nodes if _found(n) >= least), key=lambda node: node.battery_days)
