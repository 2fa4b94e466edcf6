"""The transistor-level amplifier's operating points, and the check that no device is off."""

from ...common.errors import InputError
from ...common.units import format_quantity
from ..devices import Devices, require_on
from ..devices.operating import Transistor, measure_transistors
from ..spice import OperatingPoint
from .circuit import Circuit
from .topologies import CHOPPER

_TAIL_UNIT = (CHOPPER.currents[1] - CHOPPER.currents[0]) / 4
# Mismatch and a tail at the edge of saturation cost some current; a device that is off, most.
_LEAST_SHARE = 0.3
# Cold and a slow corner's resistor leave the reference about 0.6 of its current.
_LEAST_REPLICA = 0.5 * _TAIL_UNIT
_MOST_DROP = 0.25  # of the supply
# Switches, triode feedback, start-up, a replica's stand-ins for the pairs, and pseudo-resistors.
_NOT_SATURATED = r"xchop|xclock|xswitch|xupper|xlower|xtriode|xstart|xbias\.x[np]mos|xpseudo"


def lna_transistors(circuit: Circuit) -> tuple[Transistor, ...]:
    """Those of the built-in transistor level."""
    if circuit.devices is None:
        return ()
    return measure_transistors(circuit.bench, circuit.devices, "xamp", _NOT_SATURATED)


def lna_probes(circuit: Circuit, amplifier: str) -> list[str]:
    """The vectors that `require_lna_biased` reads, for the instance `amplifier`."""
    if (devices := circuit.devices) is None:
        return []
    return [devices.probe(f"{amplifier}.{name}") for name in _least_currents(circuit, devices)]


def require_lna_biased(op: OperatingPoint, circuit: Circuit, amplifier: str) -> None:
    """Name the first device that carries far less than it was sized for."""
    if (devices := circuit.devices) is None or circuit.topology is None:
        return
    sizes = f"sizes.{circuit.topology.folder}"
    hint = f"It runs on {devices.conditions}. Raise process.supply, or change {sizes}."
    if circuit.is_published:
        _require_gates_held(op, devices, amplifier)
    for name, (role, least) in _least_currents(circuit, devices).items():
        carried = op[devices.probe(f"{amplifier}.{name}")]
        require_on({f"{role} ({name})": carried}, least, hint)


def _require_gates_held(op: OperatingPoint, devices: Devices, amplifier: str) -> None:
    """Refuse leakage that pulls OTA 1's gates so low that its NMOS pair and tail have no room."""
    drop = op[f"{amplifier}.firstn"] - op[f"{amplifier}.sump"]
    if devices.leakage and drop > _MOST_DROP * devices.supply:
        raise InputError(
            f"Leakage breaks this amplifier: {format_quantity(devices.leakage, 'A')} at "
            f"{devices.temperature:g} °C drops {format_quantity(drop, 'V')} across the resistors "
            "that bias OTA 1's gates, which starves its NMOS pair. Lower sizes.lna.r_bias."
        )


def _least_currents(circuit: Circuit, devices: Devices) -> dict[str, tuple[str, float]]:
    """Each device's role and least current, from the bias outwards."""
    current = circuit.current
    if not circuit.is_published:
        return {
            "xfirst.xpmosp": ("the first stage's PMOS input", _LEAST_SHARE * current / 2),
            "xfirst.xnmosp": ("the first stage's NMOS input", _LEAST_SHARE * current / 2),
        }
    sizes = devices.sizes("lna")
    return {
        "xreferences.xwide": ("the current reference", _LEAST_SHARE * sizes["i_reference"]),
        "xota1.xbias.xtriode": ("the replica of OTA 1's triode feedback", _LEAST_REPLICA),
        "xota1.xbias.xsink": ("the replica of OTA 1's lower tail", _LEAST_REPLICA),
        "xota1.xcell1.xsource": ("OTA 1's upper tail", _LEAST_SHARE * CHOPPER.currents[0]),
        "xota1.xcell1.xsink": ("OTA 1's lower tail", _LEAST_SHARE * CHOPPER.currents[0]),
        "xota1.xpmosp": ("OTA 1's PMOS input", _LEAST_SHARE * current / 2),
        "xota1.xnmosp": ("OTA 1's NMOS input", _LEAST_SHARE * current / 2),
        "xota2.xtail": ("OTA 2's tail", _LEAST_SHARE * sizes["i_ota2"]),
        "xservo.xtail": ("the servo's tail", _LEAST_SHARE * sizes["i_servo"]),
    }
