"""Storing a decomposition and its rounds."""

from dataclasses import dataclass
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from annealing.core.methods.decomposition import Decomposer
from annealing.core.methods.rounds import DecompositionRun, Rounds
from annealing.core.sampling.qpu_time import total
from annealing.models import Decomposition, Round, Study
from experimentdb.core.arrays import pack_arrays
from experimentdb.core.hashing import content_hash
from networks.core.candidates.stored import candidate_arrays
from networks.models import Scenario
from networks.services.plans import store_plan
from qubo.core.qubo import QuboMatrix
from qubo.models import Embedding


class StudyCell(NamedTuple):
    study: Study
    key: str

    def stored(self) -> QuerySet[Decomposition]:
        """Its decomposition, if that has been run."""
        return self.study.decompositions.filter(cell=self.key)


@dataclass(frozen=True)
class RoundKeys:
    """The keys under which a decomposition's rounds stand in the journal of QPU problems."""

    scenario_hash: str
    request: Rounds

    def identity(self, solver: str | None) -> str:
        request = self.request
        legs = request.problem.candidates.legs
        of_tiles = [request.tile_bits, request.start] if request.tile_bits else []
        settings = request.sampling.document()
        return content_hash(self.scenario_hash, legs, settings, request.most, solver, *of_tiles)

    def of_round(self, solver: str, number: int, qubo: QuboMatrix) -> str:
        if number == 0 and self.request.tile_bits:
            return self.identity(solver)  # It is looked up to learn how many tiles there are.
        return content_hash(self.identity(solver), number, qubo.triangular.data)

    def of_first_round(self, solver: str) -> str:
        if self.request.tile_bits:
            return self.identity(solver)
        first = Decomposer(self.request.problem, self.request.sampling.seed, self.request.start)
        return self.of_round(solver, 0, first.first_qubo())


@transaction.atomic
def store_decomposition(
    scenario: Scenario,
    run: DecompositionRun,
    embedding: Embedding | None,
    account: str,
    owner: User | None,
    cell: StudyCell | None = None,
) -> Decomposition:
    reference = run.request.reference
    use = total(run.uses)
    row = Decomposition.objects.create(
        scenario=scenario,
        sampler=run.sampling.sampler.name,
        quantum=run.sampling.sampler.quantum,
        sampling=run.sampling.document(),
        candidates=pack_arrays(**candidate_arrays(run.request.problem.candidates)),
        bits=run.bits,
        tiles=run.tiles,
        embedding=embedding,
        account=account,
        cell=cell.key if cell else "",
        requested_rounds=run.request.most,
        rounds_run=len(run.rounds),
        calls=use.calls,
        qpu_seconds=use.seconds,
        stopped=run.stopped,
        seconds=run.seconds,
        start_cost=run.start_cost,
        direct_cost=run.direct_cost,
        control_cost=run.random.lowest_cost,
        control_density=run.random_density,
        descent_cost=run.descent.lowest_cost,
        reference=store_plan(scenario, reference, owner) if reference else None,
        plan=store_plan(scenario, run.result, owner) if run.result else None,
        owner=owner,
    )
    Round.objects.bulk_create(
        Round(
            decomposition=row,
            number=k + 1,
            routes=one.routes.tolist(),
            reads=one.reads.tobytes(),
            taken=one.taken,
            cost=one.cost,
            control_cost=run.random.costs[k],
            descent_cost=run.descent.costs[k],
            calls=run.uses[k].calls,
            qpu_seconds=run.uses[k].seconds,
        )
        for k, one in enumerate(run.rounds)
    )
    if cell:
        cell.study.decompositions.add(row)
    return row
