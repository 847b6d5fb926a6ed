"""Metropolis sweeps over many reads at once, one read a vector lane.

The update of one spin is written in LLVM's vector instructions, which compile for any processor.
Left to itself, Numba keeps the lanes in memory between loops, and is several times slower.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from experimentdb.core.compiled import compiled

LANES = 64
RANDOM_WORDS = 4
"""xoshiro128+ has this many 32-bit words of state, and each lane has its own."""

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_FAST = ("fast",)
_NEVER = 21.5
"""No draw of _exponential reaches this, so a spin with a higher rise needs none."""
_LOG1P = (0.03215845, -0.13606275, 0.28947478, -0.49190896, 0.99949556)
"""ln(1 + m) on [0, 1] to within 1e-5, highest power first (Abramowitz and Stegun, 4.1.43)."""

_FROZEN, _STAYED, _FLIPPED = range(3)
"""A spin can flip in no lane; it could but did not; it did in some lane."""

_THAWED = np.float32(3e38)

Singles = NDArray[np.float32]
Words = NDArray[np.uint32]


def _floats(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(np.float32(value))] * LANES)


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * LANES)


def _spread(b: Any, scalar: Any) -> Any:
    one = b.insert_element(_floats(0), scalar, ir.IntType(32)(0))
    return b.shuffle_vector(one, one, _words(0))


def _row(b: Any, data: Any, number: Any, kind: Any) -> Any:
    """The address of one value for each lane."""
    return b.bitcast(b.gep(data, [b.mul(number, number.type(LANES))]), kind.as_pointer())


def _next_words(b: Any, random: Any) -> Any:
    """One step of xoshiro128+."""
    places = [_row(b, random, ir.IntType(64)(k), _WORDS) for k in range(RANDOM_WORDS)]
    s0, s1, s2, s3 = (b.load(place, align=4) for place in places)
    c, d = b.xor(s2, s0), b.xor(s3, s1)
    rotated = b.or_(b.shl(d, _words(11)), b.lshr(d, _words(21)))
    following = (b.xor(s0, d), b.xor(s1, c), b.xor(c, b.shl(s1, _words(9))), rotated)
    for value, place in zip(following, places, strict=True):
        b.store(value, place, align=4)
    return b.add(s0, s3)


def _exponential(b: Any, words: Any) -> Any:
    """-ln of a uniform number, from the exponent and mantissa of 31 random bits as a float."""
    bits = b.bitcast(b.sitofp(b.or_(b.lshr(words, _words(1)), _words(1)), _FLOATS), _WORDS)
    mantissa = b.bitcast(b.or_(b.and_(bits, _words(0x7FFFFF)), _words(0x3F800000)), _FLOATS)
    m = b.fsub(mantissa, _floats(1))
    log = b.fmul(m, _floats(_LOG1P[0]), flags=_FAST)
    for coefficient in _LOG1P[1:]:
        log = b.fmul(b.fadd(log, _floats(coefficient), flags=_FAST), m, flags=_FAST)
    halvings = b.sitofp(b.sub(_words(127 + 31), b.lshr(bits, _words(23))), _FLOATS)
    return b.fsub(b.fmul(halvings, _floats(np.log(2)), flags=_FAST), log, flags=_FAST)


@intrinsic
def _update(
    _: Any,
    spins: Any,
    random: Any,
    neighbours: Any,
    j: Any,
    i: Any,
    start: Any,
    stop: Any,
    bias: Any,
    gain: Any,
) -> Any:
    """Offer spin i a flip in every lane. `gain` is -2β."""
    arrays = (spins, random, neighbours, j)

    def build(context: Any, b: Any, _: Any, arguments: Any) -> Any:
        spins, random, neighbours, j = (
            context.make_array(kind)(context, b, value).data
            for kind, value in zip(arrays, arguments, strict=False)
        )
        i, start, stop, bias, gain = arguments[len(arrays) :]
        field = cgutils.alloca_once_value(b, _spread(b, bias))
        with cgutils.for_range(b, stop, start=start) as loop:
            other = b.zext(b.load(b.gep(neighbours, [loop.index])), i.type)
            coupling = _spread(b, b.load(b.gep(j, [loop.index])))
            pull = b.fmul(coupling, b.load(_row(b, spins, other, _FLOATS), align=4), flags=_FAST)
            b.store(b.fadd(b.load(field), pull, flags=_FAST), field)
        place = _row(b, spins, i, _FLOATS)
        own = b.load(place, align=4)
        rise = b.fmul(b.fmul(b.load(field), own), _spread(b, gain))
        possible = b.bitcast(b.fcmp_ordered("<", rise, _floats(_NEVER)), ir.IntType(LANES))
        outcome = cgutils.alloca_once_value(b, i.type(_FROZEN))
        with b.if_then(b.icmp_unsigned("!=", possible, possible.type(0))):
            # If free flips were certain, sweeps in a fixed order could cycle for ever.
            free = b.fcmp_ordered("<", b.fmul(rise, rise), _floats(1e-12))
            barrier = b.select(free, _floats(0.03), rise)
            flips = b.fcmp_ordered("<", barrier, _exponential(b, _next_words(b, random)))
            b.store(b.select(flips, b.fneg(own), own), place, align=4)
            flipped = b.icmp_unsigned("!=", b.bitcast(flips, possible.type), possible.type(0))
            b.store(b.select(flipped, i.type(_FLIPPED), i.type(_STAYED)), outcome)
        return b.load(outcome)

    return types.int64(*arrays, *[types.int64] * 3, types.float32, types.float32), build


@compiled
def sweep(
    first: Words,
    neighbours: Words,
    j: Singles,
    h: Singles,
    betas: Singles,
    spins: Singles,
    random: Words,
    frozen: Singles,
) -> None:
    """One sweep at each inverse temperature, over sparse rows. Spin i starts at spins[i·LANES].

    From the β in frozen[i] on, spin i cannot flip until a neighbour has, and is passed over.
    """
    frozen[:] = _THAWED
    any_frozen = False
    for beta in betas:
        for i in range(len(h)):
            if beta >= frozen[i]:
                continue
            outcome = _update(
                spins, random, neighbours, j, i, first[i], first[i + 1], h[i], -2 * beta
            )
            frozen[i] = beta if outcome == _FROZEN else _THAWED
            any_frozen |= outcome == _FROZEN
            if any_frozen and outcome == _FLIPPED:
                for k in range(first[i], first[i + 1]):
                    frozen[neighbours[k]] = _THAWED
