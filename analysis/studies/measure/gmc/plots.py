"""The plots of the Gm-C's datasheet."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from .....analog.gmc.benches import TOLERANCE_DB, Response, slope_db
from .....analog.gmc.noise import OutputNoise
from .....analog.gmc.spread import Condition
from .....common.units import format_quantity
from ....reports.style import GREEN, GREY, ORANGE, si_axis


def draw_bode(figure: Figure, response: Response) -> None:
    """Gain and phase, from two decades under the cut-off to four above it."""
    ratio = response.frequency_hz / response.cutoff_hz
    shown = (ratio > 1e-2) & (ratio < 1e4)
    curves = {"Gain (dB)": response.gain_db, "Phase (°)": response.phase_deg}
    mark = f"cut-off, {format_quantity(response.cutoff_hz, 'Hz')}"
    for axes, (label, curve) in zip(figure.subplots(1, 2), curves.items(), strict=True):
        axes.semilogx(response.frequency_hz[shown], curve[shown])
        axes.axvline(response.cutoff_hz, color=ORANGE, linestyle="--", label=mark)
        axes.set(xlabel="Frequency", ylabel=label)
        si_axis(axes.xaxis, "Hz")
    figure.axes[0].legend(loc="upper right")


def draw_linearity(figure: Figure, response: Response) -> None:
    """The DC transfer and its slope, with the input range shaded."""
    transfer, slope = figure.subplots(1, 2)
    transfer.plot(response.input_v, response.output_v)
    transfer.set(ylabel="Output")
    si_axis(transfer.yaxis, "V")
    slope.plot(response.input_v, slope_db(response.input_v, response.output_v))
    lowest = -max(4 * TOLERANCE_DB, 2 * response.gain_error_db)
    slope.set(ylabel="Slope (dB)", ylim=(lowest, 2 * TOLERANCE_DB))
    for bound in (-TOLERANCE_DB, TOLERANCE_DB):
        slope.axhline(bound, color=GREY, linestyle="--")
    reach = response.amp_max_v
    for axes in (transfer, slope):
        label = f"input range, ±{format_quantity(reach, 'V')}"
        axes.axvspan(-reach, reach, color=GREEN, alpha=0.12, label=label)
        axes.set(xlabel="Input")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        si_axis(axes.xaxis, "V")
    transfer.legend(loc="upper left")


def draw_noise(figure: Figure, spectrum: OutputNoise) -> None:
    """The output's noise density."""
    axes = figure.subplots()
    axes.loglog(spectrum.frequency_hz, spectrum.density_v_rthz)
    axes.set(xlabel="Frequency", ylabel="Output noise")
    si_axis(axes.xaxis, "Hz")
    si_axis(axes.yaxis, "V/√Hz")


def draw_temperature(figure: Figure, conditions: Sequence[Condition], limit_hz: float) -> None:
    """The cut-off against temperature, beside the slowest wavelet's frequency."""
    axes = figure.subplots()
    celsius = [case.process.temperature for case in conditions]
    axes.semilogy(celsius, _values(conditions, "cutoff_hz"), marker="o")
    axes.axhline(limit_hz, color=ORANGE, linestyle="--", label="slowest wavelet")
    axes.set(xlabel="Temperature (°C)", ylabel="Cut-off")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    si_axis(axes.yaxis, "Hz")
    axes.legend(loc="upper left")


def draw_mismatch(figure: Figure, chips: Sequence[Condition]) -> None:
    """Histograms of the cut-off and the offset."""
    panels = (("Cut-off", "cutoff_hz", "Hz"), ("Offset", "offset_v", "V"))
    for axes, (label, name, unit) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.hist(_values(chips, name), bins=10, rwidth=0.9)
        axes.set(xlabel=label, ylabel="Chips")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        si_axis(axes.xaxis, unit)


def _values(conditions: Sequence[Condition], name: str) -> list[float]:
    return [getattr(case.response, name) for case in conditions]
