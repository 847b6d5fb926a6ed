"""Samplers as the solvers of control loops."""

from annealing.core.anneal.reports import result_of
from annealing.core.methods.rounds import INTERRUPTED, Rounds
from annealing.core.methods.tiles.search import TILE_BITS
from annealing.core.settings.anneal import SamplingOptions
from annealing.core.settings.samplers import SAMPLERS
from annealing.core.settings.sampling import QPU_BUDGET_SECONDS, Sampling
from annealing.permissions import USE_QPU
from annealing.services.experiments import StoringRunner
from annealing.services.qpu import Budget
from networks.core.model.problem import build_problem
from networks.core.numbered_routes import routes_taken
from networks.core.operation.control import Proposer
from networks.core.plan import Plan
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.models import ControlLoop
from networks.permissions import SOLVER_PERMISSIONS
from networks.services.control import ANNEALERS
from qubo.core.encode import encode
from qubo.core.registry import Formulation
from qubo.services.embeddings import placement_from

STEP_ROUNDS = 10
_STEP_SECONDS = 60


def proposer(loop: ControlLoop) -> Proposer:
    """Return the function that plans each step of a loop whose solver is a sampler.

    A loop that stores a formulation samples the whole QUBO at each step. Any other improves the
    plan in force with tiles, and so needs only one embedding whatever the traffic.
    """
    settings = loop.annealing
    if "sampling" in settings:
        sampling = Sampling.from_document(settings["sampling"])
    else:
        sampling = SamplingOptions().for_tiles(SAMPLERS.get(loop.solver), loop.seed)
    unconnected = StoringRunner(
        placement=placement_from(settings.get("placement", {})),
        budget=Budget(settings.get("budget", QPU_BUDGET_SECONDS), f"loop {loop.pk}"),
        owner=loop.owner,
        derived=True,
    )

    def propose(scenario: Scenario, current: Plan | None) -> Result:
        with unconnected.connected(sampling.sampler) as runner:
            if "formulation" in settings:
                formulation = Formulation(**settings["formulation"])
                experiment = runner.run(encode(scenario, formulation), formulation, sampling)
                return result_of(experiment, repair=True)
            problem = build_problem(scenario, None, loop.candidates)
            start = routes_taken(problem, current) if current else None
            request = Rounds(problem, sampling, STEP_ROUNDS, _STEP_SECONDS, start, TILE_BITS)
            outcome = runner.decompose(scenario, request)
        if outcome.stopped == INTERRUPTED:
            raise KeyboardInterrupt
        return outcome.result or Result(None, 0, 0, sampling.sampler.label)

    return propose


def register() -> None:
    """Offer every registered sampler to control loops."""
    for sampler in SAMPLERS:
        ANNEALERS[sampler.name] = proposer
        if sampler.quantum:
            SOLVER_PERMISSIONS[sampler.name] = USE_QPU
