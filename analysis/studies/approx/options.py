"""What a user asks of a search, checked: the stages, the cells and the constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from ....common.errors import InputError, unknown
from ....common.keys import KeysRead
from ....common.units import parse_quantity
from ....digital.approximate.cells import ACCURATE, Arithmetic, Cell, CellLibrary, Choice, find
from ....digital.approximate.library import load_library
from ....digital.approximate.parameters import HUMAN_ONLY, STAGES, UNUSED_CELLS
from ....digital.approximate.search import FILTERS, PROCESSING, Menu, changed
from ...design import Design

Names = str | Sequence[str] | None

# Each search, with the stages that it varies unless it is told others.
SEARCHES = {
    "xbiosip": FILTERS,
    "grid": FILTERS,
    "processing": PROCESSING,
    "combined": FILTERS + PROCESSING,
    "pareto": FILTERS + PROCESSING,
    "none": FILTERS + PROCESSING,
}
_ENERGIES = ("cells", "switching")
_FREE_SEARCHES = ("xbiosip", "pareto")
DEFAULT_BUDGET, _MOST_BUDGET = 600, 100_000


@dataclass(frozen=True)
class Constraints:
    """The least quality that a design may have. None asks nothing."""

    min_psnr_db: float | None
    min_ssim: float | None
    min_accuracy: float


@dataclass(frozen=True)
class SearchRequest:
    """A search, ready to run."""

    search: str
    stages: tuple[int, ...]
    base: Choice  # the design's own, with no approximate bits in the stages searched
    menu: Menu
    budget: int
    energy: str


def constraints(psnr: object, ssim: object, accuracy: object) -> Constraints:
    """The constraints as numbers. `none` lifts one."""
    signal = _limit("--min-psnr", psnr, "dB"), _limit("--min-ssim", ssim, "")
    return Constraints(*signal, _limit("--min-accuracy", accuracy, "") or 0.0)


def request(
    design: Design,
    search: str,
    stages: Names,
    adders: Names,
    multipliers: Names,
    budget: int | None,
    energy: str,
) -> SearchRequest:
    """Check the options against each other and the design."""
    varied = searched_stages(search, stages)
    if energy not in _ENERGIES:
        raise unknown("energy model", str(energy), _ENERGIES)
    if search not in _FREE_SEARCHES and (adders, multipliers) != (None, None):
        raise InputError(
            f"--search {search} uses each stage's own cells: set keys like approx.lowpass.adder, "
            "or search the cells with --search xbiosip or pareto."
        )
    if budget is not None and (search != "pareto" or budget not in range(1, _MOST_BUDGET + 1)):
        raise InputError(
            f"--budget is for --search pareto, and takes 1 to {_MOST_BUDGET:,} designs."
        )
    library = load_library(design.approx)
    base = library.choice(design.approx)
    if search == "none":
        return SearchRequest(search, varied, base, {}, 1, energy)
    if search == "pareto":
        adders, multipliers = adders or "all", multipliers or "all"
    menu = {stage: _cells(library, base, stage, adders, multipliers) for stage in varied}
    base = changed(base, {stage: Arithmetic(0, *menu[stage][0]) for stage in varied})
    return SearchRequest(search, varied, base, menu, budget or DEFAULT_BUDGET, energy)


def searched_stages(search: str, stages: Names) -> tuple[int, ...]:
    """The stages that a search varies."""
    if search not in SEARCHES:
        raise unknown("search", str(search), SEARCHES)
    if stages is None:
        return SEARCHES[search]
    if search not in _FREE_SEARCHES:
        raise InputError(
            f"--search {search} has its own stages. --stages is for xbiosip or pareto."
        )
    names = [name.lower() for name in _names("--stages", stages)]
    for name in names:
        if name not in (*STAGES, "all"):
            raise unknown("stage", name, (*STAGES, "all"))
    return tuple(index for index, name in enumerate(STAGES) if name in names or "all" in names)


def keys_read(search: str, stages: Names, adders: Names, multipliers: Names) -> KeysRead:
    """The keys that `approx` reads."""
    instead = {
        "approx.enabled": "Only cosim reads it; the design that --out saves has it set.",
        "detector.power": "Only cosim charges it.",
    }
    for stage in searched_stages(search, stages) if search != "none" else ():
        group = f"approx.{STAGES[stage]}"
        instead[f"{group}.lsbs"] = "The search chooses it. Score one design with --search none."
        for key, names in {"adder": adders, "multiplier": multipliers}.items():
            if names is not None or search == "pareto":
                instead[f"{group}.{key}"] = f"The search chooses it among --{key}s."
    return KeysRead("approx", ["approx", "detector"], instead | UNUSED_CELLS | HUMAN_ONLY)


def _limit(option: str, value: object, unit: str) -> float | None:
    if value is None or str(value).strip().lower() == "none":
        return None
    try:
        is_percent = not unit and str(value).strip().endswith("%")
        number = parse_quantity(str(value).strip()[:-1] if is_percent else value, unit)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    number /= 100 if is_percent else 1
    if not unit and not 0 <= number <= 1:
        raise InputError(f"{option} runs from 0 to 1, as in 0.99 or 99%, and cannot be {value}.")
    return number


def _names(option: str, given: str | Sequence[str]) -> list[str]:
    parts = given.split(",") if isinstance(given, str) else given
    if names := [str(part).strip() for part in parts if str(part).strip()]:
        return names
    raise InputError(f"{option} needs names with commas between them, or all.")


def _cells(
    library: CellLibrary, base: Choice, stage: int, adders: Names, multipliers: Names
) -> list[tuple[Cell, Cell]]:
    """The pairs that a stage may use, cheapest first, without those that approximate nothing."""
    own = base[stage]
    adding = _chosen("adder", adders, library.adders) or [own.adder]
    multiplying = _chosen("multiplier", multipliers, library.multipliers) or [own.multiplier]
    if f"approx.{STAGES[stage]}.multiplier" in UNUSED_CELLS:
        multiplying = [own.multiplier]
    pairs = [(adder, multiplier) for multiplier, adder in product(multiplying, adding)]
    return [pair for pair in pairs if {cell.name for cell in pair} != {ACCURATE}] or pairs


def _chosen(kind: str, given: Names, cells: Mapping[str, Cell]) -> list[Cell]:
    names = [] if given is None else _names(f"--{kind}s", given)
    if "all" in map(str.lower, names):
        names = list(cells)
    chosen = dict.fromkeys(find(kind, name, cells) for name in names)
    return sorted(chosen, key=lambda cell: cell.energy_j)
