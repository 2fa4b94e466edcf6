"""What the LNA's datasheet says."""

from functools import partial
from pathlib import Path

from .....analog.lna.figures import CHIPS, THD_DRIVE
from .....analog.lna.parameters import is_published, topology_of
from .....analog.lna.tones import MAINS_HZ
from .....analog.lna.warnings import OPTIMISTIC_NOISE
from .....common.units import format_quantity
from ....reports.parts import Section, Summary, Table, Tile
from ....result import details
from ..transistors import transistor_sections
from .result import LnaDatasheet

_STAGES = {
    "electrode": "the noise in the electrodes",
    "thermal": "the amplifier's thermal noise",
    "flicker": "the amplifier's flicker noise",
    "aliasing": "noise that sampling folds into the band",
    "comparator": "the ADC's own noise",
    "quantisation": "the ADC's quantisation",
}


def summary(sheet: LnaDatasheet) -> Summary:
    """The verdict and the headline figures."""
    budget, netlist = sheet.noise_budget, sheet.design.lna.netlist_file
    largest = budget.stages[0]
    lna, process = sheet.design.lna, sheet.design.process
    title = f"{lna.topology.replace('_', '-').capitalize()} LNA, {sheet.level} level"
    if netlist:
        title = f"LNA of {Path(netlist).name}"
    elif sheet.level == "transistor":
        name = process.name or topology_of(lna).process
        title += f" ({name} {process.corner}, {process.temperature:g} °C)"
    verdict = (
        f"{format_quantity(sheet.gain_db, 'dB')} up to {format_quantity(sheet.bandwidth_hz, 'Hz')}"
        f", with {format_quantity(sheet.noise_vrms, 'V')} rms of noise for "
        f"{format_quantity(sheet.power_w, 'W')}. With the electrodes and the ADC the noise is "
        f"{format_quantity(budget.total_vrms, 'V')} rms, whose largest source is "
        f"{_STAGES[largest.name]} ({format_quantity(largest.share, '%', 2)} of the noise power)."
    )
    if is_published(lna):
        fitted = "The macro model is fitted to the published chip."
        verdict += f" {fitted if sheet.level == 'macro' else OPTIMISTIC_NOISE}"
    return Summary(title, verdict, [*_tiles(sheet), *_full_tiles(sheet)])


def _tiles(sheet: LnaDatasheet) -> list[Tile]:
    quantity = format_quantity
    highpass = f"from {quantity(sheet.highpass_hz, 'Hz')}" if sheet.highpass_hz else "from DC"
    return [
        Tile("Gain", quantity(sheet.gain_db, "dB"), "at 10 Hz"),
        Tile("Bandwidth", quantity(sheet.bandwidth_hz, "Hz"), highpass),
        Tile("Noise density", quantity(sheet.noise_density_v_rthz, "V") + "/√Hz", "at 100 Hz"),
        Tile(
            "Noise", quantity(sheet.noise_vrms, "V") + " rms", f"{sheet.design.band}, at the input"
        ),
        Tile("1/f corner", quantity(sheet.flicker_corner_hz, "Hz"), "without chopping"),
        Tile(
            "Power", quantity(sheet.power_w, "W"), f"tail set to {quantity(sheet.current_a, 'A')}"
        ),
        Tile("NEF", quantity(sheet.nef), f"PEF {quantity(sheet.pef)}"),
        Tile("Input impedance", quantity(sheet.zin_ohm, "Ω"), "at 10 Hz"),
        Tile("CMRR", quantity(sheet.cmrr_db, "dB"), "at 50 Hz, one chip with mismatch"),
    ]


