"""The amplifier's netlist in the closed loop: one transient, steered at each sample."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..band import Band
from ..devices.parameters import Process
from ..spice import Control, Deck, Sampled, Transient, run_loop
from .circuit import Circuit, at_setting, load_circuit, transient
from .fast import COS, ERROR, SIN, SLOPE, SOURCE, measure_lna_model
from .noise import electrode_density, measure_noise
from .parameters import Electrode, LnaParameters
from .response import measure_response
from .steady import is_shot, started
from .steps import chopped_poles, settling_span

# Noise is injected up to half this rate, where the amplifier's poles have left little of it.
_NOISE_RATE_HZ = 8e3
_SHORTEST_NOISE_S = 4.0
_LEAST_OHMS = 1.0


@dataclass(frozen=True, eq=False)
class LoopRun:
    """A transient that is ready to run. Its samples begin after a lead-in that settles it."""

    deck: Deck
    transient: Transient
    sources: Mapping[str, Sampled | Control]
    controls: Sequence[Mapping[str, float]]  # for each setting
    first_setting: int

    def play(self, period_s: float, on_sample: Callable[[int, float], int]) -> None:
        """`on_sample(k, v_out)` comes at `k * period_s`, and gives the setting until the next."""
        held = self.first_setting

        def steer(k: int, values: list[float]) -> Mapping[str, float] | None:
            nonlocal held
            before, held = held, int(on_sample(k, values[0]))
            return self.controls[held] if held != before else None

        run = self.deck, self.transient, self.sources
        run_loop(*run, period_s=period_s, probes=["out"], on_sample=steer)


def prepare_loop(
    lna: LnaParameters,
    electrode: Electrode,
    process: Process,
    level: str,
    settings: Sequence[tuple[float, float]],
    signal_v: np.ndarray,
    step_s: float,
    first_setting: int,
    state: np.ndarray | None,
    seed: int,
) -> LoopRun:
    """The deck and the waveforms that play the body's signal through the netlists of `level`.

    `state` is the fast model's at the signal's first point, or None to start settled.
    """
    model = measure_lna_model(lna, electrode, process, level, settings, step_s, seed)
    if state is None:
        state = model.settled(float(signal_v[0]), first_setting)
    circuits = [load_circuit(at_setting(lna, *pair), process, level, seed) for pair in settings]
    first = circuits[first_setting]
    deck = first.deck("lna/loop.cir", [gain_db for _, gain_db in settings]).with_params(
        {
            "rcontact": max(electrode.resistance, _LEAST_OHMS),
            "ccontact": electrode.capacitance,
            "rseries": max(electrode.series_resistance, _LEAST_OHMS),
            "square_clock": float(first.is_published and level == "macro"),
        }
    )
    lead_s = settling_span(first)
    fine_s = step_s / np.ceil(step_s * _NOISE_RATE_HZ - 1e-6)
    stop_s = (len(signal_v) - 1) * step_s
    time = np.arange(-np.ceil(lead_s / fine_s), round(stop_s / fine_s) + 1) * fine_s
    body = _body(first, electrode, signal_v, step_s, time, state)
    waves, shares = {"vbody": body}, np.zeros(len(settings))
    if lna.noise:
        rng = np.random.default_rng([seed, 1])
        body += shaped_noises(
            [partial(electrode_density, first, electrode)], len(time), fine_s, rng
        )[0]
        waves["vquiet"], waves["vextra"], shares = _amplifier_noise(
            circuits, len(time), fine_s, rng
        )
    controls = [
        {"vtail": circuit.current * 1e6, "vgain": circuit.gain_db, "vshare": float(share)}
        for circuit, share in zip(circuits, shares, strict=True)
    ]
    # The operating point takes each waveform's first value, and leaves the servo cancelling it.
    # The servo then drifts during the lead-in, so it starts that much short.
    resting = state[SOURCE] - state[ERROR]
    drift = chopped_poles(first).highpass * fine_s * np.sum(body[time < 0] - resting)
    for wave in waves.values():
        wave[:2] = 0.0
    body[:2] = _settled_start(first, deck, controls[first_setting], resting) - drift
    sources: dict[str, Sampled | Control] = {
        **{name: Sampled(wave, fine_s, lead_s + time[0]) for name, wave in waves.items()},
        **{name: Control(value) for name, value in controls[first_setting].items()},
    }
    span = transient(lead_s + max(stop_s, fine_s / 2), lead_s)
    at_rest = {"rest": body[0], "itail": first.current, "gain_at_rest": first.gain_db}
    deck, span = started(first, deck, span, partial(deck.with_params, at_rest))
    return LoopRun(deck, span, sources, controls, first_setting)


def _settled_start(
    circuit: Circuit, deck: Deck, controls: Mapping[str, float], resting_v: float
) -> float:
    """The input for the operating point that leaves the servo settled on a resting input.

    The two differ by the choppers' own small errors, which only a trial transient shows.
    """
    if is_shot(circuit) or measure_response(circuit).servo_range_v is None:
        return resting_v
    span = settling_span(circuit)
    sources = {name: Control(value) for name, value in {**controls, "vbody": resting_v}.items()}
    trial = run_loop(deck, transient(span), sources, period_s=span, probes=["out"])
    return resting_v + trial.samples["out"][-1] / chopped_poles(circuit).gain


def _body(
    circuit: Circuit,
    electrode: Electrode,
    signal_v: np.ndarray,
    step_s: float,
    time: np.ndarray,
    state: np.ndarray,
) -> np.ndarray:
    """The signal with offset and mains. Before time 0, a ramp that leads to the given state."""
    phase = 2 * np.pi * electrode.mains_frequency * time + np.arctan2(state[SIN], state[COS])
    body = np.interp(time, np.arange(len(signal_v)) * step_s, signal_v)
    body += electrode.offset + electrode.mains * np.sin(phase)
    poles = chopped_poles(circuit)
    slope = state[SLOPE] / poles.lag / poles.gain
    early = time < -1e-12
    body[early] = state[SOURCE] + slope * np.maximum(time[early], -4 * poles.lag)
    return body


def _amplifier_noise(
    circuits: Sequence[Circuit], count: int, step_s: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The quietest setting's noise, what the loudest adds to it, and each setting's share."""
    noises = [measure_noise(circuit) for circuit in circuits]
    levels = np.array([noise.vrms(Band()) for noise in noises])
    ends = noises[levels.argmin()].density, noises[levels.argmax()].density
    quiet, loud = shaped_noises(ends, count, step_s, rng)
    return quiet, loud - quiet, (levels - levels.min()) / (np.ptp(levels) or 1.0)


def shaped_noises(
    densities: Sequence[Callable[[np.ndarray], np.ndarray]],
    count: int,
    step_s: float,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """One white sequence, shaped to each one-sided density."""
    length = 2 ** int(np.ceil(np.log2(max(count, _SHORTEST_NOISE_S / step_s))))
    white = np.fft.rfft(rng.standard_normal(length))
    white[0] = 0.0
    frequency = np.fft.rfftfreq(length, step_s)
    # ngspice joins the values with straight lines, whose droop is made up for here.
    white /= np.sinc(frequency * step_s) ** 2
    return [
        np.fft.irfft(white * np.sqrt(density(frequency) / (2 * step_s)))[:count]
        for density in densities
    ]
