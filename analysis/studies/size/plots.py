"""The plots of a `size` result."""

import numpy as np
from matplotlib.figure import Figure

from ...reports.style import BLUE, GREY, INK, literal, si_axis
from ...result import details
from .findings import percent
from .result import SizeResult

_WIDE = 30  # a spread of values that needs a logarithmic axis


def draw_convergence(figure: Figure, result: SizeResult) -> None:
    """The objective of every design, and the best so far that passes."""
    found, axes = details(result), figure.subplots()
    goal, counts = found.goal, np.arange(1, len(found.tried) + 1)
    values = goal.sign * np.array([each.score.cost for each in found.tried])
    passes = np.array([not each.score.shortfall for each in found.tried])
    for chosen, colour, label in ((~passes, GREY, "misses a spec"), (passes, BLUE, "passes")):
        if chosen.any():
            axes.plot(counts[chosen], values[chosen], ".", color=colour, ms=4, label=label)
    if passes.any():
        best = goal.sign * np.fmin.accumulate(np.where(passes, goal.sign * values, np.nan))
        axes.step(counts, best, where="post", color=INK, label="best so far")
    if 0 < _WIDE * np.nanmin(values) < np.nanmax(values):
        axes.set_yscale("log")
    si_axis(axes.yaxis, goal.measures[goal.objective].unit)
    axes.set(xlabel="Designs tried", ylabel=literal(goal.objective))
    figure.legend(loc="outside upper right", ncols=3)


def draw_influence(figure: Figure, result: SizeResult) -> None:
    """A cell for each variable and measure, coloured against that measure's largest change."""
    names, axes = list(details(result).goal.measures), figure.subplots()
    moves = np.array([[row[name] for name in names] for row in result.influence.values()])
    largest = np.nan_to_num(np.abs(moves)).max(axis=0)
    shades = moves / np.where(largest > 0, largest, 1)
    axes.imshow(shades, cmap="RdBu_r", vmin=-2, vmax=2, aspect="auto")
    for (row, column), move in np.ndenumerate(moves):
        axes.text(column, row, percent(move, "+" if move else ""), ha="center", va="center")
    axes.set_xticks(range(len(names)), map(literal, names), rotation=30 * (len(names) > 7))
    axes.set_yticks(range(len(moves)), map(literal, result.influence))
    axes.grid(False)
