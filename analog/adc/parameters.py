"""What a user may choose about the ADC."""

from pydantic import Field

from ...common.parameters import Count, Farads, FileName, Hertz, Joules, Number, Volts, Watts
from ..netlist_key import WithNetlist

# Mondal et al., table I. Their array has 9 bits, and ours grows by up to three more.
MIN_BITS, CHIP_BITS, MAX_BITS = 5, 9, 12
MAX_SAMPLE_RATE = 10e3
MIN_SAMPLE_RATE = 100.0
# The capacitor whose spread `AdcParameters.capacitor_mismatch` gives.
MISMATCH_CAPACITANCE = 50e-15


class AdcParameters(WithNetlist):
    """The keys of `SarAdc`."""

    bits: Count = Field(default=CHIP_BITS, ge=MIN_BITS, le=MAX_BITS, description="Resolution")
    sample_rate: Hertz = Field(
        default=1e3, ge=MIN_SAMPLE_RATE, le=MAX_SAMPLE_RATE, description="Conversions a second"
    )
    unit_capacitance: Farads = Field(
        default=48e-15, ge=1e-15, le=1e-12, description="The smallest capacitor of the array"
    )
    capacitor_mismatch: Number = Field(
        default=0.02,
        ge=0,
        le=0.1,
        description="Relative standard deviation of a 50 fF capacitor; it falls as the square "
        "root of the capacitance",
    )
    comparator_noise: Volts = Field(
        default=0.42e-3,
        ge=0,
        le=0.05,
        description="Rms noise of the macro comparator; the transistor one's is measured",
    )
    logic_energy: Joules = Field(
        default=0.0,
        ge=0,
        le=1e-9,
        description="What the SAR's register takes for each bit that it decides; with this or "
        "logic_leakage, the logic is on the chip and its drivers draw from the supply",
    )
    logic_leakage: Watts = Field(
        default=0.0, ge=0, le=1e-5, description="What the SAR's register leaks"
    )
    netlist_file: FileName | None = Field(
        default=None,
        alias="netlist",
        description="A SPICE file whose subcircuit `converter` takes the place of the built-in one",
    )
