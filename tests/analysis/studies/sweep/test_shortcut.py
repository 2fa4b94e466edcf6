"""A long batch turns values with `alter`. A short one has ngspice parse the deck at every point."""

import numpy as np
import pytest

from nanoafe.analog.spice.pool import borrowed
from nanoafe.analog.spice.user_deck import shortcut
from nanoafe.analysis.studies.sweep.study import Study
from nanoafe.analysis.studies.sweep.targets.deck import DeckTarget

POINTS = 32
TRANSIENT = ("C1 out 0 1n", ".tran 1u 10u", ".meas tran level avg v(out)")
GROWING_DIODE = ("D1 out 0 d area=2 m=3", ".model d d is=1e-30")
COUPLED = ("L1 out x 1m m=2", "L2 x 0 2m", "K1 L1 L2 0.5")


def wandering(**centres):
    """Two points that barely differ, so that a trial sees little, and then some far apart."""
    factors = 10 ** np.random.default_rng(0).uniform(-1, 0.5, (POINTS, len(centres)))
    factors[:2] = [[1], [1 + 1e-9]]
    return [
        dict(zip(centres, (row * [*centres.values()]).tolist(), strict=True)) for row in factors
    ]


def target_of(deck, point, **options):
    return DeckTarget(Study(str(deck), over={key: [x] for key, x in point.items()}, **options))


def assert_alike_in_any_batch(deck, points, **options):
    target = target_of(deck, points[0], **options)
    together = target.task(points)()
    apart = [*target.task(points[:16])(), *target.task(points[16:])()]
    assert list(map(repr, together)) == list(map(repr, apart))
    assert len(set(map(repr, apart))) > 2
    return together


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param((".op",), id="operating point"),
        pytest.param(("C1 out 0 1n", ".ac dec 2 1k 1meg", ".print ac vdb(out)"), id="ac"),
        pytest.param((".noise v(out) v1 dec 2 1 1k",), id="noise"),
        pytest.param((".control", "op", "let half = v(out) / 2", ".endc"), id="block"),
        pytest.param((*GROWING_DIODE, ".op"), id="a diode that grows"),
        pytest.param((*COUPLED, *TRANSIENT), id="coupled inductors"),
        pytest.param((*TRANSIENT, ".meas tran twice param='2*level'"), id="a computed measure"),
        pytest.param(("R3 out 0 {top > 2k ? 1k : 1g}", ".op"), id="a second use"),
        pytest.param(("B1 0 out i=1m*tanh(5*(v(out)-1))", ".op"), id="two states"),
        pytest.param((".control", "op", "alter r2 2k", "op", ".endc"), id="a block's alter"),
    ],
)
def test_a_point_does_not_depend_on_those_before_it(divider, lines):
    assert_alike_in_any_batch(divider(*lines), wandering(top=1e3, v1=2.0))


def test_a_device_that_drifts_unseen_at_first_gives_no_wrong_value(divider):
    points = [{"v1": volts} for volts in np.linspace(-4, 6, POINTS).tolist()]
    assert_alike_in_any_batch(divider(*GROWING_DIODE, ".op"), points)


def test_the_trial_stops_a_drift_that_nothing_foretold(divider, monkeypatch):
    monkeypatch.setattr(shortcut, "_FORGETFUL_ELEMENTS", "vrd")
    assert_alike_in_any_batch(divider(*GROWING_DIODE, ".op"), wandering(v1=8.0))


def test_a_transistor_stage_is_the_same_to_the_last_bit(stage):
    assert_alike_in_any_batch(stage, wandering(ibias=2e-7, cf=5e-13), keep=("v(out)",))


def test_values_pass_through_zero_and_other_knobs_turn_between_them(divider):
    points = [{"temp": t, "v1": v} for t in (0.0, 80.0) for v in np.arange(-8.0, 8.0).tolist()]
    outcomes = assert_alike_in_any_batch(divider("R3 out 0 1k tc1=0.01", ".op"), points)
    for point, outcome in zip(points, outcomes, strict=True):
        warm_ohm = 1e3 * (1 + 0.01 * (point["temp"] - 27))
        assert outcome.values["v(out)"] == pytest.approx(point["v1"] / (2 + 1e3 / warm_ohm))


def test_a_long_batch_does_spare_the_parsing(divider):
    """The deck that ngspice is left with still has the value of the trial, at the second point."""
    points = [{"top": 1000.0 + at} for at in range(POINTS)]
    outcomes = target_of(divider(".op"), points[0]).task(points)()
    assert outcomes[-1].values["v(out)"] == pytest.approx(2e3 / 2031)
    with borrowed() as worker:
        assert "1.001000000000000e+03" in worker.perform(Listing(), 60)


class Listing:
    """A job that a worker can load without this file."""

    def __reduce__(self):
        return eval, ("lambda s, _: s.command('listing expand') or ' '.join(s.printed)",)
