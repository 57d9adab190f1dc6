"""What an event loop needs besides lanes: aligned rows, bit masks, and a call to Python."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types

from basestock.compiled import lanes
from basestock.compiled.kernels import inlined
from basestock.compiled.lanes import intrinsic

_INTEGER = ir.IntType(64)
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...]) -> np.ndarray:
    """Lanes that straddle two cache lines cost a quarter of the speed."""
    size = math.prod(shape)
    spare = np.zeros(size + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + size].reshape(shape)


@intrinsic
def bits_if_less(_: Any, left: Any, right: Any) -> Any:
    """An integer whose bit k is set where lane k of `left` is below that of `right`."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(left.type.count))
        return builder.zext(bits, _INTEGER)

    return lanes.lanewise(lanes.kind_of(left, right), emit, types.int64, left, right)


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return builder.cttz(operands[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@intrinsic
def lane(_: Any, values: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        return builder.extract_element(*operands)

    return values.number(values, index), generate


def _attribute(name: str) -> Any:
    """A call that gives LLVM this hint about the calling function, and does nothing else."""

    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        builder.function.attributes.add(name)
        return context.get_dummy_value()

    return intrinsic(lambda _: (types.none(), generate))


# For loops that turn once or twice, to which unrolling only adds tests.
keep_loops_rolled = _attribute("optsize")
never_inline = _attribute("noinline")


@inlined
def least(values: Any) -> Any:
    """The least of the lanes, in every lane."""
    values = lanes.minimum(values, lanes.window(values, values, 4))
    values = lanes.minimum(values, lanes.window(values, values, 2))
    return lanes.minimum(values, lanes.window(values, values, 1))


@intrinsic
def call(_: Any, address: Any, argument: Any) -> Any:
    """Call a C function from one integer to another. Numba cannot cache a ctypes argument."""

    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        function = ir.FunctionType(_INTEGER, [_INTEGER]).as_pointer()
        return builder.call(builder.inttoptr(operands[0], function), [operands[1]])

    return types.int64(types.int64, types.int64), generate
