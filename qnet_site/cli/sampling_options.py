"""The options of every command that samples."""

from typing import Annotated, Any, NamedTuple

import typer

from annealing.core.schedule import Schedule
from annealing.core.settings import (
    QPU_BUDGET_SECONDS,
    QPU_WAIT_SECONDS,
    ChainBreaks,
    SamplerName,
    Sampling,
    parse_chain_strength,
)
from qnet_site.cli.options import expanding, option
from qubo.core.choices import EMBEDDING_SECONDS, Family, Placement


def _sampling(text: str, metavar: str | None = None) -> Any:
    return option(text, metavar=metavar, panel="Sampling")


Budget = Annotated[float, _sampling("The most QPU time to spend.", "SECONDS")]


class Annealer(NamedTuple):
    """All but the sampler's name and the seed, which each command has its own option for."""

    sampling: dict[str, Any]
    placement: Placement
    budget: float
    wait: float

    def settings(self, sampler: SamplerName, seed: int) -> Sampling:
        return Sampling(sampler, seed=seed, **self.sampling)

    def bench(self, sampler: SamplerName, account: str = "") -> Any:
        from annealing.services import qpu
        from annealing.services.experiments import bench_for
        from qnet_site.cli.output import say

        budget = qpu.Budget(self.budget, account)
        return bench_for(
            sampler.quantum, self.wait, placement=self.placement, budget=budget, say=say
        )


def _annealer(
    reads: Annotated[int, _sampling("How many samples to draw.", "N")] = Sampling.reads,
    schedule: Annotated[
        str,
        _sampling(
            "µs; 100@0.35+20 pauses, 100@0.5/1 quenches, reverse:100@0.4+20 reverses.", "TEXT"
        ),
    ] = "100",
    chain_strength: Annotated[
        str, _sampling("A number, or the rule torque or scaled.", "X|RULE")
    ] = str(Sampling.chain_strength),
    chain_breaks: Annotated[
        ChainBreaks, _sampling("What a broken chain counts as.")
    ] = Sampling.chain_breaks,
    spin_reversals: Annotated[int, _sampling("Share the reads among N transforms.", "N")] = 0,
    hardware: Annotated[Family, _sampling("The emulator's graph.")] = Family.PEGASUS,
    noise: Annotated[
        float, _sampling("The emulator's error on scaled h and J, such as 0.01.", "SIGMA")
    ] = 0.0,
    dead_qubits: Annotated[int, _sampling("Qubits that the emulator's graph lacks.", "N")] = 0,
    embedding: Annotated[int, _sampling("Which of a structure's embeddings to use.", "N")] = 1,
    embedding_timeout: Annotated[
        float, _sampling("How long to search for it.", "SECONDS")
    ] = EMBEDDING_SECONDS,
    budget: Budget = QPU_BUDGET_SECONDS,
    wait: Annotated[
        float,
        typer.Option(
            min=0,
            metavar="SECONDS",
            help="How long to wait for a QPU's answer.",
            rich_help_panel="Sampling",
        ),
    ] = QPU_WAIT_SECONDS,
) -> Annealer:
    sampling = {
        "reads": reads,
        "schedule": Schedule.parse(schedule),
        "chain_strength": parse_chain_strength(chain_strength),
        "chain_breaks": chain_breaks,
        "spin_reversals": spin_reversals,
        "noise": noise,
    }
    return Annealer(
        sampling, Placement(hardware, dead_qubits, embedding, embedding_timeout), budget, wait
    )


takes_annealer = expanding("annealer", _annealer)
