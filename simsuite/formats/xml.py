"""XML files as a plain tree with line numbers. No DTD, entity or other file is ever loaded."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from simsuite.core.errors import InputError
from simsuite.core.limits import MAX_NESTING
from simsuite.core.reading import Reading
from simsuite.formats.text import read_text

MAX_XML_CHARACTERS = 8 << 20

_TOO_DEEP = f"elements are nested more than {MAX_NESTING} deep."
_VERBATIM = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)"
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*>", re.IGNORECASE)
_BLANK_BEFORE_NAME = re.compile(rf"{_VERBATIM}|(</?)(\s+)(?=[^\W\d])", re.DOTALL)
_ENTITY = re.compile(rf"{_VERBATIM}|(<!ENTITY)", re.DOTALL)


class Element(NamedTuple):
    """Names are without their namespace; text and attribute values are trimmed."""

    name: str
    attributes: dict[str, str]
    text: str
    children: list["Element"]
    line: int


def read_xml(path: Path, reading: Reading) -> Element:
    """The root element. The encoding is told from the bytes: editors leave stale declarations."""
    text = read_text(path, reading)
    if len(text) > MAX_XML_CHARACTERS:
        raise InputError.at(path, f"an XML file may have at most {MAX_XML_CHARACTERS >> 20} MiB.")
    if not text.lstrip().startswith("<"):
        raise InputError.at(path, 'this is not an XML file: it does not begin with "<".')
    for found in _ENTITY.finditer(text):
        if found[1]:
            message = "entities are not expanded. Write the value where it is used."
            raise InputError.at(f"{path}, line {_line_of(found)}", message)
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    text = _without_blanks_before_names(text.replace("\xa0", " "), path, reading)
    return _plain(_parse(text, path), path, 1)


def _line_of(found: re.Match[str]) -> int:
    return found.string.count("\n", 0, found.start()) + 1


def _without_blanks_before_names(text: str, path: Path, reading: Reading) -> str:
    slips = [found for found in _BLANK_BEFORE_NAME.finditer(text) if found[1]]
    if not slips:
        return text
    others = f", here and in {len(slips) - 1} more places" if len(slips) > 1 else ""
    reading.warn(f"{path}, line {_line_of(slips[0])}", f'ignored a blank after "<"{others}.')
    return _BLANK_BEFORE_NAME.sub(lambda found: found[2] + found[1] if found[1] else found[0], text)


def _parse(text: str, path: Path) -> Any:
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        reason = re.sub(r"\s*, line \d+, column \d+$", "", str(error.msg)).strip().rstrip(".")
        message = _TOO_DEEP if "Excessive depth" in reason else f"not well-formed XML: {reason}."
        raise InputError.at(f"{path}, line {error.lineno}", message) from None
    for entry in parser.error_log:  # beside a DOCTYPE, an unknown entity is silently left out
        if "ENTITY" in entry.type_name:
            raise InputError.at(f"{path}, line {entry.line}", f"{entry.message.strip()}.")
    return root


def _plain(node: Any, path: Path, depth: int) -> Element:
    if depth > MAX_NESTING:
        raise InputError.at(f"{path}, line {node.sourceline}", _TOO_DEEP)
    attributes = {name: value.strip() for name, value in node.items() if "}" not in name}
    children = [_plain(child, path, depth + 1) for child in node]
    name = node.tag.rpartition("}")[2]
    return Element(name, attributes, (node.text or "").strip(), children, node.sourceline)
