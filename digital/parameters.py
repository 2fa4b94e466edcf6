"""What a user may choose about the logic that closes the loop."""

from typing import Literal

from pydantic import Field, field_validator

from ..common.parameters import Joules, Number, Parameters, Seconds, Volts, Watts

WAVES = "pqrst"
HUMAN_BPM = 75.0


class Detector(Parameters):
    """The QRS detector."""

    usual_bpm: Number = Field(
        default=HUMAN_BPM,
        ge=HUMAN_BPM,
        le=900,
        description="Resting heart rate of the species, such as 350 for a rat or 600 for a mouse; "
        "rates from a third of it to four times it are followed",
    )
    refractory: Seconds = Field(
        default=0.2,
        ge=0.15,
        le=0.5,
        description="Least time between two beats of a human heart; "
        "unless it is raised, it shrinks in a fast one",
    )
    least_amplitude: Volts = Field(
        default=50e-6,
        ge=0,
        le=10e-3,
        description="Smallest swing that can be a beat; never under 1.5 steps of the ADC",
    )
    power: Watts = Field(default=40e-9, ge=0, description="Power of the detector (assumed)")

    @property
    def speed(self) -> float:
        """How many times faster than for a human heart the logic runs."""
        return self.usual_bpm / HUMAN_BPM


class Controller(Parameters):
    """The logic that chooses the mode."""

    policy: Literal["qrs", "pqrst", "threshold", "always_high", "always_low"] = Field(
        default="qrs", description="When the front end is in the high mode"
    )
    waves: str | None = Field(
        default=None,
        description="The waves to capture in place of those of `qrs` or `pqrst`, such as `pr`",
    )
    miss_cost: Seconds = Field(
        default=0.35,
        ge=0.01,
        le=100,
        description="Time in the high mode worth spending to catch one more beat: "
        "more gives coverage, less gives saving",
    )
    guard: Seconds = Field(
        default=0.04, ge=0, le=0.2, description="Time to capture on each side of a wave's peak"
    )
    quantiles: bool = Field(
        default=True,
        description="Shape the window from the recent errors themselves, not from their mean size",
    )
    patterns: bool = Field(
        default=True, description="Also open where beats came after like intervals, as in bigeminy"
    )
    wake_on_slope: bool = Field(
        default=True, description="Go high at once on a steep slope outside the window"
    )
    wake_on_p: bool = Field(
        default=True, description="Go high on what looks like a P wave ahead of the window"
    )
    close_early: bool = Field(
        default=True, description="Go low on seeing the R peak pass, before the detector reports it"
    )
    anomaly_error: Number = Field(
        default=0.12,
        gt=0,
        le=1,
        description="Error of the predicted interval, as a share of it, that flags a beat",
    )
    operation_energy: Joules = Field(
        default=1e-12, ge=0, description="Energy of one operation of the control logic (assumed)"
    )
    bit_leakage: Watts = Field(
        default=5e-12, ge=0, description="Leakage of one bit that the control logic keeps (assumed)"
    )

    @field_validator("waves")
    @classmethod
    def _known_waves(cls, waves: str | None) -> str | None:
        if waves is None:
            return None
        letters = set(waves.lower()) - set(", +")
        if not letters or letters - set(WAVES):
            raise ValueError(f"{waves!r} is not a choice of waves. Use letters of {WAVES!r}.")
        return "".join(wave for wave in WAVES if wave in letters)


class Dtw(Parameters):
    """The delineator."""

    enabled: bool = Field(default=False, description="Whether to find P, Q, S and T in each beat")
    band: Seconds = Field(
        default=0.06,
        ge=0.008,
        le=0.12,
        description="Furthest that a wave may warp from the template",
    )
    power: Watts = Field(default=50e-9, ge=0, description="Power of the delineator (assumed)")


# The controller's keys that only a policy with windows reads.
WINDOW_KEYS = (
    *("waves", "miss_cost", "guard", "quantiles", "patterns", "wake_on_slope", "wake_on_p"),
    *("close_early", "operation_energy", "bit_leakage"),
)


def captured_waves(controller: Controller) -> str:
    """The waves that a policy opens the high mode for; `qrs` aims at the R peak alone."""
    own = {"qrs": "r", "pqrst": WAVES}.get(controller.policy, "")
    return own and (controller.waves or own)


def needs_dtw(controller: Controller, dtw: Dtw) -> bool:
    """Whether the delineator runs: because it is asked for, or because the policy needs it."""
    return dtw.enabled or captured_waves(controller) not in ("", "r")
