"""Samplers as solvers of a control loop. From step to step only the coefficients change."""

from annealing.core.settings import QPU_BUDGET_SECONDS, ROUND_DEFAULTS, SamplerName, Sampling
from annealing.permissions import USE_QPU
from annealing.reports import result_of
from annealing.services.decomposition import INTERRUPTED, decompose
from annealing.services.experiments import bench_for
from annealing.services.qpu import Budget
from annealing.services.submissions import Request
from networks.core.model.problem import build_problem
from networks.core.operation.control import Proposer
from networks.core.plan import Plan, routes_taken
from networks.core.result import Result
from networks.core.scenario import Scenario
from networks.models import ControlLoop
from networks.permissions import SOLVER_PERMISSIONS
from networks.services.control import ANNEALERS
from networks.services.scenarios import store_scenario
from qubo.core.choices import Formulation, Placement
from qubo.services.qubos import store_qubo

STEP_ROUNDS = 40


def proposer(loop: ControlLoop) -> Proposer:
    """Without a formulation it decomposes, from the current plan, on one structure for any traffic."""
    given = loop.annealing
    sampling = Sampling(
        **given.get("sampling", {**ROUND_DEFAULTS, "sampler": loop.solver, "seed": loop.seed})
    )
    settings = {
        "placement": Placement(**given.get("placement", {})),
        "budget": Budget(given.get("budget", QPU_BUDGET_SECONDS), f"loop {loop.pk}"),
    }

    def propose(scenario: Scenario, current: Plan | None) -> Result:
        row = store_scenario(scenario, loop.owner, derived=True)
        with bench_for(sampling.sampler.quantum, **settings) as bench:  # type: ignore[arg-type]
            if "formulation" in given:
                qubo = store_qubo(row, Formulation(**given["formulation"]), loop.owner)
                return result_of(bench.run(Request(qubo, sampling, owner=loop.owner)), repair=True)
            problem = build_problem(scenario, None, loop.candidates)
            start = routes_taken(problem, current) if current else None
            done = decompose(row, problem, sampling, bench, STEP_ROUNDS, 60, loop.owner, start)
        if done.stopped == INTERRUPTED:
            raise KeyboardInterrupt
        plan = done.plan
        return plan.result if plan else Result(None, 0, 0, sampling.sampler.label)

    return propose


def register() -> None:
    ANNEALERS.update(dict.fromkeys(SamplerName, proposer))
    SOLVER_PERMISSIONS[SamplerName.QPU] = USE_QPU
