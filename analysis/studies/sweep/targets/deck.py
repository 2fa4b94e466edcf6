"""A user's own netlist, or PySpice circuit, as the target."""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .....analog import spice
from .....analog.spice.compiled_model import CompiledModel, model_hints
from .....analog.spice.single import TIME_LIMIT_S
from .....analog.spice.statements import output
from .....analog.spice.user_deck.choices import find_choice
from .....analog.spice.user_deck.dialect import dialect_hints
from .....analog.spice.user_deck.knobs import Knob, find_knob, overrides
from .....analog.spice.user_deck.loading import check_syntax
from .....analog.spice.user_deck.opening import open_file, open_text
from .....analog.spice.user_deck.points import bench_deck, run_jobs
from .....analog.spice.user_deck.totals import SHARE
from .....analog.spice.user_deck.units import unit_of
from .....analog.spice.user_deck.variant import DeckRequest, Variant
from .....common.cache import cache_key, source_hash
from .....common.errors import InputError
from .....common.text import with_home
from ....measures import Measure
from ..axes import SEED, Axis, expand, read_number, written_unit
from ..study import DESIGN_TARGETS, PLAYING, Study
from .base import Point, Task

if TYPE_CHECKING:
    from ....design import Design

MAX_VARIANTS = 1000
MAX_PLOTTED_POINTS = 1000
_NOT_FOR_DECKS = ("design", "level", "full", *PLAYING)
_WHOLE_FARADS = re.compile(r"(?<![\w.+\-])([\d.]+) ?F\b")
_COLDEST_C, _HOTTEST_C = -273.15, 1000


class DeckTarget:
    """A deck whose parameters, elements, library sections and temperature are the keys."""

    level: str | None = None
    design: "Design | None" = None
    largest_batch = 1000

    def __init__(self, study: Study) -> None:
        self._request = request = _read(study)
        self.name, written = request.name, request.deck()
        self._time_limit_s, self._seed = study.time_limit_s(TIME_LIMIT_S), study.seed
        self._models = tuple(
            dict.fromkeys(CompiledModel.read(Path(with_home(x))) for x in study.osdi)
        )
        keys = (*study.over, *study.fixed)
        found = {key: find_choice(request.source, written.circuit, key) for key in keys}
        self._choices = choices = {key: choice for key, choice in found.items() if choice}
        self._numeric = [key for key in keys if key not in choices]
        given = {key: expand(key, study.over[key], None) for key in choices if key in study.over}
        given |= {key: [study.fixed[key]] for key in choices if key in study.fixed}
        names = {key: [choices[key].checked(key, x) for x in given[key]] for key in choices}
        _check_choices(names, set(choices.values()))
        decks = {
            each: request.deck(dict(zip(choices.values(), each, strict=True))) if each else written
            for each in itertools.product(*names.values())
        }
        self._deck = deck = next(iter(decks.values()))

        knobs = {key: find_knob(deck, key) for key in self._numeric}
        self.axes = [
            Axis(key, tuple(names[key])) if key in choices else _axis(key, values, knobs[key])
            for key, values in study.over.items()
        ]
        self._fixed = {
            key: names[key][0] if key in choices else _value(key, value, knobs[key].unit)
            for key, value in study.fixed.items()
        }
        size = math.prod(len(axis.values) for axis in self.axes) * (study.monte_carlo or 1)
        how = {"redraws": study.monte_carlo > 0, "plots": size <= MAX_PLOTTED_POINTS}
        self._variants = {k: Variant(request, d, self._numeric, **how) for k, d in decks.items()}
        digests = [model.digest for model in self._models]
        self._hashes = {
            k: cache_key(list(map(asdict, v.jobs)), digests) for k, v in self._variants.items()
        }
        if study.monte_carlo and not any(v.is_random for v in self._variants.values()):
            raise InputError(
                "Nothing in this deck is random, so every Monte Carlo run would be the same. "
                "Give a value a spread, as in {agauss(1k, 10, 1)}."
            )
        hints = dialect_hints(request.dialect, deck.circuit.statements)
        self._hints = hints
        self.warnings = [*deck.warnings, *request.dialect.warnings, *hints, *overrides(deck, knobs)]
        self.warnings += _whole_farads({**study.over, **study.fixed}, self._numeric)
        if any(variant.drops_plots for variant in self._variants.values()):
            self.warnings.append(
                f"What the deck plots is kept only in a sweep of up to {MAX_PLOTTED_POINTS:,} "
                "points. Name a waveform with --keep to have it."
            )

    @staticmethod
    def code_hash() -> str:
        return source_hash(Path(spice.__file__).parent)

    def trial(self) -> Callable[[], list[str]]:
        decks = [bench_deck(self._deck.circuit, bench) for bench in self._deck.benches]
        hints = [*([] if self._models else model_hints(decks[0])), *self._hints] if decks else []
        loadings = [(deck, self._request.loading(deck)) for deck in decks]
        return partial(check_syntax, loadings, hints, self._models)

    def identity(self, point: Point) -> str:
        names, settings = self._settings(point)
        return f"{self._hashes[names]}{settings}"

    def task(self, points: Sequence[Point]) -> Task:
        settings = list(map(self._settings, points))
        jobs = {names: self._variants[names].jobs for names, _ in settings}
        return partial(run_jobs, jobs, settings, self._time_limit_s, self._models)

    def _settings(self, point: Point) -> tuple[tuple[str, ...], tuple[list[float], int | None]]:
        """The point's names; its numbers as the deck takes them, and its seed if that matters."""
        given = {**point, **self._fixed}
        names = tuple(given[key] for key in self._choices)
        variant = self._variants[names]
        knobs = zip(self._numeric, variant.knobs, strict=True)
        values = [knob.in_deck(given[key]) for key, knob in knobs]
        return names, (values, point.get(SEED, self._seed) if variant.is_random else None)

    def check_measures(self, names: Sequence[str]) -> None:
        """Only ngspice knows what a deck gives."""

    def written(self, values: Point) -> dict[str, str]:
        values = {**values, **self._fixed}
        chosen = {choice: values.pop(key) for key, choice in self._choices.items() if key in values}
        return self._request.written(chosen, values, "sized.cir")

    def measure(self, name: str) -> Measure:
        if name.startswith(SHARE):
            return Measure(is_share=True)
        return Measure(unit_of(self._deck, self._request.dialect.commands, name))


