"""Running a decomposition on a bench, and storing its rounds."""

from dataclasses import replace
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np
from django.db import transaction

from annealing.core import decomposition as core
from annealing.core.sampling import draw
from annealing.core.settings import PRESOLVE_LABEL, Sampling
from annealing.models import Decomposition, Round
from annealing.services.experiments import Bench
from annealing.services.qpu import Budget, OverBudget, draw_on_qpu
from experimentdb.core.arrays import Bits, Ints
from experimentdb.core.hashing import content_hash, derived_seed
from networks.core.model.problem import Problem
from networks.core.plan import plan_for
from networks.core.result import Result
from networks.core.solvers.bounds import counting_bound
from networks.models import Scenario
from networks.services.plans import store_plan
from qubo.core.qubo import QuboMatrix
from qubo.services.qubos import store_structure

INTERRUPTED = "it was interrupted"


def decompose(
    scenario: Scenario,
    problem: Problem,
    sampling: Sampling,
    bench: Bench,
    rounds: int,
    time_limit: float,
    owner: Any = None,
    start: Ints | None = None,
) -> Decomposition:
    """On a QPU the same request replays its paid rounds from the journal, and goes on from there."""
    loop = core.Decomposer(problem, sampling.seed, start)
    embedding = (
        bench.embedding(store_structure(core.complete(loop.bits)), owner)
        if sampling.sampler.embedded
        else None
    )
    layout = embedding.layout if embedding else None
    account = content_hash(
        scenario.content_hash,
        problem.candidates.legs,
        sampling.document(),
        rounds,
        bench.qpu and bench.qpu.name,
    )

    def sample(qubo: QuboMatrix, number: int) -> Bits:
        own = replace(sampling, seed=derived_seed(sampling.seed, number))
        still = np.zeros(qubo.size, np.uint8) if sampling.schedule.reverse else None
        if bench.qpu and embedding:
            request = content_hash(account, number, qubo.triangular.data)
            budget = Budget(bench.budget.seconds, bench.budget.account or account)
            reads, _ = draw_on_qpu(
                bench.qpu, request, qubo, lambda: embedding, own, still, budget, owner
            )
        else:
            reads = draw(qubo, layout, own, still)
        return reads.kept(sampling.chain_breaks).bits

    began, done, stopped = perf_counter(), [], ""
    try:
        for one in loop.rounds(sample, rounds):
            done.append(one._replace(reads=np.packbits(one.reads, axis=1)))
            if len(done) % 250 == 0:
                bench.say(f"round {len(done):,} of {rounds:,}: {one.cost or 'no plan yet'}")
            if perf_counter() - began > time_limit:
                stopped = f"it reached the time limit of {time_limit:g} s"
                break
    except OverBudget:
        stopped = f"it reached the QPU budget of {bench.budget.seconds:g} s"
    except KeyboardInterrupt:
        stopped = INTERRUPTED
    seconds = perf_counter() - began

    control = core.Decomposer(problem, sampling.seed, start)
    guessed = [
        one.cost
        for one in islice(
            control.rounds(core.random_bits(sampling.reads, sampling.seed), rounds), len(done)
        )
    ]
    result = None
    if loop.best is not None:
        result = Result(
            plan_for(problem, loop.best),
            counting_bound(problem),
            seconds,
            f"{sampling.sampler.label}, decomposed" if loop.bits else PRESOLVE_LABEL,
            candidates=problem.candidate_set,
        )
    with transaction.atomic():
        row = Decomposition.objects.create(
            scenario=scenario,
            sampler=sampling.sampler.value,
            quantum=sampling.sampler.quantum,
            sampling=sampling.document(),
            bits=loop.bits,
            embedding=embedding,
            account=bench.budget.account or account,
            rounds_run=len(done),
            stopped=stopped,
            seconds=seconds,
            start_cost=loop.start_cost,
            control_cost=control.lowest_cost,
            plan=store_plan(scenario, result, owner) if result else None,
            owner=owner,
        )
        Round.objects.bulk_create(
            Round(
                decomposition=row,
                number=k,
                routes=one.routes.tolist(),
                reads=one.reads.tobytes(),
                taken=one.taken,
                cost=one.cost,
                control_cost=other,
            )
            for k, (one, other) in enumerate(zip(done, guessed, strict=True), 1)
        )
    return row
