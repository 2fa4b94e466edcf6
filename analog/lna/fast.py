"""The fast level: a baseband model of the electrodes and the amplifier, measured in ngspice.

    body + offset + mains -> electrodes -> (−) -> gain -> clip -> two poles -> (+ noise) -> out
                                            ^                |
                                            +---- servo <----+

It holds no circuit constant: every number in its table comes from a bench or from the design.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common.compiled import compiled
from ...common.progress import progress
from ..devices.parameters import Process
from ..spice import side_by_side
from .circuit import Circuit, at_setting, load_circuit
from .parameters import IDEAL_SOURCE, Electrode, LnaParameters, topology_of
from .response import measure_response
from .steps import chopped_poles, measure_steps
from .table import NOISE_POLES, discretise
from .trial import measure_trial
from .warnings import amplifier_warnings, fit_warnings, switching_warnings

# A row of the table.
(
    _OFFSET,
    _MAINS,
    _MAINS_COS,
    _MAINS_SIN,
    _CONTACT_DECAY,
    _CONTACT_RISE,
    _OHMS,
    _SERVO_DROP,
    _CONDUCTANCE,
    _BOOST,
    _DIVIDER,
    _GAIN,
    _LIMIT,
    _OUTPUT_OFFSET,
    _SERVO_RATE,
    _SERVO_LEAD,
    _SERVO_RANGE,
    _LOWPASS,
) = range(18)
_NOISE_DIRECT = _LOWPASS + 8
_NOISE_WEIGHTS = _NOISE_DIRECT + 1
_NOISE_DECAYS = _NOISE_WEIGHTS + NOISE_POLES
_COLUMNS = _NOISE_DECAYS + NOISE_POLES

# The state. SOURCE is the body's signal with the offset and mains, and ERROR is what the
# electrodes and the servo leave of it for the amplifier. CONTACT is the drop that the currents so
# far leave across the contacts at the next step. That step's own current drops more, across _OHMS.
COS, SIN, SOURCE, CONTACT, SERVO, ERROR, OUTPUT, SLOPE, _NOISE = range(9)
_STATES = _NOISE + NOISE_POLES

_QRS_HZ = 15.0
_MISSED = 0.05
# The LNA clips before its poles, so its output only approaches the limit.
NEAR_LIMIT = 0.98


@dataclass(frozen=True, eq=False)
class LnaModel:
    """The amplifier in each setting. `clean_table` is `table` without noise, mains or limits."""

    table: np.ndarray
    clean_table: np.ndarray
    current: np.ndarray
    gain: np.ndarray
    power_w: np.ndarray
    delay_s: np.ndarray
    limit_v: np.ndarray
    warnings: tuple[str, ...]

    @property
    def lowpass(self) -> np.ndarray:
        """Each setting's two poles, as the matrix of `table.Discrete`."""
        return self.table[:, _LOWPASS:_NOISE_DIRECT].reshape(-1, 2, 4)

    @property
    def offset_range_v(self) -> np.ndarray:
        """The largest offset at the input that each setting cancels."""
        return self.table[:, _SERVO_RANGE]

    def settled(self, v_in: float, setting: int) -> np.ndarray:
        """The state after a long rest at this input."""
        return _settled(self.table[setting], v_in)

    def clean_settled(self, v_in: float, setting: int) -> np.ndarray:
        """The same for `clean_table`, whose servo has no end to its range."""
        return _settled(self.clean_table[setting], v_in)

    def clean_rest_v(self, setting: int) -> float:
        """What offsets leave at that table's output with no signal, referred to the input."""
        output = self.clean_settled(0.0, setting)[OUTPUT]
        return float((output + self.clean_table[setting, _OUTPUT_OFFSET]) / self.gain[setting])


