"""The words and tables of an `info` result."""

from functools import partial

from ....common.units import format_quantity as quantity
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .result import InfoResult

_CHANNELS_SHOWN = 32
_NAME_SHOWN = 40


def summary(result: InfoResult) -> Summary:
    """Channel, rate and unit, each with its reason, and the file's channels."""
    read = result.recording
    verdict = f"Read as {result.file_format}"
    if result.needs:
        verdict += f", but it cannot be used without {' and '.join(result.needs)}."
    else:
        verdict += (
            f": {read['duration_s']:,.6g} s, with peaks of about {quantity(result.peak_v, 'V')}."
        )
    values = {
        "channel": read["channel"] and read["channel"][:_NAME_SHOWN],
        "rate": read["fs_hz"] and quantity(read["fs_hz"], "Hz", 6),
        "unit": read["unit"],
    }
    tiles = [
        Tile(
            subject.capitalize(), value or "not settled", _in_brief(result.reasons.get(subject, ""))
        )
        for subject, value in values.items()
    ]
    if result.samples is not None:
        tiles.append(Tile("Samples", f"{result.samples:,}", f"{result.missing:,} missing"))
    if result.reference_beats is not None:
        tiles.append(Tile("Reference beats", f"{result.reference_beats:,}", "They only score."))
    rows = [
        [str(channel["index"]), channel["name"][:_NAME_SHOWN], channel["unit"] or "none"]
        for channel in result.channels[:_CHANNELS_SHOWN]
    ]
    if (more := len(result.channels) - len(rows)) > 0:
        rows.append(["", f"and {more:,} more", ""])
    return Summary(result.name, verdict, tiles, Table(("Index", "Channel", "Stated unit"), rows))


def sections(result: InfoResult) -> list[Section]:
    """The signal as it was read, if a channel was."""
    from . import plots

    reading = details(result)
    if reading.values is None:
        return []
    text = "The whole recording, and a short stretch in which to check the rate and the size."
    return [
        Section(
            "The signal as read", text, partial(plots.draw_overview, reading=reading), height=4.4
        )
    ]


def _in_brief(reason: str) -> str:
    """A reason's first sentence; the rest of a long one is among the warnings."""
    return reason.partition(". ")[0].rstrip(".") + "." if reason else ""
