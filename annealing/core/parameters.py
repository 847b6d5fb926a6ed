"""The one list of what can differ between submissions.

A study's axes, the groups of the statistics and the filters of pages and the API all come from it,
so whatever can be swept can also be told apart.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from annealing.core.registry import (
    SAMPLERS,
)
from annealing.core.schedule import Schedule
from annealing.core.settings import ChainBreaks, parse_chain_strength
from annealing.core.values import Parser, number, text, whole, word_of
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.choices import parse_candidates
from qubo.core.choices import Family, parse_penalty
from qubo.core.registry import (
    ENCODINGS,
    encodings_that_omit_limits,
)

Summary = Mapping[str, Any]
"""One submission: a value for each parameter, and its counts."""


class ParameterRole(Enum):
    SETTING = auto()
    """Rankings tell its values apart."""
    DEPENDENT = auto()
    """A setting that other parameters often decide. Rankings name it where they do not."""
    EMBEDDING = auto()
    """Rankings pool its values, and pages offer to tell them apart."""
    REPETITION = auto()
    """Its values repeat one experiment, and are pooled."""


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    path: str
    """Its column, as a lookup from a submission."""
    axes: Mapping[str, Parser] = field(default_factory=dict)
    """The keys of a study file that set it, with what reads their values."""
    from_address: Callable[[str], Any] = str
    """What reads its value in a filter. It raises ValueError."""
    phrase: str = ""
    """How a setting's name gives a value; by default after the label."""
    role: ParameterRole = ParameterRole.SETTING


def _study_limits(value: object) -> tuple[()] | None:
    if value not in ("checked", "all"):
        raise InputError(f"must be checked or all, not {quoted(value)}")
    return None if value == "all" else ()


def limits_word(encoding: str, limits: Sequence[int] | None) -> str:
    """The limits that a QUBO holds: `all`, none (`checked`), or some by number, as in `1-5`."""
    if limits is None or encoding not in encodings_that_omit_limits():
        return "all"
    return "-".join(map(str, limits)) or "checked"


def _address_limits(word: str) -> str:
    if not re.fullmatch(r"all|checked|[0-9]{1,9}(-[0-9]{1,9})*", word):
        raise InputError(f"must be checked, all, or numbers as in 1-5, not {quoted(word)}")
    return word


def _address_whole(word: str) -> int:
    return max(min(int(word), 2**62), -1)


def _address_schedule(word: str) -> str:
    """An address turns an unescaped plus into a space."""
    return str(Schedule.parse(word if "+" in word else word.replace(" ", "+")))


