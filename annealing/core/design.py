"""A study's design: the cells of its sweep, from a document such as a TOML file holds."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from annealing.core.schedule import Schedule
from annealing.core.settings import (
    MOST_READS,
    QPU_BUDGET_SECONDS,
    ChainBreaks,
    SamplerName,
    Sampling,
    parse_chain_strength,
    usual_chain_rule,
)
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core import limits
from networks.core.choices import parse_candidates
from networks.core.formats.draft import Draft
from networks.core.formats.json_text import mapping, records
from networks.core.formats.options import ReadOptions
from qubo.core.choices import (
    EncodingName,
    Family,
    Formulation,
    Placement,
    parse_penalty,
    usual_penalty,
)

MOST_CELLS = 20_000
READS_PER_SUBMISSION = 10_000


class Source(NamedTuple):
    network: str
    traffic_seed: int


class Cell(NamedTuple):
    """One point of the sweep, on one embedding. Its sampling holds all its reads."""

    source: Source
    formulation: Formulation
    placement: Placement
    sampling: Sampling


@dataclass(frozen=True)
class Design:
    name: str
    description: str
    cells: tuple[Cell, ...]
    reading: ReadOptions
    reads_per_submission: int
    qpu_budget: float
    document: dict[str, Any]


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e18:
        raise InputError(f"must be a number, not {quoted(value)}")
    return value


def _whole(value: object) -> int:
    if (number := _number(value)) != int(number) or not 0 <= number < 2**31:
        raise InputError(f"must be a whole number from 0 to {2**31 - 1}, not {quoted(value)}")
    return int(number)


def _text(value: object) -> str:
    if not isinstance(value, str) or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"must be text in quotes, not {quoted(value)}")
    return value.strip()


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {quoted(value)}")
    return value


def _word(choice: Any) -> Callable[[object], Any]:
    return lambda value: choice.parse(_text(value).lower())


def _limits(value: object) -> tuple[()] | None:
    if value not in ("checked", "all"):
        raise InputError(f"must be checked or all, not {quoted(value)}")
    return None if value == "all" else ()


Parser = Callable[[Any], Any]

_FORMULATION: dict[str, Parser] = {
    "encoding": _word(EncodingName),
    "accuracy": _whole,
    "penalty": parse_penalty,
    "limits": _limits,
    "candidates": parse_candidates,
}
_SAMPLING: dict[str, Parser] = {
    "sampler": _word(SamplerName),
    "schedule": Schedule.parse,
    "reads": _whole,
    "seed": _whole,
    "chain_strength": parse_chain_strength,
    "chain_breaks": _word(ChainBreaks),
    "spin_reversals": _whole,
    "noise": _number,
}
AXES: dict[str, Parser] = {
    "network": _text,
    "traffic_seed": _whole,
    **_FORMULATION,
    "hardware": _word(Family),
    "dead_qubits": _whole,
    "embeddings": _whole,
    **_SAMPLING,
}
_READING: dict[str, Parser] = {
    **dict.fromkeys(("demands", "traffic", "unit", "charset", "decimal"), _text),
    **dict.fromkeys(("reach", "circuit_gbps", "scale", "mean", "km_per_unit", "link_km"), _number),
    **dict.fromkeys(("max_circuits", "pairs"), _whole),
    **dict.fromkeys(("mirror", "degrees"), _flag),
    "transceivers": lambda value: _text(value) if isinstance(value, str) else _whole(value),
}
_SINGLE: dict[str, Parser] = {
    "name": _text,
    "description": _text,
    "reads_per_submission": _whole,
    "embedding_timeout": _number,
    "qpu_budget": _number,
    **_READING,
}


def design_of(document: object, draft: Draft, scale: float = 1.0) -> Design:
    """`draft` names the file in messages, and gives the name where the document has none."""
    if not 0 < scale < 1e9:
        raise InputError(f"must be a number above 0, not {scale}", "--scale")
    top = _keys(mapping(document, draft, ""), {*AXES, *_SINGLE, "cells"}, draft, "")
    single = {
        key: _parsed(parse, top[key], draft, key) for key, parse in _SINGLE.items() if key in top
    }
    cells: list[Cell] = []
    for own, place in list(records(top.get("cells"), draft, "cells")) or [({}, "")]:
        axes = _axes(top, draft, "") | _axes(
            _keys(own, set(AXES), draft, place), draft, f"{place}."
        )
        if "network" not in axes:
            raise draft.error('names no network; add a line such as network = "grid:3"', place)
        limits.at_most(
            len(cells) + math.prod(map(len, axes.values())), MOST_CELLS, "cells", draft.file
        )
        timeout = single.get("embedding_timeout", Placement.timeout)
        cells += _parsed(lambda axes, t=timeout: list(_cells(axes, t, scale)), axes, draft, place)  # type: ignore[misc]
    batch, budget = (
        single.get("reads_per_submission", READS_PER_SUBMISSION),
        single.get("qpu_budget", QPU_BUDGET_SECONDS),
    )
    if not 1 <= batch <= MOST_READS or not 0 <= budget < 1e6:
        raise draft.error(
            f"reads_per_submission must be 1 to {MOST_READS:,}, and qpu_budget 0 to a million"
        )
    return Design(
        draft.text(single.get("name", draft.name), "the name", "name"),
        single.get("description", ""),
        tuple(dict.fromkeys(cells)),
        _parsed(
            lambda given: ReadOptions(**given),
            {k: single[k] for k in _READING if k in single},
            draft,
            "",
        ),
        batch,
        budget,
        top | ({"reads_scaled_by": scale} if scale != 1 else {}),
    )


def _keys(given: dict[str, Any], known: set[str], draft: Draft, place: str) -> dict[str, Any]:
    named = {key.replace("-", "_"): value for key, value in given.items()}
    if len(named) < len(given):
        raise draft.error("one key is given twice, with a hyphen and with an underscore", place)
    for key in named:
        if key not in known:
            raise draft.error(
                f"the key {quoted(key)} is unknown here{did_you_mean(key, known)}", place
            )
    return named


def _parsed(parse: Parser, value: Any, draft: Draft, place: str) -> Any:
    try:
        return parse(value)
    except InputError as error:
        raise draft.error(str(error), place) from None


def _axes(given: dict[str, Any], draft: Draft, prefix: str) -> dict[str, list[Any]]:
    axes = {}
    for key, parse in AXES.items():
        if key not in given:
            continue
        values = given[key] if isinstance(given[key], list) else [given[key]]
        axes[key] = list(
            dict.fromkeys(_parsed(parse, value, draft, prefix + key) for value in values)
        )
        if key == "embeddings" and not isinstance(given[key], list):
            axes[key] = list(range(1, min(axes[key][0], MOST_CELLS + 1) + 1))
        if not axes[key]:
            raise draft.error("needs at least one value", prefix + key)
    return axes


def _cells(axes: dict[str, list[Any]], timeout: float, scale: float) -> Iterator[Cell]:
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        encoding = point.get("encoding", Formulation.encoding)
        point = {
            "penalty": usual_penalty(encoding),
            "chain_strength": usual_chain_rule(encoding),
        } | point
        sampling = Sampling(**{key: point[key] for key in _SAMPLING if key in point})
        placement = Placement(
            point.get("hardware", Family.PEGASUS),
            point.get("dead_qubits", 0),
            point.get("embeddings", 1),
            timeout,
        )
        if sampling.sampler is not SamplerName.EMULATOR:
            # A sampler without chains still draws once an embedding, so that all have equal reads.
            placement = Placement(number=placement.number, timeout=timeout)
        yield Cell(
            Source(point["network"], point.get("traffic_seed", sampling.seed)),
            Formulation(**{key: point[key] for key in _FORMULATION if key in point}),
            placement,
            replace(sampling, reads=max(round(sampling.reads * scale), sampling.spin_reversals, 1)),
        )
