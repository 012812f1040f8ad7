"""Guessing the encoding of text that is not UTF-8."""

import codecs
import locale
import os
import re

_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")  # the likeliest first
_OTHERS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
_WORD = re.compile(rb"[\x80-\xff]{4}")
_BEYOND_ASCII = re.compile(rb"^[\0-\t\x0b-\x7f]*+[\x80-\xff].*", re.MULTILINE)
_BY_LETTER = re.compile(r"(?<=[^\W\d_])[^\0-\x7f](?=[^\W\d_])|[^\0-\x7f](?=[a-z]{2})")
_INSIDE_WORD = re.compile(r"(?<=[A-Za-z])[^\0-\x7f](?=[a-z])|(?<=[a-z])[^\0-\x7f]")
_SIGNS_IN_WORDS = "\xa0\xad’‘“„«–—…·´×"
_STRAY = re.compile("[\udc80-\udcff]")


def decode_mixed(content: bytes) -> str | None:
    """UTF-8 into which a Western editor has put a few letters; None if it is not mostly UTF-8."""
    sample = _lines_beyond_ascii(content).decode(errors="surrogateescape")
    strays = len(_STRAY.findall(sample))
    if 2 * strays > sum(not letter.isascii() for letter in sample) or re.search(
        f"{_STRAY.pattern}[^\0-\x7f]|[^\0-\x7f]{_STRAY.pattern}", sample
    ):
        return None
    return _STRAY.sub(
        lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"),
        content.decode(errors="surrogateescape"),
    )


def guess_code_page(content: bytes) -> str:
    """On Windows the system's own, if it fits. A few letters are little to guess from."""
    lines = _lines_beyond_ascii(content)
    own = [page] if (page := _system_code_page()) else []
    if not _WORD.search(lines):
        return min([*own, *_LATIN], key=lambda page: _oddities(lines, page))
    if own and own[0] in _OTHERS and not _oddities(lines, own[0]):
        return own[0]
    from charset_normalizer import from_bytes

    best = from_bytes(lines, cp_isolation=["cp1252", *_OTHERS]).best()
    guess = best.encoding if best else "cp1252"
    return _chinese_or_korean(lines) or guess if guess in ("gbk", "cp949", "cp950") else guess


def _lines_beyond_ascii(content: bytes) -> bytes:
    return b"\n".join(_BEYOND_ASCII.findall(content[: 1 << 20]))


def _system_code_page() -> str | None:
    page = codecs.lookup(locale.getencoding()).name
    return page if os.name == "nt" and page != "utf-8" else None


def _oddities(lines: bytes, page: str) -> int:
    """Bytes without a meaning, and signs or capitals inside words: Bia³ystok, RŽgion."""
    text = lines.decode(page, "replace")
    signs = sum(not c.isalpha() and c not in _SIGNS_IN_WORDS for c in _BY_LETTER.findall(text))
    return text.count("\ufffd") + signs + sum(map(str.isupper, _INSIDE_WORD.findall(text)))


def _chinese_or_korean(lines: bytes) -> str | None:
    """Everyday Hangul takes the first bytes B0 to C8, and everyday Chinese goes on to D7."""
    pairs = re.findall(rb"[\x80-\xff].?", lines)
    if not all(len(pair) == 2 and pair[1] > 0xA0 and 0xA0 < pair[0] <= 0xF7 for pair in pairs):
        return None
    return "cp949" if max(pair[0] for pair in pairs) <= 0xC8 else "gbk"
