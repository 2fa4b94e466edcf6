"""Taji et al.: the MCU's power under each way of clocking it (table 2 and section 5.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ....design import Design
from ...mcu.run import mcu
from ..claims import SHARE, Claim, Experiment, Findings, Kind, Paper
from ..tolerances import ARITHMETIC, USUAL, plus_minus, within

_RATE_HZ = 256
_ALL_ON_W = 4322.5e-6
_POWERS: dict[str, Kind] = {
    "continuous": "derived",
    "burst_low_high": "fitted",
    "burst_uniform": "fitted",
    "burst_dynamic": "fitted",
}
_RIVALS = ("burst_low_high", "continuous")
_FLL = (
    "The paper does not print its FLL model. Ours has three terms of its cubic, fitted at one "
    "lead, and the optimum is shallow."
)


@dataclass(frozen=True)
class _Application:
    """One column of table 2, in its own units."""

    leads: int
    window_s: float
    processing_s: float
    powers_uw: tuple[float, ...]  # in the order of _POWERS
    clocks_mhz: tuple[float, float, float]  # uniform; dynamic idle and active
    savings: tuple[float, float]  # on each of _RIVALS


_APPLICATIONS = (
    _Application(1, 15, 0.022, (232.0, 140.1, 120.1, 118.8), (0.51, 0.08, 3.53), (0.145, 0.475)),
    _Application(3, 15, 0.060, (232.1, 184.5, 121.9, 120.6), (0.89, 0.10, 3.64), (0.317, 0.447)),
    _Application(4, 56, 2.612, (232.2, 206.8, 122.6, 121.4), (1.03, 0.11, 3.67), (0.204, 0.250)),
    _Application(12, 15, 0.210, (233.3, 384.6, 126.4, 128.3), (1.78, 0.13, 3.74), (0.579, 0.363)),
)


def _claims(case: _Application) -> Iterator[Claim]:
    leads = f"{case.leads} lead{'s' * (case.leads > 1)}"
    if case.leads == 1:  # the same in every column, so it counts once
        yield Claim("all_on", "Power, all_on", _ALL_ON_W, "W", "fitted", ARITHMETIC)
    for (name, kind), microwatts in zip(_POWERS.items(), case.powers_uw, strict=True):
        yield Claim(name, f"Power, {name}, {leads}", microwatts / 1e6, "W", kind, ARITHMETIC)
    uniform, idle, active = (1e6 * clock for clock in case.clocks_mhz)
    yield Claim("uniform_hz", f"Uniform clock, {leads}", uniform, "Hz", "fitted", within(0.02))
    kind = "fitted" if case.leads == 1 else "predicted"
    yield Claim("idle_hz", f"Dynamic idle clock, {leads}", idle, "Hz", kind, USUAL, _FLL)
    yield Claim("active_hz", f"Dynamic active clock, {leads}", active, "Hz", kind, USUAL, _FLL)
    for rival, saving in zip(_RIVALS, case.savings, strict=True):
        name = f"Energy saved on {rival}, {leads}"
        yield Claim(f"on {rival}", name, saving, SHARE, "fitted", plus_minus(0.003))


def _clocks(leads: int, window_s: float, processing_s: float) -> Findings:
    design = Design().set({"mcu.window": window_s, "mcu.processing_time": processing_s})
    result = mcu(design, channels=leads, fs=_RATE_HZ)
    plans = result.strategies
    joules = {name: plan["window_energy_j"] or float("nan") for name, plan in plans.items()}
    return {
        **{name: plan["power_w"] for name, plan in plans.items()},
        **{f"on {rival}": 1 - joules[result.best] / joules[rival] for rival in _RIVALS},
        "uniform_hz": plans["burst_uniform"]["active_hz"],
        "idle_hz": plans["burst_dynamic"]["idle_hz"],
        "active_hz": plans["burst_dynamic"]["active_hz"],
    }


PAPER = Paper(
    "taji",
    "Taji et al.",
    "Energy-Efficient Frequency Selection Method for Bio-Signal Acquisition in AI/ML Wearables",
    "https://doi.org/10.1145/3665314.3670815",
    "Our figures come from `mcu`, at 256 Hz a lead. The cycles to drain a sample, the wake time "
    "and the FLL model are not printed, and are fitted to this same table. The FLL's three terms "
    "are fitted to the one-lead column alone, so the other columns' dynamic clocks are predicted. "
    "They are no blind test: the terms were chosen with the whole table in view.",
    tuple(
        Experiment(partial(_clocks, c.leads, c.window_s, c.processing_s), tuple(_claims(c)))
        for c in _APPLICATIONS
    ),
)
