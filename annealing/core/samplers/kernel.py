"""Metropolis sweeps over many reads at once.

A processor's vector instruction does one operation on several numbers, each in its own *lane*. Here
every lane holds one read. The update of one spin is written in LLVM's vector instructions, which
compile for any processor. Left to itself, Numba keeps the lanes in memory between loops, and is
several times slower.

Start reading at `sweep`. The functions that take a `builder` run only while Numba compiles it. They
compute nothing, but emit instructions, and each `ir.Value` stands for the result of one.

The Metropolis rule takes a flip that changes the energy by ΔE with the probability exp(−β·ΔE). We
call β·ΔE the flip's *rise*, and take the flip if its rise is below an exponential random number.
"""

from collections.abc import Callable, Sequence

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic
from numpy.typing import NDArray

from experimentdb.core.compiled import compiled

LANES = 64
RANDOM_WORDS = 4
"""The random generator xoshiro128+ has this many 32-bit words of state. Each lane has its own."""

Singles = NDArray[np.float32]
Words = NDArray[np.uint32]

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_ONE_BIT_PER_LANE = ir.IntType(LANES)
_FAST = ("fast",)
"""The flag that lets LLVM reorder and fuse floating-point operations."""

_IMPOSSIBLE_RISE = 21.5
"""No number from `_exponential` reaches this, so a flip with such a rise is never taken."""
_FREE_FLIP_RISE = 0.03
"""Stands in for a rise of 0. If such flips were certain, sweeps in a fixed order could cycle."""
_LOG1P = (0.03215845, -0.13606275, 0.28947478, -0.49190896, 0.99949556)
"""A polynomial for ln(1 + m) on [0, 1], highest power first and without a constant term.

It is right to within 1e-5 (Abramowitz and Stegun, 4.1.43).
"""

# A float32 is a sign, then an exponent to which 127 is added, then a mantissa of 23 bits.
_EXPONENT_BIAS = 127
_MANTISSA_BITS = 23

# The outcomes of offering one spin a flip in every lane.
_FROZEN = 0
"""The flip was impossible in every lane."""
_STAYED = 1
"""It was possible in some lane, but taken in none."""
_FLIPPED = 2
"""It was taken in some lane."""

_NOT_FROZEN = np.float32(3e38)
"""In `frozen_from`: an inverse temperature that is never reached."""


def _floats(value: float) -> ir.Constant:
    """Return a constant with this float32 in every lane."""
    return ir.Constant(_FLOATS, [float(np.float32(value))] * LANES)


def _words(value: int) -> ir.Constant:
    """Return a constant with this 32-bit integer in every lane."""
    return ir.Constant(_WORDS, [value] * LANES)


