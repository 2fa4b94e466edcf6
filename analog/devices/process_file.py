"""The process file: which cards, wrappers, supply, corners and sizes make a process."""

from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from ...common.errors import InputError, unknown
from ...common.parameters import Metres, Number, Parameters, Volts
from ...common.text import read_toml, with_home
from ..spice import NETLISTS
from ..spice.reader import expanded_path
from .sizes import FORMAT, read_sizes, size_names

SHIPPED = tuple(sorted(path.stem for path in (NETLISTS / "devices").glob("*.toml")))
# What describes one library, and so is not borrowed by a file that brings its own.
_OF_THE_CARDS = ("package", "install", "keep", "limits")

_Section = Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]
_Sizes = Annotated[dict[str, Any], AfterValidator(read_sizes)]


class ModelLimits(Parameters):
    """What the models of both `nch` and `pch` cover."""

    width: tuple[Metres, Metres] = Field(default=(0, 1), description="Least and most")
    length: tuple[Metres, Metres] = Field(default=(0, 1), description="Least and most")
    supply: Volts = Field(default=20, gt=0, description="The highest that the devices bear")


class Passives(Parameters):
    """One corner's resistors and capacitors, as multiples of their drawn values."""

    resistors: Number = Field(default=1, gt=0, le=10, description="Of every resistor")
    capacitors: Number = Field(default=1, gt=0, le=10, description="Of every capacitor")


class ProcessFile(Parameters):
    """A process file's contents, laid over those of the process it is based on."""

    supply: Volts = Field(gt=0, le=20, description="Supply of every block")
    package: str | None = Field(default=None, description="Python package that holds `cards`")
    install: str | None = Field(default=None, description="What follows `pip install` for it")
    keep: tuple[str, ...] = Field(default=(), description="The only subcircuits of `cards` to load")
    cards: Path = Field(description="SPICE library with a section for each corner")
    wrappers: Path = Field(description="SPICE file that defines `nch` and `pch`")
    transistor: str = Field(
        default="m0",
        pattern=r"^(x\w+\.)*m\w*$",
        description="Path from a wrapper to the MOSFET inside it",
    )
    corners: dict[str, _Section] = Field(min_length=1, description="Section of each corner")
    passives: dict[str, Passives] = Field(default={}, description="By corner; unlisted, as drawn")
    limits: ModelLimits = ModelLimits()
    sizes: dict[str, _Sizes] = Field(default={}, description="Sizes by block")

    def cards_file(self) -> Path:
        """Where the cards are on this machine."""
        if self.package is None:
            return self.cards
        try:
            return Path(str(metadata.distribution(self.package).locate_file(self.cards)))
        except (metadata.PackageNotFoundError, ValueError):
            raise InputError(
                f"This process reads its cards from the package {self.package!r}, which is not "
                f"installed. Run: pip install {self.install or f'--no-deps {self.package}'}"
            ) from None


def read_process(name: str) -> ProcessFile:
    """A shipped process, or the one in a user's file."""
    if name in SHIPPED:
        return _read_shipped(name)
    return _checked(name, _user_tables(Path(with_home(name))))


@cache
def _read_shipped(name: str) -> ProcessFile:
    return _checked(name, _shipped_tables(name))


def _checked(name: str, tables: dict[str, Any]) -> ProcessFile:
    try:
        file = ProcessFile(**tables)
    except InputError as error:
        raise InputError(f"In {name!r}: {error}") from None
    for block in file.sizes:
        if block not in size_names():
            raise InputError(f"In {name!r}: {unknown('block', block, size_names())}")
    return file


def _shipped_tables(name: str) -> dict[str, Any]:
    tables = _read_tables(NETLISTS / "devices" / f"{name}.toml")
    files = (path for path in NETLISTS.glob(f"*/{name}.toml") if path.parent.name != "devices")
    return tables | {"sizes": {path.parent.name: read_toml(path, FORMAT) for path in files}}


def _user_tables(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(
            f"process.name = {str(path)!r} is neither a process file nor a shipped process "
            f"({', '.join(SHIPPED)})."
        )
    tables = _read_tables(path)
    if (base_name := tables.pop("based_on", None)) is None:
        return tables
    if base_name not in SHIPPED:
        raise InputError(
            f"In {str(path)!r}: based_on = {base_name!r} is not a shipped process "
            f"({', '.join(SHIPPED)})."
        )
    base = _shipped_tables(base_name)
    if "cards" in tables:
        base = {key: value for key, value in base.items() if key not in _OF_THE_CARDS}
    return base | tables | {"sizes": _overlay(base["sizes"], tables.get("sizes", {}))}


def _read_tables(path: Path) -> dict[str, Any]:
    """A file's tables, with the files that it names looked for beside it."""
    tables = read_toml(path, FORMAT)
    for key in ("wrappers",) if "package" in tables else ("wrappers", "cards"):
        if isinstance(tables.get(key), str):
            tables[key] = path.absolute().parent / expanded_path(tables[key])
    return tables


def _overlay(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