@compiled(forceinline=True)
def lna_step(row: np.ndarray, state: np.ndarray, v_in: float, draw: float) -> float:
    """Advance one grid step to the body's signal `v_in`, and give the output in volts.

    `row` is one setting of the table, and `draw` a standard normal value for its noise.
    """
    cos, sin = state[COS], state[SIN]
    state[COS] = cos * row[_MAINS_COS] - sin * row[_MAINS_SIN]
    state[SIN] = sin * row[_MAINS_COS] + cos * row[_MAINS_SIN]
    output = _amplify(row, state, v_in + row[_OFFSET] + row[_MAINS] * state[SIN])
    if row[_NOISE_DIRECT] != 0.0:
        noise = row[_NOISE_DIRECT] * draw
        for pole in range(NOISE_POLES):
            part = row[_NOISE_DECAYS + pole] * state[_NOISE + pole]
            part += row[_NOISE_WEIGHTS + pole] * draw
            state[_NOISE + pole] = part
            noise += part
        output += noise
    return output


@compiled(forceinline=True)
def clean_step(row: np.ndarray, state: np.ndarray, v_in: float) -> float:
    """The same for one row of a `clean_table`, which needs neither mains nor noise."""
    return _amplify(row, state, v_in + row[_OFFSET])


@compiled(forceinline=True)
def _amplify(row: np.ndarray, state: np.ndarray, source: float) -> float:
    gain, limit = row[_GAIN], row[_LIMIT]
    before = min(max(gain * state[ERROR], -limit), limit)
    servo = state[SERVO] + row[_SERVO_LEAD] * (source - state[SOURCE]) + row[_SERVO_RATE] * before
    servo = min(max(servo, -row[_SERVO_RANGE]), row[_SERVO_RANGE])

    # The boost returns the signal's charge, but not that of the offset which the servo cancels.
    pins = (source - state[CONTACT]) * row[_DIVIDER] - row[_SERVO_DROP] * servo
    current = row[_CONDUCTANCE] * pins + row[_BOOST] * servo
    state[CONTACT] = row[_CONTACT_DECAY] * state[CONTACT] + row[_CONTACT_RISE] * current
    state[SOURCE], state[SERVO], state[ERROR] = source, servo, pins - servo

    after = min(max(gain * (pins - servo), -limit), limit)
    output, slope = state[OUTPUT], state[SLOPE]
    for pole in range(2):
        first = _LOWPASS + 4 * pole
        state[OUTPUT + pole] = (
            row[first] * output
            + row[first + 1] * slope
            + row[first + 2] * before
            + row[first + 3] * after
        )
    return state[OUTPUT] + row[_OUTPUT_OFFSET]


@compiled()
def lna_steps(
    row: np.ndarray, state: np.ndarray, v_in: np.ndarray, draws: np.ndarray, v_out: np.ndarray
) -> None:
    """Fill `v_out` with a step for each input and draw."""
    for step in range(v_in.size):
        v_out[step] = lna_step(row, state, v_in[step], draws[step])


