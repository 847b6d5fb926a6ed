"""qnet import-samples."""

import math
from pathlib import Path
from typing import Annotated

import typer

from annealing.core.settings.samplers import imported_sampler
from experimentdb.core.errors import InputError
from qnet.cli.anneal import print_run
from qnet.cli.network_options import Network, takes_network_and_a_file
from qnet.cli.options import Accuracy, Encoding, Json, Penalty, option
from qnet.cli.output import say, warn
from qnet_site.startup import setup
from qubo.core.registry import PUBLISHED, Formulation, formulation_of


@takes_network_and_a_file
def import_samples(
    network: Network,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="JSON from dimod's SampleSet.to_serializable(), or a table with a column per bit.",
        ),
    ],
    origin: Annotated[
        str, option("What drew the samples, in your words.", metavar="TEXT")
    ] = "origin not stated",
    quantum: Annotated[bool, option("A quantum computer drew them.", "--quantum")] = False,
    seconds: Annotated[float, option("The time that drawing them took.", metavar="S")] = 0.0,
    encoding: Encoding = PUBLISHED,
    accuracy: Accuracy = Formulation.accuracy,
    penalty: Penalty = None,
    ignore_energies: Annotated[
        bool, option("Accept a file whose energies are not this QUBO's.", "--ignore-energies")
    ] = False,
    as_json: Json = False,
) -> None:
    """Store samples drawn elsewhere, of the QUBO that `export --format bqm` writes.

    Give the options that `export` had. The samples are decoded, checked, and marked as imported.
    """
    import numpy as np

    from annealing.core.anneal.reports import account_of
    from annealing.core.anneal.workflow import run_of
    from annealing.core.sampling.imported import read_samples
    from annealing.core.sampling.reads import Reads
    from qubo.core.encode import encode

    sampler = imported_sampler(origin, quantum)
    if not 0 <= seconds < math.inf:
        raise InputError(f"must be 0 or more, not {seconds}", "--seconds")
    formulation = formulation_of(encoding, accuracy, penalty, network.candidates)
    scenario = network.scenario()
    bits, warnings = read_samples(file, encode(scenario, formulation).qubo, not ignore_energies)
    warn(warnings)

    setup()
    from annealing.services.imported import import_reads

    reads = Reads(bits, chain_breaks=np.zeros(len(bits)), seconds=seconds)
    experiment, new = import_reads(scenario, formulation, sampler, reads, network.options.seed)
    if not new:
        say(f"These samples are stored already, as submission {experiment.findings.submission}.")
    repair = formulation.entry.repair
    for line in account_of(experiment.findings, repair):
        say(line)
    print_run(run_of(scenario, experiment, repair), as_json)
