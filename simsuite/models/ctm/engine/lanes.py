"""Four doubles in one vector register: a lane for each age group, and one that stays 0.

numba vectorises only long loops, and a loop over three ages is not one. With this type the
equations are written once, as for scalars. Each lane's arithmetic is plain IEEE, so results do
not depend on the processor. In memory, lanes are an array's last axis.
"""

import operator
from collections.abc import Callable
from typing import Any

from simsuite.core.kernel import kernel

# isort: split
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

WIDTH = 4
ROWS = 11  # of a block: an age group has as many compartments as result columns

Lanes = Any  # a value that exists only in compiled code
Block = Any  # a tuple of ROWS Lanes

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()
_BLOCK = types.UniTuple(_LANES, ROWS)


def _vector(builder: Any, values: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector


def _spread(builder: Any, value: Any) -> Any:
    return value if value.type == _VECTOR else _vector(builder, [value] * WIDTH)


def _define_operator(operation: Any, instruction: str) -> None:
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def lower(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, each) for each in operands))

    type_callable(operation)(lambda _: lambda a, b: _LANES if (a, b) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _primitive(signature: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    """A function for kernels, from its signature and what emits its instructions."""

    def lower(context: Any, builder: Any, typed: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        for position, kind in enumerate(typed.args[0]):
            if isinstance(kind, types.Array):
                values[position] = _addresses(context, builder, kind, values[position])
        result = emit(builder, *values)
        if isinstance(result, list):
            return context.make_tuple(builder, typed.return_type, result)
        return context.get_dummy_value() if typed.return_type == types.void else result

    def declare(context: Any, *arguments: Any) -> Any:
        typed = signature(*arguments)
        return typed.return_type(types.StarArgTuple.from_types(typed.args)), lower

    return intrinsic(declare)


def _addresses(context: Any, builder: Any, kind: Any, value: Any) -> Callable[..., Any]:
    """From an index on the first axis of a C-ordered array to the address of its lanes."""
    array = context.make_array(kind)(context, builder, value)
    rows = ROWS if kind.ndim == 3 else 1

    def address(index: Any, row: int = 0) -> Any:
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, index, builder.extract_value(array.shape, 0))
        offset = builder.add(builder.mul(index, index.type(rows)), index.type(row))
        return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [offset])

    return address


def _call(name: str) -> Callable[[Any, Any], Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [value])

    return emit


def _each(builder: Any, block: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, block)


# lanes(a, b, c, d) packs four numbers, and lane(x, i) gives one back.
lanes = _primitive(lambda *_: _LANES(*[types.float64] * WIDTH), lambda b, *each: _vector(b, each))
lane = _primitive(lambda *_: types.float64(_LANES, types.intp), lambda b, *x: b.extract_element(*x))
magnitude = _primitive(lambda _: _LANES(_LANES), _call("fabs"))
rounded = _primitive(lambda _: _LANES(_LANES), _call("round"))  # halves away from zero
larger = _primitive(
    lambda *_: _LANES(_LANES, _LANES), lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y)
)
# zero_below(x, least)
zero_below = _primitive(
    lambda *_: _LANES(_LANES, types.float64),
    lambda b, x, least: b.select(b.fcmp_ordered("<", x, _spread(b, least)), _VECTOR(None), x),
)
# zero_within(block, distance) clears what is that close to 0, on either side.
zero_within = _primitive(
    lambda block, _: block(block, types.float64),
    lambda b, block, distance: [
        b.select(b.fcmp_ordered("<", _call("fabs")(b, x), _spread(b, distance)), _VECTOR(None), x)
        for x in _each(b, block)
    ],
)
# scaled(block, x) is block * x, and plus(block, other) their sum.
scaled = _primitive(
    lambda block, _: block(block, types.float64),
    lambda b, block, x: [b.fmul(row, _spread(b, x)) for row in _each(b, block)],
)
plus = _primitive(
    lambda block, other: block(block, other),
    lambda b, block, other: list(map(b.fadd, _each(b, block), _each(b, other))),
)
# load(array, i) and store(array, i, x), for an array of shape (n, WIDTH).
load = _primitive(
    lambda array, _: _LANES(array, types.intp), lambda b, at, i: b.load(at(i), align=8)
)
store = _primitive(
    lambda array, *_: types.void(array, types.intp, _LANES),
    lambda b, at, i, x: b.store(x, at(i), align=8),
)
# The same for an array of shape (n, ROWS, WIDTH).
load_block = _primitive(
    lambda array, _: _BLOCK(array, types.intp),
    lambda b, at, i: [b.load(at(i, row), align=8) for row in range(ROWS)],
)
store_block = _primitive(
    lambda array, _, block: types.void(array, types.intp, block),
    lambda b, at, i, block: (
        *(b.store(x, at(i, row), align=8) for row, x in enumerate(_each(b, block))),
    ),
)


@intrinsic(prefer_literal=True)
def scratch(context: Any, count: Any, rows: Any) -> Any:
    """An aligned array on the calling kernel's stack: `count` blocks, or lanes if `rows` is 1."""
    shape = [count.literal_value, *[ROWS] * (rows.literal_value == ROWS), WIDTH]
    kind = types.Array(types.float64, len(shape), "C")

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, _VECTOR, size=shape[0] * rows.literal_value)
        strides = [8 * ROWS * WIDTH, 8 * WIDTH, 8][-len(shape) :]
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(memory, ir.DoubleType().as_pointer())
        sizes, steps = ([cgutils.intp_t(n) for n in each] for each in (shape, strides))
        return populate_array(array, data, sizes, steps, 8, None)._getvalue()

    return kind(count, rows), lower


@kernel(inline=True)
def all_ages(value: Lanes) -> float:
    return lane(value, 0) + lane(value, 1) + lane(value, 2)
