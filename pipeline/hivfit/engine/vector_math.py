"""Functions without calls or branches, so that a loop over lanes which uses them vectorises.

One call to the C library's `exp` would make the whole loop scalar. Each passes NaN on, as numpy's
do, so that a meaningless rate fails the solve.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from hivfit.engine.lanes import inlined

LOG2_E = 1 / math.log(2)
LOG10_E = 1 / math.log(10)
# log(2) in two parts; the first has so few bits that its product with an exponent is exact.
LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number in the lowest bits.
ROUNDER = 1.5 * 2**52
ROUNDER_BITS = 0x4338000000000000
HALF_ROOT_TWO_BITS = 0x3FE6A09E667F3BCD
SMALLEST_NORMAL = 2.0**-1022
EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
ATANH_SERIES = tuple(2 / (2 * power + 1) for power in range(10))


def _reinterpreter(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda _, value: (target(source), generate))


_bits_of = _reinterpreter(types.float64, types.int64)
_float_of = _reinterpreter(types.int64, types.float64)


@inlined
def exp(x: float) -> float:
    """2ⁿ exp(r) with |r| ≤ log(2) / 2. Zero below −708 and infinite above 709."""
    rounded = x * LOG2_E + ROUNDER
    n = rounded - ROUNDER
    r = x - n * LN2_HIGH - n * LN2_LOW
    r2 = r * r
    r4 = r2 * r2
    c = EXP_SERIES
    # In groups of four, which the processor can work on side by side.
    low = c[0] + r * c[1] + r2 * (c[2] + r * c[3])
    middle = c[4] + r * c[5] + r2 * (c[6] + r * c[7])
    high = c[8] + r * c[9] + r2 * (c[10] + r * c[11]) + r4 * c[12]
    result = (low + r4 * (middle + r4 * high)) * _float_of((_bits_of(rounded) + 1023) << 52)
    result = 0.0 if x < -708.0 else result
    return math.inf if x > 709.0 else result


@inlined
def log(x: float) -> float:
    """n log(2) + 2 atanh((m − 1) / (m + 1)), where x = 2ⁿ m and m is near 1."""
    is_tiny = x < SMALLEST_NORMAL
    bits = _bits_of(x * 2.0**54 if is_tiny else x)
    exponent = (bits - HALF_ROOT_TWO_BITS) >> 52
    m = _float_of(bits - (exponent << 52))
    n = _float_of(ROUNDER_BITS + exponent) - ROUNDER - (54.0 if is_tiny else 0.0)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2
    c = ATANH_SERIES
    even = c[0] + s4 * (c[2] + s4 * (c[4] + s4 * (c[6] + s4 * c[8])))
    odd = c[1] + s4 * (c[3] + s4 * (c[5] + s4 * (c[7] + s4 * c[9])))
    result = n * LN2_HIGH + (s * (even + s2 * odd) + n * LN2_LOW)
    result = result if x < math.inf else x
    result = -math.inf if x == 0.0 else result
    return math.nan if x < 0.0 else result


@inlined
def log10(x: float) -> float:
    return log(x) * LOG10_E


@inlined
def sigmoid(x: float) -> float:
    return 1.0 / (1.0 + exp(-x))


@inlined
def step(x: float) -> float:
    return 1.0 if x >= 0.0 else (0.0 if x < 0.0 else x)


@inlined
def minimum(a: float, b: float) -> float:
    return a if (a < b) | (a != a) else b


@inlined
def maximum(a: float, b: float) -> float:
    return a if (a > b) | (a != a) else b


@inlined
def clip(x: float, low: float, high: float) -> float:
    raised = low if x < low else x
    return high if raised > high else raised


@inlined
def positive(x: float) -> float:
    return x if x > 0.0 else math.nan
