"""Curves, heat maps and histograms of one measure."""

import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

from ...reports.style import BLUE, INK, RED, literal, si_axis
from ...reports.terminal import printable
from .axes import Axis

_UNSCALED = ("dB", "°C", "°", "rad", "bits", "days", "LSB", "%", "×")
_MAX_MARKERS = 30
_MAX_NAMED_TICKS = 50
_LOG_SPAN = 30
_LETTERS_ACROSS, _LETTER_INCHES = 100, 0.075


class Plotted(NamedTuple):
    """What a plot shows, and the limits of its spec."""

    name: str
    unit: str
    limits: Sequence[float]


def draw_curves(figure: Figure, measure: Plotted, axes: Sequence[Axis], values: np.ndarray) -> None:
    """The measure along the first axis, with a curve for each value of the second."""
    plot = figure.subplots()
    x, order = _along(plot, "x", axes[0])
    marker = "o" if len(x) <= _MAX_MARKERS or not axes[0].is_numeric else ""
    style = {"marker": marker, "markersize": 4, "linestyle": "-" if axes[0].is_numeric else ""}
    lines = plot.plot(x, values[order], **style)
    if len(axes) > 1:
        _legend(plot, lines, [axes[1].label(value) for value in axes[1].values], axes[1].key)
    _show_measure(plot, "y", measure, values)


def draw_heat_map(
    figure: Figure, measure: Plotted, axes: Sequence[Axis], values: np.ndarray
) -> None:
    """The measure over two axes. A point without a value is blank."""
    plot = figure.subplots()
    (x, across), (y, up) = _along(plot, "x", axes[0]), _along(plot, "y", axes[1])
    image = np.ma.masked_invalid(values[across][:, up].T)
    is_log = _spans_decades(values, measure)
    edges = _edges(x, plot.get_xscale()), _edges(y, plot.get_yscale())
    mesh = plot.pcolormesh(*edges, image, norm=LogNorm() if is_log else None, rasterized=True)
    plot.grid(visible=False)
    bar = figure.colorbar(mesh, pad=0.02)
    _name(bar.ax.yaxis, measure.name, measure.unit, values)
    if image.count() and (crossed := [x for x in measure.limits if image.min() < x < image.max()]):
        plot.contour(x, y, image, sorted(set(crossed)), colors=RED, linestyles="--")


def draw_histograms(
    figure: Figure, measure: Plotted, groups: Mapping[str, np.ndarray], title: str
) -> None:
    """The spread of Monte Carlo runs, in a row for each group."""
    known = {name: runs[np.isfinite(runs)] for name, runs in groups.items()}
    pooled = np.concatenate(list(known.values()))
    count = int(np.clip(3 * np.sqrt(len(pooled) / len(known)), 8, 60))
    if _spans_decades(pooled, measure):
        bins = np.geomspace(pooled.min(), pooled.max(), count)
    else:
        half = max(np.ptp(pooled) / 2, 1e-6 * np.abs(pooled).max()) or 1.0
        bins = (pooled.min() + pooled.max()) / 2 + 1.001 * half * np.linspace(-1, 1, count)
    rows = figure.subplots(len(known), sharex=True, sharey=True, squeeze=False)[:, 0]
    for plot, (name, runs) in zip(rows, known.items(), strict=True):
        plot.stairs(*np.histogram(runs, bins), fill=True, color=BLUE, linewidth=1)
        plot.set_ylabel("runs")
        plot.yaxis.set_major_locator(MaxNLocator(3, integer=True))
        if title:
            text = literal(f"{title}\n{name[-30:]}")
            plot.text(1.01, 0.5, text, va="center", transform=plot.transAxes)
        _show_measure(plot, "x", measure, pooled)
        plot.label_outer()


def draw_bands(figure: Figure, measure: Plotted, axis: Axis, runs: np.ndarray) -> None:
    """The median and the extremes of the Monte Carlo runs, along an axis."""
    plot = figure.subplots()
    x, order = _along(plot, "x", axis)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # every run failed
        least, median, greatest = np.nanpercentile(runs[order], [0, 50, 100], axis=1)
    band = plot.fill_between(x, least, greatest, color=BLUE, alpha=0.2, linewidth=0)
    _legend(plot, [*plot.plot(x, median, color=BLUE), band], ["median", "all runs"], "")
    _show_measure(plot, "y", measure, runs)


