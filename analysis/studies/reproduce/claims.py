"""What a paper published, and the experiments that work it out again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from .tolerances import Tolerance

Kind = Literal["predicted", "derived", "fitted"]
SHARE, TIMES = "share", "×"  # the units of a part from 0 to 1, and of a ratio


@dataclass(frozen=True)
class Claim:
    """One published figure. `key` names ours among its experiment's findings."""

    key: str
    quantity: str
    published: float
    unit: str
    kind: Kind
    tolerance: Tolerance
    why: str = ""  # the known cause of a gap, shown when there is one


@dataclass(frozen=True)
class Noted:
    """A finding that would mislead without a few words beside it."""

    value: float | None
    note: str


Findings = Mapping[str, float | Noted | None]


@dataclass(frozen=True)
class Experiment:
    """One run and the figures that it checks. It sees none of their published values.

    If it needs `data`, a path under NANOAFE_DATA, `run` is called with that path.
    """

    run: Callable[..., Findings]
    claims: Sequence[Claim]
    data: str | None = None
    level: str | None = None  # of the netlists, for a block's own figures


@dataclass(frozen=True)
class Paper:
    """A paper, the name that `--paper` takes for it, and how we check it."""

    name: str
    authors: str
    title: str
    url: str
    method: str
    experiments: Sequence[Experiment]
