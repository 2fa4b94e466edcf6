"""A study: all that `sweep` or `size` is asked to do, from a TOML file, options or both."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from ....analog.blocks import BLOCKS
from ....analog.spice.reader import expanded_path
from ....common.errors import InputError, unknown
from ....common.keys import flatten
from ....common.text import read_toml
from .axes import expand, read_number

if TYPE_CHECKING:
    from ...design import Design

FORMAT = 1
DESIGN_TARGETS = (*BLOCKS, "cosim")
RECORDING = "recording"
READING = ("channel", "fs", "unit", "annotations")
PLAYING = (RECORDING, "start", "duration", *READING)  # the options that only cosim takes
CLOCKED = ("clock", "input", "output", "band", "sample_at")  # those of the periodic analysis

_OBJECTIVES = ("minimise", "maximise")
_LISTS = ("keep", "add", "osdi")
# What each setting of a study file must be: in words, and as TOML's types.
_SETTINGS: dict[str, tuple[str, tuple[type, ...]]] = {
    **dict.fromkeys(("target", "design", "level", "compat", RECORDING), ("text", (str,))),
    **dict.fromkeys((*PLAYING[1:], "time_limit"), ("a number or text", (str, int, float))),
    **dict.fromkeys(_OBJECTIVES, ("text", (str,))),
    **dict.fromkeys(("monte_carlo", "seed", "budget"), ("a whole number", (int,))),
    **dict.fromkeys(("set", "over", "specs", "vary"), ("a table", (dict,))),
    **dict.fromkeys(CLOCKED, ("a number, text or a list", (str, int, float, list))),
    "full": ("true or false", (bool,)),
    "keep": ("a list", (list,)),
    "add": ("a list or text", (list, str)),
}


@dataclass(frozen=True)
class Study:
    """What is None or empty was not asked for, and takes the target's default."""

    target: Any  # a name, a path or a PySpice circuit
    design: "Design | None" = None
    over: Mapping[str, Any] = field(default_factory=dict)
    fixed: Mapping[str, Any] = field(default_factory=dict)
    minimum: Mapping[str, Any] = field(default_factory=dict)
    maximum: Mapping[str, Any] = field(default_factory=dict)
    monte_carlo: int = 0
    seed: int = 0
    level: str | None = None
    full: bool | None = None
    keep: tuple[str, ...] = ()
    add: tuple[str, ...] = ()
    compat: str | None = None
    osdi: tuple[str, ...] = ()  # native code, so never a setting of a file
    clock: float | str | None = None
    input: str | None = None
    output: Any = None
    band: Any = None
    sample_at: float | str | None = None
    time_limit: float | str | None = None
    recording: Any = None
    start: float | str | None = None
    duration: float | str | None = None
    channel: str | int | None = None
    fs: float | str | None = None
    unit: float | str | None = None
    annotations: str | None = None
    # Only `size` reads the rest.
    vary: Mapping[str, Any] = field(default_factory=dict)
    minimise: str | None = None
    maximise: str | None = None
    budget: int | None = None

    def overlaid(self, options: Mapping[str, Any]) -> "Study":
        """This study, with whichever options were given in place of its own."""
        given: dict[str, Any] = {
            name: value for name, value in options.items() if value is not None
        }
        for name in given.keys() & {"over", "fixed", "minimum", "maximum", "vary"}:
            if not isinstance(given[name], Mapping):
                raise InputError(f"{name} must map each name to its value, not be {given[name]!r}.")
        over, fixed = (dict(flatten(given.pop(name, {}))) for name in ("over", "fixed"))
        if both := over.keys() & fixed.keys():
            raise InputError(f"{min(both)} is both swept and set. Keep one.")
        if RECORDING in given and RECORDING in over:
            raise InputError("The recording is both swept and given. Keep one.")
        pinned = {*fixed, *given}
        given["over"] = {k: v for k, v in self.over.items() if k not in pinned} | over
        given["fixed"] = {k: v for k, v in self.fixed.items() if k not in over} | fixed
        kept = {k: v for k, v in self.vary.items() if k not in over and k not in fixed}
        given["vary"] = kept | dict(flatten(given.get("vary", {})))
        if given.keys() & _OBJECTIVES:
            given |= {name: given.get(name) for name in _OBJECTIVES}
        for name in ("minimum", "maximum"):
            given[name] = {**getattr(self, name), **dict(flatten(given.get(name, {})))}
        for name in given.keys() & _LISTS:
            is_list = isinstance(given[name], Iterable) and not isinstance(given[name], str)
            given[name] = tuple(map(str, given[name] if is_list else [given[name]]))
        return replace(self, **given)

    def refuse(self, names: tuple[str, ...], what: str) -> None:
        """Refuse options that the target would ignore."""
        for name in names:
            value = getattr(self, name)
            if value is not None and value is not False and not (name in _LISTS and not value):
                raise InputError(f"A sweep of {what} would ignore --{name}. Leave it out.")

    def time_limit_s(self, default: float) -> float:
        """The longest that one point may take."""
        if self.time_limit is None:
            return default
        seconds = read_number("The time limit", self.time_limit, "s")[0]
        if seconds <= 0:
            raise InputError("The time limit must be above 0 s.")
        return seconds


