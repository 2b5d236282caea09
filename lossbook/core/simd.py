"""SIMD vectors for the kernels: a `Lanes` value holds eight months in the vector registers.

A cover's loops are short, and the compiler's own vectorising spends more on checking overlaps and
on the leftover months than on the work. Loops over `Lanes` do neither: they overrun their end by up
to seven months, so every array that they touch needs that much room. LLVM splits the vectors to fit
the processor. `Lanes` exist only in compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from lossbook.core.arrays import Floats
from lossbook.core.compiled import inlined

# Callers leave out an intrinsic's first argument, which numba's own annotations do not know.
intrinsic: Callable[..., Any] = extending.intrinsic
_INLINED: Any = {"forceinline": True, "_nrt": False}

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


def aligned_zeros(rows: int, months: int) -> Floats:
    """Zeros at least `months` wide. Rows start on a cache line, so that a vector spans only one."""
    size = rows * whole_lanes(months)
    spare = np.zeros(size + WIDTH)
    skip = -spare.ctypes.data // 8 % WIDTH
    return spare[skip : skip + size].reshape(rows, -1 if size else 0)


def whole_lanes(months: Any) -> Any:
    """`months`, rounded up to a multiple of `WIDTH`."""
    return -(-months // WIDTH) * WIDTH


class Lanes(types.Type):
    """numba's type for a vector of `WIDTH` floats."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = Lanes()


def _broadcast(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """A number repeated in every lane. A vector is returned unchanged."""
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES([0] * WIDTH))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


def _is_row(array: Any) -> bool:
    return (array.dtype, array.ndim, array.layout) == (types.float64, 1, "C")


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """The vector `array[at : at + WIDTH]`."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8, typ=_VECTOR)

    return (_LANES(array, types.int64), code) if _is_row(array) else None


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    """Set `array[at : at + WIDTH]` to a vector or a number."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = _broadcast(context, builder, args[2], value)
        builder.store(lanes, _address(context, builder, signature, args), align=8)

    return (types.void(array, types.int64, value), code) if _is_row(array) else None


@intrinsic
def counting(_: Any) -> Any:
    """The vector 0, 1, ..., `WIDTH - 1`."""
    return _LANES(), lambda *_: _VECTOR([float(i) for i in range(WIDTH)])


@intrinsic
def leading(_: Any, lanes: Any, count: Any) -> Any:
    """The first `count` lanes, and zeros after them."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        limit = _broadcast(context, builder, args[1], count)
        kept = builder.fcmp_ordered("<", _VECTOR([float(i) for i in range(WIDTH)]), limit)
        return builder.select(kept, _broadcast(context, builder, args[0], lanes), _VECTOR(None))

    return _LANES(lanes, count), code


@intrinsic
def running_product(_: Any, factors: Any) -> Any:
    """The cumulative product of the lanes."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        product = _broadcast(context, builder, args[0], factors)
        for step in (1, 2, 4):
            order = _INDICES([i - step if i >= step else WIDTH for i in range(WIDTH)])
            earlier = builder.shuffle_vector(product, _VECTOR([1.0] * WIDTH), order)
            product = builder.fmul(product, earlier)
        return product

    return _LANES(factors), code


@intrinsic
def last(_: Any, lanes: Any) -> Any:
    """The last lane's value, in every lane."""
    order = _INDICES([WIDTH - 1] * WIDTH)
    return _LANES(_LANES), lambda _, builder, __, args: builder.shuffle_vector(*args * 2, order)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Overload an arithmetic operator for vectors, with an LLVM instruction."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = zip(args, signature.args, strict=True)
            operands = [_broadcast(context, builder, *pair) for pair in pairs]
            return getattr(builder, instruction)(*operands, flags=["contract", "arcp"])

        return _LANES(left, right), code

    @overload(operation, jit_options=_INLINED)
    def _(left: Any, right: Any) -> Any:
        def applied(left: Any, right: Any) -> Any:
            return apply(left, right)

        return applied if _LANES in (left, right) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@inlined
def fill(row: Floats, begin: int, stop: int, value: float) -> None:
    """Set `row[begin:stop]` to `value`, and up to seven months past `stop`."""
    for t in range(begin, stop, WIDTH):
        store(row, t, value)


@inlined
def copy(source: Floats, shift: int, row: Floats, begin: int, stop: int) -> None:
    """Set `row[t]` to `source[t + shift]` from `begin` to `stop`, and up to seven months more."""
    for t in range(begin, stop, WIDTH):
        store(row, t, load(source, t + shift))


@inlined
def add(row: Floats, at: int, lanes: Any) -> None:
    store(row, at, load(row, at) + lanes)
