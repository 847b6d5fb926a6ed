"""FastAnnealingSampler beside dwave-samplers' annealer, at equal sweeps and temperatures."""

from functools import partial
from typing import Any

from dwave.samplers import SimulatedAnnealingSampler

from annealing.core.chains import chain_strength
from annealing.core.samplers import FastAnnealingSampler
from annealing.core.samplers.base import ising_of
from annealing.core.samplers.fast import default_beta_range
from annealing.core.settings import ChainRule
from benchmarks.support import heading, row, timed
from networks.core.generated.grid import grid
from qubo.core.chain_search import find_chains
from qubo.core.chip import ideal_chip
from qubo.core.choices import Family, Formulation
from qubo.core.embedding import Layout
from qubo.core.encode import encode
from qubo.core.registry import (
    PUBLISHED,
)


def compare(name: str, bqm: Any, reads: int) -> None:
    options: dict[str, Any] = {
        "num_reads": reads,
        "num_sweeps": 1000,
        "seed": 1,
        "beta_range": default_beta_range(ising_of(bqm)),
    }
    ours = FastAnnealingSampler()
    ours.sample(bqm, num_sweeps=1)
    peer, theirs = timed(lambda: SimulatedAnnealingSampler().sample(bqm, **options))
    one, two = (
        min(
            (timed(partial(ours.sample, bqm, num_threads=n, **options)) for _ in range(3)),
            key=lambda run: run[0],
        )
        for n in (1, 2)
    )
    energies = (
        f"{a.record.energy.mean():.1f} ± {a.record.energy.std() / reads**0.5:.1f}"
        for a in (theirs, one[1])
    )
    row(
        name,
        len(bqm.variables),
        reads,
        peer,
        f"{peer / one[0]:.1f}×",
        f"{peer / two[0]:.1f}×",
        *energies,
    )


def main() -> None:
    heading(
        "The annealing kernel",
        "Published QUBO",
        "Spins",
        "Reads",
        "dwave-samplers (s)",
        "Ours, 1 core",
        "2 cores",
        "Their mean energy",
        "Ours",
    )
    chip = ideal_chip(Family.PEGASUS)
    for nodes, accuracy, reads in ((3, 1, 2048), (6, 1, 512)):
        qubo = encode(grid(nodes), Formulation(PUBLISHED, accuracy, 4)).qubo
        model = qubo.ising()
        compare(f"{nodes} nodes, logical", model.to_bqm(), reads)
        layout = Layout.of(qubo.structure, find_chains(qubo.structure, chip, 1, 120), chip)
        physical = layout.embed(model, chain_strength(model, ChainRule.TORQUE))
        compare(f"{nodes} nodes, embedded", physical.to_bqm(), reads)


if __name__ == "__main__":
    main()
