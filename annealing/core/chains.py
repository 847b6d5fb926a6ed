"""How strongly chains are bound, and what a broken one counts as."""

import numpy as np
from scipy import sparse

from annealing.core.samplers.base import Spins
from annealing.core.settings import ChainBreaks, ChainRule
from experimentdb.core.arrays import Bits, Floats, Mask
from qubo.core.embedding import Layout
from qubo.core.qubo import Ising

_LOCAL = 0.8
"""Times the root of the summed squares of a bit's couplings: the pull that its chain must stand."""


def chain_strength(model: Ising, wanted: float | ChainRule) -> float | Floats:
    """Ocean's rules, on the spin form as its composites apply them; or ours, one strength a chain."""
    if not isinstance(wanted, ChainRule):
        return wanted
    if wanted is ChainRule.LOCAL:
        pull = np.sqrt(np.bincount(model.pairs.ravel(), model.j.repeat(2) ** 2, len(model.h)))
        return _LOCAL * np.where(pull > 0, pull, np.abs(model.h))
    if wanted is ChainRule.SCALED:
        strength = np.abs(np.concatenate([model.h, model.j])).max(initial=0)
    else:
        strength = 1.414 * np.sqrt(2 * (model.j**2).sum() / max(len(model.h), 1))
    return float(strength) or 1.0


def resolve_chains(
    spins: Spins, layout: Layout, model: Ising, method: ChainBreaks, seed: int
) -> tuple[Bits, Floats]:
    """The logical bits of each read, and the fraction of its chains that are broken."""
    if not len(layout.qubits):
        return np.zeros((len(spins), 0), np.uint8), np.zeros(len(spins))
    up = np.add.reduceat(spins > 0, layout.first[:-1], axis=1, dtype=np.int32)
    broken = (up > 0) & (up < layout.lengths)
    if method is ChainBreaks.WEIGHTED_RANDOM:
        bits = np.random.default_rng(seed).random(up.shape) * layout.lengths < up
    elif method is ChainBreaks.MINIMIZE_ENERGY:
        bits = _downhill(np.where(broken, 0.0, np.where(up > 0, 1.0, -1.0)), model)
    else:
        bits = 2 * up >= layout.lengths
    return bits.view(np.uint8), broken.mean(axis=1)


def _downhill(spins: Floats, model: Ising) -> Mask:
    """Set each open spin, marked 0, against the field of those already set."""
    upper = sparse.coo_array((model.j, model.pairs.T), (len(model.h),) * 2)
    rows = sparse.csr_array(upper + upper.T)
    for i in np.flatnonzero((spins == 0).any(axis=0)):
        reads, run = np.flatnonzero(spins[:, i] == 0), slice(*rows.indptr[i : i + 2])
        field = model.h[i] + spins[np.ix_(reads, rows.indices[run])] @ rows.data[run]
        spins[reads, i] = np.where(field < 0, 1, -1)
    return spins > 0
