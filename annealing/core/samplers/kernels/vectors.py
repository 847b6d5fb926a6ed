"""Vector instructions for the annealing kernels.

A processor's vector instruction does one operation on several numbers, each in its own *lane*. In
our kernels every lane holds one read. They use LLVM's vector instructions, which compile for any
processor. Left to itself, Numba keeps the lanes in memory between loops, and is several times slower.

These functions run only while Numba compiles a kernel. They compute nothing, but emit instructions,
and each `ir.Value` stands for the result of one. Numba's cache does not notice a change to this
file, so touch the kernels' files after one.
"""

from collections.abc import Sequence

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

LANES = 64
RANDOM_WORDS = 4
"""The random generator xoshiro128+ has this many 32-bit words of state. Each lane has its own."""

Singles = NDArray[np.float32]
Words = NDArray[np.uint32]

FLOATS = ir.VectorType(ir.FloatType(), LANES)
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_ONE_BIT_PER_LANE = ir.IntType(LANES)
FAST = ("fast",)
"""The flag that lets LLVM reorder and fuse floating-point operations."""

_LOG1P = (0.03215845, -0.13606275, 0.28947478, -0.49190896, 0.99949556)
"""A polynomial for ln(1 + m) on [0, 1], highest power first and without a constant term.

It is right to within 1e-5 (Abramowitz and Stegun, 4.1.43).
"""

# A float32 is a sign, then an exponent to which 127 is added, then a mantissa of 23 bits.
_EXPONENT_BIAS = 127
_MANTISSA_BITS = 23


def floats(value: float) -> ir.Constant:
    """Return a constant with this float32 in every lane."""
    return ir.Constant(FLOATS, [float(np.float32(value))] * LANES)


def _words(value: int) -> ir.Constant:
    """Return a constant with this 32-bit integer in every lane."""
    return ir.Constant(_WORDS, [value] * LANES)


def in_every_lane(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    in_first_lane = builder.insert_element(floats(0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, _words(0))


def any_lane(builder: ir.IRBuilder, conditions: ir.Value) -> ir.Value:
    mask = builder.bitcast(conditions, _ONE_BIT_PER_LANE)
    return builder.icmp_unsigned("!=", mask, _ONE_BIT_PER_LANE(0))


def element(builder: ir.IRBuilder, array: ir.Value, index: ir.Value) -> ir.Value:
    """Load `array[index]`."""
    return builder.load(builder.gep(array, [index]))


def row_address(
    builder: ir.IRBuilder, array: ir.Value, row: ir.Value, vector_type: ir.VectorType
) -> ir.Value:
    """Return the address of the LANES values from `array[row * LANES]` on, as one vector."""
    first_value = builder.gep(array, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first_value, vector_type.as_pointer())


def random_words(builder: ir.IRBuilder, random_state: ir.Value) -> ir.Value:
    """Advance each lane's xoshiro128+ by one step, and return its 32 random bits."""
    addresses = [
        row_address(builder, random_state, ir.IntType(64)(word), _WORDS)
        for word in range(RANDOM_WORDS)
    ]
    s0, s1, s2, s3 = (builder.load(address, align=4) for address in addresses)
    s2_xor_s0 = builder.xor(s2, s0)
    s3_xor_s1 = builder.xor(s3, s1)
    rotated = builder.or_(builder.shl(s3_xor_s1, _words(11)), builder.lshr(s3_xor_s1, _words(21)))
    next_state = (
        builder.xor(s0, s3_xor_s1),
        builder.xor(s1, s2_xor_s0),
        builder.xor(s2_xor_s0, builder.shl(s1, _words(9))),
        rotated,
    )
    for value, address in zip(next_state, addresses, strict=True):
        builder.store(value, address, align=4)
    return builder.add(s0, s3)


def exponential(builder: ir.IRBuilder, bits: ir.Value, flags: Sequence[str] = ()) -> ir.Value:
    """Turn random bits into −ln(u), where u is uniform between 0 and 1.

    We take u = n / 2^31 for an odd n of 31 bits. As a float, n is 2^e·(1 + m), and so
    −ln(u) = (31 − e)·ln(2) − ln(1 + m).
    """
    n = builder.or_(builder.lshr(bits, _words(1)), _words(1))
    float_bits = builder.bitcast(builder.sitofp(n, FLOATS), _WORDS)
    mantissa = builder.and_(float_bits, _words((1 << _MANTISSA_BITS) - 1))
    one_plus_m = builder.or_(mantissa, _words(_EXPONENT_BIAS << _MANTISSA_BITS))
    m = builder.fsub(builder.bitcast(one_plus_m, FLOATS), floats(1))

    highest, *lower = _LOG1P
    log1p = builder.fmul(m, floats(highest), flags=flags)
    for coefficient in lower:
        log1p = builder.fmul(builder.fadd(log1p, floats(coefficient), flags=flags), m, flags=flags)

    biased_exponent = builder.lshr(float_bits, _words(_MANTISSA_BITS))
    halvings = builder.sitofp(builder.sub(_words(_EXPONENT_BIAS + 31), biased_exponent), FLOATS)
    return builder.fsub(builder.fmul(halvings, floats(np.log(2)), flags=flags), log1p, flags=flags)


def uniform(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    """Turn random bits into a number from 0 up to 1, using the 24 that a float32 holds."""
    whole = builder.sitofp(builder.lshr(bits, _words(8)), FLOATS)
    return builder.fmul(whole, floats(2.0**-24))