def _in_every_lane(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    in_first_lane = builder.insert_element(_floats(0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, _words(0))


def _any_lane(builder: ir.IRBuilder, conditions: ir.Value) -> ir.Value:
    mask = builder.bitcast(conditions, _ONE_BIT_PER_LANE)
    return builder.icmp_unsigned("!=", mask, _ONE_BIT_PER_LANE(0))


def _element(builder: ir.IRBuilder, array: ir.Value, index: ir.Value) -> ir.Value:
    """Load `array[index]`."""
    return builder.load(builder.gep(array, [index]))


def _row_address(
    builder: ir.IRBuilder, array: ir.Value, row: ir.Value, vector_type: ir.VectorType
) -> ir.Value:
    """Return the address of the LANES values from `array[row * LANES]` on, as one vector."""
    first_value = builder.gep(array, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(first_value, vector_type.as_pointer())


def _random_words(builder: ir.IRBuilder, random_state: ir.Value) -> ir.Value:
    """Advance each lane's xoshiro128+ by one step, and return its 32 random bits."""
    addresses = [
        _row_address(builder, random_state, ir.IntType(64)(word), _WORDS)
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


def _exponential(builder: ir.IRBuilder, random_words: ir.Value) -> ir.Value:
    """Turn random bits into −ln(u), where u is uniform between 0 and 1.

    We take u = n / 2^31 for an odd n of 31 bits. As a float, n is 2^e·(1 + m), and so
    −ln(u) = (31 − e)·ln(2) − ln(1 + m).
    """
    n = builder.or_(builder.lshr(random_words, _words(1)), _words(1))
    float_bits = builder.bitcast(builder.sitofp(n, _FLOATS), _WORDS)
    mantissa = builder.and_(float_bits, _words((1 << _MANTISSA_BITS) - 1))
    one_plus_m = builder.or_(mantissa, _words(_EXPONENT_BIAS << _MANTISSA_BITS))
    m = builder.fsub(builder.bitcast(one_plus_m, _FLOATS), _floats(1))

    highest, *lower = _LOG1P
    log1p = builder.fmul(m, _floats(highest), flags=_FAST)
    for coefficient in lower:
        log1p = builder.fmul(builder.fadd(log1p, _floats(coefficient), flags=_FAST), m, flags=_FAST)

    biased_exponent = builder.lshr(float_bits, _words(_MANTISSA_BITS))
    halvings = builder.sitofp(builder.sub(_words(_EXPONENT_BIAS + 31), biased_exponent), _FLOATS)
    return builder.fsub(builder.fmul(halvings, _floats(np.log(2)), flags=_FAST), log1p, flags=_FAST)


def _local_field(
    builder: ir.IRBuilder,
    spins: ir.Value,
    neighbours: ir.Value,
    j: ir.Value,
    start: ir.Value,
    stop: ir.Value,
    bias: ir.Value,
) -> ir.Value:
    """Return bias + Σ j[k]·spins[neighbours[k]] in each lane, for k in range(start, stop)."""
    total = cgutils.alloca_once_value(builder, _in_every_lane(builder, bias))
    with cgutils.for_range(builder, stop, start=start) as loop:
        neighbour = builder.zext(_element(builder, neighbours, loop.index), start.type)
        coupling = _in_every_lane(builder, _element(builder, j, loop.index))
        neighbour_spin = builder.load(_row_address(builder, spins, neighbour, _FLOATS), align=4)
        pull = builder.fmul(coupling, neighbour_spin, flags=_FAST)
        builder.store(builder.fadd(builder.load(total), pull, flags=_FAST), total)
    return builder.load(total)


def _accepted(builder: ir.IRBuilder, rise: ir.Value, random_state: ir.Value) -> ir.Value:
    """Decide by the Metropolis rule, in each lane, whether a flip of this rise is taken."""
    is_free = builder.fcmp_ordered("<", builder.fmul(rise, rise), _floats(1e-12))
    barrier = builder.select(is_free, _floats(_FREE_FLIP_RISE), rise)
    allowance = _exponential(builder, _random_words(builder, random_state))
    return builder.fcmp_ordered("<", barrier, allowance)


@intrinsic
def _offer_flip(
    _typing_context: object,
    spins: types.Array,
    random_state: types.Array,
    neighbours: types.Array,
    j: types.Array,
    i: types.Integer,
    start: types.Integer,
    stop: types.Integer,
    bias: types.Float,
    minus_two_beta: types.Float,
) -> tuple[Signature, Callable[..., ir.Value]]:
    """Offer spin i a flip in every lane. The compiled call returns _FROZEN, _STAYED or _FLIPPED.

    Numba calls this with the types of the arguments. It gets back the call's signature, and a
    function that emits the instructions for the arguments' values.
    """
    array_types = (spins, random_state, neighbours, j)

    def emit(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        *arrays, i, start, stop, bias, minus_two_beta = arguments
        spins, random_state, neighbours, j = (
            context.make_array(array_type)(context, builder, array).data
            for array_type, array in zip(array_types, arrays, strict=True)
        )
        field = _local_field(builder, spins, neighbours, j, start, stop, bias)
        address = _row_address(builder, spins, i, _FLOATS)
        spin = builder.load(address, align=4)
        # A flip changes the energy by −2·field·spin.
        rise = builder.fmul(builder.fmul(field, spin), _in_every_lane(builder, minus_two_beta))
        is_possible = builder.fcmp_ordered("<", rise, _floats(_IMPOSSIBLE_RISE))
        outcome = cgutils.alloca_once_value(builder, i.type(_FROZEN))
        with builder.if_then(_any_lane(builder, is_possible)):
            flips = _accepted(builder, rise, random_state)
            builder.store(builder.select(flips, builder.fneg(spin), spin), address, align=4)
            any_flipped = _any_lane(builder, flips)
            builder.store(builder.select(any_flipped, i.type(_FLIPPED), i.type(_STAYED)), outcome)
        return builder.load(outcome)

    scalar_types = (types.int64, types.int64, types.int64, types.float32, types.float32)
    return types.int64(*array_types, *scalar_types), emit


@compiled
def sweep(
    first: Words,
    neighbours: Words,
    j: Singles,
    h: Singles,
    betas: Singles,
    spins: Singles,
    random_state: Words,
    frozen_from: Singles,
) -> None:
    """Run one sweep at each inverse temperature, changing `spins` and `random_state` in place.

    Args:
        first: Spin i has the entries `first[i]` up to `first[i + 1]` of `neighbours` and `j`.
        neighbours: The other spin of each coupling. A coupling is listed for both of its spins.
        j: The value of each coupling.
        h: The field on each spin.
        betas: The inverse temperatures.
        spins: Spin i of read r is `spins[i * LANES + r]`, and is -1 or +1.
        random_state: RANDOM_WORDS rows of LANES words.
        frozen_from: Room for one number per spin. At this β and above, the spin cannot flip in any
            lane until one of its neighbours has flipped, so it is passed over.
    """
    frozen_from[:] = _NOT_FROZEN
    any_frozen = False
    for beta in betas:
        for i in range(len(h)):
            if beta >= frozen_from[i]:
                continue
            outcome = _offer_flip(
                spins, random_state, neighbours, j, i, first[i], first[i + 1], h[i], -2 * beta
            )
            frozen_from[i] = beta if outcome == _FROZEN else _NOT_FROZEN
            any_frozen |= outcome == _FROZEN
            if any_frozen and outcome == _FLIPPED:
                for k in range(first[i], first[i + 1]):
                    frozen_from[neighbours[k]] = _NOT_FROZEN
