"""A design's MCU with its FLL model, fitted from a CSV of measurements if the design names one."""

import csv
import re
from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...common.text import read_text, with_home
from ...common.unit_names import time_unit
from ...common.units import format_quantity, parse_quantity
from .fll import ThreeTermFll, fit_fll
from .parameters import McuParameters
from .power import Platform

MAX_FLL_BYTES = 2**20
# Each column's usual names, its SI unit, and the values that make sense.
_COLUMNS = (
    (re.compile(r"from|f1|initial|start|source"), "Hz", (1.0, 1e10)),
    (re.compile(r"to|f2|target|final|end"), "Hz", (1.0, 1e10)),
    (re.compile(r"time|t|tf|duration|delay"), "s", (1e-12, 10.0)),
)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}  # no clock is in millihertz
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # a spreadsheet's #DIV/0! is a bad cell
_EXAMPLE = "from_hz, to_hz and time_s, or with other units, as in 'from (MHz)' and 'time_us'"


def load_platform(mcu: McuParameters) -> Platform:
    """The platform that the `mcu` keys describe."""
    if mcu.fll_file is None:
        return Platform(mcu, ThreeTermFll(mcu.fll_time, mcu.fll_cycles, mcu.fll_time_per_mhz / 1e6))
    text = read_text(Path(with_home(mcu.fll_file)), MAX_FLL_BYTES)
    try:
        fll = fit_fll(*_measurements(text).T)
    except (InputError, csv.Error) as error:
        raise InputError(f"In {mcu.fll_file!r}: {error}") from None
    if fll.lowest_hz >= mcu.max_clock or fll.highest_hz <= mcu.min_clock:
        raise InputError(
            f"{mcu.fll_file!r} covers {format_quantity(fll.lowest_hz, 'Hz')} to "
            f"{format_quantity(fll.highest_hz, 'Hz')}, outside mcu.min_clock to mcu.max_clock. "
            "Check the units in its header."
        )
    return Platform(mcu, fll)


def _measurements(text: str) -> np.ndarray:
    """A row of (from, to, time) in SI for each switch."""
    lines = text.split("\n")
    first, separator, columns = _header(lines)
    rows = [
        (number, cells)
        for number, line in enumerate(lines[first + 1 :], first + 2)
        if any(cells := _cells(line, separator)) and not _COMMENT.match(cells[0])
    ]
    # `1,500` is one and a half only if some other cell shows that the comma is decimal.
    has_decimal_comma = any(
        re.fullmatch(r"0,\d+|\d+,(\d\d?|\d{4,})", cell) for _, cells in rows for cell in cells
    )
    values = []
    for number, cells in rows:
        try:
            values.append([_value(cells, *column, has_decimal_comma) for column in columns])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return np.array(values).reshape(-1, len(_COLUMNS))


def _header(lines: list[str]) -> tuple[int, str, list[tuple[int, int, float | None]]]:
    """The header's line and separator, and each column's kind, place and unit."""
    for number, line in enumerate(lines):
        for separator in ",;\t| ":
            words = [re.findall(r"[^\W_]+", cell.casefold()) for cell in _cells(line, separator)]
            columns = [
                (kind, places[0], _unit_among(words[places[0]][1:], unit))
                for kind, (names, unit, _) in enumerate(_COLUMNS)
                if (places := [at for at, w in enumerate(words) if w and names.fullmatch(w[0])])
            ]
            if len(columns) == len(_COLUMNS):
                return number, separator, columns
    raise InputError(f"no line names the columns. Give it the header {_EXAMPLE}.")


def _cells(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _unit_among(words: list[str], unit: str) -> float | None:
    return next(filter(None, map(_HERTZ.get if unit == "Hz" else time_unit, words)), None)


def _value(
    cells: list[str], kind: int, place: int, scale: float | None, has_decimal_comma: bool
) -> float:
    _, unit, (least, most) = _COLUMNS[kind]
    cell = cells[place] if cells[place:] else ""
    if "," in cell and not has_decimal_comma:
        raise InputError(f"{cell!r} is ambiguous. Write it without a thousands separator.")
    value = parse_quantity(cell.replace(",", "."), unit)
    if cell[-1] in "0123456789.":
        if scale is None:
            raise InputError(f"{cell!r} has no unit, nor has its column. Name them {_EXAMPLE}.")
        value *= scale
    elif scale not in (None, 1.0) and not cell.lower().endswith(unit.lower()):
        raise InputError(f"{cell!r} has a suffix, and its column has a unit. Keep one of them.")
    if not least <= value <= most:
        limits = f"{format_quantity(least, unit)} to {format_quantity(most, unit)}"
        raise InputError(f"{cell!r} is {format_quantity(value, unit)}, outside {limits}.")
    return value
