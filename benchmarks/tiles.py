"""Circuits after a few calls of the emulator on a chip full of tiles, beside the controls."""

from dataclasses import replace
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from annealing.core.analysis.leads import Outcome, lead_of
from annealing.core.anneal.runner import ExperimentRunner
from annealing.core.methods.rounds import DecompositionRun, Rounds
from annealing.core.methods.tiles.search import TILE_BITS
from annealing.core.sampling.qpu_time import total
from annealing.core.settings.anneal import SamplingOptions
from annealing.core.settings.samplers import EMULATOR, SAMPLERS
from annealing.core.settings.sampling import CALLS
from benchmarks.support import heading, qnet, row, scenario
from networks.core.model.problem import build_problem

_NETWORKS = ("grid-16", "nobel-germany", "germany50")
_SEEDS = range(1, 11)


class Design(NamedTuple):
    tile_bits: int = TILE_BITS
    sampling: SamplingOptions = SamplingOptions()


_DESIGNS = {
    "Tiles of 10 bits": Design(tile_bits=10),
    "Tiles of 16 bits, as used": Design(),
    "Tiles of 40 bits": Design(tile_bits=40),
    "16 reads per call": Design(sampling=SamplingOptions(reads=16)),
    "Scaled to the full range": Design(sampling=SamplingOptions(chain_strength=0.5)),
    "Reverse anneals from the plan in force": Design(
        sampling=SamplingOptions(schedule="reverse:20@0.3+5")
    ),
}


def _run(name: str, seed: int, design: Design, calls: int = CALLS) -> DecompositionRun:
    network = scenario(name)
    sampling = design.sampling.for_tiles(SAMPLERS.get(EMULATOR), seed)
    request = Rounds(build_problem(network), sampling, calls, time_limit=600)
    return ExperimentRunner().decompose(network, replace(request, tile_bits=design.tile_bits))


def _cost(run: DecompositionRun) -> float:
    assert run.result and run.result.plan, "these networks have no limits to break"
    return run.result.plan.cost


def _controls(runs: list[DecompositionRun]) -> tuple[list[float], list[float]]:
    """The costs with random bits, and those with steepest descent."""
    return [run.controls.random or 0 for run in runs], [run.controls.descent or 0 for run in runs]


def _lead(runs: list[DecompositionRun]) -> str:
    return str(lead_of([Outcome(run.sampling.seed, _cost(run), run.controls) for run in runs]))


def measure() -> None:
    heading(
        f"Medians of ten seeds, after {CALLS} calls",
        *(
            "Scenario",
            "Direct routes",
            "After one call",
            "Emulator",
            "Random bits",
            "Steepest descent",
        ),
        *("Lead over the best control", "QPU seconds"),
    )
    for name in _NETWORKS:
        runs = [_run(name, seed, Design()) for seed in _SEEDS]
        after_one = [_cost(_run(name, seed, Design(), calls=1)) for seed in _SEEDS]
        costs = (after_one, list(map(_cost, runs)), *_controls(runs))
        medians = (f"{median(of_seeds):g}" for of_seeds in costs)
        row(name, runs[0].direct_cost, *medians, _lead(runs), total(runs[0].uses).seconds)


def designs() -> None:
    columns = ("Design", "Tiles", "Emulator", "Random bits", "Steepest descent", "Lead")
    heading("Other designs on germany50, as means of five seeds", *columns)
    for name, design in _DESIGNS.items():
        runs = [_run("germany50", seed, design) for seed in _SEEDS[:5]]
        means = (f"{mean(costs):.1f}" for costs in (list(map(_cost, runs)), *_controls(runs)))
        row(name, runs[0].tiles, *means, _lead(runs))


def whole_commands() -> None:
    heading("qnet anneal, each with an empty database", "Network", "Seconds")
    for name, mean_gbps in (("nobel-germany", 30), ("germany50", 20)):
        with TemporaryDirectory() as home:
            seconds, _ = qnet(
                "anneal", f"topohub:sndlib/{name}", "--mirror", "--mean", mean_gbps, home=home
            )
        row(name, seconds)


def main() -> None:
    measure()
    designs()
    whole_commands()
