"""Elements whose `type` attribute says what else they hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic_core import core_schema

from simsuite.core.errors import quote, suggest
from simsuite.core.parameters import Parameters, invalid, parameter
from simsuite.formats.text import fold
from simsuite.models.simcolep.elements.values import to_number


class Typed(Parameters):
    """The name of a subclass is the value of `type`."""

    type: str = parameter("Type of the element")


@dataclass(frozen=True, eq=False)
class OneOf:
    """Marks a field that is validated as the class that its `type` names, in any letter case.

    A discriminated union would put the type into each error's location, and is slow to build.
    """

    types: dict[str, type[Typed]]

    def register(self, *types: type[Typed]) -> None:
        self.types.update({kind.__name__: kind for kind in types})

    def named(self, name: object) -> type[Typed] | None:
        return next((kind for key, kind in self.types.items() if fold(key) == fold(name)), None)

    def validate(self, value: Any) -> Typed:
        if isinstance(value, Typed) and type(value) in self.types.values():
            return value
        if not isinstance(value, Mapping):
            if "Constant" not in self.types:
                raise invalid(f"found {quote(value)}; a type is needed: {', '.join(self.types)}.")
            value = {"type": "Constant", "c": to_number(value)}
        name = value.get("type", "")
        if (kind := self.named(name)) is None:
            raise invalid(f"unknown type {quote(name)}." + suggest(str(name), self.types))
        return kind.model_validate({**value, "type": kind.__name__})

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        dump = core_schema.plain_serializer_function_ser_schema(
            lambda value, info: value.model_dump(mode=info.mode), info_arg=True
        )
        return core_schema.no_info_plain_validator_function(self.validate, serialization=dump)
