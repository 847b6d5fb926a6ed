"""An experiment or a decomposition in the words and JSON fields that users read."""

from typing import Any

from annealing.core.methods.controls import Controls
from annealing.core.methods.experiment import Experiment
from annealing.core.methods.findings import Findings
from annealing.core.methods.rounds import DecompositionRun
from annealing.core.sampling.qpu_time import QpuUse, total
from annealing.core.settings.samplers import RANDOM, SamplerEntry
from experimentdb.core.amounts import Amount
from experimentdb.core.errors import count
from networks.core.result import Result
from qubo.core.registry import COMPACT, PUBLISHED, Formulation

Document = dict[str, Any]
"""The `experiment` of `qnet anneal --json`; docs/commands.md lists its keys."""

_ONLY_OF_WHOLE_QUBOS = (
    "submission",
    "encoding",
    "accuracy",
    "penalty",
    "best_repaired_cost",
)


def method(formulation: Formulation, bits: int, repair: bool) -> str:
    """Say in one sentence which QUBO is about to be sampled."""
    penalty = (
        "automatic penalty" if formulation.penalty is None else f"penalty {formulation.penalty:g}"
    )
    return (
        f"The method is one whole QUBO, in the {formulation.encoding} encoding "
        f"at a = {formulation.accuracy}, {penalty}, "
        f"{'with' if repair else 'without'} repair: {count(bits, 'bit')}."
    )


def cost_word(cost: Amount | None) -> str:
    return "none" if cost is None else f"{cost:,}"


def account_of(findings: Findings, repair: bool) -> list[str]:
    """What the sampler achieved, beside the reference and the control."""
    if findings.presolved:
        return advice(findings) + ([f"page {findings.page}"] if findings.page else [])
    raw = (
        f"{findings.label}: {findings.feasible_reads:,} of {findings.requested_reads:,} raw reads "
        f"feasible, the best costs {cost_word(findings.best_raw_cost)} "
        f"(reference {cost_word(findings.reference_cost)})"
    )
    if findings.copies > 1:
        raw += f", from {findings.copies:,} copies on the chip"
    lines = [_with_page(raw, findings.page)]
    if repair:
        lines.append(
            f"after repair the best costs {cost_word(findings.best_repaired_cost)}; "
            f"the same repair makes {cost_word(findings.control_cost)} of random bits"
        )
    # Without a plan, the advice is given as the result's reasons.
    has_plan = findings.cost(repair) is not None
    return lines + (advice(findings) if has_plan else [])


def account_of_decomposition(run: DecompositionRun) -> list[str]:
    if not run.bits:
        return [_with_page("every demand has only one route, so nothing was sampled", run.page)]
    end = run.result.plan.cost if run.result and run.result.plan else None
    if run.tiles and not run.rounds and not run.stopped:
        return [
            _with_page(f"direct routes give {cost_word(end)}, and no tiles were sampled", run.page)
        ]
    use = total(run.uses)
    work = count(len(run.rounds), "round")
    if run.tiles:
        work = f"{count(use.calls, 'call')} of {count(run.tiles, 'tile')}"
    time = "of QPU time" if run.sampling.sampler.uses_qpu else "on an Advantage2, by estimate"
    outcome = (
        f"{run.sampling.sampler.label}: from {cost_word(run.start_cost)} to {cost_word(end)} "
        f"in {work} ({use.seconds:.3g} s {time})"
    )
    controls = (
        f"in its place, random bits reach {cost_word(run.controls.random)} and steepest descent "
        f"{cost_word(run.controls.descent)}"
    )
    if (reference := run.request.reference) and reference.plan:
        controls += f"; the classical solver finds {reference.plan.cost:,}"
    return [outcome, _with_page(controls, run.page)]


def account_of_controls(controls: Controls) -> str:
    return (
        f"on the true demands, direct routes give {cost_word(controls.direct)}, random bits "
        f"{cost_word(controls.random)} and steepest descent {cost_word(controls.descent)}"
    )


def use_and_controls(use: QpuUse, controls: Controls) -> Document:
    return {"calls": use.calls, "qpu_seconds": use.seconds, "controls": controls._asdict()}


def _with_page(line: str, page: str) -> str:
    return f"{line}; page {page}" if page else line


def result_of(experiment: Experiment, repair: bool) -> Result:
    """The experiment's plan, or why it has none."""
    if result := experiment.repaired if repair else experiment.raw:
        return result
    findings = experiment.findings
    reference = experiment.true_reference
    reasons = reference.reasons if reference.lower_bound is None else advice(findings)
    return Result(
        None,
        reference.lower_bound,
        findings.seconds,
        findings.label,
        reasons=tuple(reasons),
        candidates=experiment.formulation.candidates,
    )


