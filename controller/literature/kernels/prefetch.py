"""A hint to the processor. In a large search, most of the time goes into waiting for the memory."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

# Read data, and keep it in all caches.
_MANNER = 0, 3, 1


def _prefetch(_: Any, table: Any, index: Any) -> Any:
    """Begins to fetch that row of the table."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, number = context.make_array(table)(context, builder, arguments[0]), ir.IntType(32)
        row = context.cast(builder, arguments[1], index, types.intp)
        address = cgutils.pointer_add(builder, array.data, builder.mul(row, builder.extract_value(array.strides, 0)))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(hint, [builder.bitcast(address, cgutils.voidptr_t), *map(number, _MANNER)])
        return context.get_dummy_value()

    return types.void(table, index), emit


prefetch: Any = intrinsic(_prefetch)
