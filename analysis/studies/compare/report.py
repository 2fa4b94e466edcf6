"""The verdict and the report of a comparison."""

from functools import partial

from ....common.units import format_quantity as quantity
from ...reports.parts import Section, Summary, Table, Tile
from .nodes import BLOCKS, SNR_MARGIN_DB, Node
from .platforms import OnPlatform
from .result import CompareResult

_SENDS = {
    "samples": "the waveform",
    "beats": "beat times",
    "features": "features of each beat",
    "class": "each beat's class",
}


def summary(result: CompareResult) -> Summary:
    """The longest-lived nodes, the block that dominates them, and the change that buys most."""
    first, best = result.architectures[0], _node(result, result.best)
    waveform = _node(result, result.best_with_waveform)
    change = next(change for change in result.changes if change.node == best.name)
    share = getattr(best.power_w, best.dominant) / best.power_w.total
    verdict = (
        f"{_of_switching(result)} The always-on node lasts {_days(first)}. Keeping the waveform, "
        f"with an error at the QRS within {SNR_MARGIN_DB:g} dB of that node's, “{waveform.label}” "
        f"lasts {_days(waveform)}. "
        f"The best of all is “{best.label}”, at {_days(best)}. There "
        f"the {BLOCKS[best.dominant]} dominates, with {quantity(share, '%')} of the power. The "
        f"change that buys most is to {change.change[0].lower()}{change.change[1:]} "
        f"({change.key}): {quantity(change.days_gained, 'days')} more."
    )
    if any(node.battery_days > best.battery_days for node in result.architectures):
        verdict += (
            " The nodes that last longer are passed over for missing beats or finding false ones."
        )
    shown = {"Always on": first, "Best with the waveform": waveform, "Best": best}
    tiles = [
        Tile(label, _days(node), f"{quantity(node.power_w.total, 'W')}, sends {_SENDS[node.sends]}")
        for label, node in shown.items()
    ]
    read = result.recording
    span = f"{read['start_s']:g} to {read['start_s'] + read['duration_s']:g} s"
    title = f"Node architectures on {read['name']}, channel {read['channel']}, {span}"
    return Summary(title, verdict, tiles, _costs(result))


def _of_switching(result: CompareResult) -> str:
    """The fair saving, and on which platform it is worth days of battery."""
    node = _node(result, result.platforms[0].node)
    text = (
        f"Switching the front end's current and rate has a fair saving of {_saving(node)} "
        f"coverage, against the best fixed setting's {quantity(node.fixed_power_w, 'W')}"
    )
    if node.fair_saving < 1:
        return f"{text}, so it is not worth having: cosim names the setting to hold instead."
    least, most = (pick(result.platforms, key=lambda x: x.days_gained) for pick in (min, max))
    if most.days_gained < 1:
        return f"{text}. That is worth under a day of battery: the MCU and the radio decide."
    text += f". That is worth {_gain(most.days_gained)} of battery with {_with(most)}"
    if least.days_gained < 1:
        text += f", but under a day with {_with(least)}"
    return f"{text}."


def _with(row: OnPlatform) -> str:
    return f"“{row.label}” sending {_SENDS[row.sends]}"


def _saving(node: Node) -> str:
    return f"{node.fair_saving:.2f}× at {quantity(node.coverage, '%')}"


def _gain(days: float) -> str:
    return f"{days:+,.{2 if abs(days) < 10 else 0}f} days"


def _costs(result: CompareResult) -> Table:
    columns = ("Architecture", "Front end", "Processing", "MCU", "Radio", "Battery", "Data rate")
    rows = [
        (
            node.label,
            quantity(node.power_w.front_end, "W"),
            quantity(node.power_w.processing, "W", 4),
            quantity(node.power_w.mcu, "W", 4),
            quantity(node.power_w.radio, "W"),
            _days(node),
            quantity(node.data_rate_bps, "bit/s"),
            f"QRS at {quantity(node.kept_db, 'dB', 2)}" if node.snr_db else node.sends,
        )
        for node in result.architectures
    ]
    return Table((*columns, "Keeps"), rows)


def sections(result: CompareResult) -> list[Section]:
    """Power by block, what each node keeps, and what each change would buy."""
    from . import plots

    power = (
        "All share one front end, MCU, radio and battery. The first three stream to the MCU by "
        "DMA; the others let it sleep between bursts. A2F includes a front end in its low mode and "
        "the QRS detector, which place its windows."
    )
    reference = {"annotations": "the annotations", "always_on": "the always-on node's beats"}
    kept = (
        f"Sensitivity and precision are the QRS detector's, against {reference[result.reference]}; "
        "the command a2f scores the classifier. The fair saving, over the best fixed setting, "
        "stands beside its coverage, the share of beats captured in the high mode. The SNR is that "
        "of the samples sent, near the R peaks and elsewhere, and the shape error is what skipped "
        "samples and a narrower band change in the QRS."
    )
    changes = (
        "Each row is the whole node run again with one key changed. A lower current in the LNA "
        "also adds noise, which cosim shows; the others leave the signal as it is."
    )
    platforms = (
        "Two switching nodes, run again with each MCU and radio. The last columns are the battery "
        "life that switching adds over the best fixed setting, and the life that a front end of no "
        "power would add. Where that is under a day, work on the MCU or the radio first."
    )
    draw = partial(plots.draw_power, nodes=result.architectures)
    return [
        Section("Power by block", power, draw, height=4.2),
        Section("What each keeps of the signal", kept, table=_kept(result)),
        Section("When the front end matters", platforms, table=_platforms(result)),
        Section("What would buy the most", changes, table=_changes(result)),
    ]


def _kept(result: CompareResult) -> Table:
    columns = ("Architecture", "Sends", "SNR, QRS", "SNR, rest", "Shape error", "Sensitivity")
    rows = [
        (
            node.label,
            _SENDS[node.sends],
            quantity(node.snr_db.qrs if node.snr_db else None, "dB"),
            quantity(node.snr_db.rest if node.snr_db else None, "dB"),
            quantity(node.shape_error.qrs if node.shape_error else None, "%"),
            quantity(node.sensitivity, "%", 4),
            quantity(node.precision, "%", 4),
            _saving(node),
            f"{node.afe_saving:.2f}×",
        )
        for node in result.architectures
    ]
    return Table((*columns, "Precision", "Fair saving at coverage", "Over always high"), rows)


def _platforms(result: CompareResult) -> Table:
    columns = ("MCU and radio", "Sends", "Power", "Battery", "Front end's share")
    rows = [
        (
            row.label,
            _SENDS[row.sends],
            quantity(row.power_w, "W"),
            quantity(row.battery_days, "days"),
            quantity(row.front_end_share, "%"),
            _gain(row.days_gained),
            _gain(row.days_if_free),
        )
        for row in result.platforms
    ]
    return Table((*columns, "From switching", "From a free front end"), rows)


def _changes(result: CompareResult) -> Table:
    rows = [
        (_node(result, each.node).label, each.change, each.key, _gain(each.days_gained))
        for each in result.changes
    ]
    return Table(("Node", "Change", "Key", "Battery life"), rows)


def _node(result: CompareResult, name: str) -> Node:
    return next(node for node in result.architectures if node.name == name)


def _days(node: Node) -> str:
    return quantity(node.battery_days, "days")
