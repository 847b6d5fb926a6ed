"""The recorded runs of a D-Wave Advantage in ../shared/hardware, and the same runs on an emulator.

They are railway timetabling QUBOs from Domino and co-authors (iitis/quantum-stochastic-optimization-
railways, CC0), sampled on Advantage_system6.3 through Ocean's EmbeddingComposite.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import dimod
import minorminer
import numpy as np
import platformdirs
from scipy import sparse

from annealing.core.samplers.base import Spins
from annealing.core.samplers.ranges import ADVANTAGE, fitted_to
from annealing.core.sampling.chains import resolve_chains
from annealing.core.sampling.reads import EmbeddedProblem
from annealing.core.settings.sampling import ChainBreaks, ChainRule, Sampling
from benchmarks.support import SHARED
from experimentdb.core.hashing import derived_seed
from qubo.core.embedding.layout import Chains, Layout
from qubo.core.hardware.chip import ideal_chip
from qubo.core.hardware.families import Family
from qubo.core.qubo import Ising, QuboMatrix

RUNS_FILE = SHARED / "hardware" / "railway-runs.json"
FITTED_FAMILIES = ("1t", "4t", "10t")
"""A family is a number of trains. The others, 6t and 12t, are left out of every fit."""
_CHAINS_FOLDER = platformdirs.user_cache_path("qnet") / "railway-chains"


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    qubo: QuboMatrix
    lowest_energy: float
    anneal_us: float
    residual: float
    """The hardware's mean energy above the lowest."""
    chain_break_fraction: float

    @property
    def is_fitted(self) -> bool:
        return self.name.partition("_")[0] in FITTED_FAMILIES


@cache
def recorded_runs() -> list[Run]:
    runs = []
    for name, recorded in json.loads(RUNS_FILE.read_text()).items():
        rows, columns, values = np.array(recorded["terms"]).T
        shape = (recorded["bits"], recorded["bits"])
        matrix = sparse.coo_array((values, (rows.astype(int), columns.astype(int))), shape)
        qubo = QuboMatrix.of(matrix, 0, ())
        lowest = recorded["lowest_known_energy"]
        for run in recorded["runs"]:
            energies, reads = np.array(run["energies"]).T
            residual = float(np.average(energies, weights=reads)) - lowest
            runs.append(
                Run(name, qubo, lowest, run["anneal_us"], residual, run["chain_break_fraction"])
            )
    return runs


class Call:
    """A QUBO on one embedding, as EmbeddingComposite would send it."""

    def __init__(self, name: str, qubo: QuboMatrix, number: int) -> None:
        self.qubo = qubo
        self.seed = derived_seed(name, number)
        self.layout = Layout.of(
            qubo.structure, _chains(name, qubo, number), ideal_chip(Family.PEGASUS)
        )
        sampling = Sampling(chain_strength=ChainRule.TORQUE)
        self.bqm: dimod.BinaryQuadraticModel = EmbeddedProblem(
            qubo, self.layout, sampling, 0, None
        ).bqm

    @cached_property
    def scaled(self) -> Ising:
        model, scale = fitted_to(self.layout.chip, ADVANTAGE, self.bqm)
        return model._replace(h=model.h / scale, j=model.j / scale)


call_of = cache(Call)
Emulator = Callable[[Call, float, int], Spins]
"""From a call, its anneal time in µs and a number of reads, to the spins of `Call.bqm`."""


def _chains(name: str, qubo: QuboMatrix, number: int) -> Chains:
    """Search as Ocean does, with minorminer's defaults. That takes minutes, so the result is kept."""
    file = _CHAINS_FOLDER / f"{name}-{number}.json"
    if not file.exists():
        source = qubo.structure.pairs.tolist() + [[bit, bit] for bit in range(qubo.size)]
        target = ideal_chip(Family.PEGASUS).couplers.tolist()
        found = minorminer.find_embedding(source, target, random_seed=number)
        _CHAINS_FOLDER.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps([found[bit] for bit in range(qubo.size)]))
    return json.loads(file.read_text())


@dataclass(frozen=True)
class Prediction:
    run: Run
    residual: float
    chain_break_fraction: float

    @property
    def log_ratio(self) -> float:
        return float(np.log(max(self.residual, 1e-3) / self.run.residual))


def predict(emulator: Emulator, run: Run, embeddings: range, effort: int = 1) -> Prediction:
    """Average over these embeddings. Small QUBOs get more reads, since their residuals vary more."""
    energies = []
    breaks = []
    for number in embeddings:
        call = call_of(run.name, run.qubo, number)
        reads = 64 * effort * max(1, min(8, 100 // run.qubo.size))
        spins = emulator(call, run.anneal_us, reads)
        bits, broken = resolve_chains(spins, call.layout, run.qubo.ising(), ChainBreaks.MAJORITY, 0)
        energies.append(run.qubo.energies(bits).mean())
        breaks.append(broken.mean())
    return Prediction(run, float(np.mean(energies)) - run.lowest_energy, float(np.mean(breaks)))


def short_and_long(predictions: list[Prediction]) -> list[tuple[Prediction, Prediction]]:
    """Return each QUBO's predictions at 10 µs and at 1,000 µs."""
    by_run = {(one.run.name, one.run.anneal_us): one for one in predictions}
    return [
        (one, by_run[name, 1000]) for (name, anneal_us), one in by_run.items() if anneal_us == 10
    ]
