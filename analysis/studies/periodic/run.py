"""`periodic`: a user's deck through the periodic analysis."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ....analog.periodic.request import read_request
from ....analog.spice import Deck, ngspice_version
from ....analog.spice.flat import CONTROL_IGNORED
from ....analog.spice.reader import Source
from ....analog.spice.user_deck.dialect import Dialect, dialect_hints
from ....analog.spice.user_deck.knobs import is_random
from ....analog.spice.user_deck.loading import loading_of
from ....analog.spice.user_deck.opening import open_file, open_text
from ....common.errors import suggests_keywords
from ....common.parameters import check_seed
from ....common.progress import progress
from ...design import Design
from .result import PeriodicResult, budget_of

if TYPE_CHECKING:
    from ....analog.spice.pyspice_text import Circuit


@suggests_keywords
def periodic(
    deck: "str | os.PathLike[str] | Circuit",
    *,
    clock: float | str,
    input: str,
    output: str | Sequence[str],
    band: str | Sequence[float | str] | None = None,
    sample_at: float | str | None = None,
    compat: str | None = None,
    seed: int = 0,
) -> PeriodicResult:
    """Find the gain and noise of a clocked circuit, about its periodic steady state.

    Parameters
    ----------
    deck : str, path or PySpice Circuit
        A netlist's file, its text, or a circuit. Its own analyses are ignored.
    clock : float or str
        The frequency in Hz at which all its sources repeat.
    input : str
        The voltage or current source that carries the signal.
    output : str or pair of str
        A node, or two whose difference is the output, as in ``"op,on"``.
    band : str or pair, optional
        The edges of the noise band in Hz, as in ``"0.5:250"``, which is the default.
    sample_at : float or str, optional
        The time in the deck's period, in seconds, at which the output is sampled.
    compat : str, optional
        ngspice's ``ngbehavior``, as for `sweep`. By default, that of a
        ``.spiceinit`` beside the file.
    seed : int, optional
        Draws the deck's random values, such as ``agauss``.

    Returns
    -------
    PeriodicResult

    Examples
    --------
    >>> deck = '''A track-and-hold, whose samples have a noise of sqrt(kT/C)
    ... vin in 0 0.4
    ... vclk clk 0 pulse(0 1 0 1u 1u 100u 250u)
    ... s1 in held clk 0 switch
    ... c1 held 0 1p
    ... .model switch sw vt=0.5 ron=1meg roff=1e15
    ... '''
    >>> result = afe.periodic(deck, clock="4k", input="vin", output="held", sample_at="200u")
    >>> round(result.sampled_noise_vrms * 1e6)
    64
    """
    from .edges import solve_user_deck

    request = read_request(clock, input, output, band, sample_at)
    check_seed(seed)
    name, source, dialect = _read(deck, compat)
    circuit = Deck(source.title, (*dialect.options, *source.statements))
    warnings = [*dialect.warnings, *dialect_hints(dialect, source.statements)]
    warnings += [CONTROL_IGNORED] * bool(source.control)
    loading = partial(loading_of, dialect=dialect, main_file=source.file)
    with progress("Solving the clocked circuit"):
        solution = solve_user_deck(circuit, request, seed if is_random(circuit) else None, loading)
    return PeriodicResult(
        design=Design(),
        seed=seed,
        ngspice=ngspice_version(),
        warnings=(*warnings, *solution.warnings),
        deck=name,
        clock_hz=request.clock_hz,
        band_hz=request.band_hz,
        **solution.figures(),  # pyright: ignore[reportArgumentType]
        noise_budget=budget_of(solution.clocked.devices, solution.input_powers()),
        sampled_budget=solution.sampled
        and budget_of(solution.sampled.devices, solution.sampled_powers()),
        _details=solution,
    )


def _read(deck: object, compat: str | None) -> tuple[str, Source, Dialect]:
    """The name, statements and dialect of a file, a text or a PySpice circuit."""
    is_text = isinstance(deck, str) and "\n" in deck and not os.path.isfile(deck)  # noqa: PTH113
    if isinstance(deck, str | os.PathLike) and not is_text:
        return Path(deck).name, *open_file(Path(deck), compat)
    if not isinstance(deck, str):
        from ....analog.spice.pyspice_text import circuit_text

        deck = circuit_text(deck)
    source, dialect = open_text(deck, "The netlist", compat)
    return source.title, source, dialect
