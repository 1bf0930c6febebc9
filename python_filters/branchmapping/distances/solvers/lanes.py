"""Short vectors of float64 for Numba, which does not vectorise loops with indirect indices by itself.

This module imports Numba, so only compiled code may import it. LLVM splits the vectors to fit the
processor. A `width` argument is a tuple of any content: its length is part of its type.
"""

from __future__ import annotations

import operator
from typing import Any, Callable

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .free_solver import LANES

WIDTH = (0,) * LANES


class Lanes(types.Type):
    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(name=f"Lanes({count})")

    def llvm(self) -> ir.VectorType:
        return ir.VectorType(ir.DoubleType(), self.count)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.llvm())


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, lanes: Lanes) -> Any:
    data = (
        array
        if isinstance(array_type, types.CPointer)
        else context.make_array(array_type)(context, builder, array).data
    )
    first = builder.gep(data, [builder.mul(index, index.type(lanes.count))])
    return builder.bitcast(first, lanes.llvm().as_pointer())


@intrinsic
def from_on(_: Any, width: Any, array: Any, index: Any) -> Any:
    """The array from vector number `index` on, as a bare pointer: a slice would count references."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[1], values[2], Lanes(len(width)))
        return builder.bitcast(address, ir.DoubleType().as_pointer())

    return types.CPointer(types.float64)(width, array, types.intp), generate


@intrinsic
def line_of(_: Any, table: Any, row: Any) -> Any:
    """A row of a contiguous 2D array, as a bare pointer."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        return builder.gep(array.data, [builder.mul(values[1], builder.extract_value(array.shape, 1))])

    return types.CPointer(table.dtype)(table, types.intp), generate


@intrinsic
def load(_: Any, width: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a contiguous array or of `from_on`. Nothing checks the bounds."""
    lanes = Lanes(len(width))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[1], values[2], lanes), align=8)

    return lanes(width, array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, values[0], values[1], lanes), align=8)

    return types.void(array, types.intp, lanes), generate


def _spread(builder: Any, lanes: Lanes, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    single = builder.insert_element(lanes.llvm()(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(single, single, ir.VectorType(cgutils.int32_t, lanes.count)(None))


@intrinsic
def spread(_: Any, width: Any, number: Any) -> Any:
    """`number` in every lane."""
    lanes = Lanes(len(width))
    return lanes(width, types.float64), lambda _, builder, __, values: _spread(builder, lanes, values[1])


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    """The lesser of two vectors, lane by lane."""
    return a(a, b), lambda _, builder, __, values: _least(builder, *values)


@intrinsic
def below(_: Any, a: Any, b: Any) -> Any:
    """The lanes in which a < b, as the bits of an integer."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(a.count)), ir.IntType(64))

    return types.int64(a, b), generate


@intrinsic
def where(_: Any, bits: Any, a: Any, b: Any) -> Any:
    """a in the lanes whose bit is set, and b in the others."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = builder.bitcast(builder.trunc(values[0], ir.IntType(a.count)), ir.VectorType(ir.IntType(1), a.count))
        return builder.select(chosen, values[1], values[2])

    return a(types.int64, a, b), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The number of the lowest bit that is set."""
    return bits(bits), lambda _, builder, __, values: builder.cttz(values[0], cgutils.true_bit)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    return types.float64(lanes, types.int64), lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic(prefer_literal=True)
def rotated(_: Any, lanes: Any, by: Any) -> Any:
    """Each lane takes the value of the lane `by` before it, cyclically. `by` must be a constant."""
    order = [(lane - by.literal_value) % lanes.count for lane in range(lanes.count)]
    mask = ir.VectorType(cgutils.int32_t, lanes.count)(order)
    return lanes(lanes, by), lambda _, builder, __, values: builder.shuffle_vector(values[0], values[0], mask)


@intrinsic
def borrowed(_: Any, arrays: Any) -> Any:
    """The same array, or nested tuple of them, without reference counts. The caller must keep it alive.

    Counting is atomic, and Numba does it for every array in a tuple that an inlined step is handed.
    """

    def strip(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            return array._getvalue()
        for index, member in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
            stripped = strip(context, builder, member, builder.extract_value(value, index))
            value = builder.insert_value(value, stripped, index)
        return value

    return arrays(arrays), lambda context, builder, _, values: strip(context, builder, arrays, values[0])


def _teach(function: Any, arity: int, operation: Callable[..., Any]) -> None:
    """Make `function` work on a vector, whose second argument may be a vector or a number."""

    def result(a: Any, b: Any = None) -> Any:
        return a if isinstance(a, Lanes) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, *(_spread(builder, signature.return_type, value) for value in values))

    type_callable(function)(lambda _: result if arity == 2 else lambda a: result(a))
    lower_builtin(function, Lanes, *[types.Any] * (arity - 1))(generate)


def _llvm_function(name: str) -> Callable[[Any, Any], Any]:
    def call(builder: Any, a: Any) -> Any:
        signature = ir.FunctionType(a.type, [a.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{a.type.count}f64"), [a]
        )

    return call


_teach(operator.add, 2, ir.IRBuilder.fadd)
_teach(operator.sub, 2, ir.IRBuilder.fsub)
_teach(operator.mul, 2, ir.IRBuilder.fmul)
_teach(np.fmax, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_teach(np.sqrt, 1, _llvm_function("sqrt"))
_teach(abs, 1, _llvm_function("fabs"))
