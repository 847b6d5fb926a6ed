"""A Numba type for one number in each lane, so that a kernel can be written as plain arithmetic.

Inside a compiled function, such values can be added, subtracted, multiplied, divided and
compared with `<`. A plain number on either side stands for itself in every lane. Comparisons give
conditions, which `&` and `|` join and `where` uses. None of this works outside compiled functions.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, overload, register_model

from annealing.core.samplers.kernels import vectors


class _VectorType(types.Type):
    def __init__(self, name: str, element: ir.Type) -> None:
        super().__init__(name)
        self.in_llvm = ir.VectorType(element, vectors.LANES)


@register_model(_VectorType)
class _HeldInRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: _VectorType) -> None:
        super().__init__(manager, vector_type, vector_type.in_llvm)


_NUMBERS = _VectorType("number per lane", ir.FloatType())
_CONDITIONS = _VectorType("condition per lane", ir.IntType(1))

_Emit = Callable[..., ir.Value | None]
"""Takes LLVM's builder and the arguments, and emits the instructions of one operation."""


def _code(
    result: types.Type, arguments: Sequence[types.Type], emit: _Emit
) -> tuple[Signature, Any]:
    """Return what Numba expects of an intrinsic. `emit` gets arrays as their addresses."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, values: Sequence[ir.Value]
    ) -> ir.Value | None:
        plain = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(arguments, values, strict=True)
        ]
        return emit(builder, *plain)

    return result(*arguments), generate


def _as_vector(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return value if isinstance(value.type, ir.VectorType) else vectors.in_every_lane(builder, value)


def _define(python_operator: Callable[..., Any], result: _VectorType, emit: _Emit) -> None:
    """Make a Python operator of two operands work where at least one of them is a vector."""

    @intrinsic
    def apply(_: Any, left: types.Type, right: types.Type) -> Any:
        kinds = [kind if isinstance(kind, _VectorType) else types.float32 for kind in (left, right)]

        def on_vectors(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value | None:
            return emit(builder, _as_vector(builder, a), _as_vector(builder, b))

        return _code(result, kinds, on_vectors)

    @overload(python_operator, strict=False, inline="always")
    def _if_vectors(left: types.Type, right: types.Type) -> Any:
        if isinstance(left, _VectorType) or isinstance(right, _VectorType):
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, _NUMBERS, ir.IRBuilder.fadd)
_define(operator.iadd, _NUMBERS, ir.IRBuilder.fadd)
_define(operator.sub, _NUMBERS, ir.IRBuilder.fsub)
_define(operator.mul, _NUMBERS, ir.IRBuilder.fmul)
_define(operator.truediv, _NUMBERS, ir.IRBuilder.fdiv)
_define(operator.lt, _CONDITIONS, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_define(operator.and_, _CONDITIONS, ir.IRBuilder.and_)
_define(operator.or_, _CONDITIONS, ir.IRBuilder.or_)


@intrinsic
def zeros(_: Any) -> Any:
    """Return 0 in every lane."""
    return _code(_NUMBERS, [], lambda builder: vectors.floats(0))


@intrinsic
def load(_: Any, array: types.Array, row: types.Integer) -> Any:
    """Return `array[row]`, of an array with one column per lane."""

    def emit(builder: ir.IRBuilder, start: ir.Value, row: ir.Value) -> ir.Value:
        return builder.load(vectors.row_address(builder, start, row, vectors.FLOATS), align=4)

    return _code(_NUMBERS, [array, types.int64], emit)


@intrinsic
def store(_: Any, array: types.Array, row: types.Integer, numbers: _VectorType) -> Any:
    """Set `array[row]`."""

    def emit(builder: ir.IRBuilder, start: ir.Value, row: ir.Value, numbers: ir.Value) -> None:
        builder.store(numbers, vectors.row_address(builder, start, row, vectors.FLOATS), align=4)

    return _code(types.void, [array, types.int64, numbers], emit)


@intrinsic
def where(_: Any, conditions: _VectorType, if_true: _VectorType, if_false: _VectorType) -> Any:
    """Choose in each lane, as NumPy's `where` does."""
    return _code(_NUMBERS, [conditions, if_true, if_false], ir.IRBuilder.select)


@intrinsic
def uniform(_: Any, random_state: types.Array) -> Any:
    """Draw a number from 0 up to 1 in each lane."""

    def emit(builder: ir.IRBuilder, state: ir.Value) -> ir.Value:
        return vectors.uniform(builder, vectors.random_words(builder, state))

    return _code(_NUMBERS, [random_state], emit)


@intrinsic
def exponential(_: Any, random_state: types.Array) -> Any:
    """Draw a number in each lane that exceeds x with the probability exp(−x)."""

    def emit(builder: ir.IRBuilder, state: ir.Value) -> ir.Value:
        return vectors.exponential(builder, vectors.random_words(builder, state))

    return _code(_NUMBERS, [random_state], emit)