def _read(study: Study) -> DeckRequest:
    target, keep = study.target, tuple(map(output, study.keep))
    if isinstance(target, str) and not Path(target).is_file():
        raise InputError(f"{target!r} is neither a file nor one of {', '.join(DESIGN_TARGETS)}.")
    study.refuse(_NOT_FOR_DECKS, "a netlist")
    asked = study.add, keep, study.osdi
    if isinstance(target, str):
        return DeckRequest(Path(target).name, *open_file(Path(target), study.compat), *asked)
    from .....analog.spice.pyspice_text import circuit_text

    text, name = circuit_text(target), str(target.title)
    return DeckRequest(name, *open_text(text, f"The circuit {name!r}", study.compat), *asked)


def _check_choices(names: dict[str, list[str]], distinct: set[Any]) -> None:
    if len(distinct) < len(names):
        raise InputError("The same thing is swept or set twice, under two spellings. Keep one.")
    if (count := math.prod(map(len, names.values()))) > MAX_VARIANTS:
        raise InputError(
            f"{' × '.join(names)} makes {count:,} decks, and the limit is {MAX_VARIANTS:,}."
        )


def _whole_farads(given: Mapping[str, Any], keys: Sequence[str]) -> list[str]:
    """A warning for each key whose value a designer may have copied from a deck's `100F`."""
    found = ((key, _WHOLE_FARADS.search(str(given[key]))) for key in keys)
    return [
        f"{key} = {match[0]} is read as farads, though in a deck it would be femtofarads. "
        f"For those, write {match[1]}f."
        for key, match in found
        if match
    ]


def _axis(key: str, values: Any, knob: Knob) -> Axis:
    unit = knob.unit or written_unit(key, values)
    numbers = tuple(_value(key, value, unit) for value in expand(key, values, unit or None))
    is_in_decks_units = knob.scale != 1 and any(knob.in_deck(x) == x for x in numbers)
    return Axis(key, numbers, "" if is_in_decks_units else unit)


def _value(key: str, value: Any, unit: str) -> float:
    number = read_number(key, value, unit or None)[0]
    if unit == "°C" and not _COLDEST_C < number <= _HOTTEST_C:  # 300K reads as 300,000
        raise InputError(
            f"{key} = {value} is out of range. Give it in °C, from {_COLDEST_C} to {_HOTTEST_C}."
        )
    return number
