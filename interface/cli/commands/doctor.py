"""`nanoafe doctor`."""

from nanoafe.common.errors import SimulatorError

from ..call import Call
from ..options import OUTPUT, takes


@takes(*OUTPUT)
def command(call: Call) -> None:
    """Check that the installation works, and name the ngspice in use."""
    checks = call.run("doctor").checks
    if fault := next((check for check in checks if check.ok is False), None):
        raise SimulatorError(fault.detail)
