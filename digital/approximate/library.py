"""The published cells, with a user's own from a TOML file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...common.errors import InputError, unknown
from ...common.text import read_toml, with_home
from ...common.units import parse_quantity
from .cells import PUBLISHED, Cell, CellLibrary, adder_table
from .parameters import Approx

_NAME = re.compile(r"[A-Za-z][\w-]{0,31}", re.ASCII)
_COSTS = {"area_um2": "", "delay": "s", "energy": "J"}
_MOST = {"area_um2": 1e6, "delay": 1e-3, "energy": 1e-9}


def load_library(approx: Approx) -> CellLibrary:
    """The cells that a design can name."""
    if approx.cells is None:
        return PUBLISHED
    path = Path(with_home(approx.cells))
    kinds = {"adders": dict(PUBLISHED.adders), "multipliers": dict(PUBLISHED.multipliers)}
    tables = read_toml(path)
    try:
        if not tables:
            raise InputError("There is no cell. Add an [adders.NAME] or [multipliers.NAME] table.")
        for kind, cells in tables.items():
            if kind not in kinds:
                raise unknown("table", kind, kinds)
            if not isinstance(cells, dict) or not all(isinstance(c, dict) for c in cells.values()):
                raise InputError(f"Give each cell a table of its own, as in [{kind}.NAME].")
            for name, values in cells.items():
                _check_name(name, kinds[kind])
                kinds[kind][name] = _cell(kind, name, values)
    except InputError as error:
        raise InputError(f"In {str(path)!r}: {error}") from None
    return CellLibrary(**kinds)


def _check_name(name: str, taken: Mapping[str, Cell]) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name!r} cannot name a cell. Use up to 32 letters, digits, - and _.")
    if name.lower() in ("all", *map(str.lower, taken)):
        raise InputError(f"The name {name!r} is taken. Choose another.")


def _cell(kind: str, name: str, values: Mapping[str, Any]) -> Cell:
    keys = ["table", *_COSTS]
    try:
        if extra := [key for key in values if key not in keys]:
            raise unknown("key", extra[0], keys)
        if missing := [key for key in keys if key not in values]:
            raise InputError(f"{missing[0]} is missing. A cell needs {', '.join(keys)}.")
        table = (_adder_table if kind == "adders" else _multiplier_table)(values["table"])
        area_um2, delay_s, energy_j = (_cost(key, values[key]) for key in _COSTS)
    except InputError as error:
        raise InputError(f"{kind}.{name}: {error}") from None
    return Cell(name, table, area_um2 * 1e-12, delay_s, energy_j)


def _cost(key: str, value: object) -> float:
    cost = parse_quantity(value, _COSTS[key])
    if not 0 <= cost <= _MOST[key]:
        raise InputError(
            f"{key} = {value!r} is outside 0 to {_MOST[key]:g}. "
            'Give costs like area_um2 = 3.6, delay = "60ps" and energy = "0.025fJ".'
        )
    return cost


def _adder_table(table: object) -> tuple[int, ...]:
    rows = table.split() if isinstance(table, str) else table
    pairs = ("00", "01", "10", "11")
    if not isinstance(rows, list) or len(rows) != 8 or any(row not in pairs for row in rows):
        raise InputError(
            "the table needs 8 pairs of binary digits, the sum then the carry for A B Cin = 000 to "
            '111, as in "00 10 10 01 10 01 01 11".'
        )
    return adder_table(rows)


def _multiplier_table(table: object) -> tuple[int, ...]:
    rows = table if isinstance(table, list) and len(table) == 4 else []
    products = [item for row in rows if isinstance(row, list) and len(row) == 4 for item in row]
    if len(products) != 16 or any(type(p) is not int or not 0 <= p <= 15 for p in products):
        raise InputError(
            "the table needs 4 rows (a = 0 to 3) of 4 products (b = 0 to 3), each from 0 to 15, as "
            "in [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 4, 6], [0, 3, 6, 9]]."
        )
    return tuple(products)
