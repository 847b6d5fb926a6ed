"""qnet anneal."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from annealing.core.settings.anneal import MOST_CALLS, MOST_ROUNDS, ROUND_SECONDS, AnnealOptions
from annealing.core.settings.samplers import EMULATOR, SAMPLERS
from annealing.core.settings.sampling import CALLS, ROUNDS
from qnet.cli.network_options import Network, takes_network
from qnet.cli.options import Json, Penalty, Tables, option, registered
from qnet.cli.output import print_facts, print_json, say, warn
from qnet.cli.plan_output import print_result, write_tables
from qnet.cli.sampling_options import Annealer, takes_annealer
from qnet_site.startup import setup
from qubo.core.registry import ENCODINGS

if TYPE_CHECKING:
    from annealing.core.anneal.run import Run

_SAMPLER_HELP = (
    f"One of {', '.join(SAMPLERS.built_in)}, of which all but qpu are classical; a plugin's; "
    "or any dimod sampler, as package.module:Class."
)


@takes_network
@takes_annealer
def anneal(
    network: Network,
    annealer: Annealer,
    sampler: Annotated[str, option(_SAMPLER_HELP, metavar="NAME")] = EMULATOR,
    encoding: Annotated[
        str | None,
        registered(
            ENCODINGS,
            "How the problem is written in bits. The default is compact, or with real equipment published.",
        ),
    ] = None,
    accuracy: Annotated[
        int | None,
        option("Round demands up to steps of 1/2^A of a circuit. The default is 1.", metavar="A"),
    ] = None,
    penalty: Penalty = None,
    repair: Annotated[
        bool | None,
        option(
            "Mend samples into plans classically. This is the default for the compact encoding.",
            "--repair/--no-repair",
        ),
    ] = None,
    calls: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_CALLS,
            metavar="N",
            help=f"The most problems that the sampler is given. The default is {CALLS}.",
        ),
    ] = None,
    decompose: Annotated[
        bool,
        option(
            "Improve a plan in many rounds of one small QUBO each; with --calls, in tiles.",
            "--decompose",
        ),
    ] = False,
    rounds: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_ROUNDS,
            metavar="N",
            help=f"The most rounds of one small QUBO each. With --decompose the default is {ROUNDS}.",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(
            min=0, metavar="S", help="The most seconds that a decomposition's rounds take."
        ),
    ] = ROUND_SECONDS,
    initial_sample: Annotated[
        int | None, option("The stored sample that a reverse anneal starts from.", metavar="ID")
    ] = None,
    dry_run: Annotated[
        bool, option("Estimate the QPU time; send and store nothing.", "--dry-run")
    ] = False,
    tables: Tables = None,
    as_json: Json = False,
) -> None:
    """Plan a network with a sampler, and store every read.

    Each call fills the chip with small QUBOs. An encoding, accuracy or penalty asks for one whole QUBO.
    """
    from annealing.core.anneal import workflow
    from annealing.core.anneal.runner import Estimate
    from annealing.core.sampling.external import named_sampler

    options = AnnealOptions(
        sampler=named_sampler(sampler, "--sampler"),
        sampling=annealer.sampling,
        seed=network.options.seed,
        candidates=network.candidates,
        encoding=encoding,
        accuracy=accuracy,
        penalty=penalty,
        repair=repair,
        initial_sample=initial_sample,
        decompose=decompose,
        rounds=rounds,
        calls=calls,
        time_limit=time_limit,
    )
    scenario = network.scenario()

    setup()
    from annealing.services.experiments import StoringRunner
    from annealing.services.qpu import Budget

    unconnected = StoringRunner(
        placement=annealer.placement,
        budget=Budget(annealer.budget),
        say=say,
        warn=lambda line: warn([line]),
    )
    work = workflow.estimate if dry_run else workflow.anneal
    with unconnected.connected(options.sampler, annealer.wait) as runner:
        outcome = work(scenario, options, runner)
    if isinstance(outcome, Estimate):
        print_facts(asdict(outcome), as_json)
        return
    if tables:
        write_tables(tables, scenario, outcome.result)
    print_run(outcome, as_json)
    raise typer.Exit(0 if outcome.plan else 1)


def print_run(run: "Run", as_json: bool) -> None:
    from networks.core.formats.writers.plan_file import result_document

    if as_json:
        print_json(result_document(run.result) | {"experiment": run.experiment})
    else:
        print_result(run.scenario, run.result)
