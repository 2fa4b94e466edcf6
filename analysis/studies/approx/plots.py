"""The plots of an `approx` result."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, PercentFormatter, StrMethodFormatter

from ....digital.approximate.parameters import SAMPLE, STAGES
from ...reports.style import BLUE, GREEN, GREY, INK, ORANGE, RED, literal, si_axis
from ...result import details
from .result import ApproxResult
from .waveforms import Waves

LOST_COLUMNS = 3
_PAIR = (("Accurate", INK), ("Chosen", ORANGE))
_TIMES = StrMethodFormatter("{x:g}×")
_ZOOM_TO = 0.95  # peak accuracy
_LINEAR_TO = 20  # a larger saving would flatten the other stages' curves


def draw_front(figure: Figure, result: ApproxResult) -> None:
    """Each design's saving against its peak accuracy, in full and near 100 %, and its PSNR."""
    designs, limits = result.designs, result.constraints
    on_front = sorted((d for d in designs if d["on_front"]), key=lambda d: d["energy_reduction"])
    groups = (
        ("Fails the constraints", [d for d in designs if not d["meets_constraints"]], ".", GREY),
        ("Meets them", [d for d in designs if d["meets_constraints"]], ".", BLUE),
        ("Front", on_front, "+-", GREEN),
        ("Chosen", [result.best], "*", RED),
    )
    panels = figure.subplots(1, 3)
    for axes, key in zip(panels, ("peak_accuracy", "peak_accuracy", "psnr_db"), strict=True):
        for label, rows, marker, colour in groups:
            rows = [d for d in rows if axes is not panels[1] or d[key] >= _ZOOM_TO]
            points = [d["energy_reduction"] for d in rows], [d[key] for d in rows]
            style = marker[0] if key == "psnr_db" else marker
            size = 11 if marker == "*" else 6
            name = label if axes is panels[0] else None
            axes.plot(*points, style, color=colour, markersize=size, label=name)
        floor = limits["min_psnr_db" if key == "psnr_db" else "min_accuracy"]
        if floor is not None and (axes is not panels[1] or floor >= _ZOOM_TO):
            name = "Constraint" if axes is panels[0] else None
            axes.axhline(floor, color=ORANGE, linestyle="--", linewidth=1, label=name, zorder=1)
        axes.set_xlabel("Energy reduction")
        axes.xaxis.set_major_formatter(_TIMES)
    panels[0].set(title="Peak accuracy", ylim=(-0.04, 1.04))
    panels[1].set(title="Peak accuracy, enlarged", ylim=(_ZOOM_TO - 0.002, 1.003))
    for axes in panels[:2]:
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panels[2].set_title("PSNR after the high-pass")
    panels[2].yaxis.set_major_formatter(StrMethodFormatter("{x:g} dB"))
    if not any(math.isfinite(design["psnr_db"]) for design in designs):
        panels[2].clear()
        panels[2].set_axis_off()
        panels[2].text(0.5, 0.5, "The filters are exact\nin every design.", ha="center")
    figure.legend(loc="outside upper center", ncols=5)


def draw_resilience(figure: Figure, result: ApproxResult) -> None:
    """Quality and saving as each stage alone takes more approximate bits."""
    titles = {
        "peak_accuracy": "Peak accuracy",
        "energy_reduction": "Energy reduction of the stage",
        "psnr_db": "PSNR after the high-pass",
        "ssim": "SSIM after the high-pass",
    }
    panels = dict(zip(titles, figure.subplots(2, 2).flat, strict=True))
    for key, axes in panels.items():
        for stage in STAGES[:2] if key in ("psnr_db", "ssim") else STAGES:
            rows = [row for row in result.resilience if row["stage"] == stage]
            label = stage if key == "peak_accuracy" else None
            axes.plot([row["lsbs"] for row in rows], [row[key] for row in rows], ".-", label=label)
        axes.set(title=titles[key], xlabel="Approximate bits")
        axes.xaxis.set_major_locator(MultipleLocator(4))
    panels["peak_accuracy"].yaxis.set_major_formatter(PercentFormatter(1))
    if panels["energy_reduction"].get_ylim()[1] > _LINEAR_TO:
        panels["energy_reduction"].set_yscale("log")
    panels["energy_reduction"].yaxis.set_major_formatter(_TIMES)
    panels["psnr_db"].yaxis.set_major_formatter(StrMethodFormatter("{x:g} dB"))
    figure.legend(loc="outside upper center", ncols=len(STAGES))


def draw_waveforms(figure: Figure, result: ApproxResult) -> None:
    """The input, and both designs at the two points where quality is judged."""
    waves = details(result).overview
    source, band, integrator = figure.subplots(3, 1, sharex=True)
    volts = waves.samples * (result.design.approx.full_scale / 2 ** (SAMPLE - 1))
    source.plot(waves.time_s, volts, color=BLUE, linewidth=1)
    source.set_ylabel("Input")
    si_axis(source.yaxis, "V")
    for values, (_, colour) in zip(waves.band, _PAIR, strict=True):
        band.plot(waves.time_s, values, color=colour, linewidth=0.9)
    band.set_ylabel("High-pass (counts)")
    _integrator(integrator, waves, labelled=True)
    integrator.set(ylabel="Integrator (counts)", xlabel="Time (s)")
    figure.align_ylabels()
    figure.legend(loc="outside upper center", ncols=2)


def draw_lost_beats(figure: Figure, result: ApproxResult) -> None:
    """The integrator round each beat on which the two designs differ."""
    drawn = details(result).drawn
    rows, columns = math.ceil(len(drawn) / LOST_COLUMNS), min(LOST_COLUMNS, len(drawn))
    for index, waves in enumerate(drawn):
        axes = figure.add_subplot(rows, columns, index + 1)
        _integrator(axes, waves, labelled=not index)
        axes.set_title(literal(waves.title))
    figure.supxlabel("Time (s)", fontsize=9)
    figure.supylabel("Integrator (counts)", fontsize=9)
    figure.legend(loc="outside upper center", ncols=2)


def _integrator(axes: Axes, waves: Waves, labelled: bool) -> None:
    top = max(int(np.max(waves.integrator)), 1)
    for index, (label, colour) in enumerate(_PAIR):
        name = label if labelled else None
        axes.plot(waves.time_s, waves.integrator[index], color=colour, linewidth=0.9, label=name)
        beats_s = waves.beats_s[index]
        axes.plot(beats_s, np.full(len(beats_s), top * (1.26 - 0.14 * index)), "v", color=colour)
    axes.margins(y=0.08)
    axes.ticklabel_format(axis="x", useOffset=False)
