"""numba's machine code, kept between runs. As with results, a bad cache only ever costs time."""

import atexit
import pickle
import subprocess
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

import numba
from numba.core import cgutils, types
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.ccallback import CFunc
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.extending import intrinsic

from .linking import Whole, whole

_COMPILE = """
import gc, importlib, os, pickle, sys
gc.disable()
sys.path[:], module, name = pickle.load(sys.stdin.buffer)
getattr(importlib.import_module(module), name).compile(pickle.load(sys.stdin.buffer))
os._exit(0)
"""
_aside: dict[Whole, subprocess.Popen[bytes]] = {}


def compiled(*, cache: bool = True, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """In place of `njit(cache=True, ...)`, which fails on a damaged file or a full disk."""

    def decorate(function: Callable[..., Any]) -> Whole:
        made = whole(function, options)
        return _kept(made, function) if cache else made

    return decorate


def compiled_callback(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """The same for `cfunc(signature, cache=True)`."""

    def decorate(function: Callable[..., Any]) -> CFunc:
        callback = _kept(CFunc(function, normalize_signature(signature), {}, {}), function)
        callback.compile()
        return callback

    return decorate


def machine_code(function: Any, *examples: object) -> Callable[..., Any]:
    """A `compiled` function for arguments of just these types, which it then does not check.

    To tell the type of a large record, numba takes far longer than a short function does.
    """
    return function.compile(tuple(map(numba.typeof, examples)))


def compile_aside(function: Any, *examples: object) -> None:
    """Have another process put a function into the cache, if it is not there. `address` waits."""
    kinds, cache = tuple(map(numba.typeof, examples)), function._cache
    if function in _aside or kinds in function.overloads or not isinstance(cache, _TolerantCache):
        return
    if not cache.holds(kinds, function.targetctx):
        with suppress(OSError), TemporaryFile() as job:
            pickle.dump((sys.path, function.__module__, function.__name__), job)
            pickle.dump(kinds, job)
            job.seek(0)
            command, quiet = [sys.executable, "-Pc", _COMPILE], subprocess.DEVNULL
            _aside[function] = subprocess.Popen(command, stdin=job, stdout=quiet, stderr=quiet)
            atexit.register(_aside[function].kill)


def address(function: Any, *examples: object) -> int:
    """Where a `compiled` function for such arguments lies in this process, for `call_at`."""
    if function in _aside:
        _aside[function].wait()
    kinds = tuple(map(numba.typeof, examples))
    function.compile(kinds)
    code = function.overloads[kinds]
    return code.library.get_pointer_to_function(code.fndesc.llvm_func_name)


def _call_at(_typing: Any, address: Any, arguments: Any) -> Any:
    """In compiled code, call what is at an `address`, with a tuple of the types of its examples.

    The function returns nothing. It is compiled once for all its callers, and only if it is used.
    """

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        calls, kinds = context.call_conv, (types.none, arguments.types)
        function = builder.inttoptr(values[0], calls.get_function_type(*kinds).as_pointer())
        calls.call_function(builder, function, *kinds, cgutils.unpack_tuple(builder, values[1]))
        return context.get_dummy_value()

    return types.none(address, arguments), generate


call_at: Any = intrinsic(_call_at)


def _kept(compiler: Any, function: Callable[..., Any]) -> Any:
    with suppress(RuntimeError):  # no folder can be written
        compiler._cache = _TolerantCache(function)
    return compiler


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code would crash or miscount, and zlib's checksum catches it first."""

    def reduce(self, cres: Any) -> bytes:
        return zlib.compress(dumps(super().reduce(cres)), 1)

    def rebuild(self, target_context: Any, payload: bytes) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class _TolerantCache(FunctionCache):
    _impl_class = _Checksummed

    def holds(self, sig: Any, target_context: Any) -> bool:
        with suppress(Exception):
            return self._cache_file.load(self._index_key(sig, target_context.codegen())) is not None
        return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle may raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or the damaged index that it would not let go
            super().save_overload(sig, data)
