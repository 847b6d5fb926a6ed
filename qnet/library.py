"""The functions of `import qnet`. Each imports what it needs when it is called.

Their options have the names and the defaults of the command line.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from annealing.core.settings.anneal import ROUND_SECONDS, AnnealOptions, SamplingOptions
from annealing.core.settings.chip import QPU_WAIT_SECONDS
from annealing.core.settings.samplers import EMULATOR, SamplerEntry
from annealing.core.settings.sampling import QPU_BUDGET_SECONDS, parse_copies
from experimentdb.core.errors import InputError
from networks.core.choices import MOVE_COST, Wide, named_candidates
from networks.core.formats.options import ReadOptions
from qnet.arguments import checked_arguments, warn_caller
from qubo.core.hardware.placement import EMBEDDING_SECONDS, placement_of
from qubo.core.registry import PUBLISHED, formulation_of

if TYPE_CHECKING:
    import dimod
    from plotly.graph_objects import Figure

    from annealing.core.anneal.run import Run
    from annealing.core.sampling.encoded import EncodedScenario
    from networks.core.plan import Plan
    from networks.core.result import Result
    from networks.core.scenario import Scenario


@checked_arguments
def read(
    network: str | Path,
    *,
    demands: str | Path | None = None,
    traffic: str | None = None,
    pairs: int | None = None,
    unit: str | None = None,
    scale: float | str | None = None,
    mean: float | str | None = None,
    mirror: bool = False,
    transceivers: int | str | Path | None = None,
    reach: float | str | None = None,
    circuit_gbps: float | str | None = None,
    modes: str | Path | None = None,
    duplex: bool = False,
    protect: bool = False,
    max_circuits: int | None = None,
    degrees: bool = False,
    km_per_unit: float | str | None = None,
    link_km: float | str | None = None,
    charset: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, str | int] | Sequence[str] | None = None,
    table: str | None = None,
    seed: int = 1,
) -> Scenario:
    """Read a network and its traffic. A length or a rate may be text with a unit, such as `400G`.

    Args:
        network: A file, `grid:N` for the paper's network of N nodes, or `topohub:NAME`.
        demands: A file whose demands replace the network's own.
        traffic: `normal` or `gravity`, to generate the demands.
        pairs: Generate demands for only this many random pairs of nodes.
        unit: The demands' unit, such as `Mbit/s`, where the file does not give it.
        scale: A factor for all demands.
        mean: Scale the demands to this mean, in Gbit/s.
        mirror: Add each demand's opposite direction where it is missing.
        transceivers: One number for every node, or a file that lists them by node.
        reach: The longest circuit in km; 1000 unless the file says.
        circuit_gbps: One circuit's rate; 100 unless the file says.
        modes: A table of transceiver modes, which stand in for `reach` and `circuit_gbps`.
        duplex: A circuit carries its rate in both directions.
        protect: Give every demand a backup that shares no fibre with its route.
        max_circuits: The most parallel circuits on one path.
        degrees: Positions are longitude and latitude.
        km_per_unit: Positions lie on a plane, with this many km per unit.
        link_km: The length of links that have none.
        charset: The files' character set, such as `cp1250`.
        decimal: The decimal mark in tables, `point` or `comma`.
        column: What columns or attributes hold, as in `{"km": "weight"}` or `["km=weight"]`.
        table: `list`, `matrix` or `labelled-matrix`, for a table that fits two readings.
        seed: The seed of generated demands.

    Returns:
        The scenario. Its `warnings` list what was assumed in reading it.

    Raises:
        InputError: If a file or an option cannot be used. The message names the place.

    Example:
        >>> scenario = read("grid:3")
        >>> len(scenario.nodes), len(scenario.demands)
        (3, 6)
    """
    from networks.core.reading import read_network

    options = ReadOptions.as_typed(
        demands=demands,
        traffic=traffic,
        pairs=pairs,
        unit=unit,
        scale=scale,
        mean=mean,
        mirror=mirror,
        transceivers=transceivers,
        reach=reach,
        circuit_gbps=circuit_gbps,
        modes=modes,
        duplex=duplex,
        protect=protect,
        max_circuits=max_circuits,
        degrees=degrees,
        km_per_unit=km_per_unit,
        link_km=link_km,
        charset=charset,
        decimal=decimal,
        column=column,
        table=table,
        seed=seed,
    )
    return read_network(network, options).scenario()


@checked_arguments
def solve(
    scenario: Scenario,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    accuracy: int | None = None,
    candidates: str = "published",
    max_detour: float = Wide.detour,
    max_route_circuits: int = Wide.circuits,
    current: Plan | None = None,
    move_cost: float = MOVE_COST,
    seed: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Find a cheap plan, classically.

    Ctrl-C, or interrupting a notebook's kernel, returns the best plan so far with a warning.

    Args:
        scenario: What `read` gave.
        solver: `auto`, `search`, `highs`, `cplex`, or a plugin's name.
        time_limit: In seconds; by default 1, or 60 for HiGHS and CPLEX.
        accuracy: Round the demands up to steps of 1/2^accuracy of a circuit, as a QUBO does.
        candidates: The routes to choose from: `published` for the paper's few, `free` for any
            chain of circuits, or `wide` for a list of short chains.
        max_detour: The longest wide or free route, as a multiple of the shortest path.
        max_route_circuits: The most circuits along one wide route.
        current: A plan in force, to start from.
        move_cost: The cost that moving one demand off `current` must save.
        seed: The seed of the search.
        progress: Receives a line whenever a long solve improves its cost or bound; try `print`.

    Returns:
        The verified `plan` or None, its `status`, and a proven `lower_bound` on the cost.

    Example:
        >>> result = solve(read("grid:3"))
        >>> print(result.status, result.plan.cost, result.lower_bound)
        optimal 6 6
    """
    from networks.core.solve import prepare
    from networks.core.solve import solve as solve_classically
    from networks.core.solvers.watch import INTERRUPTED, watched_by_a_person

    _require_scenario(scenario)
    _require_plan(current, "current")
    _require_function(progress)
    candidates = _candidates(candidates, max_detour, max_route_circuits)
    prepare(solver, candidates)  # Ctrl-C must still end this.
    with watched_by_a_person(progress) as watch:
        result = solve_classically(
            scenario,
            solver=solver,
            time_limit=time_limit,
            accuracy=accuracy,
            candidates=candidates,
            current=current,
            move_cost=move_cost,
            seed=seed,
            watch=watch,
        )
    if watch.stop.is_set():
        warn_caller(INTERRUPTED)
    return result


