"""A clocked netlist as the target, whose measures are those of the periodic analysis."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

from .....analog import periodic, spice
from .....analog.periodic.request import Request, read_request
from .....analog.periodic.solution import FIGURES
from .....analog.spice import Deck
from .....analog.spice.batches import Outcome, run_calls
from .....analog.spice.flat import CONTROL_IGNORED
from .....analog.spice.statements import number
from .....analog.spice.threads import one_at_a_time
from .....analog.spice.user_deck.knobs import parameter_name, with_knobs, without_option
from .....analog.spice.user_deck.loading import Loading, loading_of
from .....common.cache import cache_key, source_hash
from .....common.errors import InputError, NanoafeError, unknown
from ....measures import Measure, measure_named
from ... import periodic as periodic_study
from ..study import Study
from .base import Point, Task
from .deck import DeckTarget


@dataclass(frozen=True)
class PeriodicPoint:
    """One periodic analysis, as a worker process runs it."""

    deck: Deck
    request: Request
    seed: int | None
    loading: Callable[[Deck], Loading]

    def outcome(self) -> Outcome:
        """The figures, or the cause of its failure."""
        from ...periodic.edges import solve_user_deck

        try:
            with one_at_a_time():
                solution = solve_user_deck(self.deck, self.request, self.seed, self.loading)
        except NanoafeError as error:
            is_input = isinstance(error, InputError)
            return Outcome(error=str(error), repeats=False, is_bad_input=is_input)
        values = {name: value for name, value in solution.figures().items() if value is not None}
        return Outcome(values, warnings=list(solution.warnings))


class PeriodicTarget(DeckTarget):
    """It has the keys of any deck."""

    largest_batch = 1

    def __init__(self, study: Study) -> None:
        if study.clock is None or study.input is None or study.output is None:
            raise InputError("The periodic analysis needs all of --clock, --input and --output.")
        study.refuse(("keep", "add", "osdi"), "a clocked netlist")
        super().__init__(replace(study, add=(".op",)))  # so that it needs no analysis of its own
        self._redraws = study.monte_carlo > 0
        self._asking = study.input, study.output, study.band, study.sample_at
        # The clock is a frequency, or else the name of a key or a `.param` that holds one.
        name = str(study.clock).lower()
        held = self._deck.circuit.params() | {key.lower(): x for key, x in self._fixed.items()}
        self._clock = held.get(name, study.clock)
        self._clock_axis = next((axis for axis in self.axes if axis.key.lower() == name), None)
        for clock in self._clock_axis.values if self._clock_axis else [self._clock]:
            self._input_unit = read_request(clock, *self._asking).input_unit  # and checks each
        self.warnings += [CONTROL_IGNORED] * bool(self._request.source.control)

    def _asked(self, point: Point) -> Request:
        clock = point[self._clock_axis.key] if self._clock_axis else self._clock
        return replace(read_request(clock, *self._asking), holds=False)

    @staticmethod
    def code_hash() -> str:
        files = spice.__file__, periodic.__file__, periodic_study.__file__
        return source_hash(*(Path(file).parent for file in files))

    def identity(self, point: Point) -> str:
        return cache_key(super().identity(point), asdict(self._asked(point)))

    def task(self, points: Sequence[Point]) -> Task:
        return partial(run_calls, [self._point(x).outcome for x in points], self._time_limit_s)

    def _point(self, point: Point) -> PeriodicPoint:
        names, (values, seed) = self._settings(point)
        variant, request = self._variants[names], self._request
        deck = with_knobs(variant.deck.circuit, variant.knobs)
        deck = without_option(deck, "seed") if self._redraws else deck
        settings = (f".param {parameter_name(at)}={number(x)}" for at, x in enumerate(values))
        loading = partial(loading_of, dialect=request.dialect, main_file=request.source.file)
        return PeriodicPoint(deck.with_library(*settings), self._asked(point), seed, loading)

    def check_measures(self, names: Sequence[str]) -> None:
        for name in set(names) - set(FIGURES):
            raise unknown("measure", name, FIGURES)

    def measure(self, name: str) -> Measure:
        if name == "input_noise_vrms":
            return Measure(self._input_unit)
        return Measure(is_share=True) if name == "step_error" else measure_named(name)
