"""Sequential forward search (Manokhin et al. 2024, algorithm 1).

Departs from the paper in four ways. A mixture model shortlists the candidates that a network then
scores. The score is the validation log loss, which is steadier than accuracy. A candidate must
leave the extractors room for the features still to come. And at the end each chosen feature is
offered one exchange, since an early choice may have become redundant.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .classifier import NeuralNetwork, Trainer
from .ranking import Mixture
from .schedule import extractors_needed, room
from .timing import Feature, wavelets_in

_SHORTLIST = 5
_EXCHANGES = 2
_ITERATIONS = 50
# No window counts as less likely than this, so that one odd patient cannot decide the search.
_LEAST_LIKELIHOOD = 0.02
_LEAST_LOSS = 1e-3


@dataclass(frozen=True, eq=False)
class Fold:
    """Standardised features [window, candidate] to fit on, and others to score on."""

    fit: NDArray[np.float64]
    fit_labels: NDArray[np.intp]
    check: NDArray[np.float64]
    check_labels: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Trial:
    """A set of candidates, with each fold's network and how they did in validation."""

    chosen: list[int]
    networks: Sequence[NeuralNetwork | None]
    cost: float = np.inf
    accuracy: float = 0.0


@dataclass(frozen=True, eq=False)
class Search:
    """A search for `count` of the candidates. `penalty` adds to the logarithm of a set's loss."""

    candidates: Sequence[Feature]
    folds: Sequence[Fold]
    trainer: Trainer
    count: int
    extractors: int
    penalty: Callable[[Sequence[Feature]], float]

    def run(self, advance: Callable[[float], None]) -> list[Trial]:
        """The best set of each size. `advance` is told of each share of the work done."""
        proxies = [Mixture(fold.fit, fold.fit_labels, self.trainer.seed) for fold in self.folds]
        untrained = Trial([], [None] * len(self.folds))
        best, path = untrained, []
        while len(path) < self.count and (options := self._shortlist(proxies, best.chosen)):
            best = _cheapest(self.trial(best, [*best.chosen, new]) for new in options)
            # A network grown from a smaller one can stay stuck in that one's solution.
            best = _cheapest([best, self.trial(untrained, best.chosen, 3 * _ITERATIONS)])
            path.append(best)
            advance(0.6 / self.count)
        for old in best.chosen:
            kept = [index for index in best.chosen if index != old]
            options = [new for new in self._shortlist(proxies, kept) if new != old][:_EXCHANGES]
            exchanged = [self.trial(best, [*kept, new], 2 * _ITERATIONS) for new in options]
            best = _cheapest([best, self.trial(best, best.chosen), *exchanged])
            advance(0.4 / len(path))
        return [*path[:-1], best]

    def trial(self, start: Trial, chosen: list[int], iterations: int = _ITERATIONS) -> Trial:
        """Train and score a set, going on from the networks of an earlier one."""
        networks, likelihoods, right = [], [], []
        for fold, earlier in zip(self.folds, start.networks, strict=True):
            rewired = earlier and earlier.rewired(start.chosen, chosen)
            network = self.trainer.train(fold.fit[:, chosen], fold.fit_labels, iterations, rewired)
            networks.append(network)
            likelihoods.append(network.likelihoods(fold.check[:, chosen], fold.check_labels))
            right.append(network.predict(fold.check[:, chosen]) == fold.check_labels)
        cost = log_loss(np.concatenate(likelihoods)) + self.penalty(self.features(chosen))
        return Trial(chosen, networks, float(cost), float(np.concatenate(right).mean()))

    def features(self, chosen: Iterable[int]) -> list[Feature]:
        """The candidates at these indices."""
        return [self.candidates[index] for index in chosen]

    def _shortlist(self, proxies: Sequence[Mixture], chosen: list[int]) -> list[int]:
        likelihoods = [
            proxy.likelihoods(fold.check, fold.check_labels, chosen)
            for proxy, fold in zip(proxies, self.folds, strict=True)
        ]
        loss = log_loss(np.concatenate(likelihoods))
        others = [index for index in range(len(self.candidates)) if index not in chosen]
        others = [index for index in others if self._fits([*chosen, index])]
        others.sort(key=lambda index: loss[index] + self.penalty(self.features([*chosen, index])))
        roomy = (index for index in others if self._leaves_room([*chosen, index], others))
        return list(islice(roomy, _SHORTLIST)) or others[:_SHORTLIST]

    def _fits(self, chosen: list[int]) -> bool:
        return extractors_needed(wavelets_in(self.features(chosen))) <= self.extractors

    def _leaves_room(self, chosen: list[int], others: list[int]) -> bool:
        rest = self.features(index for index in others if index not in chosen)
        wavelets = wavelets_in(rest)
        fitted = room(wavelets_in(self.features(chosen)), wavelets, self.extractors)
        return len(chosen) + fitted + len(rest) - len(wavelets) >= self.count


def _cheapest(trials: Iterable[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.cost)


def log_loss(likelihoods: NDArray[np.floating]) -> NDArray[np.floating]:
    """The logarithm of the mean cross-entropy, so that a step in it is a ratio of errors."""
    return np.log(_LEAST_LOSS - np.log(np.maximum(likelihoods, _LEAST_LIKELIHOOD)).mean(axis=0))
