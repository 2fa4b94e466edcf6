"""What `cosim` returns."""

import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....analog.lna.budget import NoiseBudget
from ....digital.findings import Episode, Span
from ....recordings.recording import Recording
from ...result import Result, span_keys
from ...scoring import AnomalyScore, BeatScore
from .accounts import Accounts, ModeRuns, NodePower, ShapeError, Snr
from .keys import FAIR
from .player import Trace
from .policies import PolicyPoint


@dataclass(frozen=True, eq=False)
class CosimDetails:
    """What the report and the tables are made from."""

    recording: Recording
    trace: Trace
    runs: ModeRuns
    accounts: Accounts
    in_span: np.ndarray  # which of the trace's beats the results cover
    episodes: tuple[Episode, ...]
    poor: tuple[Span, ...]
    controller: str | None  # the class of a user's own
    keep_samples: bool = False
    policies: tuple[PolicyPoint, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CosimResult(Result[CosimDetails]):
    """One closed-loop run.

    Its tables are `beats`, `modes`, `anomalies`, `poor_signal` and, if asked, `policies`.

    Attributes
    ----------
    level : str
        The level at which the LNA ran.
    recording : dict
        What was played, and the span that the figures cover.
    beats, anomalies : int
        The beats found in the span, and the episodes that the controller could not predict.
    poor_signal_s : float
        The seconds in which motion or noise makes the beats unsure. They count as no anomaly.
    duty : float
        The share of the time in the high mode, from 0 to 1.
    fair_saving : float
        `fixed_power_w` over `afe_power_w`. Under 1, switching is not worth having.
    fixed_power_w : float
        The least that the same circuits draw at one fixed setting, with no more noise in the band
        and no less input range than the high mode.
    fixed_setting : mapping of str to float
        That setting: ``lna.current``, ``lna.gain_db``, ``adc.bits`` and ``adc.sample_rate``.
    afe_power_w : float
        The mean power of the LNA, the ADC, any buffer and decimator, and the control logic.
    input_range_v : float
        The largest input, either way, that the high mode does not clip.
    afe_saving : float
        The front end's power if it were always high, over its mean with the control logic.
    power_w : NodePower
        The mean watts of `lna`, `buffer`, `adc`, `dsp`, `mcu` and `radio`, and their `total`.
    battery_days : float
        The battery's life at that total.
    data_rate_bps : float
        The bits that the radio sends each second.
    snr_db : Snr
        The signal over what noise, mains, clipping and quantisation add to the samples, in dB:
        `qrs` within 40 ms of a beat, and `rest` elsewhere.
    shape_error : ShapeError
        What the modes' delay, bandwidth and skipped samples change, against the high mode and
        without any noise. `qrs` and `rest` are shares of the signal's rms.
    clipped : float
        The share of the time in which the LNA or the ADC was at its limit.
    score : BeatScore or None
        The `sensitivity`, `precision` and `coverage`, as shares. None without annotations.
    anomaly_score : AnomalyScore or None
        The annotated beats that were `abnormal`, those of them `flagged` and `captured`, and
        `false_alarms_per_hour`. None without annotations.
    detected_coverage : float or None
        The share of the detected beats whose R peak ± 40 ms lies wholly in the high mode.
    noise_budget : mapping of str to NoiseBudget
        Each mode's noise at the input, by stage, in volts rms.
    noise_vrms : dict of str to float
        The total of each mode's noise budget.
    wave_error : mapping of str to float, or None
        For each wave, the deviation of its peaks from those of an always-high run with other noise,
        over the mean time between beats. None unless the waves were delineated.
    timing : dict of str to float
        `loop_s` is the loop's wall time, and no beat older than `detector_latency_s` changes.

    Examples
    --------
    >>> result = afe.cosim(duration=30)
    >>> list(result.to_pandas("beats"))
    ['time_s', 'predicted_s', 'anomaly']
    """

    level: str
    beats: int
    anomalies: int
    poor_signal_s: float
    duty: float
    # `fair.with_fair_saving` fills in these three, for the runs that need them.
    fair_saving: float = math.nan
    fixed_power_w: float = math.nan
    fixed_setting: Mapping[str, float] = field(default_factory=dict)
    afe_power_w: float
    input_range_v: float
    afe_saving: float
    power_w: NodePower
    battery_days: float
    data_rate_bps: float
    snr_db: Snr
    shape_error: ShapeError
    clipped: float
    score: BeatScore | None
    anomaly_score: AnomalyScore | None
    detected_coverage: float | None
    noise_budget: Mapping[str, NoiseBudget]
    wave_error: Mapping[str, float | None] | None = None

    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """The samples of the span: the ADC's, or with a decimator, its output.

        Returns
        -------
        time_s : ndarray, shape (n,)
            The time of each, in seconds from the start of the recording.
        input_v : ndarray, shape (n,)
            Its value, referred to the input, in volts.

        Examples
        --------
        >>> time_s, input_v = afe.cosim(duration=30).samples()
        >>> input_v.shape
        (30000,)
        """
        return self._details.trace.samples(self._details.trace.span)

    @property
    def recording(self) -> dict[str, Any]:
        """What was played, and the span that the figures cover."""
        trace = self._details.trace
        return span_keys(self._details.recording, trace.span_s[0], trace.duration_s)

    @property
    def noise_vrms(self) -> dict[str, float]:
        """The total of each mode's noise budget, in volts rms at the input."""
        return {mode: budget.total_vrms for mode, budget in self.noise_budget.items()}

    @property
    def timing(self) -> dict[str, float]:
        """The loop's wall time, and the latency past which no beat changes, in seconds."""
        trace = self._details.trace
        return {"loop_s": trace.loop_s, "detector_latency_s": trace.findings.latency_s}

    def _figures(self) -> Mapping[str, Any]:
        figures = {"level": self.level, "recording": self.recording, **super()._figures()}
        for name in ("noise_budget", *(() if self.fixed_setting else FAIR)):
            del figures[name]
        alarms = ("abnormal", "flagged", "captured", "false_alarms_per_hour")
        return figures | {
            "score": _pick(self.score, "sensitivity", "precision", "coverage"),
            "anomaly_score": _pick(self.anomaly_score, *alarms),
            "noise_vrms": self.noise_vrms,
            "controller": self._details.controller,
            "timing": self.timing,
        }

    def _tables(self) -> Mapping[str, Any]:
        import pandas as pd

        run = self._details
        beats, names = run.trace.findings.beats, run.trace.chain.names
        columns = {
            "time_s": beats.time_s,
            "predicted_s": beats.predicted_s,
            "anomaly": beats.anomaly.astype(int),
            **{f"{wave}_s": times for wave, times in beats.waves_s.items()},
        }
        edges_s, modes = run.runs.edges_s, np.array(names, object)[run.runs.modes]
        tables = {
            "beats": pd.DataFrame({name: values[run.in_span] for name, values in columns.items()}),
            "modes": pd.DataFrame({"start_s": edges_s[:-1], "end_s": edges_s[1:], "mode": modes}),
            "anomalies": pd.DataFrame(list(run.episodes), columns=["start_s", "end_s", "cause"]),
            "poor_signal": pd.DataFrame(list(run.poor), columns=list(Span._fields)),
        }
        if run.policies:
            tables["policies"] = pd.DataFrame(list(run.policies))
        return {name: table.round(6) for name, table in tables.items()}

    def _files(self) -> Mapping[str, bytes]:
        if not self._details.keep_samples:
            return {}
        time_s, input_v = self.samples()
        archive = io.BytesIO()
        np.savez(archive, format=1, time_s=time_s, input_v=input_v)
        return {"samples.npz": archive.getvalue()}


def coverage(result: CosimResult) -> float | None:
    """The coverage of the annotated beats or, without annotations, of those detected."""
    return result.score.coverage if result.score else result.detected_coverage


def _pick(score: object, *names: str) -> dict[str, Any] | None:
    return None if score is None else {name: getattr(score, name) for name in names}