_ALL = (
    Parameter("sampler", "Sampler", "sampler", {"sampler": word_of(SAMPLERS)}),
    Parameter("scenario", "Network", "qubo__scenario", {"network": text}, _address_whole, "{}"),
    Parameter(
        "traffic_seed",
        "Traffic seed",
        "qubo__scenario__traffic_seed",
        {"traffic_seed": whole},
        _address_whole,
    ),
    Parameter(
        "encoding", "Encoding", "qubo__encoding", {"encoding": word_of(ENCODINGS)}, phrase="{}"
    ),
    Parameter("candidates", "Candidates", "qubo__candidates", {"candidates": parse_candidates}),
    Parameter(
        "accuracy", "Accuracy a", "qubo__accuracy", {"accuracy": whole}, _address_whole, "a = {}"
    ),
    Parameter(
        "penalty",
        "Penalty p",
        "qubo__qubo_class__penalty",
        {"penalty": parse_penalty},
        float,
        "p = {}",
    ),
    Parameter(
        "limits",
        "Limits",
        "qubo__limits",
        {"limits": _study_limits},
        _address_limits,
        role=ParameterRole.DEPENDENT,
    ),
    Parameter(
        "schedule",
        "Schedule (µs)",
        "schedule",
        {"schedule": Schedule.parse},
        _address_schedule,
        "{} µs",
    ),
    Parameter("initial_state", "Initial state", "initial_state", role=ParameterRole.DEPENDENT),
    Parameter(
        "hardware",
        "Hardware",
        "embedding__hardware__name",
        {"hardware": word_of(Family), "dead_qubits": whole},
        phrase="{}",
    ),
    Parameter(
        "embedding",
        "Embedding",
        "embedding",
        {"embeddings": whole},
        _address_whole,
        role=ParameterRole.EMBEDDING,
    ),
    Parameter(
        "chain_strength",
        "Chain strength",
        "chain_rule",
        {"chain_strength": parse_chain_strength},
        lambda word: str(parse_chain_strength(word)),
    ),
    Parameter(
        "chain_breaks", "Chain breaks", "chain_breaks", {"chain_breaks": word_of(ChainBreaks)}
    ),
    Parameter(
        "spin_reversals",
        "Spin reversals",
        "spin_reversals",
        {"spin_reversals": whole},
        _address_whole,
    ),
    Parameter("noise", "Noise", "noise", {"noise": number}, float),
    Parameter(
        "requested_reads",
        "Reads",
        "requested_reads",
        {"reads": whole},
        _address_whole,
        role=ParameterRole.REPETITION,
    ),
    Parameter(
        "seed", "Seed", "seed", {"seed": whole}, _address_whole, role=ParameterRole.REPETITION
    ),
)
PARAMETERS = {parameter.name: parameter for parameter in _ALL}
AXES = {key: parse for parameter in _ALL for key, parse in parameter.axes.items()}

_BY_ANY_NAME = {name: p.name for p in _ALL for name in (p.name, *p.axes)}
_LONGEST_VALUE = 24


def parameter_named(name: str) -> str:
    """The parameter of this name, or the one that this key of a study file sets."""
    if name not in _BY_ANY_NAME:
        hint = did_you_mean(name, PARAMETERS)
        raise InputError(f"{quoted(name)} is none of {', '.join(PARAMETERS)}{hint}")
    return _BY_ANY_NAME[name]


def varying(rows: Sequence[Summary]) -> list[str]:
    """The parameters in which submissions of one sampler differ, apart from mere repetitions."""

    def combinations(*names: str) -> int:
        return len({tuple(row[name] for name in ("sampler", *names)) for row in rows})

    samplers = combinations()
    varied = [
        p
        for p in _ALL
        if p.role is not ParameterRole.REPETITION and combinations(p.name) > samplers
    ]
    settings = [p.name for p in varied if p.role is ParameterRole.SETTING]
    return [
        p.name
        for p in varied
        if p.role is not ParameterRole.DEPENDENT
        or combinations(*settings, p.name) > combinations(*settings)
    ]


def varying_settings(rows: Sequence[Summary]) -> list[str]:
    """Those of `varying` that a ranking tells apart."""
    return [name for name in varying(rows) if PARAMETERS[name].role is not ParameterRole.EMBEDDING]


def word_for(name: str, value: Any) -> str:
    """A parameter's value, as a filter takes it."""
    if value is None or value == "":
        return "auto" if name == "penalty" else "none"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def shown_value(name: str, row: Summary) -> str:
    """A parameter's value in a submission, for people."""
    if name == "scenario":
        return f"{row['network']} ({row['scenario']})"
    word = word_for(name, row[name])
    return word if len(word) <= _LONGEST_VALUE else f"{word[:_LONGEST_VALUE]}…"


def setting_name(row: Summary, names: Sequence[str]) -> str:
    """These parameters of a submission in few words, such as "p = 4, 100 µs". The sampler is left out."""
    phrases = []
    for name in names:
        if name != "sampler" and word_for(name, row[name]) != "none":
            phrase = PARAMETERS[name].phrase or f"{PARAMETERS[name].label.lower()} {{}}"
            phrases.append(phrase.format(shown_value(name, row)))
    return ", ".join(phrases)


def labels_of(names: Sequence[str]) -> str:
    """Such as "penalty p, schedule (µs)"."""
    return ", ".join(PARAMETERS[name].label.lower() for name in names)
