"""The one list of what can differ between submissions.

A study's axes, the groups of the statistics and the filters of pages and the API all come from it,
so whatever can be swept can also be told apart.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from operator import itemgetter
from typing import Any

from annealing.core.settings.chip import EmulatorModel
from annealing.core.settings.samplers import SAMPLERS, sampler_label
from annealing.core.settings.sampling import ChainBreaks, parse_chain_strength, parse_copies
from annealing.core.settings.schedule import Schedule
from annealing.core.settings.values import Parser, flag, number, text, whole, word_of
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.choices import parse_candidates, routes_label
from qubo.core.hardware.families import Family
from qubo.core.registry import ENCODINGS, encoding_label, parse_penalty

Summary = Mapping[str, Any]
"""One submission as the statistics read it: its parameters and its counts, by name.

It is a dictionary because users choose by name which parameters to group by. `all_summaries` in
annealing/statistics.py makes it.
"""


class ParameterRole(Enum):
    """How the ranking of the best settings treats a parameter."""

    SETTING = auto()
    """Each of its values is ranked separately."""
    DEPENDENT = auto()
    """It often follows from other parameters, and counts as a setting only where it does not."""
    EMBEDDING = auto()
    """Its values are pooled, unless the user asks to rank by it."""
    REPETITION = auto()
    """Its values only repeat one experiment, so they are pooled."""


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    path: str
    """Its column, as a Django lookup that starts from a submission."""
    axes: Mapping[str, Parser] = field(default_factory=dict)
    """The keys of a study file that set it, each with the parser of its values."""
    parse_filter: Callable[[str], object] = str
    """Reads its value from the query of a URL, or raises ValueError."""
    phrase: str = ""
    """The format of a value in the name of a setting. By default the value follows the label."""
    role: ParameterRole = ParameterRole.SETTING
    label_of: Callable[[str], str] | None = None
    """Names a value for people, where its stored word would not do."""


def _limits_in_study(value: object) -> tuple[()] | None:
    """Turn the word of a study file into `Formulation.limits`."""
    if value not in ("checked", "all"):
        raise InputError(f"must be checked or all, not {quoted(value)}")
    return None if value == "all" else ()


def limits_word(encoding: str, limits: Sequence[int] | None) -> str:
    """Name the limits that a QUBO holds: `all`, none (`checked`), or some by number, as in `1-5`."""
    entry = ENCODINGS.find(encoding)
    if limits is None or not (entry and entry.omits_limits):
        return "all"
    return "-".join(map(str, limits)) or "checked"


def _limits_in_filter(word: str) -> str:
    if not re.fullmatch(r"all|checked|[0-9]{1,9}(-[0-9]{1,9})*", word):
        raise InputError(f"must be checked, all, or numbers as in 1-5, not {quoted(word)}")
    return word


def _whole_in_filter(word: str) -> int:
    """Clamp the number to what a database column holds. Either end matches no row."""
    return max(min(int(word), 2**62), -1)


def _flag_in_filter(word: str) -> bool:
    if word.lower() not in ("true", "false"):
        raise InputError(f"must be true or false, not {quoted(word)}")
    return word.lower() == "true"


def _schedule_in_filter(word: str) -> str:
    """Accept a space for the plus, since that is what an unescaped plus in a URL becomes."""
    return str(Schedule.parse(word if "+" in word else word.replace(" ", "+")))


_ALL = (
    Parameter(
        "sampler",
        "Sampler",
        path="sampler",
        axes={"sampler": word_of(SAMPLERS)},
        label_of=sampler_label,
    ),
    Parameter(
        "scenario",
        "Network",
        path="qubo__scenario",
        axes={"network": text},
        parse_filter=_whole_in_filter,
        phrase="{}",
    ),
    Parameter(
        "traffic_seed",
        "Traffic seed",
        path="qubo__scenario__traffic_seed",
        axes={"traffic_seed": whole},
        parse_filter=_whole_in_filter,
    ),
    Parameter(
        "encoding",
        "Encoding",
        path="qubo__encoding",
        axes={"encoding": word_of(ENCODINGS)},
        phrase="{}",
        label_of=encoding_label,
    ),
    Parameter(
        "candidates",
        "Routes",
        path="qubo__candidates",
        axes={"candidates": parse_candidates},
        phrase="{}",
        label_of=routes_label,
    ),
    Parameter(
        "accuracy",
        "Accuracy a",
        path="qubo__accuracy",
        axes={"accuracy": whole},
        parse_filter=_whole_in_filter,
        phrase="a = {}",
    ),
    Parameter(
        "penalty",
        "Penalty p",
        path="qubo__qubo_class__penalty",
        axes={"penalty": parse_penalty},
        parse_filter=float,
        phrase="p = {}",
    ),
    Parameter(
        "limits",
        "Limits",
        path="qubo__limits",
        axes={"limits": _limits_in_study},
        parse_filter=_limits_in_filter,
        role=ParameterRole.DEPENDENT,
    ),
    Parameter(
        "qubo",
        "QUBO",
        path="qubo",
        parse_filter=_whole_in_filter,
        phrase="QUBO {}",
        role=ParameterRole.DEPENDENT,
    ),
    Parameter(
        "schedule",
        "Schedule (µs)",
        path="schedule",
        axes={"schedule": Schedule.parse},
        parse_filter=_schedule_in_filter,
        phrase="{} µs",
    ),
    Parameter("initial_state", "Initial state", path="initial_state", role=ParameterRole.DEPENDENT),
    Parameter(
        "hardware",
        "Hardware",
        path="embedding__hardware__name",
        axes={"hardware": word_of(Family), "dead_qubits": whole},
        phrase="{}",
    ),
    Parameter(
        "embedding",
        "Embedding",
        path="embedding",
        axes={"embeddings": whole},
        parse_filter=_whole_in_filter,
        role=ParameterRole.EMBEDDING,
    ),
    Parameter(
        "chain_strength",
        "Chain strength",
        path="chain_rule",
        axes={"chain_strength": parse_chain_strength},
        parse_filter=lambda word: str(parse_chain_strength(word)),
    ),
    Parameter(
        "chain_breaks",
        "Chain breaks",
        path="chain_breaks",
        axes={"chain_breaks": word_of(ChainBreaks)},
    ),
    Parameter(
        "spin_reversals",
        "Spin reversals",
        path="spin_reversals",
        axes={"spin_reversals": whole},
        parse_filter=_whole_in_filter,
    ),
    Parameter("noise", "Noise", path="noise", axes={"noise": number}, parse_filter=float),
    Parameter(
        "emulator_model",
        "Emulator model",
        path="emulator_model",
        axes={"emulator_model": word_of(EmulatorModel)},
        phrase="{} model",
    ),
    Parameter(
        "reduce_intersample_correlation",
        "Reduced correlation",
        path="reduce_intersample_correlation",
        axes={"reduce_intersample_correlation": flag},
        parse_filter=_flag_in_filter,
    ),
    Parameter(
        "readout_thermalization",
        "Readout thermalization (µs)",
        path="readout_thermalization",
        axes={"readout_thermalization": number},
        parse_filter=float,
        phrase="rest of {} µs",
    ),
    Parameter(
        "copies",
        "Copies",
        path="copies",
        axes={"copies": parse_copies},
        parse_filter=_whole_in_filter,
    ),
    Parameter(
        "requested_reads",
        "Reads",
        path="requested_reads",
        axes={"reads": whole},
        parse_filter=_whole_in_filter,
        role=ParameterRole.REPETITION,
    ),
    Parameter(
        "seed",
        "Seed",
        path="seed",
        axes={"seed": whole},
        parse_filter=_whole_in_filter,
        role=ParameterRole.REPETITION,
    ),
)
PARAMETERS = {parameter.name: parameter for parameter in _ALL}
AXES = {key: parse for parameter in _ALL for key, parse in parameter.axes.items()}

_BY_ANY_NAME = {name: one.name for one in _ALL for name in (one.name, *one.axes)}
_COMBINATION = itemgetter(*(one.name for one in _ALL if one.role is not ParameterRole.REPETITION))
_LONGEST_VALUE = 24


def parameter_named(name: str) -> str:
    """Return a parameter's name, given either that or a key of a study file that sets it."""
    if name not in _BY_ANY_NAME:
        hint = did_you_mean(name, PARAMETERS)
        raise InputError(f"{quoted(name)} is none of {', '.join(PARAMETERS)}{hint}")
    return _BY_ANY_NAME[name]


