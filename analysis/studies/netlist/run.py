"""`netlist`, which serves every block of the registry, and the Pan-Tompkins detector."""

from os import PathLike
from pathlib import Path

from ....analog.block import conditions
from ....analog.blocks import BLOCKS
from ....common.errors import InputError, suggests_keywords, unknown
from ....common.keys import KeysRead
from ....digital.approximate.parameters import UNUSED_CELLS
from ....recordings.excerpt import open_excerpt
from ....recordings.read import Source
from ...design import Design, checked_design
from ..measure import run as measure

DETECTOR = "detector"


@suggests_keywords
def netlist(
    block: str,
    design: Design | None = None,
    *,
    level: str = "macro",
    seed: int = 0,
    out: str | PathLike[str] | None = None,
    recording: Source | None = None,
    channel: str | int | None = None,
    fs: float | str | None = None,
    unit: str | float | None = None,
    start: float | str = 0.0,
    duration: float | str | None = None,
) -> str:
    """A self-contained deck of one block, or the Pan-Tompkins detector as Verilog.

    A deck prints its figures in plain ``ngspice -b``.

    Parameters
    ----------
    block : str
        The block's name in the design, such as ``"lna"``. ``"detector"`` gives the five stages
        that the group ``approx`` describes.
    design : Design, optional
        By default, the published front end.
    level : {"macro", "transistor"}
        The netlists to use for a deck.
    seed : int
        Draws the chip's mismatch, or the synthetic ECG.
    out : str or path, optional
        For the detector, a folder for ``detector.v``, ``testbench.v`` and ``vectors.txt``.
    recording : str, path, Recording or array_like of shape (n,), optional
        The ECG of those vectors. By default, a synthetic one.
    channel : str or int, optional
        Its lead, by name or index.
    fs : float or str, optional
        Its sample rate in Hz, if it states none.
    unit : str or float, optional
        Its unit, as in `read_recording`.
    start, duration : float or str, optional
        The span of the vectors, in seconds. By default, all of the recording.

    Returns
    -------
    str

    Examples
    --------
    >>> ".subckt sar_adc" in afe.netlist("adc")
    True
    >>> "module detector" in afe.netlist("detector")
    True
    """
    design = checked_design(design)
    _check(block, level)
    reading = (recording, start, duration, channel, fs, unit)
    has_vectors = start not in (0, "0") or any(
        option is not None for option in (recording, duration, channel, fs, unit)
    )
    if block != DETECTOR:
        chosen = measure.block_of(design, block)
        if out is not None or has_vectors:
            raise InputError(f"--out and a recording are for the detector. {block} has one deck.")
        neighbours = measure.neighbours_of(design, chosen)
        return chosen._netlist(*conditions(level, design.process, seed), **neighbours)  # noqa: SLF001

    from .detector import export, verilog

    if out is not None:
        export(Path(out), design.approx, open_excerpt(*reading, seed))
    elif has_vectors:
        raise InputError("A recording and its span make the test vectors. Give --out a folder.")
    return verilog(design.approx)


def keys_read(block: str, design: Design, level: str) -> KeysRead:
    """The keys that a block's netlist depends on."""
    _check(block, level)
    if block != DETECTOR:
        return measure.keys_read(block, design, level)
    instead = {"approx.enabled": "Only cosim reads it.", **UNUSED_CELLS}
    return KeysRead("netlist detector", ["approx"], instead)


def _check(block: str, level: str) -> None:
    if isinstance(block, str) and block not in (*BLOCKS, DETECTOR):
        raise unknown("block", block, (*BLOCKS, DETECTOR))
    if block == DETECTOR and level != "macro":
        raise InputError("The detector is Verilog, which has no --level.")
