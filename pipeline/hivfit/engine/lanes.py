"""What the compiled code shares: the lanes, the compiler's options, and the call to a model.

A workspace array holds one row for each variable and one column for each lane, flattened, so that
a loop over it is a plain contiguous loop that the compiler turns into SIMD instructions.
"""

from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

LANES = 16

# A division by zero must give inf, not a branch. Fused multiply-add is the only liberty allowed:
# the other fast-math flags would let the compiler drop the checks for NaN.
# Nothing is allocated, so arrays need no reference counts, which would cost most of a step.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
inlined = njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)

POINTER = types.CPointer(types.float64)
SLOPES_SIGNATURE = types.void(POINTER, POINTER, POINTER, POINTER)


@intrinsic
def call_slopes(_: Any, address: Any, times: Any, state: Any, coefficients: Any, out: Any) -> Any:
    """Calls a model's compiled slopes by address, so the solver is compiled once for all models."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [
            context.make_array(array_type)(context, builder, array).data
            for array_type, array in zip(signature.args[1:], arguments[1:], strict=True)
        ]
        function_type = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(address, times, state, coefficients, out), generate
