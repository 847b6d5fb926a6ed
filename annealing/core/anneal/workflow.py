"""One anneal, from a scenario to a verified plan. The command line and `qnet.anneal` both run it.

A user who chooses an encoding, an accuracy or a penalty gets that whole QUBO. Otherwise the chip is
filled with tiles, which work on the true demands at any size. Only a network as small as the paper's
is first tried whole. With `--decompose` or `--rounds`, each round is one small QUBO instead.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import TypeVar

from annealing.core.anneal import reports
from annealing.core.anneal.limits import run_with_limits
from annealing.core.anneal.run import Run
from annealing.core.anneal.runner import Estimate, ExperimentRunner
from annealing.core.anneal.unused_options import warnings_of_unused
from annealing.core.methods.controls import Controls
from annealing.core.methods.decomposition import complete, direct_cost, least_cost, round_structure
from annealing.core.methods.experiment import Experiment
from annealing.core.methods.findings import Findings
from annealing.core.methods.rounds import Rounds, rounds_within
from annealing.core.methods.tiles.search import LOGICAL_BITS, TILE_BITS
from annealing.core.methods.whole_controls import controls_of
from annealing.core.sampling.qpu_time import QpuUse, on_advantage2, total
from annealing.core.sampling.timing import Stopwatch
from annealing.core.settings.anneal import AnnealOptions
from annealing.core.settings.sampling import CALLS, Sampling, check_reads
from experimentdb.core.amounts import Amount
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import InputError, count
from networks.core.basics.caps import TooLarge
from networks.core.model.problem import Problem, build_problem
from networks.core.result import Result, Status
from networks.core.scenario import Scenario
from networks.core.solvers.bounds import obstacles
from qubo.core.embedding.fit import require_chance, what_would_fit
from qubo.core.embedding.layout import NoEmbedding
from qubo.core.embedding.tiling import repeated
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.hardware.placement import EMBEDDING_SECONDS
from qubo.core.penalties import unproven
from qubo.core.registry import PUBLISHED, Formulation

_DEMANDS_OF_THE_PAPER = 6

Outcome = TypeVar("Outcome")


def anneal(scenario: Scenario, options: AnnealOptions, runner: ExperimentRunner) -> Run:
    """Sample the scenario as the options say, and give the best verified plan."""
    stopwatch = Stopwatch()
    with stopwatch.running():
        run = _Workflow(scenario, options, runner).run()
    result = replace(run.result, seconds=stopwatch.seconds, candidates=options.candidates)
    return replace(run, result=result)


def estimate(
    scenario: Scenario, options: AnnealOptions, runner: ExperimentRunner
) -> Estimate | Run:
    """What `anneal` would take; or its outcome, where that is known without sampling."""
    return _Workflow(scenario, options, runner).estimate()


class _Workflow:
    def __init__(
        self, scenario: Scenario, options: AnnealOptions, runner: ExperimentRunner
    ) -> None:
        self.scenario = scenario
        self.options = options = options.suited_to(scenario)
        self.runner = runner
        self.sampler = options.sampler
        self._uses: list[QpuUse] = []
        """What the whole QUBOs have taken so far."""
        runner.begin(scenario, options)
        for warning in warnings_of_unused(options, runner.placement):
            runner.warn(warning)
        if options.spends_calls and self._most_calls < self._calls_per_round:
            raise InputError(
                f"so many reads or spin reversals take {self._calls_per_round:,} calls at a time",
                "--calls",
            )

    @cached_property
    def _calls_per_round(self) -> int:
        return on_advantage2(LOGICAL_BITS, self.options.round_sampling()).calls

    @property
    def _most_calls(self) -> int:
        return self.options.calls or max(CALLS, self._calls_per_round)

    @property
    def _starts_whole(self) -> bool:
        if self.options.decompose:
            return False
        is_tiny = len(self.scenario.demands) <= _DEMANDS_OF_THE_PAPER
        return self.options.wants_whole or is_tiny or not self.options.uses_tiles

    def run(self) -> Run:
        if not self._starts_whole:
            return self._in_rounds()
        whole = self._if_it_fits(self._sample_whole)
        if whole and not self._rounds_may_help(whole):
            return whole
        if whole and not whole.plan:
            self.runner.say("No sample of the whole QUBO gave a plan.")
        self._announce_rounds()
        decomposed = self._in_rounds()
        return self._better_of(whole, decomposed) if whole else decomposed

    def _better_of(self, whole: Run, decomposed: Run) -> Run:
        """Either way, the run is charged with all calls, and compared with the controls of both."""
        best = decomposed
        if whole.plan and not (decomposed.plan and decomposed.plan.cost < whole.plan.cost):
            self.runner.say(
                f"The whole QUBO's plan stays the best, "
                f"with {whole.plan.size_in_words} on the true demands."
            )
            best = whole
        first, second = (Controls(**run.experiment["controls"]) for run in (whole, decomposed))
        use = QpuUse(decomposed.experiment["calls"], decomposed.experiment["qpu_seconds"])
        in_all = reports.use_and_controls(use, first.best_with(second))
        return replace(best, experiment=best.experiment | in_all)

    def estimate(self) -> Estimate | Run:
        """Where tiles may follow a whole QUBO, their calls are included."""
        whole = self._if_it_fits(self._estimate_whole) if self._starts_whole else None
        if isinstance(whole, Run):
            return whole
        problem = self._true_problem
        if whole and (not self.options.spends_calls or _is_solved(problem)):
            return whole
        if self._starts_whole and not whole:
            self._announce_rounds()
        if whole:
            self._uses.append(QpuUse(max(whole.qpu_problems, 1), whole.qpu_seconds))
        request = self._rounds()
        per_round = self._estimate_round(request)
        return replace(
            per_round,
            reads=per_round.reads * request.most + (whole.reads if whole else 0),
            qpu_problems=per_round.qpu_problems * request.most
            + (whole.qpu_problems if whole else 0),
            qpu_seconds=round(per_round.qpu_seconds * request.most + total(self._uses).seconds, 6),
        )

    @cached_property
    def _true_problem(self) -> Problem:
        return build_problem(self.scenario, None, self.options.candidates)

    def _if_it_fits(self, work: Callable[[Formulation, Encoding], Outcome]) -> Outcome | Run | None:
        """Do the work on the whole QUBO. Give None if it does not fit and rounds should follow."""
        try:
            formulation, encoded = self._whole_qubo()
            if proof := obstacles(encoded.problem.unrounded):
                return self._without_samples(proof, lower_bound=None, bits=encoded.qubo.size)
            self.runner.say(reports.method(formulation, encoded.qubo.size, self.options.repairs))
            for warning in unproven(encoded.weights, encoded.thresholds):
                self.runner.warn(warning)
            return work(formulation, encoded)
        except (NoEmbedding, TooLarge) as reason:
            if not (self.options.chooses_qubo or self.sampler.is_unbudgeted):
                self.runner.say(f"The whole QUBO does not fit: {reason}.")
                return None
            if isinstance(reason, TooLarge):
                raise
            chip = self.runner.chip_for(self.sampler)
            reasons = [str(reason), what_would_fit(self.scenario, formulation, chip)]
            self.runner.say(f"It does not fit the chip: {'; '.join(reasons)}.")
            return self._without_samples(reasons, lower_bound=0, bits=encoded.qubo.size)

    def _whole_qubo(self) -> tuple[Formulation, Encoding]:
        formulation = self.options.formulation()
        encoded = encode(self.scenario, formulation)
        needs_bits = self.sampler.uses_qpu or self.options.has_copies
        if needs_bits and not self.options.encoding and not encoded.qubo.size:
            self.runner.say(
                "The compact QUBO of this network has no bits, so the chip gets the published one."
            )
            formulation = self.options.formulation(PUBLISHED)
            encoded = encode(self.scenario, formulation)
        return formulation, encoded

    def _checked_sampling(
        self, formulation: Formulation, encoded: Encoding
    ) -> tuple[Sampling, Bits | None]:
        """How the whole QUBO is sampled, and the stored sample that it starts from, if any.

        Whatever can be known to go wrong is raised here, before anything is sent or stored.
        """
        sampling = self.options.whole_sampling(formulation.encoding)
        structure = encoded.qubo.structure
        check_reads(structure.size, sampling.reads)
        start = None
        if self.options.initial_sample is not None:
            start = self.runner.stored_sample(self.options.initial_sample, encoded, sampling)
        if self.sampler.embedded and self.runner.placement.timeout <= EMBEDDING_SECONDS:
            chip = self.runner.chip_for(self.sampler)
            if self.runner.known_qubits(structure, chip) is None:
                require_chance(structure, chip)
        return sampling, start

    def _estimate_whole(self, formulation: Formulation, encoded: Encoding) -> Estimate:
        sampling, _ = self._checked_sampling(formulation, encoded)
        return self.runner.estimate(encoded.qubo.structure, sampling)

    def _sample_whole(self, formulation: Formulation, encoded: Encoding) -> Run:
        sampling, start = self._checked_sampling(formulation, encoded)
        self.runner.estimate(encoded.qubo.structure, sampling)  # It refuses what a QPU would.
        repair = self.options.repairs
        limited = run_with_limits(self.runner, encoded, formulation, sampling, start)
        most = None
        if self.options.spends_calls:
            most = max(rounds_within(self._most_calls, sampling), 1)
        experiments = list(islice(limited, most))
        self._uses = [_use_of(experiment.findings, sampling) for experiment in experiments]
        best = _best_of(experiments, repair)
        for line in reports.account_of(best.findings, repair):
            self.runner.say(line)
        qubits = best.findings.physical_qubits
        self._say_qpu_time(
            self.runner.estimate(best.encoded.qubo.structure, sampling, qubits), calls=1
        )
        run = run_of(self.scenario, best, repair)
        controls = controls_of(
            best.encoded, sampling.reads * best.findings.copies, sampling.seed, repair
        )
        if not best.findings.presolved:
            self.runner.say(reports.account_of_controls(controls))
        return replace(
            run, experiment=run.experiment | reports.use_and_controls(total(self._uses), controls)
        )

    def _rounds_may_help(self, run: Run) -> bool:
        if self.options.spends_calls:
            is_least = run.plan is not None and run.plan.cost == least_cost(self._true_problem)
            return not is_least and run.status is not Status.INFEASIBLE
        # A quantum computer that has been paid for its samples is not paid again unasked.
        may_go_on = not (self.options.chooses_qubo or self.sampler.quantum)
        return may_go_on and self.options.repairs and run.status is Status.UNKNOWN

    def _announce_rounds(self) -> None:
        if not self.options.uses_tiles:
            self.runner.say(
                "Going on by decomposition, on the true demands, "
                f"for up to {self.options.most_rounds:,} rounds or {self.options.time_limit:g} s."
            )

    def _rounds(self) -> Rounds:
        options = self.options
        sampling = options.round_sampling()
        if not options.uses_tiles:
            return Rounds(self._true_problem, sampling, options.most_rounds, options.time_limit)
        calls_left = max(self._most_calls - total(self._uses).calls, 0)
        rounds = rounds_within(calls_left, sampling)
        return Rounds(self._true_problem, sampling, rounds, options.time_limit, tile_bits=TILE_BITS)

    def _estimate_round(self, request: Rounds) -> Estimate:
        """This also raises whatever a QPU would refuse."""
        if not request.tile_bits:
            return self.runner.estimate(round_structure(request.problem), request.sampling)
        tile = complete(request.tile_bits)
        if not self.sampler.embedded:
            return self.runner.estimate(repeated(tile, request.tiles), request.sampling)
        self.runner.estimate(tile, request.sampling)  # Bad settings need not wait for the tiling.
        chains = self.runner.tiling(tile, self.sampler)
        structure = repeated(tile, len(chains) // tile.size)
        return self.runner.estimate(structure, request.sampling, qubits=sum(map(len, chains)))

    def _in_rounds(self) -> Run:
        problem = self._true_problem
        if proof := obstacles(problem):
            return self._without_samples(proof, lower_bound=None, bits=0)
        request = self._rounds()
        per_round = self._estimate_round(request)
        check_reads(per_round.logical_qubits, request.sampling.reads)
        reference = self.runner.reference(self.scenario, self.options.candidates)
        if reference.lower_bound is None:
            return self._without_samples(list(reference.reasons), lower_bound=None, bits=0)
        if request.tile_bits and request.most:
            tiles = count(per_round.logical_qubits // request.tile_bits, "tile")
            self.runner.say(
                f"The method is tiles: up to {count(request.most, 'round')} on the true demands, "
                f"each of {tiles} with {request.tile_bits} bits."
            )
        done = self.runner.decompose(self.scenario, replace(request, reference=reference))
        if done.stopped:
            self.runner.warn(f"it ended early: {done.stopped}")
        for line in reports.account_of_decomposition(done):
            self.runner.say(line)
        self._say_qpu_time(per_round, len(done.rounds))
        advice = (
            f"no round met the limits; try more {'--calls' if request.tile_bits else '--rounds'}"
        )
        result = done.result or Result(
            None, reference.lower_bound, 0, self.sampler.label, reasons=(advice,)
        )
        in_all = reports.use_and_controls(total(self._uses + done.uses), done.controls)
        return Run(self.scenario, result, reports.decomposition_document(done) | in_all)

    def _say_qpu_time(self, one: Estimate, calls: int) -> None:
        """After a rehearsal on a solver's definition, say what the solver itself would need."""
        if self.sampler.emulated and (chip := self.runner.placement.definition):
            self.runner.say(
                f"On {chip.name} itself this would take {count(one.qpu_problems * calls, 'problem')} "
                f"and about {one.qpu_seconds * calls:.3g} s of QPU time."
            )

    def _without_samples(self, reasons: list[str], lower_bound: Amount | None, bits: int) -> Run:
        """Return a run without a plan. A lower bound of None says that no plan can exist."""
        result = Result(None, lower_bound, 0, self.sampler.label, reasons=tuple(reasons))
        nothing = reports.use_and_controls(
            total(self._uses), Controls(direct_cost(self._true_problem), None, None)
        )
        return Run(self.scenario, result, reports.no_samples(self.sampler, bits) | nothing)


def _is_solved(problem: Problem) -> bool:
    """Whether direct routes are as cheap as any plan can be."""
    return direct_cost(problem) == least_cost(problem)


def _use_of(findings: Findings, sampling: Sampling) -> QpuUse:
    if findings.qpu_problems:
        return QpuUse(len(findings.qpu_problems), findings.seconds)
    return on_advantage2(findings.physical_qubits or findings.logical_qubits, sampling)


def run_of(scenario: Scenario, experiment: Experiment, repair: bool) -> Run:
    """The outcome of one experiment, as users get it."""
    return Run(
        scenario,
        reports.result_of(experiment, repair),
        reports.experiment_document(experiment.findings, repair),
        experiment,
    )


def _best_of(experiments: list[Experiment], repair: bool) -> Experiment:
    """The one whose plan is cheapest on the rounded demands; of equals, the last."""

    def cost(experiment: Experiment) -> float:
        found = experiment.findings.cost(repair)
        return math.inf if found is None else found

    return min(reversed(experiments), key=cost)
