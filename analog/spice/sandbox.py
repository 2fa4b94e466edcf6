"""What holds ngspice in, whatever a deck tells it: the kernel's Landlock, and limits on its size.

This stands behind the checks on a deck's text, in case they have a hole.
"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from ...common.errors import CutShort
from ...common.units import bytes_from_environment

_MEMORY, _DEFAULT_MEMORY_BYTES = "NANOAFE_MEMORY_BYTES", 4e9
_DISK, _DEFAULT_DISK_BYTES = "NANOAFE_DISK_BYTES", 1e9
_CHECK_EVERY_S = 0.1
_LEAST_FILE_BYTES = 4096  # empty files fill a disk too


def confine(folder: str) -> None:
    """Bar this thread, for good, from starting programs and from writing outside a folder.

    Where the system has no Landlock, nothing changes; `breaches` tells.
    """
    # While it explains a missing Landlock, the library may trip over the kernel's version number.
    with suppress(ImportError, OSError, ValueError):
        from landlock import FSAccess, Ruleset

        barred = FSAccess.all() & ~(FSAccess.READ_FILE | FSAccess.READ_DIR)
        files = FSAccess.WRITE_FILE | FSAccess.TRUNCATE
        making = FSAccess.MAKE_REG | FSAccess.MAKE_DIR | FSAccess.REFER
        removing = FSAccess.REMOVE_FILE | FSAccess.REMOVE_DIR
        rules = Ruleset(barred)
        rules.allow(folder, rules=barred & (files | making | removing))
        rules.allow(os.devnull, rules=barred & files)
        rules.apply()


def breaches(outside: Path, *_job: object) -> list[str]:
    """Try both barred things harmlessly, as a worker's job, and say which of them succeeded."""
    found = []
    with suppress(PermissionError):
        subprocess.run([sys.executable, "-S", "-c", ""])
        found.append("start programs")
    with suppress(PermissionError):
        (outside / "marker").touch()
        found.append("write outside its folder")
    return found


class Limits:
    """The memory and the disk that one worker may take. Its parent does the watching."""

    def __init__(self) -> None:
        self.memory_bytes = bytes_from_environment(_MEMORY, _DEFAULT_MEMORY_BYTES)
        self.disk_bytes = bytes_from_environment(_DISK, _DEFAULT_DISK_BYTES)
        self._checked_at = time.monotonic()

    def check(self, pid: int, folder: str) -> None:
        """Raise if the worker is past either. Most calls cost nothing, as they come too soon."""
        if time.monotonic() < self._checked_at + _CHECK_EVERY_S:
            return
        if resident_bytes(pid) > self.memory_bytes:
            raise _stopped("memory", self.memory_bytes, "Save fewer vectors or points", _MEMORY)
        if _stored_bytes(folder) > self.disk_bytes:
            raise _stopped("disk", self.disk_bytes, "Write less", _DISK)
        self._checked_at = time.monotonic()


def _stopped(what: str, limit: float, hint: str, variable: str) -> CutShort:
    return CutShort(
        f"ngspice was stopped at its {what} limit of {limit / 1e6:g} MB. "
        f"{hint}, look for a loop that never ends, or raise {variable}."
    )


def resident_bytes(pid: int) -> int:
    """The memory that a process holds."""
    import psutil

    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:  # it has just crashed, which the pipe will tell
        return 0


def _stored_bytes(folder: str) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # the worker removes files meanwhile
                total += max(Path(parent, name).lstat().st_size, _LEAST_FILE_BYTES)
    return total