def one_per_combination(rows: Sequence[Summary]) -> list[Summary]:
    """Drop the submissions that only repeat another. A large study has thousands, and few settings."""
    return list(dict(zip(map(_COMBINATION, rows), rows, strict=True)).values())


def varying(rows: Sequence[Summary]) -> list[str]:
    """Name the parameters in which submissions of one sampler differ, apart from repetitions."""
    rows = one_per_combination(rows)
    if len(rows) == 1:
        return []

    def combinations(*names: str) -> int:
        """Count the distinct combinations of the sampler and these parameters."""
        return len(set(map(itemgetter("sampler", *names), rows)))

    samplers = combinations()
    varied = [
        parameter
        for parameter in _ALL
        if parameter.role is not ParameterRole.REPETITION
        and combinations(parameter.name) > samplers
    ]
    settings = [parameter.name for parameter in varied if parameter.role is ParameterRole.SETTING]
    for parameter in varied:
        is_dependent = parameter.role is ParameterRole.DEPENDENT
        if is_dependent and combinations(*settings, parameter.name) > combinations(*settings):
            settings.append(parameter.name)
    return [
        parameter.name
        for parameter in varied
        if parameter.name in settings or parameter.role is ParameterRole.EMBEDDING
    ]


def varying_settings(rows: Sequence[Summary]) -> list[str]:
    """Name the parameters that vary, without the embedding. Rankings group by these."""
    return [name for name in varying(rows) if PARAMETERS[name].role is not ParameterRole.EMBEDDING]


def word_for(name: str, value: object) -> str:
    """Write a parameter's value as its filter reads it."""
    if value is None or value == "":
        return "auto" if name == "penalty" else "none"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def shown_value(name: str, row: Summary) -> str:
    """Write a submission's value of a parameter for people to read."""
    if name == "scenario":
        return f"{row['network']} ({row['scenario']})"
    word = word_for(name, row[name])
    if label_of := PARAMETERS[name].label_of:
        return label_of(word)
    return word if len(word) <= _LONGEST_VALUE else f"{word[:_LONGEST_VALUE]}…"


def setting_name(row: Summary, names: Sequence[str]) -> str:
    """Describe a submission by these parameters, as in "p = 4, 100 µs", leaving the sampler out."""
    phrases = []
    for name in names:
        if name != "sampler" and word_for(name, row[name]) != "none":
            phrase = PARAMETERS[name].phrase or f"{PARAMETERS[name].label.lower()} {{}}"
            phrases.append(phrase.format(shown_value(name, row)))
    return ", ".join(phrases)


def labels_of(names: Sequence[str]) -> str:
    """List the labels of these parameters, as in "penalty p, schedule (µs)"."""
    return ", ".join(PARAMETERS[name].label.lower() for name in names)
