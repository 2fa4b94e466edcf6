"""What a user may choose about the LNA and the electrode."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...common.parameters import Amperes, Decibels, Farads, FileName, Hertz, Ohms, Parameters, Volts
from ...common.units import format_quantity
from ..devices.parameters import Process
from ..netlist_key import WithNetlist
from .topologies import CHOPPER, TOPOLOGIES, Topology

# The published chip's limits. Each topology checks its own.
MIN_CURRENT, MAX_CURRENT = CHOPPER.currents[0], CHOPPER.currents[-1]
MIN_GAIN_DB, MAX_GAIN_DB = CHOPPER.gains_db
# Below this the clock's sidebands reach the signal band, and a baseband model no longer holds.
MIN_CHOP_FREQUENCY = 1e3


class LnaParameters(WithNetlist):
    """The keys of `ChopperLna`."""

    current: Amperes = Field(
        default=MAX_CURRENT,
        description="Tail current in `measure`, to the nearest step; the chopper has 100 to 675 nA",
    )
    gain_db: Decibels = Field(
        default=35.0, ge=MIN_GAIN_DB, le=MAX_GAIN_DB, description="Closed-loop gain"
    )
    topology: Literal["chopper", "current_reuse"] = Field(
        default="chopper", description="The published chopper, or our unchopped amplifier"
    )
    chop_frequency: Hertz = Field(
        default=4e3, ge=0, le=32e3, description="Chopping clock, from 1 kHz; 0 is off"
    )
    impedance_boost: bool = Field(default=True, description="Whether the boost loop is closed")
    noise: bool = Field(
        default=True, description="Whether the noise of the amplifier and electrodes is simulated"
    )
    netlist_file: FileName | None = Field(
        default=None,
        alias="netlist",
        description="A SPICE file whose subcircuit `amplifier` takes the place of the built-in one",
    )
    fixed_gain: bool = Field(
        default=False, description="Whether that amplifier has one gain, whatever is asked of it"
    )

    @model_validator(mode="after")
    def _within_the_topology(self) -> Self:
        topology_of(self).require("lna", self.current, self.gain_db)
        return self

    @field_validator("chop_frequency")
    @classmethod
    def _off_or_above_the_band(cls, frequency: float) -> float:
        if 0 < frequency < MIN_CHOP_FREQUENCY:
            raise ValueError(
                f"{format_quantity(frequency, 'Hz')} would chop inside the signal's band. Use 0 "
                f"for no chopping, or at least {format_quantity(MIN_CHOP_FREQUENCY, 'Hz')}."
            )
        return frequency


class Electrode(Parameters):
    """Two like skin contacts: each a resistor and capacitor in parallel, and a resistor in series.

    The default 51 kΩ and 47 nF are the usual test network for a gel electrode.

    Parameters
    ----------
    offset : float or str, default 10 mV
        The half-cell offset between the two electrodes.
    resistance, capacitance : float or str, default 51 kΩ and 47 nF
        The parallel pair of each contact.
    series_resistance : float or str, default 200 Ω
        The gel, tissue and lead of each contact.
    mains, mains_frequency : float or str, default 10 µV and 50 Hz
        The peak of the mains pick-up between the electrodes, and its frequency.

    Examples
    --------
    >>> dry = afe.Electrode(resistance="1meg", capacitance="10n")
    >>> afe.Design(electrode=dry).electrode.resistance
    1000000.0
    """

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    offset: Volts = Field(
        default=10e-3, ge=-1, le=1, description="Half-cell offset between the two electrodes"
    )
    resistance: Ohms = Field(
        default=51e3, ge=0, le=100e6, description="Each contact's parallel resistance"
    )
    capacitance: Farads = Field(
        default=47e-9, ge=100e-12, le=100e-6, description="Each contact's parallel capacitance"
    )
    series_resistance: Ohms = Field(
        default=200.0, ge=0, le=200e3, description="Gel, tissue and lead, for each contact"
    )
    mains: Volts = Field(
        default=10e-6, ge=0, le=0.1, description="Peak of the mains pick-up between the electrodes"
    )
    mains_frequency: Hertz = Field(default=50.0, ge=10, le=100, description="Mains frequency")


IDEAL_SOURCE = Electrode(offset=0, resistance=0, series_resistance=0, mains=0)


def topology_of(lna: LnaParameters) -> Topology:
    """Its circuit. A user's amplifier takes only the steps and the limits from it."""
    return TOPOLOGIES[lna.topology]


def shared_process(lna: LnaParameters, process: Process) -> Process:
    """That of the ADC beside it. A topology with a default process of its own brings that."""
    if process.name is None and topology_of(lna) is not CHOPPER:
        return process.set({"name": topology_of(lna).process})
    return process


def is_published(lna: LnaParameters) -> bool:
    """Whether it is the chopper of Mondal et al., which alone has a macro netlist."""
    return topology_of(lna) is CHOPPER and not lna.netlist_file
