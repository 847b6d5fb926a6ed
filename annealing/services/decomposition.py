"""Storing a decomposition and its rounds."""

from django.contrib.auth.models import User
from django.db import transaction

from annealing.core.rounds import DecompositionRun
from annealing.models import Decomposition, Round
from experimentdb.core.arrays import pack_arrays
from networks.core.candidates.routes import Candidates
from networks.core.candidates.stored import candidate_arrays
from networks.models import Scenario
from networks.services.plans import store_plan
from qubo.models import Embedding


@transaction.atomic
def store_decomposition(
    scenario: Scenario,
    candidates: Candidates,
    run: DecompositionRun,
    embedding: Embedding | None,
    account: str,
    owner: User | None,
) -> Decomposition:
    row = Decomposition.objects.create(
        scenario=scenario,
        sampler=run.sampling.sampler.name,
        quantum=run.sampling.sampler.quantum,
        sampling=run.sampling.document(),
        candidates=pack_arrays(**candidate_arrays(candidates)),
        bits=run.bits,
        embedding=embedding,
        account=account,
        rounds_run=len(run.rounds),
        stopped=run.stopped,
        seconds=run.seconds,
        start_cost=run.start_cost,
        control_cost=run.control_cost,
        plan=store_plan(scenario, run.result, owner) if run.result else None,
        owner=owner,
    )
    beside_control = zip(run.rounds, run.control_costs, strict=True)
    Round.objects.bulk_create(
        Round(
            decomposition=row,
            number=number,
            routes=one.routes.tolist(),
            reads=one.reads.tobytes(),
            taken=one.taken,
            cost=one.cost,
            control_cost=control_cost,
        )
        for number, (one, control_cost) in enumerate(beside_control, 1)
    )
    return row
