"""qnet anneal."""

from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from annealing.core.settings import ROUND_DEFAULTS, ROUNDS, SamplerName, Sampling, usual_chain_rule
from qnet_site.cli.options import (
    Accuracy,
    Json,
    Network,
    Penalty,
    Tables,
    formulation_of,
    option,
    takes_network,
)
from qnet_site.cli.output import print_facts, print_json, print_result, say, warn, write_tables
from qnet_site.cli.sampling_options import Annealer, takes_annealer
from qnet_site.startup import setup
from qubo.core.choices import EMBEDDING_SECONDS, EncodingName, Formulation

if TYPE_CHECKING:
    from annealing.services.experiments import Bench
    from networks.core.result import Result
    from networks.core.scenario import Scenario

Outcome = tuple["Result", dict[str, Any]]


@takes_network
@takes_annealer
def anneal(
    network: Network,
    annealer: Annealer,
    sampler: Annotated[SamplerName, option("All but qpu are classical.")] = SamplerName.EMULATOR,
    encoding: Annotated[
        EncodingName | None, option("How the problem is written in bits: compact.")
    ] = None,
    accuracy: Accuracy = Formulation.accuracy,
    penalty: Penalty = None,
    repair: Annotated[
        bool | None,
        option("Mend samples into plans; on for the compact encoding.", "--repair/--no-repair"),
    ] = None,
    decompose: Annotated[
        bool, option("Any size, on the true demands, in rounds of small QUBOs.", "--decompose")
    ] = False,
    rounds: Annotated[
        int, typer.Option(min=1, max=100_000, metavar="N", help="Of --decompose.")
    ] = ROUNDS,
    time_limit: Annotated[float, typer.Option(min=0, metavar="S", help="For those rounds.")] = 90.0,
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
    scenario, seed = network.scenario(), network.options.seed
    mend = encoding is not EncodingName.PUBLISHED if repair is None else repair
    formulation = formulation_of(
        encoding or EncodingName.COMPACT, accuracy, penalty, network.candidates
    )
    if sampler.quantum and not (encoding or decompose) and _needs_no_bits(scenario, formulation):
        say("The compact QUBO of this network has no bits, so the QPU gets the published one.")
        formulation = formulation_of(EncodingName.PUBLISHED, accuracy, penalty, network.candidates)
    usual = (
        ROUND_DEFAULTS if decompose else {"chain_strength": usual_chain_rule(formulation.encoding)}
    )
    sampling = annealer.settings(sampler, seed, usual)
    if decompose and (encoding, accuracy, penalty, repair, initial_sample) != (
        None,
        1,
        None,
        None,
        None,
    ):
        warn(
            ["--decompose has no use for an encoding, accuracy, penalty, repair or initial sample"]
        )
    setup()
    from networks.core.formats.plan_file import result_document

    began = perf_counter()
    with annealer.bench(sampler) as bench:
        if decompose:
            outcome = _in_rounds(
                scenario, network.candidates, sampling, bench, rounds, time_limit, dry_run
            )
        else:
            outcome = _whole(scenario, formulation, sampling, bench, mend, initial_sample, dry_run)
    if isinstance(outcome, dict):
        (print_json if as_json else print_facts)(outcome)
        return
    result = replace(outcome[0], seconds=perf_counter() - began, candidates=network.candidates)
    if tables:
        write_tables(tables, scenario, result)
    if as_json:
        print_json(result_document(result) | {"experiment": outcome[1]})
    else:
        print_result(scenario, result)
    raise typer.Exit(0 if result.plan else 1)


def _needs_no_bits(scenario: "Scenario", formulation: Formulation) -> bool:
    from qubo.core.encode import encode

    return not encode(scenario, formulation).qubo.size


def _whole(
    scenario: "Scenario",
    formulation: Formulation,
    sampling: Sampling,
    bench: "Bench",
    repair: bool,
    initial_sample: int | None,
    dry_run: bool,
) -> Outcome | dict[str, Any]:
    from annealing import reports
    from annealing.core.sampling import check_size
    from annealing.services.limits import run_with_limits
    from annealing.services.submissions import Request, initial_state
    from experimentdb.core.hashing import content_hash
    from networks.core.result import Result
    from networks.core.solvers.bounds import obstacles
    from networks.services import store_scenario
    from qubo.core.embedding import NoEmbedding
    from qubo.core.encode import encode
    from qubo.core.fit import require_chance, what_would_fit
    from qubo.core.penalties import unproven
    from qubo.services import find_embedding, store_qubo

    encoded = encode(scenario, formulation)
    if proof := obstacles(encoded.problem.unrounded):
        impossible = Result(None, None, 0, sampling.sampler.label, reasons=tuple(proof))
        return impossible, reports.no_samples(sampling.sampler, encoded.qubo.size)
    say(reports.method(formulation, encoded.qubo.size, repair))
    warn(unproven(encoded.weights, encoded.thresholds))
    check_size(encoded.qubo.size, sampling.reads)
    start = None if initial_sample is None else initial_state(initial_sample, encoded, sampling)
    structure, placement = encoded.qubo.structure, bench.placement
    try:
        stored = sampling.sampler.embedded and find_embedding(
            structure, bench.chip, placement.number, 0
        )
        if sampling.sampler.embedded and not stored and placement.timeout <= EMBEDDING_SECONDS:
            require_chance(structure, bench.chip)
        estimate = bench.estimate(structure, sampling)
        if dry_run:
            return estimate
        qubo = store_qubo(store_scenario(scenario, traffic_seed=sampling.seed), formulation)
        account = content_hash(qubo.content_hash, sampling.document(), placement.number)
        rows = list(
            run_with_limits(
                replace(bench, budget=replace(bench.budget, account=account)),
                Request(qubo, sampling, start),
            )
        )
    except NoEmbedding as failure:
        reasons = str(failure), what_would_fit(scenario, formulation, bench.chip)
        say(f"It does not fit the chip: {'; '.join(reasons)}.")
        nothing = reports.no_samples(sampling.sampler, encoded.qubo.size)
        return Result(None, 0, 0, sampling.sampler.label, reasons=reasons), nothing
    row = reports.best_of(rows, repair)
    for line in reports.account_of(row, repair):
        say(line)
    return reports.result_of(row, repair), reports.experiment_document(row, repair)


def _in_rounds(
    scenario: "Scenario",
    candidates: str,
    sampling: Sampling,
    bench: "Bench",
    rounds: int,
    time_limit: float,
    dry_run: bool,
) -> Outcome | dict[str, Any]:
    from annealing import reports
    from annealing.core.decomposition import Decomposer, complete
    from annealing.services.decomposition import decompose
    from networks.core.problem import build_problem
    from networks.core.result import Result
    from networks.core.solvers.bounds import counting_bound, obstacles
    from networks.services import store_scenario

    problem, label = build_problem(scenario, None, candidates), sampling.sampler.label
    estimate = bench.estimate(complete(Decomposer(problem, 0).bits), sampling)
    if dry_run:
        return estimate | {
            key: round(estimate[key] * rounds, 6)
            for key in ("reads", "qpu_problems", "qpu_seconds")
        }
    if proof := obstacles(problem):
        return Result(None, None, 0, label, reasons=tuple(proof)), reports.no_samples(
            sampling.sampler, 0
        )
    row = decompose(
        store_scenario(scenario, traffic_seed=sampling.seed),
        problem,
        sampling,
        bench,
        rounds,
        time_limit,
    )
    warn([f"it ended early: {row.stopped}"] if row.stopped else [])
    say(
        f"{label}: from {reports.cost_word(row.start_cost)} to {row.plan.cost if row.plan else 'no plan'} "
        f"in {row.rounds_run:,} rounds; "
        f"random bits in the same loop reach {reports.cost_word(row.control_cost)}; page {row.get_absolute_url()}"
    )
    none = Result(
        None,
        counting_bound(problem),
        0,
        label,
        reasons=("no round met the limits; try more --rounds",),
    )
    return row.plan.result if row.plan else none, reports.decomposition_document(row)
