"""Gain and noise about the resting state: by the periodic analysis, or by .op, .ac and .noise."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from ...common.errors import SimulatorError
from ...common.units import format_quantity
from ..spice import Ac, Deck, Noise, Op, run
from .chain import SignalChain

# The sources of rest.cir, and the parameter that gives each its AC magnitude.
SIGNAL, COMMON, SUPPLY = "vin", "vcommon", "vdd"
_MAGNITUDES = {SIGNAL: "signal_ac", COMMON: "common_ac", SUPPLY: "supply_ac"}
# Time steps on which the built-in netlists' figures stand.
_FINENESS = {"macro": 0.25, "transistor": 0.5}
# The whole response, which comes with the noise, then holds to 0.05 dB at 10 kHz.
_RESOLVED_HZ = 2e4
_NEAR_RAIL, _MOST_OFFSET = 0.08, 0.5  # of the supply


class SmallSignal(Protocol):
    """A deck at rest."""

    @property
    def rest(self) -> Mapping[str, float]:
        """The mean of each node and branch."""
        ...

    def gains(self, source: str, outputs: Sequence[str], at: Ac) -> list[np.ndarray]:
        """The complex gain to each node or branch, at `frequencies(at)`."""
        ...

    def noise(self, at: Ac) -> dict[str, np.ndarray]:
        """Each device's density at `out`, in V²/Hz."""
        ...


def frequencies(sweep: Ac) -> np.ndarray:
    """The points of a sweep that spans whole decades."""
    decades = round(np.log10(sweep.stop_hz / sweep.start_hz))
    return np.geomspace(sweep.start_hz, sweep.stop_hz, decades * sweep.per_decade + 1)


def small_signal(chain: SignalChain, deck: Deck, with_noise: bool = False) -> SmallSignal:
    """One of the chain's resting decks, unless the chain is saturated there."""
    is_clocked = bool(chain.amplifier.chop_hz)
    found = _Clocked(chain, deck, with_noise) if is_clocked else _Unclocked(deck)
    _require_unsaturated(found.rest, chain.supply)
    return found


class _Unclocked:
    def __init__(self, deck: Deck) -> None:
        self._deck, self.rest = deck, run(deck, Op()).values

    def gains(self, source: str, outputs: Sequence[str], at: Ac) -> list[np.ndarray]:
        waves = run(self._driven(source), at, outputs)
        return [_on_grid(at, waves.axis, waves[name]) for name in outputs]

    def noise(self, at: Ac) -> dict[str, np.ndarray]:
        sweep = Noise("out", SIGNAL, at.start_hz, at.stop_hz, at.per_decade)
        found = run(self._driven(SIGNAL), sweep)
        return {name: _on_grid(at, found.frequency, v**2) for name, v in found.devices.items()}

    def _driven(self, source: str) -> Deck:
        return self._deck.with_params({_MAGNITUDES[source]: 1})


class _Clocked:
    def __init__(self, chain: SignalChain, deck: Deck, with_noise: bool) -> None:
        from ..periodic.transfers import Transfers

        fineness = _FINENESS[chain.level] if chain.amplifier.is_published else 1
        highest_hz = _RESOLVED_HZ if with_noise else 0.0
        clock_hz = chain.amplifier.chop_hz
        self._transfers = Transfers(deck, clock_hz, fineness, with_noise, highest_hz)
        self.rest = self._transfers.means

    def gains(self, source: str, outputs: Sequence[str], at: Ac) -> list[np.ndarray]:
        return [self._transfers.spectra(source, name, frequencies(at)).gain for name in outputs]

    def noise(self, at: Ac) -> dict[str, np.ndarray]:
        spectra = self._transfers.spectra(SIGNAL, "out", frequencies(at))
        return dict(zip(spectra.devices, spectra.thermal + spectra.flicker, strict=True))


def _on_grid(sweep: Ac, swept: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Rounding can cost ngspice a sweep's last point."""
    return np.interp(frequencies(sweep), swept, values)


def _require_unsaturated(rest: Mapping[str, float], supply: float) -> None:
    # One output may be tied to ground, but none that carries signal rests on a rail.
    pins = ("outp", "adcp", *(("outn", "adcn") if abs(rest["outn"]) > 1e-9 else ()))
    on_rail = any(not _NEAR_RAIL < rest[pin] / supply < 1 - _NEAR_RAIL for pin in pins)
    if on_rail or ("outn" in pins and abs(rest["out"]) > _MOST_OFFSET * supply):
        plus, minus, rail = (format_quantity(v, "V") for v in (rest["adcp"], rest["adcn"], supply))
        raise SimulatorError(
            f"The front end is saturated, so it has no gain to give: with no signal, the ADC's "
            f"inputs rest at {plus} and {minus} on a supply of {rail}. Lower electrode.offset or "
            "lna.gain_db, or check the bias, the corner and process.leakage."
        )