@checked_arguments
def encode(
    scenario: Scenario,
    *,
    encoding: str = PUBLISHED,
    accuracy: int = 1,
    penalty: float | str | None = None,
    candidates: str = "published",
    max_detour: float = Wide.detour,
    max_route_circuits: int = Wide.circuits,
) -> EncodedScenario:
    """Write a scenario as a QUBO: the one of `qnet export --format bqm`.

    Its energy is the number of circuits, plus the penalty for each broken constraint.

    Args:
        scenario: What `read` gave.
        encoding: `published` for the paper's, `compact`, or a plugin's name.
        accuracy: Demands are rounded up to steps of 1/2^accuracy of a circuit (the paper's a).
        penalty: The weight of the constraints (the paper's p), or `auto` for weights that are
            proven to hold them. The default is 4 for the published encoding, and otherwise `auto`.
        candidates: As for `solve`, and so are `max_detour` and `max_route_circuits`.

    Returns:
        The QUBO. Give its `bqm` to any dimod sampler, and the answer to its `decode`.

    Example:
        >>> from dwave.samplers import SimulatedAnnealingSampler
        >>> encoded = encode(read("grid:3"), encoding="published", accuracy=1, penalty=4)
        >>> sampleset = SimulatedAnnealingSampler().sample(encoded.bqm, num_reads=100, seed=1)
        >>> encoded.decode(sampleset).best.cost
        6
    """
    from annealing.core.sampling.encoded import EncodedScenario
    from qubo.core.encode import encode as encode_formulation

    _require_scenario(scenario)
    routes = _candidates(candidates, max_detour, max_route_circuits)
    formulation = formulation_of(encoding, accuracy, penalty, routes)
    return EncodedScenario(formulation, encode_formulation(scenario, formulation))