def _full_tiles(sheet: LnaDatasheet) -> list[Tile]:
    tiles = []
    if sheet.thd is not None:
        tiles.append(Tile("THD", f"{100 * sheet.thd:.2g} %", "at half the output's limit"))
    if sheet.cmrr_worst_db is not None:
        worst = format_quantity(sheet.cmrr_worst_db, "dB")
        tiles.append(Tile("Worst CMRR", worst, f"of {CHIPS} chips"))
    if sheet.current_step_v is not None:
        steps = f"{sheet.current_step_v / details(sheet).lsb_v:.2g} LSB at the next sample"
        tiles.append(Tile("Current step", format_quantity(sheet.current_step_v, "V"), steps))
    return tiles


def sections(sheet: LnaDatasheet) -> list[Section]:
    """The plots and tables."""
    from . import plots

    curves, adc = details(sheet), sheet.design.adc
    found = [
        Section(
            "Bode plot",
            "The line is the small-signal response. The dots are tones in a transient, with any "
            "clock running.",
            partial(plots.draw_bode, curves=curves),
        ),
        Section(
            "Noise spectrum",
            "At the input, from the periodic analysis if the amplifier uses the clock.",
            partial(plots.draw_noise, curves=curves, band=sheet.design.band),
        ),
        Section(
            "Noise budget",
            f"From {sheet.design.band}, at the input; the parts add as squares to "
            f"{format_quantity(sheet.noise_budget.total_vrms, 'V')} rms. The ADC has "
            f"{adc.bits} bits at {format_quantity(adc.sample_rate, 'S/s')}"
            ", and the noise of adc.comparator_noise. More gain or a faster rate lowers its share.",
            partial(plots.draw_budget, budget=sheet.noise_budget),
            height=1.4 + 0.2 * max(len(sheet.noise_budget.devices), 6),
        ),
        Section("Loops and limits", table=_limits(sheet)),
    ]
    return found + _full_sections(sheet) + transistor_sections(sheet.transistors)


def _full_sections(sheet: LnaDatasheet) -> list[Section]:
    from . import plots

    curves, found = details(sheet), []
    if not curves.distortions and not curves.current_step:
        return [Section("Slow benches", "--full adds distortion, a current step and more chips.")]
    if THD_DRIVE in curves.distortions:
        found.append(
            Section(
                "Linearity and spectrum",
                f"A tone of {MAINS_HZ:g} Hz. The spectrum is at half the output's limit. Below "
                "about −90 dB, what shows is the simulator's own error.",
                partial(plots.draw_linearity, curves=curves, drive=THD_DRIVE),
            )
        )
    if curves.current_step:
        found.append(
            Section(
                "Settling after a current step",
                "The tail current steps from its lowest to its highest and back, on a chip with "
                "mismatch. The line is the output less what it would have been.",
                partial(plots.draw_settling, curves=curves, rate=sheet.design.adc.sample_rate),
            )
        )
    return found


def _limits(sheet: LnaDatasheet) -> Table:
    def either_way(volts: float | None) -> str:
        return "n/a" if volts is None else f"±{format_quantity(volts, 'V')}"

    phase = sheet.servo_phase_margin_deg
    rows = [
        ("Output limit", either_way(sheet.output_limit_v)),
        ("Ripple, peak to peak, one chip with mismatch", format_quantity(sheet.ripple_vpp, "V")),
        ("Servo: offset that it cancels", either_way(sheet.servo_range_v)),
        ("Servo: phase margin", "n/a" if phase is None else f"{phase:.0f}°"),
        ("Boost: gain margin on the skin", format_quantity(sheet.boost_gain_margin_db, "dB")),
        ("Boost: gain margin with a lead off", format_quantity(sheet.boost_open_margin_db, "dB")),
    ]
    if sheet.assumed_power_w is not None:
        assumed = format_quantity(sheet.assumed_power_w, "W")
        rows.append(("Power that is assumed, for the oscillator and the logic", assumed))
    if cmrrs := details(sheet).cmrrs_db:
        rows.append(("CMRR of each chip", ", ".join(f"{db:.0f}" for db in cmrrs) + " dB"))
    return Table(("Figure", "Value"), rows)
