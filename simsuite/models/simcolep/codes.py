"""Output codes, such as `Lpa`, and the tables that they ask for."""

from collections.abc import Iterable
from typing import NamedTuple

from simsuite.core.errors import quote
from simsuite.core.parameters import invalid

DATABASE = "LGB"
TABLES = {
    "Lp": "People in each disease state",
    "Li": "Infections, onsets, recoveries and relapses",
    "Cp": "People on treatment, and ever detected",
    "Ci": "New cases by form and route, and the programme's work",
    "Dg": "People by age, sex and marriage",
    "Dh": "Households by size",
    "Dm": "Births, deaths, marriages and moves",
    "Ap": "People in each disease state, by age",
    "Ai": "Infections, onsets and new cases, by age",
    "Am": "Moves by age",
    "Q": "The households of new cases",
    DATABASE: "One row per episode of infection",
}
SUM, AVERAGE, EACH_RUN = "s", "a", ""

_LETTERS = {"L": "pi", "C": "pi", "A": "pim", "D": "ghm", "Q": "p"}  # the first is implied
_POOLING = {SUM: ", summed over runs", AVERAGE: ", averaged over runs", EACH_RUN: ", run by run"}


class Request(NamedTuple):
    """One table that a code asks for."""

    name: str
    table: str  # a key of TABLES
    pooling: str

    @property
    def demographic(self) -> bool:
        """Whether all layers of a repeat share it."""
        return self.table in ("Dg", "Dh", "Dm", "Am")

    @property
    def description(self) -> str:
        return TABLES[self.table] + ("" if self.table == DATABASE else _POOLING[self.pooling])


def parse_code(code: str) -> list[Request]:
    """The tables of a code; none if it is no code. A lone table keeps the code as its name."""
    if code == DATABASE:
        return [Request(code, code, EACH_RUN)]
    main, rest = code[:1], code[1:]
    if main not in _LETTERS or len(set(rest)) < len(rest) or set(rest) - set(_LETTERS[main] + "sa"):
        return []
    letters = [letter for letter in rest if letter in _LETTERS[main]] or [_LETTERS[main][0]]
    tables = ["Q"] if main == "Q" else [main + letter for letter in letters]
    poolings = [letter for letter in rest if letter in (SUM, AVERAGE)] or [EACH_RUN]
    asked = [Request(table + pooling, table, pooling) for table in tables for pooling in poolings]
    return asked if len(asked) > 1 else [asked[0]._replace(name=code)]


def checked_code(code: str) -> str:
    if not parse_code(code):
        raise invalid(
            f"{quote(code)} is no output code. Choose from {', '.join(TABLES)}, in this letter "
            "case; add s for the sum over runs, or a for the average."
        )
    return code


def requests(codes: Iterable[str]) -> list[Request]:
    return list(dict.fromkeys(request for code in codes for request in parse_code(code)))
