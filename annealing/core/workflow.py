"""One anneal, from a scenario to a verified plan. The command line and `qnet.anneal` both run it.

The whole QUBO is sampled where it fits the sampler. Where it does not, and the user has not asked
for a particular QUBO, the scenario is decomposed into rounds of small ones.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import TypeVar

from annealing.core import reports
from annealing.core.decomposition import round_structure
from annealing.core.experiment import Experiment
from annealing.core.external import keywords_of, takes_schedule
from annealing.core.limits import run_with_limits
from annealing.core.options import AnnealOptions
from annealing.core.rounds import Rounds
from annealing.core.run import Run
from annealing.core.runner import Estimate, ExperimentRunner
from annealing.core.settings import NO_DELAYS, Sampling, check_reads
from experimentdb.core.arrays import Bits
from experimentdb.core.errors import count
from networks.core.model.caps import TooLarge
from networks.core.model.problem import build_problem
from networks.core.result import Result, Status
from networks.core.scenario import Scenario
from networks.core.solvers.bounds import counting_bound, obstacles
from qubo.core.choices import EMBEDDING_SECONDS, Formulation
from qubo.core.embedding import NoEmbedding
from qubo.core.encode import encode
from qubo.core.encoding import Encoding
from qubo.core.fit import require_chance, what_would_fit
from qubo.core.penalties import unproven
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import PUBLISHED

Outcome = TypeVar("Outcome")


def anneal(scenario: Scenario, options: AnnealOptions, runner: ExperimentRunner) -> Run:
    """Sample the scenario as the options say, and give the best verified plan."""
    began = perf_counter()
    run = _Workflow(scenario, options, runner).run()
    seconds = perf_counter() - began
    return replace(run, result=replace(run.result, seconds=seconds, candidates=options.candidates))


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
        self.options = options
        self.runner = runner
        self.sampler = options.sampler
        runner.begin(scenario, options)
        if options.decompose and (options.chooses_qubo or options.repair is not None):
            runner.warn(
                "--decompose has no use for an encoding, accuracy, penalty, repair or initial sample"
            )
        if runner.placement.definition and not self.sampler.emulated:
            runner.warn(
                f"only the emulator uses the file of --hardware, and not {self.sampler.label}"
            )
        if unused := _unused_by_external_sampler(options):
            runner.warn(f"{self.sampler.label} has no use for {', '.join(unused)}")
        if self.sampler.built_in and _ignores_rests(options):
            runner.warn(
                "only the QPU and the emulator's advantage model rest between reads; "
                "this run, and any QPU time that it states, is without rests"
            )

    def run(self) -> Run:
        if self.options.decompose:
            return self._in_rounds()
        run = self._if_it_fits(self._sample_whole)
        if run and not self._rounds_may_help(run):
            return run
        if run:
            self.runner.say("No sample of the whole QUBO gave a plan.")
        self._announce_rounds()
        return self._in_rounds()

    def estimate(self) -> Estimate | Run:
        if not self.options.decompose:
            if answer := self._if_it_fits(self._estimate_whole):
                return answer
            self._announce_rounds()
        problem = build_problem(self.scenario, None, self.options.candidates)
        structure = round_structure(problem)
        per_round = self.runner.estimate(structure, self.options.round_sampling())
        rounds = self.options.rounds
        return replace(
            per_round,
            reads=per_round.reads * rounds,
            qpu_problems=per_round.qpu_problems * rounds,
            qpu_seconds=round(per_round.qpu_seconds * rounds, 6),
        )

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
        if self.sampler.uses_qpu and not self.options.encoding and not encoded.qubo.size:
            self.runner.say(
                "The compact QUBO of this network has no bits, so the QPU gets the published one."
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
        experiments = list(run_with_limits(self.runner, encoded, formulation, sampling, start))
        best = _best_of(experiments, repair)
        for line in reports.account_of(best.findings, repair):
            self.runner.say(line)
        self._say_qpu_time(best.encoded.qubo.structure, sampling, calls=1)
        return run_of(self.scenario, best, repair)

    def _rounds_may_help(self, run: Run) -> bool:
        # A quantum computer that has been paid for its samples is not paid again unasked.
        may_go_on = not (self.options.chooses_qubo or self.sampler.quantum)
        return may_go_on and self.options.repairs and run.status is Status.UNKNOWN

    def _announce_rounds(self) -> None:
        self.runner.say(
            "Going on by decomposition, on the true demands, "
            f"for up to {self.options.rounds:,} rounds or {self.options.time_limit:g} s."
        )

    def _in_rounds(self) -> Run:
        options = self.options
        problem = build_problem(self.scenario, None, options.candidates)
        request = Rounds(problem, options.round_sampling(), options.rounds, options.time_limit)
        self.runner.estimate(round_structure(problem), request.sampling)  # This checks the request.
        if proof := obstacles(problem):
            return self._without_samples(proof, lower_bound=None, bits=0)
        done = self.runner.decompose(self.scenario, request)
        if done.stopped:
            self.runner.warn(f"it ended early: {done.stopped}")
        self.runner.say(reports.account_of_decomposition(done))
        self._say_qpu_time(round_structure(problem), request.sampling, len(done.rounds))
        result = done.result or Result(
            None,
            counting_bound(problem),
            0,
            self.sampler.label,
            reasons=("no round met the limits; try more --rounds",),
        )
        return Run(self.scenario, result, reports.decomposition_document(done))

    def _say_qpu_time(self, structure: CouplingGraph, sampling: Sampling, calls: int) -> None:
        """After a rehearsal on a solver's definition, say what the solver itself would need."""
        if self.sampler.emulated and (chip := self.runner.placement.definition):
            one = self.runner.estimate(structure, sampling)
            self.runner.say(
                f"On {chip.name} itself this would take {count(one.qpu_problems * calls, 'problem')} "
                f"and about {one.qpu_seconds * calls:.3g} s of QPU time."
            )

    def _without_samples(self, reasons: list[str], lower_bound: int | None, bits: int) -> Run:
        """Return a run without a plan. A lower bound of None says that no plan can exist."""
        result = Result(None, lower_bound, 0, self.sampler.label, reasons=tuple(reasons))
        return Run(self.scenario, result, reports.no_samples(self.sampler, bits))


def _ignores_rests(options: AnnealOptions) -> bool:
    given = options.sampling
    asks_for_rest = given.reduce_intersample_correlation or given.readout_thermalization > 0
    return asks_for_rest and options.round_sampling().delays == NO_DELAYS


def _unused_by_external_sampler(options: AnnealOptions) -> list[str]:
    """The options that were given, and that a sampler from outside qnet will not get."""
    sampler = options.sampler
    given = options.sampling
    if sampler.built_in or sampler.emulated:
        return []
    is_unused = {
        "reads": given.reads is not None and "num_reads" not in keywords_of(sampler.instance),
        "a schedule": given.schedule is not None and not takes_schedule(sampler),
        "a chain strength": given.chain_strength is not None and not sampler.embedded,
        "noise": given.noise > 0,
        "an emulator model": given.emulator_model is not None,
        "a rest between reads": given.reduce_intersample_correlation
        or given.readout_thermalization > 0,
    }
    return [name for name in is_unused if is_unused[name]]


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
