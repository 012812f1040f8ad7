"""The one decorator for compiled code."""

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

    def compile_lazily(source: F) -> F:
        compiled = _numba.njit(
            source,
            nogil=True,
            error_model="numpy",
            forceinline=inline,
            no_cfunc_wrapper=True,
            _nrt=allocates,
        )
        if compiled is not source:  # NUMBA_DISABLE_JIT hands the function back
            compiled._cache = KernelCache(source)
        return compiled

    return compile_lazily(function) if function else compile_lazily
