"""The errors that users see. Each message is a sentence or two: the cause, then what to do."""

import difflib
import functools
import importlib
import inspect
import traceback
import warnings
from collections.abc import Callable, Iterable
from itertools import takewhile
from types import ModuleType
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_ON_PYPI = {"sklearn": "scikit-learn", "skimage": "scikit-image"}


class NanoafeError(Exception):
    """A failure with a known cause, which the command line prints without a traceback."""

    exit_code = 2


class InputError(NanoafeError, ValueError):
    """A file, key, value or deck cannot be used as given.

    Attributes
    ----------
    exit_code : int
        2, with which the command line ends.

    Examples
    --------
    >>> try:
    ...     afe.SarAdc(bitz=9)
    ... except afe.InputError as error:
    ...     print(error)
    Unknown key 'bitz'. Did you mean 'bits'? ...
    """


class SimulatorError(NanoafeError, RuntimeError):
    """ngspice is missing, crashed, hung or did not converge, or its answer cannot be trusted.

    Attributes
    ----------
    exit_code : int
        3, with which the command line ends.

    Examples
    --------
    >>> try:
    ...     afe.SarAdc(unit_capacitance="1p", sample_rate="10k").measure()
    ... except afe.SimulatorError as error:
    ...     print(error)
    The ADC's ... not settled...
    """

    exit_code = 3


class CutShort(SimulatorError):
    """A run met a limit or crashed. That says nothing of the circuit, so it is never a result."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5)
    message = f"Unknown {kind} {name!r}."
    if nearest:
        message += f" Did you mean {nearest[0]!r}?"
    if len(names) <= 12 or not nearest:
        message += f" The choices are: {', '.join(names)}."
    return InputError(message)


class KeywordError(InputError, TypeError):
    """A function was given a keyword that it does not have."""


def suggests_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """For public functions and methods: a misspelt keyword is answered with the nearest one."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]
    called = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]

    @functools.wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in kwargs.keys() - known:
            raise KeywordError(*unknown(f"keyword of {called}", name, known).args)
        return function(*args, **kwargs)

    return checked


def warn(*messages: str) -> None:
    """For a function that returns a bare array: Python warnings, at the user's own line."""
    frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
    ours = takewhile(lambda f: f.f_globals.get("__name__", "").startswith("nanoafe."), frames)
    depth = sum(1 for _ in ours)
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=depth + 1)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a package that comes with an extra, or say which extra to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        package = _ON_PYPI.get(package, package)
        raise InputError(
            f"This needs {package}, which is not installed. Install nanoafe's "
            f"{extra!r} extra: pip install '.[{extra}]' in its checkout."
        ) from error
