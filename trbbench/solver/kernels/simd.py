"""A pack of eight doubles as a numba type.

LLVM maps a pack to whatever vector registers the processor has. Arrays are padded with zeros to
whole packs, so loops have no scalar tail, and sums run in a fixed order without fast-math.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_IR_PACK = ir.VectorType(ir.DoubleType(), LANES)
_I32 = ir.IntType(32)


def padded(size: int) -> int:
    """The least whole number of packs' worth that holds `size` numbers."""
    return -(-size // LANES) * LANES


def zeros(*shape: int) -> np.ndarray:
    """Zeros whose rows are padded to whole packs and start on cache lines."""
    shape = (*shape[:-1], padded(shape[-1]))
    count = math.prod(shape)
    memory = np.zeros(count + LANES)
    skip = -memory.__array_interface__["data"][0] % 64 // 8
    return memory[skip : skip + count].reshape(shape)


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Pack")


_PACK = _PackType()


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IR_PACK)


def _shuffle(builder: Any, pack: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(pack, pack, ir.Constant(ir.VectorType(_I32, LANES), lanes))


def _fill(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_IR_PACK, None), number, _I32(0))
    return _shuffle(builder, first, [0] * LANES)


def _as_packs(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as packs: a scalar fills every lane."""
    packs = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind != _PACK:
            value = _fill(builder, context.cast(builder, value, kind, types.float64))
        packs.append(value)
    return packs


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, values[0])
    index = [values[1]] if kind.ndim == 1 else cgutils.unpack_tuple(builder, values[1])
    return cgutils.get_item_pointer(context, builder, kind, array, index)


def _pack_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(_address(context, builder, signature, values), _IR_PACK.as_pointer())


def _type_load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_pack_address(context, builder, signature, values), align=8)

    return _PACK(array, types.unliteral(index)), emit


def _type_spread(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _fill(builder, builder.load(_address(context, builder, signature, values)))

    return _PACK(array, types.unliteral(index)), emit


def _type_store(_: Any, array: Any, index: Any, pack: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _pack_address(context, builder, signature, values), align=8)

    return types.void(array, types.unliteral(index), pack), emit


def _type_splat(_: Any, number: Any) -> Any:
    return _PACK(types.float64), lambda *call: _as_packs(*call)[0]


def _type_if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b, then, otherwise = _as_packs(context, builder, signature, values)
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _PACK(a, b, then, otherwise), emit


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pack = values[0]
        for gap in (4, 2, 1):
            other = _shuffle(builder, pack, [lane ^ gap for lane in range(LANES)])
            pack = combine(builder, pack, other)
        return builder.extract_element(pack, _I32(0))

    return intrinsic(lambda _, pack: (types.float64(pack), emit))


def _arithmetic(symbol: Any, instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = _as_packs(context, builder, signature, values)
        return getattr(builder, instruction)(a, b, flags=("contract",))  # allows a fused a*b + c

    type_callable(symbol)(lambda _: lambda a, b: _PACK if _PACK in (a, b) else None)
    for operands in ((_PACK, _PACK), (_PACK, types.Float), (types.Float, _PACK)):
        lower_builtin(symbol, *operands)(emit)


load: Any = intrinsic(_type_load)  # load(array, i) or load(array, (row, i))
store: Any = intrinsic(_type_store)  # store(array, index, pack)
spread: Any = intrinsic(_type_spread)  # spread(array, i): that entry in every lane
splat: Any = intrinsic(_type_splat)  # a number in every lane
if_less: Any = intrinsic(_type_if_less)  # lane by lane, `then if a < b else otherwise`
total: Any = _reduction(lambda builder, a, b: builder.fadd(a, b))
least: Any = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))

_arithmetic(operator.add, "fadd")
_arithmetic(operator.iadd, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
