"""Samplers from outside qnet: naming them, learning what they take, and calling them.

`named_sampler` imports the code that a name refers to. It is for the command line, study files and
Python only. Text from a web request goes to the registry instead.
"""

import inspect
import json
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache

import dimod
import networkx as nx
import numpy as np

from annealing.core.samplers.base import Spins, spins_in
from annealing.core.settings.samplers import (
    LONGEST_NAME,
    SAMPLERS,
    SamplerEntry,
    is_imported,
    sampler_label,
)
from annealing.core.settings.sampling import check_reads
from experimentdb.core.errors import InputError, QnetError, described, did_you_mean, quoted, some
from experimentdb.core.hashing import content_hash
from experimentdb.core.registry import imported
from qubo.core.hardware.chip import Chip, chip_of_graph

_LONGEST_VALUE = 24
"""The most characters that a parameter's value takes in the name of a sampler object."""


@lru_cache(32)
def named_sampler(text: str, place: str = "") -> SamplerEntry:
    """A registered sampler, or one written as `package.module:Class key=value key=value`.

    The class is made without arguments. The values go to its `sample` method, and are read as JSON
    where they can be.
    """
    try:
        return _imported_sampler(text) if ":" in text else SAMPLERS.get(text)
    except InputError as error:
        raise InputError(str(error), place) from error.__cause__


def _imported_sampler(text: str) -> SamplerEntry:
    reference, *assignments = text.split()
    parameters: dict[str, object] = {}
    for key, value in map(_parameter, assignments):
        if key in parameters:
            raise InputError(f"the sampler's parameter {quoted(key)} is given twice")
        parameters[key] = value
    try:
        factory = imported(reference)
    except InputError as error:
        raise InputError(f"{error}; name a module that is installed or on PYTHONPATH") from error
    if not (inspect.isclass(factory) and hasattr(factory, "sample")):
        raise InputError(f"{quoted(reference)} is not the class of a dimod sampler")
    try:
        sampler = factory()
    except Exception as error:  # Other people's code can fail in any way.
        raise InputError(f"cannot make {quoted(reference)} ({described(error)})") from error
    return entry_for(sampler, parameters, made_by_name=True)


def entry_for(
    sampler: dimod.Sampler, parameters: Mapping[str, object], made_by_name: bool = False
) -> SamplerEntry:
    """The entry of a sampler that is not registered.

    Its name holds its parameters and the samplers inside it, so that statistics keep different ones
    apart. If it was `made_by_name`, a worker can make it again from that name.
    """
    if inspect.isclass(sampler):
        raise InputError(f"give a sampler and not its class, as in {sampler.__name__}()")
    if not callable(getattr(sampler, "sample", None)):
        raise InputError(f"{quoted(sampler)} is neither a sampler's name nor a dimod sampler")
    reference = _class_name(type(sampler)) if made_by_name else _with_children(sampler)
    require_keywords(sampler, parameters, reference)
    written = _written if made_by_name else _abridged
    assignments = (f"{key}={written(parameters[key])}" for key in sorted(parameters))
    name = " ".join([reference, *assignments])
    if len(name) > LONGEST_NAME:
        raise InputError(
            f"a sampler and its parameters may take {LONGEST_NAME} characters, not {len(name):,}; "
            "wrap it in a class of your own that sets them"
        )
    return SamplerEntry(
        name,
        sampler_label(name),
        create=lambda: sampler,
        quantum=_says_it_is_quantum(sampler),
        embedded=isinstance(sampler, dimod.Structured),
        parameters=dict(parameters),
    )


def require_keywords(sampler: dimod.Sampler, keywords: Iterable[str], name: str) -> None:
    """Refuse a keyword that the sampler does not take, since many would silently ignore it."""
    accepted = keywords_of(sampler)
    for key in keywords:
        if key not in accepted:
            hint = did_you_mean(key, accepted) or "; a sampler lists them in its `parameters`"
            raise InputError(f"{name} has no parameter {quoted(key)}{hint}")


def keywords_of(sampler: dimod.Sampler) -> set[str]:
    """What its `sample` method takes. Some samplers declare only a part of that in `parameters`."""
    _, *after_the_model = inspect.signature(sampler.sample).parameters.values()
    named = {one.name for one in after_the_model if one.kind is not one.VAR_KEYWORD}
    return named | set(getattr(sampler, "parameters", None) or ())


def takes_schedule(entry: SamplerEntry) -> bool:
    """Whether qnet's anneal schedule reaches this sampler."""
    if entry.built_in or entry.emulated:
        return True
    if is_imported(entry.name) or "anneal_schedule" in entry.parameters:
        return False
    return "anneal_schedule" in keywords_of(entry.instance)


def chip_of(sampler: dimod.Structured, name: str) -> Chip:
    """The graph of a structured sampler."""
    if not isinstance(sampler, dimod.Structured):
        raise InputError(f"the sampler {name} is registered as embedded, but has no graph")
    number_of = {label: number for number, label in _labels_by_number(sampler).items()}
    graph = nx.empty_graph(number_of.values())
    graph.add_edges_from((number_of[a], number_of[b]) for a, b in sampler.edgelist)
    if not graph.edges:
        raise InputError(f"the graph of the sampler {name} has no couplers")
    topology = getattr(sampler, "properties", {}).get("topology", {})
    family = topology.get("type", "") if _has_numbered_qubits(sampler) else ""
    return chip_of_graph(name, graph, family, topology.get("shape", ()))


