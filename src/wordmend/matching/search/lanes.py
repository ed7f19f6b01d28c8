"""A 512-bit value for kernels: one bit for each word of a block. LLVM lowers it to the widest SIMD at hand."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANE_WORDS = 8
LANES = 64 * LANE_WORDS

_INT64 = ir.IntType(64)
_VECTOR = ir.VectorType(_INT64, LANE_WORDS)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [builder.mul(args[1], _INT64(LANE_WORDS))]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The `index`th group of LANE_WORDS items of a uint64 array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return _lanes(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.none(array, types.int64, _lanes), generate


@intrinsic
def filled(_: Any, bit: Any) -> Any:
    """The lowest bit of `bit` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_set = builder.trunc(args[0], ir.IntType(1))
        return builder.select(is_set, _VECTOR([-1] * LANE_WORDS), _VECTOR([0] * LANE_WORDS))

    return _lanes(types.int64), generate


@intrinsic
def is_empty(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        set_words = builder.icmp_unsigned("!=", args[0], _VECTOR([0] * LANE_WORDS))
        return builder.icmp_unsigned(
            "==", builder.bitcast(set_words, ir.IntType(LANE_WORDS)), ir.IntType(LANE_WORDS)(0)
        )

    return types.boolean(_lanes), generate


def _define(instruction: str, *operators: Any) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, args: getattr(builder, instruction)(*args)

    def implement(left: Any, right: Any) -> Any:
        def on_lanes(left: Any, right: Any) -> Any:
            return apply(left, right)

        return on_lanes if left == _lanes and right == _lanes else None

    for each in operators:
        overload(each)(implement)


_define("and_", operator.and_, operator.iand)
_define("or_", operator.or_, operator.ior)
_define("xor", operator.xor, operator.ixor)
