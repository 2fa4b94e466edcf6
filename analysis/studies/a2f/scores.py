"""How well predictions match the truth (Manokhin et al. 2024, equations 4 to 6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scoring import ratio


class Scores(NamedTuple):
    """Each is None if the windows that it needs are absent."""

    sensitivity: float | None = None
    specificity: float | None = None
    mcc: float | None = None  # Matthews's coefficient: 0 if the answer never varies


@dataclass(frozen=True, eq=False)
class Confusion:
    """Counts [true, predicted]. A label that training never saw comes after the trained classes."""

    classes: tuple[str, ...]
    counts: NDArray[np.intp]

    @staticmethod
    def of(classes: Sequence[str], truth: NDArray[np.str_], said: NDArray[np.str_]) -> "Confusion":
        """The counts over the windows that have a label."""
        names = (*classes, *sorted(set(np.unique(truth).tolist()) - {*classes, ""}))
        rows = [said[truth == name] for name in names]
        return Confusion(names, np.array([[(row == n).sum() for n in names] for row in rows]))

    @property
    def accuracy(self) -> float | None:
        """The share that is right."""
        return ratio(self.counts.trace(), self.counts.sum())

    @property
    def zero_rule(self) -> float | None:
        """The accuracy of always naming the test set's commonest class."""
        return ratio(self.counts.sum(axis=1).max(), self.counts.sum())

    def against_rest(self, at: int) -> Scores:
        """One class against all the others."""
        hit = int(self.counts[at, at])
        missed, false = int(self.counts[at].sum()) - hit, int(self.counts[:, at].sum()) - hit
        rest = int(self.counts.sum()) - hit - missed - false
        margins = math.sqrt((hit + false) * (hit + missed) * (rest + false) * (rest + missed))
        mcc = ratio(hit * rest - false * missed, margins) or 0.0
        has_both = hit + missed > 0 and rest + false > 0
        sensitivity, specificity = ratio(hit, hit + missed), ratio(rest, rest + false)
        return Scores(sensitivity, specificity, mcc if has_both else None)
