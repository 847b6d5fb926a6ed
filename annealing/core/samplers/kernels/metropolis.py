"""Metropolis sweeps over many reads at once.

Every lane of a vector holds one read, as vectors.py explains. Start reading at `sweep`. The functions
that take a `builder` run only while Numba compiles it, and emit its instructions.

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

from annealing.core.samplers.kernels.vectors import (
    FAST,
    FLOATS,
    Singles,
    Words,
    any_lane,
    element,
    exponential,
    floats,
    in_every_lane,
    random_words,
    row_address,
)
from experimentdb.core.compiled import compiled

_IMPOSSIBLE_RISE = 21.5
"""No number from `exponential` reaches this, so a flip with such a rise is never taken."""
_FREE_FLIP_RISE = 0.03
"""Stands in for a rise of 0. If such flips were certain, sweeps in a fixed order could cycle."""
# The outcomes of offering one spin a flip in every lane.
_FROZEN = 0
"""The flip was impossible in every lane."""
_STAYED = 1
"""It was possible in some lane, but taken in none."""
_FLIPPED = 2
"""It was taken in some lane."""

_NOT_FROZEN = np.float32(3e38)
"""In `frozen_from`: an inverse temperature that is never reached."""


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
    total = cgutils.alloca_once_value(builder, in_every_lane(builder, bias))
    with cgutils.for_range(builder, stop, start=start) as loop:
        neighbour = builder.zext(element(builder, neighbours, loop.index), start.type)
        coupling = in_every_lane(builder, element(builder, j, loop.index))
        neighbour_spin = builder.load(row_address(builder, spins, neighbour, FLOATS), align=4)
        pull = builder.fmul(coupling, neighbour_spin, flags=FAST)
        builder.store(builder.fadd(builder.load(total), pull, flags=FAST), total)
    return builder.load(total)


def _accepted(builder: ir.IRBuilder, rise: ir.Value, random_state: ir.Value) -> ir.Value:
    """Decide by the Metropolis rule, in each lane, whether a flip of this rise is taken."""
    is_free = builder.fcmp_ordered("<", builder.fmul(rise, rise), floats(1e-12))
    barrier = builder.select(is_free, floats(_FREE_FLIP_RISE), rise)
    allowance = exponential(builder, random_words(builder, random_state), FAST)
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
        address = row_address(builder, spins, i, FLOATS)
        spin = builder.load(address, align=4)
        # A flip changes the energy by −2·field·spin.
        rise = builder.fmul(builder.fmul(field, spin), in_every_lane(builder, minus_two_beta))
        is_possible = builder.fcmp_ordered("<", rise, floats(_IMPOSSIBLE_RISE))
        outcome = cgutils.alloca_once_value(builder, i.type(_FROZEN))
        with builder.if_then(any_lane(builder, is_possible)):
            flips = _accepted(builder, rise, random_state)
            builder.store(builder.select(flips, builder.fneg(spin), spin), address, align=4)
            any_flipped = any_lane(builder, flips)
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