@checked_arguments
def anneal(
    scenario: Scenario,
    *,
    sampler: str | dimod.Sampler = EMULATOR,
    sampler_parameters: Mapping[str, object] | None = None,
    store: bool = False,
    encoding: str | None = None,
    accuracy: int | None = None,
    penalty: float | str | None = None,
    repair: bool | None = None,
    decompose: bool = False,
    rounds: int | None = None,
    calls: int | None = None,
    time_limit: float = ROUND_SECONDS,
    reads: int | None = None,
    schedule: str | float | None = None,
    initial_sample: int | None = None,
    chain_strength: str | float | None = None,
    chain_breaks: str = "majority",
    spin_reversals: int = 0,
    hardware: str | Path = "pegasus",
    emulator_model: str | None = None,
    reduce_intersample_correlation: bool = False,
    readout_thermalization: float = 0.0,
    noise: float = 0.0,
    copies: int | str = "1",
    dead_qubits: int = 0,
    embedding: int = 1,
    embedding_timeout: float = EMBEDDING_SECONDS,
    budget: float = QPU_BUDGET_SECONDS,
    wait: float = QPU_WAIT_SECONDS,
    candidates: str = "published",
    max_detour: float = Wide.detour,
    max_route_circuits: int = Wide.circuits,
    seed: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Run:
    """Plan a network with a sampler, and verify the best plan.

    Each call of the sampler fills its chip with small QUBOs, called tiles. If an encoding, accuracy or
    penalty is chosen, the whole network becomes one QUBO instead.

    Args:
        scenario: What `read` gave.
        sampler: Any dimod sampler, or a name as for `qnet anneal --sampler`. The default is a
            classical emulator of a quantum annealer. A structured sampler gets an embedding.
        sampler_parameters: Keywords for the `sample` method of a sampler given as an object.
        store: Keep everything in the experiment database. The sampler `qpu` always does.
        encoding: `compact` unless set, `published`, or a plugin's name.
        accuracy: As for `encode`; 1 unless set.
        penalty: As for `encode`.
        repair: Mend samples into plans. It is on for the compact encoding.
        decompose: Use many rounds of one small QUBO each; with `calls`, use tiles.
        rounds: The most of those rounds; 1500 unless set.
        calls: The most problems that the sampler is given; 30 unless set.
        time_limit: The most seconds that those rounds take.
        reads: How many samples to draw: 1000, or 128 per round.
        schedule: The anneal in µs: 100, or 20 per round. `100@0.35+20` pauses.
        initial_sample: The id of the stored sample that a reverse anneal starts from.
        chain_strength: A number, or the rule `local`, `torque` or `scaled`.
        chain_breaks: `majority`, `discard`, `weighted-random` or `minimize-energy`.
        spin_reversals: Share the reads among this many spin-reversal transforms.
        hardware: The emulator's graph: `pegasus`, `zephyr`, or the file of a solver definition.
        emulator_model: `advantage`, which is fitted to real runs and is the default, or `thermal`.
        reduce_intersample_correlation: Let the chip rest between reads until it has forgotten each.
        readout_thermalization: Let it rest for this many µs after each read.
        noise: The emulator's error on the scaled fields and couplings, such as 0.01.
        copies: How often a whole QUBO lies on the chip, or `auto`. Each gives a read per anneal.
        dead_qubits: The number of qubits that the emulator's graph lacks.
        embedding: Which of the QUBO's embeddings to use; it seeds the search.
        embedding_timeout: The most seconds to search for it.
        budget: The most seconds of QPU time that the sampler `qpu` spends.
        wait: The most seconds to wait for its answer.
        candidates: As for `solve`, and so are `max_detour` and `max_route_circuits`.
        seed: The seed of everything random on qnet's side.
        progress: Receives each line that the command prints while it works; try `print`.

    Returns:
        The verified `plan` or None, its `status`, the decoded `samples`, and in `experiment` the
        figures of the sampler beside those of random bits and of the classical solver.

    Example:
        >>> run = anneal(read("grid:3"), sampler="sa", encoding="published", reads=100)
        >>> run.plan.cost, run.samples.reads
        (6, 100)
    """
    from annealing.core.anneal import workflow
    from annealing.core.anneal.runner import ExperimentRunner

    _require_scenario(scenario)
    options = AnnealOptions(
        sampler=_sampler_entry(sampler, sampler_parameters),
        sampling=SamplingOptions(
            reads=reads,
            schedule=schedule,
            chain_strength=chain_strength,
            chain_breaks=chain_breaks,
            spin_reversals=spin_reversals,
            noise=noise,
            copies=parse_copies(copies),
            emulator_model=emulator_model,
            reduce_intersample_correlation=reduce_intersample_correlation,
            readout_thermalization=readout_thermalization,
        ),
        seed=seed,
        candidates=_candidates(candidates, max_detour, max_route_circuits),
        encoding=encoding,
        accuracy=accuracy,
        penalty=penalty,
        repair=repair,
        initial_sample=initial_sample,
        decompose=decompose,
        rounds=rounds,
        calls=calls,
        time_limit=time_limit,
    )
    placement = placement_of(hardware, dead_qubits, embedding, embedding_timeout)
    _require_function(progress)
    say = progress or (lambda line: None)
    if not (store or options.sampler.uses_qpu):
        in_memory = ExperimentRunner(placement=placement, say=say, warn=warn_caller)
        return workflow.anneal(scenario, options, in_memory)

    from qnet_site.startup import setup

    setup()
    from annealing.services.experiments import StoringRunner
    from annealing.services.qpu import Budget

    storing = StoringRunner(placement=placement, say=say, warn=warn_caller, budget=Budget(budget))
    with storing.connected(options.sampler, wait) as runner:
        return workflow.anneal(scenario, options, runner)


def plot(scenario: Scenario, plan: Plan | None = None) -> Figure:
    """Draw a map of the scenario's fibres, and of a plan's circuits if one is given.

    Args:
        scenario: What `read` gave.
        plan: A plan of that scenario.

    Returns:
        A Plotly figure. Jupyter shows it, and its `write_html` saves it.

    Raises:
        ConsistencyError: If the plan is not a feasible one of this scenario.

    Example:
        >>> scenario = read("grid:3")
        >>> figure = plot(scenario, solve(scenario).plan)
        >>> figure.layout.title.text
        'grid:3: 6 circuits'
    """
    from plotly.graph_objects import Figure

    from experimentdb.pages.figures import plain
    from networks.core.verification import verify
    from networks.figures.maps import network_map, plan_map

    _require_scenario(scenario)
    _require_plan(plan, "plan")
    title = plain(scenario.name)
    if plan is None:
        drawn = network_map(scenario)
    else:
        verify(scenario, plan)
        drawn = plan_map(scenario, plan)
        title += f": {plan.size_in_words}"
    return Figure(drawn.drawing).update_layout(title=title, template="plotly_white")


def _require_scenario(scenario: object) -> None:
    from networks.core.scenario import Scenario

    if not isinstance(scenario, Scenario):
        given = type(scenario).__name__
        raise InputError(f"must be what qnet.read gives, not {given}", "scenario")


def _require_plan(plan: object, name: str) -> None:
    from networks.core.plan import Plan

    if plan is not None and not isinstance(plan, Plan):
        raise InputError(f"must be a Plan, such as result.plan, not {type(plan).__name__}", name)


def _candidates(name: str, max_detour: float, max_route_circuits: int) -> str:
    return named_candidates(name, Wide(max_detour, max_route_circuits))


def _require_function(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise InputError("must be a function, such as print", "progress")


def _sampler_entry(
    sampler: str | dimod.Sampler, parameters: Mapping[str, object] | None
) -> SamplerEntry:
    from annealing.core.sampling.external import entry_for, named_sampler

    parameters = {} if parameters is None else parameters
    if not (isinstance(parameters, Mapping) and all(isinstance(key, str) for key in parameters)):
        raise InputError("must be a dictionary of keywords", "sampler_parameters")
    if not isinstance(sampler, str):
        return entry_for(sampler, parameters)
    if parameters:
        raise InputError("go with a sampler that is given as an object", "sampler_parameters")
    return named_sampler(sampler, "sampler")
