import numpy as np
import pytest
from sklearn.metrics import mutual_info_score
from sklearn.neural_network import MLPClassifier

from nanoafe.digital.features.classifier import NeuralNetwork, Trainer
from nanoafe.digital.features.parameters import A2f
from nanoafe.digital.features.ranking import Mixture, information_gain
from nanoafe.digital.features.schedule import extractors_needed
from nanoafe.digital.features.selection import Examples, Goal, select, validation_parts
from nanoafe.digital.features.wavelets import Wavelet, dictionary

WAVELETS = dictionary(16)


def chosen(planted, goal, **settings):
    """What a search finds when each planted wavelet is a noisy witness of the class."""
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=600)
    values = rng.normal(size=(600, 1, 16))
    for wavelet, strength in planted.items():
        shape = wavelet.values() / wavelet.support**0.5
        values[:, 0, wavelet.shift : wavelet.end] += strength * labels[:, None] * shape
    a2f = A2f(neurons=2, **settings)
    selection = select(Examples(values, 100.0, labels), WAVELETS, goal, a2f, seed=0)
    return [WAVELETS[index] for index in selection.sets[-1]]


def test_information_gain_is_the_mutual_information_of_twelve_bins():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=2000)
    feature = rng.normal(labels)
    bins = np.digitize(feature, np.histogram_bin_edges(feature, 12)[1:-1])
    expected = mutual_info_score(labels, bins) / np.log(2)
    assert information_gain(feature, labels) == pytest.approx(expected)
    assert information_gain(np.ones(2000), labels) == 0


def test_the_proxy_prefers_new_information_to_a_copy_even_if_it_is_only_in_the_variance():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=3000)
    first = rng.normal(labels)
    features = np.c_[first, rng.normal(first, 0.1), rng.normal(0, 0.3 + labels)]
    likelihoods = Mixture(features, labels, seed=0).likelihoods(features, labels, [0])
    assert np.log(likelihoods).mean(axis=0).argmax() == 2


def test_overlapping_wavelets_are_taken_only_if_there_are_extractors_for_them():
    planted = {Wavelet("haar", 16, 16, 0): 2.5, Wavelet("haar", 2, 16, 0): 2.5}
    assert set(chosen(planted, Goal("basic", 2, 1))) == set(planted)
    limited = chosen(planted, Goal("adapted", 2, 1))
    assert (len(limited), extractors_needed(limited)) == (2, 1)


def test_the_optimised_search_takes_a_short_wavelet_that_is_nearly_as_good():
    long, short = Wavelet("haar", 16, 16, 0), Wavelet("haar", 2, 2, 4)
    planted = {long: 3.0, short: 2.2}
    assert chosen(planted, Goal("adapted", 1, 1)) == [long]
    assert chosen(planted, Goal("optimised", 1, 1)) == [short]


def test_validation_keeps_records_apart_unless_that_would_lose_a_class():
    rng, records = np.random.default_rng(0), np.repeat(np.arange(6), 20)
    parts, kind = validation_parts(np.arange(120) % 2, records, rng)
    assert (len(parts), kind) == (3, "by_record")
    assert all(not set(records[fit]) & set(records[check]) for fit, check in parts)
    assert validation_parts((records == 0) * 1, records, rng)[1] == "mixed"


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("classes", [2, 4])
def test_the_plain_arrays_answer_as_scikit_learn_does(classes):
    rng = np.random.default_rng(0)
    inputs, labels = rng.normal(size=(200, 3)), rng.integers(classes, size=200)
    model = MLPClassifier((5,), solver="lbfgs", max_iter=30, random_state=0).fit(inputs, labels)
    network = NeuralNetwork(
        model.coefs_[0], model.intercepts_[0], model.coefs_[1], model.intercepts_[1]
    )
    assert np.array_equal(network.predict(inputs), model.predict(inputs))
    expected = model.predict_proba(inputs)[np.arange(200), labels]
    assert network.likelihoods(inputs, labels) == pytest.approx(expected)


def test_training_goes_on_from_the_weights_that_it_is_given():
    inputs = np.random.default_rng(0).normal(size=(400, 2))
    labels, trainer = (inputs.prod(axis=1) > 0) * 1, Trainer(neurons=8, decay=1e-4)
    resumed = trainer.train(inputs, labels, 1, trainer.train(inputs, labels, 100))
    assert np.mean(resumed.predict(inputs) == labels) > 0.95
    assert np.mean(trainer.train(inputs, labels, 1).predict(inputs) == labels) < 0.8
