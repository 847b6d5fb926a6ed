"""The two encodings: their size, their samples on the emulator, and decomposition."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from annealing.core.decomposition import Decomposer
from benchmarks.support import heading, qnet, row, scenario
from networks.core.formats.nodelink import scenario_document
from networks.core.model.problem import build_problem
from networks.core.reading import read_scenario
from networks.core.solve import solve
from qubo.core.choices import Formulation
from qubo.core.compact.dominance import reduce_routes
from qubo.core.encode import encode
from qubo.core.registry import (
    PUBLISHED,
)

_CASES = (
    ("grid-3-heavy", 5),
    ("grid-6", 5),
    ("grid-8", 5),
    ("grid-10", 5),
    ("grid-12", 2),
    ("grid-16", 1),
)


def credit() -> None:
    """How much of plain `qnet anneal` on 16 nodes is the presolve, the rounding and the sampler."""
    heading(
        "What contributes to qnet anneal on 16 nodes",
        *("Network", "Demands", "Left to the sampler", "Bits", "Direct routes"),
        *("Random bits", "Emulator", "Optimum of the rounded model", "Classical solver"),
    )
    with TemporaryDirectory() as home:
        file = Path(home) / "grid-16.json"
        file.write_text(json.dumps(scenario_document(scenario("grid-16"))))
        for name, source in (("grid:16", "grid:16"), ("grid-16", file)):
            network = read_scenario(source)
            kept = reduce_routes(build_problem(network, 1), guarded=())
            guessed, emulated = (
                json.loads(qnet("anneal", source, "--sampler", sampler, "--json", home=home)[1])
                for sampler in ("random", "emulator")
            )
            rounded = solve(network, solver="highs", accuracy=1)
            classical = solve(network).plan
            row(
                name,
                len(network.demands),
                sum(len(routes) > 1 for routes in kept.routes),
                emulated["experiment"]["logical_qubits"],
                Decomposer(build_problem(network), seed=1).start_cost,
                guessed["cost"],
                emulated["cost"],
                rounded.plan and rounded.plan.cost,
                classical and classical.cost,
            )


def main() -> None:
    credit()
    with TemporaryDirectory() as home:

        def anneal(name: str, *options: object) -> tuple[float, dict]:  # type: ignore[type-arg]
            file = Path(home) / f"{name}.json"
            file.write_text(json.dumps(scenario_document(scenario(name))))
            seconds, out = qnet("anneal", file, *options, "--json", home=home)
            return seconds, json.loads(out)["experiment"]

        heading(
            "The compact encoding on the emulator",
            "Scenario, a",
            "Published bits",
            "Compact bits",
            "Qubits on P16",
            "Feasible of 1,000",
            "Best raw",
            "Repaired",
            "Random bits, repaired",
            "Reference",
        )
        for name, accuracy in _CASES:
            bits = encode(scenario(name), Formulation(PUBLISHED, accuracy)).qubo.size
            _, found = anneal(name, "--accuracy", accuracy, "--embedding-timeout", 30)
            keys = (
                "logical_qubits",
                "physical_qubits",
                "feasible_reads",
                "best_raw_cost",
                "best_repaired_cost",
                "control_cost",
                "reference_cost",
            )
            if found.get("presolved"):
                found |= dict.fromkeys(keys[2:-1])
            row(
                f"{name}, {accuracy}",
                bits,
                *("–" if found.get(key) is None else found[key] for key in keys),
            )
        heading(
            "Decomposition on the emulator",
            "Scenario",
            "Start",
            "Result",
            "Random bits",
            "Rounds",
            "Seconds in all",
        )
        for name in ("grid-16", "nobel-germany"):
            seconds, found = anneal(name, "--decompose")
            row(
                name,
                found["start_cost"],
                found["model_cost"],
                found["control_cost"],
                found["rounds"],
                seconds,
            )
    heading("What rounding costs", "Scenario", "a = 1", "2", "3", "5", "Unrounded")
    for name in ("grid-16", "nobel-germany"):
        runs = [solve(scenario(name), accuracy=a) for a in (1, 2, 3, 5, None)]
        row(
            name,
            *(
                f"{r.plan.cost}{f' ({r.true_cost})' if r.true_cost else ''}" if r.plan else "–"
                for r in runs
            ),
        )
