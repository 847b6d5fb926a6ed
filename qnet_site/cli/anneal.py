"""qnet anneal."""

from dataclasses import replace
from time import perf_counter
from typing import Annotated

import typer

from annealing.core.settings import SamplerName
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
from qnet_site.cli.output import print_facts, print_json, print_result, say, write_tables
from qnet_site.cli.sampling_options import Annealer, takes_annealer
from qnet_site.startup import setup
from qubo.core.choices import EncodingName, Formulation, parse_penalty


@takes_network
@takes_annealer
def anneal(
    network: Network,
    annealer: Annealer,
    sampler: Annotated[SamplerName, option("All but qpu are classical.")] = SamplerName.EMULATOR,
    encoding: Encoding = EncodingName.PUBLISHED,
    accuracy: Accuracy = Formulation.accuracy,
    penalty: Penalty = "4",
    initial_sample: Annotated[
        int | None, option("The stored sample that a reverse anneal starts from.", metavar="ID")
    ] = None,
    dry_run: Annotated[
        bool, option("Estimate the QPU time; send and store nothing.", "--dry-run")
    ] = False,
    tables: Tables = None,
    as_json: Json = False,
) -> None:
    """Build the QUBO, embed it, sample it, and store every sample."""
    formulation = Formulation(encoding, accuracy, parse_penalty(penalty))
    sampling = annealer.settings(sampler, network.options.seed)
    scenario = network.scenario()
    setup()
    from annealing.core.sampling import check_size
    from annealing.reports import experiment_document, result_of
    from annealing.services.submissions import Request, initial_state
    from networks.core.formats.plan_file import result_document
    from networks.services import reference_plan, store_scenario
    from qubo.core.encode import encode
    from qubo.services import store_qubo

    began = perf_counter()
    encoded = encode(scenario, formulation)
    check_size(encoded.qubo.size, sampling.reads)
    start = None if initial_sample is None else initial_state(initial_sample, encoded, sampling)
    with annealer.bench(sampler) as bench:
        estimate = bench.estimate(encoded.qubo, sampling)
        if dry_run:
            (print_json if as_json else print_facts)(estimate)
            return
        qubo = store_qubo(store_scenario(scenario, traffic_seed=network.options.seed), formulation)
        row = bench.run(Request(qubo, sampling, start))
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
