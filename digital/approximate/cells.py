"""The elementary cells: 1-bit full adders and 2×2 multipliers, as truth tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...common.errors import InputError, unknown
from .parameters import STAGES, Approx

ACCURATE = "accurate"


@dataclass(frozen=True, eq=False)
class Cell:
    """`table[i]` is the output when the inputs, first one highest, spell i.

    An adder's inputs are A, B, Cin and its output is 2·carry + sum. A multiplier's are a1 a0 b1 b0.
    """

    name: str
    table: tuple[int, ...]
    area_m2: float
    delay_s: float
    energy_j: float


class Arithmetic(NamedTuple):
    """One stage's choice: its low bits and the cells that fill them."""

    lsbs: int
    adder: Cell
    multiplier: Cell


Choice = tuple[Arithmetic, ...]  # one for each of the five stages


@dataclass(frozen=True)
class CellLibrary:
    """Cells by name."""

    adders: Mapping[str, Cell]
    multipliers: Mapping[str, Cell]

    def choice(self, approx: Approx) -> Choice:
        """The cells that a design names."""
        chosen = []
        for name in STAGES:
            stage = getattr(approx, name)
            try:
                adder = find("adder", stage.adder, self.adders)
                multiplier = find("multiplier", stage.multiplier, self.multipliers)
            except InputError as error:
                raise InputError(f"approx.{name}: {error}") from None
            chosen.append(Arithmetic(stage.lsbs, adder, multiplier))
        return tuple(chosen)


def find(kind: str, name: str, cells: Mapping[str, Cell]) -> Cell:
    """A cell by its name, in any case."""
    for known, cell in cells.items():
        if known.lower() == name.strip().lower():
            return cell
    raise unknown(kind, name, cells)


def adder_table(rows: list[str]) -> tuple[int, ...]:
    """From the digits `sum carry` for A B Cin = 000 to 111."""
    return tuple(int(total) + 2 * int(carry) for total, carry in rows)


def _adder(name: str, rows: str, um2: float, ns: float, fj: float) -> Cell:
    return Cell(name, adder_table(rows.split()), um2 * 1e-12, ns * 1e-9, fj * 1e-15)


def _multiplier(
    name: str, wrong: Mapping[tuple[int, int], int], um2: float, ns: float, fj: float
) -> Cell:
    table = tuple(wrong.get((a, b), a * b) for a in range(4) for b in range(4))
    return Cell(name, table, um2 * 1e-12, ns * 1e-9, fj * 1e-15)


# Costs at 65 nm from Table 1 of Prabakaran et al. The adders are those of Gupta et al. as lpACLib
# has them. We take AppMultV1 to be Kulkarni's and AppMultV2 Rehman's.
_ADDERS = (
    _adder(ACCURATE, "00 10 10 01 10 01 01 11", 10.08, 0.18, 0.409),
    _adder("ApproxAdd1", "00 10 01 01 00 01 01 11", 8.28, 0.11, 0.147),
    _adder("ApproxAdd2", "10 10 10 01 10 01 01 01", 3.96, 0.08, 0.049),
    _adder("ApproxAdd3", "10 10 01 01 10 01 01 01", 3.60, 0.06, 0.025),
    _adder("ApproxAdd4", "00 10 00 10 01 01 01 11", 3.24, 0.06, 0.020),
    _adder("ApproxAdd5", "00 00 10 10 01 01 11 11", 0, 0, 0),
)
_MULTIPLIERS = (
    _multiplier(ACCURATE, {}, 14.40, 0.16, 0.288),
    _multiplier("AppMultV1", {(3, 3): 7}, 11.52, 0.13, 0.167),
    _multiplier("AppMultV2", {(1, 1): 0, (1, 3): 2, (3, 1): 2}, 9.72, 0.06, 0.137),
)
PUBLISHED = CellLibrary(
    {cell.name: cell for cell in _ADDERS}, {cell.name: cell for cell in _MULTIPLIERS}
)
EXACT = Arithmetic(0, _ADDERS[0], _MULTIPLIERS[0])
ALL_EXACT: Choice = (EXACT,) * len(STAGES)
