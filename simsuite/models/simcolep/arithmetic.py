"""Numbers as SIMCOLEP's files write them: `7.5`, `-1/5`, `400x2.858`, `Infinity`."""

import math
import re

from simsuite.core.limits import MAX_NESTING

MAX_EXPRESSION_LETTERS = 1000

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|\S", re.ASCII)
_SPELLINGS = str.maketrans({"x": "*", "×": "*", "−": "-", "–": "-", "\xa0": " "})


def calculate(text: str) -> float:
    """The value of an expression. Raises ValueError, or ZeroDivisionError."""
    if len(text) > MAX_EXPRESSION_LETTERS:
        raise ValueError(text)
    tokens = _TOKEN.findall(text.lower().translate(_SPELLINGS))[::-1]
    value = _sum(tokens, 0)
    if tokens or math.isnan(value):
        raise ValueError(text)
    return value


def _take(tokens: list[str], *wanted: str) -> str | None:
    return tokens.pop() if tokens and tokens[-1] in wanted else None


def _sum(tokens: list[str], depth: int) -> float:
    value = _product(tokens, depth)
    while sign := _take(tokens, "+", "-"):
        term = _product(tokens, depth)
        value = value + term if sign == "+" else value - term
    return value


def _product(tokens: list[str], depth: int) -> float:
    value = _factor(tokens, depth)
    while operator := _take(tokens, "*", "/"):
        factor = _factor(tokens, depth)
        value = value * factor if operator == "*" else value / factor
    return value


def _factor(tokens: list[str], depth: int) -> float:
    if not tokens or depth > MAX_NESTING:
        raise ValueError("a number is missing, or brackets are nested too deeply")
    if sign := _take(tokens, "+", "-"):
        return _factor(tokens, depth + 1) * (1 if sign == "+" else -1)
    if not _take(tokens, "("):
        return float(tokens.pop())
    value = _sum(tokens, depth + 1)
    if not _take(tokens, ")"):
        raise ValueError("a bracket is not closed")
    return value