def draw_waveforms(
    figure: Figure,
    along: Plotted,
    measure: Plotted,
    traces: Mapping[str, tuple[np.ndarray, np.ndarray]],
) -> None:
    """One kept vector at several points."""
    plot = figure.subplots()
    lines = [plot.plot(x, y)[0] for x, y in traces.values()]
    _legend(plot, lines, list(traces), "")
    x, y = (np.concatenate(part) for part in zip(*traces.values(), strict=True))
    plot.set_xscale("log" if along.unit == "Hz" and np.nanmin(x) > 0 else "linear")
    _name(plot.xaxis, along.name, along.unit, x)
    _show_measure(plot, "y", measure, y)


def room_for_names(axis: Axis) -> float:
    """The inches that an axis's names take below a plot, if they cannot lie side by side."""
    lengths = [] if axis.is_numeric else [len(name) for name in _tick_names(axis).values()]
    longest = max(lengths, default=0)
    return longest * _LETTER_INCHES if longest * len(lengths) > _LETTERS_ACROSS else 0.0


def _tick_names(axis: Axis) -> dict[int, str]:
    named = range(0, len(axis.values), -(-len(axis.values) // _MAX_NAMED_TICKS))
    return {at: literal(printable(axis.label(axis.values[at]))[-30:]) for at in named}


def _along(plot: Axes, side: str, axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """Lay an axis along one side. Gives its places in rising order, and that order."""
    ruler = plot.xaxis if side == "x" else plot.yaxis
    if not axis.is_numeric:
        places = np.arange(len(axis.values))
        names = _tick_names(axis)
        upright = side == "x" and room_for_names(axis) > 0
        ruler.set_ticks(list(names), list(names.values()), rotation=90 * upright)
        ruler.set_label_text(literal(axis.key))
        return places, places
    order = np.argsort(axis.values)
    places = np.array(axis.values, float)[order]
    if _is_geometric(places):
        plot.set(**{f"{side}scale": "log"})
    elif isinstance(axis.values[0], int):
        ruler.set_major_locator(MaxNLocator(integer=True))
    _name(ruler, axis.key, axis.unit, places)
    return places, order


def _is_geometric(places: np.ndarray) -> bool:
    """Whether the values are spread more evenly on a log scale, over a decade or more."""
    if len(places) < 3 or places[0] <= 0 or places[-1] < 10 * places[0]:
        return False
    linear, log = (np.diff(scaled) / np.ptp(scaled) for scaled in (places, np.log(places)))
    return bool(log.std() < linear.std())


def _edges(places: np.ndarray, scale: str) -> np.ndarray:
    even = np.log(places) if scale == "log" else places
    padded = np.pad(even.astype(float), 1, "reflect", reflect_type="odd")
    edges = (padded[:-1] + padded[1:]) / 2
    return np.exp(edges) if scale == "log" else edges


def _spans_decades(values: np.ndarray, measure: Plotted) -> bool:
    """A node's voltage stays on a linear scale, however near it comes to ground."""
    known = values[np.isfinite(values)]
    is_scaled = measure.unit not in _UNSCALED and not measure.name.startswith("v(")
    return is_scaled and len(known) > 0 and 0 < _LOG_SPAN * known.min() < known.max()


def _show_measure(plot: Axes, side: str, measure: Plotted, values: np.ndarray) -> None:
    if _spans_decades(values, measure):
        plot.set(**{f"{side}scale": "log"})
    for limit in measure.limits:
        (plot.axvline if side == "x" else plot.axhline)(limit, color=INK, linestyle="--", lw=1)
    _name(plot.xaxis if side == "x" else plot.yaxis, measure.name, measure.unit, values)


def _name(ruler: PlotAxis, name: str, unit: str, values: np.ndarray) -> None:
    """Label a side, with SI prefixes on its ticks where the unit or the size calls for them."""
    known = np.abs(values[np.isfinite(values)])
    if unit == "%":
        ruler.set_label_text(literal(name))
        ruler.set_major_formatter(PercentFormatter(1, symbol=" %"))
        return
    is_log = ruler.get_scale() == "log"
    is_plain = unit in _UNSCALED or (not unit and 0.01 <= known.max(initial=0) < 1e4)
    ruler.set_label_text(literal(f"{name} ({unit})" if is_plain and unit else name))
    if is_log and known.max() < 1e3 * known.min():
        ruler.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if is_log or not is_plain:
        si_axis(ruler, "" if is_plain else unit)
    else:
        ruler.get_major_formatter().set_useOffset(False)  # pyright: ignore


def _legend(plot: Axes, handles: Sequence, names: Sequence[str], title: str) -> None:
    texts = [literal(name)[:60] for name in names]
    plot.legend(handles, texts, title=literal(title), loc="upper left", bbox_to_anchor=(1, 1))
