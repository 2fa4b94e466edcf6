"""How numba is made to compile many small functions in little time.

`njit` optimises a function and makes its machine code, only to do both again in each compiled
caller. Here, both happen once: in the whole that Python calls, with all its parts linked in.
"""

import gc
from collections.abc import Callable
from functools import cached_property
from types import SimpleNamespace
from typing import Any, ClassVar

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.registry import CPUDispatcher

# They serve `with`, closures and array expressions, which no part needs.
_IDLE_PASSES = ("WithLifting", "InlineClosureLikes", "NopythonRewrites")


def whole(function: Callable[..., Any], options: dict[str, Any]) -> "Whole":
    """In place of `njit(**options)(function)`."""
    options = {"nopython": True, "no_cfunc_wrapper": True, **options}
    return Whole(function, {}, options, pipeline_class=_WholeCompiler)


class Whole(CPUDispatcher):
    """A compiled function. To compiled code, it stands for its part."""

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


class _Code(JITCodeLibrary):
    """LLVM's code, whose functions are not optimised one by one."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout


class _WholeCode(_Code):
    """It is optimised in one round, with its parts."""

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)


class _Remembering:
    """numba's typing context, which would work out `float + float` afresh at each sum."""

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
        if kws or not all(isinstance(kind, types.Number | types.Boolean) for kind in args):
            return self._context.resolve_function_type(function, args, kws)
        if (key := (function, *args)) not in self._known:
            self._known[key] = self._context.resolve_function_type(function, args, kws)
        return self._known[key]


class _PartCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.typingctx = _Remembering(self.state.typingctx)
        self.state.library = _PartCode(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _PartCode(_Code):
    """It is neither optimised nor assembled until it is in a whole."""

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
