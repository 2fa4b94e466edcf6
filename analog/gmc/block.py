"""The Gm-C integrator as users hold it. Its kernels are loaded when first needed."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...common.arrays import checked_array, checked_rate
from ...common.errors import suggests_keywords, warn
from ...common.keys import KeysRead
from ...common.units import format_quantity
from ..block import Block, conditions, netlists_behind
from ..devices.parameters import Process
from ..netlist_key import NameAndMethod
from ..spice import NETLISTS, Deck
from .benches import measure_response
from .circuit import build_circuit, ignored_keys
from .figures import GmcFigures, measure_figures
from .parameters import GmcParameters

if TYPE_CHECKING:
    from control import TransferFunction

_LEAST_RATE_HZ = 10.0


class GmcIntegrator(GmcParameters, Block):
    """The Gm-C integrator of Manokhin et al.: a low-pass with a cut-off far below 1 Hz.

    Each value is a number in SI units, or text such as ``"50p"``.

    Parameters
    ----------
    vgc : float or str, optional
        The current-steering voltage; more lowers the cut-off. By default, the process's own.
    vt2 : float or str, optional
        The copy-factor voltage; less lowers the cut-off. By default, the process's own.
    vcm : float or str, optional
        The common mode of the input and the output, in volts. By default, the process's own.
    current : float or str, default 50 nA
        The bias of each side of the input pair.
    capacitance : float or str, default 50 pF
        The load capacitor.
    netlist : str, optional
        A SPICE file whose subcircuit ``integrator`` takes the place of the built-in one. Read
        it back as ``netlist_file``, since `netlist` is also a method.

    Notes
    -----
    The pins of `subcircuit` are ``inp inn out sign reset cm vdd``. The supply is 1.8 V on
    generic180, and ``cm`` and the inputs rest at `vcm`. The mixer passes the input straight while
    ``sign`` is at the supply, and inverts it at 0 V. ``reset`` at the supply ties ``out`` to
    ``cm``.

    Examples
    --------
    >>> afe.GmcIntegrator(capacitance="100p").capacitance
    1e-10
    """

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    else:
        netlist = NameAndMethod(Block.netlist)

    @suggests_keywords
    def simulate(
        self,
        volts: ArrayLike,
        fs: float | str,
        *,
        level: str = "fast",
        process: Process | None = None,
        seed: int = 0,
        source: str = "macro",
    ) -> NDArray[np.float64]:
        """Integrate a signal, with the circuit's leak, offset and saturation, but no noise.

        The reset opens at the first sample, and the input is linear between its samples.

        Parameters
        ----------
        volts : array_like, shape (n,)
            The input, in volts about the common mode.
        fs : float or str
            Its sample rate in Hz, from 10.
        level : {"fast", "macro", "transistor"}
            A model that ngspice measured, or ngspice itself, which also has the OTA's inner poles.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic180.
        seed : int
            Draws the chip's mismatch.
        source : {"macro", "transistor"}
            The netlists that the fast level is measured from.

        Returns
        -------
        ndarray, shape (n,)
            The output in volts about the common mode, at the input's rate.

        Examples
        --------
        >>> volts = afe.GmcIntegrator().simulate(np.full(1000, 0.1), fs=100)
        >>> print(f"{volts[-1]:.1f}")
        0.1
        """
        from .fast import follow, measure_gmc_model
        from .windows import simulate_signal

        signal = checked_array(volts, "volts")
        rate = checked_rate(fs, _LEAST_RATE_HZ, "well above the cut-off")
        chip = conditions(netlists_behind(level, source, len(signal) / rate), process, seed)
        circuit = build_circuit(self, *chip)
        warn(*circuit.warnings, *measure_response(circuit).warnings)
        if signal.min() < circuit.rails[0] or signal.max() > circuit.rails[1]:
            low, high = (format_quantity(rail, "V") for rail in circuit.rails)
            warn(
                f"volts goes beyond the rails, {low} to {high}, and is clipped there. If it is in "
                "millivolts, divide it by 1000."
            )
        if level == "fast":
            return follow(measure_gmc_model(self, *chip), signal, rate)
        return simulate_signal(circuit, signal, rate)

    @suggests_keywords
    def transfer_function(
        self, *, level: str = "macro", process: Process | None = None, seed: int = 0
    ) -> "TransferFunction":
        """The small-signal response: ngspice's DC gain and cut-off, without the OTA's inner poles.

        Parameters
        ----------
        level : {"macro", "transistor"}
            The netlists to use.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic180.
        seed : int
            Draws the chip's mismatch.

        Returns
        -------
        control.TransferFunction
            From input to output volts, with s in rad/s.

        Examples
        --------
        >>> print(f"{afe.GmcIntegrator().transfer_function().dcgain():.1f}")
        1.0
        """
        from control import TransferFunction

        circuit = build_circuit(self, *conditions(level, process, seed))
        response = measure_response(circuit)
        warn(*circuit.warnings, *response.warnings)
        time_constant = 1 / (2 * np.pi * response.cutoff_hz)
        return TransferFunction([10 ** (response.gain_db[0] / 20)], [time_constant, 1])

    @suggests_keywords
    def measure(
        self,
        *,
        level: str = "macro",
        process: Process | None = None,
        seed: int = 0,
        full: bool = False,
    ) -> GmcFigures:
        """Measure the integrator in ngspice, or take its figures from the cache.

        Parameters
        ----------
        level : {"macro", "transistor"}
            The netlists to use.
        process : Process, optional
            The devices, corner and temperature; by default the typical ones of generic180.
        seed : int
            Draws the chip's mismatch.
        full : bool
            Adds the noise, and the spread over temperature, corners and mismatch.

        Returns
        -------
        GmcFigures
            The figures of `GmcDatasheet`, without its report.

        Examples
        --------
        >>> round(afe.GmcIntegrator().measure().cutoff_hz, 1)
        0.2
        """
        return measure_figures(self, *conditions(level, process, seed), full)

    def _netlist(self, process: Process, level: str, seed: int) -> str:
        script = (NETLISTS / "gmc" / "figures.cir").read_text(encoding="utf-8")
        return build_circuit(self, process, level, seed).deck().text(script=script)

    def _bench(self, process: Process, level: str, seed: int) -> tuple[Deck, str]:
        circuit = build_circuit(self, process, level, seed)
        warn(*circuit.warnings)
        return circuit.deck(), circuit.subcircuit

    def _keys_read(self, level: str) -> KeysRead:
        hint = "The macro model has no devices: add --level transistor."
        device_keys: list[str] = ["process.name", "process.corner", "process.mismatch", "sizes"]
        instead = ignored_keys(self) or dict.fromkeys(device_keys if level == "macro" else (), hint)
        return KeysRead(f"The Gm-C at {level} level", ["gmc", "process", "sizes.gmc"], instead)
