"""qnet anneal."""

from dataclasses import replace
from time import perf_counter
from typing import Annotated

import typer

from annealing.core.schedule import Schedule
from annealing.core.settings import SamplerName, Sampling
from qnet_site.cli.options import (
    Accuracy,
    Encoding,
    Json,
    Network,
    Penalty,
    Tables,
    option,
    takes_network,
)
from qnet_site.cli.output import print_json, print_result, say, write_tables
from qnet_site.startup import setup
from qubo.core.choices import EMBEDDING_SECONDS, EncodingName, Family, Formulation


@takes_network
def anneal(
    network: Network,
    sampler: Annotated[SamplerName, option("All are classical.")] = SamplerName.EMULATOR,
    hardware: Annotated[Family, option("The emulator's graph.")] = Family.PEGASUS,
    encoding: Encoding = EncodingName.PUBLISHED,
    accuracy: Accuracy = Formulation.accuracy,
    penalty: Penalty = Formulation.penalty,
    schedule: Annotated[str, option("µs, or with a pause 100@0.35+20.")] = "100",
    chain_strength: Annotated[float | None, option("By default torque compensation.")] = None,
    reads: Annotated[int, option("How many samples to draw.", metavar="N")] = Sampling.reads,
    tables: Tables = None,
    as_json: Json = False,
) -> None:
    """Build the QUBO, embed it, sample it, and store every sample."""
    formulation = Formulation(encoding, accuracy, penalty)
    sampling = Sampling(
        sampler, Schedule.parse(schedule), reads, network.options.seed, chain_strength
    )
    scenario = network.scenario()
    setup()
    from annealing.reports import experiment_document, result_of
    from annealing.services import submit
    from networks.core.formats.plan_file import result_document
    from networks.services import reference_plan, store_scenario
    from qubo.core.chip import ideal_chip
    from qubo.core.encode import encode
    from qubo.services import embed, store_hardware, store_qubo

    began = perf_counter()
    encode(scenario, formulation)
    qubo, embedding = store_qubo(store_scenario(scenario), formulation), None
    if sampler.embedded:
        say(f"Embedding, for up to {EMBEDDING_SECONDS:g} s unless one is stored …")
        embedding = embed(qubo.qubo_class.structure, store_hardware(ideal_chip(hardware)))
    row, _ = submit(qubo, embedding, sampling)
    result = replace(
        result_of(row, reference_plan(qubo.scenario, None)), seconds=perf_counter() - began
    )
    say(
        f"{sampler.label}: {row.feasible_reads:,} of {row.reads:,} reads feasible; page {row.get_absolute_url()}"
    )
    if tables:
        write_tables(tables, scenario, result)
    if as_json:
        print_json(result_document(result) | {"experiment": experiment_document(row)})
    else:
        print_result(scenario, result)
    raise typer.Exit(0 if result.plan else 1)
