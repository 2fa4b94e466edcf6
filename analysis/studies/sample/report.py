"""The words and tables of a `sample` result."""

from functools import partial

from ....common.units import format_quantity as quantity
from ...reports.parts import Section, Summary, Table, Tile
from ...result import details
from .result import SampleResult

_METHODS = {"fixed": "a fixed threshold", "tracking": "thresholds that follow the noise"}


def summary(result: SampleResult) -> Summary:
    """A row for each rate, in which a saving always stands beside its loss."""
    first, read = result.rates[0], result.recording
    verdict = (
        f"With {_METHODS[result.method]}, falling to 1/{first['divide']} of the rate saves "
        f"{quantity(first['samples_saved'], '%')} of the samples"
    )
    if first["signal_loss"] is not None:
        verdict += f" and loses {quantity(first['signal_loss'], '%')} of the relevant ones"
    span = f"{quantity(read['duration_s'], 's')} of channel {read['channel']}"
    tiles = [
        Tile("Full rate", quantity(read["fs_hz"], "S/s"), span),
        Tile("Relevant samples", f"above {quantity(result.threshold_v, 'V')}"),
        Tile("ADC at full rate", quantity(result.uniform["adc_power_w"], "W"), result.hardware),
        Tile("Radio at full rate", quantity(result.uniform["radio_power_w"], "W"), result.hardware),
    ]
    shown = [("Samples saved", "samples_saved", "%"), ("Signal lost", "signal_loss", "%")]
    if result.method != "fixed":
        shown.append(("Fixed loses at that saving", "fixed_loss_at_same_saving", "%"))
    shown += [("ADC", "adc_power_w", "W"), ("Radio", "radio_power_w", "W")]
    rows = [
        [f"1/{rate['divide']}", *(quantity(rate[key], unit) for _, key, unit in shown)]
        for rate in result.rates
    ]
    table = Table(["Quiet rate", *(label for label, _, _ in shown)], rows)
    return Summary(f"Adaptive sampling of {details(result).name}", f"{verdict}.", tiles, table)


def sections(result: SampleResult) -> list[Section]:
    """The samples themselves, the trade-off of both methods, and the power."""
    from . import plots

    divide = max(rate["divide"] for rate in result.rates)
    parts = [
        Section(
            "Samples taken",
            f"A short stretch with the quiet rate at 1/{divide}. A relevant sample "
            "is lost when the signal crosses the threshold while the ADC is waiting.",
            partial(plots.draw_stretch, result=result),
        )
    ]
    if result.rates[0]["signal_loss"] is not None:
        parts.append(
            Section(
                "Loss against saving",
                "Both methods as the quiet rate falls. The paper counts only the samples above the "
                "threshold; the right panel also counts those as far below the mean.",
                partial(plots.draw_trade_off, result=result),
            )
        )
    text = f"The hardware is {details(result).hardware}. The MCU is not counted."
    return [*parts, Section("Power", text, partial(plots.draw_power, result=result), height=2.6)]
