"""Warnings about options of an anneal that were given, and will have no effect."""

from collections.abc import Iterator

from annealing.core.sampling.external import keywords_of, takes_schedule
from annealing.core.settings.anneal import AnnealOptions
from annealing.core.settings.chip import NO_DELAYS
from annealing.core.settings.sampling import ChainBreaks
from qubo.core.hardware.families import Family
from qubo.core.hardware.placement import Placement, emulated_chip


def warnings_of_unused(options: AnnealOptions, placement: Placement) -> Iterator[str]:
    sampler = options.sampler
    if not options.may_run_rounds and (options.calls or options.rounds):
        option = "--calls" if options.calls else "--rounds"
        yield f"{option} has no use where the options choose one whole QUBO"
    if options.decompose and options.wants_whole:
        yield "--decompose has no use for an encoding, accuracy, penalty, repair or initial sample"
    if options.sampling.copies != 1 and not options.has_copies:
        yield "--copies is only for a whole QUBO on a sampler that has a chip"
    if options.spends_calls and options.round_sampling().chain_breaks is ChainBreaks.DISCARD:
        yield "tiles would lose nearly all reads by --chain-breaks discard, and use majority"
    if placement.definition and not sampler.emulated:
        yield f"only the emulator uses the file of --hardware, and not {sampler.label}"
    if unused := _unused_by_external_sampler(options):
        yield f"{sampler.label} has no use for {', '.join(unused)}"
    if sampler.built_in and _ignores_rests(options):
        yield (
            "only the QPU and the emulator's advantage model rest between reads; "
            "this run, and any QPU time that it states, is without rests"
        )
    elif options.sampling.reduce_intersample_correlation and _emulates_zephyr(options, placement):
        yield (
            "--reduce-intersample-correlation adds no rest on an Advantage2, but the emulator rests "
            "as an Advantage would; use --readout-thermalization to rehearse a real rest"
        )


def _emulates_zephyr(options: AnnealOptions, placement: Placement) -> bool:
    return options.sampler.emulated and emulated_chip(placement).family == Family.ZEPHYR


def _ignores_rests(options: AnnealOptions) -> bool:
    return _asks_for_rests(options) and options.round_sampling().delays == NO_DELAYS


def _asks_for_rests(options: AnnealOptions) -> bool:
    given = options.sampling
    return given.reduce_intersample_correlation or given.readout_thermalization > 0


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
        "a rest between reads": _asks_for_rests(options),
    }
    return [name for name in is_unused if is_unused[name]]
