"""Castro and Artan: samples saved, signal lost and power (section III, tables I and II)."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .....digital.sampling import prototype
from ...sample.run import sample
from ..claims import SHARE, Claim, Experiment, Findings, Paper
from ..tolerances import POINTS

_DIVIDES = (2, 4, 8)
# Table I takes its percentages after subtracting the MCU's own power, and table II before.
_MCU_W = prototype.BASELINE_A * prototype.SUPPLY_V
_OTHER_SIGNAL = "Our recording is not the paper's, and its spikes take another share of the time."
_SLOWED = (
    "The paper replayed an excerpt slowed down, so each spike spanned more samples. It names "
    "neither the excerpt nor one speed: 4,096 samples at 500 Hz, or over 30 s. Ours runs at its "
    "true speed."
)
_WIDE = (
    "Loss goes with the samples that a spike spans. Our recording is not the paper's, and at "
    "20 kS/s its spikes span dozens."
)
_AVERAGED = "Our power curve is the mean of the paper's two tables, and we save more samples."


def _claims(
    signal: str,
    saved: tuple[float, ...],
    lost: tuple[float, ...],
    why: str,
    adc: float,
    wifi: float,
) -> Iterator[Claim]:
    for divide, share in zip(_DIVIDES, saved, strict=True):
        name = f"{signal}: samples saved at 1/{divide}"
        yield Claim(f"saved {divide}", name, share, SHARE, "predicted", POINTS, _OTHER_SIGNAL)
    for divide, share in zip(_DIVIDES, lost, strict=True):
        name = f"{signal}: signal lost at 1/{divide}"
        yield Claim(f"lost {divide}", name, share, SHARE, "predicted", POINTS, why)
    for key, what, share in (("adc", "ADC power", adc), ("wifi", "power with Wi-Fi", wifi)):
        name = f"{signal}: {what} saved at 1/8"
        yield Claim(key, name, share, SHARE, "fitted", POINTS, _AVERAGED)


def _sampled(recording: Path, baseline_w: float) -> Findings:
    rates = sample(recording, divide=_DIVIDES).rates
    # The prototype ran at its own rate, not the recording's.
    full_hz = prototype.FULL_RATE_HZ
    both_hz = (full_hz, full_hz * (1 - rates[-1]["samples_saved"]))
    adc = [prototype.ADC.at(hz) for hz in both_hz]
    whole = [baseline_w + prototype.ADC.at(hz) + prototype.WIFI.at(hz) for hz in both_hz]
    return {
        **{f"saved {rate['divide']}": rate["samples_saved"] for rate in rates},
        **{f"lost {rate['divide']}": rate["signal_loss"] for rate in rates},
        "adc": 1 - adc[1] / adc[0],
        "wifi": 1 - whole[1] / whole[0],
    }


_MOTOR_UNITS = _claims(
    "Motor units", (0.4895, 0.7242, 0.8497), (0.08, 0.117, 0.235), _SLOWED, 0.6226, 0.635
)
_CELLS = _claims(
    "Intracellular", (0.4567, 0.692, 0.826), (0.0084, 0.0675, 0.27), _WIDE, 0.6476, 0.4712
)

PAPER = Paper(
    "castro",
    "Castro and Artan",
    "Adaptive Sampling for Low-power Wearable and Implantable Devices",
    "https://scholar.google.com/scholar"
    "?q=Adaptive+Sampling+for+Low-power+Wearable+and+Implantable+Devices",
    "Our figures come from `sample` with the paper's fixed threshold, on `emgdb/emg_healthy` and "
    "`intracellular/171116sh_0018.npz`. The first is from the database that it cites; we lack its "
    "intracellular signal. The powers are at its 5 kS/s, on curves drawn through its own tables.",
    (
        Experiment(partial(_sampled, baseline_w=0.0), tuple(_MOTOR_UNITS), "emgdb/emg_healthy.hea"),
        Experiment(
            partial(_sampled, baseline_w=_MCU_W),
            tuple(_CELLS),
            "intracellular/171116sh_0018.npz",
        ),
    ),
)
