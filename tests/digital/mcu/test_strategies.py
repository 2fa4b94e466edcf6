import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from nanoafe import BurstMcu, InputError
from nanoafe.digital.mcu import power
from nanoafe.digital.mcu.fifo import acquire, simulate_fifo
from nanoafe.digital.mcu.fll import ThreeTermFll, fit_fll
from nanoafe.digital.mcu.power import Platform
from nanoafe.digital.mcu.strategies import (
    BURSTS,
    STRATEGIES,
    Plan,
    Workload,
    best_buffer,
    chosen_plan,
    plan,
    with_buffer,
)


def platform(switch_s=2e-3, **keys):
    return Platform(BurstMcu(**keys), ThreeTermFll(switch_s, 0, 0))


def by_hand(rate, idle, active, overhead_s):
    """Equations 1 to 3 with table 1, in µW and MHz."""
    awake = rate / 256 * (10 * 256 / (active * 1e6) + overhead_s)
    return awake * (349.2 + 22.83 * active) + (1 - awake) * (117.77 + 2.24 * idle)


def test_equation_6_is_the_least_uniform_power():
    least = minimize_scalar(lambda f: by_hand(3000, f, f, 5e-3), bounds=(0.1, 20), method="bounded")
    found = plan(platform(wake_time=5e-3), Workload(3000, 3000), "burst_uniform")
    assert (found.active_hz / 1e6, found.power_w * 1e6) == pytest.approx((least.x, least.fun), 1e-4)


def test_numerical_optimum_is_equation_8_when_the_overhead_is_constant():
    found = plan(platform(), Workload(768, 768), "burst_dynamic")
    expected = math.sqrt(2560 * (349.2 - 117.77 - 2.24 * 0.032) / (2e-3 * 22.83e-6))
    assert (found.idle_hz, found.active_hz) == pytest.approx((32e3, expected), rel=1e-4)
    assert power.active_optimum(BurstMcu(), 32e3, 2e-3) == pytest.approx(expected)


def test_without_overhead_the_extreme_clocks_are_best():
    found = plan(platform(0), Workload(768, 768), "burst_dynamic")
    assert (found.idle_hz, found.active_hz) == pytest.approx((32e3, 170e6))


def test_clock_keeps_to_its_range_and_to_the_deadline():
    assert plan(platform(), Workload(0.1, 0.1), "burst_uniform").active_hz == 32e3
    assert plan(platform(max_clock=1e5), Workload(256, 256), "burst_uniform").active_hz == 1e5
    assert plan(platform(), Workload(256, 1e6), "burst_uniform").active_hz == pytest.approx(10e6)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_too_slow_an_mcu_names_a_clock_that_works(strategy):
    load = Workload(12_345, 12_345)
    with pytest.raises(InputError, match="at least") as refusal:
        chosen_plan(platform(max_clock=1e5, strategy=strategy), load)
    needed = float(str(refusal.value).split("at least ")[1].split(" kHz")[0]) * 1e3
    assert plan(platform(max_clock=needed), load, strategy)
    assert not plan(platform(max_clock=0.99 * needed), load, strategy)


@pytest.mark.parametrize("ticks", [10, 256, 3_000_001])
@pytest.mark.parametrize("strategy", BURSTS)
def test_simulation_agrees_with_the_closed_form_on_any_span(strategy, ticks):
    run = acquire(platform(strategy=strategy), np.ones(ticks, bool), 1000)
    overhead_s = 0 if strategy == "burst_uniform" else 2e-3
    expected = by_hand(1000, run.plan.idle_hz / 1e6, run.plan.active_hz / 1e6, overhead_s)
    assert (run.power_w * 1e6, run.bursts, run.late) == (pytest.approx(expected), ticks // 256, 0)


def test_uneven_samples_burst_when_the_fifo_is_full():
    taken = np.random.default_rng(0).random(5000) < np.linspace(0, 1, 5000) ** 2
    held, full_s = 0, []
    for tick, is_taken in enumerate(taken, 1):
        held += is_taken
        if held == 256:
            held, full_s = 0, [*full_s, tick / 1000]
    run = acquire(platform(), taken, 1000)
    assert run.starts_s == pytest.approx(full_s)
    assert run.power_w < acquire(platform(), np.ones(5000, bool), 1000).power_w


def test_deadline_follows_the_fastest_samples_not_the_ticks():
    slow = platform(min_clock=1e3, max_clock=3e3)
    assert acquire(slow, np.arange(9000) % 4 == 0, 1000).late == 0
    with pytest.raises(InputError, match="at least 10 kHz"):
        acquire(slow, np.arange(9000) < 600, 1000)


@pytest.mark.parametrize(("burst_s", "late"), [(0.256, 0), (0.257, 9)])
def test_fifo_overflows_once_a_burst_outlasts_the_fill(burst_s, late):
    given = Plan("burst_uniform", 0, 0, 1e4, 1e4, burst_s)
    assert simulate_fifo(BurstMcu(), given, np.ones(2560, bool), 1000).late == late


def test_best_buffer_is_the_best_of_all_that_meet_the_latency():
    chip, load = platform(wake_time=1e-3), Workload(1000, 1000, 0.04)
    options = [
        (found.power_w, size)
        for size in range(1, 41)
        for strategy in BURSTS
        if (found := plan(with_buffer(chip, size), load, strategy))
        and size / 1000 + found.burst_s <= 0.04 + 1e-9
    ]
    assert best_buffer(chip, load) == min(options)[1]
    with pytest.raises(InputError, match="longer latency"):
        best_buffer(chip, Workload(1000, 1000, 1e-3))


def switch_s(f1, f2):
    f1, f2 = f1 / 1e6, f2 / 1e6
    return 1e-6 * (500 + 9 / f1 + 4 / f2 + 2 * f2 + 1e-4 * f1 * f2**2)


def test_fit_recovers_a_cubic_between_its_measurements():
    f1, f2 = np.geomspace(32e3, 170e6, 9)[np.indices((9, 9)).reshape(2, -1)]
    fll = fit_fll(f1, f2, switch_s(f1, f2))
    assert fll.degree == 3
    assert fll.round_trip(7e4, 1e8) == pytest.approx(switch_s(7e4, 1e8) + switch_s(1e8, 7e4), 1e-5)


def test_few_measurements_get_few_terms_and_no_extrapolation():
    f1, f2 = np.array([1e5, 1e6, 1e5, 2e6]), np.array([1e6, 1e5, 2e6, 1e5])
    fll = fit_fll(f1, f2, switch_s(f1, f2))
    found = plan(Platform(BurstMcu(), fll), Workload(256, 256), "burst_dynamic")
    assert (fll.degree, found.idle_hz, found.active_hz) == pytest.approx((0, 1e5, 2e6))
    with pytest.raises(InputError, match="both directions"):
        fit_fll(f1[::2], f2[::2], switch_s(f1, f2)[::2])