def advice(findings: Findings) -> list[str]:
    """What to try where no read was feasible, or where there was nothing to sample."""
    if findings.presolved:
        return [
            "the classical presolve leaves every demand one route, so the QUBO has no bits and no "
            "sampler had a part in the result",
            "for something to sample, try a higher --accuracy or --encoding published",
        ]
    if findings.feasible_reads:
        return []
    lost = findings.requested_reads - findings.reads
    fact = f"none of the {findings.requested_reads:,} reads is feasible"
    if lost:
        fact += f"; {lost:,} had broken chains and were discarded"
    elif findings.submission:
        fact += "; all are stored"
    return [fact, _what_to_try(findings)]


def _what_to_try(findings: Findings) -> str:
    if findings.reference_is_impossible:
        return "no plan exists on the rounded demands; try a higher --accuracy"
    if findings.sampler.name == RANDOM:
        return "that is expected of random guessing, which is only a baseline"
    if not findings.schedule:
        return "try more reads, another --penalty, or other settings of the sampler"
    if findings.encoding == COMPACT:
        return "try a lower --accuracy, a longer --schedule, --sampler sa or --decompose"
    if findings.encoding == PUBLISHED and findings.sampler.embedded:
        return (
            "the published QUBO is very hard once embedded, as it was on hardware; "
            "try --encoding compact, --repair, --sampler sa, more --reads, a longer --schedule, "
            "or another --penalty or --chain-strength"
        )
    return "try more --reads, a longer --schedule or a higher --penalty"


def no_samples(sampler: SamplerEntry, bits: int) -> Document:
    """The fields that every experiment's document has."""
    return {
        "sampler": sampler.name,
        "quantum": sampler.quantum,
        "logical_qubits": bits,
        "physical_qubits": None,
        "reads": 0,
        "feasible_reads": 0,
        "best_raw_cost": None,
        "model_cost": None,
        "method": None,
    }


def decomposition_document(run: DecompositionRun) -> Document:
    """A round's reads are moves and not plans, so none has a raw cost."""
    plan = run.result.plan if run.result else None
    reference = run.request.reference
    strength = run.sampling.chain_strength
    # A program that reads the keys of a whole QUBO finds them, whichever method was chosen.
    of_whole = dict.fromkeys(_ONLY_OF_WHOLE_QUBOS) | {
        "qpu_problems": [],
        "repair": False,
        "presolved": not run.bits,
    }
    return (
        no_samples(run.sampling.sampler, run.bits)
        | of_whole
        | {
            "schedule": str(run.sampling.schedule),
            "decomposition": run.decomposition,
            "physical_qubits": run.physical_qubits,
            "reads": run.reads,
            "feasible_reads": None,
            "model_cost": plan.cost if plan else None,
            "chain_strength": strength if isinstance(strength, float) else None,
            "chain_break_fraction": run.chain_break_fraction,
            "rounds": len(run.rounds),
            "stopped": run.stopped,
            "start_cost": run.start_cost,
            "control_cost": run.random.lowest_cost,
            "reference_cost": reference.plan.cost if reference and reference.plan else None,
            "emulator_model": run.sampling.emulator_model,
            "method": "tiles" if run.tiles else "rounds",
            "tiles": run.tiles,
            **use_and_controls(total(run.uses), run.controls),
        }
    )


def experiment_document(findings: Findings, repair: bool) -> Document:
    return {
        "submission": findings.submission,
        "sampler": findings.sampler.name,
        "quantum": findings.sampler.quantum,
        "encoding": findings.encoding,
        "accuracy": findings.accuracy,
        "penalty": findings.penalty or "auto",
        "schedule": findings.schedule,
        "logical_qubits": findings.logical_qubits,
        "physical_qubits": findings.physical_qubits,
        "chain_strength": findings.chain_strength,
        "chain_break_fraction": findings.chain_break_fraction,
        "reads": 0 if findings.presolved else findings.reads,
        "feasible_reads": 0 if findings.presolved else findings.feasible_reads,
        "best_raw_cost": findings.best_raw_cost,
        "repair": repair,
        "model_cost": findings.cost(repair),
        "best_repaired_cost": findings.best_repaired_cost,
        "control_cost": findings.control_cost,
        "reference_cost": findings.reference_cost,
        "qpu_problems": findings.qpu_problems,
        "presolved": findings.presolved,
        "emulator_model": findings.emulator_model,
        "method": "whole",
        "copies": findings.copies,
    }
