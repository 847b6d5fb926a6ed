"""One experiment from end to end: the chip, the embedding, the submission."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from annealing.core.samplers import QpuSampler
from annealing.core.settings import QPU_WAIT_SECONDS, Sampling
from annealing.models import Submission
from annealing.services.qpu import Budget, parts_of
from annealing.services.submissions import Request, submit, submit_to_qpu
from experimentdb.core.errors import InputError
from qubo.core import qubo as plain
from qubo.core.chain_search import require_room
from qubo.core.chip import Chip, emulated_chip
from qubo.core.choices import Placement
from qubo.models import Embedding, Structure
from qubo.services.embeddings import embed, find_embedding, store_hardware


@dataclass(frozen=True)
class Bench:
    """Where experiments run: on the emulator's chip or, once it is connected, a QPU's."""

    placement: Placement = field(default_factory=Placement)
    budget: Budget = field(default_factory=Budget)
    qpu: QpuSampler | None = None
    tick: Callable[[], None] | None = None
    """Called now and then; what it raises ends the work."""
    say: Callable[[str], None] = lambda _: None

    @property
    def chip(self) -> Chip:
        return (
            self.qpu.chip
            if self.qpu
            else emulated_chip(self.placement.family, self.placement.dead_qubits)
        )

    def embedding(self, structure: Structure, owner: Any = None) -> Embedding:
        """It may be a stored failure."""
        number, timeout = self.placement.number, self.placement.timeout
        if stored := find_embedding(structure.core, self.chip, number, timeout):
            return stored
        self.say(
            f"Embedding {structure.size:,} bits in {self.chip.name}, for up to {timeout:g} s …"
        )
        return embed(structure, store_hardware(self.chip), number, timeout, owner, self.tick)

    def run(self, request: Request) -> Submission:
        def chains() -> Embedding:
            return self.embedding(request.qubo.qubo_class.structure, request.owner)

        if request.sampling.sampler.quantum:
            if not request.qubo.qubo_class.structure.size:
                raise InputError(
                    "every demand has one best route here, so the compact QUBO has no bits and nothing "
                    "is sent to the QPU; try --encoding published, a higher --accuracy or a larger network"
                )
            assert self.qpu is not None
            return submit_to_qpu(request, self.qpu, self.placement.number, chains, self.budget)
        embedding = chains() if request.sampling.sampler.embedded else None
        return submit(request, embedding, self.tick or (lambda: None))

    def estimate(self, structure: plain.CouplingGraph, sampling: Sampling) -> dict[str, Any]:
        """What a request would take. Nothing is sent or stored.

        Without a stored embedding the time is that of reading out the whole chip: an upper bound.
        """
        qubits, parts = None, []
        if sampling.sampler.embedded:
            require_room(structure, self.chip)
            stored = find_embedding(structure, self.chip, self.placement.number, 0)
            qubits = stored.physical_qubits if stored else None
        if self.qpu:
            parts = (
                parts_of(self.qpu, qubits or len(self.chip.qubits), sampling)
                if structure.size
                else []
            )
        return {
            "sampler": sampling.sampler.value,
            "quantum": sampling.sampler.quantum,
            "solver": self.qpu.name if self.qpu else None,
            "logical_qubits": structure.size,
            "physical_qubits": qubits,
            "reads": sampling.reads,
            "qpu_problems": len(parts),
            "qpu_seconds": round(sum(part.estimated_us for part in parts) / 1e6, 6),
            "budget_seconds": self.budget.seconds,
        }


@contextmanager
def bench_for(quantum: bool, wait: float = QPU_WAIT_SECONDS, **settings: Any) -> Iterator[Bench]:
    """The keywords are the fields of Bench."""
    if not quantum:
        yield Bench(**settings)
        return
    with QpuSampler(wait, settings.get("tick") or (lambda: None)) as qpu:
        yield Bench(qpu=qpu, **settings)
