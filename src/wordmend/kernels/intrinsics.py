"""Give kernels the instructions that Numba lacks, and scans of bytes. None checks bounds: callers pad their arrays."""

import re
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wordmend.kernels.compiling import Array, helper, int64

WINDOW = 64
_BYTE, _INT32, _INT64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_BYTES = ir.VectorType(_BYTE, WINDOW)
_FOR_READING, _INTO_EVERY_CACHE, _AS_DATA = _INT32(0), _INT32(3), _INT32(1)


def _address(context: Any, builder: Any, signature: Any, args: Any, kind: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), kind.as_pointer())


def _comparison(operator: str) -> Any:
    @intrinsic
    def compare(_: Any, data: Any, position: Any, value: Any) -> Any:
        """Set a bit for each of the WINDOW bytes from `position` on for which the comparison with `value` holds."""

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            window = builder.load(_address(context, builder, signature, args, _BYTES), align=1, typ=_BYTES)
            first = builder.insert_element(_BYTES(None), args[2], _INT32(0))
            everywhere = builder.shuffle_vector(first, first, ir.VectorType(_INT32, WINDOW)(None))
            return builder.bitcast(builder.icmp_unsigned(operator, window, everywhere), _INT64)

        return types.uint64(data, types.int64, types.uint8), generate

    return compare


bytes_up_to, bytes_equal = _comparison("<="), _comparison("==")


@intrinsic
def trailing_zeros(_: Any, bits: Any) -> Any:
    """Count the zeros below an integer's lowest set bit, which are all of its bits if none is set."""
    return bits(bits), lambda context, builder, signature, args: builder.cttz(args[0], ir.IntType(1)(0))


@intrinsic
def eight_bytes(_: Any, data: Any, position: Any) -> Any:
    """Read eight bytes as one number. It is little-endian, as on every machine that Numba supports."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, _INT64), align=1, typ=_INT64)

    return types.uint64(data, types.int64), generate


@intrinsic
def prefetch(_: Any, array: Any, item: Any) -> Any:
    """Start to fetch an item, counted as if the array were flat. An address out of bounds is harmless."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, _BYTE)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(function, [address, _FOR_READING, _INTO_EVERY_CACHE, _AS_DATA])

    return types.none(array, types.int64), generate


@helper
def next_of(data: Array, at: int, end: int, first: int, second: int, third: int) -> int:
    """Find the next of those three bytes, or else the `end`."""
    while at < end:
        found = bytes_equal(data, at, first) | bytes_equal(data, at, second) | bytes_equal(data, at, third)
        if found:
            return min(end, at + int64(trailing_zeros(found)))
        at += WINDOW
    return end


def kind_of(pattern: bytes) -> Array:
    """Make a kind of byte, which is a table of those that match."""
    return np.array([bool(re.fullmatch(pattern, bytes([byte]))) for byte in range(256)])


@helper
def run_of(kind: Array, data: Array, at: int, most: int) -> int:
    """Count the bytes of one kind in a row, up to `most`."""
    size = 0
    while size < most and kind[data[at + size]]:
        size += 1
    return size
