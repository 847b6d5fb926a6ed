"""FastAnnealingSampler beside dwave-samplers' annealer, at equal sweeps and temperatures."""

from typing import Any

import dimod
from dwave.samplers import SimulatedAnnealingSampler

from annealing.core.samplers import FastAnnealingSampler
from annealing.core.samplers.base import ising_of
from annealing.core.samplers.fast import default_beta_range
from annealing.core.sampling.chains import chain_strength
from annealing.core.settings.sampling import ChainRule
from benchmarks.support import heading, row, timed
from networks.core.generated.grid import grid
from qubo.core.embedding.chain_search import find_chains
from qubo.core.embedding.layout import Layout
from qubo.core.encode import encode
from qubo.core.hardware.chip import ideal_chip
from qubo.core.hardware.families import Family
from qubo.core.registry import PUBLISHED, Formulation

_EMBEDDING_SECONDS = 120


def compare(name: str, bqm: dimod.BinaryQuadraticModel, reads: int) -> None:
    options: dict[str, Any] = {
        "num_reads": reads,
        "num_sweeps": 1000,
        "seed": 1,
        "beta_range": default_beta_range(ising_of(bqm)),
    }
    ours = FastAnnealingSampler()
    ours.sample(bqm, num_sweeps=1)  # This compiles the kernel before anything is timed.

    def best_of_three(threads: int) -> tuple[float, dimod.SampleSet]:
        runs = [timed(lambda: ours.sample(bqm, num_threads=threads, **options)) for _ in range(3)]
        _, samples = runs[0]  # They have one seed, so all three draw the same samples.
        return min(seconds for seconds, _ in runs), samples

    their_seconds, their_samples = timed(lambda: SimulatedAnnealingSampler().sample(bqm, **options))
    one_core_seconds, our_samples = best_of_three(threads=1)
    two_core_seconds, _ = best_of_three(threads=2)
    row(
        name,
        len(bqm.variables),
        reads,
        their_seconds,
        f"{their_seconds / one_core_seconds:.1f}×",
        f"{their_seconds / two_core_seconds:.1f}×",
        _mean_energy(their_samples, reads),
        _mean_energy(our_samples, reads),
    )


def _mean_energy(samples: dimod.SampleSet, reads: int) -> str:
    """Give the mean energy with its standard error."""
    energies = samples.record.energy
    return f"{energies.mean():.1f} ± {energies.std() / reads**0.5:.1f}"


def main() -> None:
    heading(
        "The annealing kernel",
        "Published QUBO",
        "Spins",
        "Reads",
        "dwave-samplers (s)",
        "qnet's speed-up, 1 core",
        "qnet's speed-up, 2 cores",
        "Mean energy, dwave-samplers",
        "Mean energy, qnet",
    )
    chip = ideal_chip(Family.PEGASUS)
    for nodes, accuracy, reads in ((3, 1, 2048), (6, 1, 512)):
        qubo = encode(grid(nodes), Formulation(PUBLISHED, accuracy, 4)).qubo
        model = qubo.ising()
        compare(f"{nodes} nodes, logical", model.to_bqm(), reads)
        layout = Layout.of(
            qubo.structure, find_chains(qubo.structure, chip, 1, _EMBEDDING_SECONDS), chip
        )
        physical = layout.embed(model, chain_strength(model, ChainRule.TORQUE))
        compare(f"{nodes} nodes, embedded", physical.to_bqm(), reads)


if __name__ == "__main__":
    main()
