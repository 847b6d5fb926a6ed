"""qnet control."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from annealing.core.registry import SAMPLERS
from experimentdb.core.errors import InputError
from networks.core.choices import MOVE_COST
from networks.core.solvers.registry import DEFAULT_SOLVER
from qnet.cli.options import (
    Accuracy,
    Fail,
    FailNodes,
    Json,
    MoveCost,
    Network,
    Penalty,
    failures_of,
    option,
    registered,
    takes_network,
)
from qnet.cli.output import print_json, say, warn
from qnet.cli.sampling_options import Annealer, takes_annealer
from qnet_site.startup import setup
from qubo.core.choices import formulation_of
from qubo.core.registry import ENCODINGS

if TYPE_CHECKING:
    from networks.core.operation.replay import TimedMatrix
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
            help="The steps of the day that is generated without --replay.",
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
        option("The seconds that a classical solver has per step; 0.07 by default.", metavar="S"),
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
        registered(ENCODINGS, "Give a sampler the whole QUBO, instead of decomposing."),
    ] = None,
    accuracy: Accuracy = 1,
    penalty: Penalty = None,
    as_json: Json = False,
) -> None:
    """Plan anew for each traffic matrix, from the plan in force, and list the changes."""
    setup()
    from networks.core.model.outage import FailureChange
    from networks.core.model.problem import build_problem
    from networks.core.operation.control import WARM_SECONDS, Policy
    from networks.core.operation.replay import generated_day, matrix_files, read_matrices
    from networks.core.operation.restoration import require_known
    from networks.services import control as services
    from networks.services.scenarios import store_scenario

    seed = network.options.seed
    services.require_solver(solver, "--solver")
    if watch and (not replay or network.options.mean):
        raise InputError("needs --replay FOLDER, and --scale rather than --mean", "--watch")
    policy = Policy(
        solver,
        network.candidates,
        WARM_SECONDS if time_limit is None else time_limit,
        move_cost,
        seed,
    )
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
        build_problem(scenario)  # Before anything is stored, it says why there is no model.
    failures = failures_of(fail, fail_node)
    require_known(scenario, failures)
    if (fail or fail_node) and fail_at > len(matrices) and not watch:
        raise InputError(f"there are only {len(matrices):,} steps", "--fail-at")
    annealing: dict[str, Any] = {}
    if solver in services.ANNEALERS:
        sampler = SAMPLERS.get(solver)
        sampling = (
            annealer.sampling.for_whole(sampler, seed, encoding)
            if encoding
            else annealer.sampling.for_rounds(sampler, seed)
        )
        annealing = {
            "sampling": sampling.document(),
            "placement": asdict(annealer.placement),
            "budget": annealer.budget,
        }
        if encoding:
            annealing["formulation"] = asdict(
                formulation_of(encoding, accuracy, penalty, network.candidates)
            )

    loop = services.set_up(store_scenario(scenario, None, seed), policy, annealing=annealing)
    done = []
    later = _arriving(network, replay, set(files), interval) if replay and watch else ()
    with suppress(KeyboardInterrupt):
        due = time.monotonic()
        for number, matrix in enumerate(chain(matrices, later), 1):
            time.sleep(max(due - time.monotonic(), 0))
            due = time.monotonic() + interval
            change = FailureChange(fail=failures) if number == fail_at else None
            step = services.step_now(loop, matrix, change, user=None)
            done.append(services.step_document(step))
            (say if as_json else print)(_step_line(step))
    saved = services.savings(loop.steps.all())
    say(
        f"{saved.transceiver_hours_saved:,} transceiver hours saved "
        f"({saved.percent_saved} %); page {loop.get_absolute_url()}"
    )
    if as_json:
        print_json({"id": loop.pk, **saved._asdict(), "steps": done})


def _step_line(step: "ControlStep") -> str:
    from networks.core.model.outage import Outage

    outage = Outage.from_document(step.plan.scenario.outage)
    lost = f"; {outage}" if outage else ""
    return (
        f"{step.label}: {step.plan.cost} circuits ({step.plan.solver}); "
        f"{step.set_up} set up, {step.moved} moved, "
        f"{step.torn_down} torn down{lost}; {1000 * step.seconds:.0f} ms"
    )


def _arriving(
    network: Network, folder: Path, taken: set[Path], interval: float
) -> Iterator["TimedMatrix"]:
    """The matrices of the folder's other files, as they come. A bad file is reported once."""
    from networks.core.model.problem import build_problem
    from networks.core.operation.replay import read_matrices

    warned: set[str] = set()
    for path in _settled_files(folder, taken):
        try:
            scenario, [matrix] = read_matrices(network.source, [path], network.options)
            if scenario.demands:
                build_problem(replace(scenario, name=str(path)))
        except InputError as error:
            warn([f"{error}; it is passed over until it changes"])
            continue
        warn(text for text in scenario.warnings if text not in warned)
        warned.update(scenario.warnings)
        taken.add(path)
        yield matrix._replace(hours=interval / 3600 or 1.0)


def _settled_files(folder: Path, taken: set[Path]) -> Iterator[Path]:
    """Each file that is not taken, once it has not changed for a second, and again if it changes."""
    from networks.core.operation.replay import matrix_files

    offered: dict[Path, float] = {}
    while True:
        for path in matrix_files(folder):
            try:
                changed = path.stat().st_mtime
            except FileNotFoundError:
                continue
            if path not in taken and offered.get(path) != changed and time.time() - changed > 1:
                offered[path] = changed
                yield path
        time.sleep(0.2)
