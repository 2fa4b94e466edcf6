"""What the Gm-C's datasheet says."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from .....analog.gmc.benches import TOLERANCE_DB
from .....analog.gmc.circuit import PROCESS
from .....analog.gmc.noise import NOISE_BAND_HZ
from .....analog.gmc.spread import Condition
from .....common.units import format_quantity as quantity
from ....measures import measure_named
from ....reports.parts import Section, Summary, Table, Tile
from ....result import details
from ..transistors import transistor_sections
from .result import GmcDatasheet

# One period in the 2.56 s window of activity recognition (Manokhin et al., section 4.1).
SLOWEST_WAVELET_HZ = 1 / 2.56

_COLUMNS = {
    **{"Cut-off": "cutoff_hz", "Gain error": "gain_error_db", "Input range": "amp_max_v"},
    **{"Offset": "offset_v", "Power": "power_w"},
}


def summary(sheet: GmcDatasheet) -> Summary:
    """The figures, and whether the circuit integrates the slowest wavelet."""
    side = "under" if sheet.cutoff_hz < SLOWEST_WAVELET_HZ else "above"
    verdict = (
        f"The cut-off is {quantity(sheet.cutoff_hz, 'Hz')}, {side} the slowest wavelet's "
        f"{quantity(SLOWEST_WAVELET_HZ, 'Hz')}, for {quantity(sheet.power_w, 'W')}. "
        f"{_setting(sheet)}"
    )
    tiles = [
        Tile("Cut-off", quantity(sheet.cutoff_hz, "Hz"), "3 dB under the DC gain"),
        Tile("Gain error", quantity(sheet.gain_error_db, "dB"), "at DC"),
        Tile("Input range", f"±{quantity(sheet.amp_max_v, 'V')}", f"within {TOLERANCE_DB} dB"),
        Tile("Power", quantity(sheet.power_w, "W"), "with the reference current"),
        Tile("Figure of merit", f"{quantity(sheet.figure_of_merit)} V/(Hz·dB)", "higher is better"),
        Tile("Offset", quantity(sheet.offset_v, "V"), "output less input"),
    ]
    if sheet.noise_vrms is not None:
        band = " to ".join(quantity(edge, "Hz") for edge in NOISE_BAND_HZ)
        tiles.append(Tile("Output noise", quantity(sheet.noise_vrms, "Vrms"), band))
    if sheet.cutoff_sigma_hz is not None:
        tiles.append(Tile("Cut-off σ", quantity(sheet.cutoff_sigma_hz, "Hz"), "under mismatch"))
        tiles.append(Tile("Offset σ", quantity(sheet.offset_sigma_v, "V"), "under mismatch"))
    table = _table([case for case in details(sheet).conditions if case.varies != "mismatch"])
    netlist = sheet.design.gmc.netlist_file
    title = f"Gm-C of {Path(netlist).name}" if netlist else f"Gm-C integrator, {sheet.level} level"
    return Summary(title, verdict, tiles, table)


def sections(sheet: GmcDatasheet) -> list[Section]:
    """The plots: two always, and those of the slow benches that ran."""
    from . import plots

    found = [
        Section(
            "Frequency response",
            "The OTA follows its own output. Well above the cut-off, the circuit integrates.",
            partial(plots.draw_bode, response=details(sheet).response),
        ),
        Section(
            "Linearity",
            f"The input range is as far as the input can go both ways with the DC slope within "
            f"{TOLERANCE_DB} dB of one. Voltages are about the common mode.",
            partial(plots.draw_linearity, response=details(sheet).response),
        ),
    ]
    if noise := details(sheet).noise:
        text = "At the output of the closed loop, with the reset open."
        found.append(Section("Noise", text, partial(plots.draw_noise, spectrum=noise)))
    if measured := _measured(sheet, "temperature"):
        text = "The steered share of the current is exponential in Vgc over kT/q, and Vgc is fixed."
        draw = partial(plots.draw_temperature, conditions=measured, limit_hz=SLOWEST_WAVELET_HZ)
        found.append(Section("Temperature", text, draw))
    if measured := _measured(sheet, "mismatch"):
        text = f"{len(measured)} chips, each with every device drawn from its own spread."
        found.append(Section("Mismatch", text, partial(plots.draw_mismatch, chips=measured)))
    return found + transistor_sections(sheet.transistors)


def _setting(sheet: GmcDatasheet) -> str:
    process = sheet.design.process
    conditions = [quantity(process.temperature, "°C")]
    if sheet.transistors:
        matching = f"mismatch seed {sheet.seed}" if process.mismatch else "matched devices"
        conditions = [process.name or PROCESS, process.corner, *conditions, matching]
    biases = (
        f"{name.capitalize()} {quantity(details(sheet).biases[name], 'V', 4)}"
        for name in (("vcm",) if sheet.design.gmc.netlist_file else ("vgc", "vt2", "vcm"))
    )
    return f"Conditions: {', '.join([*conditions, *biases])}."


def _measured(sheet: GmcDatasheet, varies: str) -> list[Condition]:
    return [case for case in details(sheet).conditions if case.varies == varies and case.response]


def _table(conditions: Sequence[Condition]) -> Table | None:
    rows = [
        [
            case.process.corner
            if case.varies == "corner"
            else quantity(case.process.temperature, "°C"),
            *(
                measure_named(key).show(getattr(case.response, key, None), 3)
                for key in _COLUMNS.values()
            ),
        ]
        for case in conditions
    ]
    return Table(["Condition", *_COLUMNS], rows) if rows else None
