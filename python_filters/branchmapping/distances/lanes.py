"""Short vectors of float64 for Numba, which does not vectorise loops with indirect indices by itself.

This module imports Numba, so only compiled code may import it. LLVM splits the vectors to fit the
processor. A `width` argument is a tuple of any content: its length is part of its type.
"""

from __future__ import annotations

from typing import Any, Callable

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model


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
    data = context.make_array(array_type)(context, builder, array).data
    first = builder.gep(data, [builder.mul(index, index.type(lanes.count))])
    return builder.bitcast(first, lanes.llvm().as_pointer())


@intrinsic
def load(_: Any, width: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a contiguous array. Nothing checks the bounds."""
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


def _lane_by_lane(operation: Callable[[Any, Any, Any], Any]) -> Any:
    """An operation on a vector and either a vector or a number."""

    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return operation(builder, values[0], _spread(builder, a, values[1]))

        return a(a, b), generate

    return apply


add = _lane_by_lane(lambda builder, a, b: builder.fadd(a, b))
subtract = _lane_by_lane(lambda builder, a, b: builder.fsub(a, b))
multiply = _lane_by_lane(lambda builder, a, b: builder.fmul(a, b))
least = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greatest = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
