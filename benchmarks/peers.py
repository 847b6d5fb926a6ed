"""qnet's solver beside HiGHS, SCIP, CP-SAT and CPLEX, on the same integer program."""

import json
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.solvers import NAMES, SEEDS, spread
from benchmarks.support import heading, row, scenario
from experimentdb.core.errors import InputError
from experimentdb.core.machine import cores
from networks.core.model.problem import build_problem
from networks.core.numbered_routes import plan_for
from networks.core.scenario import Scenario
from networks.core.solve import solve


def _through_qnet(solver: str, network: Scenario, seconds: float, seed: int) -> float | None:
    plan = solve(network, solver=solver, time_limit=seconds, seed=seed).plan
    return plan.cost if plan else None


def _by_script(script: str, network: Scenario, seconds: float, seed: int) -> float | None:
    """Return the verified cost of a script's plan. It has its own process, as OR-Tools brings another HiGHS."""
    problem = build_problem(network)
    program = problem.program
    rows = (program.matrix[[k]] for k in range(len(program.rhs)))
    task = {
        "rows": [{"columns": one.indices.tolist(), "values": one.data.tolist()} for one in rows],
        "rhs": program.rhs.tolist(),
        "equal": program.equal.tolist(),
        "upper": program.upper.tolist(),
        "cost": program.cost.tolist(),
        "seconds": seconds,
        "seed": seed,
    }
    command = [sys.executable, "-P", str(Path(__file__).with_name(script))]
    done = subprocess.run(
        command, input=json.dumps(task), text=True, stdout=subprocess.PIPE, check=True
    )
    if (variables := json.loads(done.stdout)) is None:
        return None
    return plan_for(problem, np.flatnonzero(variables[: problem.candidates.routes])).cost


class Peer(NamedTuple):
    name: str
    package: str
    cost: Callable[[Scenario, float, int], float | None]
    seconds: float
    uses_all_cores: bool

    def costs(self, network: Scenario) -> str:
        """A solver that uses one core runs its seeds side by side."""
        if not find_spec(self.package):
            return "not installed"
        try:
            with ThreadPoolExecutor(1 if self.uses_all_cores else cores()) as pool:
                return spread(list(pool.map(partial(self.cost, network, self.seconds), SEEDS)))
        except InputError:
            return "too large"


PEERS = (
    Peer("qnet", "qnet", partial(_through_qnet, "auto"), 1, uses_all_cores=True),
    Peer("HiGHS", "highspy", partial(_through_qnet, "highs"), 60, uses_all_cores=False),
    Peer("SCIP", "pyscipopt", partial(_by_script, "scip.py"), 60, uses_all_cores=False),
    Peer("CP-SAT", "ortools", partial(_by_script, "cp_sat.py"), 60, uses_all_cores=True),
    Peer("CPLEX", "cplex", partial(_through_qnet, "cplex"), 10, uses_all_cores=True),
)


def race(peers: Sequence[Peer] = PEERS, names: Sequence[str] = NAMES) -> None:
    heading("Other solvers", "Scenario", *(f"{peer.name}, {peer.seconds} s" for peer in peers))
    for name in names:
        row(name, *(peer.costs(scenario(name)) for peer in peers))
