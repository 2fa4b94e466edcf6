"""The figures of the LNA's datasheet, and the benches that they need."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from ...common.errors import SimulatorError
from ...common.progress import progress
from ..adc.circuit import build_circuit
from ..adc.parameters import AdcParameters
from ..adc.sampler import sampling_noise
from ..band import Band
from ..block import Figures
from ..devices import process_warnings
from ..devices.operating import Transistor, least_headroom, saturation_warnings
from ..devices.parameters import Process
from ..spice import ngspice_version, side_by_side
from .budget import NoiseBudget, noise_budget
from .circuit import Circuit, at_setting, load_circuit
from .margins import measure_margins
from .noise import InputNoise, efficiency_factor, electrode_density, measure_noise
from .parameters import Electrode, LnaParameters, shared_process, topology_of
from .response import Response, measure_response
from .steps import measure_steps
from .switching import CurrentStep, measure_current_step
from .tones import (
    DRIVES,
    Distortion,
    Passband,
    Rejection,
    band_edges,
    measure_distortion,
    measure_passband,
    measure_rejection,
)
from .transistor_bias import lna_transistors
from .user_amplifier import ignored_keys
from .warnings import amplifier_warnings

DENSITY_HZ = 100.0
CHIPS = 8
THD_DRIVE = 0.5


@dataclass(frozen=True)
class Curves:
    """What the report draws. The last three need `full`."""

    response: Response
    passband: Passband
    noise: InputNoise
    electrodes: np.ndarray  # their density, at the frequencies of `noise`
    lsb_v: float
    distortions: Mapping[float, Distortion]
    current_step: CurrentStep | None
    cmrrs_db: list[float]


@dataclass(frozen=True, kw_only=True, eq=False)
class LnaFigures(Figures):
    """The amplifier's figures, from an ideal source. None is a figure that does not apply.

    Attributes
    ----------
    current_a, power_w : float
        The step of tail current that was used, and the power drawn from the supply.
    gain_db, zin_ohm : float
        The gain and the input impedance at 10 Hz.
    highpass_hz, bandwidth_hz : float
        Where the gain is 3 dB down.
    noise_density_v_rthz, noise_vrms : float
        The noise at the input: at 100 Hz, and over the noise band.
    flicker_corner_hz : float
        The 1/f corner without chopping.
    nef, pef : float
        The noise and power efficiency factors.
    cmrr_db, ripple_vpp : float
        The CMRR at 50 Hz and the output's ripple, of one chip with mismatch.
    output_limit_v, servo_range_v : float
        The largest output, and the largest input offset that the servo cancels, either way.
    servo_phase_margin_deg, boost_gain_margin_db, boost_open_margin_db : float
        The margins of the servo, and of the boost on the skin and with a lead off.
    noise_budget : NoiseBudget
        The noise with the electrodes and the ADC: ``total_vrms``, ``stages`` and ``devices``.
    thd, cmrr_worst_db, current_step_v : float
        With `full`: the distortion at half the output's limit as a share, the worst CMRR of eight
        chips, and the output's error one sample after a step of current.
    assumed_power_w : float
        At the transistor level, the part of `power_w` that is an allowance and not simulated.
    transistors, headroom_v : tuple, float
        At the transistor level, each device's ``name``, ``current_a``, ``gm_over_id``,
        ``headroom_v`` and ``state``; and the least headroom of those that should be saturated.
    """

    current_a: float
    gain_db: float
    bandwidth_hz: float
    highpass_hz: float | None
    noise_density_v_rthz: float
    noise_vrms: float
    flicker_corner_hz: float | None
    power_w: float
    nef: float
    pef: float
    zin_ohm: float | None
    cmrr_db: float | None
    ripple_vpp: float | None
    output_limit_v: float
    servo_range_v: float | None
    servo_phase_margin_deg: float | None
    boost_gain_margin_db: float | None
    boost_open_margin_db: float | None
    noise_budget: NoiseBudget
    thd: float | None
    cmrr_worst_db: float | None
    current_step_v: float | None
    assumed_power_w: float | None
    headroom_v: float | None
    transistors: tuple[Transistor, ...]


def measure_figures(
    lna: LnaParameters,
    electrode: Electrode,
    adc: AdcParameters,
    band: Band,
    process: Process,
    level: str,
    seed: int,
    full: bool,
) -> LnaFigures:
    """The figures; with `full`, also distortion, a current step and the CMRR of more chips."""
    circuit = load_circuit(lna, process, level, seed)
    warnings = [*topology_of(lna).snapping_warnings(lna.current)]
    with progress("Measuring the LNA"):
        warnings += amplifier_warnings(circuit, electrode)
        benches = _benches(lna, process, level, seed, full, adc.sample_rate)
        found, failures = _run_benches(benches)
    warnings += [*failures, *process_warnings(process, level, draws_chips=True)]
    chips: list[Rejection | None] = [found[name] for name in found if name.startswith("chip")]
    cmrrs = [chip.cmrr_db for chip in chips if chip and chip.cmrr_db is not None]
    converter = build_circuit(adc, shared_process(lna, process), "macro", seed)
    noise = measure_noise(circuit)
    curves = Curves(
        response=measure_response(circuit),
        passband=found["passband"],
        noise=noise,
        electrodes=electrode_density(circuit, electrode, noise.frequency),
        lsb_v=converter.lsb_v,
        distortions={d: found[_drive(d)] for d in DRIVES if found.get(_drive(d))},
        current_step=found.get("a current step"),
        cmrrs_db=cmrrs if full else [],
    )
    transistors, assumed_a = lna_transistors(circuit), circuit.params.get("assumed_current")
    return LnaFigures(
        warnings=(*warnings, *saturation_warnings(transistors)),
        assumed_power_w=None if assumed_a is None else assumed_a * circuit.supply,
        headroom_v=least_headroom(transistors),
        transistors=transistors,
        ngspice=ngspice_version(),
        level=level if circuit.is_published or not circuit.topology else "transistor",
        **_plain_figures(circuit, curves, band),
        **asdict(measure_margins(circuit, electrode)),
        noise_budget=noise_budget(
            circuit,
            electrode,
            band,
            lsb_v=curves.lsb_v,
            sample_rate=adc.sample_rate,
            adc_noise_v=math.hypot(adc.comparator_noise, sampling_noise(converter)),
        ),
        cmrr_db=chips[0].cmrr_db if chips[0] else None,
        ripple_vpp=chips[0].ripple_vpp if chips[0] and circuit.chop_hz else None,
        thd=curves.distortions[THD_DRIVE].thd if THD_DRIVE in curves.distortions else None,
        # A worst case that left out the chips that failed would flatter.
        cmrr_worst_db=min(cmrrs) if len(cmrrs) == CHIPS else None,
        current_step_v=curves.current_step.next_sample_v if curves.current_step else None,
        _details=curves,
    )


def _benches(
    lna: LnaParameters, process: Process, level: str, seed: int, full: bool, rate: float
) -> dict[str, Callable[[], Any]]:
    """The transients, by the name that a warning gives them. Some need a chip with mismatch."""
    circuit = load_circuit(lna, process, level, seed)
    mismatched = process.set({"mismatch": True})
    benches: dict[str, Callable[[], Any]] = {"passband": partial(measure_passband, circuit)}
    for number in range(CHIPS if full else 1):
        chip = load_circuit(lna, mismatched, level, seed + number)
        benches[f"chip {number + 1}'s CMRR"] = partial(measure_rejection, chip)
    if full:
        benches |= {_drive(d): partial(measure_distortion, circuit, d) for d in DRIVES}
    if full and "lna.current" not in ignored_keys(lna):
        least, *_, most = topology_of(lna).currents
        lowest = at_setting(lna, least, lna.gain_db)
        chip = load_circuit(lowest, mismatched, level, seed)
        benches["a current step"] = partial(measure_current_step, chip, most, rate)
    return benches


def _drive(share: float) -> str:
    return f"distortion at {share:.0%} of the limit"


def _run_benches(benches: Mapping[str, Callable[[], Any]]) -> tuple[dict[str, Any], list[str]]:
    """Each bench's record. Any but the passband's may fail, which gives None and a warning."""
    failures = {}

    def attempt(name: str) -> Any:
        try:
            return benches[name]()
        except SimulatorError as error:
            if name == "passband":
                raise
            failures[name] = f"No figure from the bench for {name}. {error}"
            return None

    found = dict(zip(benches, side_by_side(attempt, benches), strict=True))
    return found, [failures[name] for name in benches if name in failures]


def _plain_figures(circuit: Circuit, curves: Curves, band: Band) -> dict[str, Any]:
    steps, noise = measure_steps(circuit), curves.noise
    highpass_hz, bandwidth_hz = band_edges(circuit)
    noise_vrms = noise.vrms(band)
    nef = efficiency_factor(noise_vrms, steps.power_w / circuit.supply, circuit.celsius, band)
    return {
        "current_a": circuit.current,
        "gain_db": 20 * math.log10(curves.passband.gain),
        "bandwidth_hz": bandwidth_hz,
        "highpass_hz": highpass_hz,
        "noise_density_v_rthz": math.sqrt(noise.density(DENSITY_HZ)),
        "noise_vrms": noise_vrms,
        "flicker_corner_hz": noise.flicker_corner_hz,
        "power_w": steps.power_w,
        "nef": nef,
        "pef": nef**2 * circuit.supply,
        "zin_ohm": curves.passband.zin_ohm,
        "output_limit_v": steps.limit_v,
        "servo_range_v": curves.response.servo_range_v,
    }
