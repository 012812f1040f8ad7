"""The kinds of value that an element holds. Each takes text as well, arithmetic included."""

import contextlib
import math
import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer

from simsuite.core.errors import quote
from simsuite.core.parameters import invalid
from simsuite.formats.values import parse_number, parse_switch
from simsuite.models.simcolep.arithmetic import calculate

NEVER = math.inf


def to_number(value: Any) -> Any:
    """The number that a text means, or else the text: validation then names it."""
    if isinstance(value, float) and math.isnan(value):
        raise invalid("found NaN; it must be a number.")
    if isinstance(value, bool):
        raise invalid("found a switch; it must be a number.")
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"[-+]?[0-9]{1,30}", value):
        return int(value)  # a seed keeps all its digits
    try:
        number = calculate(value)
    except ZeroDivisionError:
        raise invalid(f"{quote(value)} divides by zero.") from None
    except ValueError:
        if isinstance(spelt := parse_number(value), str):  # 7,5 or 40%
            raise invalid(
                f"found {quote(value)}; it must be a number, or arithmetic such as 400x2.858."
            ) from None
        return spelt
    return int(number) if abs(number) < 2**53 and number.is_integer() else number


def leniently(value: Any) -> Any:
    """A value as validation will read it, or unchanged if validation will refuse it."""
    with contextlib.suppress(ValueError):
        return to_number(value)
    return parse_switch(value)


def _in_json(value: float) -> float | str:
    return value if math.isfinite(value) else "Infinity" if value > 0 else "-Infinity"


AS_NUMBER = BeforeValidator(to_number)

Number = Annotated[float, AS_NUMBER]
Whole = Annotated[int, AS_NUMBER]
Probability = Annotated[float, Field(ge=0, le=1), AS_NUMBER]
Unbounded = Annotated[
    float, Field(allow_inf_nan=True), AS_NUMBER, PlainSerializer(_in_json, when_used="json")
]
Limit = Annotated[
    float, Field(ge=0, allow_inf_nan=True), AS_NUMBER, PlainSerializer(_in_json, when_used="json")
]
Time = Limit
Interval = Annotated[
    float, Field(gt=0, allow_inf_nan=True), AS_NUMBER, PlainSerializer(_in_json, when_used="json")
]
Switch = Annotated[bool, BeforeValidator(parse_switch)]
