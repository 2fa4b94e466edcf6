"""numba's machine code: made in little time, and kept between runs.

As with results, a bad cache only ever costs time.
"""

import gc
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba.core import cgutils, types
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.ccallback import CFunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.extending import intrinsic


def compiled(*, cache: bool = True, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """In place of `njit(cache=True, ...)`, which fails on a damaged file or a full disk.

    `njit` also optimises a function and makes its machine code, only to do both again in each
    compiled caller. Here, that happens once, in the function that Python calls.
    """

    def decorate(function: Callable[..., Any]) -> _Whole:
        whole = _Whole(
            function,
            {},
            {"nopython": True, "no_cfunc_wrapper": True, **options},
            pipeline_class=_WholeCompiler,
        )
        return _kept(whole, function) if cache else whole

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


def address(function: Any, *examples: object) -> int:
    """Where that machine code lies in this process, for `call_at`."""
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


class _Whole(CPUDispatcher):
    """A function as Python calls it."""

    def compile(self, sig: Any) -> Any:
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and little garbage
        try:
            return _with_room(super().compile, sig)
        finally:
            if was_collecting:
                gc.enable()

    @cached_property
    def _part(self) -> "_Part":
        options = {**self.targetoptions, "no_cpython_wrapper": True}
        return _Part(self.py_func, {}, options, pipeline_class=_PartCompiler)

    @property
    def _numba_type_(self) -> types.Dispatcher:
        return types.Dispatcher(self._part)


def _with_room(function: Callable[[Any], Any], argument: Any) -> Any:
    return function(argument)


# CPython maps and unmaps 16 kB whenever a call crosses the end of its stack of frames, which the
# compiler's deep calls do all the time. A frame of just over 1 MB gets 2 MB: the rest is theirs.
_with_room.__code__ = _with_room.__code__.replace(co_stacksize=2**17)


class _Part(CPUDispatcher):
    """A function as compiled ones call it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """One version serves all constant arguments."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _WholeCompiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _WholeCode(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _WholeCode(JITCodeLibrary):
    """LLVM's code for a whole. Its parts are its own, so those with one caller merge into it."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _PartCompiler(Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _PartCode(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _PartCode(JITCodeLibrary):
    """LLVM's code for a part. It is neither optimised nor assembled until it is in a whole."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)  # there is no machine code to set it in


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
