"""The two encodings: their size, their samples on the emulator, and decomposition."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.support import heading, qnet, row, scenario
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.result import Result
from networks.core.solve import solve
from qubo.core.encode import encode
from qubo.core.registry import PUBLISHED, Formulation

_CASES = (
    ("grid-3-heavy", 5),
    ("grid-6", 5),
    ("grid-8", 5),
    ("grid-10", 5),
    ("grid-12", 2),
    ("grid-16", 1),
)
"""The scenarios and accuracies on which the compact encoding is sampled."""


def _scenario_file(name: str, folder: str) -> Path:
    file = Path(folder) / f"{name}.json"
    file.write_text(json.dumps(scenario_document(scenario(name))))
    return file


def _anneal(*arguments: object, home: str) -> tuple[float, dict[str, Any]]:
    """Run `qnet anneal`, and return its wall time and its JSON document."""
    seconds, out = qnet("anneal", *arguments, "--json", home=home)
    return seconds, json.loads(out)


def compact_encoding(home: str) -> None:
    heading(
        "The compact encoding on the emulator",
        "Scenario, a",
        "Published bits",
        "Compact bits",
        "Qubits on Pegasus P16",
        "Feasible reads of 1,000",
        "Best raw",
        "Best repaired",
        "Random bits, repaired",
        "Reference",
    )
    sampled_keys = ("feasible_reads", "best_raw_cost", "best_repaired_cost", "control_cost")
    keys = ("logical_qubits", "physical_qubits", *sampled_keys, "reference_cost")
    for name, accuracy in _CASES:
        published_bits = encode(scenario(name), Formulation(PUBLISHED, accuracy)).qubo.size
        file = _scenario_file(name, home)
        _, document = _anneal(file, "--accuracy", accuracy, "--embedding-timeout", 30, home=home)
        experiment = document["experiment"]
        if experiment.get("presolved"):  # The presolve left nothing to sample.
            experiment |= dict.fromkeys(sampled_keys)
        cells = ("–" if experiment.get(key) is None else experiment[key] for key in keys)
        row(f"{name}, {accuracy}", published_bits, *cells)


def decomposition(home: str) -> None:
    heading(
        "Decomposition on the emulator",
        "Scenario",
        "Cost at the start",
        "Cost at the end",
        "Cost of the control",
        "Rounds",
        "Seconds in all",
    )
    keys = ("start_cost", "model_cost", "control_cost", "rounds")
    for name in ("grid-16", "nobel-germany"):
        seconds, document = _anneal(_scenario_file(name, home), "--decompose", home=home)
        row(name, *(document["experiment"][key] for key in keys), seconds)


def rounding() -> None:
    heading("What rounding costs", "Scenario", "a = 1", "a = 2", "a = 3", "a = 5", "Unrounded")
    for name in ("grid-16", "nobel-germany"):
        results = [solve(scenario(name), accuracy=accuracy) for accuracy in (1, 2, 3, 5, None)]
        row(name, *map(_costs_in_words, results))


def _costs_in_words(result: Result) -> str:
    """Give the cost for rounded demands, and in brackets that of the same routes for true ones."""
    if not result.plan:
        return "–"
    return f"{result.plan.cost} ({result.true_cost})" if result.true_cost else str(result.plan.cost)


def main() -> None:
    with TemporaryDirectory() as home:
        compact_encoding(home)
        decomposition(home)
    rounding()
