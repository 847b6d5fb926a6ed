"""Fits the emulator's advantage model to recorded runs of real hardware, and checks it on others.

`emulator.fit` prints the parameters for annealing/core/samplers/emulator/advantage.py. `emulator.accuracy`
measures those that are there, and draws docs/emulator.svg. `emulator.parts` fits the model again
with one part removed or added.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np

from annealing.core.samplers import EmulatorSampler
from annealing.core.samplers.base import Spins, spins_in
from annealing.core.samplers.emulator.advantage import (
    FITTED,
    Anneal,
    Physics,
    anneal_like_advantage,
)
from annealing.core.samplers.emulator.energy_scales import ADVANTAGE
from benchmarks.emulator_plot import draw_predictions
from benchmarks.recorded_runs import (
    RUNS_FILE,
    Call,
    Emulator,
    Prediction,
    predict,
    recorded_runs,
    short_and_long,
)
from benchmarks.support import heading, row
from experimentdb.core.arrays import Floats

_FIT_EMBEDDINGS = range(1, 5)
_CHECK_EMBEDDINGS = range(1, 7)
_FIRST_GUESS = Physics(
    temperature_mk=14,
    tunnelling_per_us=3000,
    cluster_reach=0.8,
    sweep_exponent=0.25,
    susceptibility=-0.04,
    flux_bias=0.1,
    flux_sharing=0.5,
    rest_us=300,
)
_STEPS = {
    "temperature_mk": 0.08,
    "tunnelling_per_us": 0.6,
    "cluster_reach": 0.25,
    "sweep_exponent": 0.3,
    "susceptibility": 0.15,
    "flux_bias": 0.2,
    "flux_sharing": 0.4,
    "rest_us": 0.6,
}
"""For each parameter, a change of its logarithm whose effect stands out from the sampling noise."""
_SUMMARY = (
    "Median error",
    "Within 1.5× (%)",
    "Worst",
    "Worse at 1,000 µs, as on hardware",
    "Wrongly worse",
)

EmulatorOf = Callable[[Physics], Emulator]


def advantage(physics: Physics, noise: float = 0.0, memory: float = 0.0) -> Emulator:
    """`noise` and `memory` are parts that the model does not have, since they do not help."""

    def emulate(call: Call, anneal_us: float, reads: int) -> Spins:
        anneal = Anneal([[0, 0], [anneal_us, 1]], ADVANTAGE)
        model = call.scaled
        random = np.random.default_rng(call.seed)
        model = model._replace(h=model.h + random.normal(0, noise, len(model.h)))
        if memory:
            # Each qubit is pulled towards its mean spin in the reads before.
            earlier = anneal_like_advantage(model, anneal, 4, call.seed + 1, physics).mean(axis=0)
            pull = memory * anneal_us / (anneal_us + physics.rest_us)
            model = model._replace(h=model.h - pull * earlier)
        return anneal_like_advantage(model, anneal, reads, call.seed, physics)

    return emulate


def as_users_get_it(model: str) -> Emulator:
    sampler = EmulatorSampler(model=model)

    def emulate(call: Call, anneal_us: float, reads: int) -> Spins:
        points = [[0.0, 0.0], [anneal_us, 1.0]]
        answer = sampler.sample(
            call.bqm, num_reads=reads, anneal_schedule=points, seed=call.seed + 2
        )
        return spins_in(answer, list(call.bqm.variables))

    return emulate


def _misfits(emulator: Emulator) -> Floats:
    """Return what the fit makes small, all as logarithms of ratios to the hardware.

    They are each run's residual, each QUBO's change from 10 to 1,000 µs, and a little of the share
    of broken chains. The few QUBOs that got worse with time count double, or the rest would outvote them.
    """
    runs = [run for run in recorded_runs() if run.is_fitted]
    predictions = [predict(emulator, run, _FIT_EMBEDDINGS) for run in runs]
    breaks = [
        (one.chain_break_fraction + 1e-3) / (one.run.chain_break_fraction + 1e-3)
        for one in predictions
    ]
    changes = [
        (long.log_ratio - short.log_ratio) * (2 if long.run.residual > short.run.residual else 1)
        for short, long in short_and_long(predictions)
    ]
    return np.concatenate(
        [
            [one.log_ratio for one in predictions],
            changes,
            0.1 * np.log(breaks),
        ]
    )


def fitted(
    emulator_of: EmulatorOf, start: Physics, steps: Mapping[str, float], rounds: int
) -> Physics:
    """Fit by damped Gauss-Newton steps. The slopes are taken over wide steps, because of the noise."""

    def physics_at(position: Floats) -> Physics:
        factors = np.exp(position * list(steps.values()))
        values = {
            name: getattr(start, name) * float(f) for name, f in zip(steps, factors, strict=True)
        }
        return replace(start, **values)

    def misfits_at(position: Floats) -> Floats:
        return _misfits(emulator_of(physics_at(position)))

    position = np.zeros(len(steps))
    misfits = misfits_at(position)
    for number in range(rounds):
        side = (-1) ** number
        probes = position + side * np.eye(len(steps))
        slopes = side * np.array([misfits_at(probe) - misfits for probe in probes]).T
        tried = [(position, misfits)]
        for damping in (0.02, 0.15, 1):
            step = -np.linalg.solve(
                slopes.T @ slopes + damping * np.eye(len(steps)), slopes.T @ misfits
            )
            moved = position + step / max(1, np.abs(step).max() / 3)
            tried.append((moved, misfits_at(moved)))
        position, misfits = min(tried, key=lambda pair: pair[1] @ pair[1])
    return physics_at(position)


def _summary(predictions: list[Prediction]) -> list[object]:
    errors = np.exp(np.abs([one.log_ratio for one in predictions]))
    predicted_worse: dict[bool, list[bool]] = {True: [], False: []}
    for short, long in short_and_long(predictions):
        predicted_worse[long.run.residual > short.run.residual].append(
            long.residual > short.residual
        )
    return [
        f"{np.median(errors):.2f}",
        round(100 * (errors <= 1.5).mean()),
        f"{errors.max():.2f}",
        *(f"{sum(worse)} of {len(worse)}" for worse in predicted_worse.values()),
    ]


def fit() -> None:
    physics = fitted(advantage, _FIRST_GUESS, _STEPS, rounds=6)
    heading("The fitted parameters", "Parameter", "Value")
    for name, value in asdict(physics).items():
        row(name, f"{value:.3g}")


def accuracy() -> None:
    heading("The emulator against an Advantage", "Model", "Runs", *_SUMMARY)
    by_model = {}
    for model in ("advantage", "thermal"):
        emulator = as_users_get_it(model)
        effort = 4 if model == "advantage" else 1  # The thermal model is slow at 1,000 µs.
        by_model[model] = [
            predict(emulator, run, _CHECK_EMBEDDINGS, effort) for run in recorded_runs()
        ]
        for kind, is_fitted in (("left out of the fit", False), ("in the fit", True)):
            chosen = [one for one in by_model[model] if one.run.is_fitted == is_fitted]
            row(model, f"{len(chosen)} {kind}", *_summary(chosen))
    draw_predictions(by_model, Path(__file__).parents[1] / "docs" / "emulator.svg")


def parts() -> None:
    """Each variant starts from the fitted parameters, and is fitted again in those that it has."""
    variants: dict[str, tuple[dict[str, float], EmulatorOf]] = {
        "As it is": ({}, advantage),
        "Without clusters that tunnel": ({"cluster_reach": 1e-9}, advantage),
        "Without the susceptibility": ({"susceptibility": 0}, advantage),
        "Without the flux bias": ({"flux_bias": 0, "flux_sharing": 0, "rest_us": 1}, advantage),
        "With flux biases that neighbours do not share": ({"flux_sharing": 0}, advantage),
        "With a pull of 0.1 towards earlier reads in its place": (
            {"flux_bias": 0, "flux_sharing": 0},
            partial(advantage, memory=0.1),
        ),
        "With a fixed error of 0.02 on each h as well": ({}, partial(advantage, noise=0.02)),
    }
    heading("The model's parts, on the runs left out of the fit", "Model", *_SUMMARY)
    left_out = [run for run in recorded_runs() if not run.is_fitted]
    for name, (fixed, emulator_of) in variants.items():
        steps = {parameter: step for parameter, step in _STEPS.items() if parameter not in fixed}
        physics = fitted(emulator_of, replace(FITTED, **fixed), steps, rounds=2)
        row(
            name,
            *_summary(
                [predict(emulator_of(physics), run, _CHECK_EMBEDDINGS, 2) for run in left_out]
            ),
        )


def main() -> None:
    if not RUNS_FILE.exists():
        print("\nThe emulator's benchmark is skipped: it needs ../shared/hardware.")
        return
    fit()
    accuracy()
    parts()
