"""The options of every command that samples."""

from typing import Annotated, Any, NamedTuple

import typer

from annealing.core.options import SamplingOptions
from annealing.core.settings import (
    QPU_BUDGET_SECONDS,
    QPU_WAIT_SECONDS,
    ChainBreaks,
    Sampling,
)
from qnet.cli.options import expanding, option
from qubo.core.choices import EMBEDDING_SECONDS, Family, Placement


def _sampling(text: str, metavar: str | None = None) -> Any:
    return option(text, metavar=metavar, panel="Sampling")


Budget = Annotated[float, _sampling("The most QPU time to spend.", "SECONDS")]


class Annealer(NamedTuple):
    """All but the sampler's name and the seed, which each command has its own option for."""

    sampling: SamplingOptions
    placement: Placement
    budget: float
    wait: float


def _annealer(
    reads: Annotated[
        int | None, _sampling("How many samples to draw: 1000, or 128 per round.", "N")
    ] = None,
    schedule: Annotated[
        str | None,
        _sampling(
            "In µs: 100, or 20 per round. 100@0.35+20 pauses; docs/samplers.md has more.", "TEXT"
        ),
    ] = None,
    chain_strength: Annotated[
        str | None,
        _sampling("A number; or local, torque (for the published encoding) or scaled.", "X|RULE"),
    ] = None,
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
    sampling = SamplingOptions(
        reads=reads,
        schedule=schedule,
        chain_strength=chain_strength,
        chain_breaks=chain_breaks,
        spin_reversals=spin_reversals,
        noise=noise,
    )
    return Annealer(
        sampling, Placement(hardware, dead_qubits, embedding, embedding_timeout), budget, wait
    )


takes_annealer = expanding("annealer", _annealer)
