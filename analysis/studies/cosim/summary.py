"""The verdict of a co-simulation, and its headline figures."""

from ....common.units import format_quantity as quantity
from ....digital.backend import HIGH
from ...reports.parts import Summary, Tile
from ...result import details
from .result import CosimResult, coverage
from .setting import Setting


def summary(result: CosimResult) -> Summary:
    """What was saved, what was captured, and how long the battery lasts."""
    run, power = details(result), result.power_w
    start_s, end_s = run.trace.span_s
    covered = quantity(coverage(result), "%")
    blocks = run.accounts.blocks_w
    largest = max(blocks, key=lambda name: blocks[name])
    days = quantity(result.battery_days, "days")
    verdict = (
        f"{_against_fixed(result)} The node draws {quantity(power.total, 'W')}, "
        f"{quantity(blocks[largest] / power.total, '%', 2)} of it in the {largest}, and its "
        f"battery lasts {days}."
    )
    detection = "no annotations to score them"
    if score := result.score:
        found, right = (quantity(share, "%", 4) for share in (score.sensitivity, score.precision))
        detection = f"sensitivity {found}, precision {right}"
    battery = result.design.battery
    tiles = [
        Tile("Fair saving", f"{result.fair_saving:.2f}×", f"at {covered} coverage"),
        Tile(
            "Front-end power",
            quantity(result.afe_power_w, "W"),
            f"{quantity(result.fixed_power_w, 'W')} at the best fixed setting",
        ),
        Tile(
            "Noise",
            quantity(result.noise_vrms["high"], "V"),
            f"in the high mode, with ±{quantity(result.input_range_v, 'V')} of range",
        ),
        Tile("Node power", quantity(power.total, "W"), "with the MCU and the radio"),
        Tile(
            "Battery life",
            days,
            f"{quantity(battery.capacity, 'Ah')} at {quantity(battery.voltage, 'V')}",
        ),
        Tile("Beats", f"{result.beats:,}", detection),
        Tile("Anomalies", f"{result.anomalies:,}", "episodes that could not be predicted"),
        Tile(
            "Saving over always high",
            f"{result.afe_saving:.2f}×",
            f"high for {quantity(result.duty, '%')} of the time",
        ),
        Tile(
            "SNR at the QRS",
            quantity(result.snr_db.qrs, "dB"),
            f"{quantity(result.snr_db.rest, 'dB')} elsewhere",
        ),
    ]
    source = f"{run.recording.name}, channel {run.recording.channel}"
    title = f"Co-simulation of {source}, {start_s:g} to {end_s:g} s, at the {result.level} level"
    return Summary(title, verdict, tiles)


def _against_fixed(result: CosimResult) -> str:
    """The fair saving with its coverage, the fixed setting behind it, and what follows."""
    run, whose = details(result), "annotated" if result.score else "detected"
    share = quantity(coverage(result), "%")
    captured = f"with {share} of the {whose} beats captured in the high mode"
    if coverage(result) is None:
        captured = f"but there is no {whose} beat to capture, so the saving means nothing"
    fixed = Setting._make(result.fixed_setting.values())
    is_high = fixed == run.trace.chain.settings[HIGH]
    text = (
        f"The fair saving is {result.fair_saving:.2f}×, {captured}. The best fixed setting with "
        f"the high mode's noise and range is {'that mode itself, ' if is_high else ''}{fixed}. It "
        f"draws {quantity(result.fixed_power_w, 'W')}, against "
        f"{quantity(result.afe_power_w, 'W')} here."
    )
    if result.design.controller.policy == "always_high" and not run.controller:
        return f"{text} This design never switches."
    if result.fair_saving < 1 and coverage(result) is not None:
        text += (
            " So switching is not worth having: hold that setting, or find two modes that pay "
            "with the command nanoafe tradeoff --adaptive."
        )
    return text
