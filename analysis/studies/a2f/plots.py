"""The plots of an A2F report."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ....common.units import format_quantity
from ....digital.features.energy import Energy
from ....digital.features.wavelets import Wavelet
from ...reports.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, literal, si_axis
from ...result import details
from .converter import Converter
from .result import A2fResult
from .scores import Confusion

_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
_BLOCKS = {
    "amplifier": "Amplifier",
    "integrator": "Integrator, filter or compressor",
    "generator": "Wavelet generator",
    "adc": "ADC",
    "classifier": "Classifier",
    "radio": "Radio",
}


def draw_search(figure: Figure, result: A2fResult) -> None:
    """Accuracy against the number of features, and against their energy."""
    by_count, by_energy = figure.subplots(1, 2, sharey=True)
    accuracies = [step.validation_accuracy for step in result.steps]
    counts, energies = zip(*((step.features, step.energy_j) for step in result.steps), strict=True)
    for axes, places in ((by_count, counts), (by_energy, energies)):
        axes.plot(places, accuracies, "o-", markersize=4, label="validation, ideal integrals")
        axes.plot(places[-1], result.accuracy, "D", color=RED, label=f"test, {result.level}")
        _zero_rule(axes, result)
    by_count.set(xlabel="Features", ylabel="Accuracy")
    by_count.xaxis.set_major_locator(MaxNLocator(integer=True))
    by_energy.set_xlabel("Energy to extract one window's features")
    si_axis(by_energy.xaxis, "J")
    figure.legend(*by_count.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def draw_bits(figure: Figure, result: A2fResult) -> None:
    """Accuracy against the features' resolution."""
    axes = figure.subplots()
    bits, accuracies = zip(*result.accuracy_by_bits.items(), strict=True)
    axes.plot(bits, accuracies, "o-", markersize=4, label="test")
    _zero_rule(axes, result)
    axes.set(xlabel="Bits of each feature", ylabel="Accuracy", xticks=bits)
    figure.legend(loc="outside upper center", ncols=2)


def draw_wavelets(figure: Figure, result: A2fResult) -> None:
    """Each wavelet in a lane of its own, over the mean window of its signal."""
    converter, mean = details(result).converter, details(result).mean_window
    numbered = _numbered(converter)
    lanes = [[each for each in numbered if each[1].signal == at] for at in range(len(mean))]
    heights = [max(len(own), 3) for own in lanes]
    grid = figure.subplots(len(mean), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, name, signal, own in zip(grid, converter.signals, mean, lanes, strict=True):
        axes.plot((np.arange(len(signal)) + 0.5) / converter.fs_hz, signal, color=GREY, linewidth=2)
        label = "beat" if converter.on_beats else f"{literal(name[:16])}\n(data's unit)"
        axes.set_ylabel(f"Mean {label}")
        if converter.on_beats:
            si_axis(axes.yaxis, "V")
        over = axes.twinx()
        for lane, (number, wavelet, _) in enumerate(own):
            edges = np.arange(wavelet.shift, wavelet.end + 1) / converter.fs_hz
            steps = lane + 0.35 * wavelet.values()
            over.stairs(steps, edges, baseline=lane, color=_colour(number), linewidth=1.3)
        over.set_yticks(range(len(own)), [f"feature {number}" for number, _, _ in own])
        over.set_ylim(-0.6, max(len(own), 1) - 0.4)
        over.grid(False)
    _window_axis(grid[-1], converter)


def draw_schedule(figure: Figure, result: A2fResult) -> None:
    """When each extractor integrates, and for which feature."""
    axes, converter = figure.subplots(), details(result).converter
    last_label: dict[int, tuple[float, bool]] = {}
    for number, wavelet, extractor in sorted(_numbered(converter), key=lambda each: each[1].shift):
        begins, lasts = wavelet.shift / converter.fs_hz, wavelet.support / converter.fs_hz
        axes.barh(extractor, lasts, 0.36, begins, color=_colour(number), edgecolor="white")
        # Labels of close neighbours go on opposite sides of the bar.
        middle = (wavelet.shift + wavelet.support / 2) / converter.samples
        earlier, was_below = last_label.get(extractor, (-1.0, False))
        below = middle - earlier < 0.025 and not was_below
        last_label[extractor] = (middle, below)
        place = (begins + lasts / 2, extractor + (0.33 if below else -0.31))
        axes.text(*place, str(number), ha="center", va="center", fontsize=8)
    count = converter.extractors
    axes.set_yticks(range(count), [f"Extractor {at}" for at in range(count)])
    axes.set_ylim(count - 0.4, -0.6)
    _window_axis(axes, converter)


def draw_confusion(figure: Figure, confusion: Confusion) -> None:
    """Counts, shaded by their share of the true class."""
    axes, counts = figure.subplots(), confusion.counts
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(counts if len(counts) <= 12 else counts[:0]):
        colour = "white" if shares[row, column] > 0.6 else INK
        axes.text(column, row, f"{count:,}", ha="center", va="center", color=colour)
    names = [literal(name[:24]) for name in confusion.classes]
    slant = {"rotation": 20, "ha": "right"} if len(names) > 4 else {}
    axes.set_xticks(range(len(names)), names, **slant)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Predicted", ylabel="True")
    axes.grid(False)


def draw_energy(figure: Figure, chains: Mapping[str, Energy]) -> None:
    """Each chain's energy, by block."""
    axes, names = figure.subplots(), list(chains)
    left = np.zeros(len(names))
    for (block, label), colour in zip(_BLOCKS.items(), _COLOURS, strict=True):
        joules = [getattr(chain, block) for chain in chains.values()]
        axes.barh(names, joules, 0.6, left, color=colour, label=label)
        left = left + joules
    for at, total in enumerate(left):
        axes.text(total, at, f" {format_quantity(total, 'J', 4)}", va="center")
    axes.set(xlabel="Energy for 10 s of signal", xlim=(0, 1.12 * left.max()))
    axes.invert_yaxis()
    si_axis(axes.xaxis, "J")
    figure.legend(loc="outside upper center", ncols=len(_BLOCKS))


def draw_timeline(figure: Figure, result: A2fResult) -> None:
    """The class given to each window of a recording."""
    axes, table = figure.subplots(), details(result).predictions
    classes = details(result).converter.classes
    for at, name in enumerate(classes):
        times = table["time_s"][table["predicted"] == name]
        axes.plot(times, np.full(len(times), at), "|", markersize=14, color=_colour(at + 1))
    axes.set_yticks(range(len(classes)), [literal(name[:24]) for name in classes])
    axes.set(xlabel="Time (s)", ylim=(-0.6, len(classes) - 0.4))


def _numbered(converter: Converter) -> list[tuple[int, Wavelet, int]]:
    return [
        (number, feature, extractor)
        for number, (feature, extractor) in enumerate(converter.scheduled(), 1)
        if isinstance(feature, Wavelet) and extractor is not None
    ]


def _colour(number: int) -> str:
    return _COLOURS[(number - 1) % len(_COLOURS)]


def _window_axis(axes: Axes, converter: Converter) -> None:
    axes.set(xlabel="Time in the window", xlim=(0, converter.samples / converter.fs_hz))
    si_axis(axes.xaxis, "s")


def _zero_rule(axes: Axes, result: A2fResult) -> None:
    axes.axhline(result.zero_rule or 0, color=GREY, linestyle="--", label="zero rule, test")
    axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