def sample_externally(
    entry: SamplerEntry,
    sampler: dimod.Sampler,
    bqm: dimod.BinaryQuadraticModel,
    offered: Mapping[str, object],
) -> Spins:
    """One row per read, in the order of the model's variables.

    Of the keywords that qnet has `offered`, the sampler gets those that it takes.
    """
    require_keywords(sampler, entry.parameters, entry.name)
    accepted = keywords_of(sampler)
    keywords = {key: value for key, value in offered.items() if key in accepted}
    start = offered["initial_state"]
    if start is not None and not accepted >= {"anneal_schedule", "initial_state"}:
        raise InputError(f"the sampler {entry.name} cannot anneal in reverse")
    if entry.embedded and not entry.emulated:
        label_of = _labels_by_number(sampler)
        bqm = bqm.relabel_variables({number: label_of[number] for number in bqm.variables}, False)
        if isinstance(start, dict):
            keywords["initial_state"] = {label_of[number]: spin for number, spin in start.items()}
    keywords |= entry.parameters
    given = {key: value for key, value in keywords.items() if value is not None}
    labels = list(bqm.variables)
    try:
        answer = sampler.sample(bqm, **given)
        if isinstance(answer, dimod.SampleSet):
            answer.resolve()
    except Exception as error:  # Other people's code can fail in any way.
        raise QnetError(f"the sampler {entry.name} failed ({described(error)})") from error
    return checked_spins(answer, labels, f"the answer of {entry.name}")


def checked_spins(answer: object, labels: Sequence[Hashable], place: str) -> Spins:
    """The reads of a SampleSet, once it is known to give each of these variables a value."""
    if not isinstance(answer, dimod.SampleSet):
        raise InputError(f"must be a dimod SampleSet, not {type(answer).__name__}", place)
    if not len(answer):
        raise InputError("holds no samples", place)
    present = set(answer.variables)
    wanted = set(labels)
    if present != wanted:
        missing = [quoted(label) for label in labels if label not in present]
        unknown = [quoted(label) for label in answer.variables if label not in wanted]
        faults = [f"lacks {some(missing)}"] if missing else []
        faults += [f"has the unknown {some(unknown)}"] if unknown else []
        fault = " and ".join(faults)
        raise InputError(
            f"has {len(present):,} variables where the QUBO has {len(wanted):,}; it {fault}", place
        )
    is_two_valued = answer.vartype in (dimod.SPIN, dimod.BINARY)
    if not is_two_valued or not np.isin(answer.record.sample, list(answer.vartype.value)).all():
        raise InputError("its values must be all 0 or 1, or all -1 or +1", place)
    occurrences = answer.record.num_occurrences
    if occurrences.dtype.kind not in "iu" or occurrences.min() < 1:
        raise InputError("each sample must occur a whole number of times, at least once", place)
    check_reads(len(labels), sum(occurrences.tolist()), place)
    return spins_in(answer, labels)


def _has_numbered_qubits(sampler: dimod.Structured) -> bool:
    return all(isinstance(node, int | np.integer) and node >= 0 for node in sampler.nodelist)


def _labels_by_number(sampler: dimod.Structured) -> dict[int, Hashable]:
    """qnet numbers qubits. A sampler that labels them otherwise gets them numbered in its order."""
    if _has_numbered_qubits(sampler):
        return {int(node): node for node in sampler.nodelist}
    return dict(enumerate(sampler.nodelist))


def _says_it_is_quantum(sampler: dimod.Sampler) -> bool:
    """D-Wave's samplers say so by their category, and composites pass that on from their child."""
    properties = getattr(sampler, "properties", None) or {}
    if properties.get("quantum") is True or properties.get("category") == "qpu":
        return True
    return any(map(_says_it_is_quantum, getattr(sampler, "children", None) or ()))


def _parameter(assignment: str) -> tuple[str, object]:
    key, equals, value = assignment.partition("=")
    if not (equals and key.isidentifier()):
        raise InputError(f"write a sampler's parameter as key=value, not {quoted(assignment)}")
    try:
        return key, json.loads(value)
    except ValueError:
        return key, value


def _written(value: object) -> str:
    """A parameter's value in the form that `named_sampler` reads."""
    return json.dumps(value, separators=(",", ":"), default=_as_json)


def _as_json(value: object) -> object:
    """NumPy's values as lists and numbers, and any other object by its name or its type's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return getattr(value, "__qualname__", type(value).__qualname__)


def _abridged(value: object) -> str:
    """As `_written`, with a hash in place of a long value."""
    try:
        text = _written(value)
    except TypeError:  # JSON has no dictionary with tuples as keys.
        text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else f"#{content_hash(text)[:8]}"


def _class_name(cls: type) -> str:
    """`package.module:Class`, by the outermost package that offers the class."""
    parts = cls.__module__.split(".")
    packages = (".".join(parts[:depth]) for depth in range(1, len(parts)))
    offering = (
        name for name in packages if getattr(sys.modules.get(name), cls.__name__, None) is cls
    )
    return f"{next(offering, cls.__module__)}:{cls.__qualname__}"


def _with_children(sampler: dimod.Sampler) -> str:
    children = ",".join(map(_with_children, getattr(sampler, "children", None) or ()))
    return _class_name(type(sampler)) + (f"({children})" if children else "")
