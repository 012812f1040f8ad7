"""The one decorator for compiled code."""

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, overload

from simsuite.core.kernel_cache import KernelCache


def _import_numba() -> Any:
    """numba imports scipy only to check its version, which a run should not pay for."""
    if "scipy" in sys.modules:
        import numba

        return numba
    sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        import numba

        return numba
    finally:
        del sys.modules["scipy"]


_numba = _import_numba()

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(*, inline: bool = False, allocates: bool = False) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, *, inline: bool = False, allocates: bool = False) -> Any:
    """Compile a function: without the GIL, in strict IEEE arithmetic, cached on disk.

    A kernel works on the arrays it is given, and counts no references to them, so that passing
    a NamedTuple of arrays costs nothing. One that makes or returns an array, copies a slice or
    uses an array expression needs `allocates=True`. `inline=True` is for the small and hot.
    Division by zero gives inf or NaN, as in numpy.
    """

    def declare(source: F) -> Any:
        return source if _numba.config.DISABLE_JIT else _Kernel(source, inline, allocates)

    return declare(function) if function else declare


class _Kernel:
    """Most kernels are called only by others, and are spared the costly wrapper for Python."""

    def __init__(self, source: Callable[..., Any], inline: bool, allocates: bool) -> None:
        functools.update_wrapper(self, source)
        self._source, self._options = source, {"forceinline": inline, "_nrt": allocates}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.for_python(*arguments, **keywords)

    @functools.cached_property
    def for_python(self) -> Any:
        return self._dispatcher(wrapped=True)

    @functools.cached_property
    def _for_kernels(self) -> Any:
        return self._dispatcher(wrapped=False)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this for, inside another kernel."""
        return self._for_kernels._numba_type_

    def _dispatcher(self, wrapped: bool) -> Any:
        compiled = _numba.njit(
            self._source,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            no_cpython_wrapper=not wrapped,
            **self._options,
        )
        compiled._cache = KernelCache(self._source, wrapped)
        return compiled
