"""A file as a stream of bytes."""

import contextlib
import gzip
import itertools
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from simsuite.core.errors import InputError

_PIECE = 1 << 20


class UnreadableError(InputError):
    """Damage in EXPECTED is bad input; in ACTUAL it is a difference."""

    def __init__(self, path: Path, message: str) -> None:
        super().__init__(InputError.at(path, message).problems)
        self.path, self.message = path, message


@contextlib.contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """The content, unpacked if it is gzipped."""
    opener: Any = gzip.open if path.suffix == ".gz" else open
    try:
        if path.exists() and not path.is_file():
            raise UnreadableError(path, "this is a pipe or a device.")
        with opener(path, "rb") as file:
            yield file
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise UnreadableError(path, f"cannot be read ({reason}).") from None


def first_bytes(path: Path, count: int) -> bytes:
    with open_bytes(path) as file:
        return file.read(count)


def same_bytes(expected: Path, actual: Path, skipped_lines: int = 0) -> bool:
    pieces = (_pieces(path, skipped_lines) for path in (expected, actual))
    return all(one == other for one, other in itertools.zip_longest(*pieces))


def _pieces(path: Path, skipped_lines: int) -> Iterator[bytes]:
    with open_bytes(path) as file:
        start = b"".join(file.readline(_PIECE) for _ in range(skipped_lines))
        if start.count(b"\n") < skipped_lines:  # not the layout that the model declares
            yield start
        while piece := file.read(_PIECE):
            yield piece
