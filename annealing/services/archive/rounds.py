"""Checking an archived decomposition against its rounds."""

from annealing.core.settings.samplers import stored_sampler
from annealing.core.settings.sampling import Sampling
from annealing.models import Decomposition, Round
from experimentdb.core.arrays import unpack_arrays
from experimentdb.core.errors import InputError
from networks.core.candidates.stored import candidates_from, check_candidates


def insert_rounds(decomposition: Decomposition, rounds: list[Round]) -> None:
    """Its plans were verified as they were stored. The reads are not combined again."""
    _check_settings(decomposition)
    candidates = candidates_from(unpack_arrays(decomposition.candidates))
    check_candidates(candidates, decomposition.scenario.core)
    if [one.number for one in rounds] != list(range(1, decomposition.rounds_run + 1)):
        raise InputError(f"the rounds must be numbered 1 to {decomposition.rounds_run}")
    for one in rounds:
        offers_candidates = all(-1 <= route < candidates.routes for route in one.routes)
        if len(one.routes) != decomposition.bits or not offers_candidates:
            raise InputError(f"round {one.number} does not offer one candidate route per bit")
        one.decomposition = decomposition
    _check_costs(decomposition, rounds)
    Round.objects.bulk_create(rounds)


def _check_settings(decomposition: Decomposition) -> None:
    sampling = decomposition.sampling
    sampler = stored_sampler(
        decomposition.sampler, decomposition.quantum, embedded=bool(decomposition.embedding)
    )
    if sampling["sampler"] != sampler.name or sampler.quantum != decomposition.quantum:
        raise InputError("the decomposition contradicts itself about its sampler")
    if not isinstance(sampling["seed"], int) or "reads" not in sampling:
        raise InputError("the decomposition lacks its seed or its reads")
    Sampling.from_document(sampling | {"sampler": sampler})
    for plan in (decomposition.plan, decomposition.reference):
        if plan and plan.scenario_id != decomposition.scenario_id:
            raise InputError("a plan of the decomposition is for another network")


def _check_costs(decomposition: Decomposition, rounds: list[Round]) -> None:
    """The sampler and each control must claim the lowest cost that their rounds show."""
    plan = decomposition.plan
    claimed = {
        "cost": plan.cost if plan else None,
        "control_cost": decomposition.control_cost,
        "descent_cost": decomposition.descent_cost,
    }
    for column, cost in claimed.items():
        reached = [decomposition.start_cost, *(getattr(one, column) for one in rounds)]
        if cost != min((one for one in reached if one is not None), default=None):
            raise InputError(f"the rounds do not lead to the decomposition's {column}")
