"""The words of the ADC's datasheet."""

from functools import partial
from pathlib import Path

from .....analog.adc import linearity
from .....analog.adc.bench import Measured
from .....analog.adc.circuit import PROCESS
from .....common.units import format_quantity
from ....reports.parts import Section, Summary, Table, Tile
from ....result import details
from .result import AdcDatasheet


def summary(sheet: AdcDatasheet) -> Summary:
    """The verdict and the headline figures."""
    process = sheet.design.process
    devices = f"{process.name or PROCESS} {process.corner}, " if sheet.level == "transistor" else ""
    rate = format_quantity(sheet.sample_rate_hz, "S/s")
    power = format_quantity(sheet.power_w, "W")
    per_step = sheet.power_w / sheet.sample_rate_hz / 2**sheet.enob
    tiles = [
        Tile("ENOB", f"{sheet.enob:.2f} bits", f"SNDR {sheet.sndr_db:.1f} dB"),
        Tile("SFDR", f"{sheet.sfdr_db:.1f} dB", "full-scale sine"),
        Tile("DNL", f"{sheet.dnl_lsb:.2f} LSB", f"worst; {sheet.missing_codes} missing codes"),
        Tile("INL", f"{sheet.inl_lsb:.2f} LSB", "worst, end-point fit"),
        Tile("Power", power, f"{format_quantity(per_step, 'J')} a conversion step"),
        Tile(
            "Step",
            format_quantity(sheet.lsb_v, "V", digits=4),
            f"noise {format_quantity(sheet.noise_vrms, 'V')} rms",
        ),
    ]
    if sheet.transient_power_w is not None:
        agreement = f"codes within {sheet.transient_code_error_lsb:.2f} LSB of the edges"
        tiles.append(
            Tile("Whole conversions", format_quantity(sheet.transient_power_w, "W"), agreement)
        )
    netlist = sheet.design.adc.netlist_file
    title = f"ADC of {Path(netlist).name}" if netlist else f"SAR ADC, {sheet.level} level"
    return Summary(
        f"{title} ({devices}{process.temperature:g} °C, seed {sheet.seed})",
        f"{sheet.enob:.2f} effective bits of {sheet.bits}, for {power} at {rate}.",
        tiles,
    )


def sections(sheet: AdcDatasheet) -> list[Section]:
    """The body of the report."""
    from . import plots

    measured, is_own = details(sheet), bool(sheet.design.adc.netlist_file)
    logic = "The logic and the clocks are off the chip, and draw nothing."
    if sheet.design.adc.logic_energy or sheet.design.adc.logic_leakage:
        logic = "It includes the gates that the logic drives, and the allowance for its register."
    return [
        Section(
            "Linearity",
            "The edges are searched for by whole conversions in ngspice."
            if is_own
            else "The edges follow from bit weights measured in ngspice, and whole conversions "
            "on each side of three of them agree. Another seed draws other capacitors.",
            partial(plots.draw_linearity, edges=measured.edges),
            height=4.2,
        ),
        Section(
            "Spectrum",
            f"A full-scale sine through those edges, {linearity.SAMPLES:,} samples with no window. "
            "The converter's noise is added as a flat floor.",
            partial(plots.draw_spectrum, measured=measured, sample_rate_hz=sheet.sample_rate_hz),
        ),
        Section(
            "Energy",
            "The charge drawn from the vdd pin in a period, over 48 conversions of a sine."
            if is_own
            else f"The charge drawn from the supply, which is also the reference. {logic} The "
            "power above is the mean over the sine's codes.",
            partial(plots.draw_energy, energy_j=measured.energy_j),
            _power_and_noise(sheet, measured),
            height=2.6,
        ),
    ]


def _power_and_noise(sheet: AdcDatasheet, measured: Measured) -> Table:
    resting_w = measured.resting_energy_j * sheet.sample_rate_hz + sheet.static_power_w
    rows = [
        ("Power with 0 V in", resting_w, "W"),
        ("Leakage, included in the power", sheet.static_power_w, "W"),
        ("Comparator noise, rms", measured.comparator_noise_vrms, "V"),
        ("kT/C noise, rms", measured.sampling_noise_vrms, "V"),
        ("Comparator offset", sheet.offset_v, "V"),
    ]
    cells = [(name, format_quantity(value, unit)) for name, value, unit in rows]
    return Table(("Quantity", "Value"), cells)
