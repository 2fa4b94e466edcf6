"""The paper's classifier: one hidden layer, trained by scikit-learn and kept as plain arrays."""

import warnings
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from ...common.errors import import_extra
from .arrays import Matrix, Vector
from .quantiser import Quantiser


@dataclass(frozen=True, eq=False)
class NeuralNetwork:
    """Inputs, one layer of ReLU neurons, and an output for each class (one for two classes)."""

    hidden_weights: Matrix  # [input, neuron]
    hidden_biases: Vector
    output_weights: Matrix  # [neuron, output]
    output_biases: Vector

    @property
    def weights(self) -> int:
        """The multiplications of one classification. A bias needs none."""
        return self.hidden_weights.size + self.output_weights.size

    def scores(self, inputs: NDArray[np.floating]) -> NDArray[np.float64]:
        """Each class's log odds, up to a constant: [window, class]."""
        hidden = np.maximum(inputs @ self.hidden_weights + self.hidden_biases, 0)
        outputs = hidden @ self.output_weights + self.output_biases
        return np.c_[np.zeros(len(outputs)), outputs] if outputs.shape[1] == 1 else outputs

    def predict(self, inputs: NDArray[np.floating]) -> NDArray[np.intp]:
        """The likeliest class of each window."""
        return self.scores(inputs).argmax(axis=1)

    def likelihoods(self, inputs: NDArray[np.floating], labels: NDArray[np.intp]) -> NDArray:
        """The probability that it gives to each window's true class."""
        return np.exp(log_softmax(self.scores(inputs), axis=1)[np.arange(len(labels)), labels])

    def rewired(self, old: list[int], new: list[int]) -> Self:
        """The network for other inputs: those kept keep their weights, and new ones start at 0."""
        rows = dict(zip(old, self.hidden_weights, strict=True))
        blank = np.zeros_like(self.hidden_biases)
        return replace(self, hidden_weights=np.array([rows.get(name, blank) for name in new]))


@dataclass(frozen=True)
class Trainer:
    """How networks are trained. `decay` weighs the squared weights against the mean log loss."""

    neurons: int
    decay: float
    seed: int = 0

    def train(
        self,
        inputs: NDArray[np.floating],
        labels: NDArray[np.intp],
        iterations: int,
        start: NeuralNetwork | None = None,
    ) -> NeuralNetwork:
        """Run L-BFGS from `start`, or from random weights. Every class must be present."""
        model = import_extra("sklearn.neural_network", "a2f").MLPClassifier(
            (self.neurons,),
            solver="lbfgs",
            alpha=self.decay * len(labels),
            tol=1e-6,
            random_state=self.seed % 2**32,
            warm_start=True,
        )
        # Training is stopped after a set number of iterations on purpose.
        unfinished = import_extra("sklearn.exceptions", "a2f").ConvergenceWarning
        with warnings.catch_warnings(action="ignore", category=unfinished):
            if start is not None:
                # A first fit, on one window of each class, makes a model that takes weights.
                few = np.unique(labels, return_index=True)[1]
                model.set_params(max_iter=1).fit(inputs[few], labels[few])
                model.coefs_ = [start.hidden_weights.copy(), start.output_weights.copy()]
                model.intercepts_ = [start.hidden_biases.copy(), start.output_biases.copy()]
            model.set_params(max_iter=iterations).fit(inputs, labels)
        return NeuralNetwork(
            model.coefs_[0], model.intercepts_[0], model.coefs_[1], model.intercepts_[1]
        )


@dataclass(frozen=True, eq=False)
class Classifier:
    """From features [window, feature] to classes: the ADC, then the network."""

    quantiser: Quantiser
    network: NeuralNetwork

    @staticmethod
    def fit(
        features: NDArray[np.floating],
        labels: NDArray[np.intp],
        bits: int,
        trainer: Trainer,
        iterations: int,
        start: NeuralNetwork | None = None,
    ) -> "Classifier":
        """Set the ADC's ranges from training features, and train on what it then gives."""
        quantiser = Quantiser.fit(features, bits)
        network = trainer.train(quantiser.inputs(features), labels, iterations, start)
        return Classifier(quantiser, network)

    def predict(self, features: NDArray[np.floating]) -> NDArray[np.intp]:
        """The likeliest class of each window."""
        return self.network.predict(self.quantiser.inputs(features))
