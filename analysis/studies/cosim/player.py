"""Plays a recording through the loop: at the fast level, in ngspice, or under own control."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle
from threading import Thread

import numpy as np

from ....common.compiled import machine_code
from ....common.draws import fill_normal
from ....common.progress import progress
from ....digital.approximate.node import NodeDetector
from ....digital.backend import HIGH, Backend
from ....digital.findings import Findings
from ....digital.node import NODE
from ....recordings.recording import Recording
from ...design import Design
from .chain import MeasuredChain
from .kernel import NO_SAMPLE, SLOT, TICK, fill_input, play_ticks, tally_ticks
from .start import start_clocks, start_modes
from .user_controller import OwnController, Sample

_CHUNK_STEPS = 2**16  # of the LNA
# ngspice takes over this long before its span, so that the choppers' start-up stays outside it.
_LEAD_IN_S = 0.02
# The loop runs on past the span, so that the span's last beat is confirmed and delineated.
_RUN_OUT_S = 3.0
_REDRAW = 0xD2A  # a stream of random numbers that nothing else uses
_NO_SPICE = np.empty(0)


@dataclass(frozen=True, eq=False)
class SpiceSpan:
    """The LNA's output at each tick that ngspice had the loop, beside the fast model's."""

    ticks: range
    spice_v: np.ndarray
    fast_v: np.ndarray


@dataclass(frozen=True, eq=False)
class Trace:
    """All that happened in a run. Arrays start at tick 0; the tallies cover `span` alone."""

    chain: MeasuredChain
    span: range
    modes: np.ndarray  # `modes[k]` holds up to tick k, and takes its sample
    words: np.ndarray  # the code, or with a decimator the sum of the codes
    gains: np.ndarray  # the sum of the gains at those codes; empty if the modes share one gain
    tallies: np.ndarray  # a `kernel.MODE` record for each mode
    block_ticks: int
    errors: np.ndarray  # for each block, summed squares in the columns that `kernel` names
    findings: Findings
    spice: SpiceSpan | None
    loop_s: float

    @property
    def span_s(self) -> tuple[float, float]:
        """The start and end of the span."""
        return self.span.start / self.chain.tick_rate, self.span.stop / self.chain.tick_rate

    @property
    def duration_s(self) -> float:
        """The length of the span."""
        return len(self.span) / self.chain.tick_rate

    def samples(self, ticks: range) -> tuple[np.ndarray, np.ndarray]:
        """The times of the samples taken in some ticks, and their values at the input."""
        taken = ticks.start + np.flatnonzero(self.words[ticks.start : ticks.stop] != NO_SAMPLE)
        modes, records = self.modes[taken], self.tallies
        steady = records["gain"] * [self.chain.ratio(mode) for mode in range(len(records))]
        gains = self.gains[taken] if self.gains.size else steady[modes]
        volts = (self.words[taken] - records["zero_word"][modes]) * records["lsb_v"][modes] / gains
        return taken / self.chain.tick_rate, volts


def play(
    recording: Recording,
    design: Design,
    chain: MeasuredChain,
    span: range,
    *,
    spice: range | None = None,
    controller: OwnController | None = None,
    redraw: bool = False,
) -> Trace:
    """Play from time 0 to a little past the span. ngspice takes the `spice` ticks of the span.

    With `redraw`, the same chip gets noise that is independent of its seed's usual draw.
    """
    whole = max(math.ceil(recording.duration_s * chain.tick_rate - 1e-6), span.stop)
    end = min(span.stop + math.ceil(_RUN_OUT_S * chain.tick_rate), whole)
    rng = np.random.default_rng([chain.seed, _REDRAW] if redraw else chain.seed)
    with progress("Compiling the loop, once"):
        player = _Player(recording, design, chain, span, end, controller, rng)
    began, in_spice = time.perf_counter(), None
    if spice:
        with progress("Closing the loop", spice.start) as advance:
            player.play_to(spice.start - round(_LEAD_IN_S * chain.tick_rate), advance)
        with progress(f"ngspice, {chain.level} level", spice.stop - player.tick) as advance:
            in_spice = player.play_in_spice(spice, advance)
    with progress("Closing the loop", end - player.tick) as advance:
        player.play_to(end, advance)
    findings = player.backend.finish()
    if player.pan_tompkins:
        findings = player.pan_tompkins.charge(findings)
    return Trace(
        chain=chain,
        span=span,
        modes=player.modes,
        words=player.words,
        gains=player.gains,
        tallies=player.tallies,
        block_ticks=int(player.clock["block"]),
        errors=player.errors,
        findings=findings,
        spice=in_spice,
        loop_s=time.perf_counter() - began,
    )


class _Player:
    def __init__(
        self,
        recording: Recording,
        design: Design,
        chain: MeasuredChain,
        span: range,
        ticks: int,
        controller: OwnController | None,
        rng: np.random.Generator,
    ) -> None:
        self.design, self.chain, self.span = design, chain, span
        self.controller = controller
        self.tick = 0
        self.signal = _bridged(recording.signal_v)
        self.clocks = start_clocks(chain, recording.fs_hz)
        self.clock = self.clocks[0]
        self.settings = self.tallies = start_modes(chain)
        step_v = min(map(chain.step_v, range(len(chain.settings))))
        detector = (design.approx, design.detector, chain.tick_rate, step_v)
        self.pan_tompkins = outside = NodeDetector(*detector) if design.approx.enabled else None
        self.backend = Backend(
            design.detector,
            design.predictor,
            design.controller,
            design.dtw,
            design.sampler,
            tick_rate=chain.tick_rate,
            step_v=step_v,
            ticks=ticks,
            outside_latency_s=outside.latency_s if outside else None,
        )
        self.modes = np.full(ticks + 1, self.backend.first_mode, np.uint8)
        self.words = np.full(ticks, NO_SAMPLE, np.int32)
        self.gains = np.zeros(ticks if chain.switches_gain else 0, np.float32)
        self.errors = np.zeros((ticks // self.clock["block"] + 1, 3), np.float32)
        first_v, first_mode = float(self.signal[0]), int(self.modes[0])
        self.state = chain.lna.settled(first_v, first_mode)
        clean = np.stack([chain.lna.clean_settled(first_v, mode) for mode in (HIGH, first_mode)])
        self.clock["gain"] = chain.lna.gain[first_mode]
        self.chunk = chunk = min(max(_CHUNK_STEPS // chain.steps_per_tick, 1), ticks)
        self.rng, self.draws = rng, np.empty(chunk * (chain.steps_per_tick + chain.slots))
        self.clock["drawn"], self.clock["is_noisy"] = len(self.draws), design.lna.noise
        self.clean_v = 0.0
        self._tallier: Thread | None = None
        self._runs = cycle([self._run_arrays(), self._run_arrays()])  # one to play, one to tally
        digital = self.backend.log, self.gains, outside and outside.state
        self._playing = (chain.lna.table, self.state, self.draws, *digital)
        self._tallying = (chain.lna.clean_table, clean, self.errors)
        run = next(self._runs)
        self._fill_input = machine_code(fill_input, run[0], self.signal, self.clocks, 0)
        self._fill_normal = machine_code(fill_normal, self.draws, rng)
        examples = 0, 0, _NO_SPICE, np.zeros(1, NODE), *run, *self._playing
        self._play_ticks = machine_code(play_ticks, *examples)
        self._tally_ticks = machine_code(tally_ticks, 0, 0, *run, *self._tallying, 0.0)
        self._node = self.backend.state  # last, since another process may still be compiling for it

    def play_to(self, last: int, advance: Callable[[float], None]) -> None:
        """Play at the fast level up to a tick."""
        chunk = 1 if self.controller else self.chunk
        while self.tick < last:
            stops = (self.span.start, self.span.stop, self.tick + chunk, last)
            count = min(stop for stop in stops if stop > self.tick) - self.tick
            self._play(count, _NO_SPICE)
            advance(count)

    def play_in_spice(self, ticks: range, advance: Callable[[float], None]) -> SpiceSpan:
        """Hand the LNA to one ngspice transient, from the latest tick to the end of `ticks`."""
        from ....analog.lna.in_loop import prepare_loop

        design, chain, origin = self.design, self.chain, self.tick - 1
        grid = np.empty((ticks.stop - 1 - origin) * chain.steps_per_tick + 1)
        fill_input(grid, self.signal, self.clocks, origin * chain.steps_per_tick)
        settings = [(setting.current, setting.gain_db) for setting in chain.settings]
        outputs, slots_v = np.empty((2, len(ticks))), np.empty(chain.slots)

        def on_sample(count: int, v_out: float) -> int:
            slots_v[(count - 1) % chain.slots] = v_out
            if count and count % chain.slots == 0:
                tick = self.tick
                self._play(1, slots_v)
                advance(1)
                if tick in ticks:
                    outputs[:, tick - ticks.start] = v_out, self.clock["fast_v"]
            return int(self.modes[self.tick])

        prepare_loop(
            *(chain.loaded, design.electrode, design.process, chain.level, settings),
            *(
                grid,
                chain.step_s,
                int(self.modes[max(origin, 0)]),
                self.state.copy(),
                chain.seed,
            ),
        ).play(chain.step_s * (chain.steps_per_tick // chain.slots), on_sample)
        return SpiceSpan(ticks, *outputs)

    def _play(self, count: int, spice_v: np.ndarray) -> None:
        if self.tick == self.span.start:
            for tally in ("conversions", "clipped", "as_if_high"):
                self.settings[tally] = 0
        first, last, steps = self.tick, self.tick + count, self.chain.steps_per_tick
        run = next(self._runs)
        self._fill_input(run[0][: count * steps], self.signal, self.clocks, (first - 1) * steps + 1)
        self._draw(count * (steps + self.chain.slots))
        self._play_ticks(first, last, spice_v, self._node, *run, *self._playing)
        if self._tallier:
            self._tallier.join()
        if count < self.chunk or last in (self.span.start, self.span.stop, len(self.words)):
            self._tally(first, last, run)
        else:
            self._tallier = Thread(target=self._tally, args=(first, last, run))
            self._tallier.start()
        self.tick = last
        if self.controller:
            self.modes[self.tick] = self._ask(self.controller, self.tick - 1)
        if self.tick == self.span.stop:
            self.tallies = self.settings.copy()

    def _run_arrays(self) -> tuple[np.ndarray, ...]:
        """What `play_ticks` and `tally_ticks` both take, from `grid` to `slots`."""
        grid = np.empty(self.chunk * self.chain.steps_per_tick)
        played = np.empty(self.chunk, TICK), np.empty((self.chunk, self.chain.slots), SLOT)
        return grid, self.clocks, self.settings, self.modes, self.words, *played

    def _tally(self, first: int, last: int, run: tuple[np.ndarray, ...]) -> None:
        self.clean_v = self._tally_ticks(first, last, *run, *self._tallying, self.clean_v)

    def _draw(self, count: int) -> None:
        """Have so many unused draws ready."""
        unused = self.draws[self.clock["drawn"] :]
        if len(unused) < count:
            self.draws[: len(unused)], self.clock["drawn"] = unused, 0
            self._fill_normal(self.draws[len(unused) :], self.rng)

    def _ask(self, controller: OwnController, tick: int) -> int:
        if self.words[tick] == NO_SAMPLE:
            return self.modes[tick]
        return controller.choose(
            Sample(
                time_s=tick / self.chain.tick_rate,
                input_v=float(self.clock["held_v"]),
                clipped=bool(self.clock["is_clipped"]),
                mode=controller.names[self.modes[tick]],
                suggested=controller.names[self.modes[tick + 1]],
                last_beat_s=self.backend.last_beat_s,
                next_beat_s=self.backend.next_beat_s,
                anomaly=self.backend.anomaly,
            )
        )


def _bridged(signal: np.ndarray) -> np.ndarray:
    """The signal with the last value held through each gap, in the one type that is compiled."""
    bridged = np.array(signal, np.float64)
    gaps = np.flatnonzero(np.diff(np.isnan(bridged), prepend=False, append=False)).reshape(-1, 2)
    for first, last in gaps:
        neighbour = first - 1 if first else last
        bridged[first:last] = bridged[neighbour] if neighbour < len(bridged) else 0.0
    return bridged
