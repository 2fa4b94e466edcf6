"""The whole digital side behind one step function. It sees only samples, and never a later one.

    backend = Backend(design.detector, design.predictor, design.controller, design.dtw,
                      design.sampler, tick_rate=1e3, step_v=55.6e-6, ticks=n)
    mode = backend.first_mode
    mode = backend_step(backend.state, backend.log, volts, fresh)  # in numba, at every tick
    mode = backend.step(volts, fresh)                              # the same from Python
    findings = backend.finish()

`volts` is the ADC's code referred to the input. On a tick that takes no sample, repeat the last
value with `fresh` false. The mode (0 low, 1 high) holds until the next tick. Between ticks,
`last_beat_s`, `next_beat_s` and `anomaly` are cheap to read.

To take the beats from another detector, give its latency as `outside_latency_s` and call
`outside_step(state, log, volts, fresh, age_s)` instead: `age_s` is negative, except on the tick
that reports a beat, where it is how long ago the R peak was.

The type of `state` carries a hash of the kernels' source, so a cached numba loop that takes it
is compiled afresh when any of them changes.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from ..common.compiled import machine_code
from .control.anomalies import CAUSES, NONE
from .control.controller import LEARNING_BEATS, start_control
from .control.power import logic_power
from .control.predictor import LmsPredictor
from .control.waves import RANGES_S
from .delineation.delineator import AFTER_R, start_delineator
from .detection.decision import FAINT_SHARE, LATENCY_S, QUEUE, RUN_OUT, start_decision
from .detection.filters import MASK, RATE, seconds, start_filters
from .detection.pace import least_gap_s
from .findings import Beats, Episode, Findings
from .node import FIXED, HIGH, LOG, LOW, NODE, PREDICTIVE, THRESHOLD, hold, link_node
from .node import backend_step as backend_step
from .node import outside_step as outside_step
from .parameters import Controller, Detector, Dtw, captured_waves, needs_dtw
from .quality import LOOP_HINTS, Hints, doubt_warnings, is_explained, poor_spans, within
from .sampling.parameters import Sampler
from .sampling.threshold import start_sampler

MIN_RATE_HZ = 100.0  # of the samples of a human heart
_POLICIES = {"threshold": THRESHOLD, "always_high": FIXED, "always_low": FIXED}


class Backend:
    """The state of one run. `step_v` is the finest step of any mode, in volts at the input."""

    def __init__(
        self,
        detector: Detector,
        predictor: LmsPredictor,
        controller: Controller,
        dtw: Dtw,
        sampler: Sampler,
        *,
        tick_rate: float,
        step_v: float,
        ticks: int,
        outside_latency_s: float | None = None,
    ) -> None:
        self._state = np.zeros(1, NODE)
        self._outside = outside_latency_s is not None
        # A small animal's heart is a human's played fast, so the logic runs on a faster clock.
        self._speed = speed = 1.0 if self._outside else detector.speed
        self._tick_rate = human_rate = tick_rate / speed
        self.log = np.zeros(int(ticks / human_rate / least_gap_s(detector)) + 8, LOG)
        self.first_mode = LOW if controller.policy == "always_low" else HIGH
        self.latency_s = LATENCY_S / speed if outside_latency_s is None else outside_latency_s
        self._waves = captured_waves(controller)
        self._power = partial(logic_power, detector, predictor, controller, dtw, sampler, speed)

        self._node = node = self._state[0]
        self._control = control = node["control"]
        self._lms, self._anomalies = control["lms"], control["anomalies"]
        node["policy"], node["mode"] = _POLICIES.get(controller.policy, PREDICTIVE), self.first_mode
        node["end"], node["outside_latency"] = math.inf, self.latency_s * RATE
        start_filters(node["filters"], human_rate)
        start_decision(node["decision"], detector, step_v)
        start_control(control, predictor, controller, human_rate, step_v, speed)
        start_delineator(node["delineator"], dtw, needs_dtw(controller, dtw))
        start_sampler(node["sampler"], sampler, tick_rate)
        self._hold = machine_code(hold, self._state, self.log, 0.0, 0)

    @cached_property
    def state(self) -> np.ndarray:
        """The registers. The first use on a machine waits for the kernels to be compiled."""
        link_node(self._node, self.log, self._outside)
        return self._state

    def step(self, volts: float, fresh: bool = True, age_s: float = -1.0) -> int:
        """`backend_step` from Python, or with an outside detector, `outside_step`."""
        if self._outside:
            return self._compiled(self.state, self.log, volts, fresh, age_s)
        return self._compiled(self.state, self.log, volts, fresh)

    @property
    def last_beat_s(self) -> float:
        """The latest confirmed R peak, or NaN."""
        if not self._control["beats"]:
            return math.nan
        return seconds(float(self._control["last"]), self._tick_rate) / self._speed

    @property
    def next_beat_s(self) -> float:
        """The predicted next R peak, or NaN."""
        if not self._lms["seen"]:
            return math.nan
        return self.last_beat_s + float(self._lms["prediction"]) / (RATE * self._speed)

    @property
    def anomaly(self) -> bool:
        """Whether an anomaly episode is under way."""
        return int(self._anomalies["cause"]) != NONE

    def finish(self, hints: Hints = LOOP_HINTS) -> Findings:
        """Decide what is still pending and give the findings. Call it after the last tick."""
        learned = self._control["beats"] >= LEARNING_BEATS and self._lms["seen"] > 0
        episodes = self._episodes()
        duration_s = (int(self._node["filters"]["now"]) + 1) / (RATE * self._speed)
        self._run_out()
        rows = self.log["beat"][: self._control["beats"]]
        beats, count = self._beats(rows), len(rows)
        poor = ()
        if not self._outside:
            poor = poor_spans(beats.time_s, rows["doubt"], rows["quality"], self._speed, duration_s)
        unsure = within(beats.time_s, poor)
        beats.anomaly[unsure] = False
        # The complexes of a very fast heart hardly stand out either, but they leave no doubt.
        noisy = bool(self._node["decision"]["noisy_beats"] > count / 2 and unsure.mean() > 0.25)
        return Findings(
            beats=beats,
            episodes=tuple(episode for episode in episodes if not is_explained(episode, poor)),
            poor=poor,
            learned_s=float(beats.time_s[LEARNING_BEATS - 1]) if learned else None,
            noisy=noisy,
            latency_s=self.latency_s,
            power=self._power(count / duration_s if duration_s else 0.0),
            warnings=tuple(self._warnings(count, noisy, rows["doubt"][~unsure], hints)),
        )

    @cached_property
    def _compiled(self) -> Callable[..., int]:
        if self._outside:
            return machine_code(outside_step, self.state, self.log, 0.0, True, 0.0)
        return machine_code(backend_step, self.state, self.log, 0.0, True)

    def _run_out(self) -> None:
        """Hold the last sample until the filters and the queues are empty."""
        filters = self._node["filters"]
        self._node["end"] = filters["now"]
        held_v = float(filters["raw"][filters["now"] & MASK])
        ticks = math.ceil((RUN_OUT + 2 * QUEUE + AFTER_R) / RATE * self._tick_rate)
        self._hold(self.state, self.log, held_v, ticks)

    def _beats(self, rows: np.ndarray) -> Beats:
        time_s = seconds(rows["time"], self._tick_rate) / self._speed
        waves_s = {}
        if self._node["delineator"]["on"]:
            waves_s = dict(
                zip(RANGES_S, time_s + rows["offsets"].T / (RATE * self._speed), strict=True)
            )
        predicted_s = seconds(rows["predicted"], self._tick_rate) / self._speed
        return Beats(time_s, predicted_s, rows["anomaly"].copy(), waves_s)

    def _episodes(self) -> tuple[Episode, ...]:
        now = int(self._node["filters"]["now"])
        rows = self.log["episode"][: self._anomalies["episodes"]].tolist()
        return tuple(
            Episode(self._tick_s(start), self._tick_s(min(end, now)), CAUSES[cause])
            for start, end, cause in rows
        )

    def _tick_s(self, sample: float) -> float:
        """The time of the tick that completed a sample, and so acted on it."""
        tick = math.ceil((sample + 1) * self._tick_rate / RATE - 1e-6) - 1
        return tick / (self._tick_rate * self._speed)

    def _warnings(self, beats: int, noisy: bool, doubt: np.ndarray, hints: Hints) -> Iterator[str]:
        """`doubt` is the errors to be expected at each beat outside the poor spans."""
        if not beats:
            stayed = ", and the front end stayed in the high mode" if self._waves else ""
            yield (
                f"No beats were found{stayed}. The signal is flat, too short, too small or not "
                f"an ECG. {hints.no_beats}"
            )
            return
        if noisy:
            yield (
                "The signal looks like noise, not an ECG: most of the peaks counted as beats are "
                f"unlike each other and hardly stand out. {hints.noise}"
            )
        if self._speed > 1 and self._tick_rate < MIN_RATE_HZ:
            yield (
                "At this detector.usual_bpm a complex spans too few samples, so beats may have "
                f"been missed. Raise adc.sample_rate to {MIN_RATE_HZ * self._speed:.0f} Hz or more."
            )
        if faint := self._node["decision"]["faint_beats"] > FAINT_SHARE * beats:
            yield (
                "Many complexes are barely larger than the ADC's step or "
                f"{hints.prefix}least_amplitude, so beats may have been missed. {hints.faint}"
            )
        if not (noisy or faint):
            yield from doubt_warnings(doubt)
        for name, wave in zip(RANGES_S, self._control["waves"], strict=True):
            if wave["wanted"] and wave["blind_beats"] > max(0.1 * wave["beats"], 2):
                yield (
                    f"The {name.upper()} wave was absent for "
                    f"{wave['blind_beats'] / wave['beats']:.0%} of the beats. The high mode then "
                    "covered all the time in which it could lie."
                )