def open_study(target: Any) -> Study:
    """The study in a `.toml` file, or an empty one of any other target."""
    target = os.fspath(target) if isinstance(target, os.PathLike) else target
    if isinstance(target, str) and "\n" in target and not os.path.isfile(target):  # noqa: PTH113
        raise InputError(
            "The target is a deck's text. Give its file, or the PySpice circuit itself."
        )
    if not isinstance(target, str) or not target.lower().endswith(".toml"):
        return Study(target)
    path = Path(target)
    tables = read_toml(path, FORMAT)
    try:
        return _study(path, tables)
    except InputError as error:
        raise InputError(f"In {target!r}: {error}") from None


def _study(path: Path, tables: dict[str, Any]) -> Study:
    from ...design import Design, files_beside
    from ...presets import is_preset

    _check_settings(tables)
    target = _target(path, tables.pop("target"))
    minimum, maximum = _specs(tables.pop("specs", {}))
    over = dict(flatten(tables.pop("over", {})))
    fixed = dict(flatten(tables.pop("set", {})))
    if target in DESIGN_TARGETS:
        fixed = files_beside(path, fixed)
        over = {key: _values_beside(path, key, values) for key, values in over.items()}
    else:
        target = _beside(path, target)
    if (design := tables.get("design")) is not None:
        tables["design"] = Design.load(design if is_preset(design) else _beside(path, design))
    if RECORDING in tables:
        tables[RECORDING] = _beside(path, tables[RECORDING])
    options = {"over": over, "fixed": fixed, "minimum": minimum, "maximum": maximum}
    return Study(target).overlaid(tables | options)


def _target(path: Path, typed: str) -> str:
    """A block's name however it was typed (`LNA`), unless a file has that name."""
    name = normalize("NFKC", typed).casefold().strip(" .")
    if not name:
        raise InputError(f"target is empty. Name a netlist, or one of {', '.join(DESIGN_TARGETS)}.")
    return name if name in DESIGN_TARGETS and not (path.parent / typed).is_file() else typed


def _check_settings(tables: Mapping[str, Any]) -> None:
    for name, value in tables.items():
        if name not in _SETTINGS:
            raise unknown("setting", name, _SETTINGS)
        wanted, kinds = _SETTINGS[name]
        if type(value) not in kinds:
            raise InputError(f"{name} must be {wanted}, not {value!r}.")
    if "target" not in tables:
        raise InputError(
            f"A study needs a target: a netlist, or one of {', '.join(DESIGN_TARGETS)}. "
            "A design file goes after --design."
        )


def _specs(table: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    minimum, maximum = {}, {}
    sides = {"min": minimum, "minimum": minimum, "max": maximum, "maximum": maximum}
    for key, value in flatten(table):
        measure, _, side = key.rpartition(".")
        if side not in sides or not measure:
            raise InputError(
                f"A spec reads `MEASURE = {{ min = 1, max = 2 }}`, which {key} does not."
            )
        sides[side][measure] = value
    return minimum, maximum


def _values_beside(path: Path, key: str, values: Any) -> Any:
    from ...design import files_beside

    if key == RECORDING:
        return [_beside(path, str(name)) for name in recording_names(values)]
    if isinstance(values, str) and ":" in values:
        return values
    return [files_beside(path, {key: value}).get(key, value) for value in expand(key, values, None)]


def recording_names(values: Any) -> list[Any]:
    """The recordings of an axis, which are never a range, whatever colons they hold."""
    return expand(RECORDING, values.split(",") if isinstance(values, str) else values, None)


def _beside(path: Path, name: str) -> str:
    """A path that a study gives, from the study's folder."""
    name = expanded_path(name)
    return name if name.startswith("physionet:") else str(path.parent / name)
