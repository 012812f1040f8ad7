"""Writing a set of files so that either all of them appear, whole, or none."""

import contextlib
import hashlib
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

from simsuite.core.errors import InputError, RunError

_OPEN_FILES_STAY = os.name == "nt"  # elsewhere a file can be replaced while it is open


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Staging:
    """Files are written as hidden `.partial` drafts; `commit` gives them their names.

    Leaving the `with` block without a commit removes the drafts and the folders made for them.
    """

    def __init__(
        self, folder: Path, inputs: Iterable[str | Path] = (), keep: str | None = None
    ) -> None:
        """`keep` is the reason, if there is one, why no existing file may be replaced."""
        self.folder, self._keep = folder, keep
        self._inputs = [Path(path) for path in inputs]
        self._drafts: dict[str, Path] = {}
        self._new_folders: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with _signals_held():
            for draft in self._drafts.values():
                with contextlib.suppress(OSError):
                    draft.unlink()
            for folder in reversed(self._new_folders):
                with contextlib.suppress(OSError):
                    folder.rmdir()

    @property
    def names(self) -> list[str]:
        return list(self._drafts)

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each draft so far, by the name that it will have."""
        return {name: sha256_of(draft) for name, draft in self._drafts.items()}

    def reserve(self, name: str) -> None:
        """Check, before the work is done, a name whose draft will be asked for later."""
        self.path(name).unlink()
        del self._drafts[name]

    def path(self, name: str) -> Path:
        """The draft of a file. Asking early finds an unwritable folder before the work is done."""
        if name not in self._drafts:
            target = self.folder / name
            try:
                self._make_folder(target.parent)  # first, or new/../old would seem not to exist
                self._check(target)
                self._drafts[name] = target.with_name(f".{os.urandom(8).hex()}.partial")
                self._drafts[name].touch(exist_ok=False)
            except OSError as error:
                message = f"cannot be written ({error.strerror}). Choose another folder."
                raise InputError.at(target, message) from None
        return self._drafts[name]

    def _check(self, target: Path) -> None:
        if any(str(self.folder / name).casefold() == str(target).casefold() for name in self.names):
            raise InputError.at(target, "two outputs would have this name.")
        if target.is_dir():
            raise InputError.at(target, "a folder has this name. Choose another folder.")
        if self._keep and target.exists():
            message = f"this file exists, and {self._keep}. Move it, or choose a folder with -o."
            raise InputError.at(target, message)
        if _OPEN_FILES_STAY and _is_held(target):
            message = "another program has it open, or it is read-only. Close it and run again."
            raise InputError.at(target, message)
        if target.exists() and any(p.exists() and target.samefile(p) for p in self._inputs):
            message = "this input would be overwritten by a result. Choose another folder with -o."
            raise InputError.at(target, message)

    def _make_folder(self, folder: Path) -> None:
        if not folder.is_dir():
            self._make_folder(folder.parent)
            folder.mkdir(exist_ok=True)
            self._new_folders.append(folder)

    def commit(self) -> list[Path]:
        """Rename the drafts, in the order in which they were asked for; on failure, undo it."""
        for draft in self._drafts.values():
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        with _folder_locked(self.folder), _signals_held(), contextlib.ExitStack() as backups:
            with contextlib.ExitStack() as undo:
                for name, draft in self._drafts.items():
                    _replace(draft, self.folder / name, undo, backups)
                undo.pop_all()
            written = [self.folder / name for name in self._drafts]
            self._drafts, self._new_folders = {}, []
        return written


def _is_held(path: Path) -> bool:
    try:
        path.open("rb+").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _replace(
    draft: Path, target: Path, undo: contextlib.ExitStack, backups: contextlib.ExitStack
) -> None:
    try:
        if not target.exists():
            draft.replace(target)
            undo.callback(target.unlink)
            return
        backup = draft.with_suffix(".earlier")
        try:
            os.link(target, backup)  # the earlier file keeps its name until it is replaced
        except OSError:
            target.replace(backup)
        backups.callback(_discard, backup)
        undo.callback(_restore, backup, target)
        draft.replace(target)
    except OSError as error:
        raise RunError(
            f"{target} cannot be replaced ({error.strerror}). If another program has it open, "
            "close it and run again. Earlier results are unchanged."
        ) from None


def _restore(backup: Path, target: Path) -> None:
    if not (target.exists() and target.samefile(backup)):
        backup.replace(target)


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


@contextlib.contextmanager
def _signals_held() -> Iterator[None]:
    """Let Ctrl-C and SIGTERM take effect only after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if received:
            signal.raise_signal(received[0])


@contextlib.contextmanager
def _folder_locked(folder: Path) -> Iterator[None]:
    """Keep two runs from interleaving their renames, where the system has such a lock."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
