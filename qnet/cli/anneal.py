"""qnet anneal."""

from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from annealing.core.settings import ROUND_DEFAULTS, ROUNDS, SamplerName, Sampling, usual_chain_rule
from networks.core.model.caps import TooLarge
from qnet.cli.options import (
    Json,
    Network,
    Penalty,
    Tables,
    formulation_of,
    option,
    takes_network,
)
from qnet.cli.output import print_facts, print_json, print_result, say, warn, write_tables
from qnet.cli.sampling_options import Annealer, takes_annealer
from qnet_site.startup import setup
from qubo.core.choices import EMBEDDING_SECONDS, EncodingName, Formulation

if TYPE_CHECKING:
    from annealing.services.experiments import Bench
    from networks.core.result import Result
    from networks.core.scenario import Scenario


class Outcome(NamedTuple):
    result: "Result"
    experiment: dict[str, Any]


class DoesNotFit(Exception):
    """The whole QUBO is too large to build or to embed. The message is the reason."""


@takes_network
@takes_annealer
def anneal(
    network: Network,
    annealer: Annealer,
    sampler: Annotated[SamplerName, option("All but qpu are classical.")] = SamplerName.EMULATOR,
    encoding: Annotated[
        EncodingName | None, option("How the problem is written in bits: compact.")
    ] = None,
    accuracy: Annotated[
        int | None, option("Round demands up to 1/2^A of a circuit; 1 unless set.", metavar="A")
    ] = None,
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
    """Build the QUBO, embed it, sample it, and store every sample.

    Unless an encoding, accuracy or penalty is chosen, a network that does not fit is decomposed.
    """
    scenario, seed = network.scenario(), network.options.seed
    qubo_is_chosen = (encoding, accuracy, penalty, initial_sample) != (None, None, None, None)
    if decompose and (qubo_is_chosen or repair is not None):
        warn(
            ["--decompose has no use for an encoding, accuracy, penalty, repair or initial sample"]
        )
    mend = encoding is not EncodingName.PUBLISHED if repair is None else repair
    round_sampling = annealer.settings(sampler, seed, ROUND_DEFAULTS)

    def formulation_for(name: EncodingName) -> Formulation:
        digits = Formulation.accuracy if accuracy is None else accuracy
        return formulation_of(name, digits, penalty, network.candidates)

    def whole(bench: "Bench") -> Outcome | dict[str, Any]:
        formulation = chosen
        if sampler.quantum and not encoding and _needs_no_bits(scenario, formulation):
            say("The compact QUBO of this network has no bits, so the QPU gets the published one.")
            formulation = formulation_for(EncodingName.PUBLISHED)
        usual = {"chain_strength": usual_chain_rule(formulation.encoding)}
        sampling = annealer.settings(sampler, seed, usual)
        return _whole(
            scenario,
            formulation,
            sampling,
            bench,
            mend,
            initial_sample,
            dry_run,
            advise=qubo_is_chosen,
        )

    def in_rounds(bench: "Bench") -> Outcome | dict[str, Any]:
        return _in_rounds(
            scenario, network.candidates, round_sampling, bench, rounds, time_limit, dry_run
        )

    def whole_or_in_rounds(bench: "Bench") -> Outcome | dict[str, Any]:
        try:
            outcome = whole(bench)
        except (DoesNotFit, TooLarge) as reason:
            say(f"The whole QUBO does not fit: {reason}.")
        else:
            # A QPU that has been paid for its samples is not paid again unasked.
            if sampler.quantum or not mend or not _found_no_plan(outcome):
                return outcome
            say("No sample of the whole QUBO gave a plan.")
        say(
            f"Going on by decomposition, on the true demands, for up to {rounds:,} rounds or {time_limit:g} s."
        )
        return in_rounds(bench)

    chosen = formulation_for(encoding or EncodingName.COMPACT)
    setup()
    from networks.core.formats.plan_file import result_document

    method = in_rounds if decompose else whole if qubo_is_chosen else whole_or_in_rounds
    began = perf_counter()
    with annealer.bench(sampler) as bench:
        outcome = method(bench)
    if isinstance(outcome, dict):
        (print_json if as_json else print_facts)(outcome)
        return
    result = replace(outcome.result, seconds=perf_counter() - began, candidates=network.candidates)
    if tables:
        write_tables(tables, scenario, result)
    if as_json:
        print_json(result_document(result) | {"experiment": outcome.experiment})
    else:
        print_result(scenario, result)
    raise typer.Exit(0 if result.plan else 1)


def _found_no_plan(outcome: Outcome | dict[str, Any]) -> bool:
    """Although one may exist."""
    return isinstance(outcome, Outcome) and outcome.result.status == "unknown"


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
    advise: bool,
) -> Outcome | dict[str, Any]:
    """Where there is no embedding: with `advise` an outcome that says what to try, else DoesNotFit."""
    from annealing import reports
    from annealing.core.sampling import check_size
    from annealing.services.limits import run_with_limits
    from annealing.services.submissions import Request, initial_state
    from experimentdb.core.hashing import content_hash
    from networks.core.result import Result
    from networks.core.solvers.bounds import obstacles
    from networks.services.scenarios import store_scenario
    from qubo.core.embedding import NoEmbedding
    from qubo.core.encode import encode
    from qubo.core.fit import require_chance, what_would_fit
    from qubo.core.penalties import unproven
    from qubo.services.embeddings import find_embedding
    from qubo.services.qubos import store_qubo

    encoded = encode(scenario, formulation)
    if proof := obstacles(encoded.problem.unrounded):
        impossible = Result(None, None, 0, sampling.sampler.label, reasons=tuple(proof))
        return Outcome(impossible, reports.no_samples(sampling.sampler, encoded.qubo.size))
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
        if not advise:
            raise DoesNotFit(str(failure)) from None
        reasons = str(failure), what_would_fit(scenario, formulation, bench.chip)
        say(f"It does not fit the chip: {'; '.join(reasons)}.")
        nothing = reports.no_samples(sampling.sampler, encoded.qubo.size)
        return Outcome(Result(None, 0, 0, sampling.sampler.label, reasons=reasons), nothing)
    row = reports.best_of(rows, repair)
    for line in reports.account_of(row, repair):
        say(line)
    return Outcome(reports.result_of(row, repair), reports.experiment_document(row, repair))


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
    from networks.core.model.problem import build_problem
    from networks.core.result import Result
    from networks.core.solvers.bounds import counting_bound, obstacles
    from networks.services.scenarios import store_scenario

    problem, label = build_problem(scenario, None, candidates), sampling.sampler.label
    estimate = bench.estimate(complete(Decomposer(problem, 0).bits), sampling)
    if dry_run:
        return estimate | {
            key: round(estimate[key] * rounds, 6)
            for key in ("reads", "qpu_problems", "qpu_seconds")
        }
    if proof := obstacles(problem):
        impossible = Result(None, None, 0, label, reasons=tuple(proof))
        return Outcome(impossible, reports.no_samples(sampling.sampler, 0))
    row = decompose(
        store_scenario(scenario, traffic_seed=sampling.seed),
        problem,
        sampling,
        bench,
        rounds,
        time_limit,
    )
    warn([f"it ended early: {row.stopped}"] if row.stopped else [])
    say(reports.account_of_decomposition(row))
    none = Result(
        None,
        counting_bound(problem),
        0,
        label,
        reasons=("no round met the limits; try more --rounds",),
    )
    return Outcome(row.plan.result if row.plan else none, reports.decomposition_document(row))
