"""The words of the front end's datasheet."""

import math
from functools import partial

from .....analog.front_end.standard import LIMITS
from .....analog.front_end.swing import SHORTFALL
from .....analog.lna.parameters import topology_of
from .....common.units import format_quantity
from ....measures import measure_named
from ....reports.parts import Section, Summary, Table, Tile
from ....result import details
from ..transistors import transistor_sections
from .result import FrontEndDatasheet


def summary(sheet: FrontEndDatasheet) -> Summary:
    """The verdict, the headline figures and the standard's tests."""

    def show(name: str) -> str:
        return measure_named(name).show(getattr(sheet, name), 3)

    design, process = sheet.design, sheet.design.process
    name = process.name or topology_of(sheet.design.lna).process
    devices = f"{name} {process.corner}, " * (sheet.level != "macro")
    mains = format_quantity(design.electrode.mains_frequency, "Hz")
    assumed = f"; {show('assumed_power_w')} of it assumed" if sheet.assumed_power_w else ""
    parts = f"LNA {show('lna_power_w')}, buffer {show('buffer_power_w')}, ADC {show('adc_power_w')}"
    tiles = [
        Tile("Gain", show("gain_db"), f"{show('highpass_hz')} to {show('bandwidth_hz')}"),
        Tile("Noise", show("noise_vrms"), f"{design.band}; the LNA's is {show('lna_noise_vrms')}"),
        Tile("ENOB", show("enob"), f"of {design.adc.bits}, from the codes"),
        Tile("Power", show("power_w"), parts + assumed),
        Tile("NEF", show("nef"), f"of the LNA; {show('system_nef')} for the whole"),
        Tile("CMRR", show("cmrr_db"), f"at {mains}, through unequal electrodes"),
        Tile("Supply rejection", show("psrr_db"), f"at {mains}"),
        Tile("Alias rejection", show("alias_rejection_db"), f"of what lands on {mains}"),
    ]
    failed = [test.test.lower() for test in sheet.standard if not test.passed]
    verdict = f"It passes all {len(sheet.standard)} tests for an ambulatory ECG."
    if failed:
        verdict = (
            f"It fails {len(failed)} of the {len(sheet.standard)} tests for an ambulatory ECG: "
            f"{', '.join(failed)}."
        )
    return Summary(
        f"Front end, {sheet.level} level ({devices}{process.temperature:g} °C, seed {sheet.seed})",
        f"{verdict} The limits are those of IEC 60601-2-47 as secondary sources give them, and "
        "this is no certification.",
        tiles,
        _standard(sheet),
    )


def _standard(sheet: FrontEndDatasheet) -> Table:
    rows = []
    for test, limit in zip(sheet.standard, LIMITS, strict=False):
        show = partial(measure_named(test.measure).show, digits=3)
        bound = f"{'at least' if limit.is_minimum else 'at most'} {show(test.limit)}"
        rows.append((test.test, bound, show(test.value), "passes" if test.passed else "FAILS"))
    return Table(("Test", "Limit", "Value", "Verdict"), rows)


def sections(sheet: FrontEndDatasheet) -> list[Section]:
    """The body of the report."""
    from . import plots

    design, curves = sheet.design, details(sheet)
    powers = curves.noise_powers or {}
    total = sum(powers.values())
    rows = [
        (name, format_quantity(math.sqrt(power), "V"), f"{100 * power / total:.1f} %")
        for name, power in sorted(powers.items(), key=lambda item: -item[1])
        if power > 1e-6 * total
    ]
    mains = format_quantity(design.front_end.common_mains, "V")
    return [
        Section(
            "Response",
            "From the body to the ADC's input, with any clock running and the ADC's array as a "
            "capacitor. The points are from the codes of the whole netlist.",
            partial(plots.draw_response, curves=curves, design=design),
        ),
        Section(
            "Codes",
            "Two tones through the electrodes, the LNA, any buffer and the ADC, in one transient. "
            "The ENOB counts all that the codes hold beside them, and the devices' noise.",
            partial(plots.draw_codes, curves=curves, design=design),
            height=2.8,
        ),
        Section(
            "Noise",
            f"Referred to the body, from {design.band}. Beside it, {mains} of mains on both "
            f"electrodes leaves {format_quantity(sheet.mains_v, 'V')}, if one has "
            f"{design.front_end.imbalance:.0%} more impedance than the other.",
            partial(plots.draw_noise, curves=curves, design=design),
            Table(("Source", "Noise, rms", "Share of the power"), rows),
        ),
        Section(
            "Input range and pulse",
            f"The range ends where the output falls {SHORTFALL:.0%} short of a slow ramp. The "
            "pulse is 3 mV for 100 ms, through the small-signal response.",
            partial(plots.draw_range_and_pulse, curves=curves),
        ),
        *transistor_sections(sheet.transistors),
    ]
