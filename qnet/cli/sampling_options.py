"""The options of every command that samples."""

from typing import Annotated, Any, NamedTuple

import typer

from annealing.core.settings.anneal import SamplingOptions
from annealing.core.settings.chip import QPU_WAIT_SECONDS, EmulatorModel
from annealing.core.settings.sampling import QPU_BUDGET_SECONDS, ChainBreaks, Sampling, parse_copies
from qnet.cli.options import expanding, option
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import EMBEDDING_SECONDS, Placement, placement_of


def _sampling(text: str, metavar: str | None = None) -> Any:
    return option(text, metavar=metavar, panel="Sampling")


Budget = Annotated[float, _sampling("The most QPU time to spend.", "SECONDS")]


class Annealer(NamedTuple):
    """How to sample. Each command has options of its own for the sampler's name and the seed."""

    sampling: SamplingOptions
    placement: Placement
    budget: float
    """The most seconds of QPU time to spend."""
    wait: float
    """The most seconds to wait for a QPU's answer."""


def _annealer(
    reads: Annotated[
        int | None,
        _sampling(
            "The number of reads. The default is 1000, or 128 per round of a decomposition.", "N"
        ),
    ] = None,
    schedule: Annotated[
        str | None,
        _sampling(
            "The time of one anneal in µs. The default is 100, or 20 in a decomposition. "
            "100@0.35+20 adds a pause of 20 µs at s = 0.35. docs/samplers.md has more.",
            "TEXT",
        ),
    ] = None,
    chain_strength: Annotated[
        str | None,
        _sampling(
            "The coupling that makes a chain's qubits agree: a number, or one of the rules "
            "local, torque (the default for the published encoding) and scaled. Tiles take 1.6.",
            "X|RULE",
        ),
    ] = None,
    chain_breaks: Annotated[
        ChainBreaks, _sampling("How to read a chain whose qubits disagree.")
    ] = Sampling.chain_breaks,
    spin_reversals: Annotated[
        int,
        _sampling(
            "Share the reads among N random spin reversals, which average out a chip's bias.", "N"
        ),
    ] = 0,
    hardware: Annotated[
        str,
        _sampling(
            "The emulator's graph: pegasus, zephyr, or the file of a real solver's definition, "
            "as `qnet hardware` writes it.",
            "pegasus|zephyr|FILE",
        ),
    ] = Family.PEGASUS.value,
    emulator_model: Annotated[
        EmulatorModel | None,
        _sampling(
            "What the classical emulator simulates. The default, advantage, is fitted to runs of "
            "a D-Wave Advantage; thermal is plain simulated annealing."
        ),
    ] = None,
    reduce_intersample_correlation: Annotated[
        bool,
        option(
            "Let the chip rest between reads until it has forgotten each. This takes QPU time.",
            "--reduce-intersample-correlation",
            panel="Sampling",
        ),
    ] = False,
    readout_thermalization: Annotated[
        float, _sampling("Let the chip rest for this many µs after each read.", "US")
    ] = 0.0,
    noise: Annotated[
        float,
        _sampling(
            "The random error that the emulator adds to the scaled h and J, such as 0.01.", "SIGMA"
        ),
    ] = 0.0,
    copies: Annotated[
        str,
        _sampling(
            "Put a whole QUBO on the chip N times, for N reads per anneal. auto fills the chip.",
            "N|auto",
        ),
    ] = "1",
    dead_qubits: Annotated[
        int, _sampling("The number of qubits to remove from the emulator's graph.", "N")
    ] = 0,
    embedding: Annotated[
        int, _sampling("The number of the embedding to use. Each number seeds another search.", "N")
    ] = 1,
    embedding_timeout: Annotated[
        float, _sampling("How long to search for an embedding.", "SECONDS")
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
        copies=parse_copies(copies),
        emulator_model=emulator_model,
        reduce_intersample_correlation=reduce_intersample_correlation,
        readout_thermalization=readout_thermalization,
    )
    placement = placement_of(hardware, dead_qubits, embedding, embedding_timeout)
    return Annealer(sampling, placement, budget, wait)


takes_annealer = expanding("annealer", _annealer)
