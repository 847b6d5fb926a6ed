"""A study's design: the cells of its sweep, from a document such as a TOML file holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any, NamedTuple

from annealing.core.parameters import AXES
from annealing.core.registry import (
    SamplerEntry,
)
from annealing.core.settings import (
    MOST_READS,
    QPU_BUDGET_SECONDS,
    Sampling,
    usual_chain_rule,
)
from annealing.core.values import Parser, flag, number, text, whole
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.core.formats.draft import Draft
from networks.core.formats.json_text import mapping, records
from networks.core.formats.options import ReadOptions
from networks.core.model import caps
from qubo.core.choices import Family, Formulation, Placement
from qubo.core.registry import (
    ENCODINGS,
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


READING: dict[str, Parser] = {
    **dict.fromkeys(("demands", "traffic", "unit", "charset", "decimal"), text),
    **dict.fromkeys(("reach", "circuit_gbps", "scale", "mean", "km_per_unit", "link_km"), number),
    **dict.fromkeys(("max_circuits", "pairs"), whole),
    **dict.fromkeys(("mirror", "degrees"), flag),
    "transceivers": lambda value: text(value) if isinstance(value, str) else whole(value),
}
_SINGLE: dict[str, Parser] = {
    "name": text,
    "description": text,
    "reads_per_submission": whole,
    "embedding_timeout": number,
    "qpu_budget": number,
    **READING,
}


def design_of(
    document: object, draft: Draft, scale: float = 1.0, may_import: bool = False
) -> Design:
    """Check a study's document, and list its cells.

    `draft` names the file in messages, and gives the name where the document has none. Only with
    `may_import`, which is for a user's own file, may a sampler be given as `package.module:Class`.
    """
    parsers = AXES | ({"sampler": _any_sampler} if may_import else {})
    if not 0 < scale < 1e9:
        raise InputError(f"must be a number above 0, not {scale}", "--scale")
    top = _keys(mapping(document, draft, ""), {*AXES, *_SINGLE, "cells"}, draft, "")
    single = {
        key: _parsed(parse, top[key], draft, key) for key, parse in _SINGLE.items() if key in top
    }
    cells: list[Cell] = []
    for own, place in list(records(top.get("cells"), draft, "cells")) or [({}, "")]:
        axes = _axes(top, parsers, draft, "")
        axes |= _axes(_keys(own, set(AXES), draft, place), parsers, draft, f"{place}.")
        if "network" not in axes:
            raise draft.error('names no network; add a line such as network = "grid:3"', place)
        caps.at_most(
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
            {k: single[k] for k in READING if k in single},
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


def _any_sampler(value: object) -> SamplerEntry | str:
    if ":" not in text(value):
        return AXES["sampler"](value)
    from annealing.core.external import named_sampler  # It loads dimod, which takes a while.

    return named_sampler(text(value))


def _axes(
    given: dict[str, Any], parsers: dict[str, Parser], draft: Draft, prefix: str
) -> dict[str, list[Any]]:
    axes = {}
    for key, parse in parsers.items():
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


def _fields_of(settings: Any, point: dict[str, Any]) -> dict[str, Any]:
    """The values of a point that this dataclass takes."""
    return {field.name: point[field.name] for field in fields(settings) if field.name in point}


def _cells(axes: dict[str, list[Any]], timeout: float, scale: float) -> Iterator[Cell]:
    for values in product(*axes.values()):
        point = dict(zip(axes, values, strict=True))
        encoding = point.get("encoding", Formulation.encoding)
        point = {
            "penalty": ENCODINGS.get(encoding).penalty,
            "chain_strength": usual_chain_rule(encoding),
        } | point
        sampling = Sampling(**_fields_of(Sampling, point))
        placement = Placement(
            point.get("hardware", Family.PEGASUS),
            point.get("dead_qubits", 0),
            point.get("embeddings", 1),
            timeout,
        )
        if not sampling.sampler.emulated:
            # A sampler without chains still draws once an embedding, so that all have equal reads.
            placement = Placement(number=placement.number, timeout=timeout)
        yield Cell(
            Source(point["network"], point.get("traffic_seed", sampling.seed)),
            Formulation(**_fields_of(Formulation, point)),
            placement,
            replace(sampling, reads=max(round(sampling.reads * scale), sampling.spin_reversals, 1)),
        )
