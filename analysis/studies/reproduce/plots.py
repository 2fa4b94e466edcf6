"""The plot of a reproduction."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...reports.style import BLUE, GREY, RED, SKY
from .verdicts import KINDS, Row

# By a row's `ok` and `only_as_bound`.
_LOOKS = {
    (True, False): ("holds", BLUE),
    (True, True): ("holds as a bound", SKY),
    (False, False): ("misses", RED),
    (None, False): ("not run", GREY),
}


def draw_tally(figure: Figure, papers: Mapping[str, Sequence[Row]]) -> None:
    """Stacked bars of each paper's verdicts, in a panel for each kind."""
    for axes, kind in zip(figure.subplots(1, len(KINDS), sharey=True), KINDS, strict=True):
        counts = [
            Counter((row.ok, row.only_as_bound) for row in rows if row.claim.kind == kind)
            for rows in papers.values()
        ]
        reach = np.zeros(len(papers))
        for verdict, (_, colour) in _LOOKS.items():
            widths = [count[verdict] for count in counts]
            axes.barh(list(papers), widths, left=reach, color=colour)
            reach = reach + widths
        if not reach.any():
            axes.text(0.5, 0.5, "no rows of this kind", ha="center", transform=axes.transAxes)
        axes.set(title=kind.capitalize(), xlabel="Rows", xlim=(0, reach.max() + 1))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.axes[0].invert_yaxis()
    handles = [Patch(color=colour, label=label) for label, colour in _LOOKS.values()]
    figure.legend(handles=handles, loc="outside upper right", ncols=len(handles))