def measure_lna_model(
    lna: LnaParameters,
    electrode: Electrode,
    process: Process,
    level: str,
    settings: Sequence[tuple[float, float]],
    step_s: float,
    seed: int,
) -> LnaModel:
    """The model of each `(current, gain_db)`, from the netlists of `level`."""
    circuits = {
        setting: load_circuit(at_setting(lna, *setting), process, level, seed)
        for setting in map(tuple, settings)
    }
    with progress("Measuring the LNA"):
        rows = side_by_side(lambda c: _row(c, electrode, step_s, lna.noise), circuits.values())
    by_setting = dict(zip(circuits, rows, strict=True))
    table = np.array([by_setting[tuple(setting)] for setting in settings])
    used = [circuits[tuple(setting)] for setting in settings]
    warnings = [*topology_of(lna).snapping_warnings(*(current for current, _ in settings))]
    for circuit in circuits.values():
        warnings += amplifier_warnings(circuit, electrode) + fit_warnings(circuit)
        warnings += [] if circuit.is_published else _trial_warnings(circuit, electrode.offset)
    warnings += switching_warnings(used, step_s)
    return LnaModel(
        table=table,
        clean_table=_cleaned(table),
        current=np.array([circuit.current for circuit in used]),
        gain=table[:, _GAIN].copy(),
        power_w=np.array([measure_steps(circuit).power_w for circuit in used]),
        delay_s=np.array([chopped_poles(circuit).group_delay(_QRS_HZ) for circuit in used]),
        limit_v=table[:, _LIMIT].copy(),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _row(circuit: Circuit, electrode: Electrode, step_s: float, has_noise: bool) -> np.ndarray:
    steps, poles = measure_steps(circuit), chopped_poles(circuit)
    discrete = discretise(circuit, electrode, step_s)
    turn, leak = 2 * np.pi * electrode.mains_frequency * step_s, poles.highpass * step_s
    row = np.zeros(_COLUMNS)
    row[_OFFSET : _MAINS_SIN + 1] = electrode.offset, electrode.mains, np.cos(turn), np.sin(turn)
    decay, before, after = discrete.contact
    row[_CONTACT_DECAY], row[_CONTACT_RISE] = decay, decay * after + before
    row[_OHMS] = after + 2 * electrode.series_resistance
    row[_CONDUCTANCE], row[_BOOST] = steps.conductance, steps.idle_conductance - steps.conductance
    row[_DIVIDER] = 1 / (1 + row[_OHMS] * steps.conductance)
    row[_SERVO_DROP] = row[_OHMS] * row[_BOOST] * row[_DIVIDER]
    row[_GAIN : _OUTPUT_OFFSET + 1] = poles.gain, steps.limit_v, steps.offset_v
    row[_SERVO_RATE] = -np.expm1(-leak) / poles.gain
    row[_SERVO_LEAD] = 1 + np.expm1(-leak) / leak if leak else 0.0
    row[_SERVO_RANGE] = measure_response(circuit).offset_range_v
    row[_LOWPASS:_NOISE_DIRECT] = discrete.lowpass.ravel()
    row[_NOISE_DIRECT:] = *(discrete.noise_weights * has_noise), *discrete.noise_decays
    return row


def _trial_warnings(circuit: Circuit, offset_v: float) -> list[str]:
    """A warning if the model of a user's amplifier does not follow it through a transient."""
    trial = measure_trial(circuit, offset_v)
    row = _row(circuit, IDEAL_SOURCE, trial.step_s, has_noise=False)
    state, output = _settled(row, trial.input_v[0]), np.empty(len(trial.input_v))
    lna_steps(row, state, trial.input_v, np.zeros(len(output)), output)
    binned = ((output[1:] + output[:-1]) / 2).reshape(len(trial.output_v), -1).mean(axis=1)
    signal = row[_GAIN] * (trial.input_v - trial.input_v[0])
    if (error := np.sqrt(np.mean((binned - trial.output_v) ** 2) / np.mean(signal**2))) < _MISSED:
        return []
    return [
        f"The fast level misses a transient of this amplifier by {error:.0%} rms, on steps of up "
        "to half its output's limit. Check the result with --level macro."
    ]


def _cleaned(table: np.ndarray) -> np.ndarray:
    clean = table.copy()
    clean[:, [_MAINS, _NOISE_DIRECT]] = 0.0
    clean[:, _LIMIT] = np.inf
    clean[clean[:, _SERVO_RANGE] > 0, _SERVO_RANGE] = np.inf
    return clean


def _settled(row: np.ndarray, v_in: float) -> np.ndarray:
    source = v_in + row[_OFFSET]
    contacts = row[_CONTACT_RISE] / (1 - row[_CONTACT_DECAY])
    ohms = contacts + row[_OHMS]
    servo = source / (1 + ohms * (row[_CONDUCTANCE] + row[_BOOST]))
    servo = np.clip(servo, -row[_SERVO_RANGE], row[_SERVO_RANGE])
    pins = (source - ohms * row[_BOOST] * servo) / (1 + ohms * row[_CONDUCTANCE])
    state = np.zeros(_STATES)
    state[[COS, SOURCE, SERVO, ERROR]] = 1.0, source, servo, pins - servo
    state[CONTACT] = contacts * (row[_CONDUCTANCE] * pins + row[_BOOST] * servo)
    state[OUTPUT] = np.clip(row[_GAIN] * state[ERROR], -row[_LIMIT], row[_LIMIT])
    return state
