"""Compiled kernels on disk.

numba's own cache fails where nothing is writable, crashes on a cut file, shares an index between
racing processes and misses changes in the files that a kernel imports. This one keeps a
checksummed file per kernel and signature, in a folder named by a hash of every source involved.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

# Called before each compilation, so that a command line can explain the wait.
compile_listeners: list[Callable[[], None]] = []

_FROM_IMPORT = re.compile(rb"^from ([\w.]+) import", re.MULTILINE)
_CHECKSUM_BYTES = 32


def _is_private(folder: Path) -> bool:
    """Cache files are pickles, so nobody else may be able to put one there."""
    if not hasattr(os, "getuid"):  # Windows: the profile's folders are private by their ACLs
        return True
    status = folder.stat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _candidate_roots() -> list[Path]:
    user = f"simsuite-{os.getuid()}" if hasattr(os, "getuid") else "simsuite"
    roots = []
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        roots.append(Path(chosen, user))
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    with contextlib.suppress(RuntimeError):  # no home folder is known
        roots.append(Path(home or Path.home() / ".cache", "simsuite"))
    with contextlib.suppress(OSError):
        roots.append(Path(tempfile.gettempdir(), user))
    return roots


@functools.cache
def cache_root() -> Path | None:
    """The first private, writable folder for compiled kernels; None to run uncached."""
    for root in _candidate_roots():
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_private(root) and os.access(root, os.W_OK):
                return root
    return None


@functools.cache
def _source_of(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()


def _own_imports(module: str) -> set[str]:
    named = {name.decode() for name in _FROM_IMPORT.findall(_source_of(module))}
    values = list(vars(sys.modules[module]).values())
    if not hasattr(sys.modules[module], "__path__"):  # a package gains submodules as they load
        named |= {value.__name__ for value in values if isinstance(value, ModuleType)}
    packages = {"simsuite", module.partition(".")[0]}
    return {
        name
        for name in named
        if name.partition(".")[0] in packages and getattr(sys.modules.get(name), "__file__", None)
    }


@functools.cache
def _sources_hash(module: str) -> str:
    """A hash of the module and all of ours that it imports, whose constants it may have frozen."""
    found, waiting = {module}, [module]
    while waiting:
        new = _own_imports(waiting.pop()) - found
        found |= new
        waiting += new
    return hashlib.sha256(b"\0".join(_source_of(name) for name in sorted(found))).hexdigest()[:24]


class KernelCache:
    """What a numba dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, function: Callable[..., Any], wrapped: bool) -> None:
        self._function, self._wrapped = function, wrapped

    def _file(self, signature: Any, context: Any) -> Path:
        import numba
        import numpy

        root = cache_root()
        if root is None or self._function.__closure__:
            raise FileNotFoundError
        build = (
            self._function.__module__,
            self._function.__code__.co_firstlineno,
            (str(signature), self._wrapped),
            context.codegen().magic_tuple(),  # the processor and its features
            (sys.version, numba.__version__, numpy.__version__, numba.config.BOUNDSCHECK),
        )
        name = f"{self._function.__name__}-{hashlib.sha256(repr(build).encode()).hexdigest()[:24]}"
        return root / _sources_hash(self._function.__module__) / name

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        with contextlib.suppress(OSError, KeyError):
            stored = self._file(signature, context).read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                # Only the runtime is needed, not the compiler's registries, which load slowly.
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(payload))
        for listener in compile_listeners:
            listener()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # holds addresses of this process
            return
        with contextlib.suppress(OSError, KeyError):
            file = self._file(signature, compiled.target_context)
            payload = dumps(compiled._reduce())
            file.parent.mkdir(mode=0o700, exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=file.parent)
            try:
                with os.fdopen(handle, "wb") as out:
                    out.write(hashlib.sha256(payload).digest() + payload)
                Path(draft).replace(file)
            finally:
                Path(draft).unlink(missing_ok=True)

    def flush(self) -> None:
        """Nothing to forget: other sources have another folder."""
