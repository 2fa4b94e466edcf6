"""What `doctor` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...result import Result


@dataclass(frozen=True)
class Check:
    """One part of the installation. `ok` is None for one that is absent, and not essential."""

    name: str
    ok: bool | None
    detail: str


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DoctorResult(Result[None]):
    """The state of this installation. `ngspice` is None where ngspice did not load.

    Attributes
    ----------
    checks : tuple of Check
        Each has a `name`, a `detail` in words, and `ok`, which is None for a part that is absent
        and not essential.
    ok : bool
        Whether all that is essential works.

    Examples
    --------
    >>> [check.name for check in afe.doctor().checks if check.ok][:2]
    ['ngspice', 'AC analysis']
    """

    checks: tuple[Check, ...]

    @property
    def ok(self) -> bool:
        """Whether all that is essential works."""
        return all(check.ok is not False for check in self.checks)

    def _figures(self) -> Mapping[str, Any]:
        return {"ok": self.ok, "ngspice": self.ngspice, "checks": self.checks}

    def _provenance(self) -> dict[str, Any]:
        return super()._provenance() | {"design": None}
