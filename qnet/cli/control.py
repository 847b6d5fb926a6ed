"""qnet control."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from annealing.core.settings.samplers import SAMPLERS
from experimentdb.core.errors import InputError
from networks.core.choices import MOVE_COST
from networks.core.solvers.registry import DEFAULT_SOLVER
from qnet.cli.network_options import Network, takes_network
from qnet.cli.options import (
    Accuracy,
    Fail,
    FailNodes,
    Json,
    MoveCost,
    Penalty,
    failures_of,
    option,
    registered,
)
from qnet.cli.output import print_json, say, warn
from qnet.cli.sampling_options import Annealer, takes_annealer
from qnet.cli.watch import arriving_matrices
from qnet_site.startup import setup
from qubo.core.registry import ENCODINGS, formulation_of

if TYPE_CHECKING:
    from networks.core.replay import TimedMatrix
    from networks.models import ControlStep


@takes_network
@takes_annealer
def control(
    network: Network,
    annealer: Annealer,
    replay: Annotated[
        Path | None,
        option(
            "Replay this folder's traffic matrices, in the order of their names.", metavar="FOLDER"
        ),
    ] = None,
    watch: Annotated[
        bool, option("After the replay, wait for new files in its folder until Ctrl-C.", "--watch")
    ] = False,
    steps: Annotated[
        int,
        typer.Option(
            min=1,
            max=10_000,
            metavar="N",
            help="Without --replay, a day of traffic is generated with this many steps.",
        ),
    ] = 24,
    interval: Annotated[
        float,
        typer.Option(
            min=0, max=1e6, metavar="S", help="The seconds from the start of one step to the next."
        ),
    ] = 0.0,
    solver: Annotated[
        str, option("A solver of `qnet solve`, or a sampler of `qnet anneal`.", metavar="NAME")
    ] = DEFAULT_SOLVER,
    time_limit: Annotated[
        float | None,
        option("The seconds that a classical solver has per step; 0.075 by default.", metavar="S"),
    ] = None,
    move_cost: MoveCost = MOVE_COST,
    fail: Fail = None,
    fail_node: FailNodes = None,
    fail_at: Annotated[
        int,
        typer.Option(
            min=1, metavar="STEP", help="The step at which --fail and --fail-node take effect."
        ),
    ] = 2,
    encoding: Annotated[
        str | None,
        registered(
            ENCODINGS, "Give a sampler the whole QUBO in this encoding, instead of decomposing it."
        ),
    ] = None,
    accuracy: Accuracy = 1,
    penalty: Penalty = None,
    as_json: Json = False,
) -> None:
    """Plan anew for each traffic matrix, from the plan in force, and list the changes."""
    setup()
    from networks.core.basics.outage import FailureChange
    from networks.core.model.problem import build_problem
    from networks.core.operation.control import WARM_SECONDS, Policy
    from networks.core.operation.restoration import require_known
    from networks.core.replay import generated_day, matrix_files, read_matrices
    from networks.services import control as services
    from networks.services.scenarios import store_scenario

    seed = network.options.seed
    services.require_solver(solver, "--solver")
    if watch and (not replay or network.options.mean):
        raise InputError("needs --replay FOLDER, and --scale rather than --mean", "--watch")
    if time_limit is None:
        time_limit = WARM_SECONDS
    policy = Policy(solver, network.candidates, time_limit, move_cost, seed)

    files = matrix_files(replay) if replay else []
    matrices: list[TimedMatrix] = []
    if replay and watch and not files:
        scenario = network.scenario()
    elif replay:
        scenario, matrices = read_matrices(network.source, files, network.options)
        warn(scenario.warnings)
    else:
        scenario = network.scenario()
        matrices = generated_day(scenario, steps, seed)
    if matrices:
        build_problem(scenario)  # If there can be no model, this raises before anything is stored.
    failures = failures_of(scenario, fail, fail_node)
    require_known(scenario, failures)
    if (fail or fail_node) and fail_at > len(matrices) and not watch:
        raise InputError(f"there are only {len(matrices):,} steps", "--fail-at")

    annealing: dict[str, Any] = {}
    if solver in services.ANNEALERS:
        annealing = _annealing_settings(annealer, solver, seed, encoding)
        if encoding:
            formulation = formulation_of(encoding, accuracy, penalty, network.candidates)
            annealing["formulation"] = asdict(formulation)
    loop = services.set_up(store_scenario(scenario), policy, annealing=annealing)

    step_documents = []
    print_line = say if as_json else print
    later = arriving_matrices(network, replay, set(files), interval) if replay and watch else ()
    with suppress(KeyboardInterrupt):
        for number, matrix in enumerate(_paced(chain(matrices, later), interval), 1):
            change = FailureChange(fail=failures) if number == fail_at else None
            step = services.step_now(loop, matrix, change, user=None)
            step_documents.append(services.step_document(step))
            print_line(_step_line(step))

    saved = services.savings(loop.steps.all())
    say(
        f"{saved.transceiver_hours_saved:,} transceiver hours saved "
        f"({saved.percent_saved} %); page {loop.get_absolute_url()}"
    )
    if as_json:
        print_json({"id": loop.pk, **saved._asdict(), "steps": step_documents})


def _annealing_settings(
    annealer: Annealer, sampler_name: str, seed: int, encoding: str | None
) -> dict[str, Any]:
    """Return the settings that a loop stores for a sampler. Without an encoding, it decomposes."""
    from annealing.core.sampling.qpu_parts import parts_of
    from qubo.services.embeddings import store_placement

    sampler = SAMPLERS.get(sampler_name)
    if encoding:
        sampling = annealer.sampling.for_whole(sampler, seed, encoding)
    else:
        sampling = annealer.sampling.for_tiles(sampler, seed)
    if sampler.emulated and (chip := annealer.placement.definition):
        parts_of(chip, len(chip.qubits), sampling)  # It refuses what the solver would.
    return {
        "sampling": sampling.document(),
        "placement": store_placement(annealer.placement),
        "budget": annealer.budget,
    }


def _paced(matrices: Iterable["TimedMatrix"], interval: float) -> Iterator["TimedMatrix"]:
    """Yield the matrices, each at least `interval` seconds after the one before."""
    due = time.monotonic()
    for matrix in matrices:
        time.sleep(max(due - time.monotonic(), 0))
        due = time.monotonic() + interval
        yield matrix


def _step_line(step: "ControlStep") -> str:
    from networks.core.basics.outage import Outage
    from networks.core.operation.changes import NO_PLAN

    outage = Outage.from_document(step.plan.scenario.outage)
    lost = f"; {outage}" if outage else ""
    return (
        f"{step.label}: {(step.plan.result.plan or NO_PLAN).size_in_words} ({step.plan.solver}); "
        f"{step.set_up} set up, {step.moved} moved, "
        f"{step.torn_down} torn down{lost}; {1000 * step.seconds:.0f} ms"
    )
