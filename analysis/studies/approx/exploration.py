"""One search on a set of signals: the designs that it tries, and those that it picks."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from ....digital.approximate import search
from ....digital.approximate.cells import ALL_EXACT, Choice
from ....digital.approximate.energy import stage_costs
from ....digital.approximate.search import CURVE_LSBS, FILTERS, PROCESSING, STEP, Verdict
from ....digital.approximate.switching import SwitchingCosts
from .options import Constraints, SearchRequest
from .quality import Comparison

_MARGINS = range(0, 13, STEP)  # bits short of what each stage bears alone


class Exploration:
    """`tried` holds the search's designs in order. The resilience curves are not among them."""

    def __init__(
        self,
        comparison: Comparison,
        asked: SearchRequest,
        limits: Constraints,
        advance: Callable[[float], None],
    ) -> None:
        self.comparison, self.asked, self.limits, self._advance = comparison, asked, limits, advance
        is_counted = asked.energy == "cells"
        self.costs = stage_costs if is_counted else SwitchingCosts(comparison.stage_inputs).costs
        self.tried: dict[Choice, None] = {}
        self._verdicts: dict[Choice, Verdict] = {}

    def verdict(self, choice: Choice) -> Verdict:
        """A design against the constraints."""
        if choice not in self._verdicts:
            quality = self.comparison.quality(choice)
            energy_j = self.total(choice, self.asked.stages)
            self._verdicts[choice] = Verdict(
                energy_j, quality.psnr_db, quality.peak_accuracy, *quality.meets(self.limits)
            )
            self._advance(1)
        return self._verdicts[choice]

    def total(self, choice: Choice, stages: Iterable[int], measure: str = "energy_j") -> float:
        """The energy of some stages for one sample, or another field of their cost."""
        costs = self.costs(choice)
        return sum(getattr(costs[stage], measure) for stage in stages)

    def reduction(self, choice: Choice, stages: Sequence[int], measure: str = "energy_j") -> float:
        """Accurate over approximate, for some stages. It is infinite when nothing is left."""
        left = self.total(choice, stages, measure)
        return self.total(ALL_EXACT, stages, measure) / left if left else float("inf")

    @cached_property
    def curves(self) -> list[list[Choice]]:
        """For each stage, designs in which it alone is approximate, in ever more bits."""
        exact = search.with_lsbs(self.asked.base, dict.fromkeys(range(len(CURVE_LSBS)), 0))
        curves = [
            [search.with_lsbs(exact, {stage: lsbs}) for lsbs in range(0, most + 1, STEP)]
            for stage, most in enumerate(CURVE_LSBS)
        ]
        for curve in curves:
            for design in curve:
                self.verdict(design)
        return curves

    def explore(self) -> None:
        """Run the search that was asked for."""
        asked = self.asked
        if asked.search == "none":
            self._try_all([asked.base])
        elif asked.search == "xbiosip":
            self.tried |= dict.fromkeys(self.three_phase()[1] or [asked.base])
        elif asked.search == "pareto":
            self._pareto()
        elif asked.search == "combined":
            filters = self._try_all(search.grid(asked.base, FILTERS))
            processing = self._try_all(search.grid(asked.base, PROCESSING))
            usable = [design for design in filters if self.verdict(design).peak_accuracy > 0.9]
            firsts = search.front(usable, self.verdict, "psnr_db")
            firsts += search.front(usable, self.verdict)
            self._try_all(search.crossed(firsts, search.front(processing, self.verdict)))
        else:
            self._try_all(search.grid(asked.base, asked.stages))

    def three_phase(self, most: Sequence[int] = CURVE_LSBS) -> tuple[Choice, list[Choice]]:
        """The paper's algorithm, up to `most` bits a stage: its choice, and all that it tried."""
        tried: dict[Choice, None] = {}

        def assess(design: Choice) -> Verdict:
            if design != self.asked.base:
                tried[design] = None
            return self.verdict(design)

        borne = {stage: self._most_borne(stage, most[stage]) for stage in self.asked.stages}
        order = sorted(borne, key=lambda stage: self.reduction(borne[stage], [stage]))
        limits = {stage: borne[stage][stage].lsbs for stage in order}
        best = search.three_phase(self.asked.base, limits, self.asked.menu, assess)
        return best, list(tried)

    def pick(self, accept: Callable[[Verdict], bool]) -> Choice:
        """The cheapest acceptable design, or the accurate one if none of them saves anything."""
        passed = [design for design in self.tried if accept(self.verdict(design))]
        return search.cheapest([ALL_EXACT, *passed], self.verdict)

    def _most_borne(self, stage: int, most: int) -> Choice:
        """The furthest design on a stage's curve that still finds the beats."""
        curve = [design for design in self.curves[stage] if design[stage].lsbs <= most]
        return [design for design in curve if self.verdict(design).peaks_ok][-1]

    def _pareto(self) -> None:
        asked = self.asked
        borne = {s: self._most_borne(s, CURVE_LSBS[s])[s].lsbs for s in asked.stages}
        # Errors add up, so start from each of the two sections backed off by its own margin.
        backed_off = [
            search.with_lsbs(asked.base, {s: max(n - margin, 0) for s, n in borne.items()})
            for margin in _MARGINS
        ]
        seeds = [asked.base, *backed_off, *search.crossed(backed_off[:4], backed_off)]
        seeds = list(dict.fromkeys(seeds))[: asked.budget]
        search.pareto_search(self._try_all(seeds), asked.menu, self._try, asked.budget)

    def _try(self, design: Choice) -> Verdict:
        self.tried[design] = None
        return self.verdict(design)

    def _try_all(self, designs: list[Choice]) -> list[Choice]:
        for design in designs:
            self._try(design)
        return designs
